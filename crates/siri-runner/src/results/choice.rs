//! The one metric that a ranking, a race or a claim goes by.

use siri_math::names::nearest;
use siri_math::words::option;

use crate::{Direction, Error, Metric, Results};

impl Results {
    /// The metric with this name, or else the study's first with a direction, `errors` or the
    /// test error. Some fit must have it.
    pub fn chosen_metric(&self, name: Option<&str>) -> Result<Metric, Error> {
        let study = self.study();
        let is_measured = |&metric: &Metric| {
            study.cells().any(|(setting, method)| self.is_measured(setting, method, metric))
        };
        let found = match name {
            Some(name) => Some(self.metric(name)).filter(is_measured),
            None => (study.metrics.iter().map(|name| self.metric(name)))
                .filter(|metric| metric.direction() != Direction::Neither)
                .chain([Metric::Errors, Metric::TestError, Metric::TestMse, Metric::Concordance])
                .find(is_measured),
        };
        found.ok_or_else(|| Error::Request(self.unmeasured(name)))
    }

    fn unmeasured(&self, name: Option<&str>) -> String {
        let scored = self.study().cells().find(|(setting, method)| {
            self.records(setting, method).any(|(_, record)| record.error.is_none())
        });
        let Some((setting, method)) = scored else {
            let reason = self.failures().first().map(|failure| format!(": {}", failure.message));
            return format!("no fit has succeeded{}", reason.unwrap_or_default());
        };
        let known = Vec::from_iter(self.metrics(setting, method).iter().map(Metric::to_string));
        match name {
            Some(name) => {
                let is_unknown = matches!(self.metric(name), Metric::Returned(..));
                let near = nearest(name, known.iter().map(String::as_str)).filter(|_| is_unknown);
                let hint =
                    near.map_or("choose".into(), |it| format!("did you mean `{it}`? Choose"));
                format!(
                    "no fit has a value of the metric `{name}`; {hint} one of {}",
                    known.join(", ")
                )
            }
            None => format!("name one of {} with {}", known.join(", "), option("metric")),
        }
    }
}
