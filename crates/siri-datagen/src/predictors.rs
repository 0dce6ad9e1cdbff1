//! The law of the predictors: latent normals pushed through a margin, or the rows of a real table.

use std::ops::Range;

use ndarray::{Array2, ShapeBuilder};
use rand::seq::SliceRandom;
use siri_math::seed::Generator;

use crate::correlation::Pattern;
use crate::dependence::Dependence;
use crate::design::Margins;
use crate::error::bad;
use crate::{Covariance, Definition, Design, Error};

#[derive(Debug)]
pub(crate) enum Predictors {
    Patterned(Pattern, Margins),
    Given(Covariance, Margins),
    /// Standardised columns.
    Table(Array2<f64>),
    /// The definition names a file, under this key, whose numbers were not handed over.
    Unread(&'static str),
}

impl Predictors {
    pub fn new(definition: &Definition) -> Result<Self, Error> {
        let Definition { correlation, rho, block, design, frequency, .. } = *definition;
        let margins = Margins::new(design, frequency);
        Ok(match (&definition.predictors, &definition.covariance, &definition.covariance_formula) {
            (Some(_), ..) => Self::Unread("predictors"),
            (_, Some(_), _) => Self::Unread("covariance"),
            (.., Some(text)) => Self::Given(Covariance::of_formula(text, definition)?, margins),
            _ => Self::Patterned(Pattern::new(correlation, rho, block), margins),
        })
    }

    /// The rising `columns` of some rows. A table gives these places of a shuffle of its rows; a
    /// law gives as many fresh ones.
    pub fn draw(
        &self,
        columns: &[usize],
        rows: Range<usize>,
        dependence: Dependence,
        rng: &mut Generator,
    ) -> Result<Array2<f64>, Error> {
        let (n, p) = (rows.len(), columns.len());
        let (mut values, height) = (Vec::new(), dependence.normals_for(n));
        if values.try_reserve_exact(height * p).is_err() {
            return bad("p", format!("there is no memory for {n} by {p} values; lower `n` or `p`"));
        }
        match self {
            Self::Patterned(pattern, margins) => {
                pattern.draw(columns, height, rng, &mut values);
                dependence.apply(&mut values, n);
                for (values, &column) in values.chunks_exact_mut(n).zip(columns) {
                    margins.apply(column, values);
                }
            }
            Self::Given(covariance, margins) => {
                covariance.draw(columns, height, rng, &mut values);
                dependence.apply(&mut values, n);
                for (values, &column) in values.chunks_exact_mut(n).zip(columns) {
                    if margins.design == Design::Normal {
                        values.iter_mut().for_each(|z| *z *= covariance.deviation(column));
                    }
                    margins.apply(column, values);
                }
            }
            Self::Table(table) => {
                let mut order: Vec<usize> = (0..table.nrows()).collect();
                order.shuffle(rng);
                for column in columns.iter().map(|&column| table.column(column)) {
                    values.extend(order[rows.clone()].iter().map(|&row| column[row]));
                }
            }
            Self::Unread(key) => return bad(key, "the table that it names has not been read"),
        }
        Array2::from_shape_vec((n, p).f(), values).or_else(|error| bad("n", error.to_string()))
    }

    /// Var(Σ slope · column) for rising columns, where there is a formula for it.
    pub fn variance(&self, slopes: &[(usize, f64)]) -> Option<f64> {
        match self {
            Self::Patterned(pattern, margins) if margins.design == Design::Normal => {
                Some(pattern.variance(slopes))
            }
            Self::Patterned(pattern, margins) if pattern.rho == 0.0 => {
                Some(slopes.iter().map(|&(j, slope)| slope * slope * margins.variance(j)).sum())
            }
            Self::Given(covariance, margins) if margins.design == Design::Normal => {
                Some(covariance.variance(slopes))
            }
            _ => None,
        }
    }
}
