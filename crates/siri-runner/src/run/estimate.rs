//! The rough cost of a study, from one trial fit of each method.

use std::collections::HashMap;
use std::time::Instant;

use siri_datagen::{Definition, Scenario};

use crate::{Error, Plan, Registry, Replicate, Results, Setting, Shard, Variant};

const TRIAL_ROWS: usize = 200;
const TRIAL_COLUMNS: usize = 1000;

/// What the rest of a study may cost. It is good to a factor of a few.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The fits still to do.
    pub fits: u64,
    /// The replicates that would run at once.
    pub threads: usize,
    /// The wall time, less that of the `untimed` methods.
    pub seconds: f64,
    /// The peak memory.
    pub bytes: u64,
    /// Methods that were not tried, such as external programs, or whose trial failed.
    pub untimed: Vec<String>,
}

impl Plan {
    /// Times each registered method once on a small data set, and scales by n and p.
    pub fn estimate(
        &self,
        known: &Results,
        shard: Shard,
        registry: &Registry,
    ) -> Result<Estimate, Error> {
        let study = &self.study;
        let widest = study.settings.iter().map(|setting| setting.definition.p).max().unwrap_or(1);
        let columns = widest.clamp(3, TRIAL_COLUMNS);
        let start = Instant::now();
        let trial = Scenario::new(Definition::new("x1 * x2 + x3 + 0.5 * eps", TRIAL_ROWS, columns))
            .and_then(|generator| Replicate::draw(&generator, study.seed, 1))
            .map_err(|error| Error::Request(error.to_string()))?;
        let drawing = start.elapsed().as_secs_f64();
        let scale = |setting: &Setting, power: i32| {
            setting.definition.n as f64 / TRIAL_ROWS as f64
                * (setting.definition.p as f64 / columns as f64).powi(power)
        };
        let pending =
            |setting: &Setting, method: &Variant| known.pending_in(setting, method, shard) as f64;

        let (mut seconds, mut untimed, mut trials) = (0.0, Vec::new(), HashMap::new());
        for (method, variant) in study.methods.iter().enumerate() {
            let timed = variant.id.as_deref().and_then(|id| {
                let time = trials
                    .entry(id)
                    .or_insert_with(|| self.answer(method, &trial, false).ok()?.fit.seconds);
                time.zip(registry.kind(id).ok())
            });
            let Some((time, kind)) = timed else {
                untimed.push(variant.label.clone());
                continue;
            };
            let cost = |setting| {
                pending(setting, variant) * time * scale(setting, 1 + i32::from(kind.is_pairwise()))
            };
            seconds += study.settings.iter().map(cost).sum::<f64>();
        }
        for setting in &study.settings {
            let draws =
                study.methods.iter().map(|method| pending(setting, method)).fold(0.0, f64::max);
            seconds += draws * drawing * scale(setting, 1);
        }
        let threads = study.concurrency(rayon::current_num_threads());
        Ok(Estimate {
            fits: known.pending(shard),
            threads,
            seconds: seconds / threads as f64,
            bytes: study.memory(threads),
            untimed,
        })
    }
}
