use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use siri_datagen::{Definition, Formula, Scenario, Support};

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
        ("logistic(0) + x[1 + 1]", 3.5),
        ("2 * sum(j, 1, 3, j * x[j])", 40.0),
        ("sum(i, 1, 3, sum(j, i + 1, 3, x[i] * x[j]))", 26.0),
        ("1 + sum(j, 1, 0, x[j - 1])", 1.0),
        ("sum(j, -1, 1, 2^j)", 3.5),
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
        ("x[0]", 3, "whole number from 1"),
        ("x[1.5]", 3, "not 1.5"),
        ("x[x1]", 3, "only numbers, constants"),
        ("sum(x1, x2)", 5, "sum(j, 1, 10, x[j])"),
        ("sum(j, 1, 2, sum(j, 1, 2, j))", 18, "new name"),
        ("sum(j, 1, 2, j) + j", 19, "unknown name `j`"),
        ("rnorm(0, 1)", 7, "takes no argument"),
        ("rt()", 4, "expected a number"),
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
fn sums_are_refused_past_their_limits() {
    assert_eq!(value("sum(j, 1, 100000, j)"), 5_000_050_000.0);
    for (text, limit) in [
        ("sum(j, 0, 100000, j)", "100000 terms"),
        ("sum(i, 1, 1, sum(j, 1, 1, sum(k, 1, 1, sum(l, 1, 1, 1))))", "nest at most 3"),
        ("sum(i, 1, 1e5, sum(j, 1, 1e5, sum(k, 1, 1e5, x[i] * x[j] * x[k])))", "5000000"),
        ("sum(i, 1, 1e5, sum(j, 1, 1e5, sum(k, 1, 0, 1)))", "5000000"),
    ] {
        assert!(Formula::parse(text).unwrap_err().problem.contains(limit), "{text}");
    }
}

#[test]
fn a_variable_multiplied_by_zero_is_irrelevant() {
    let formula = Formula::parse("x2 - rho * x1 + 0.2 * x100").unwrap();
    assert_eq!(formula.columns(0.0), [1, 99]);
    assert_eq!(formula.columns(0.5), [0, 1, 99]);
}

/// Formulas of the whole grammar, mostly well formed.
fn any_formula() -> impl Strategy<Value = String> {
    let leaf = "x[1-4]|[0-3]|0\\.5|eps|rho|[ijs]|b|r(norm|unif|exp)\\(\\)";
    leaf.prop_recursive(4, 24, 3, |inner| {
        let three = (inner.clone(), inner.clone(), inner);
        (three, 0..9_usize).prop_map(|((a, b, c), form)| match form {
            0 => format!("sum(i, {a}, {b}, {c})"),
            1 => format!("sum(j, 1, s, x[j] * b[j] * {a})"),
            2 => format!("x[{a}] - b[{b}]"),
            3 => format!("rbern(logistic({a}))"),
            4 => format!("rpois({a})"),
            5 => format!("rt({a})"),
            6 => format!("({a}) / ({b})"),
            7 => format!("{a} ^ {b}"),
            _ => format!("{a} + {b} * {c}"),
        })
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_parses_or_points_inside_itself(text in "[-+*/^()<>=,. 0-9ex\u{e9}\u{2212}]{0,24}") {
        if let Err(error) = Formula::parse(&text) {
            prop_assert!((1..=text.chars().count() + 1).contains(&error.position));
        }
    }

    #[test]
    fn any_formula_gives_finite_data_or_an_error(text in any_formula()) {
        let mut definition = Definition::new(text, 8, 4);
        definition.constants.insert("s".into(), 2.0);
        definition.random.insert("b".into(), "rnorm()".into());
        (definition.support, definition.test_n) = (Support::Random, 2);
        if let Ok(sample) = Scenario::new(definition).and_then(|scenario| scenario.draw(1, 1)) {
            prop_assert!(sample.y.iter().all(|y| y.is_finite()));
            prop_assert!(sample.relevant.is_sorted_by(|a, b| a < b));
        }
    }
}
