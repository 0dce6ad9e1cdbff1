//! The margin of each predictor: an increasing map of a standard normal.

use std::f64::consts::{E, TAU};

use serde::{Deserialize, Serialize};
use siri_math::distribution::{normal_quantile, normal_tail};
use siri_math::seed;

use crate::Error;
use crate::error::bad;

const DEFAULT_ALLELE_FREQUENCY: f64 = 0.3;
const DEFAULT_SHARE_OF_ONES: f64 = 0.5;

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
    /// 0, 1 or 2 copies of an allele, by default of frequency 0.3, in Hardy–Weinberg proportions.
    Genotype,
    /// 0 or 1, by default equally often.
    Binary,
}

/// The share of ones in a binary column, or the allele frequency of a genotype.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Frequency {
    /// The same in every column.
    Common(f64),
    /// Each column has its own, uniform on this range and the same in every replicate.
    Between(f64, f64),
}

impl Frequency {
    pub(crate) fn range(self) -> (f64, f64) {
        match self {
            Self::Common(frequency) => (frequency, frequency),
            Self::Between(least, most) => (least, most),
        }
    }

    pub(crate) fn check(self, design: Design) -> Result<(), Error> {
        let (least, most) = self.range();
        if !matches!(design, Design::Binary | Design::Genotype) {
            return bad("frequency", "it needs design = \"binary\" or \"genotype\"");
        }
        if !(0.0 < least && least <= most && most < 1.0) {
            return bad("frequency", "it must be above 0 and below 1, and a range must rise");
        }
        Ok(())
    }

    fn of_column(self, column: usize) -> f64 {
        let (least, most) = self.range();
        let uniform = seed::derive(column as u64, "frequency") as f64 / u64::MAX as f64;
        least + uniform * (most - least)
    }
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
            Self::Binary => "binary",
        }
    }
}

/// The law of each column.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Margins {
    pub design: Design,
    frequency: Frequency,
}

impl Margins {
    pub fn new(design: Design, frequency: Option<Frequency>) -> Self {
        let default = match design {
            Design::Binary => DEFAULT_SHARE_OF_ONES,
            _ => DEFAULT_ALLELE_FREQUENCY,
        };
        Self { design, frequency: frequency.unwrap_or(Frequency::Common(default)) }
    }

    /// Maps the standard normals of one column to its margin, keeping their order.
    pub fn apply(self, column: usize, values: &mut [f64]) {
        let values = values.iter_mut();
        match self.design {
            Design::Normal => {}
            Design::Uniform => values.for_each(|z| *z = 2.0 - 4.0 * normal_tail(*z)),
            Design::T3 => values.for_each(|z| *z = t3_quantile(normal_tail(z.abs())).copysign(*z)),
            Design::Lognormal => values.for_each(|z| *z = z.exp()),
            Design::Genotype => {
                let frequency = self.frequency.of_column(column);
                let one = normal_quantile((1.0 - frequency).powi(2));
                let two = normal_quantile(1.0 - frequency.powi(2));
                values.for_each(|z| *z = f64::from(u8::from(*z > one) + u8::from(*z > two)));
            }
            Design::Binary => {
                let one = normal_quantile(1.0 - self.frequency.of_column(column));
                values.for_each(|z| *z = f64::from(*z > one));
            }
        }
    }

    pub fn variance(self, column: usize) -> f64 {
        let frequency = self.frequency.of_column(column);
        match self.design {
            Design::Normal => 1.0,
            Design::Uniform => 4.0 / 3.0,
            Design::T3 => 3.0,
            Design::Lognormal => E * (E - 1.0),
            Design::Genotype => 2.0 * frequency * (1.0 - frequency),
            Design::Binary => frequency * (1.0 - frequency),
        }
    }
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
