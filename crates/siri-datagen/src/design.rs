//! The law of the predictors: correlated normals, pushed through a margin.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};
use siri_math::distribution::{normal_quantile, normal_tail};
use siri_math::seed::Generator;

const MINOR_ALLELE_FREQUENCY: f64 = 0.3;

/// The margin of each predictor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Design {
    /// Standard normal.
    #[default]
    Normal,
    /// Uniform on (−2, 2).
    Uniform,
    /// Student's t with three degrees of freedom.
    T3,
    /// The exponential of a standard normal.
    Lognormal,
    /// 0, 1 or 2 copies of an allele of frequency 0.3, in Hardy–Weinberg proportions.
    Genotype,
}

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
}

impl Design {
    /// Part of a scenario's identity, so it must never change.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Uniform => "uniform",
            Self::T3 => "t3",
            Self::Lognormal => "lognormal",
            Self::Genotype => "genotype",
        }
    }

    /// Maps standard normals to this margin, keeping their order.
    pub(crate) fn apply(self, values: &mut [f64]) {
        let values = values.iter_mut();
        match self {
            Self::Normal => {}
            Self::Uniform => values.for_each(|z| *z = 2.0 - 4.0 * normal_tail(*z)),
            Self::T3 => values.for_each(|z| *z = t3_quantile(normal_tail(z.abs())).copysign(*z)),
            Self::Lognormal => values.for_each(|z| *z = z.exp()),
            Self::Genotype => {
                let one = normal_quantile((1.0 - MINOR_ALLELE_FREQUENCY).powi(2));
                let two = normal_quantile(1.0 - MINOR_ALLELE_FREQUENCY.powi(2));
                values.for_each(|z| *z = f64::from(u8::from(*z > one) + u8::from(*z > two)));
            }
        }
    }
}

impl Correlation {
    /// Part of a scenario's identity, so it must never change.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ar1 => "ar1",
            Self::Equal => "equal",
        }
    }

    /// Appends `p` columns of `n` latent normals to the empty `values`, in O(np).
    pub(crate) fn draw(
        self,
        rho: f64,
        n: usize,
        p: usize,
        rng: &mut Generator,
        values: &mut Vec<f64>,
    ) {
        let common = if self == Self::Equal { normals(n, rng).collect() } else { Vec::new() };
        for column in 0..p {
            values.extend(normals(n, rng));
            let (earlier, fresh) = values.split_at_mut(column * n);
            let (shared, weight) = match self {
                Self::Ar1 => (&earlier[column.saturating_sub(1) * n..], rho),
                Self::Equal => (common.as_slice(), rho.sqrt()),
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
}

pub(crate) fn normals(count: usize, rng: &mut Generator) -> impl Iterator<Item = f64> {
    (0..count).map(|_| rng.sample(StandardNormal))
}

/// The upper quantile of t₃, for a tail of at most ½. With t = √3·cot(u/2), the tail is
/// (u − sin u) / 2π, which Newton's method inverts from its series.
fn t3_quantile(tail: f64) -> f64 {
    let target = TAU * tail;
    let start = (6.0 * target).cbrt();
    let mut u = start * (1.0 + start.powi(2) / 60.0 + start.powi(4) / 1400.0);
    if u > 0.02 {
        for _ in 0..3 {
            let (sine, cosine) = u.sin_cos();
            u -= (u - sine - target) / (1.0 - cosine);
        }
    }
    3.0_f64.sqrt() / (0.5 * u).tan()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_t3_quantile_inverts_the_library_tail() {
        for tail in [0.499, 0.3, 0.01, 1e-4, 1e-7, 1e-12] {
            let reached = siri_math::distribution::student_tail(super::t3_quantile(tail), 3.0);
            approx::assert_relative_eq!(reached / tail, 1.0, epsilon = 1e-9);
        }
    }
}
