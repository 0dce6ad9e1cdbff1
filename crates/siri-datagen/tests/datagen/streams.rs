use siri_datagen::{Correlation, Definition, Design, Error, Sample, Scenario};

fn draw(formula: &str, seed: u64, replicate: u64) -> Result<Sample, Error> {
    Scenario::new(Definition::new(formula, 20, 3)).unwrap().draw(seed, replicate)
}

#[test]
fn spelling_does_not_move_the_data_but_seed_and_number_do() {
    let sample = draw("x1^2 + 0.2*eps", 1, 1);
    assert_eq!(sample, draw(" (x1 ** 2) + 2e-1 * eps", 1, 1));
    assert_ne!(sample, draw("x1^2 + 0.2*eps", 2, 1));
    assert_ne!(sample, draw("x1^2 + 0.2*eps", 1, 2));
}

/// Stored baselines pair by seed, so an upgrade of the random crates must not move these.
#[test]
fn the_streams_are_pinned() {
    let sample = draw("x1 * x2 - eps", 1, 1).unwrap();
    assert_eq!(
        (sample.x[[19, 2]], sample.y[0], sample.method_seed),
        (-1.050420128926439, -1.4427243904414246, 1651572601828735174)
    );
}

/// The last row as `siri generate` of release 0.1.0 prints it. The tolerance is for the system's
/// `exp` and `sin`.
#[test]
fn every_released_design_draws_what_it_drew() {
    for (design, correlation, x4, y) in [
        (Design::Normal, Correlation::Ar1, -1.2300946125219014, -1.3202547487660394),
        (Design::Normal, Correlation::Equal, 1.043337334118934, 0.29172101414418583),
        (Design::Uniform, Correlation::Ar1, 0.5912541317800717, 0.44024681319087494),
        (Design::Uniform, Correlation::Equal, -0.8319347670126631, 0.6200721802326705),
        (Design::T3, Correlation::Ar1, -1.1865011120251214, -0.26268812874863146),
        (Design::T3, Correlation::Equal, 2.447714515687392, -0.8243885837770204),
        (Design::Lognormal, Correlation::Ar1, 0.576705705772335, 2.698156398394732),
        (Design::Lognormal, Correlation::Equal, 1.1662439894888283, 1.1103962698423713),
        (Design::Genotype, Correlation::Ar1, 0.0, 3.0852064951074016),
        (Design::Genotype, Correlation::Equal, 0.0, 0.7705288113609137),
    ] {
        let formula = "x1*exp(0.7*x2) + max(x3, rho, pi/4) - 0.3*eps";
        let mut definition = Definition::new(formula, 20, 4);
        (definition.design, definition.correlation, definition.rho) = (design, correlation, 0.4);
        let sample = Scenario::new(definition).unwrap().draw(7, 3).unwrap();
        approx::assert_abs_diff_eq!(sample.x[[19, 3]], x4, epsilon = 1e-12);
        approx::assert_abs_diff_eq!(sample.y[19], y, epsilon = 1e-12);
    }
}

#[test]
fn the_streams_of_coefficients_supports_draws_and_test_rows_are_pinned() {
    let mut definition = Definition::new("sum(j, 1, s, b[j] * x[j]) + rexp()", 20, 50);
    definition.constants.insert("s".into(), 3.0);
    definition.random.insert("b".into(), "rnorm()".into());
    (definition.support, definition.test_n) = (siri_datagen::Support::Random, 1);
    let sample = Scenario::new(definition).unwrap().draw(1, 1).unwrap();
    let found =
        format!("{:?} {:.9} {:.9}", sample.relevant, sample.y[19], sample.test.unwrap().y[0]);
    assert_eq!(found, "[1, 6, 9] 0.586523829 1.725124209");
}

#[test]
fn an_undefined_response_is_an_error_and_is_not_redrawn() {
    assert!(matches!(draw("log(x1)", 1, 1), Err(Error::NonFiniteResponse { .. })));
}
