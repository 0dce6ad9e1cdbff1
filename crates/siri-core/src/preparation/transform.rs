//! Transforms of the predictors, applied before any method.

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use siri_math::distribution::normal_quantile;
use siri_math::order::ascending;

use crate::model::{Margin, Model};
use crate::{AsColumns, Context, Data, Error, Fit, Method, StoredColumns};

/// What to do to each predictor before a method sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Transform {
    /// Nothing.
    #[default]
    None,
    /// Φ⁻¹((rank − ½) / n), ties sharing their mean rank: the remedy for outliers.
    NormalScores,
}

impl Transform {
    /// The transformed predictors, column by column in memory, or `None` if they are unchanged.
    /// Categories keep their codes.
    pub fn apply(self, data: &Data) -> Option<Array2<f64>> {
        self.columns(data).map(StoredColumns::into_dense)
    }

    /// The same, in as small a form as the predictors have.
    pub fn columns<'a>(self, data: &Data<'a>) -> Option<StoredColumns<'a>> {
        if self == Self::None {
            return None;
        }
        let n = data.n();
        // Ties give half ranks, so there are 2n − 1 possible scores.
        let scores: Vec<f64> =
            (0..2 * n).map(|k| normal_quantile(k.max(1) as f64 / (2 * n) as f64)).collect();
        Some(data.columns().derive(data.p(), &|column| {
            let source = data.columns().column(column);
            if data.factors().binary_search(&column).is_ok() {
                return source;
            }
            let (values, mut transformed, mut below) = (source.to_vec(), vec![0.0; n], 0);
            for ties in ascending(&values).chunk_by(|&a, &b| values[a] == values[b]) {
                ties.iter().for_each(|&row| transformed[row] = scores[2 * below + ties.len()]);
                below += ties.len();
            }
            source.like(transformed)
        }))
    }

    /// Fits a method to the transformed predictors. The fit's model takes untransformed rows.
    pub fn fit(self, method: &dyn Method, data: &Data, context: &Context) -> Result<Fit, Error> {
        let Some(transformed) = self.columns(data) else {
            return method.fit(data, context);
        };
        let margin = |column| {
            let [before, after] =
                [data.columns(), transformed.as_columns()].map(|x| x.column(column).to_vec());
            Margin::new(column, before.into_iter().zip(after))
        };
        let mut validation = data.validation().map(|(x, y)| (x.to_owned(), y));
        let mut seen = data.with_other_columns(transformed.as_columns(), data.y())?;
        if let Some((x, y)) = &mut validation {
            for margin in (0..data.p()).filter(|j| !data.factors().contains(j)).map(margin) {
                x.column_mut(margin.column).mapv_inplace(|value| margin.at(value));
            }
            seen = seen.with_validation(x.view(), y)?;
        }
        // Slopes of the scores are no slopes of the predictors.
        let (coefficients, intervals) = Default::default();
        let mut fit = Fit { coefficients, intervals, ..method.fit(&seen, context)? };
        if let Some(model) = fit.model.take() {
            model.check(data.p())?;
            let numbers = model.columns().into_iter().filter(|j| !data.factors().contains(j));
            let margins = numbers.map(margin).collect();
            fit.model = Some(Model::Transformed { margins, model: Box::new(model) });
        }
        Ok(fit)
    }
}
