//! Other papers' designs and real tables, through the program.

use crate::support::Sandbox;

#[test]
fn generate_writes_the_data_that_a_study_used() {
    let sandbox = Sandbox::with_study(
        "seed = 5\nreplicates = 2\nmethod = [{ id = 'sis' }]\n[[scenario]]\nname = 'a'\nn = 20\np = 8\n\
         formula = 'x1 + x2'\nsupport = 'random'\ntest_n = 3\nvary = { snr = [1, 4] }",
    );
    sandbox.expect(0, "run study.toml --out out");
    let replay = sandbox
        .expect(0, "replay out --setting 'a snr=4' --method sis --replicate 2 --data used.csv");
    let generated = sandbox.expect(0, "generate study.toml --setting 'a snr=4' --replicate 2");
    assert_eq!(generated.stdout, sandbox.read("used.csv"));
    assert!(generated.stderr.contains("True variables: x") && replay.stdout.contains("yes"));
    assert_eq!(sandbox.expect(0, "generate study.toml --test-rows").stdout.lines().count(), 4);
    assert!(sandbox.expect(2, "generate study.toml --setting b").stderr.contains("a snr=1"));

    sandbox.expect(0, "report out --figures plots");
    assert!(sandbox.read("plots/relative-test-error-by-snr.svg").starts_with("<svg"));
    assert_eq!(sandbox.rows("plots/relative-test-error-by-snr.csv").len(), 2);
}

#[test]
fn the_summary_has_a_column_for_each_varied_key() {
    let sandbox = Sandbox::with_study(
        "replicates = 2\n\
         [[scenario]]\nname = 'A'\nformula = 'x1 + eps'\np = 5\nvary = { n = [60], design = ['t3'] }\n\
         [[scenario]]\nname = 'B'\nformula = 'mean * x1'\nn = 60\np = 5\nconstants = { mean = 1 }\nvary = { mean = [2] }\n\
         [[method]]\nid = 'siri'\nvary = { slices = [3] }\n[[method]]\nid = 'sis-star'\n[[method]]\nid = 'sis'",
    );
    sandbox.expect(0, "run study.toml --out out");
    for (file, metric) in [("out/summary.csv", "fp"), ("out/timing.csv", "seconds")] {
        let rows = sandbox.rows(file).into_iter().filter(|row| row["metric"] == metric);
        let cells = rows
            .map(|row| ["design", "scenario_mean", "slices"].map(|key| row[key].clone()).join(","));
        assert_eq!(
            Vec::from_iter(cells),
            ["t3,,3", "t3,,5", "t3,,", "normal,2,3", "normal,2,5", "normal,2,"]
        );
    }
}

#[test]
fn a_table_is_found_in_the_data_folder_and_the_refusal_says_how() {
    let sandbox = Sandbox::with_study(
        "replicates = 5\nmethod = [{ id = 'lasso' }]\nscenario = [{ name = 'a', data = 't.csv', decoys = 5 }]",
    );
    sandbox.write("tables/t.csv", sandbox.expect(0, "generate 1.1 --set n=60 --set p=10").stdout);
    assert!(sandbox.expect(2, "run study.toml").stderr.contains("--data-dir"));
    let printed = sandbox.expect(0, "run study.toml --data-dir tables --out out").stdout;
    for words in ["Decoys selected", "Mean absolute error", "Stability", "Nadeau"] {
        assert!(printed.contains(words), "{printed}");
    }
    assert!(!printed.contains("FN") && sandbox.read("out/report.html").contains("t.csv, 5 folds"));
    let replay = sandbox.expect(0, "replay out --setting a --method lasso --replicate 3");
    assert!(!replay.stdout.contains("Missed"));
}

#[test]
#[ignore = "needs SIRI_DATA_DIR"]
fn the_studies_of_real_data_resolve_and_table_7_has_its_published_split() {
    let (sandbox, data) = (Sandbox::new(), std::env::var("SIRI_DATA_DIR").unwrap());
    let run = |arguments: &str| sandbox.expect(0, &format!("run {arguments} --data-dir '{data}'"));
    assert!(run("benchmarks --dry-run").stdout.contains("20 settings"));
    assert!(run("table8 --dry-run").stdout.contains("312"));
    run("table7 --replicates 1 --methods 'shrunken-centroids threshold=5' --out out");
    let rows = sandbox.rows("out/summary.csv");
    let mean = |metric: &str| -> f64 {
        let of_split = rows
            .iter()
            .filter(|row| row["setting"] == "published split" && row["metric"] == metric);
        of_split.filter_map(|row| row["mean"].parse().ok()).next().unwrap()
    };
    assert_eq!((mean("test_error"), mean("size")), (2.0 / 34.0, 21.0));
}
