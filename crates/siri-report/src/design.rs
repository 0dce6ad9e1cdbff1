//! What a study draws: one row a scenario, with every value that its settings have.

use serde_json::Value;
use siri_runner::{Results, Setting, built_in_scenarios, show_value};

use crate::Table;
use crate::plot::place_of;
use crate::words::shorten;

const LONGEST_TEXT: usize = 600;
const VALUES_LISTED: usize = 8;
const SCENARIOS_LISTED: usize = 48;
/// These have columns of their own.
const SIZES: [&str; 3] = ["n", "p", "rho"];

/// A setting's keys as text, less those at the values that need no mention.
fn keys(setting: &Setting) -> Vec<(String, String)> {
    let definition = &setting.definition;
    let sizes = [definition.n.to_string(), definition.p.to_string(), definition.rho.to_string()];
    let mut all = Vec::from_iter(SIZES.map(String::from).into_iter().zip(sizes));
    if let Some(data) = &setting.data {
        all.extend(["formula", "data"].map(String::from).into_iter().zip(data.describe()));
        return all;
    }
    let usual = built_in_scenarios()[0].keys();
    for (key, value) in setting.keys() {
        let is_told = key == "formula" || setting.varied.contains_key(&key);
        match &value {
            _ if SIZES.contains(&&*key) || !is_told && usual.get(&key) == Some(&value) => {}
            Value::Object(table) => match table.get("path").and_then(Value::as_str) {
                Some(path) => {
                    all.push((key, path.rsplit(['/', '\\']).next().unwrap_or(path).into()))
                }
                None => all.extend(table.iter().map(|(inner, value)| {
                    let has_own_name = ["constants", "random", "columns"].contains(&&*key);
                    let name = if has_own_name { inner.clone() } else { format!("{key}.{inner}") };
                    (name, show_value(value))
                })),
            },
            _ => all.push((key, show_value(&value))),
        }
    }
    all
}

/// Each key of some settings, with its distinct values.
fn merged(settings: &[&Setting]) -> Vec<(String, String)> {
    let (mut names, mut values) = (Vec::new(), Vec::<Vec<String>>::new());
    for (key, value) in settings.iter().flat_map(|setting| keys(setting)) {
        let place = place_of(&mut names, key);
        values.resize(names.len(), Vec::new());
        place_of(&mut values[place], value);
    }
    let listed = |values: Vec<String>| {
        let numbers: Option<Vec<f64>> = values.iter().map(|value| value.parse().ok()).collect();
        match numbers.as_deref().and_then(|numbers| crate::plot::extremes(numbers.to_vec())) {
            Some((low, high)) if values.len() > VALUES_LISTED => format!("{low} to {high}"),
            Some(_) => values.join(", "),
            None => shorten(&values.join(" or "), LONGEST_TEXT),
        }
    };
    names.into_iter().zip(values.into_iter().map(listed)).collect()
}

pub fn table(results: &Results) -> Table {
    let study = results.study();
    let (mut names, mut scenarios) = (Vec::new(), Vec::<Vec<&Setting>>::new());
    for setting in &study.settings {
        let place = place_of(&mut names, &setting.scenario);
        scenarios.resize(names.len(), Vec::new());
        scenarios[place].push(setting);
    }
    let row = |settings: &Vec<&Setting>| {
        let mut keys = merged(settings);
        let mut take = |name: &str| {
            let place = keys.iter().position(|key| key.0 == name);
            place.map(|place| keys.remove(place).1).unwrap_or_default()
        };
        let mut row = vec![settings[0].scenario.clone(), take("formula")];
        row.extend(SIZES.map(take));
        row.push(
            Vec::from_iter(keys.iter().map(|(key, value)| format!("{key} = {value}"))).join("; "),
        );
        row
    };
    let rows = Vec::from_iter(scenarios.iter().take(SCENARIOS_LISTED).map(row));
    let mut table =
        Table::new("Design").left("Scenario").left("Response").left("n").left("p").left("ρ");
    if rows.iter().any(|row| row.last().is_some_and(|rest| !rest.is_empty())) {
        table = table.left("Other keys");
    }
    rows.into_iter().for_each(|row| table.row(row));
    table.label(&format!("{} design", shorten(&study.name, 30)));
    if scenarios.len() > SCENARIOS_LISTED {
        table
            .note(format!("Shown: the first {SCENARIOS_LISTED} of {} scenarios.", scenarios.len()));
    }
    table
}
