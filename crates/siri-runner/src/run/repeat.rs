//! Repeating stored fits, which shows a change in whatever a method reads, named or not.

use std::time::{Duration, Instant};

use siri_math::order::Arrange;

use crate::results::Placed;
use crate::{Plan, Record, Results};

/// The fits that a resumed run repeats. They show a change that moves most results, at little cost.
const ON_RESUMING: usize = 5;
/// After this long, two fits will do.
const LONG_ENOUGH: Duration = Duration::from_secs(60);
/// A run ends by repeating one fit for so many new ones, up to the next number.
const NEW_FITS_PER_REPEAT: usize = 10;
const ON_ENDING: usize = 3;
/// So many failures in a row are no chance, even for a method that fails a third of the time.
pub const FAILURES_IN_A_ROW: usize = 10;
/// A fit that differs is repeated so many more times, to tell a changed method from a random one.
/// On resuming that only chooses the message; at the end of a run it decides what is kept.
const SECOND_OPINIONS: [usize; 2] = [2, 10];

pub enum Repeated {
    Same,
    /// It gives another result, and always that one.
    Differs(String),
    /// It gives several results from one seed.
    Erratic(String),
    /// It no longer succeeds.
    Fails(String),
}

/// Test errors this close, relatively, differ only by another machine's rounding.
const SAME_TEST_ERROR: f64 = 1e-6;

/// A success, with its setting's place and its replicate.
type Stored<'a> = (usize, u64, &'a Record);

impl Record {
    /// Whether two fits came to the same result, whatever the order of entry and the time.
    fn agrees_with(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|record| {
            let mut selected = record.selected.clone();
            selected.sort_unstable();
            (selected, &record.screened)
        });
        let error = |record: &Self| record.test.as_ref().and_then(|test| test.mse.or(test.error));
        let errors = error(self).zip(error(other));
        ours == theirs && errors.is_none_or(|(a, b)| (a - b).abs() <= SAME_TEST_ERROR * a)
    }

    fn selection(&self) -> String {
        const SHOWN: usize = 6;
        let names = self.selected.iter().take(SHOWN).map(|variable| format!("x{variable}"));
        let rest = (self.selected.len() > SHOWN).then(|| "…".to_owned());
        format!("[{}]", Vec::from_iter(names.chain(rest)).join(" "))
    }
}

impl Plan {
    /// Whether this run repeats fits of a method.
    pub(super) fn is_checked(&self, known: &Results, method: usize) -> bool {
        let method = &self.study.methods[method];
        method.command.as_ref().is_some_and(|command| command.repeatable)
            && !known.paused.contains(&method.label)
    }

    /// Repeats fits from the first stored to the last, so a blend of two versions is caught too.
    pub(super) fn repeat_stored(&self, known: &Results, method: usize) -> Repeated {
        let stored = self.successes(known, &[], method);
        let count = ON_RESUMING.min(stored.len());
        let spread = (0..count).map(|step| stored[step * (stored.len() - 1) / (count - 1).max(1)]);
        let mut fits = Vec::from_iter(spread);
        // The first and the last go ahead of the rest.
        fits[count.min(1)..].reverse();
        self.repeat(&fits, method, SECOND_OPINIONS[0])
    }

    /// Repeats the earliest fits, if `placed` has new ones that may not be of their version.
    pub(super) fn repeat_new(&self, known: &Results, placed: &[Placed], method: usize) -> Repeated {
        let new = placed.iter().filter(|record| record.1 == method && record.3.error.is_none());
        let stored = self.successes(known, placed, method);
        let count = new.count().div_ceil(NEW_FITS_PER_REPEAT).min(ON_ENDING);
        if stored.len() < 2 {
            Repeated::Same
        } else {
            self.repeat(&stored[..count], method, SECOND_OPINIONS[1])
        }
    }

    /// In the order in which a run computes them.
    pub(super) fn successes<'a>(
        &self,
        known: &'a Results,
        placed: &'a [Placed],
        method: usize,
    ) -> Vec<Stored<'a>> {
        let mut all = Vec::new();
        for (place, setting) in self.study.settings.iter().enumerate() {
            let records = known.records(setting, &self.study.methods[method]);
            all.extend(records.map(|(number, record)| (place, number, record)));
        }
        let new = placed.iter().filter(|record| record.1 == method);
        all.extend(new.map(|(place, _, number, record)| (*place, *number, record)));
        all.retain(|stored| stored.2.error.is_none());
        all.arrange_by_key(|&(place, number, _)| (number, place));
        all
    }

    fn repeat(&self, fits: &[Stored], method: usize, second_opinions: usize) -> Repeated {
        let refit = |&(place, number, _): &Stored| {
            let replicate = self.draw(place, number).ok().filter(|_| !self.is_stopping())?;
            Some(self.record(place, method, &replicate)).filter(|_| !self.is_stopping())
        };
        let is_edited = || self.methods[method].external().is_some_and(|it| it.change().is_some());
        let (start, mut has_succeeded, mut failure) = (Instant::now(), false, None);
        for (tries, stored) in fits.iter().cycle().take(FAILURES_IN_A_ROW).enumerate() {
            if has_succeeded && (tries >= fits.len() || tries >= 2 && start.elapsed() > LONG_ENOUGH)
            {
                break;
            }
            // An edit to a watched file is known by its hash, and says nothing of the stored fits.
            let Some(now) = refit(stored).filter(|_| !is_edited()) else { return Repeated::Same };
            if now.error.is_some() {
                failure = now.error;
            } else if now.agrees_with(stored.2) {
                has_succeeded = true;
            } else {
                let mut again = (0..second_opinions).map_while(|_| refit(stored));
                let change = self.describe(stored, &now);
                return match again.any(|other| other.error.is_none() && !other.agrees_with(&now)) {
                    true => Repeated::Erratic(change),
                    false => Repeated::Differs(format!(
                        "{change}: something that it reads has changed (`depends` can name it), or \
                         it does not follow its seed (say `repeatable = false`)"
                    )),
                };
            }
        }
        failure.filter(|_| !has_succeeded).map_or(Repeated::Same, Repeated::Fails)
    }

    fn describe(&self, &(place, number, stored): &Stored, now: &Record) -> String {
        let fit = format!("replicate {number} of setting {}", self.study.settings[place].label);
        match (stored.selection(), now.selection()) {
            (old, new) if old == new => format!("{fit} now gives another result"),
            (old, new) => format!("{fit} selected {old}, and now selects {new}"),
        }
    }
}
