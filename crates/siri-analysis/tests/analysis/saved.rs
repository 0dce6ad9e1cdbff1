//! Saved models.

use serde_json::{Value, json};
use siri_analysis::SavedModel;
use siri_core::Transform;
use siri_table::{Options, Source, Table, Values};

use crate::{analysis, simulate};

const VERSION_1: &str = include_str!("../fixtures/model_v1.json");

fn rings() -> String {
    let ring =
        |x: &[f64]| if x[1] * x[1] + x[3] * x[3] > 1.4 { "outer" } else { "inner" }.to_owned();
    simulate(300, f64::exp, ring)
}

fn read_for(model: &SavedModel, text: &str, with_response: bool) -> Table {
    let mut options = Options::default();
    model.prepare(&mut options, with_response);
    siri_table::read(Source::bytes("new", text.as_bytes()), &options).unwrap()
}

#[test]
fn a_model_survives_saving_and_applies_its_transform() {
    let mut found = analysis(&rings(), Transform::NormalScores);
    let model = found.model.clone().unwrap();
    assert_eq!(SavedModel::from_json(model.to_json().as_bytes()).unwrap(), model);
    let table = read_for(&model, "D,x,b\n1,?,1.1\n9,?,1\n1,?,0.1\n", false);
    let labels = vec!["inner".to_owned(), "outer".to_owned()];
    assert_eq!(
        model.predict(table.x.view()).unwrap().values,
        Values::Classes { labels, codes: vec![0, 1, 1] }
    );

    found.add_test(&read_for(&model, "b,d,y\n1,1,INNER\n9,1,inner\n9,1,other\n", true)).unwrap();
    assert_eq!(found.performance.unwrap().test_error, Some(2.0));
    assert!(found.warnings.last().unwrap().contains("`other`"));
}

/// The fixture was fitted to `dose` = 1, 2, 3 in class `low` and 5, 6, 7 in class `high`. Their
/// normal scores are symmetric about 0, which is the score of 4.
#[test]
fn version_1_still_predicts() {
    let model = SavedModel::from_json(VERSION_1.as_bytes()).unwrap();
    let predictions = model.predict(read_for(&model, "dose\n4\n2\n", false).x.view()).unwrap();
    assert_eq!(predictions.groups, ["high", "low"]);
    approx::assert_relative_eq!(predictions.probabilities[[0, 0]], 0.5, epsilon = 1e-9);
    assert!(predictions.probabilities[[1, 1]] > 0.95);
}

#[test]
fn other_files_are_named_for_what_they_are() {
    for (text, expected) in [
        ("a,b\n1,2\n", "not a saved model"),
        ("{\"selected\": []}", "not a saved model"),
        (&VERSION_1.replace("\"version\": 1", "\"version\": 4"), "version is 4"),
        (&VERSION_1.replace("\"high\",", ""), "damaged"),
        (&"[".repeat(100_000), "not a saved model"),
    ] {
        let message = SavedModel::from_json(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

fn pointers(value: &Value, here: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().zip(0..3).for_each(|(item, i)| pointers(item, format!("{here}/{i}"), all));
        }
        Value::Object(map) => {
            map.iter().for_each(|(key, v)| pointers(v, format!("{here}/{key}"), all))
        }
        _ => {}
    }
    all.push(here);
}

#[test]
fn a_damaged_model_is_refused_or_predicts_finite_numbers() {
    let numeric = simulate(300, |x| x, |x| (x[0] * x[1] + x[2]).to_string());
    for text in [VERSION_1.to_owned(), analysis(&numeric, Transform::None).model.unwrap().to_json()]
    {
        let sound: Value = serde_json::from_str(&text).unwrap();
        let mut places = Vec::new();
        pointers(&sound, String::new(), &mut places);
        let wrong = json!([null, 0, -1, 7, u64::MAX, 1e308, "x", [], [0], [0, 0], [[]], {}]);
        for (place, value) in
            places.iter().flat_map(|p| wrong.as_array().unwrap().iter().map(move |v| (p, v)))
        {
            let mut damaged = sound.clone();
            *damaged.pointer_mut(place).unwrap() = value.clone();
            let Ok(model) = SavedModel::from_json(damaged.to_string().as_bytes()) else { continue };
            if let Ok(found) = model.predict(ndarray::Array2::ones((2, 8)).view()) {
                assert!(found.probabilities.iter().all(|p| p.is_finite()), "{place} = {value}");
            }
        }
    }
}
