//! Tables with their own response, as scenarios.

use std::collections::BTreeSet;

use siri_datagen::{ResponseKind, Sample};
use siri_runner::{Error, Metric, Plan, Results, Study, StudyFile, check};

use crate::support::registry;

/// A folder of data with `table.csv`: 40 rows, in which `row` tells them apart, `gappy` is empty in
/// every fourth, `site` is text with one rare level, and `group` is B in the first ten.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.save("table.csv", 0..40);
        folder
    }

    fn save(&self, name: &str, rows: std::ops::Range<u32>) {
        let line = |k: u32| {
            let gappy = if k.is_multiple_of(4) { String::new() } else { (k * k).to_string() };
            let site = if k == 7 {
                "far"
            } else if k.is_multiple_of(3) {
                "east"
            } else {
                "west"
            };
            let (group, y) = (if k < 10 { "B" } else { "A" }, f64::from(k + 1 + k * 37 % 11));
            format!("{k}.5,{gappy},{site},{group},{y}\n")
        };
        let text = format!("row,gappy,site,group,y\n{}", rows.map(line).collect::<String>());
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn study(&self, keys: &str, methods: &str) -> Result<Study, Error> {
        let text =
            format!("replicates = 20\nmethod = [{methods}]\n[[scenario]]\nname = 'a'\n{keys}");
        let file = StudyFile::new(text, "elsewhere/s.toml".as_ref());
        file.with_data_dir(Some(self.0.path())).study(&registry())
    }

    fn draw(&self, keys: &str, replicate: u64) -> Sample {
        let study = self.study(keys, "{ id = 'sis' }").unwrap();
        study.settings[0].generator().unwrap().draw(1, replicate).unwrap()
    }

    fn run(&self, keys: &str, methods: &str) -> Results {
        Plan::new(self.study(keys, methods).unwrap(), &registry()).unwrap().run_in_memory().unwrap()
    }
}

const TABLE: &str = "data = 'table.csv'\n";

fn rows(x: &ndarray::Array2<f64>) -> BTreeSet<u32> {
    x.column(0).iter().map(|&row| row as u32).collect()
}

fn sorted(values: ndarray::ArrayView1<f64>) -> Vec<f64> {
    let mut values = values.to_vec();
    values.sort_by(f64::total_cmp);
    values
}

#[test]
fn each_round_of_folds_tests_every_row_once_with_its_share_of_each_class() {
    let (folder, keys) = (Folder::new(), format!("{TABLE}target = 'group'\nfolds = 5"));
    let held_out = |replicate| {
        let sample = folder.draw(&keys, replicate);
        let test = sample.test.unwrap();
        assert!(rows(&sample.x).is_disjoint(&rows(&test.x)) && sample.y.len() == 32);
        assert_eq!(test.y.iter().sum::<f64>(), 2.0);
        rows(&test.x)
    };
    for round in [1..6, 6..11] {
        assert_eq!(round.flat_map(held_out).collect::<BTreeSet<_>>().len(), 40);
    }
    assert_ne!(held_out(1), held_out(6));
    let test = folder.draw(&format!("{TABLE}target = 'group'\ntest_n = 12"), 1).test.unwrap();
    assert_eq!((test.y.len(), test.y.iter().sum::<f64>()), (12, 3.0));
}

#[test]
fn gaps_scales_levels_and_decoys_are_learnt_from_the_training_rows_alone() {
    let folder = Folder::new();
    for replicate in 1..=5 {
        let sample = folder.draw(&format!("{TABLE}decoys = 4"), replicate);
        let test = sample.test.as_ref().unwrap();
        let known = rows(&sample.x).into_iter().filter(|k| !k.is_multiple_of(4));
        let median = siri_table::median(known.map(|k| f64::from(k * k))).unwrap();
        for row in sample.x.rows().into_iter().chain(test.x.rows()) {
            assert!(!(row[0] as u32).is_multiple_of(4) || row[1] == median);
        }
        let levels = if rows(&sample.x).contains(&7) { 3.0 } else { 2.0 };
        assert_eq!(sample.x.column(2).iter().copied().fold(0.0, f64::max), levels - 1.0);
        assert!(test.x.column(2).iter().all(|&code| code < levels));
        assert_eq!(sample.factors, [2, 3, 6, 7]);
        for x in [&sample.x, &test.x] {
            assert_eq!(sorted(x.column(4)), sorted(x.column(0)));
            assert_ne!(x.column(4), x.column(0));
        }

        let scaled = folder.draw(&format!("{TABLE}standardize = true"), replicate);
        let (mean, deviation) = (sample.x.column(0).mean().unwrap(), sample.x.column(0).std(0.0));
        assert!(
            (scaled.test.unwrap().x[[0, 0]] - (test.x[[0, 0]] - mean) / deviation).abs() < 1e-12
        );
    }
}

#[test]
fn the_response_can_be_logged_or_permuted_and_the_columns_narrowed() {
    let folder = Folder::new();
    let plain = folder.draw(&format!("{TABLE}folds = 1\ngiven = ['site']"), 1);
    assert_eq!((plain.x.dim(), &plain.given, &plain.test), ((40, 4), &vec![2], &None));
    let keys = "folds = 1\ntarget = 'log(y)'\nnumeric_only = true\ndrop = ['gappy']";
    let logged = folder.draw(&format!("{TABLE}{keys}"), 1);
    assert_eq!((logged.x.ncols(), logged.y[5]), (1, plain.y[5].ln()));
    assert_eq!(folder.draw(&format!("{TABLE}folds = 1\nna = [0.5]"), 1).x[[0, 0]], 20.5);
    let [first, second] = [1, 2].map(|k| folder.draw(&format!("{TABLE}permute = true"), k));
    assert!(first.x == plain.x && first.y != plain.y && first.y != second.y);
    assert_eq!(sorted(ndarray::aview1(&first.y)), sorted(ndarray::aview1(&plain.y)));
}

#[test]
fn each_file_of_a_pattern_is_a_replicate_scored_against_its_own_columns() {
    let folder = Folder::new();
    for (name, header) in [("snp_1.csv", "N0,N1,M0P1,Class"), ("snp_2.csv", "M0P1,N0,N1,Class")] {
        let lines: String =
            (0..12).map(|k| format!("{},{},{},{}\n", k % 3, k % 2, k / 5, k / 6)).collect();
        std::fs::write(folder.0.path().join(name), format!("{header}\n{lines}")).unwrap();
    }
    for truth in ["relevant = ['M0P1']", "irrelevant = ['N*']"] {
        let results = folder
            .run(&format!("data = 'snp_*.csv'\n{truth}"), "{ id = 'scripted', select = [2] }");
        let (setting, method) = results.study().cells().next().unwrap();
        let row = results.summarize(setting, method, Metric::Exact);
        assert_eq!((row.mean, row.replicates, row.planned), (Some(0.5), 2, 2));
        assert_eq!(setting.definition.response, ResponseKind::Classes);
    }
}

#[test]
fn stacked_files_share_their_labels_and_a_test_file_is_one_replicate() {
    let folder = Folder::new();
    folder.save("first.csv", 0..30);
    folder.save("second.csv", 30..40);
    let whole = folder.draw(&format!("{TABLE}folds = 1"), 1);
    assert_eq!(folder.draw("data = ['first.csv', 'second.csv']\nfolds = 1", 1), whole);
    let keys = "data = 'first.csv'\ntest_data = 'second.csv'";
    assert_eq!(rows(&folder.draw(keys, 1).test.unwrap().x), (30..40).collect());
    assert_eq!(folder.study(keys, "{ id = 'sis' }").unwrap().fits(), 1);
}

#[test]
fn overlapping_splits_widen_the_errors_of_means_and_of_differences() {
    let methods =
        "{ id = 'scripted', name = 'a', select = [0, 3] }, { id = 'scripted', name = 'b' }";
    let results = Folder::new().run(&format!("{TABLE}decoys = 2\nnumeric_only = true"), methods);
    let study = results.study();
    let (setting, [a, b]) = (&study.settings[0], [0, 1].map(|k| &study.methods[k]));
    let errors = |method| {
        let records = results.records(setting, method);
        ndarray::Array1::from_iter(
            records.map(|(_, record)| record.test.as_ref().unwrap().mae.unwrap()),
        )
    };
    // Nadeau and Bengio: (1 / J + test rows / training rows) · s².
    let corrected =
        |values: ndarray::Array1<f64>| ((1.0 / 20.0 + 8.0 / 32.0) * values.var(1.0)).sqrt();
    let row = results.summarize(setting, a, Metric::TestMae);
    assert!((row.se.unwrap() - corrected(errors(a))).abs() < 1e-12 && row.refit == 20);
    let comparison = results.compare("b").unwrap();
    let difference =
        comparison.differences.iter().find(|one| one.metric == Metric::TestMae).unwrap();
    assert!((difference.se.unwrap() - corrected(errors(a) - errors(b))).abs() < 1e-12);

    let names: Vec<_> = results.metrics(setting, a).iter().map(Metric::to_string).collect();
    assert_eq!(names, ["fp", "size", "decoys", "test_mse", "test_mae", "stability"]);
    for metric in [Metric::FalsePositives, Metric::Decoys, Metric::Stability] {
        assert_eq!(results.summarize(setting, a, metric).mean, Some(1.0));
    }
}

#[test]
fn the_gate_does_not_take_many_splits_of_one_table_for_many_tables() {
    let folder = Folder::new();
    let study = folder.study(TABLE, "{ id = 'scripted' }").unwrap();
    let with_loss = |loss: f64| {
        let mut study = study.clone();
        study.replicates = 200;
        let mut results = Results::new(siri_runner::Manifest::new(study).unwrap());
        for number in 1..=200 {
            let mse = if loss == 0.0 { 5.0 } else { 5.0 + loss + (number % 2) as f64 * 2.0 - 1.0 };
            let record = serde_json::json!({"selected": [], "seconds": 0, "test": {"mse": mse}});
            results.insert("a", "scripted", number, serde_json::from_value(record).unwrap());
        }
        results
    };
    // A loss of 0.5 is 7 plain standard errors, and 1 corrected one.
    assert!(check(&with_loss(0.5), &with_loss(0.0)).unwrap().faults.is_empty());
    assert_eq!(check(&with_loss(3.0), &with_loss(0.0)).unwrap().faults.len(), 1);
}

#[test]
fn a_fault_names_its_key_and_an_edited_table_is_noticed() {
    let folder = Folder::new();
    for (keys, words) in [
        ("target = 'why'", "why"),
        ("target = 'log(group)'", "numbers above 0"),
        ("relevant = ['gapy']", "did you mean `gappy`"),
        ("folds = 41", "from 1 to 40"),
        ("test_n = 38", "leaves 2 of 40 rows"),
        ("folds = 5\ntest_n = 3", "exclude each other"),
        ("formula = 'x1'", "name it as `predictors`"),
        ("decoys = 1e12", "`p`"),
    ] {
        let error = folder.study(&format!("{TABLE}{keys}"), "{ id = 'sis' }").unwrap_err();
        assert!(error.to_string().contains(words), "{keys}: {error}");
    }
    let study = folder.study(TABLE, "{ id = 'sis' }").unwrap();
    let stored: Study = serde_json::from_value(serde_json::json!(study)).unwrap();
    assert_eq!(stored, study);
    folder.save("table.csv", 0..41);
    assert!(study.settings[0].generator().unwrap_err().to_string().contains("has changed"));
    assert_ne!(
        folder.study(TABLE, "{ id = 'sis' }").unwrap().settings[0].identity,
        study.settings[0].identity
    );
}

#[test]
fn a_bad_pattern_and_decoys_in_files_of_unequal_width_are_refused() {
    let folder = Folder::new();
    let error = folder.study("data = 'a***.csv'", "{ id = 'sis' }").unwrap_err();
    assert!(error.to_string().contains("not a valid pattern"), "{error}");

    let narrow = String::from_iter((0..40).map(|k| format!("{}.5,{}\n", k * k % 7, k % 11)));
    std::fs::write(folder.0.path().join("table2.csv"), format!("a,y\n{narrow}")).unwrap();
    let study =
        folder.study("data = 'table*.csv'\ndecoys = 2\ntest_n = 5", "{ id = 'sis' }").unwrap();
    let error = study.settings[0].generator().unwrap().draw(1, 2).unwrap_err();
    assert!(error.to_string().contains("`decoys` needs equal"), "{error}");
}

#[test]
fn selecting_a_covariate_does_not_change_the_refit() {
    let keys = format!("{TABLE}numeric_only = true\ngiven = ['row']");
    let [without, with] = ["[1]", "[0, 1]"].map(|select| {
        let results =
            Folder::new().run(&keys, &format!("{{ id = 'scripted', select = {select} }}"));
        let (setting, method) = results.study().cells().next().unwrap();
        results.summarize(setting, method, Metric::TestMse).mean.unwrap()
    });
    assert_eq!(without, with);
}
