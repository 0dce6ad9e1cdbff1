//! Models that predict the response: of the needed variables, and of the panel that predicts best.

mod bumps;
mod coding;
mod hazard;
mod net;
mod panel;
mod terms;

pub use hazard::finished;
pub use panel::{PANEL_FOLDS, best_panel};
pub use terms::model;
