//! Columns that formulas make from other columns.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use ndarray::Array2;

use crate::error::bad;
use crate::formula::predictor_column;
use crate::{Definition, Error, Formula};

/// Bounds the memory of a long formula over a wide range.
const MOST_STEPS: usize = 5_000_000;

/// Each made column with its formula, in the order that they are made.
#[derive(Debug)]
pub(crate) struct MadeColumns(Vec<(usize, Formula)>);

impl MadeColumns {
    pub fn of(definition: &Definition) -> Result<Self, Error> {
        let (mut made, mut steps) = (Vec::new(), 0);
        for (key, text) in &definition.columns {
            let mut scope = definition.scope()?;
            for column in range(key, definition.p)? {
                if key.contains("..") {
                    scope.constants.insert("j".into(), (column + 1) as f64);
                }
                let name = format!("x{}", column + 1);
                let formula = definition.side_formula("columns", &name, text, &scope)?;
                steps += formula.steps();
                if steps > MOST_STEPS {
                    return bad(
                        "columns",
                        format!("they may take at most {MOST_STEPS} steps a row"),
                    );
                }
                // A column that is made twice gets new draws the second time.
                made.push((column, formula.with_streams_of(key)));
            }
        }
        Ok(Self(made))
    }

    /// Those that the `wanted` columns rest on. `wanted` gains the columns that they read.
    pub fn behind(&self, wanted: &mut BTreeSet<usize>) -> Self {
        let mut needed = Vec::new();
        for (column, formula) in self.0.iter().rev() {
            if wanted.contains(column) {
                wanted.extend(formula.named());
                needed.push((*column, formula.clone()));
            }
        }
        needed.reverse();
        Self(needed)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn steps(&self) -> usize {
        self.0.iter().map(|(_, formula)| formula.steps()).sum()
    }

    /// Makes them in `x`, which holds column j at `places[j]`.
    pub fn apply(
        &self,
        x: &mut Array2<f64>,
        places: &[usize],
        rho: f64,
        seed: u64,
    ) -> Result<(), Error> {
        for (column, formula) in &self.0 {
            let values = formula.evaluate_rows(x.view(), places, rho, &[], seed);
            if let Some(row) = values.iter().position(|value| !value.is_finite()) {
                let (name, value, row) = (column + 1, values[row], row + 1);
                return bad(
                    "columns",
                    format!("x{name} is {value} at row {row}; mend its formula"),
                );
            }
            x.column_mut(places[*column]).assign(&ndarray::aview1(&values));
        }
        Ok(())
    }
}

/// The columns of a key such as `x2`, `x4..x15` or `x4..xp`.
fn range(key: &str, p: usize) -> Result<RangeInclusive<usize>, Error> {
    let column = |name: &str| if name == "xp" { Some(p - 1) } else { predictor_column(name) };
    let (first, last) = key.split_once("..").unwrap_or((key, key));
    match (column(first.trim()), column(last.trim())) {
        (Some(first), Some(last)) if first <= last && last < p => Ok(first..=last),
        _ => bad(
            "columns",
            format!(
                "`{key}` is not one of x1 … x{p}, or a rising range of them such as \"x1..xp\"; \
                 other names belong in `latent`"
            ),
        ),
    }
}
