//! The cross-validated score of a set: how well the response predicts its SIR projections.

use ndarray::{ArrayView2, ShapeBuilder};
use siri_core::{Data, Error, Folds, Response, Scanner, Slicing};
use siri_math::order::sorted;
use siri_math::vector::{add_scaled, dot, standardize};

use super::CopScore;
use super::smoother::Smoother;
use crate::work::Work;

/// The directions of a set come from max(8, size + 3) slices, up to the most that a slicing takes.
const SLICES: (usize, usize) = (8, 200);

/// The score of each set with its number of directions, averaged over the folds. An empty set has
/// none.
pub(super) fn cross_validate(
    data: &Data,
    folds: &Folds,
    sets: &[&[usize]],
    directions: &[usize],
    rule: CopScore,
    work: Work,
) -> Result<Vec<Option<f64>>, Error> {
    // Each distinct set, with the most directions that any cell wants of it.
    let mut wanted: Vec<(Vec<usize>, usize)> = Vec::new();
    let mut columns = vec![Vec::new(); data.p()];
    for (set, &k) in sets.iter().zip(directions).filter(|(set, _)| !set.is_empty()) {
        let set = sorted(set);
        for &j in &set {
            if columns[j].is_empty() {
                columns[j] = data.x().column(j).to_vec();
                standardize(&mut columns[j]);
            }
        }
        match wanted.iter_mut().find(|known| known.0 == set) {
            Some((_, most)) => *most = k.max(*most),
            None => wanted.push((set, k)),
        }
    }
    let by_fold = work.stage("cross-validating", folds.count(), |fold| {
        let part = Part::new(data.y(), folds, fold);
        let correlations = |(set, k): &(Vec<usize>, usize)| {
            let columns: Vec<&[f64]> = set.iter().map(|&j| columns[j].as_slice()).collect();
            part.correlations(&columns, *k).unwrap_or_default()
        };
        wanted.iter().map(correlations).collect::<Vec<_>>()
    })?;
    let score = |(set, &k): (&&[usize], &usize)| {
        let set = sorted(set);
        let place = wanted.iter().position(|known| known.0 == set)?;
        let term = |&correlation: &f64| match (rule, k) {
            (CopScore::Sum, 1) => correlation,
            (CopScore::Sum, _) => correlation * correlation,
            (CopScore::Mean, _) => correlation * correlation / k as f64,
        };
        let of_fold = |found: &Vec<Vec<f64>>| {
            found[place].iter().take(k).map(term).sum::<f64>() / folds.count() as f64
        };
        Some(by_fold.iter().map(of_fold).sum())
    };
    Ok(sets.iter().zip(directions).map(score).collect())
}

/// One fold.
struct Part {
    training: Vec<usize>,
    held_out: Vec<usize>,
    response: Response,
    held_out_response: Vec<f64>,
    smoother: Smoother,
}

impl Part {
    fn new(y: &Response, folds: &Folds, fold: usize) -> Self {
        let (training, held_out) = folds.split(fold);
        let (response, held_out_response) = (y.subset(&training), y.subset(&held_out).to_numbers());
        Self { smoother: Smoother::new(&response), training, held_out, response, held_out_response }
    }

    /// For up to `k` directions, the held-out correlation of the projection with its smooth.
    /// `None` if the training rows cannot be sliced.
    fn correlations(&self, columns: &[&[f64]], k: usize) -> Option<Vec<f64>> {
        let gather = |rows: &[usize]| {
            let mut values = Vec::with_capacity(rows.len() * columns.len());
            columns.iter().for_each(|column| values.extend(rows.iter().map(|&row| column[row])));
            values
        };
        let (training, held_out) = (gather(&self.training), gather(&self.held_out));
        let slices = (columns.len() + 3).clamp(SLICES.0, SLICES.1);
        let slicing = Slicing::new(&self.response, slices).ok()?;
        let x = ArrayView2::from_shape((self.training.len(), columns.len()).f(), &training).ok()?;
        let all: Vec<usize> = (0..columns.len()).collect();
        let sir = Scanner::new(x, &slicing).ok()?.sir(&all).ok()?;
        let correlation = |direction: &Vec<f64>| {
            let [training, mut held_out] = [&training, &held_out].map(|values| {
                let mut projection = vec![0.0; values.len() / columns.len()];
                for (column, &weight) in values.chunks(projection.len()).zip(direction) {
                    add_scaled(&mut projection, weight, column);
                }
                projection
            });
            let mut smooth = self.smoother.smooth(&training, &self.held_out_response);
            standardize(&mut smooth);
            standardize(&mut held_out);
            dot(&smooth, &held_out) / held_out.len() as f64
        };
        Some(sir.directions.iter().take(k).map(correlation).collect())
    }
}
