//! A table laid out by keys: some down the rows, and the rest nested across the columns.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use siri_runner::{Direction, Error, Metric, Results, Study, SummaryRow, show_value};

use crate::Table;
use crate::grid::ours;
use crate::metrics::heading;
use crate::plot::place_of;
use crate::table::Cell;

#[derive(Clone, PartialEq)]
enum Key {
    Scenario,
    OfScenario(String),
    Method,
    OfMethod(String),
    Metric,
}

/// The keys of the rows and of the columns, outermost first.
#[derive(Clone)]
pub struct Arrangement([Vec<Key>; 2]);

impl Key {
    fn name(&self) -> &str {
        match self {
            Self::Scenario => "scenario",
            Self::Method => "method",
            Self::Metric => "metric",
            Self::OfScenario(key) | Self::OfMethod(key) => key,
        }
    }

    fn heading(&self) -> &str {
        match self {
            Self::Scenario => "Scenario",
            Self::Method => "Method",
            Self::Metric => "Metric",
            Self::OfScenario(key) if key == "rho" => "ρ",
            _ => self.name(),
        }
    }

    /// Empty for a cell that does not have the key.
    fn value(&self, row: &SummaryRow) -> String {
        let value = match self {
            Self::Scenario => return row.setting.scenario.clone(),
            Self::Method => return row.method.name.clone(),
            Self::Metric => return heading(row.metric),
            Self::OfScenario(key) => row.setting.value(key),
            Self::OfMethod(key) => row.method.varied.get(key).cloned(),
        };
        value.as_ref().map(show_value).unwrap_or_default()
    }

    fn title(&self, value: &str) -> String {
        match self {
            Self::OfScenario(_) | Self::OfMethod(_) if !value.is_empty() => {
                format!("{} = {value}", self.heading())
            }
            _ => value.into(),
        }
    }
}

/// The keys that tell a study's cells apart, each section's name before its varied keys.
fn keys_of(study: &Study) -> Vec<Key> {
    let of_settings = study.settings.iter().flat_map(|setting| setting.varied.keys().cloned());
    let of_methods = study.methods.iter().flat_map(|method| method.varied.keys().cloned());
    let all = ([Key::Scenario].into_iter().chain(of_settings.map(Key::OfScenario)))
        .chain([Key::Method].into_iter().chain(of_methods.map(Key::OfMethod)));
    let mut keys = Vec::new();
    all.chain([Key::Metric]).for_each(|key| _ = place_of(&mut keys, key));
    keys
}

impl Arrangement {
    pub fn new(study: &Study, rows: &[String], columns: &[String]) -> Result<Self, Error> {
        let mut known = keys_of(study);
        for size in ["n", "p", "rho"] {
            place_of(&mut known, Key::OfScenario(size.into()));
        }
        let mut sides = [Vec::new(), Vec::new()];
        for (side, name) in
            (rows.iter().map(|name| (0, name))).chain(columns.iter().map(|name| (1, name)))
        {
            let name = if name.trim() == "setting" { "scenario" } else { name.trim() };
            let Some(key) = known.iter().find(|key| key.name() == name) else {
                let names = known.iter().map(Key::name);
                return Err(Error::Request(siri_math::names::unknown("key", name, names)));
            };
            if sides.iter().flatten().any(|used| used == key) {
                return Err(Error::Request(format!("`{name}` is named twice; keep one")));
            }
            sides[side].push(key.clone());
        }
        Ok(Self(sides))
    }

    pub fn has_metric(&self) -> bool {
        self.0.iter().flatten().any(|key| *key == Key::Metric)
    }

    /// Adds each key that is needed to tell the cells apart. A varied key follows its section's
    /// name, and the metric is the innermost column. The rest go to a side that was given no key,
    /// or else before the rows.
    fn completed(&self, study: &Study, cells: &[SummaryRow]) -> [Vec<Key>; 2] {
        let (mut sides, mut leading) = (self.0.clone(), 0);
        let spare = usize::from(sides[1].is_empty());
        for key in keys_of(study) {
            let mut seen = HashMap::new();
            let is_needed = cells.iter().any(|cell| {
                let is_kin = |other: &&Key| match key {
                    Key::Scenario | Key::OfScenario(_) => {
                        matches!(other, Key::Scenario | Key::OfScenario(_))
                    }
                    Key::Method | Key::OfMethod(_) => {
                        matches!(other, Key::Method | Key::OfMethod(_))
                    }
                    Key::Metric => **other == Key::Metric,
                };
                let told =
                    Vec::from_iter(sides.iter().flatten().filter(is_kin).map(|it| it.value(cell)));
                *seen.entry(told).or_insert_with(|| key.value(cell)) != key.value(cell)
            });
            let parent = match key {
                Key::OfScenario(_) => Some(Key::Scenario),
                Key::OfMethod(_) => Some(Key::Method),
                _ => None,
            };
            let named = parent.and_then(|it| self.0.iter().position(|side| side.contains(&it)));
            match named {
                _ if !is_needed => {}
                Some(side) => sides[side].push(key),
                None if key == Key::Metric => sides[1].push(key),
                None => {
                    sides[spare].insert(leading, key);
                    leading += 1;
                }
            }
        }
        sides
    }

    /// `frame` has the title and the notes. With `is_exact`, a cell is its mean with every digit.
    pub fn table(
        &self,
        results: &Results,
        cells: &[SummaryRow],
        frame: Table,
        is_exact: bool,
    ) -> Table {
        let sides = self.completed(results.study(), cells);
        let mut values = sides.clone().map(|keys| vec![Vec::new(); keys.len()]);
        let mut placed = BTreeMap::new();
        for cell in cells {
            let [row, column] = [0, 1].map(|side| {
                let each = sides[side].iter().zip(&mut values[side]);
                Vec::from_iter(each.map(|(key, known)| place_of(known, key.value(cell))))
            });
            placed.insert((row, column), cell);
        }
        let rows = BTreeSet::from_iter(placed.keys().map(|place| place.0.clone()));
        let columns =
            Vec::from_iter(BTreeSet::from_iter(placed.keys().map(|place| place.1.clone())));

        let mut table = sides[0].iter().fold(frame, |table, key| table.left(key.heading()));
        table = table.repeat_columns();
        let titles = |column: &Vec<usize>| {
            let each = column.iter().zip(&sides[1]).zip(&values[1]);
            let mut titles =
                Vec::from_iter(each.map(|((&place, key), values)| key.title(&values[place])));
            // A column that lacks a key has its own title lowest.
            titles.sort_by_key(|title| !title.is_empty());
            titles
        };
        let outer = sides[1].len().saturating_sub(1);
        for group in columns.chunk_by(|a, b| outer > 0 && a[..outer] == b[..outer]) {
            let headings = group.iter().map(|column| titles(column).pop().unwrap_or("Mean".into()));
            table = table.nested(&titles(&group[0])[..outer], headings);
        }
        let (mut best, mut above) = (HashMap::new(), None::<Vec<usize>>);
        for row in rows {
            let same =
                above.iter().flatten().zip(&row).take_while(|(a, b)| a == b && !is_exact).count();
            let name = |(key, &place): (usize, &usize)| {
                Cell::from(if key < same { "" } else { &values[0][key][place] })
            };
            let mut line = Vec::from_iter(row.iter().enumerate().map(name));
            for column in &columns {
                line.push(match placed.get(&(row.clone(), column.clone())) {
                    None => Cell::default(),
                    Some(cell) if is_exact => {
                        cell.mean.map(|mean| mean.to_string()).unwrap_or_default().into()
                    }
                    Some(&cell) => {
                        let has_best = cell.metric.direction() != Direction::Neither
                            && cell.metric != Metric::Seconds;
                        let contenders = (best.entry((&cell.setting.label, cell.metric)))
                            .or_insert_with(|| results.contenders(cell.setting, cell.metric));
                        let is_best = has_best && contenders.contains(&cell.method);
                        let mut unjudged = cell.clone();
                        unjudged.verdict = None;
                        Cell { is_best, ..ours(&unjudged) }
                    }
                });
            }
            if above.is_some() && same == 0 && row.len() > 1 {
                table.gap();
            }
            table.main_row(line);
            above = Some(row);
        }
        table.mark_best(
            "the best method in its setting, and any that cannot be told from it at 95%.",
        );
        table
    }
}
