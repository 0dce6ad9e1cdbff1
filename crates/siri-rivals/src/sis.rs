//! Screening by plain correlation.

use serde::{Deserialize, Serialize};
use siri_core::{Configurable, Context, Data, Error, Fit, Method};
use siri_math::order::top;
use siri_math::vector;

use crate::design::{Design, Target};
use crate::path::check_kept;
use crate::screening::leading;
use crate::work::Work;

/// Sure independence screening (Fan and Lv, 2008): keeps the columns whose correlation with the
/// response is largest in size.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Sis {
    /// How many columns to keep: by default ⌊n / ln n⌋.
    pub screen_size: Option<usize>,
}

siri_core::setters!(Sis { screen_size: usize });

impl Configurable for Sis {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![("screen_size", "how many variables to keep; by default n / ln n")]
    }

    fn check(&self) -> Result<(), Error> {
        check_kept("screen_size", self.screen_size)
    }
}

impl Method for Sis {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        let watch = Work::start(data, context)?.watch;
        watch.begin("screening", 1);
        let mut y = Target::new(data.y(), "SIS")?.values;
        vector::standardize(&mut y);
        let design = Design::new(data.x());
        let strengths = design.strengths(&y);
        watch.advance(1);
        watch.checkpoint()?;
        let (ranking, n) = (top(&strengths, data.p()), data.n() as f64);
        let mut fit = leading(data, ranking, self.screen_size, "correlation", |j| strengths[j] / n);
        fit.warnings = design.warnings();
        Ok(fit)
    }
}
