//! A column of text, from the table to the summary, the page and the saved model.

use serde_json::json;

use crate::own_data::run_json;
use crate::support::Sandbox;

/// y is the site's mean, plus the dose, plus a little noise.
fn sites() -> Sandbox {
    let sandbox = Sandbox::new();
    let row = |i: usize| {
        let (site, mean) =
            [("north", 0.0), ("<east>", 8.0), ("south", -8.0), ("north", 0.0)][i % 4];
        let (dose, noise) = ((i as f64 * 0.77).sin() * 3.0, (i as f64 * 12.9898).sin() * 0.3);
        format!("{site},{dose:.3},{},{:.3}\n", ["yes", "no"][i / 4 % 2], mean + dose + noise)
    };
    sandbox.write(
        "data.csv",
        "site,dose,smoker,y\n".to_owned() + &(0..160).map(row).collect::<String>(),
    );
    sandbox
}

#[test]
fn a_model_keeps_its_levels_and_reads_an_unseen_one_as_the_commonest() {
    let sandbox = sites();
    sandbox.write("new.csv", "dose,site\n0,south\n0,<east>\n0,north\n0,west\n");
    for method in ["siri-plus", "isis-scad"] {
        let found = run_json(&sandbox, &format!("select data.csv --method {method} --save m.json"));
        assert_eq!(found["selected"], json!(["site", "dose"]), "{method}");
        let printed = sandbox.expect(0, "predict m.json new.csv");
        let prediction = |line: &str| line.split(',').nth(1).unwrap().parse::<f64>().unwrap();
        let predicted: Vec<f64> = printed.stdout.lines().skip(1).map(prediction).collect();
        assert!(
            predicted.iter().zip([-8.0, 8.0, 0.0]).all(|(a, b)| (a - b).abs() < 1.0),
            "{predicted:?}"
        );
        assert_eq!(predicted[3], predicted[2]);
        assert!(printed.stderr.contains("`west`"), "{}", printed.stderr);
    }
}

#[test]
fn the_page_names_its_input_and_plots_each_level() {
    let sandbox = sites();
    sandbox.expect(0, "select ./data.csv --method isis-scad --html page.html");
    let page = sandbox.read("page.html");
    for part in ["predictors in data.csv", "Each effect", "&lt;east&gt;"] {
        assert!(page.contains(part), "{part}");
    }
}
