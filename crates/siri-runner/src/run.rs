//! Running replicates in parallel. A replicate's data live only while its methods fit them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use siri_core::{Context, Data, Fit, Method, Response, Warning, default_screen_size};
use siri_datagen::{ResponseKind, Sample, Scenario};

use crate::{Error, Manifest, Plan, Record, Results, Setting, Shard, Store, Study};

/// Fewer replicates run at once if their data would take more than this together.
const DATA_BUDGET: u64 = 8_000_000_000;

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

impl Record {
    /// What is stored of a fit, or of its failure.
    pub fn new(setting: &Setting, outcome: &Result<Fit, String>) -> Self {
        let fit = match outcome {
            Ok(fit) => fit,
            Err(error) => return Self { error: Some(error.clone()), ..Self::default() },
        };
        let size = default_screen_size(setting.definition.n, setting.definition.p);
        let top = &fit.ranking[..size.min(fit.ranking.len())];
        let screened = setting
            .relevant
            .iter()
            .copied()
            .filter(|variable| top.contains(&variable.wrapping_sub(1)));
        Self {
            selected: fit.selected.iter().map(|column| column + 1).collect(),
            screened: (!top.is_empty()).then(|| screened.collect()),
            seconds: fit.seconds.unwrap_or_default(),
            unconverged: fit
                .warnings
                .iter()
                .any(|warning| matches!(warning, Warning::NotConverged(_))),
            error: None,
        }
    }
}

/// A record with its setting's place, its method's place and its replicate.
pub(crate) type Placed = (usize, usize, u64, Record);

impl Study {
    /// How many replicates run at once on so many threads, and the bytes of the largest one.
    pub(crate) fn concurrency(&self, threads: usize) -> (usize, u64) {
        let bytes =
            |setting: &Setting| 8 * setting.definition.n as u64 * setting.definition.p as u64;
        let largest = self.settings.iter().map(bytes).max().unwrap_or(1);
        (threads.min((DATA_BUDGET / largest).max(1) as usize), largest)
    }
}

impl Plan {
    /// Fits whatever part of the shard the store lacks, failures included, on the current rayon
    /// pool. Each record is stored as it ends, and then `progress` is called.
    pub fn run(
        &self,
        store: &mut Store,
        shard: Shard,
        progress: &(dyn Fn() + Sync),
    ) -> Result<(), Error> {
        if store.results().study() != &self.study {
            return Err(Error::Request("the store was opened for another study".into()));
        }
        let (placed, outcome) = self.compute(store.results(), shard, &|placed| {
            store.append(placed)?;
            progress();
            Ok(())
        });
        store.remember(placed);
        outcome
    }

    /// Runs the whole study on the current rayon pool, and stores nothing.
    pub fn run_in_memory(&self) -> Result<Results, Error> {
        let mut results = Results::new(Manifest::new(self.study.clone())?);
        let (placed, outcome) = self.compute(&results, Shard::WHOLE, &|_| Ok(()));
        results.insert_placed(placed);
        outcome.map(|()| results)
    }

    /// Draws one replicate and fits one method to it, as a run would.
    pub fn replay(
        &self,
        setting: &str,
        method: &str,
        number: u64,
    ) -> Result<(Replicate, Result<Fit, String>), Error> {
        let (setting, method) = (self.study.setting(setting)?, self.study.method(method)?);
        let generator = &self.generators
            [self.study.settings.iter().take_while(|&other| other != setting).count()];
        let method =
            &self.methods[self.study.methods.iter().take_while(|&other| other != method).count()];
        let replicate = Replicate::draw(generator, self.study.seed, number)
            .map_err(|error| Error::Request(error.to_string()))?;
        let fit = replicate.fit(&**method);
        Ok((replicate, fit))
    }

    /// Workers take replicates in order across the settings, so a partial run covers them evenly.
    fn compute(
        &self,
        known: &Results,
        shard: Shard,
        keep: &(dyn Fn(&Placed) -> Result<(), Error> + Sync),
    ) -> (Vec<Placed>, Result<(), Error>) {
        let settings = self.study.settings.len() as u64;
        let jobs = settings * self.study.replicates;
        let next = AtomicU64::new(0);
        let finished = Mutex::new((Vec::new(), Ok(())));
        let work = || {
            let (mut placed, mut outcome) = (Vec::new(), Ok(()));
            while outcome.is_ok() && !self.is_stopping() {
                let job = next.fetch_add(1, Ordering::Relaxed);
                if job >= jobs {
                    break;
                }
                let (setting, number) = ((job % settings) as usize, job / settings + 1);
                if shard.holds(&self.study.settings[setting], number) {
                    outcome = self.fit_missing(known, setting, number).try_for_each(|record| {
                        keep(&record)?;
                        placed.push(record);
                        Ok(())
                    });
                }
            }
            let mut finished = finished.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            finished.0.append(&mut placed);
            if outcome.is_err() {
                next.store(jobs, Ordering::Relaxed);
                finished.1 = outcome;
            }
        };
        let (workers, _) = self.study.concurrency(rayon::current_num_threads());
        rayon::scope(|scope| (0..workers).for_each(|_| scope.spawn(|_| work())));
        finished.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn fit_missing<'a>(
        &'a self,
        known: &'a Results,
        place: usize,
        number: u64,
    ) -> impl Iterator<Item = Placed> {
        let setting = &self.study.settings[place];
        let mut drawn = None;
        let missing = self
            .study
            .methods
            .iter()
            .enumerate()
            .filter(move |(_, method)| known.lacks(setting, method, number));
        missing.take_while(|_| !self.is_stopping()).filter_map(move |(method, _)| {
            let outcome = match drawn.get_or_insert_with(|| {
                Replicate::draw(&self.generators[place], self.study.seed, number)
            }) {
                Ok(replicate) => replicate.fit(&*self.methods[method]),
                Err(error) => Err(error.to_string()),
            };
            // A program that was ended by the stop did not fail.
            let interrupted = outcome.is_err() && self.is_stopping();
            (!interrupted).then(|| (place, method, number, Record::new(setting, &outcome)))
        })
    }

    fn is_stopping(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}
