//! A few fits before a run, to find a slip while it still costs nothing.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::{Duration, Instant};

use siri_math::names::{nearest, unknown};

use super::pass::Share;
use super::probation::FIRST_FITS;
use crate::external::not_finite;
use crate::{Error, Manifest, Plan, Results, Resumption, Shard};

/// Once every method has succeeded on every setting, the trial ends after this long.
const LONG_ENOUGH: Duration = Duration::from_secs(20);

impl Plan {
    /// Refuses to discard a function's results for `redo` if it no longer loads.
    pub fn check_loading(&self, folder: &Path, resumption: &Resumption) -> Result<(), Error> {
        self.check_redo(folder, resumption, 0)
    }

    /// The same if a program or a function now fails on each of so many stored `fits`.
    pub(super) fn check_redo(
        &self,
        folder: &Path,
        resumption: &Resumption,
        fits: usize,
    ) -> Result<(), Error> {
        let redo = resumption.terms(&self.study)?.redo;
        let Some(stored) = (!redo.is_empty()).then(|| Results::load(folder).ok()).flatten() else {
            return Ok(());
        };
        for (place, method) in self.study.methods.iter().enumerate() {
            let Some(external) =
                self.methods[place].external().filter(|_| redo.contains(&method.label))
            else {
                continue;
            };
            let successes = self.successes(&stored, &[], place);
            let refit = |&(setting, number, _): &(usize, u64, _)| {
                self.draw(setting, number)
                    .ok()
                    .and_then(|replicate| self.record(setting, place, &replicate).error)
            };
            let unloadable = external
                .workers()
                .filter(|_| !successes.is_empty())
                .and_then(|it| it.signature().err());
            let failing = || {
                successes.iter().cycle().take(fits).map(refit).collect::<Option<Vec<_>>>()?.pop()
            };
            if let Some(problem) = unloadable.or_else(failing).filter(|_| !self.is_stopping()) {
                let label = &method.label;
                return Err(Error::Request(format!(
                    "{label} no longer runs, so its stored results were kept: {problem}"
                )));
            }
        }
        Ok(())
    }

    /// Refuses a question before it touches a folder's results, if neither they nor the first fits
    /// have its metrics.
    pub(super) fn check_wanted(&self, folder: &Path) -> Result<(), Error> {
        let stored = (!self.wanted.is_empty()).then(|| Results::load(folder).ok()).flatten();
        let Some(stored) = stored else { return Ok(()) };
        let mut lacking = Vec::from_iter(self.wanted.iter().map(Option::as_deref));
        lacking.retain(|&name| stored.chosen_metric(name).is_err());
        if lacking.is_empty() {
            return Ok(());
        }
        let mut study = self.study.clone();
        // The stability needs two.
        study.set_replicates(2);
        let mut first = Results::new(Manifest::new(study)?);
        self.fill_memory(&mut first, Share::Of(Shard::WHOLE), &|| ())?;
        if self.is_stopping() {
            return Err(Error::Stopped);
        }
        lacking.into_iter().try_for_each(|name| first.chosen_metric(name).map(drop))
    }

    /// Refuses a name that no first fit returns, if a claim or a formula needs it, or if it is
    /// near the name of a metric. A name of any other kind may yet come with a later fit.
    pub(super) fn check_names(&self, known: &Results) -> Result<(), Error> {
        let (study, mut returned) = (&self.study, known.returned.clone());
        if study.unexplained(&returned).is_empty()
            || !known.paused.is_empty()
            || !self.left_out().is_empty()
        {
            return Ok(());
        }
        let may_return =
            |place: &usize| !self.scorers.is_empty() || self.methods[*place].external().is_some();
        let (start, settings) = (Instant::now(), study.settings.len());
        let (mut tried, mut succeeded) = (BTreeSet::new(), BTreeSet::new());
        for job in 0..FIRST_FITS.max(settings) {
            let (setting, number) = (job % settings, (job / settings + 1) as u64);
            if number > study.replicates || number > 1 && start.elapsed() > LONG_ENOUGH {
                break;
            }
            let Ok(replicate) = self.draw(setting, number) else { continue };
            let runs = |place: &usize| study.methods[*place].runs_on(&study.settings[setting]);
            for method in (0..self.methods.len()).filter(may_return).filter(runs) {
                let record = self.record(setting, method, &replicate);
                tried.insert(method);
                succeeded.extend(record.error.is_none().then_some(method));
                let names = study
                    .unexplained(&returned)
                    .into_iter()
                    .map(|(_, name)| study.metric(name).family());
                returned.extend(Vec::from_iter(
                    names
                        .filter(|name| record.warnings.contains(&not_finite(name)))
                        .map(String::from),
                ));
                returned.extend(record.metrics.into_keys());
                if study.unexplained(&returned).is_empty() || self.is_stopping() {
                    return Ok(());
                }
            }
        }
        let valid = study.known_metrics(&returned);
        let is_slip = |&(key, name): &(&str, &str)| {
            key != "metrics" || nearest(name, valid.iter().copied()).is_some()
        };
        match study.unexplained(&returned).into_iter().find(is_slip) {
            Some((key, name)) if !tried.is_empty() && tried == succeeded => {
                Err(Error::Request(format!(
                    "`{key}`: {}\nNone of the first fits returned it. If only a few will, name it in `better`.",
                    unknown("metric", name, valid)
                )))
            }
            _ => Ok(()),
        }
    }
}
