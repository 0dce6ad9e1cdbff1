//! Tables 7 and 8.

use serde_json::{Value, json};

use crate::support::Sandbox;

fn stored_rows(sandbox: &Sandbox, table: u8) -> Vec<Value> {
    let text = sandbox.read(&format!("runs/reproduce/table{table}.json"));
    serde_json::from_str::<Value>(&text).unwrap()["rows"].as_array().unwrap().clone()
}

fn on_real_data(table: u8, arguments: &str) -> Vec<Value> {
    let folder = std::env::var_os("SIRI_DATA_DIR").expect("SIRI_DATA_DIR names the data's folder");
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&format!("reproduce {table} {arguments}"));
    let output =
        command.env("SIRI_DATA_DIR", std::path::absolute(folder).unwrap()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    stored_rows(&sandbox, table)
}

#[test]
fn without_the_data_it_says_where_they_are() {
    let sandbox = Sandbox::new();
    assert!(sandbox.expect(2, "reproduce 7").stderr.contains("CRAN package SIS"));
    assert!(sandbox.expect(2, "reproduce 8 --data-dir .").stderr.contains("budden2014predictive"));
}

#[test]
fn table_7_counts_the_errors_of_each_file() {
    let sandbox = Sandbox::new();
    let sample = |i: usize, class: &str| format!("{},{},{class}\n", 100 * (i % 2) + i, i * 7 % 11);
    let file =
        |rows: usize| (0..rows).map(|i| sample(i, ["ALL", "AML"][i % 2])).collect::<String>();
    sandbox.write("leukemia_train.csv", format!("g1,g2,class\n{}", file(24)));
    sandbox.write("leukemia_test.csv", format!("g1,g2,class\n{}{}", file(9), sample(4, "AML")));
    let printed =
        sandbox.expect(0, "reproduce 7 --data-dir . --methods sis-scad-ld --replicates 5").stdout;
    assert!(printed.contains("0/24") && printed.contains("1/10"), "{printed}");
    assert_eq!(printed, sandbox.read("runs/reproduce/table7.txt"));
    assert_eq!(stored_rows(&sandbox, 7)[0]["splits"]["count"], 5);
}

#[test]
#[ignore = "needs the real data in SIRI_DATA_DIR"]
fn shrunken_centroids_give_the_published_row() {
    let rows = on_real_data(7, "--methods shrunken-centroids --replicates 2");
    assert_eq!(rows[0]["ours"], json!({"train_errors": 1, "test_errors": 2, "genes": 21}));
    assert_eq!(rows[0]["samples"], json!([38, 34]));
}

#[test]
#[ignore = "needs the real data in SIRI_DATA_DIR"]
fn e2f1_enters_first_as_in_the_paper() {
    assert_eq!(on_real_data(8, "--methods siri-ae")[0]["ranks"][0], 1);
}
