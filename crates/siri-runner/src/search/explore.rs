//! A search of a scenario's `ranges` for a setting that breaks a claim.

use siri_math::words::option;

use super::bench::Bench;
use super::findings::Explored;
use super::hunt::{Hunt, Test, Tests};
use super::space::Space;
use crate::study::Template;
use crate::{Claim, Error, Manifest, Results, Study};

/// For each claim. Fewer leave some stage with none.
const LEAST_FITS: u64 = 200;

/// The options of an exploration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explore {
    /// The most fits to spend.
    pub fits: u64,
    /// The label of a method. If given, the search is for where another loses to it, and not for a
    /// broken claim.
    pub baseline: Option<String>,
    /// The metric of that loss, if not the [usual one](crate::Results::chosen_metric).
    pub metric: Option<String>,
}

impl Default for Explore {
    fn default() -> Self {
        Self { fits: 20_000, baseline: None, metric: None }
    }
}

impl Explore {
    /// Each scenario's place, with its methods and what they must not do.
    fn tests(&self, study: &Study, templates: &[Template]) -> Result<Vec<(usize, Tests)>, Error> {
        let blank = Results::new(Manifest::new(study.clone())?);
        let baseline =
            study.methods.iter().position(|it| Some(&it.label) == self.baseline.as_ref());
        let mut all = Vec::new();
        for (place, setting) in study.settings.iter().enumerate() {
            let mut tests = Tests::new();
            let methods = study.methods.iter().enumerate().filter(|it| it.1.runs_on(setting));
            for (method, variant) in methods.filter(|_| !templates[place].ranges.is_empty()) {
                if let Some(other) = baseline {
                    let is_pair = other != method && study.methods[other].runs_on(setting);
                    tests.extend(is_pair.then_some((method, Test::LoseTo(other))));
                    continue;
                }
                for claim in study.claims(setting, variant) {
                    let metrics = blank.metrics_named(&claim.metric, setting).into_iter();
                    for metric in metrics.filter(|metric| metric.base().can_be_in(setting)) {
                        if metric.percent().is_some() {
                            let problem =
                                format!("only a claim on a mean can be explored; remove `{claim}`");
                            return Err(Error::Request(problem));
                        }
                        let test = (
                            method,
                            Test::Break(Claim { metric: metric.to_string(), ..claim.clone() }),
                        );
                        tests.extend((!tests.contains(&test)).then_some(test));
                    }
                }
            }
            all.extend((!tests.is_empty()).then_some((place, tests)));
        }
        Ok(all)
    }

    pub(super) fn check(&self, study: &Study, templates: &[Template]) -> Result<(), Error> {
        self.baseline.iter().try_for_each(|label| study.method(label).map(drop))?;
        let tests = self.tests(study, templates)?;
        for &(place, _) in &tests {
            Space::new(&templates[place], &study.settings[place].label)?;
        }
        let most = tests.iter().map(|tests| tests.1.len()).max().unwrap_or(0);
        let least =
            LEAST_FITS * (most * tests.len()) as u64 * (1 + self.baseline.iter().len() as u64);
        Err(Error::Request(match &self.baseline {
            _ if templates.iter().all(|template| template.ranges.is_empty()) => {
                "no scenario has `ranges`; add some, as in ranges = { n = [100, 5000] }".into()
            }
            None if tests.is_empty() => format!(
                "there is nothing to break in a scenario with `ranges`; add a claim, as in \
                 expect = [\"fp <= 0.05\"], or name a method with {}",
                option("baseline")
            ),
            None if self.metric.is_some() => {
                format!(
                    "a claim has its own metric; {} needs {}",
                    option("metric"),
                    option("baseline")
                )
            }
            Some(label) if tests.is_empty() => {
                format!("no other method shares a scenario with `ranges` with `{label}`; add one")
            }
            _ if self.fits < least => format!("raise {} to {least} or more", option("fits")),
            _ => return Ok(()),
        }))
    }

    pub(super) fn run(&self, bench: &mut Bench, templates: &[Template]) -> Result<Explored, Error> {
        let all = self.tests(&bench.plan.study, templates)?;
        let scenarios = all.len();
        let mut explored = Explored { found: Vec::new(), searches: Vec::new(), fits: 0 };
        for (parent, tests) in all {
            let fits = self.fits as f64 / scenarios as f64;
            let hunt = Hunt::new(bench, (parent, &templates[parent]), tests, fits)?;
            hunt.run(self.metric.as_deref(), scenarios, &mut explored)?;
        }
        Ok(Explored { fits: bench.results().study().fits(), ..explored })
    }
}
