//! Saved models of each kind, and what the release predicted with them.

use std::fs;

use serde_json::Value;
use siri_analysis::SavedModel;
use siri_table::{Options, Source, Values};

use crate::{RELEASES, csv_fixture, fixture};

fn assert_close(found: f64, stored: &str, model: &str) {
    let stored: f64 = stored.parse().unwrap();
    assert!(
        (found - stored).abs() <= 1e-10 * (1.0 + stored.abs()),
        "{model}: {found}, not {stored}"
    );
}

#[test]
fn every_kind_of_saved_model_predicts_as_it_did() {
    let saved = |release| {
        let files = fs::read_dir(fixture(release, "models")).unwrap();
        let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
        names.filter_map(move |name| Some((release, name.strip_suffix(".json")?.to_owned())))
    };
    let models: Vec<_> = RELEASES.into_iter().flat_map(saved).collect();
    assert_eq!(models.len(), 12);
    for (release, name) in &models {
        let bytes = fs::read(fixture(release, &format!("models/{name}.json"))).unwrap();
        let model = SavedModel::from_json(&bytes).unwrap();
        assert_eq!(SavedModel::from_json(model.to_json().as_bytes()).unwrap(), model);
        let mut options = Options::default();
        model.prepare(&mut options, false);
        let table = siri_table::read(Source::path(&fixture(release, "new.csv")), &options).unwrap();
        let found = model.predict(table.x.view()).unwrap();

        // Each row is a sample, its prediction, and the probability of each group.
        let (header, rows) = csv_fixture(release, &format!("models/{name}.csv"));
        assert_eq!(found.probabilities.dim(), (rows.len(), header.len() - 2), "{name}");
        for (i, row) in rows.iter().enumerate() {
            match &found.values {
                Values::Numeric(values) => assert_close(values[i], &row[1], name),
                Values::Classes { labels, codes } => assert_eq!(labels[codes[i]], row[1], "{name}"),
            }
            for (&probability, stored) in found.probabilities.row(i).iter().zip(row.iter().skip(2))
            {
                assert_close(probability, stored, name);
            }
        }
    }
}

/// Whether every field that was stored is still there, with its value.
fn holds(now: &Value, stored: &Value) -> bool {
    match stored {
        Value::Object(fields) => fields.iter().all(|(key, value)| holds(&now[key], value)),
        _ => now == stored,
    }
}

#[test]
fn stored_fits_open_whole() {
    for text in fs::read_to_string(fixture("2903437", "fits.jsonl")).unwrap().lines() {
        let fit = siri::stored::from_json(text).unwrap();
        let stored: Value = serde_json::from_str(text).unwrap();
        assert!(holds(&serde_json::to_value(fit).unwrap(), &stored["fit"]), "{text}");
    }
}
