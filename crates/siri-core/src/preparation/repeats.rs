//! Rows that repeat more often than chance allows, which would pass for evidence.

use std::collections::HashMap;

use siri_math::distribution::chi_square_tail;
use siri_math::words::{count, thousands};

use super::near_copies::NearCopies;
use crate::{Capabilities, Context, Data, Error, Fit, Method, Warning};

/// Correlated columns make equal pairs of rows commoner than independent ones do: by this factor, say.
const SLACK: f64 = 5.0;
/// Rounded measurements now and then give one equal pair, so it takes a chance this small.
const LEVEL: f64 = 1e-4;
/// A column is discrete if a row shares its value with this many others, which copies seldom do.
const ROWS_A_VALUE: f64 = 10.0;

/// Past this many rows, finding every near copy would take longer than a fit. Copies also inflate
/// the evidence too little there for a search to run away.
const MOST_THINNED_ROWS: usize = 5000;

/// A method that sees each row once, if the data repeat rows, exactly or nearly, in a way that
/// chance cannot explain. The repeats that a few discrete columns produce are kept.
pub struct OnDistinctRows<'a>(pub &'a dyn Method);

impl Method for OnDistinctRows<'_> {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        let repeats = if self.0.capabilities().repeats { None } else { thinned(data) };
        let Some((rows, note)) = repeats else { return self.0.fit(data, context) };
        let fit = match rows {
            Some(rows) => data.subset_rows(&rows).and_then(|own| self.0.fit(&own.data(), context)),
            None => self.0.fit(data, context),
        };
        let mut fit = fit.map_err(|error| match error {
            Error::TooFewRows { .. } => Error::Unsuitable(format!("{note}; then {error}")),
            other => other,
        })?;
        fit.warnings.insert(0, Warning::Other(note));
        Ok(fit)
    }

    fn capabilities(&self) -> Capabilities {
        self.0.capabilities().repeats(true)
    }

    fn minds_repeats(&self) -> bool {
        true
    }
}

/// The rows to fit, unless all are, and what to say about them. Nothing if no rows repeat.
fn thinned(data: &Data) -> Option<(Option<Vec<usize>>, String)> {
    let all = count(data.n(), "row");
    if let Some(rows) = distinct_rows(data) {
        let note = format!(
            "the data have {all} but only {} distinct, more repeats than chance explains, so each \
             was counted once",
            thousands(rows.len() as u64)
        );
        return Some((Some(rows), note));
    }
    let copies = NearCopies::find(data)?;
    let rows = (data.n() <= MOST_THINNED_ROWS).then(|| copies.first_rows());
    let outcome = match &rows {
        Some(rows) => format!("so {} were used, the first of each", thousands(rows.len() as u64)),
        None => "and will select too much".into(),
    };
    let note = format!(
        "about {:.0}% of the {all} have a near copy, as repeated measurements of one subject do; \
         the tests take rows to be independent, {outcome}; average the copies to use them well",
        100.0 * copies.share
    );
    Some((rows, note))
}

/// The first of each set of equal rows, unless chance explains the repeats.
fn distinct_rows(data: &Data) -> Option<Vec<usize>> {
    let (y, x) = (data.y().to_numbers(), data.x());
    let value = |row: usize, j: usize| if j == 0 { y[row] } else { x[[row, j - 1]] };
    let columns = 0..data.p() + 1;
    let hashes = |j: usize| (0..data.n()).map(move |row| hash(j, value(row, j)));

    // A row's hash is a sum over its cells. Most tables show in their first columns that no row
    // repeats, so that is checked each time the columns read have doubled.
    let mut rows = vec![0_u64; data.n()];
    for j in columns.clone() {
        rows.iter_mut().zip(hashes(j)).for_each(|(sum, cell)| *sum = sum.wrapping_add(cell));
        if (j + 1).is_power_of_two() && equal_pairs(rows.iter().copied()) == 0.0 {
            return None;
        }
    }
    let equal = equal_pairs(rows.iter().copied());
    if equal == 0.0 {
        return None;
    }

    // Chance explains the repeats if independent columns would give about as many. Dependent ones
    // give more, but then most repeated rows also have a neighbour: a row that differs from them
    // in just one discrete column.
    let all_pairs = (data.n() * (data.n() - 1) / 2) as f64;
    let copies = multiplicities(&rows);
    let (mut expected, mut has_neighbour) = (all_pairs, vec![false; data.n()]);
    for j in columns {
        let agreement = equal_pairs(hashes(j)) / all_pairs;
        expected *= agreement;
        if agreement * data.n() as f64 >= ROWS_A_VALUE {
            let others = rows.iter().zip(hashes(j)).map(|(sum, cell)| sum.wrapping_sub(cell));
            let alike = multiplicities(&others.collect::<Vec<_>>());
            (0..data.n()).for_each(|row| has_neighbour[row] |= alike[row] > copies[row]);
        }
    }
    let repeated = || (0..data.n()).filter(|&row| copies[row] > 1);
    // The Poisson tail, by its identity with χ².
    let chance = 1.0 - chi_square_tail(2.0 * SLACK * expected, 2.0 * equal);
    if chance > LEVEL
        || 2 * repeated().filter(|&row| has_neighbour[row]).count() >= repeated().count()
    {
        return None;
    }
    let mut first = HashMap::new();
    let is_first = |&row: &usize| {
        let earlier = *first.entry(rows[row]).or_insert(row);
        earlier == row || y[earlier] != y[row] || x.row(earlier) != x.row(row)
    };
    Some((0..data.n()).filter(is_first).collect())
}

/// SplitMix64's mixing of a value with its column. Adding zero makes −0 and 0 one value.
fn hash(column: usize, value: f64) -> u64 {
    let mix = |z: u64| {
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    };
    mix(mix((value + 0.0).to_bits()).wrapping_add(column as u64 + 1))
}

/// How often each row's hash occurs.
fn multiplicities(hashes: &[u64]) -> Vec<usize> {
    let mut counts = HashMap::new();
    hashes.iter().for_each(|hash| *counts.entry(hash).or_insert(0) += 1);
    hashes.iter().map(|hash| counts[hash]).collect()
}

fn equal_pairs(hashes: impl Iterator<Item = u64>) -> f64 {
    let mut hashes: Vec<u64> = hashes.collect();
    hashes.sort_unstable();
    hashes.chunk_by(|a, b| a == b).map(|tie| (tie.len() * (tie.len() - 1) / 2) as f64).sum()
}
