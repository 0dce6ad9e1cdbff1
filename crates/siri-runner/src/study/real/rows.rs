//! Splitting and shuffling the rows of a real table, with any groups kept whole.

use rand::seq::SliceRandom;
use siri_core::{Folds, Response};
use siri_datagen::Error;
use siri_math::order::{Arrange, by_group};
use siri_math::seed::{self, Generator};

use super::keys::Split;
use super::table::Table;

/// The training rows and the test rows, each rising. The classes of `strata` are shared out evenly.
pub(super) fn split(
    split: Split,
    table: &Table,
    strata: &Response,
    seed: u64,
    replicate: u64,
) -> Result<[Vec<usize>; 2], Error> {
    let rows = strata.rows();
    let round = |number: u64| seed::derive(seed, &format!("splits {number}"));
    let mut is_held_out = vec![false; rows];
    match split {
        Split::None => {}
        Split::LastFile => is_held_out[table.last_file..].fill(true),
        Split::Folds(count) => {
            let before = replicate.saturating_sub(1);
            let seed = round(before / count as u64);
            let folds = match &table.groups {
                Some(groups) => Folds::of_groups(strata, groups, count, seed),
                None => Folds::random(strata, count, seed),
            };
            let folds = folds.map_err(|error| Error::Source(error.to_string()))?;
            return Ok(folds.split((before % count as u64) as usize).into());
        }
        Split::RandomRows(count) => {
            let mut units = by_group(&table.groups.clone().unwrap_or_else(|| (0..rows).collect()));
            units.shuffle(&mut seed::stream(round(replicate), "rows"));
            if let Response::Classes(codes) = strata {
                units.arrange_by_key(|unit| codes[unit[0]]);
            }
            // So many groups hold about `count` rows.
            let count = (count * units.len() / rows).max(1);
            let held_out = (0..count).flat_map(|k| &units[(2 * k + 1) * units.len() / (2 * count)]);
            held_out.for_each(|&row| is_held_out[row] = true);
        }
    }
    Ok((0..rows).partition::<Vec<_>, _>(|&row| !is_held_out[row]).into())
}

/// The row that each of so many takes its value from in a shuffle. With `groups`, each group takes
/// the values of a random one, stretched or thinned to its own size.
pub(super) fn donors(
    rows: usize,
    groups: Option<&[Vec<usize>]>,
    rng: &mut Generator,
) -> Vec<usize> {
    let mut donors: Vec<usize> = (0..rows).collect();
    let Some(groups) = groups else {
        donors.shuffle(rng);
        return donors;
    };
    let mut others: Vec<&Vec<usize>> = groups.iter().collect();
    others.shuffle(rng);
    for (own, other) in groups.iter().zip(others) {
        own.iter()
            .enumerate()
            .for_each(|(k, &row)| donors[row] = other[k * other.len() / own.len()]);
    }
    donors
}

/// The values of these rows.
pub(super) fn pick<T: Copy>(values: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map(|&row| values[row]).collect()
}
