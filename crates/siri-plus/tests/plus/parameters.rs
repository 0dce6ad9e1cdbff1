//! Parameters as a study file gives them.

use serde_json::{Value, json};
use siri_core::Configurable;
use siri_plus::SiriPlus;

use crate::support::Case;

fn defaults() -> serde_json::Map<String, Value> {
    serde_json::from_value(json!(SiriPlus::default())).unwrap()
}

#[test]
fn every_parameter_is_described_and_no_other_is_accepted() {
    assert!(defaults().keys().eq(SiriPlus::parameters().iter().map(|parameter| parameter.0)));
    assert!(serde_json::from_value::<SiriPlus>(json!({ "level": 1 })).is_err());
}

#[test]
fn values_out_of_range_are_named() {
    for (name, value) in [
        ("false_selections", json!(0)),
        ("false_selections", json!(11)),
        ("fdr", json!(0.9)),
        ("max_size", json!(0)),
        ("look_ahead", json!(-1)),
        ("without_probes", json!("spread, sprad")),
    ] {
        let method: SiriPlus = serde_json::from_value(json!({ name: value })).unwrap();
        assert!(method.check().unwrap_err().to_string().contains(name));
    }
}

#[test]
fn a_retired_family_is_accepted_with_a_warning() {
    let method: SiriPlus = serde_json::from_value(json!({ "without_probes": "sides" })).unwrap();
    let fit = Case::new("x1 + 0.5 * eps", 100, 5).fit_with(&method);
    assert!(fit.warnings.iter().any(|own| format!("{own:?}").contains("`sides` is no longer")));
}

#[test]
fn a_plain_effect_is_found_with_any_switch_turned() {
    let case = Case::new("x1 + x2 + 0.5 * eps", 150, 30);
    for (name, value) in defaults().into_iter().filter(|parameter| parameter.1.is_boolean()) {
        let method: SiriPlus = serde_json::from_value(json!({ &name: value != true })).unwrap();
        assert_eq!(case.errors(&case.fit_with(&method)), (0, 0), "{name}");
    }
}
