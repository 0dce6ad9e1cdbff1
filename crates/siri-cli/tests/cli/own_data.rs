//! `select`, `screen` and `predict` on a user's table.

use serde_json::{Value, json};

use crate::support::Sandbox;

/// A folder with `train.csv` and `test.csv`, where y = x1·x2 + x1·x3 + noise among 30 columns.
fn interactions() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, seed) in [("train.csv", 1), ("test.csv", 2)] {
        let data = sandbox.expect(0, &format!("generate 2.3 --set n=600 --set p=30 --seed {seed}"));
        sandbox.write(name, data.stdout);
    }
    sandbox
}

pub fn run_json(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.expect(0, &format!("{arguments} --json")).stdout).unwrap()
}

fn cells(text: &str) -> Vec<Vec<&str>> {
    text.lines().map(|line| line.split(',').collect()).collect()
}

#[test]
fn the_summary_names_the_response_and_shows_each_part() {
    let printed =
        interactions().expect(0, "select train.csv --method siri-ae --stability 5").stdout;
    for part in [
        "Response y (numeric)",
        "Threshold",
        "Tuning",
        "Profile R²",
        "Slices",
        "descriptive",
        "100%",
    ] {
        assert!(printed.contains(part), "{part}\n{printed}");
    }
}

#[test]
fn the_json_finds_the_interactions_whatever_the_threads() {
    let sandbox = interactions();
    let found = run_json(&sandbox, "select train.csv --method siri-ae --stability 4 --threads 1");
    assert_eq!(
        found,
        run_json(&sandbox, "select train.csv --method siri-ae --stability 4 --threads 3")
    );
    assert_eq!(
        (&found["method"], &found["n"], &found["p"]),
        (&json!("siri-ae"), &json!(600), &json!(30))
    );
    assert_eq!((&found["selected"][0], &found["warnings"]), (&json!("x1"), &json!([])));
    assert!(found["first_order"].is_array() && found["second_order"].is_array());
    for pair in &found["pairs"].as_array().unwrap()[..2] {
        assert_eq!((&pair["names"][0], &pair["differs"]), (&json!("x1"), &json!(true)));
    }
}

#[test]
fn predictions_match_columns_by_name_and_give_the_test_error() {
    let sandbox = interactions();
    let found = run_json(
        &sandbox,
        "select train.csv --set transform=normal-scores --test test.csv --save m.json",
    );
    let test = sandbox.read("test.csv");
    let reversed = cells(&test)
        .into_iter()
        .map(|row| row.into_iter().rev().collect::<Vec<_>>().join(";") + "\n");
    sandbox.write("reversed.csv", reversed.collect::<String>().to_uppercase());
    let printed = sandbox.expect(0, "predict m.json reversed.csv").stdout;
    let (predicted, actual) = (cells(&printed), cells(&test));
    assert_eq!(predicted[0][..3], ["row", "prediction", "p_slice1"]);
    let number = |cell: &str| cell.parse::<f64>().unwrap();
    let mut error = 0.0;
    for (predicted, actual) in predicted.iter().zip(&actual).skip(1) {
        error += (number(predicted[1]) - number(actual[30])).abs() / 600.0;
        assert!((predicted[2..].iter().map(|p| number(p)).sum::<f64>() - 1.0).abs() < 1e-12);
    }
    assert!((error / found["test_error"].as_f64().unwrap() - 1.0).abs() < 1e-12);
}

#[test]
fn an_expression_matrix_with_a_response_file_gives_the_same_selection() {
    let sandbox = interactions();
    let train = sandbox.read("train.csv");
    let rows = cells(&train);
    let sample = |i: usize| if i == 0 { "name".to_owned() } else { format!("s{i}") };
    let mut matrix = (0..rows.len()).map(sample).collect::<Vec<_>>().join("\t");
    for column in 0..30 {
        matrix +=
            &format!("\n{}", rows.iter().map(|row| row[column]).collect::<Vec<_>>().join("\t"));
    }
    sandbox.write("matrix.tsv", matrix);
    let order = [0].into_iter().chain((1..rows.len()).rev());
    sandbox.write(
        "y.csv",
        order.map(|i| format!("{},{}\n", sample(i), rows[i][30])).collect::<String>(),
    );
    let found = run_json(&sandbox, "select matrix.tsv --variables-in-rows --response-file y.csv");
    let clean = run_json(&sandbox, "select train.csv");
    assert_eq!((&found["selected"], &found["slices"]), (&clean["selected"], &clean["slices"]));
}

#[test]
fn screening_reads_standard_input_and_conditions() {
    let sandbox = interactions();
    let mut command = sandbox.command("screen - --given x1 --top 2 --json");
    let output =
        command.stdin(std::fs::File::open(sandbox.path("train.csv")).unwrap()).output().unwrap();
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    let mut names: Vec<_> =
        found["ranking"].as_array().unwrap().iter().map(|r| r["name"].as_str().unwrap()).collect();
    names.sort_unstable();
    assert_eq!(names, ["x2", "x3"]);
    assert!(found["ranking"][1]["p_value"].as_f64().unwrap() < 1e-10);
}

#[test]
fn labels_and_sample_names_stay_text_in_predictions() {
    let sandbox = Sandbox::new();
    let row = |i: usize| format!("@s{i},{},{}\n", i + i / 20 * 100, ["=1+1", "\"a,b\""][i / 20]);
    sandbox.write("data.csv", "id,dose,y\n".to_owned() + &(0..40).map(row).collect::<String>());
    let found = run_json(&sandbox, "select data.csv --save m.json --test data.csv");
    assert_eq!((&found["train_error"], &found["test_error"]), (&json!(0), &json!(0)));
    let printed = sandbox.expect(0, "predict m.json data.csv").stdout;
    assert!(printed.starts_with("sample,prediction,p_=1+1,\"p_a,b\"\n'@s0,'=1+1,"), "{printed}");
}

#[test]
fn the_page_plots_each_selected_variable() {
    let sandbox = interactions();
    let found = run_json(&sandbox, "select train.csv --html page.html");
    let (page, selected) = (sandbox.read("page.html"), found["selected"].as_array().unwrap());
    assert!(!selected.is_empty());
    for name in selected {
        assert!(page.contains(&format!("<figcaption>{}<", name.as_str().unwrap())), "{name}");
    }
}

#[test]
fn mistakes_are_named_with_their_cure() {
    let sandbox = interactions();
    sandbox.expect(0, "select train.csv --save m.json");
    sandbox.write("other.csv", "u,v\n1,2\n3,4\n");
    sandbox.write(
        "notes.csv",
        "a,y,who\n".to_owned() + &(0..30).map(|i| format!("{i},{i},p{i}\n")).collect::<String>(),
    );
    for (arguments, expected) in [
        ("select absent.csv", "absent.csv: there is no such file"),
        ("select train.csv --response x100", "did you mean `x10`?"),
        ("select train.csv --method siri-ea", "siri-ae"),
        ("select train.csv --method siri --set slcies=3", "slices"),
        ("select train.csv --save train.csv", "holds the data"),
        ("select train.csv --html train.csv", "holds the data"),
        ("select train.csv --html out --save out", "the same file"),
        ("select train.csv --save no/m.json", "there is no folder no"),
        ("select train.csv --method dc-sis --save other.json", "gives no model"),
        ("select train.csv --test other.csv", "other.csv: there is no column `y`"),
        ("select notes.csv", "name the response with --response"),
        ("screen train.csv --given y", "no predictor `y`"),
        ("screen train.csv --set level=1", "slices and transform"),
        ("predict m.json other.csv", "other.csv: there is no column `x1`"),
        ("predict train.csv m.json", "train.csv: this is not a saved model"),
    ] {
        let message = sandbox.expect(2, arguments).stderr;
        assert!(message.contains(expected), "{arguments}: {message}");
    }
}

#[test]
fn a_study_on_a_real_table_never_mixes_two_versions_of_it() {
    let sandbox = interactions();
    sandbox.write("study/real.csv", sandbox.read("train.csv"));
    let study = "replicates = 3\n[[scenario]]\nname = 'real'\npredictors = 'real.csv'\n\
                 formula = 'x4 + 0.1 * eps'\np = 30\n[[method]]\nid = 'siri-ce'\n";
    sandbox.write("study/s.toml", study);
    sandbox.expect(0, "run study/s.toml --out out");
    let rows = sandbox.rows("out/summary.csv");
    let missed = rows.iter().find(|row| row["metric"] == "fn").unwrap();
    assert_eq!((missed["n"].as_str(), missed["mean"].parse::<f64>().unwrap()), ("600", 0.0));

    sandbox.write("study/real.csv", sandbox.read("test.csv"));
    assert!(sandbox.expect(2, "run study/s.toml --out out").stderr.contains("--fresh"));
    let replay = sandbox.expect(2, "replay out --setting real --method siri-ce --replicate 1");
    assert!(replay.stderr.contains("real.csv has changed"), "{replay:?}");
    sandbox.write("study/s.toml", study.replace("p = 30", "rho = 0.5"));
    assert!(sandbox.expect(2, "run study/s.toml").stderr.contains("`rho` shapes simulated"));
}

#[test]
fn a_regression_gives_slice_probabilities_that_follow_its_prediction() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "data.csv",
        sandbox.expect(0, "generate 2.3 --set p=3 --set 'formula=x1 + 0.2 * eps'").stdout,
    );
    sandbox.expect(0, "select data.csv --method lasso --save m.json");
    sandbox.write("new.csv", "x1,x2,x3\n-50,0,0\n0,0,0\n50,0,0\n");
    let printed = sandbox.expect(0, "predict m.json new.csv").stdout;
    for (row, slice) in cells(&printed)[1..].iter().zip([1, 3, 5]) {
        assert!(row[1 + slice].parse::<f64>().unwrap() > 0.5, "{printed}");
    }
}

#[test]
fn a_given_variable_that_adds_nothing_is_refused() {
    let sandbox = Sandbox::new();
    let rows: String =
        (0..60).map(|i| format!("{},{},7,{},{i}\n", i % 7, 2 * (i % 7), i % 11)).collect();
    sandbox.write("data.csv", format!("a,twice,k,b,y\n{rows}"));
    for given in ["k", "a,twice"] {
        assert!(
            sandbox
                .expect(2, &format!("screen data.csv --given {given}"))
                .stderr
                .contains("leave it out")
        );
    }
}

#[test]
fn the_page_cannot_overwrite_the_model_under_another_spelling() {
    let refusal = interactions().expect(2, "select train.csv --save out --html ./out").stderr;
    assert!(refusal.contains("the same file"), "{refusal}");
}

#[test]
fn predictions_have_the_slices_of_the_summary_and_say_their_ranges() {
    let sandbox = Sandbox::new();
    let data =
        sandbox.expect(0, "generate intro --set p=1 --set n=100 --set 'formula=x1^3 + 0.1 * eps'");
    sandbox.write("data.csv", data.stdout);
    let found = run_json(&sandbox, "select data.csv --save m.json");
    let printed = sandbox.expect(0, "predict m.json data.csv");
    assert_eq!(cells(&printed.stdout)[0].len() - 2, found["slices"].as_array().unwrap().len());
    let lowest = found["slices"][0]["range"][0].as_f64().unwrap().to_string();
    assert!(printed.stderr.contains(&format!("slice1, {}", &lowest[..5])), "{}", printed.stderr);
}

#[test]
fn the_default_summary_leaves_the_working_for_a_request() {
    let sandbox = interactions();
    let [plain, detailed] =
        ["", "--details"].map(|flag| sandbox.expect(0, &format!("select train.csv {flag}")).stdout);
    assert!(detailed.starts_with(&plain) && detailed.contains("Steps") && !plain.contains("Steps"));
}
