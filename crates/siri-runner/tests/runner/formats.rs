//! Each fixture is a folder as its format was released. It must open whole in every later release.

use std::fs;
use std::path::{Path, PathBuf};

use siri_runner::{Metric, Results, Study};

use crate::support::registry;

fn fixture(version: u64) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{version}"))
}

fn study(folder: &Path) -> Study {
    let files = ["study.toml", "siri-source/study.toml"].map(|name| folder.join(name));
    Study::read(files.iter().find(|file| file.exists()).unwrap(), &registry()).unwrap()
}

/// Every stored row, with the values of its stored columns. Later releases may add more of both.
fn assert_has_the_stored_summary(results: &Results, folder: &Path) {
    type Row = std::collections::HashMap<String, String>;
    let rows = |bytes: &[u8]| -> Vec<Row> {
        csv::Reader::from_reader(bytes).deserialize().map(Result::unwrap).collect()
    };
    let mut summary = Vec::new();
    siri_runner::write_csv(&results.summary(), &mut summary).unwrap();
    let now = rows(&summary);
    for stored in rows(&fs::read(folder.join("summary.csv")).unwrap()) {
        let is_it = |row: &Row| stored.iter().all(|(column, value)| row[column] == *value);
        assert!(now.iter().any(is_it), "{stored:?}");
    }
}

#[test]
fn a_folder_and_its_study_file_open_whole_in_each_format() {
    for (version, failures) in [(1, 2), (2, 1), (3, 0)] {
        let folder = fixture(version);
        let results = Results::load(&folder).unwrap();
        assert_eq!(results.manifest().format_version, version);
        assert_eq!((results.missing(), results.damaged_lines().len()), (0, 0));
        assert_eq!(results.failures().len(), failures);
        assert_has_the_stored_summary(&results, &folder);
        assert!(
            results
                .timing()
                .iter()
                .any(|row| row.metric == Metric::Seconds && row.mean > Some(0.0))
        );
        let study = study(&folder);
        assert_eq!(
            (&study.settings, study.fits()),
            (&results.study().settings, results.study().fits())
        );
        assert!(study.methods.iter().all(|method| results.provenance(method).is_some()));
    }
}

#[test]
fn format_2_keeps_attempts_warnings_and_what_a_function_loaded() {
    let results = Results::load(&fixture(2)).unwrap();
    let method = results.study().method("flaky").unwrap();
    let tries = results.first_tries(method);
    assert_eq!((tries.tried, tries.failed, tries.recovered, tries.failed_attempts), (3, 2, 1, 3));
    assert_eq!(results.warnings()[0].message, "UserWarning: a warning");
    assert!(results.provenance(method).unwrap().environment.packages.contains_key("numpy"));
    assert!(!results.is_repeatable(method));
}

#[test]
fn format_3_finds_its_own_scripts_and_a_returned_name_keeps_its_meaning() {
    let results = Results::load(&fixture(3)).unwrap();
    let mut study = results.study().clone();
    assert_eq!(study.relocate(&fixture(3)).unwrap(), [""; 0]);
    let method = study.method("mine").unwrap();
    assert!(method.command.as_ref().unwrap().folder.join("mine.py").exists());
    assert_eq!(results.summarize(&study.settings[0], method, results.metric("tp")).mean, Some(9.0));
    assert_eq!(results.claims().len(), 2);
}

#[test]
fn a_newer_format_asks_for_an_upgrade() {
    let manifest = fs::read_to_string(fixture(1).join("manifest.json")).unwrap();
    let newer = manifest.replace("\"format_version\": 1", "\"format_version\": 99");
    let refusal = Results::from_bytes(newer.as_bytes(), b"").unwrap_err();
    assert!(refusal.to_string().contains("upgrade siri"));
}

#[test]
#[cfg(unix)]
fn a_format_1_folder_resumes_with_its_programs_results_and_the_built_in_methods_redone() {
    use siri_runner::{Manifest, Plan, Resumption, Shard};

    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for name in ["manifest.json", "replicates.jsonl", "study.toml"] {
        fs::copy(fixture(1).join(name), folder.join(name)).unwrap();
    }
    let (before, mut study) = (Results::load(folder).unwrap(), study(folder));
    (study.replicates, study.published) = (4, true);
    let plan = Plan::new(study.clone(), &registry()).unwrap();
    let open = |resumption: &Resumption| {
        plan.open(folder, Manifest::new(study.clone()).unwrap(), resumption)
    };
    let mut resumption = Resumption::default();
    let refusal = open(&resumption).err().unwrap().to_string();
    assert!(
        refusal.contains("option `redo` 'siri-ae slices=3,siri-ae slices=5,nested'"),
        "{refusal}"
    );

    resumption.redo = vec!["siri-ae".into(), "nested".into()];
    plan.run(&mut open(&resumption).unwrap(), Shard::WHOLE, &|| ()).unwrap();
    let after = Results::load(folder).unwrap();
    assert_eq!((after.manifest().format_version, after.missing()), (3, 0));
    let (setting, program) = (study.setting("growth").unwrap(), study.method("program").unwrap());
    assert!(before.records(setting, program).eq(after.records(setting, program).take(3)));
    assert_eq!(after.provenance(program).unwrap().program, before.manifest().program);
}
