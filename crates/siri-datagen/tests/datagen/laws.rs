use siri_datagen::{Definition, Error, Sample, Scenario};
use statrs::distribution::{Discrete, Poisson};

use crate::moments;

const N: usize = 40_000;

fn draw(formula: &str) -> Result<Sample, Error> {
    Scenario::new(Definition::new(formula, N, 1)).unwrap().draw(1, 1)
}

#[test]
fn each_draw_has_the_moments_of_its_law() {
    for (formula, mean, variance, kurtosis) in [
        ("rnorm()", 0.0, 1.0_f64, 3.0_f64),
        ("runif()", 0.5, 1.0 / 12.0, 1.8),
        ("rexp()", 1.0, 1.0, 9.0),
        ("rt(10)", 0.0, 1.25, 4.0),
        ("rbern(0.2)", 0.2, 0.16, 3.25),
        ("rpois(0.1)", 0.1, 0.1, 13.0),
        ("rpois(40)", 40.0, 40.0, 3.025),
        ("rpois(1e8)", 1e8, 1e8, 3.0),
        // No two draws are the same one, and none is eps.
        ("rnorm() - rnorm() + eps", 0.0, 3.0, 3.0),
        ("sum(i, 1, 2, sum(j, 1, 3, rnorm()))", 0.0, 6.0, 3.0),
    ] {
        let found = moments(draw(formula).unwrap().y);
        let four_errors = |variance: f64| 4.0 * (variance / N as f64).sqrt();
        assert!((found.0 - mean).abs() < four_errors(variance), "{formula}: {found:?}");
        assert!((found.1 / variance - 1.0).abs() < four_errors(kurtosis - 1.0), "{formula}");
    }
}

#[test]
fn poisson_counts_have_their_probabilities() {
    let (counts, law) = (draw("rpois(2.5)").unwrap().y, Poisson::new(2.5).unwrap());
    for count in 0..9 {
        let share = counts.iter().filter(|&&y| y == count as f64).count() as f64 / N as f64;
        assert!((share - law.pmf(count)).abs() < 4.0 * (law.pmf(count) / N as f64).sqrt());
    }
    assert!(draw("rpois(0)").unwrap().y.iter().all(|&y| y == 0.0));
}

#[test]
fn logistic_and_poisson_responses_have_their_conditional_means() {
    let logistic: fn(f64) -> f64 = |x| 1.0 / (1.0 + (-x).exp());
    for (formula, mean) in [("rbern(logistic(x1))", logistic), ("rpois(exp(x1))", f64::exp)] {
        let sample = draw(formula).unwrap();
        for power in 0..3 {
            let rows = sample.x.iter().zip(&sample.y);
            let (score, variance) = moments(rows.map(|(&x, y)| (y - mean(x)) * x.powi(power)));
            assert!(score.abs() < 4.0 * (variance / N as f64).sqrt(), "{formula}");
        }
    }
}

#[test]
fn a_parameter_out_of_range_is_an_error() {
    for formula in ["rbern(x1)", "rpois(-1)", "rpois(1 / 0)", "rt(0)"] {
        assert!(matches!(draw(formula), Err(Error::NonFiniteResponse { .. })), "{formula}");
    }
}
