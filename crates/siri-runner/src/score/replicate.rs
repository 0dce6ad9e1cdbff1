//! One data set, and a method's fit to it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use siri_core::{Context, Data, Fit, Method, Response};
use siri_datagen::{ClassCodes, ResponseKind, Sample, Scenario};
use siri_math::words::{plainly, speaking};

use crate::classes;

/// One data set of a setting.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replicate {
    /// The predictors, and the formula's values.
    pub sample: Sample,
    /// The response as methods see it.
    pub response: Response,
    /// Of all its data, if a function drew them.
    pub(crate) hash: Option<String>,
    /// The true mean of each test row, if the study needs that.
    pub(crate) means: Option<Vec<f64>>,
    /// Likewise, that of the rows for tuning.
    validation: Option<Response>,
}

impl Replicate {
    /// Draws replicate `number`, counting from 1.
    pub fn draw(generator: &Scenario, seed: u64, number: u64) -> Result<Self, siri_datagen::Error> {
        let sample = generator.draw(seed, number)?;
        let is_ranked = generator.class_codes() == ClassCodes::Ranks;
        Ok(Self::new(sample, generator.definition().response, is_ranked))
    }

    pub(crate) fn new(sample: Sample, kind: ResponseKind, is_ranked: bool) -> Self {
        let response = match kind {
            ResponseKind::Classes if is_ranked => classes::ranked(&sample.y),
            ResponseKind::Classes => classes::numbered(&sample.y),
            _ => Response::Numeric(sample.y.clone()),
        };
        let validation = sample.validation.as_ref().map(|rows| match response {
            Response::Numeric(_) => Response::Numeric(rows.y.clone()),
            // A class that training lacks gets a code of its own.
            Response::Classes(_) => {
                let code = |code: f64| if code.is_nan() { sample.y.len() } else { code as usize };
                let codes = classes::codes_like(&rows.y, &sample.y, &response);
                Response::Classes(codes.into_iter().map(code).collect())
            }
        });
        Self { sample, response, validation, hash: None, means: None }
    }

    /// The training rows as a method sees them.
    fn data(&self) -> Result<Data<'_>, siri_core::Error> {
        let Sample { x, factors, given, groups, series, events, validation, .. } = &self.sample;
        let mut data =
            Data::new(x.view(), &self.response)?.with_factors(factors)?.with_given(given)?;
        if let Some(groups) = groups {
            data = data.with_groups(groups)?;
        }
        if let Some(events) = events {
            data = data.with_events(events)?;
        }
        if let Some((rows, y)) = validation.as_ref().zip(self.validation.as_ref()) {
            data = data.with_validation(rows.x.view(), y)?;
        }
        Ok(if *series { data.in_series() } else { data })
    }

    /// Fits a method on one thread. A panic, or a selection that makes no sense, is an error.
    /// The fit's `seconds` is always set.
    pub fn fit(&self, method: &dyn Method) -> Result<Fit, String> {
        self.fit_by(|data, context| method.fit(data, context))
    }

    /// The same, for a fit that also yields something else.
    pub(crate) fn fit_by(
        &self,
        fit: impl FnOnce(&Data, &Context) -> Result<Fit, siri_core::Error>,
    ) -> Result<Fit, String> {
        let start = Instant::now();
        let context = Context::new(self.sample.method_seed).with_full_ranking();
        // What is stored must not depend on the front end.
        let attempt = || speaking(plainly, || fit(&self.data()?, &context));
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
            let mut is_seen = vec![false; p];
            for &column in columns {
                if column >= p || std::mem::replace(&mut is_seen[column], true) {
                    return Err(format!(
                        "the method's {what} repeats a variable or goes past x{p}"
                    ));
                }
            }
        }
        Ok(fit)
    }
}
