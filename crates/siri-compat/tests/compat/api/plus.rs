//! siri-plus 0.1.0.

use siri_core::{Configurable, Method};
use siri_plus::SiriPlus;

use super::{Plain, Stored};

fn siri_plus() {
    implements!(SiriPlus: Plain + Configurable + Default + Method + Stored);
    fields!(SiriPlus {
        false_selections: f64,
        max_size: usize,
        look_ahead: f64,
        forward_model: bool,
        indices: bool,
        spread: bool,
        interactions: bool,
        inverse_model: bool,
        overshoot: bool,
        swaps: bool,
        tail_correction: bool
    });
}
