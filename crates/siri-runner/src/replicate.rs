//! One data set, and a method's fit to it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use siri_core::{Context, Data, Fit, Method, Response};
use siri_datagen::{ResponseKind, Sample, Scenario};

/// One data set of a setting.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replicate {
    /// The predictors, and the formula's values.
    pub sample: Sample,
    /// The response as methods see it.
    pub response: Response,
}

impl Replicate {
    /// Draws replicate `number`, counting from 1.
    pub fn draw(generator: &Scenario, seed: u64, number: u64) -> Result<Self, siri_datagen::Error> {
        let sample = generator.draw(seed, number)?;
        let response = match generator.definition().response {
            ResponseKind::Classes => {
                let mut classes = sample.y.clone();
                classes.sort_by(f64::total_cmp);
                Response::Classes(
                    sample.y.iter().map(|y| classes.partition_point(|class| class < y)).collect(),
                )
            }
            _ => Response::Numeric(sample.y.clone()),
        };
        Ok(Self { sample, response })
    }

    /// Fits a method on one thread. A panic, or a selection that makes no sense, is an error.
    /// The fit's `seconds` is always set.
    pub fn fit(&self, method: &dyn Method) -> Result<Fit, String> {
        let start = Instant::now();
        let context = Context::new(self.sample.method_seed);
        let attempt = || method.fit(&Data::new(self.sample.x.view(), &self.response)?, &context);
        let outcome = catch_unwind(AssertUnwindSafe(attempt)).map_err(|payload| {
            let text = payload
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(payload.downcast_ref::<&str>().copied());
            format!("the method panicked: {}", text.unwrap_or("no message"))
        })?;
        let mut fit = outcome.map_err(|error| error.to_string())?;
        fit.seconds.get_or_insert(start.elapsed().as_secs_f64());
        let p = self.sample.x.ncols();
        for (columns, what) in [(&fit.selected, "selection"), (&fit.ranking, "ranking")] {
            let mut columns = columns.clone();
            columns.sort_unstable();
            if !columns.is_sorted_by(|a, b| a < b) || columns.last().is_some_and(|&last| last >= p)
            {
                return Err(format!("the method's {what} repeats a variable or goes past x{p}"));
            }
        }
        Ok(fit)
    }
}
