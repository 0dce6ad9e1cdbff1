//! What a user should know about a fit.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Something that did not stop a fit, but bears on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Warning {
    /// Columns with one value, which were never candidates.
    ConstantColumns(Vec<usize>),
    /// Columns that the selected ones explain exactly, which could not enter after them.
    ExplainedColumns(Vec<usize>),
    /// The smallest slice has only this many rows.
    SmallSlice(usize),
    /// The first-order search found fewer variables than this many directions.
    Void(usize),
    /// The named solver stopped before it converged.
    NotConverged(String),
    /// Not a fault: what else the data show, such as that another goal suits them better.
    Advice(String),
    /// Anything else, with what to try.
    Other(String),
}

impl Warning {
    /// The warning in words, with `name` naming each column.
    pub fn describe(&self, name: impl Fn(usize) -> String) -> String {
        const SHOWN: usize = 5;
        let list = |columns: &[usize]| {
            let names: Vec<String> = columns.iter().take(SHOWN).map(|&j| name(j)).collect();
            match columns.len().saturating_sub(SHOWN) {
                0 => names.join(", "),
                more => format!("{} and {more} more", names.join(", ")),
            }
        };
        match self {
            Self::ConstantColumns(columns) => {
                format!("constant, so never a candidate: {}", list(columns))
            }
            Self::ExplainedColumns(columns) => format!(
                "explained exactly by the selected variables, so not a candidate: {}",
                list(columns)
            ),
            Self::SmallSlice(rows @ ..3) => format!(
                "a slice or class has only {rows} of the 3 rows that the second-order step needs, \
                 so that step was skipped; merge or drop rare classes"
            ),
            Self::SmallSlice(rows) => format!(
                "the smallest slice has {rows} rows, and the tests are unreliable below about 10 \
                 (40 is advised); lower `slices`, or merge rare classes"
            ),
            Self::Void(directions) => format!(
                "the selection is void: the first-order step found fewer variables than \
                 `directions` = {directions}; the second-order step ran all the same"
            ),
            Self::NotConverged(solver) => {
                format!("{solver} did not converge, so the selection may be inexact")
            }
            Self::Advice(text) | Self::Other(text) => text.clone(),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.describe(|column| format!("x{}", column + 1)))
    }
}
