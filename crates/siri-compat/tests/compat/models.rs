//! Saved models of each kind, and what the release predicted with them.

use std::fs;

use siri_analysis::SavedModel;
use siri_table::{Options, Source, Values};

use crate::{csv_fixture, fixture};

const MODELS: [&str; 8] = [
    "indicator",
    "inverse-classes",
    "inverse-slices",
    "regression-products",
    "regression-splines",
    "softmax-classes",
    "softmax-slices",
    "transformed",
];

fn assert_close(found: f64, stored: &str, model: &str) {
    let stored: f64 = stored.parse().unwrap();
    assert!(
        (found - stored).abs() <= 1e-10 * (1.0 + stored.abs()),
        "{model}: {found}, not {stored}"
    );
}

#[test]
fn every_kind_of_saved_model_predicts_as_it_did() {
    for name in MODELS {
        let bytes = fs::read(fixture(&format!("models/{name}.json"))).unwrap();
        let model = SavedModel::from_json(&bytes).unwrap();
        assert_eq!(SavedModel::from_json(model.to_json().as_bytes()).unwrap(), model);
        let mut options = Options::default();
        model.prepare(&mut options, false);
        let table = siri_table::read(Source::path(&fixture("new.csv")), &options).unwrap();
        let found = model.predict(table.x.view()).unwrap();

        // Each row is a sample, its prediction, and the probability of each group.
        let (header, rows) = csv_fixture(&format!("models/{name}.csv"));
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
