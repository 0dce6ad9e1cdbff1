//! Cutting the rows into slices by their response.

use std::ops::Range;

use siri_math::order::ascending;

use crate::model::Groups;
use crate::{Error, Response, Warning};

/// The marginal second-order statistic needs this many rows in a slice.
const FEWEST_ROWS: usize = 3;
const ADVISED_ROWS: usize = 10;
const MAX_SLICES: usize = 200;

/// An assignment of rows to slices.
///
/// Equal responses share a slice. Classes, and numbers with few distinct values, have one slice
/// for each value.
#[derive(Clone, Debug, PartialEq)]
pub struct Slicing {
    /// `None` for a row that cross-validation holds out.
    of_row: Vec<Option<u16>>,
    sizes: Vec<usize>,
    bounds: Vec<(f64, f64)>,
    groups: Groups,
}

impl Slicing {
    /// Cuts a response into about `slices` groups of sizes as equal as its ties allow.
    pub fn new(y: &Response, slices: usize) -> Result<Self, Error> {
        SortedResponse::new(y, slices)?.slice_all()
    }

    /// Checks a `slices` parameter.
    pub(crate) fn check_count(slices: usize) -> Result<(), Error> {
        Error::check_range("slices", slices, 2..=MAX_SLICES)
    }

    /// H, the number of slices.
    pub fn count(&self) -> usize {
        self.sizes.len()
    }

    /// The rows in each slice.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// The least and the greatest response, or class code, in each slice.
    pub fn bounds(&self) -> &[(f64, f64)] {
        &self.bounds
    }

    /// The mean response or the class of each slice.
    pub fn groups(&self) -> &Groups {
        &self.groups
    }

    /// Each row with its slice, rows rising.
    pub fn members(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let slices = self.of_row.iter().enumerate();
        slices.filter_map(|(row, slice)| Some((row, usize::from((*slice)?))))
    }

    /// The slice of a new response, with cut points midway between slices. A class that was not
    /// seen has none.
    pub fn slice_of(&self, response: f64) -> Option<usize> {
        match self.groups {
            Groups::Classes { .. } => self.bounds.iter().position(|&(code, _)| code == response),
            Groups::Slices { .. } => {
                let below = |pair: &&[(f64, f64)]| 0.5 * (pair[0].1 + pair[1].0) < response;
                Some(self.bounds.windows(2).filter(below).count())
            }
        }
    }

    /// A warning, if some slice is too small to trust.
    pub fn warning(&self) -> Option<Warning> {
        (self.smallest() < ADVISED_ROWS).then(|| Warning::SmallSlice(self.smallest()))
    }

    /// The same slices over the first rows alone, if each keeps enough.
    pub(crate) fn head(&self, rows: usize) -> Option<Self> {
        let mut sizes = vec![0; self.count()];
        self.members()
            .take_while(|member| member.0 < rows)
            .for_each(|(_, slice)| sizes[slice] += 1);
        let head = Self {
            of_row: self.of_row.get(..rows)?.to_vec(),
            sizes,
            bounds: self.bounds.clone(),
            groups: self.groups.clone(),
        };
        (head.smallest() >= ADVISED_ROWS).then_some(head)
    }

    pub(crate) fn smallest(&self) -> usize {
        self.sizes.iter().copied().min().unwrap_or(0)
    }

    /// The rows that have a slice.
    pub(crate) fn rows(&self) -> usize {
        self.sizes.iter().sum()
    }

    /// The rows of the response, held-out ones included.
    pub(crate) fn extent(&self) -> usize {
        self.of_row.len()
    }
}

/// A response sorted once, so that each fold can slice its own rows cheaply.
pub(crate) struct SortedResponse {
    pub values: Vec<f64>,
    order: Vec<usize>,
    categorical: bool,
    slices: usize,
}

impl SortedResponse {
    pub fn new(y: &Response, slices: usize) -> Result<Self, Error> {
        Slicing::check_count(slices)?;
        y.check()?;
        let values = y.to_numbers();
        let order = ascending(&values);
        let categorical = matches!(y, Response::Classes(_));
        let distinct = order.chunk_by(|&a, &b| values[a] == values[b]).count();
        if categorical && (distinct > MAX_SLICES || distinct == values.len()) {
            return Err(Error::Unsuitable(format!(
                "the response has {distinct} classes in {} rows: there may be at most \
                 {MAX_SLICES}, and some must repeat; is it an identifier?",
                values.len()
            )));
        }
        Ok(Self { values, order, categorical, slices })
    }

    pub fn slice_all(&self) -> Result<Slicing, Error> {
        let slicing = self.slice(|_| true);
        if slicing.count() < 2 {
            return Err(Error::Unsuitable(format!(
                "the response is nearly constant: its ties leave no second slice of at least \
                 {FEWEST_ROWS} rows"
            )));
        }
        Ok(slicing)
    }

    /// Slices the kept rows, of which there is at least one. One slice may result.
    pub fn slice(&self, keep: impl Fn(usize) -> bool) -> Slicing {
        let mut rows = self.order.clone();
        rows.retain(|&row| keep(row));
        let sorted: Vec<f64> = rows.iter().map(|&row| self.values[row]).collect();
        let mut ties = Vec::with_capacity(sorted.len());
        ties.extend(sorted.chunk_by(|a, b| a == b).map(<[f64]>::len));
        let sizes = if self.categorical || ties.len() <= self.slices {
            ties
        } else {
            slice_sizes(&ties, self.slices.min(rows.len() / FEWEST_ROWS).max(1))
        };
        let mut of_row = vec![None; self.values.len()];
        let (mut bounds, mut means, mut start) = (Vec::new(), Vec::new(), 0);
        for (slice, &size) in (0..).zip(&sizes) {
            let end = start + size;
            rows[start..end].iter().for_each(|&row| of_row[row] = Some(slice));
            bounds.push((sorted[start], sorted[end - 1]));
            means.push(siri_math::vector::mean(&sorted[start..end]));
            start = end;
        }
        let groups = match self.categorical {
            true => Groups::Classes { codes: means.iter().map(|&code| code as usize).collect() },
            false => Groups::Slices { means },
        };
        Slicing { of_row, sizes, bounds, groups }
    }
}

/// Groups consecutive blocks of ties into at most `slices` slices.
fn slice_sizes(ties: &[usize], slices: usize) -> Vec<usize> {
    if ties.iter().all(|&size| size == 1) {
        return (0..slices).map(|slice| (ties.len() + slice) / slices).collect();
    }
    // A block larger than a slice stands alone, which makes the slices of the rest smaller.
    let mut even_size = f64::INFINITY;
    let (mut spare_rows, mut spare_slices) = (0, slices);
    for _ in 0..=slices {
        let alone = ties.iter().filter(|&&size| size as f64 > even_size).count();
        spare_rows = ties.iter().filter(|&&size| size as f64 <= even_size).sum();
        spare_slices = slices.saturating_sub(alone).max(1);
        let next = spare_rows as f64 / spare_slices as f64;
        if next >= even_size {
            break;
        }
        even_size = next;
    }
    let mut sizes = Vec::new();
    let (mut rows_before, mut slices_before) = (0, 0);
    let stands_alone = |size: usize| size as f64 > even_size;
    for run in ties.chunk_by(|&a, &b| !stands_alone(a) && !stands_alone(b)) {
        if stands_alone(run[0]) {
            sizes.push(run[0]);
            continue;
        }
        rows_before += run.iter().sum::<usize>();
        let due = (2 * rows_before * spare_slices + spare_rows) / (2 * spare_rows);
        let share = due.saturating_sub(slices_before).max(1);
        slices_before += share;
        spread_evenly(run, share, &mut sizes);
    }
    join_small_slices(&mut sizes, slices);
    sizes
}

/// Each slice ends at the block boundary nearest to an even share of the rows left.
fn spread_evenly(ties: &[usize], mut slices: usize, sizes: &mut Vec<usize>) {
    let mut rows: usize = ties.iter().sum();
    let mut size = 0;
    for &block in ties {
        if size > 0 && slices > 1 && (2 * size + block) * slices >= 2 * rows {
            sizes.push(size);
            (rows, slices, size) = (rows - size, slices - 1, 0);
        }
        size += block;
    }
    sizes.push(size);
}

fn join_small_slices(sizes: &mut Vec<usize>, most: usize) {
    let least = |sizes: &[usize], places: Range<usize>, step| {
        places.step_by(step).min_by_key(|&h| sizes[h])
    };
    while let Some(small) = least(sizes, 0..sizes.len(), 1) {
        if sizes.len() == 1 || (sizes[small] >= FEWEST_ROWS && sizes.len() <= most) {
            return;
        }
        let neighbours = if small == 0 { 1..2 } else { small - 1..sizes.len().min(small + 2) };
        let neighbour = least(sizes, neighbours, 2).unwrap_or(0);
        sizes[neighbour] += sizes[small];
        sizes.remove(small);
    }
}
