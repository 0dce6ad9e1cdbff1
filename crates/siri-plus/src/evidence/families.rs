//! Every family of probes, the shapes that it is tested against, and the weights of those tests.
//!
//! The weights follow how common each kind of effect is thought to be. Halving one costs its test
//! only ln 2 of evidence, so they need not be exact.

use std::ops::Range;

use super::SHAPES;
use super::probes::{self, Probes, Sources};
use crate::SiriPlus;

/// The functions of a candidate that one test reads.
#[derive(Clone, Copy, PartialEq)]
pub enum Shapes {
    Score,
    Absolute,
    Both,
    All,
    /// The candidate's values, in place of its scores.
    Value,
}

impl Shapes {
    /// Their places among a candidate's shapes. A scan has only scores, which stand for the values.
    pub fn range(self) -> Range<usize> {
        match self {
            Self::Score | Self::Value => 0..1,
            Self::Absolute => 1..2,
            Self::Both => 0..2,
            Self::All => 0..SHAPES,
        }
    }
}

/// A weight for each of [`Shapes`], in order.
pub type Weights = [f64; 5];

pub fn weighted_shapes(weights: Weights) -> impl Iterator<Item = (Shapes, f64)> {
    let all = [Shapes::Score, Shapes::Absolute, Shapes::Both, Shapes::All, Shapes::Value];
    all.into_iter().zip(weights).filter(|test| test.1 > 0.0)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Residuals of the mean on their own.
    Mean,
    Spread,
    /// Residuals times functions of the selected variables.
    Product,
    Inverse,
}

pub struct Family {
    pub name: &'static str,
    pub kind: Kind,
    pub probes: fn(&Sources) -> Probes,
    /// What its probes share when each is tested alone, and what its joint tests share.
    pub singly: Weights,
    pub jointly: Weights,
}

impl Family {
    pub fn is_used(&self, options: &SiriPlus) -> bool {
        let is_on = match self.kind {
            Kind::Mean | Kind::Spread => true,
            Kind::Product => options.interactions,
            Kind::Inverse => options.inverse_model,
        };
        is_on && options.left_out().all(|name| name != self.name)
    }
}

#[rustfmt::skip]
pub const FAMILIES: [Family; 12] = [
    Family { name: "mean",           kind: Kind::Mean,    probes: probes::mean,           singly: [40.0, 8.0, 6.0, 8.0, 0.0], jointly: [20.0, 4.0, 3.0, 4.0, 0.0] },
    Family { name: "unweighted",     kind: Kind::Mean,    probes: probes::unweighted,     singly: [12.0, 2.4, 1.8, 2.4, 0.0], jointly: [0.0; 5] },
    Family { name: "values",         kind: Kind::Mean,    probes: probes::values,         singly: [0.0, 0.0, 0.0, 0.0, 40.0], jointly: [0.0; 5] },
    Family { name: "spread",         kind: Kind::Spread,  probes: probes::spread,         singly: [10.0, 8.0, 2.0, 1.0, 0.0], jointly: [0.0; 5] },
    Family { name: "scores",         kind: Kind::Product, probes: probes::scores,         singly: [16.0, 2.0, 0.0, 0.0, 0.0], jointly: [6.0, 0.0, 2.0, 0.0, 0.0] },
    Family { name: "value-products", kind: Kind::Product, probes: probes::value_products, singly: [0.0, 0.0, 0.0, 0.0, 6.0],  jointly: [0.0; 5] },
    Family { name: "slopes",         kind: Kind::Product, probes: probes::slopes,         singly: [8.0, 2.0, 0.0, 0.0, 0.0],  jointly: [8.0, 0.0, 0.0, 0.0, 0.0] },
    Family { name: "pairs",          kind: Kind::Product, probes: probes::pairs,          singly: [3.0, 0.0, 0.0, 0.0, 0.0],  jointly: [0.0; 5] },
    Family { name: "cells",          kind: Kind::Product, probes: probes::cells,          singly: [0.0; 5],                   jointly: [4.0, 0.0, 12.0, 0.0, 0.0] },
    Family { name: "spread-slopes",  kind: Kind::Product, probes: probes::spread_slopes,  singly: [4.0, 0.0, 0.0, 0.0, 0.0],  jointly: [0.0; 5] },
    Family { name: "sliced-scores",  kind: Kind::Product, probes: probes::sliced_scores,  singly: [0.0; 5],                   jointly: [4.0, 0.0, 0.0, 0.0, 0.0] },
    Family { name: "inverse",        kind: Kind::Inverse, probes: probes::inverse,        singly: [12.0, 0.0, 0.0, 0.0, 0.0], jointly: [0.0; 5] },
];

/// Names that `without_probes` still accepts. The first four are now joint tests of other families.
#[rustfmt::skip]
pub const RETIRED_FAMILIES: [&str; 8] = [
    "all-classes", "all-scores", "link", "levels",
    "residual-slices", "sides", "spread-scores", "response-slices",
];
