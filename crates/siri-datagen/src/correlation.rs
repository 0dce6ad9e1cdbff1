//! Latent normals with a correlation of one parameter, each drawn in O(n).

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};
use siri_math::seed::Generator;

use crate::Error;
use crate::error::bad;

/// The correlation of the latent normals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Correlation {
    /// ρ^|i − j|.
    #[default]
    Ar1,
    /// ρ between every pair.
    Equal,
    /// ρ inside each block of consecutive columns, and 0 between blocks.
    Block,
}

impl Correlation {
    /// Part of a scenario's identity, so it must never change.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ar1 => "ar1",
            Self::Equal => "equal",
            Self::Block => "block",
        }
    }

    pub(crate) fn check(self, rho: f64, block: Option<usize>) -> Result<(), Error> {
        match (self, block) {
            (Self::Block, None | Some(0)) => {
                bad("block", "block correlation needs the columns in a block, as in block = 10")
            }
            (Self::Ar1 | Self::Equal, Some(_)) => bad("block", "it needs correlation = \"block\""),
            (Self::Ar1, _) if rho.abs() < 1.0 => Ok(()),
            (Self::Ar1, _) => {
                bad("rho", format!("{rho} is not valid: it must be above -1 and below 1"))
            }
            _ if (0.0..1.0).contains(&rho) => Ok(()),
            _ => {
                let kind = self.name();
                let range = "at least 0 and below 1";
                bad("rho", format!("{rho} is not valid: for {kind} correlation it must be {range}"))
            }
        }
    }
}

/// A correlation with its parameters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pattern {
    pub rho: f64,
    /// The columns in a block, unless the pattern is autoregressive.
    block: Option<usize>,
}

impl Pattern {
    pub fn new(correlation: Correlation, rho: f64, block: Option<usize>) -> Self {
        let block = if correlation == Correlation::Equal { Some(usize::MAX) } else { block };
        Self { rho, block }
    }

    /// Appends `n` latent normals for each of the rising `columns` to the empty `values`.
    pub fn draw(self, columns: &[usize], n: usize, rng: &mut Generator, values: &mut Vec<f64>) {
        let mut common = Vec::new();
        for (place, &column) in columns.iter().enumerate() {
            let previous = place.checked_sub(1).map(|place| columns[place]);
            if self.block.is_some_and(|size| previous.map(|j| j / size) != Some(column / size)) {
                common = normals(n, rng).collect();
            }
            values.extend(normals(n, rng));
            let (earlier, fresh) = values.split_at_mut(place * n);
            let (shared, weight) = match (self.block, previous) {
                (Some(_), _) => (common.as_slice(), self.rho.sqrt()),
                (None, Some(previous)) => (&earlier[(place - 1) * n..], self.lag(previous, column)),
                (None, None) => continue,
            };
            if weight != 0.0 {
                let own = (1.0 - weight * weight).sqrt();
                fresh
                    .iter_mut()
                    .zip(shared)
                    .for_each(|(z, shared)| *z = own * *z + weight * shared);
            }
        }
    }

    /// Var(Σ slope · column), for rising columns.
    pub fn variance(self, slopes: &[(usize, f64)]) -> f64 {
        // `carried` is the covariance of the column in hand with the sum of those before it.
        let (mut variance, mut carried) = (0.0, 0.0);
        for (place, &(column, slope)) in slopes.iter().enumerate() {
            variance += slope * (slope + 2.0 * carried);
            let Some(&(next, _)) = slopes.get(place + 1) else { break };
            carried = match self.block {
                None => (carried + slope) * self.lag(column, next),
                Some(size) if next / size == column / size => carried + self.rho * slope,
                Some(_) => 0.0,
            };
        }
        variance
    }

    fn lag(self, earlier: usize, later: usize) -> f64 {
        self.rho.powi((later - earlier) as i32)
    }
}

pub(crate) fn normals(count: usize, rng: &mut Generator) -> impl Iterator<Item = f64> {
    (0..count).map(|_| rng.sample(StandardNormal))
}
