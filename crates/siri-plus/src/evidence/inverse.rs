//! Probes from SIRI's own model: a Gaussian law for the selected variables within each slice.

use siri_math::cholesky;

use crate::numeric::vector::{add_scaled, apply, combine, dot, map, product, update, zip};
use crate::tuning::{POOLED_ROWS_PER_VARIABLE, SLICE_RIDGE};

/// For each variable, the slope along it of ln P(a row's own slice | the variables). This is the
/// score for a candidate that acts as that variable does, whatever the link.
///
/// `slices` holds the 0/1 indicator of each slice.
pub fn slopes(scores: &[&[f32]], slices: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let (d, n) = (scores.len(), slices[0].len());
    let laws: Vec<Law> = slices.iter().map(|slice| Law::new(scores, slice)).collect();
    let mut pooled = vec![0.0; d * d];
    for law in &laws {
        siri_math::vector::add_scaled(&mut pooled, 1.0 / n as f64, &law.scatter);
    }
    let (mut weights, slopes): (Vec<_>, Vec<_>) =
        laws.iter().map(|law| law.at_rows(&pooled)).unzip();

    let mut largest = weights[0].clone();
    weights.iter().for_each(|weight| update(&mut largest, weight, f32::max));
    for weight in &mut weights {
        update(weight, &largest, |w, largest| {
            siri_math::elementary::exp(f64::from(w - largest)) as f32
        });
    }
    let total = combine(&weights, &vec![1.0; slices.len()], n);
    let mut probes = vec![vec![0.0; n]; d];
    for ((slice, weight), slopes) in slices.iter().zip(&weights).zip(&slopes) {
        let mut surprise = zip(weight, &total, |weight, total| weight / total);
        update(&mut surprise, slice, |probability, member| member - probability);
        for (probe, slope) in probes.iter_mut().zip(slopes) {
            add_scaled(probe, 1.0, &product(&surprise, slope));
        }
    }
    probes
}

struct Law {
    size: f64,
    /// Every row's distance from the slice's mean, variable by variable.
    centred: Vec<Vec<f32>>,
    /// The lower triangle of the sums of products within the slice.
    scatter: Vec<f64>,
}

impl Law {
    fn new(scores: &[&[f32]], slice: &[f32]) -> Self {
        let (d, size) = (scores.len(), dot(slice, slice));
        let about_mean = |z: &&[f32]| {
            let mean = dot(z, slice) / size;
            map(z, move |z| z - mean)
        };
        let centred: Vec<Vec<f32>> = scores.iter().map(about_mean).collect();
        let mut scatter = vec![0.0; d * d];
        for k in 0..d {
            let within = product(&centred[k], slice);
            (0..=k).for_each(|l| scatter[k * d + l] = dot(&within, &centred[l]).into());
        }
        Self { size: size.into(), centred, scatter }
    }

    /// The log weight of the slice at each row, and its slope along each variable. The covariance
    /// is shrunk toward the pooled one.
    fn at_rows(&self, pooled: &[f64]) -> (Vec<f32>, Vec<Vec<f32>>) {
        let (d, n) = (self.centred.len(), self.centred[0].len());
        let prior = POOLED_ROWS_PER_VARIABLE * d as f64;
        let shrunk = |(own, pooled): (&f64, &f64)| (own + prior * pooled) / (self.size + prior);
        let mut factor: Vec<f64> = self.scatter.iter().zip(pooled).map(shrunk).collect();
        (0..d).for_each(|k| factor[k * d + k] += SLICE_RIDGE);
        cholesky::factor_with(&mut factor, d, |_, pivot| pivot.max(SLICE_RIDGE));

        let mut log_weights = vec![0.0; n];
        let slope = |k: usize| {
            let mut precision = vec![0.0; d];
            precision[k] = -1.0;
            cholesky::solve(&factor, d, &mut precision);
            let precision: Vec<f32> = precision.into_iter().map(|value| value as f32).collect();
            let slope = combine(&self.centred, &precision, n);
            add_scaled(&mut log_weights, 0.5, &product(&slope, &self.centred[k]));
            slope
        };
        let slopes = (0..d).map(slope).collect();
        let constant = self.size.ln() - (0..d).map(|k| factor[k * d + k].ln()).sum::<f64>();
        apply(&mut log_weights, move |weight| weight + constant as f32);
        (log_weights, slopes)
    }
}
