//! The errors of the prediction model on the rows that one fold holds out.

use pulp::{Simd, WithSimd};
use siri_math::elementary;
use siri_math::simd::Instructions;

use crate::model::{BATCH, Batch, Groups, Inverse};
use crate::search::{Selection, sorted};
use crate::statistics::Pool;
use crate::{Criterion, Scanner, Sets, TunedSiri};

/// The distinct models among some cells. Cells that differ only in order of entry share one, so
/// their errors tie exactly.
pub struct Models {
    distinct: Vec<Sets>,
    of_cell: Vec<usize>,
}

impl Models {
    pub fn new<'a>(cells: impl Iterator<Item = &'a Selection>) -> Self {
        let mut distinct: Vec<Sets> = Vec::new();
        let place = |Selection { sets, .. }: &Selection| {
            let directions = sets.directions.min(sets.first_order.len());
            let sets = Sets::new(sorted(&sets.first_order), sorted(&sets.second_order), directions);
            distinct.iter().position(|known| *known == sets).unwrap_or_else(|| {
                distinct.push(sets);
                distinct.len() - 1
            })
        };
        let of_cell = cells.map(place).collect();
        Self { distinct, of_cell }
    }
}

pub struct HeldOut<'a> {
    /// Sliced on the training rows.
    pub scanner: Scanner<'a>,
    pub rows: Vec<usize>,
    /// Of all rows.
    pub response: &'a [f64],
    pub method: &'a TunedSiri,
}

impl HeldOut<'_> {
    /// Each cell's error, summed over the rows.
    pub fn errors(&self, models: &Models) -> Vec<f64> {
        let pool = Pool::complete(self.scanner, models.distinct.iter().flat_map(Sets::columns));
        let slices: Vec<_> = self
            .rows
            .iter()
            .map(|&row| self.scanner.slicing.slice_of(self.response[row]))
            .collect();
        let error = |sets| {
            Instructions::detect().dispatch(Scoring {
                fold: self,
                model: &Inverse::fit(&pool, sets),
                slices: &slices,
            })
        };
        let errors: Vec<f64> = models.distinct.iter().map(error).collect();
        models.of_cell.iter().map(|&model| errors[model]).collect()
    }
}

/// One model's error on one fold.
struct Scoring<'s, 'a> {
    fold: &'s HeldOut<'a>,
    model: &'s Inverse,
    /// The true slice of each held-out row.
    slices: &'s [Option<usize>],
}

impl WithSimd for Scoring<'_, '_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let HeldOut { scanner, rows, response, method } = self.fold;
        let mut error = 0.0;
        self.model.log_weights(
            simd,
            scanner.x.to_dense(),
            rows,
            #[inline(always)]
            |first, weights| {
                let (likeliest, largest) = maxima(weights);
                error += match (method.criterion, scanner.slicing.groups()) {
                    (Criterion::Ae, Groups::Slices { means }) => {
                        let predicted = sharpened_means(weights, &largest, means, method.ae_power);
                        let rows = rows[first..].iter().zip(predicted);
                        rows.map(|(&row, predicted)| (response[row] - predicted).abs()).sum()
                    }
                    _ => {
                        let rows = self.slices[first..].iter().zip(likeliest);
                        rows.filter(|&(&slice, guess)| slice != Some(guess)).count() as f64
                    }
                };
            },
        );
        error
    }
}

/// Each row's likeliest slice, and its log weight.
#[inline(always)]
fn maxima(weights: &[Batch]) -> ([usize; BATCH], Batch) {
    let (mut likeliest, mut largest) = ([0; BATCH], [f64::NEG_INFINITY; BATCH]);
    for (h, weights) in weights.iter().enumerate() {
        for i in 0..BATCH {
            let better = weights[i] > largest[i];
            likeliest[i] = if better { h } else { likeliest[i] };
            largest[i] = if better { weights[i] } else { largest[i] };
        }
    }
    (likeliest, largest)
}

/// Σ probability · mean, with the probabilities raised to `power` and normalised again.
#[inline(always)]
fn sharpened_means(weights: &[Batch], largest: &Batch, means: &[f64], power: f64) -> Batch {
    let (mut sums, mut totals) = ([0.0; BATCH], [0.0; BATCH]);
    for (weights, mean) in weights.iter().zip(means) {
        for i in 0..BATCH {
            let weight = elementary::exp(power * (weights[i] - largest[i]));
            sums[i] += weight * mean;
            totals[i] += weight;
        }
    }
    (0..BATCH).for_each(|i| sums[i] /= totals[i]);
    sums
}
