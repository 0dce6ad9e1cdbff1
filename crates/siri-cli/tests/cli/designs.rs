//! Groups, censored times, sizes and cross-validation, from the flags to what is printed.

use serde_json::json;
use siri_math::seed::derive;

use crate::own_data::run_json;
use crate::support::Sandbox;

/// 240 rows under this header. `row` is given a row's number, and a uniform draw for each name.
fn table(header: &str, row: impl Fn(usize, &dyn Fn(&str) -> f64) -> String) -> Sandbox {
    let line = |i: usize| row(i, &|name| derive(i as u64, name) as f64 / u64::MAX as f64) + "\n";
    let sandbox = Sandbox::new();
    sandbox.write("data.csv", format!("{header}\n{}", (0..240).map(line).collect::<String>()));
    sandbox
}

/// The log hazard is 3a, and the status is R's 1 and 2.
fn followed() -> Sandbox {
    table("a,b,status,time", |_, u| {
        let (time, end) = (-u("t").ln() / (3.0 * u("a")).exp(), u("end"));
        format!("{},{},{},{}", u("a"), u("b"), 1 + u8::from(time <= end), time.min(end))
    })
}

#[test]
fn a_status_is_noticed_and_must_say_which_value_is_the_event() {
    let sandbox = followed();
    for command in ["select", "screen"] {
        let told = sandbox.expect(0, &format!("{command} data.csv")).stderr;
        assert!(told.contains("pass --event status"), "{told}");
        let told = sandbox.expect(2, &format!("{command} data.csv --event status")).stderr;
        assert!(told.contains("--event status=2"), "{told}");
    }
    sandbox.write("other.csv", sandbox.read("data.csv").replace("status", "smoking_status"));
    assert!(!sandbox.expect(0, "screen other.csv").stderr.contains("--event"));
    let screened = sandbox.expect(0, "screen data.csv --event status=2").stdout;
    assert!(screened.contains(" 1  a ") && screened.contains("Cox's score test"), "{screened}");
    let told = sandbox.expect(2, "select data.csv --event status=2 --method siri-ae").stderr;
    assert!(told.contains("censored"), "{told}");
}

#[test]
fn a_censored_time_is_selected_for_tested_drawn_and_predicted() {
    let sandbox = followed();
    let command =
        "select data.csv --event status=2 --cv 3 --test data.csv --save m.json --html p.html";
    let printed = sandbox.expect(0, command).stdout;
    for words in ["a time, with", "Sizes, in log hazard", "concordance", "0.500 with no predictors"]
    {
        assert!(printed.contains(words), "{printed}");
    }
    assert!(sandbox.read("p.html").contains("Survival by predicted risk"));
    sandbox.write("new.csv", "a,b\n0.25,0.5\n0.75,0.5\n");
    sandbox.write("out.csv", sandbox.expect(0, "predict m.json new.csv --times 0.1,0.3").stdout);
    for (row, a) in sandbox.rows("out.csv").iter().zip([0.25_f64, 0.75]) {
        let truth = (-0.1 * (3.0 * a).exp()).exp();
        assert!((row["survival_0.1"].parse::<f64>().unwrap() - truth).abs() < 0.1, "{row:?}");
    }
    assert!(sandbox.expect(2, "predict m.json new.csv --times 50").stderr.contains("--times"));
}

#[test]
fn groups_and_a_series_reach_the_method_and_the_summary() {
    let sandbox = table("id,a,b,y", |i, u| {
        format!("p{},{},{},{}", i / 4, u("a"), u("b"), 3.0 * u("a") + u("e"))
    });
    assert!(sandbox.expect(0, "select data.csv").stderr.contains("pass --groups id"));
    let printed = sandbox.expect(0, "select data.csv --groups id --series --method lasso");
    assert!(printed.stdout.contains("in 60 groups, each a series"), "{}", printed.stdout);
    assert!(printed.stderr.contains("does not allow for the groups"), "{}", printed.stderr);
    assert!(!printed.stderr.contains("--groups id"), "{}", printed.stderr);
}

#[test]
fn equal_rows_are_kept_if_an_identifier_or_the_user_says_that_they_differ() {
    let value = |i: usize, name| derive(i as u64 / 2, name) as f64 / u64::MAX as f64;
    let sandbox = table("id,a,b,y", |i, _| {
        format!("p{i},{},{},{}", value(i, "a"), value(i, "b"), value(i, "y"))
    });
    let lines = sandbox.read("data.csv");
    let nameless: Vec<_> = lines.lines().map(|line| line.split_once(',').unwrap().1).collect();
    sandbox.write("nameless.csv", nameless.join("\n"));
    let tells =
        |file: &str| sandbox.expect(0, &format!("select {file}")).stderr.contains("--keep-repeats");
    assert_eq!(
        ["nameless.csv", "nameless.csv --keep-repeats", "data.csv"].map(tells),
        [true, false, false]
    );
}

#[test]
fn a_u_shape_does_not_read_as_no_effect_and_every_error_has_its_baseline() {
    let sandbox = table("a,b,y", |_, u| {
        let y = 8.0 * (u("a") - 0.5).powi(2) + u("b") + 0.3 * u("e");
        format!("{},{},{y}", u("a"), u("b"))
    });
    let printed = sandbox.expect(0, "select data.csv --cv 4 --test data.csv").stdout;
    let sizes = printed.split("Sizes, in y").nth(1).unwrap();
    assert!(
        sizes.lines().any(|line| line.starts_with("a ") && line.ends_with("curve")),
        "{printed}"
    );
    assert_eq!(printed.matches("with no predictors").count(), 3, "{printed}");
    let found = run_json(&sandbox, "select data.csv --cv 4");
    assert_eq!(found["cv"]["folds"], json!(4));
    assert!(found["cv"]["error"].as_f64() < found["cv"]["baseline"].as_f64());
}
