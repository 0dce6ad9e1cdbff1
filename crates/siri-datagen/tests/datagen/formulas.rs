use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use siri_datagen::Formula;

/// The value at x1 = 2, x2 = 3, …, eps = 0.5 and rho = 0.25.
fn value(text: &str) -> f64 {
    Formula::parse(text).unwrap().evaluate(|column| column as f64 + 2.0, 0.5, 0.25)
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("-x1^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1*4", 2.0),
        ("1/2", 0.5),
        ("8/4/2", 1.0),
        ("1 - 2 - 3", -4.0),
        ("x1 * -x2 + 1", -5.0),
        ("x1 + 1 >= x2", 1.0),
        ("(x1 != 2) + (x1 < 3) + (x1 == 2) + (x1 <= 1)", 2.0),
        ("max(x1, x2, 1) + min(x1, x2)", 5.0),
        ("sign(0) + sign(-3) + abs(-2) + floor(1.9)", 2.0),
        ("1e-3 * 1E3 + .5 + eps + rho", 2.25),
        ("exp(0) + log(1) + sqrt(4) + cos(pi) + sin(0) + tanh(0) + pnorm(0)", 2.5),
        ("x2 \u{2212} x1", 1.0),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn an_undefined_step_is_never_hidden() {
    for text in ["log(-1) > 0", "max(sqrt(-1), 0)", "sign(log(-1))", "log(-1)^0"] {
        assert!(value(text).is_nan(), "{text}");
    }
}

#[test]
fn faults_name_their_place_and_cure() {
    for (text, position, cure) in [
        ("x1 + sqr(x2)", 6, "`sqrt`"),
        ("y ~ x1", 1, "right-hand side"),
        ("X1", 1, "`x1`"),
        ("x0", 1, "`x1`"),
        ("2 x1", 3, "operator"),
        ("(x1", 4, "`)`"),
        ("x1 +", 5, "ends too soon"),
        ("0 < x1 < 1", 8, "do not chain"),
        ("min(x1)", 7, "second argument"),
        ("1e999", 1, "finite"),
    ] {
        let error = Formula::parse(text).unwrap_err();
        assert_eq!(error.position, position, "{text}");
        assert!(error.problem.contains(cure), "{text}: {error}");
    }
}

#[test]
fn long_sums_work_and_the_limits_hold() {
    assert_eq!(value(&vec!["x1"; 20_000].join("+")), 40_000.0);
    for (text, limit) in
        [("(".repeat(5000), "200"), ("-".repeat(5000), "200"), ("1+".repeat(60_000), "100000")]
    {
        assert!(Formula::parse(&text).unwrap_err().problem.contains(limit));
    }
}

#[test]
fn a_variable_multiplied_by_zero_is_irrelevant() {
    let formula = Formula::parse("x2 - rho * x1 + 0.2 * x100").unwrap();
    assert_eq!(formula.columns(0.0), [1, 99]);
    assert_eq!(formula.columns(0.5), [0, 1, 99]);
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_parses_or_points_inside_itself(text in "[-+*/^()<>=,. 0-9ex\u{e9}\u{2212}]{0,24}") {
        if let Err(error) = Formula::parse(&text) {
            prop_assert!((1..=text.chars().count() + 1).contains(&error.position));
        }
    }
}
