//! Random folds for cross-validation.

use rand::seq::SliceRandom;
use siri_math::{order, seed};

use super::{Data, Response};
use crate::Error;

/// An assignment of rows to folds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folds {
    of_row: Vec<usize>,
    count: usize,
}

impl Folds {
    /// Folds that suit the data: whole groups, blocks of a series, or else [`Self::random`] ones.
    /// Events are shared out like classes.
    pub fn of(data: &Data, count: usize, seed: u64) -> Result<Self, Error> {
        Self::of_rows(data, &Vec::from_iter(0..data.n()), count, seed)
    }

    /// The same, for a copy of the data whose rows are in the order of `rows`.
    pub fn of_rows(data: &Data, rows: &[usize], count: usize, seed: u64) -> Result<Self, Error> {
        let strata = match data.events() {
            Some(events) => Response::Classes(rows.iter().map(|&row| events[row].into()).collect()),
            None => data.y().subset(rows),
        };
        if let Some(groups) = data.groups() {
            let groups: Vec<usize> = rows.iter().map(|&row| groups[row]).collect();
            return Self::of_groups(&strata, &groups, count, seed);
        }
        let mut folds = Self::random(&strata, count, seed)?;
        if data.is_series() {
            let in_time = order::sorted(rows);
            let block =
                |row| in_time.partition_point(|other| other < row) * folds.count / rows.len();
            folds.of_row = rows.iter().map(block).collect();
        }
        Ok(folds)
    }

    /// Folds of whole groups, about equal in rows. A group is shared out with the class of its
    /// first row. With fewer groups than `count`, each is a fold.
    pub fn of_groups(
        y: &Response,
        groups: &[usize],
        count: usize,
        seed: u64,
    ) -> Result<Self, Error> {
        Self::check_count(count)?;
        Error::check_range("groups", groups.len(), y.rows()..=y.rows())?;
        let mut members = order::by_group(groups);
        members.shuffle(&mut seed::stream(seed, "folds"));
        let class =
            |rows: &[usize]| if let Response::Classes(codes) = y { codes[rows[0]] } else { 0 };
        members.sort_by_key(|rows| class(rows));
        let count = count.min(members.len());
        let (mut of_row, mut sizes) = (vec![0; groups.len()], vec![0; count]);
        for stratum in members.chunk_by(|a, b| class(a) == class(b)) {
            let before = sizes.clone();
            for rows in stratum {
                let emptiest = (0..count).min_by_key(|&k| (sizes[k] - before[k], sizes[k]));
                let fold = emptiest.unwrap_or(0);
                rows.iter().for_each(|&row| of_row[row] = fold);
                sizes[fold] += rows.len();
            }
        }
        Ok(Self { of_row, count })
    }

    /// Folds of sizes as equal as possible, stratified for a categorical response. With fewer
    /// rows than `count`, each row is a fold.
    pub fn random(y: &Response, count: usize, seed: u64) -> Result<Self, Error> {
        Self::check_count(count)?;
        let mut rows: Vec<usize> = (0..y.rows()).collect();
        rows.shuffle(&mut seed::stream(seed, "folds"));
        if let Response::Classes(codes) = y {
            rows = order::best_first(&rows, |&row| -(codes[row] as f64));
        }
        let (count, mut of_row) = (count.min(rows.len()), vec![0; rows.len()]);
        rows.iter().enumerate().for_each(|(place, &row)| of_row[row] = place % count);
        Ok(Self { of_row, count })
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
