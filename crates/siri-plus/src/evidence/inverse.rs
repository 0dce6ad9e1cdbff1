//! Probes from SIRI's own model: a Gaussian law for the selected variables within each slice.

use std::ops::Range;

use siri_math::cholesky;

use crate::numeric::vector::{add_scaled, combine, dot, dots, exp, map, product, update, zip};

/// Added to each variance within a slice, so that no slice's law is singular.
const SLICE_RIDGE: f64 = 0.02;
/// The slices' laws are worked out for so many rows at a time, which stay in the cache.
const CACHED_ROWS: usize = 1024;
/// The pooled covariance counts as this many rows of a slice for each variable.
const POOLED_ROWS_PER_VARIABLE: f64 = 2.0;

/// For each variable, the slope along it of ln P(a row's own slice | the variables). This is the
/// score for a candidate that acts as that variable does, whatever the link.
///
/// `slices` holds the 0/1 indicator of each slice.
pub fn slopes(scores: &[&[f32]], slices: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let (d, n) = (scores.len(), slices[0].len());
    let mut laws: Vec<Law> = slices.iter().map(|slice| Law::new(scores, slice)).collect();
    let mut pooled = vec![0.0; d * d];
    for law in &laws {
        siri_math::vector::add_scaled(&mut pooled, 1.0 / n as f64, &law.scatter);
    }
    laws.iter_mut().for_each(|law| law.invert(&pooled));

    let mut probes = vec![vec![0.0; n]; d];
    for rows in blocks(n) {
        let (mut weights, slopes): (Vec<_>, Vec<_>) =
            laws.iter().map(|law| law.at_rows(scores, &rows)).unzip();
        let mut largest = weights[0].clone();
        weights.iter().for_each(|weight| update(&mut largest, weight, f32::max));
        for weight in &mut weights {
            update(weight, &largest, |w, largest| exp(w - largest));
        }
        let total = combine(&weights, &vec![1.0; slices.len()], rows.len());
        for ((slice, weight), slopes) in slices.iter().zip(&weights).zip(&slopes) {
            let mut surprise = zip(weight, &total, |weight, total| weight / total);
            update(&mut surprise, &slice[rows.clone()], |probability, member| member - probability);
            for (probe, slope) in probes.iter_mut().zip(slopes) {
                add_scaled(&mut probe[rows.clone()], 1.0, &product(&surprise, slope));
            }
        }
    }
    probes
}

fn blocks(rows: usize) -> impl Iterator<Item = Range<usize>> {
    (0..rows).step_by(CACHED_ROWS).map(move |start| start..rows.min(start + CACHED_ROWS))
}

struct Law {
    size: f64,
    means: Vec<f32>,
    /// The lower triangle of the sums of products within the slice.
    scatter: Vec<f64>,
    /// The rows of the inverse covariance, negated.
    precision: Vec<Vec<f32>>,
    /// The log weight at the mean.
    peak: f32,
}

impl Law {
    fn new(scores: &[&[f32]], slice: &[f32]) -> Self {
        let (d, size) = (scores.len(), dot(slice, slice));
        let means = dots(slice, scores.iter().copied()).into_iter().map(|sum| sum / size).collect();
        let (scatter, precision) = (vec![0.0; d * d], Vec::new());
        let mut law = Self { size: size.into(), means, scatter, precision, peak: 0.0 };
        for rows in blocks(slice.len()) {
            let centred = law.centred(scores, &rows);
            for k in 0..d {
                let within = product(&centred[k], &slice[rows.clone()]);
                (0..=k)
                    .for_each(|l| law.scatter[k * d + l] += f64::from(dot(&within, &centred[l])));
            }
        }
        law
    }

    /// Some rows' distances from the slice's mean, variable by variable.
    fn centred(&self, scores: &[&[f32]], rows: &Range<usize>) -> Vec<Vec<f32>> {
        let pairs = scores.iter().zip(&self.means);
        pairs.map(|(z, &mean)| map(&z[rows.clone()], move |z| z - mean)).collect()
    }

    /// Sets the precision and the peak, from a covariance that is shrunk toward the pooled one.
    fn invert(&mut self, pooled: &[f64]) {
        let d = self.means.len();
        let prior = POOLED_ROWS_PER_VARIABLE * d as f64;
        let shrunk = |(own, pooled): (&f64, &f64)| (own + prior * pooled) / (self.size + prior);
        let mut factor: Vec<f64> = self.scatter.iter().zip(pooled).map(shrunk).collect();
        (0..d).for_each(|k| factor[k * d + k] += SLICE_RIDGE);
        cholesky::factor_with(&mut factor, d, |_, pivot| pivot.max(SLICE_RIDGE));
        for k in 0..d {
            let mut row = vec![0.0; d];
            row[k] = -1.0;
            cholesky::solve(&factor, d, &mut row);
            self.precision.push(row.into_iter().map(|value| value as f32).collect());
        }
        self.peak = (self.size.ln() - (0..d).map(|k| factor[k * d + k].ln()).sum::<f64>()) as f32;
    }

    /// The log weight of the slice at some rows, and its slope along each variable.
    fn at_rows(&self, scores: &[&[f32]], rows: &Range<usize>) -> (Vec<f32>, Vec<Vec<f32>>) {
        let (centred, mut log_weights) = (self.centred(scores, rows), vec![self.peak; rows.len()]);
        let slope = |(precision, own): (&Vec<f32>, &Vec<f32>)| {
            let slope = combine(&centred, precision, rows.len());
            add_scaled(&mut log_weights, 0.5, &product(&slope, own));
            slope
        };
        let slopes = self.precision.iter().zip(&centred).map(slope).collect();
        (log_weights, slopes)
    }
}
