//! One replicate of a real table: a split, with preprocessing learnt from its training rows alone.

use ndarray::{Array2, ShapeBuilder};
use rand::seq::SliceRandom;
use siri_core::{Folds, Response};
use siri_datagen::{Error, ResponseKind, Sample, Source, TestRows};
use siri_math::{seed, vector};

use super::keys::{DataFile, RealData, Split, Truth};
use super::table::Table;
use crate::error::KeyFault;

/// The fewest that a method takes.
const FEWEST_TRAINING_ROWS: usize = 6;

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

    /// The training rows and the test rows, each rising. Classes are shared out evenly.
    fn split(
        &self,
        table: &Table,
        y: &[f64],
        seed: u64,
        replicate: u64,
    ) -> Result<[Vec<usize>; 2], Error> {
        let (rows, classes) = (y.len(), table.kind == ResponseKind::Classes);
        let round = |number: u64| seed::derive(seed, &format!("splits {number}"));
        let mut is_held_out = vec![false; rows];
        match self.data.recipe.split {
            Split::None => {}
            Split::LastFile => is_held_out[table.last_file..].fill(true),
            Split::Folds(count) => {
                let strata = match classes {
                    true => crate::classes::numbered(y),
                    false => Response::Numeric(y.to_vec()),
                };
                let before = replicate.saturating_sub(1);
                let folds = Folds::random(&strata, count, round(before / count as u64));
                let folds = folds.map_err(|error| Error::Source(error.to_string()))?;
                return Ok(folds.split((before % count as u64) as usize).into());
            }
            Split::RandomRows(count) => {
                let mut order: Vec<usize> = (0..rows).collect();
                order.shuffle(&mut seed::stream(round(replicate), "rows"));
                if classes {
                    order.sort_by(|&a, &b| y[a].total_cmp(&y[b]));
                }
                (0..count)
                    .for_each(|k| is_held_out[order[(2 * k + 1) * rows / (2 * count)]] = true);
            }
        }
        Ok((0..rows).partition::<Vec<_>, _>(|&row| !is_held_out[row]).into())
    }
}

fn read(data: &RealData, place: usize) -> Result<Table, KeyFault> {
    let files = data.tables.get(place).map_or(&[][..], Vec::as_slice);
    files.iter().try_for_each(DataFile::check)?;
    let table = Table::read(files, &data.recipe)?;
    let rows = table.y.len();
    let (key, training) = match data.recipe.split {
        Split::Folds(count) if !(2..=rows).contains(&count) => {
            let problem = format!("`folds`: {count} is not valid: it must be from 1 to {rows}");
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
                other = read(&self.data, place as usize)
                    .map_err(|fault| Error::Source(fault.problem))?;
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
        let mut y = table.y.clone();
        if recipe.truth == Truth::Permuted {
            y.shuffle(&mut seed::stream(own_seed, "response"));
        }
        let rows = self.split(table, &y, seed, replicate)?;

        // Each decoy copies one of the candidates, which are taken evenly.
        let p = table.x.ncols();
        let candidates: Vec<usize> =
            (0..p).filter(|column| !table.given.contains(column)).collect();
        let copied =
            (0..recipe.decoys).filter_map(|k| candidates.get(k * candidates.len() / recipe.decoys));
        let sources: Vec<usize> = (0..p).chain(copied.copied()).collect();
        let mut x = rows.each_ref().map(|rows| Array2::zeros((rows.len(), sources.len()).f()));
        let (mut factors, mut rng) = (Vec::new(), seed::stream(own_seed, "decoys"));
        for (column, &source) in sources.iter().enumerate() {
            let mut parts: [Vec<f64>; 2] = rows
                .each_ref()
                .map(|rows| rows.iter().map(|&row| table.x[[row, source]]).collect());
            if table.factors.binary_search(&source).is_ok() {
                factors.push(column);
                keep_training_levels(&mut parts);
            } else {
                prepare_numbers(&mut parts, recipe.standardize);
            }
            for (x, mut values) in x.iter_mut().zip(parts) {
                if column >= p {
                    values.shuffle(&mut rng);
                }
                x.column_mut(column).assign(&ndarray::aview1(&values));
            }
        }
        let [x, test_x] = x;
        let [y, test_y] = rows.map(|rows| Vec::from_iter(rows.into_iter().map(|row| y[row])));
        let mut sample = Sample::new(x, y, seed::derive(own_seed, "methods"));
        sample.test = (!test_y.is_empty()).then(|| TestRows::new(test_x, test_y));
        (sample.relevant, sample.given) = (table.relevant.clone(), table.given.clone());
        sample.factors = factors;
        Ok(sample)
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
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let code = |level: f64| levels.binary_search_by(|other| other.total_cmp(&level)).ok();
    let commonest = siri_table::commonest(training.iter().copied()).and_then(code);
    for value in training.iter_mut().chain(test) {
        *value = code(*value).or(commonest).unwrap_or_default() as f64;
    }
}
