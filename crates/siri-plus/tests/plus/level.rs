//! `false_selections` means what it says.

use siri_datagen::{Correlation, Definition, Design};
use siri_plus::SiriPlus;

use crate::support::{Case, define, method};

const REPLICATES: u64 = 100;
/// A lax level, so that a hundred replicates can tell whether it holds: 30 are expected at most,
/// with a standard deviation near 5.5.
const LEVEL: f64 = 0.3;
const MOST: usize = 42;

fn false_positives(method: &SiriPlus, definition: &Definition, alter: fn(&mut Case)) -> usize {
    let count = |replicate| {
        let mut case = Case::draw(definition, replicate);
        alter(&mut case);
        case.errors(&case.fit_with(method)).0
    };
    (0..REPLICATES).map(count).sum()
}

fn lax() -> SiriPlus {
    method(|method| method.false_selections = LEVEL)
}

#[test]
fn on_noise_the_level_is_nearly_spent_and_not_passed() {
    for design in [Design::Normal, Design::Genotype] {
        let count = false_positives(&lax(), &define("eps", 100, 48, 0.0, design), |_| ());
        assert!((8..=MOST).contains(&count), "{design:?}: {count}");
    }
}

#[test]
fn columns_correlated_with_true_ones_stay_out() {
    let mut definition = define("x1 * x2 + x1 + 0.3 * eps", 150, 16, 0.7, Design::Lognormal);
    definition.correlation = Correlation::Equal;
    let count = false_positives(&lax(), &definition, |_| ());
    assert!(count <= MOST, "{count}");
}

#[test]
fn rare_indicators_and_a_rare_class_need_the_tail_correction() {
    let definition = Definition::new("eps > 1.7", 150, 48);
    let rare = |case: &mut Case| case.x.mapv_inplace(|value| f64::from(value > 1.9));
    assert!(false_positives(&lax(), &definition, rare) <= MOST);
    let mut uncorrected = lax();
    uncorrected.tail_correction = false;
    assert!(false_positives(&uncorrected, &definition, rare) > 2 * MOST);
}
