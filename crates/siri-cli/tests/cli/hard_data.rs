//! Data that break other tools.

use serde_json::Value;

use crate::own_data::run_json;
use crate::support::Sandbox;

/// The default method, then SIRI as published.
const METHODS: [&str; 3] = ["", "--method siri-ce", "--method siri"];

/// A folder with `data.csv`, each row made from its number and six standard normal values.
fn data(rows: usize, header: &str, row: impl Fn(usize, &[f64]) -> String) -> Sandbox {
    let sandbox = Sandbox::new();
    let drawn =
        sandbox.expect(0, &format!("generate 2.3 --set n={rows} --set p=6 --set rho=0")).stdout;
    let mut text = format!("{header}\n");
    for (number, line) in drawn.lines().skip(1).enumerate() {
        let normals: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        text += &(row(number, &normals) + "\n");
    }
    sandbox.write("data.csv", text);
    sandbox
}

/// Each method's JSON. Its summary must print, and its model must predict finite numbers.
fn select(sandbox: &Sandbox) -> Vec<Value> {
    let one = |method: &&str| {
        let summary = sandbox.expect(0, &format!("select data.csv {method} --save m.json")).stdout;
        let printed = summary + &sandbox.expect(0, "predict m.json data.csv").stdout;
        assert!(!printed.contains("NaN") && !printed.contains("inf"), "{printed}");
        run_json(sandbox, &format!("select data.csv {method}"))
    };
    METHODS.iter().map(one).collect()
}

fn has(found: &Value, name: &str) -> bool {
    found["selected"].as_array().unwrap().contains(&name.into())
}

#[track_caller]
fn assert_warns(found: &Value, words: &str) {
    assert!(found["warnings"].to_string().contains(words), "{words}: {}", found["warnings"]);
}

#[test]
fn constant_and_duplicated_columns_are_reported_and_never_selected() {
    let row = |_, z: &[f64]| format!("7,{0},{0},{1},{2}", z[0], z[1], z[0] + 0.3 * z[5]);
    for found in select(&data(200, "flat,a,copy,b,y", row)) {
        assert!(has(&found, "a") && !has(&found, "copy") && !has(&found, "flat"), "{found}");
        assert_warns(&found, "flat");
        assert_warns(&found, "copy");
    }
}

#[test]
fn a_marker_that_is_constant_in_one_class_ranks_first() {
    let row = |i: usize, z: &[f64]| match i % 2 {
        0 => format!("{},{},0,off", z[0], z[1]),
        _ => format!("{},{},{},on", z[0] + 1.0, z[1], 1.0 + z[2].abs()),
    };
    let sandbox = data(80, "weak,noise,marker,y", row);
    assert_eq!(run_json(&sandbox, "screen data.csv")["ranking"][0]["name"], "marker");
    for found in select(&sandbox) {
        assert_eq!((&found["selected"][0], &found["train_error"]), (&"marker".into(), &0.into()));
    }
}

#[test]
fn a_response_of_mostly_zeros_keeps_them_in_one_slice() {
    let row = |_, z: &[f64]| format!("{},{},{}", z[1], z[0], (z[0] + 0.3 * z[5] - 0.8).max(0.0));
    let sandbox = data(400, "b,a,y", row);
    let zeros = sandbox.read("data.csv").lines().filter(|line| line.ends_with(",0")).count();
    for found in select(&sandbox) {
        assert_eq!(
            (&found["selected"][0], &found["slices"][0]["rows"]),
            (&"a".into(), &zeros.into())
        );
    }
}

#[test]
fn a_constant_response_is_refused_by_name() {
    let sandbox = data(30, "a,y", |_, z| format!("{},4", z[0]));
    for command in ["select", "screen"] {
        assert!(
            sandbox.expect(2, &format!("{command} data.csv")).stderr.contains("`y` is constant")
        );
    }
}

#[test]
fn a_noise_free_response_gives_its_variables() {
    let row = |_, z: &[f64]| format!("{},{},{},{}", z[0], z[1], z[2], z[0] - z[2]);
    for found in select(&data(200, "a,b,c,y", row)) {
        assert!(has(&found, "a") && has(&found, "c"), "{found}");
    }
}

#[test]
fn a_class_of_one_to_three_rows_is_warned_of() {
    for rare in 1..=3 {
        let row = |i: usize, z: &[f64]| {
            let class = if i < rare { "rare" } else { ["low", "high"][i % 2] };
            format!("{},{},{class}", z[1], z[0] + 4.0 * (i % 2) as f64)
        };
        let sandbox = data(90, "b,a,y", row);
        for found in select(&sandbox) {
            assert!(has(&found, "a"), "{rare}: {found}");
            assert_warns(&found, "rare classes");
        }
        let told = sandbox.expect(0, "screen data.csv").stderr;
        assert!(
            told.contains(if rare < 3 { "in a class: `rare`" } else { "rare classes" }),
            "{told}"
        );
    }
}

#[test]
fn one_predictor_is_enough() {
    for found in select(&data(100, "a,y", |_, z| format!("{},{}", z[0], z[0] + 0.5 * z[5]))) {
        assert_eq!(found["selected"], Value::from(["a"]));
    }
}

#[test]
fn fifteen_rows_run_with_a_warning() {
    let row = |_, z: &[f64]| format!("{},{},{},{}", z[1], z[0], z[2], z[0] + 0.1 * z[5]);
    for found in select(&data(15, "b,a,c,y", row)) {
        assert!(has(&found, "a"), "{found}");
        assert_warns(&found, "smallest slice");
    }
}

#[test]
fn an_offset_of_a_billion_changes_nothing() {
    let with_offset = |offset: f64| {
        let row = |_, z: &[f64]| {
            let values = [z[0], z[1], z[2], z[3], z[0] * z[1] + z[0] * z[2] + 0.2 * z[5]];
            values.map(|value| (value + offset).to_string()).join(",")
        };
        select(&data(400, "a,b,c,d,y", row))
    };
    for (plain, shifted) in with_offset(0.0).iter().zip(with_offset(1e9)) {
        assert_eq!(
            (&plain["selected"], &plain["warnings"]),
            (&shifted["selected"], &shifted["warnings"])
        );
        let statistic = |found: &Value| found["path"][0]["statistic"].as_f64().unwrap();
        assert!((statistic(plain) / statistic(&shifted) - 1.0).abs() < 1e-5);
    }
}

#[test]
fn integer_codes_serve_as_predictors_and_as_classes() {
    let code = |z: f64| u8::from(z > -0.5) + u8::from(z > 0.5);
    let row =
        |_, z: &[f64]| format!("{},{},{}", code(z[1]), code(z[0]), 1 + code(z[0] + 0.5 * z[5]));
    let sandbox = data(300, "b,a,y", row);
    for (found, method) in select(&sandbox).into_iter().zip(METHODS) {
        assert_eq!(
            (&found["selected"][0], found["slices"].as_array().unwrap().len()),
            (&"a".into(), 3)
        );
        // The default method takes normal scores by itself.
        assert_eq!(found["warnings"].to_string().contains("normal-scores"), !method.is_empty());
        assert_warns(&found, "--categorical");
    }
    let found = run_json(&sandbox, "select data.csv --categorical");
    assert_eq!(
        (&found["classes"], &found["loss"]),
        (&Value::from(["1", "2", "3"]), &"wrong-classes".into())
    );
}

#[test]
fn a_column_with_one_cell_that_is_not_zero_leads_nothing() {
    let row =
        |i, z: &[f64]| format!("{},{},{},{}", z[0], z[1], u8::from(i == 7), z[0] + 0.5 * z[2]);
    let sandbox = data(40, "x1,x2,rare,y", row);
    let ranking = &run_json(&sandbox, "screen data.csv")["ranking"];
    assert_eq!(ranking[0]["name"], "x1");
    let rare = ranking.as_array().unwrap().iter().find(|ranked| ranked["name"] == "rare").unwrap();
    // The slices are of one size, so every permutation gives the same statistic.
    assert!(rare["p_value"].as_f64().unwrap() > 0.999, "{rare}");
    let selected = &run_json(&sandbox, "select data.csv --method siri-ce")["selected"];
    assert!(selected[0] == "x1" && !selected.as_array().unwrap().contains(&"rare".into()));
}
