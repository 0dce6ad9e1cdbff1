//! Real tables whose rows come in groups, repeat, or are censored.

use std::collections::{BTreeMap, BTreeSet};

use siri_datagen::Sample;
use siri_math::seed::derive;
use siri_runner::Study;

use crate::support::registry;

/// Replicates of a table of these lines, under these keys.
fn draws(header: &str, lines: impl Iterator<Item = String>, keys: &str) -> Vec<Sample> {
    let folder = tempfile::tempdir().unwrap();
    let text = format!("{header}\n{}\n", Vec::from_iter(lines).join("\n"));
    std::fs::write(folder.path().join("t.csv"), text).unwrap();
    let text = format!("[[scenario]]\nname = 't'\ndata = 't.csv'\n{keys}\n[[method]]\nid = 'sis'");
    let study = Study::parse(&text, &folder.path().join("s.toml"), &registry()).unwrap();
    let scenario = study.settings[0].generator().unwrap();
    (1..=10).map(|replicate| scenario.draw(1, replicate).unwrap()).collect()
}

fn noise(row: u64, name: &str) -> f64 {
    (derive(row, name) % 100_000) as f64 / 1000.0
}

fn distinct<'a>(values: impl IntoIterator<Item = &'a f64>) -> BTreeSet<u64> {
    values.into_iter().map(|value| value.to_bits()).collect()
}

#[test]
fn groups_stay_whole_in_folds_test_rows_decoys_and_permuted_responses() {
    // `birth` and the time are a patient's own, and the status follows from the time.
    let line = |row: u64| {
        let patient = derive(row, "patient") % 20;
        let (birth, time) = (noise(patient, "birth"), noise(patient, "time"));
        format!("p{patient},{birth},{},{},{time}", noise(row, "dose"), u8::from(time < 60.0))
    };
    for keys in ["folds = 5", "test_n = 30", "folds = 5\npermute = true"] {
        let keys = format!("groups = 'patient'\nevent = 'status'\ndecoys = 2\n{keys}");
        for sample in draws("patient,birth,dose,status,time", (0..100).map(line), &keys) {
            let (groups, test) = (sample.groups.unwrap(), sample.test.unwrap());
            assert!(distinct(sample.x.column(0)).is_disjoint(&distinct(test.x.column(0))));
            assert_ne!(sample.x.column(2), sample.x.column(0));
            let mut seen = BTreeMap::new();
            for (row, group) in groups.into_iter().enumerate() {
                let own = [sample.x[[row, 0]], sample.x[[row, 2]], sample.y[row]];
                assert_eq!(*seen.entry(group).or_insert(own), own, "{keys}");
            }
            for (y, events) in [(sample.y, sample.events), (test.y, test.events)] {
                assert_eq!(events.unwrap(), Vec::from_iter(y.iter().map(|&time| time < 60.0)));
            }
        }
    }
}

#[test]
fn equal_rows_share_a_fold() {
    let line =
        |row: u64| ["a", "b", "c", "y"].map(|name| noise(row % 30, name).to_string()).join(",");
    for sample in draws("a,b,c,y", (0..60).map(line), "") {
        assert!(distinct(&sample.y).is_disjoint(&distinct(&sample.test.unwrap().y)));
    }
    assert_eq!(draws("a,b,c,y", (0..30).map(line), "")[0].groups, None);
}

#[test]
fn a_simulated_scenario_is_written_with_its_groups_and_events() {
    let text = "[[scenario]]\nname = 's'\nformula = '2'\nn = 6\np = 1\ncolumns = { x1 = '7' }\n\
                groups = { size = 4, icc = 0.5 }\ncensoring = '1.5'\n[[method]]\nid = 'sis'";
    let scenario = crate::support::parse(text).unwrap().settings[0].generator().unwrap();
    let (sample, mut written) = (scenario.draw(1, 1).unwrap(), Vec::new());
    let (groups, events) = (sample.groups.as_deref(), sample.events.as_deref());
    siri_runner::write_rows(sample.x.view(), &sample.y, groups, events, &mut written).unwrap();
    let rows = "7.0,1,0,1.5\n".repeat(4) + &"7.0,2,0,1.5\n".repeat(2);
    assert_eq!(String::from_utf8(written).unwrap(), format!("x1,group,event,y\n{rows}"));
}
