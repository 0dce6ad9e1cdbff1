//! One replicate of a real table: a split, with preprocessing learnt from its training rows alone.

use ndarray::{Array2, ShapeBuilder};
use siri_core::Response;
use siri_datagen::{Error, ResponseKind, Sample, Source, TestRows};
use siri_math::order::{by_group, sort_numbers};
use siri_math::{seed, vector};

use super::keys::{DataFile, RealData, Split, Truth};
use super::rows::{self, donors, pick};
use super::table::Table;
use crate::error::KeyFault;

/// The fewest that a method takes.
const FEWEST_TRAINING_ROWS: usize = 6;

/// What one replicate takes from a table.
#[derive(Clone, Debug)]
pub struct Draw {
    /// The training rows and the test rows.
    pub rows: [Vec<usize>; 2],
    /// The predictors. A table with true columns or covariates keeps all, in order.
    pub columns: Vec<usize>,
    /// The column that each decoy is a shuffled copy of.
    pub copied: Vec<usize>,
    /// The seed of those shuffles.
    pub decoy_seed: u64,
    /// The seed that the methods get.
    pub method_seed: u64,
}

#[derive(Debug)]
pub(super) struct Replicates {
    data: RealData,
    /// Any other table is read for its own replicate.
    pub first: Table,
}

impl Replicates {
    pub fn new(data: RealData) -> Result<Self, KeyFault> {
        Ok(Self { first: read(&data, 0)?, data })
    }

    /// Another file of a pattern. If it has the first's response, that is its response too,
    /// wherever it stands. Files without a header have no names to go by.
    fn later(&self, place: usize) -> Result<Table, KeyFault> {
        let (table, (predictors, response)) = (read(&self.data, place)?, &self.first.names);
        if !table.names.0.contains(response) || *response == format!("x{}", predictors.len() + 1) {
            return Ok(table);
        }
        let mut named = self.data.clone();
        named.recipe.target.get_or_insert_with(|| response.clone());
        read(&named, place)
    }
}

fn read(data: &RealData, place: usize) -> Result<Table, KeyFault> {
    let files = data.tables.get(place).map_or(&[][..], Vec::as_slice);
    files.iter().try_for_each(DataFile::check)?;
    let table = Table::read(files, &data.recipe)?;
    let rows = table.y.len();
    let groups = table.groups.as_deref().map_or(rows, |groups| by_group(groups).len());
    let (key, training) = match data.recipe.split {
        Split::Folds(count) if !(2..=groups).contains(&count) => {
            let problem = format!("`folds`: {count} is not valid: it must be from 1 to {groups}");
            return Err(KeyFault::new("folds", problem));
        }
        Split::Folds(count) => ("folds", rows - rows.div_ceil(count)),
        Split::RandomRows(count) => ("test_n", rows.saturating_sub(count)),
        Split::LastFile => ("data", table.last_file),
        Split::None => ("data", rows),
    };
    if training < FEWEST_TRAINING_ROWS {
        let problem = format!(
            "`{key}` leaves {training} of {rows} rows to train on, and a method needs {FEWEST_TRAINING_ROWS}"
        );
        return Err(KeyFault::new(key, problem));
    }
    Ok(table)
}

impl Source for Replicates {
    fn draw(&self, seed: u64, replicate: u64) -> Result<Sample, Error> {
        let (recipe, count) = (&self.data.recipe, self.data.tables.len() as u64);
        if replicate > self.data.most_replicates() {
            let files = siri_math::words::count(count, "replicate");
            return Err(Error::Source(format!("the data give only {files}")));
        }
        let other;
        let table = match replicate.saturating_sub(1) % count {
            0 => &self.first,
            place => {
                other = self.later(place as usize).map_err(|fault| Error::Source(fault.problem))?;
                &other
            }
        };
        if recipe.decoys > 0 && table.x.ncols() != self.first.x.ncols() {
            return Err(Error::Source(format!(
                "this replicate's file has {} predictors and the first has {}; `decoys` needs \
                 equal numbers, so give such files a scenario each",
                table.x.ncols(),
                self.first.x.ncols()
            )));
        }
        let own_seed = seed::derive(seed, &format!("replicate {replicate}"));
        let (mut y, mut events) = (table.y.clone(), table.events.clone());
        if recipe.truth == Truth::Permuted {
            let groups = table.groups.as_deref().map(by_group);
            let donors =
                donors(y.len(), groups.as_deref(), &mut seed::stream(own_seed, "response"));
            (y, events) = (pick(&y, &donors), events.map(|events| pick(&events, &donors)));
        }
        let strata = match &events {
            Some(events) => Response::Classes(events.iter().map(|&event| event.into()).collect()),
            None if table.kind == ResponseKind::Classes => crate::classes::numbered(&y),
            None => Response::Numeric(y.clone()),
        };
        let rows = rows::split(recipe.split, table, &strata, seed, replicate)?;

        // Each decoy copies one of the candidates, which are taken evenly.
        let columns = Vec::from_iter(0..table.x.ncols());
        let candidates = Vec::from_iter(columns.iter().filter(|it| !table.given.contains(it)));
        let copied = (0..recipe.decoys)
            .filter_map(|k| candidates.get(k * candidates.len() / recipe.decoys).map(|it| **it))
            .collect();
        let method_seed = seed::derive(own_seed, "methods");
        let draw = Draw { rows, columns, copied, decoy_seed: own_seed, method_seed };
        Ok(table.sample(&draw, &y, events.as_deref(), recipe.standardize))
    }
}

impl Table {
    /// The data of a draw, with this response for the table's rows.
    pub fn sample(
        &self,
        Draw { rows, columns, copied, decoy_seed, method_seed }: &Draw,
        y: &[f64],
        events: Option<&[bool]>,
        standardize: bool,
    ) -> Sample {
        let groups = rows.each_ref().map(|rows| Some(by_group(&pick(self.groups.as_ref()?, rows))));
        let width = columns.len() + copied.len();
        let mut x = rows.each_ref().map(|rows| Array2::zeros((rows.len(), width).f()));
        let (mut factors, mut rng) = (Vec::new(), seed::stream(*decoy_seed, "decoys"));
        for (column, &source) in columns.iter().chain(copied).enumerate() {
            let mut parts: [Vec<f64>; 2] =
                rows.each_ref().map(|rows| rows.iter().map(|&row| self.x[[row, source]]).collect());
            if self.factors.binary_search(&source).is_ok() {
                factors.push(column);
                keep_training_levels(&mut parts);
            } else {
                prepare_numbers(&mut parts, standardize);
            }
            for ((x, mut values), groups) in x.iter_mut().zip(parts).zip(&groups) {
                if column >= columns.len() {
                    values = pick(&values, &donors(values.len(), groups.as_deref(), &mut rng));
                }
                x.column_mut(column).assign(&ndarray::aview1(&values));
            }
        }
        let [x, test_x] = x;
        let [y, test_y] = rows.each_ref().map(|rows| pick(y, rows));
        let [events, test_events] = rows.each_ref().map(|rows| Some(pick(events?, rows)));
        let mut sample = Sample::new(x, y, *method_seed);
        sample.events = events;
        if !test_y.is_empty() {
            sample.test.insert(TestRows::new(test_x, test_y)).events = test_events;
        }
        for (code, members) in groups[0].iter().flatten().enumerate() {
            let codes = sample.groups.get_or_insert_with(|| vec![0; rows[0].len()]);
            members.iter().for_each(|&row| codes[row] = code);
        }
        (sample.relevant, sample.given) = (self.relevant.clone(), self.given.clone());
        sample.factors = factors;
        sample
    }
}

/// Fills each gap with the training median, and standardises by the training rows if asked.
fn prepare_numbers([training, test]: &mut [Vec<f64>; 2], standardize: bool) {
    if training.iter().chain(&*test).any(|value| value.is_nan()) {
        let median = siri_table::median(training.iter().copied()).unwrap_or_default();
        let gaps = training.iter_mut().chain(&mut *test).filter(|value| value.is_nan());
        gaps.for_each(|value| *value = median);
    }
    if standardize {
        vector::standardize_with(training, test);
    }
}

/// Numbers the levels that the training rows have. Any other becomes their commonest, as it does
/// for a saved model.
fn keep_training_levels([training, test]: &mut [Vec<f64>; 2]) {
    let mut levels = training.clone();
    sort_numbers(&mut levels);
    levels.dedup();
    let code = |level: f64| levels.binary_search_by(|other| other.total_cmp(&level)).ok();
    let commonest = siri_table::commonest(training.iter().copied()).and_then(code);
    for value in training.iter_mut().chain(test) {
        *value = code(*value).or(commonest).unwrap_or_default() as f64;
    }
}
