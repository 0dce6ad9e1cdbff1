//! Screening by distance correlation.

use serde::{Deserialize, Serialize};
use siri_core::{Configurable, Context, Data, Error, Fit, Method};
use siri_math::order::top;

use crate::design::{check_spread, constant_warnings};
use crate::distance::distance_correlations;
use crate::path::check_kept;
use crate::screening::leading;
use crate::work::Work;

/// DC-SIS: keeps the columns with the largest distance correlation with the response.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DcSis {
    /// How many columns to keep: by default ⌊n / ln n⌋.
    pub screen_size: Option<usize>,
}

siri_core::setters!(DcSis { screen_size: usize });

impl Configurable for DcSis {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![("screen_size", "how many variables to keep; by default n / ln n")]
    }

    fn check(&self) -> Result<(), Error> {
        check_kept("screen_size", self.screen_size)
    }
}

impl Method for DcSis {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        check_spread(data.y())?;
        let scores = distance_correlations(data, Work::start(data, context)?)?;
        let ranking = top(&scores, data.p());
        let mut fit =
            leading(data, ranking, self.screen_size, "distance correlation", |j| scores[j]);
        fit.warnings = constant_warnings(data.p(), |j| scores[j] < 0.0);
        Ok(fit)
    }
}
