//! Pairs of variables whose dependence differs between slices.

use serde::Serialize;
use siri_math::distribution::chi_square_tail;
use siri_math::order::Arrange;
use siri_math::vector::{dot, standardize};

use crate::Variable;

/// Keeps Fisher's z finite.
const LARGEST_CORRELATION: f64 = 1.0 - 1e-9;
const FAMILY_LEVEL: f64 = 0.05;

/// Two selected variables, with a test that their correlation is the same in every slice.
///
/// The statistic is Σ (n_h − 3)(z_h − z̄)², with z_h = atanh r_h. It is near χ² for normal
/// variables that were named in advance. These were selected, so the p-value only describes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pair {
    /// The two variables, in order of entry.
    pub names: [String; 2],
    /// Their correlation in each slice that has four rows and in which both vary.
    pub correlations: Vec<Option<f64>>,
    /// The test statistic.
    pub statistic: f64,
    /// The number of correlations, less one.
    pub degrees_of_freedom: usize,
    /// Not adjusted for the selection, nor for the number of pairs.
    pub p_value: f64,
    /// Whether the p-value is below 0.05 divided by the number of pairs.
    pub differs: bool,
}

impl Pair {
    /// Pairs are formed among at most this many variables, the first to enter.
    pub const VARIABLES: usize = 40;
}

/// `slices` holds the rows of each slice.
pub(crate) fn pairs(variables: &[Variable], slices: &[Vec<usize>]) -> Vec<Pair> {
    let numeric = variables.iter().filter(|variable| variable.levels.is_empty());
    let variables: Vec<&Variable> = numeric.take(Pair::VARIABLES).collect();
    let standardized = |variable: &Variable, rows: &Vec<usize>| {
        let mut values: Vec<_> = rows.iter().map(|&row| variable.values[row]).collect();
        (standardize(&mut values).1 > 0.0 && rows.len() > 3).then_some(values)
    };
    let within: Vec<Vec<_>> = variables
        .iter()
        .map(|variable| slices.iter().map(|rows| standardized(variable, rows)).collect())
        .collect();
    let mut pairs = Vec::new();
    for second in 0..variables.len() {
        for first in 0..second {
            let correlation = |h: usize| {
                let (a, b) = (within[first][h].as_ref()?, within[second][h].as_ref()?);
                Some((dot(a, b) / a.len() as f64).clamp(-1.0, 1.0))
            };
            let names = [first, second].map(|k| variables[k].name.clone());
            pairs.extend(test(names, (0..slices.len()).map(correlation).collect(), slices));
        }
    }
    pairs.arrange_by(|a, b| {
        a.p_value.total_cmp(&b.p_value).then(b.statistic.total_cmp(&a.statistic))
    });
    let level = FAMILY_LEVEL / pairs.len() as f64;
    pairs.iter_mut().for_each(|pair| pair.differs = pair.p_value < level);
    pairs
}

fn test(names: [String; 2], correlations: Vec<Option<f64>>, slices: &[Vec<usize>]) -> Option<Pair> {
    let fisher = |r: f64| r.clamp(-LARGEST_CORRELATION, LARGEST_CORRELATION).atanh();
    let weighted: Vec<(f64, f64)> = (correlations.iter().zip(slices))
        .filter_map(|(r, rows)| r.map(|r| ((rows.len() - 3) as f64, fisher(r))))
        .collect();
    let degrees_of_freedom = weighted.len().checked_sub(1).filter(|&freedom| freedom > 0)?;
    let total: f64 = weighted.iter().map(|(weight, _)| weight).sum();
    let mean = weighted.iter().map(|(weight, z)| weight * z).sum::<f64>() / total;
    let statistic = weighted.iter().map(|(weight, z)| weight * (z - mean).powi(2)).sum();
    let p_value = chi_square_tail(statistic, degrees_of_freedom as f64);
    Some(Pair { names, correlations, statistic, degrees_of_freedom, p_value, differs: false })
}
