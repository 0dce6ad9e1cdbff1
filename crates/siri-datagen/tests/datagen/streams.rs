use siri_datagen::{Definition, Error, Sample, Scenario};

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

#[test]
fn an_undefined_response_is_an_error_and_is_not_redrawn() {
    assert!(matches!(draw("log(x1)", 1, 1), Err(Error::NonFiniteResponse { .. })));
}
