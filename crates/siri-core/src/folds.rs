//! Random folds for cross-validation.

use rand::seq::SliceRandom;
use siri_math::{order, seed};

use crate::{Error, Response};

/// An assignment of rows to folds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folds {
    of_row: Vec<usize>,
    count: usize,
}

impl Folds {
    /// Folds of sizes as equal as possible, stratified for a categorical response. With fewer
    /// rows than `count`, each row is a fold.
    pub fn random(y: &Response, count: usize, seed: u64) -> Result<Self, Error> {
        Self::check_count(count)?;
        let mut rows: Vec<usize> = (0..y.rows()).collect();
        rows.shuffle(&mut seed::stream(seed, "folds"));
        if let Response::Classes(codes) = y {
            rows = order::best_first(&rows, |&row| -(codes[row] as f64));
        }
        let mut folds = Self::cyclic(rows.len(), count)?;
        for (place, &row) in rows.iter().enumerate() {
            folds.of_row[row] = place % folds.count;
        }
        Ok(folds)
    }

    /// Row i in fold i mod `count`.
    fn cyclic(rows: usize, count: usize) -> Result<Self, Error> {
        Self::check_count(count)?;
        let count = count.min(rows);
        Ok(Self { of_row: (0..rows).map(|row| row % count).collect(), count })
    }

    /// Checks a `folds` parameter.
    pub fn check_count(count: usize) -> Result<(), Error> {
        Error::check_range("folds", count, 2..=10_000)
    }

    /// The number of folds.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The fold of each row.
    pub fn of_row(&self) -> &[usize] {
        &self.of_row
    }

    /// The training rows and the held-out rows of one fold, each rising.
    pub fn split(&self, fold: usize) -> (Vec<usize>, Vec<usize>) {
        (0..self.of_row.len()).partition(|&row| self.of_row[row] != fold)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_fold_gets_its_share_of_each_class() {
        let codes: Vec<usize> = (0..100).map(|row| usize::from(row < 20)).collect();
        let folds = Folds::random(&Response::Classes(codes), 10, 3).unwrap();
        for fold in 0..10 {
            let (_, held_out) = folds.split(fold);
            assert_eq!(held_out.len(), 10);
            assert_eq!(held_out.iter().filter(|&&row| row < 20).count(), 2);
        }
    }
}
