//! The statistics of a matrix under one slicing.

use ndarray::ArrayView2;
use siri_math::distribution::chi_square_tail;
use siri_math::order::top;
use siri_math::simd::Instructions;

use super::conditioning::Candidates;
use super::permutation::least_p_value;
use super::rare::{Rare, RareFinder};
use super::sweep::{Swept, sweep};
use super::{Pool, Sir};
use crate::data::{check_predictors, check_shape};
use crate::{Columns, Error, Slicing};

/// Computes SIRI's statistics for the columns of a matrix, in any form or memory order.
///
/// ```
/// use siri_core::{Response, Scanner, Slicing};
///
/// // The spread of the second column grows with the response.
/// let x = ndarray::Array2::from_shape_fn((100, 2), |(i, j)| (i as f64).sin() * (i as f64).powi(j as i32));
/// let slicing = Slicing::new(&Response::Numeric((0..100).map(f64::from).collect()), 5)?;
/// let statistics = Scanner::new(x.view(), &slicing)?.second_order(&[])?;
/// assert!(statistics[1] > 50.0 && statistics[0] < 1.0);
/// # Ok::<(), siri_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Scanner<'a> {
    pub(crate) x: Columns<'a>,
    pub(crate) slicing: &'a Slicing,
    pub(super) instructions: Instructions,
    pub(super) parallel: bool,
}

impl<'a> Scanner<'a> {
    /// Checks the shapes. Values are checked as they are read, which saves a pass.
    pub fn new<'x: 'a>(x: ArrayView2<'x, f64>, slicing: &'a Slicing) -> Result<Self, Error> {
        Self::of_columns(x.into(), slicing)
    }

    /// The same for predictors in any form.
    pub fn of_columns(x: Columns<'a>, slicing: &'a Slicing) -> Result<Self, Error> {
        check_shape(x, slicing.extent())?;
        Ok(Self { x, slicing, instructions: Instructions::detect(), parallel: false })
    }

    /// Whether to spread large passes over the current rayon pool. The results are the same.
    pub fn parallel(self, parallel: bool) -> Self {
        Self { parallel, ..self }
    }

    /// For comparing instruction sets within one run.
    #[doc(hidden)]
    pub fn with_instructions(self, instructions: Instructions) -> Self {
        Self { instructions, ..self }
    }

    /// n·D*(j | given) for every column j: n·log σ² − Σ n_h·log σ²_h, from the residual variances
    /// on `given` over all rows and in each slice. It is −∞ for a column that is constant or that
    /// `given` explains exactly. Its null law is near χ² with (H − 1)(|given| + 2) degrees of freedom.
    pub fn second_order(&self, given: &[usize]) -> Result<Vec<f64>, Error> {
        self.check_columns(given)?;
        let statistics = self.scan(&[given]).remove(0);
        if statistics.iter().any(|statistic| statistic.is_nan()) {
            check_predictors(self.x, self.parallel)?;
        }
        Ok(statistics)
    }

    /// The statistics that a screening ranks by: [`Self::second_order`], less what rare values add
    /// to it. A column in which one value fills most rows, or a whole slice, is scored with one
    /// variance for all slices, unless the places of its other values mark the slices beyond chance.
    pub fn screening(&self, given: &[usize]) -> Result<Vec<f64>, Error> {
        let mut statistics = self.second_order(given)?;
        self.discount_rare_values(&self.rare_columns(), given, &mut statistics);
        Ok(statistics)
    }

    /// The same for the `count` best columns, in less time. The others keep below those.
    pub fn screening_of_best(&self, given: &[usize], count: usize) -> Result<Vec<f64>, Error> {
        let mut statistics = self.second_order(given)?;
        // Discounting only lowers a statistic, so it stops once it has reached all of the best.
        let (mut is_examined, mut length) = (vec![false; statistics.len()], count);
        while top(&statistics, count).iter().any(|&column| !is_examined[column]) {
            let mut fresh = top(&statistics, length);
            fresh.retain(|&column| !std::mem::replace(&mut is_examined[column], true));
            let rare = self.rare_places(fresh.iter().copied());
            let rare = Vec::from_iter(rare.iter().map(|found| fresh[found.0]));
            self.discount_rare_values(&rare, given, &mut statistics);
            length = length.saturating_mul(2);
        }
        Ok(statistics)
    }

    /// The p-value of a column's statistic in [`Self::screening`]: the tail of χ², or the least
    /// that permuting the rows could give if that is larger.
    pub fn p_value(&self, column: usize, given: &[usize], statistic: f64) -> Result<f64, Error> {
        self.check_columns(&[column])?;
        let freedom = (self.slicing.count() - 1) * (given.len() + 2);
        let least = least_p_value(self.x.values(column).view(), self.slicing, !given.is_empty());
        Ok(chi_square_tail(statistic, freedom as f64).max(least))
    }

    /// Where in `columns` those with rare values stand.
    pub(crate) fn rare_places(&self, columns: impl Iterator<Item = usize>) -> Vec<(usize, Rare)> {
        let finder = RareFinder::new(self.slicing);
        let examine =
            |(place, column)| Some((place, finder.examine(self.x.values(column).view())?));
        columns.enumerate().filter_map(examine).collect()
    }

    /// Discounting only lowers a statistic, so it matters to a screening only if its leaders do.
    pub(crate) fn has_rare_values(&self, columns: &[usize]) -> bool {
        !self.rare_places(columns.iter().copied()).is_empty()
    }

    pub(crate) fn rare_columns(&self) -> Vec<usize> {
        self.rare_places(0..self.x.ncols()).into_iter().map(|found| found.0).collect()
    }

    /// Replaces the plain statistics of the columns that have `rare` values.
    pub(crate) fn discount_rare_values(
        &self,
        rare: &[usize],
        given: &[usize],
        statistics: &mut [f64],
    ) {
        if rare.is_empty() {
            return;
        }
        let pool = Pool::new(*self, [rare, given].concat(), given).minding_rare_values();
        let discounted = pool.second_order(&pool.places(given));
        pool.columns().iter().zip(discounted).for_each(|(&j, statistic)| statistics[j] = statistic);
    }

    /// n·D(j | given) for each candidate j: the gain in −n·Σ log(1 − λ_k) over the first
    /// `directions` profile R². It is −∞ as for [`Self::second_order`].
    pub fn first_order(
        &self,
        given: &[usize],
        directions: usize,
        candidates: &[usize],
    ) -> Result<Vec<f64>, Error> {
        Error::check_range("directions", directions, 1..=self.slicing.count() - 1)?;
        let columns = [given, candidates].concat();
        self.check_columns(&columns)?;
        let pool = Pool::new(*self, columns, given);
        let given = pool.places(given);
        let likelihood =
            |set: &[usize]| pool.first_order_likelihoods(set)[directions.min(set.len())];
        let (before, bounds) = (likelihood(&given), pool.first_order_bound(&given));
        let gain = |place: usize| match bounds[place] {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            _ => likelihood(&[&given[..], &[place]].concat()) - before,
        };
        Ok(pool.places(candidates).into_iter().map(gain).collect())
    }

    /// The SIR directions and profile R² of some columns.
    pub fn sir(&self, columns: &[usize]) -> Result<Sir, Error> {
        self.check_columns(columns)?;
        let pool = Pool::complete(*self, columns.iter().copied());
        Ok(pool.sir(&pool.places(columns), usize::MAX))
    }

    /// n·D* of every column given each of several sets, in one pass.
    pub(crate) fn scan(&self, sets: &[&[usize]]) -> Vec<Vec<f64>> {
        let members = Pool::complete(*self, sets.concat());
        let places: Vec<_> = sets.iter().map(|set| members.places(set)).collect();
        let factored: Vec<_> = places.iter().map(|set| members.conditioning(set)).collect();
        let blocks = sweep(self, Swept::All, members.columns(), |moments| {
            let scores = places.iter().zip(&factored).map(|(set, conditioning)| {
                let products = set.iter().map(|&place| &moments.products[place]).collect();
                let candidates =
                    Candidates { count: moments.columns, squares: &moments.squares, products };
                conditioning.second_order(&candidates, self.instructions)
            });
            scores.collect::<Vec<_>>()
        });
        let joined =
            |set: usize| blocks.iter().map(|block| &block[set][..]).collect::<Vec<_>>().concat();
        (0..sets.len()).map(joined).collect()
    }

    /// Checks that the columns exist and are finite.
    pub(crate) fn check_columns(&self, columns: &[usize]) -> Result<(), Error> {
        for &column in columns {
            Error::check_range("column", column, 0..=self.x.ncols() - 1)?;
            if !self.x.values(column).iter().all(|&value| crate::data::usable(value)) {
                check_predictors(self.x, self.parallel)?;
            }
        }
        Ok(())
    }
}
