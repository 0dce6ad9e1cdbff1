//! A study file, the data that it drew, and the results folder that it made.

use siri_datagen::Sample;
use siri_runner::{Plan, Registry, Replicate, Results, Setting, Study};

use crate::{RELEASES, csv_fixture, fixture};

fn study(release: &str) -> Study {
    Study::read(&fixture(release, "study.toml"), &Registry::built_in()).unwrap()
}

/// FNV-1a of x and y, row by row, a value at a time. Data that pass through the system's
/// mathematical library differ in their last bits, so they are hashed in single precision.
fn hash(sample: &Sample, precision: &str) -> String {
    let rows = sample.x.rows().into_iter().zip(&sample.y);
    let values = rows.flat_map(|(x, y)| x.into_iter().chain([y]));
    let bytes = values.flat_map(|&value| match precision {
        "double" => value.to_le_bytes(),
        _ => f64::from(value as f32).to_le_bytes(),
    });
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bytes.fold(0xcbf2_9ce4_8422_2325, mix))
}

#[test]
fn the_study_file_draws_the_same_data() {
    for release in RELEASES {
        let (study, (_, draws)) = (study(release), csv_fixture(release, "draws.csv"));
        assert_eq!(draws.len(), study.settings.len());
        for (setting, row) in study.settings.iter().zip(&draws) {
            let drawn = Replicate::draw(&setting.generator().unwrap(), study.seed, 2).unwrap();
            assert_eq!((&*setting.label, &*hash(&drawn.sample, &row[1])), (&row[0], &row[2]));
        }
    }
}

#[test]
fn the_study_file_means_what_its_results_folder_says() {
    for release in RELEASES {
        let (study, stored) =
            (study(release), Results::load(&fixture(release, "results")).unwrap());
        let meaning = |s: &Setting| (s.label.clone(), s.identity.clone(), s.relevant.clone());
        let settings = |study: &Study| study.settings.iter().map(meaning).collect::<Vec<_>>();
        assert_eq!(settings(&study), settings(stored.study()));
        let cells = |study: &Study| -> Vec<_> {
            study
                .cells()
                .map(|(s, m)| (s.label.clone(), m.label.clone(), study.planned(s, m)))
                .collect()
        };
        assert_eq!(cells(&study), cells(stored.study()));
    }
}

#[test]
fn the_results_folder_gives_every_cell_of_its_summary() {
    for release in RELEASES {
        let results = Results::load(&fixture(release, "results")).unwrap();
        assert_eq!((results.missing(), results.damaged_lines().len()), (0, 0));
        let mut written = Vec::new();
        siri_runner::write_csv(&results.summary(), &mut written).unwrap();
        let mut reader = csv::Reader::from_reader(written.as_slice());
        let names = reader.headers().unwrap().clone();
        let (header, stored) = csv_fixture(release, "results/summary.csv");
        // Columns and rows may have been added since.
        let place = |name| names.iter().position(|other| other == name).expect(name);
        let places: Vec<usize> = header.iter().map(place).collect();
        let released = |row: csv::StringRecord| places.iter().map(|&j| &row[j]).collect();
        let rows: Vec<csv::StringRecord> =
            reader.records().map(|row| released(row.unwrap())).collect();
        for row in stored {
            assert!(rows.contains(&row), "{row:?}");
        }
    }
}

/// The folder holds every method with every parameter spelled out.
#[test]
fn the_stored_methods_replay() {
    for release in RELEASES {
        let results = Results::load(&fixture(release, "results")).unwrap();
        let mut stored = results.study().clone();
        stored.settings.retain(|setting| setting.label.starts_with("methods"));
        let plan = Plan::new(stored, &Registry::built_in()).unwrap();
        assert!(plan.study().cells().count() >= 19);
        for (setting, method) in plan.study().cells() {
            let fit = plan.replay(&setting.label, &method.label, 1).unwrap().1.unwrap();
            // The other methods follow their papers; this one may improve.
            if !method.label.contains("siri-plus") {
                let record = results.record(setting, method, 1).unwrap();
                let from_one: Vec<usize> = fit.selected.iter().map(|j| j + 1).collect();
                assert_eq!(from_one, record.selected, "{}", method.label);
            }
        }
    }
}

#[test]
fn the_shipped_studies_keep_their_names() {
    let names = "paper plus plus-ablation plus-development plus-held-out plus-null plus-screening \
                 readings regression robustness slices table1 table2 table3 table4 table5 table6 \
                 table7 table8 benchmarks discoveries screening signal-to-noise plus-covariates \
                 plus-fdr plus-probes plus-stand-ins";
    for name in names.split(' ') {
        if !siri_scenarios::STUDIES_OF_DATA.iter().any(|study| study.0 == name) {
            Study::shipped(name, &Registry::built_in()).expect(name);
        }
    }
}
