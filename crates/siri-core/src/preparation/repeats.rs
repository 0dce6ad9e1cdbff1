//! Rows that repeat more often than chance allows, which would pass for evidence.

use std::collections::HashMap;

use ndarray::ArrayView2;
use siri_math::distribution::chi_square_tail;
use siri_math::words::{count, option, thousands};

use crate::{Capabilities, Columns, Context, Data, Error, Fit, Method, Warning};

/// Correlated columns make equal pairs of rows commoner than independent ones do: by this factor, say.
const SLACK: f64 = 5.0;
/// Rounded measurements now and then give one equal pair, so it takes a chance this small.
const LEVEL: f64 = 1e-4;
/// A column is discrete if a row shares its value with this many others, which copies seldom do.
const ROWS_A_VALUE: f64 = 10.0;

/// A method that allows for rows which repeat in a way that chance cannot explain. Equal rows become
/// a group if it takes groups, and else it sees each once. [`Data::with_every_row`] turns this off.
pub struct OnDistinctRows<'a>(pub &'a dyn Method);

impl Method for OnDistinctRows<'_> {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        let capabilities = self.0.capabilities();
        let Some(groups) = (!capabilities.repeats).then(|| data.hidden_repeats()).flatten() else {
            return self.0.fit(data, context);
        };
        let firsts: Vec<usize> = (0..data.n()).filter(|&row| groups[row] == row).collect();
        let (fit, outcome) = if capabilities.groups {
            (self.0.fit(&data.with_groups(&groups)?, context), "equal rows were taken as a group")
        } else {
            let distinct = data.subset_rows(&firsts);
            (distinct.and_then(|own| self.0.fit(&own.data(), context)), "each was counted once")
        };
        let note = format!(
            "the data have {} but only {} distinct, more repeats than chance explains, so {outcome}; \
             if they are different subjects, pass {}",
            count(data.n(), "row"),
            thousands(firsts.len() as u64),
            option("keep_repeats")
        );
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

impl Data<'_> {
    /// The [`repeated_rows`], unless a mark has said how the rows are related.
    pub fn hidden_repeats(&self) -> Option<Vec<usize>> {
        let events = self.events().map(|events| events.iter().map(|&e| f64::from(e)).collect());
        let responses = Vec::from_iter([self.y().to_numbers()].into_iter().chain(events));
        self.may_hide_repeats().then(|| repeats(self.columns(), &responses)).flatten()
    }
}

/// For each row, the first that equals it in `x` and in the `responses`. None if no row repeats, or
/// chance explains the repeats, as it does with a few discrete columns.
pub fn repeated_rows(x: ArrayView2<f64>, responses: &[Vec<f64>]) -> Option<Vec<usize>> {
    repeats(x.into(), responses)
}

fn repeats(x: Columns, responses: &[Vec<f64>]) -> Option<Vec<usize>> {
    let (n, leading) = (x.nrows(), responses.len());
    let values =
        |j: usize| responses.get(j).cloned().unwrap_or_else(|| x.column(j - leading).to_vec());
    let columns = 0..leading + x.ncols();
    let hashes = |j: usize| values(j).into_iter().map(move |value| hash(j, value));

    // A row's hash is a sum over its cells. Most tables show in their first columns that no row
    // repeats, so that is checked each time the columns read have doubled.
    let mut rows = vec![0_u64; n];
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
    let all_pairs = (n * (n - 1) / 2) as f64;
    let copies = multiplicities(&rows);
    let (mut expected, mut has_neighbour) = (all_pairs, vec![false; n]);
    for j in columns.clone() {
        let agreement = equal_pairs(hashes(j)) / all_pairs;
        expected *= agreement;
        if agreement * n as f64 >= ROWS_A_VALUE {
            let others = rows.iter().zip(hashes(j)).map(|(sum, cell)| sum.wrapping_sub(cell));
            let alike = multiplicities(&others.collect::<Vec<_>>());
            (0..n).for_each(|row| has_neighbour[row] |= alike[row] > copies[row]);
        }
    }
    let repeated = || (0..n).filter(|&row| copies[row] > 1);
    // The Poisson tail, by its identity with χ².
    let chance = 1.0 - chi_square_tail(2.0 * SLACK * expected, 2.0 * equal);
    if chance > LEVEL
        || 2 * repeated().filter(|&row| has_neighbour[row]).count() >= repeated().count()
    {
        return None;
    }
    let mut first = HashMap::new();
    let mut firsts = Vec::from_iter((0..n).map(|row| *first.entry(rows[row]).or_insert(row)));
    // Unequal rows can share a hash.
    for values in columns.map(values) {
        let same = |a: usize, b: usize| hash(0, values[a]) == hash(0, values[b]);
        (0..n).for_each(|row| firsts[row] = if same(firsts[row], row) { firsts[row] } else { row });
    }
    Some(firsts)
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
