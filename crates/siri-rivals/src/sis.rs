//! Screening by plain correlation.

use serde::{Deserialize, Serialize};
use siri_core::{
    Action, Configurable, Context, Data, Error, Fit, Method, Step, default_screen_size,
};
use siri_math::order::top;
use siri_math::vector;

use crate::design::{Design, Target};
use crate::path::check_kept;
use crate::ranking::evidence;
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
        let ranking = top(&strengths, data.p());
        let size = self.screen_size.unwrap_or(default_screen_size(data.n(), data.p()));
        let mut fit = Fit::new(ranking.iter().copied().take(size).collect());
        let n = data.n() as f64;
        let step = |&j: &usize| Step::new("correlation", Action::Add, j, strengths[j] / n, None);
        fit.trace = fit.selected.iter().map(step).collect();
        fit.evidence = evidence(&fit.selected, |j| strengths[j] / n);
        fit.ranking = ranking;
        fit.warnings = design.warnings();
        Ok(fit)
    }
}
