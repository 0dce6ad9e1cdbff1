//! The records of a study in memory, what made them, and their summaries.

#[cfg(test)]
mod calibration;
mod choice;
mod manifest;
mod mean;
mod measurement;
mod provenance;
mod standing;
mod summary;
mod troubles;
mod verdict;

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

pub(crate) use manifest::KIND;
pub use manifest::Manifest;
pub(crate) use mean::{Mean, Series};
pub use provenance::{Machine, Program, Provenance};
pub(crate) use standing::FALSE_ALARM_RATE;
pub use standing::{ClaimResult, Standing};
pub use summary::{SummaryRow, summary_objects, write_csv};
pub(crate) use troubles::kind_of;
pub use troubles::{Failure, FirstTries, WarningCount};
pub(crate) use verdict::AGREEMENT;
pub use verdict::Verdict;

use crate::{Record, Setting, Shard, Study, Variant};

type Cell = BTreeMap<u64, Record>;

/// A record with its setting's place, its method's place and its replicate.
pub(crate) type Placed = (usize, usize, u64, Record);

/// A study and what has been computed of it.
#[derive(Clone, Debug)]
pub struct Results {
    pub(crate) manifest: Manifest,
    /// By setting and method label. It may hold more than the study now plans.
    pub(crate) cells: BTreeMap<String, BTreeMap<String, Cell>>,
    pub(crate) damaged_lines: Vec<usize>,
    /// The labels of the methods that this run leaves as they are.
    pub(crate) paused: BTreeSet<String>,
    /// The name of each number that any fit has returned.
    pub(crate) returned: BTreeSet<String>,
}

impl Results {
    /// No records yet.
    pub fn new(mut manifest: Manifest) -> Self {
        manifest.fill_provenance();
        Self {
            manifest,
            cells: BTreeMap::new(),
            damaged_lines: Vec::new(),
            paused: BTreeSet::new(),
            returned: BTreeSet::new(),
        }
    }

    /// How the results were made.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// The study.
    pub fn study(&self) -> &Study {
        &self.manifest.study
    }

    /// What made a method's records.
    pub fn provenance(&self, method: &Variant) -> Option<&Provenance> {
        self.manifest.provenance.get(&method.label)
    }

    /// Whether one build made every record, planned or not.
    pub fn is_all_of(&self, program: &Program) -> bool {
        self.manifest.provenance.values().all(|made| made.program == *program)
    }

    /// False if the method says, or has shown, that its seed does not fix its result.
    pub fn is_repeatable(&self, method: &Variant) -> bool {
        method.command.as_ref().is_none_or(|command| command.repeatable)
            && self.provenance(method).is_none_or(|made| !made.unrepeatable)
    }

    /// The lines of `replicates.jsonl` that could not be read, and count as not yet run.
    pub fn damaged_lines(&self) -> &[usize] {
        &self.damaged_lines
    }

    /// Adds a record, unless a success is there already. The messages of failed attempts are kept
    /// either way. Returns whether its place was empty.
    pub fn insert(&mut self, setting: &str, method: &str, replicate: u64, record: Record) -> bool {
        for name in record.metrics.keys() {
            if !self.returned.contains(name) {
                self.returned.insert(name.clone());
            }
        }
        let cell = slot(slot(&mut self.cells, setting), method);
        match cell.entry(replicate) {
            Entry::Vacant(place) => _ = place.insert(record),
            Entry::Occupied(mut place) => {
                place.get_mut().combine(record);
                return false;
            }
        }
        true
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&str, &str, &Record) -> bool) {
        for (setting, methods) in &mut self.cells {
            for (method, cell) in methods {
                cell.retain(|_, record| keep(setting, method, record));
            }
        }
        let names =
            BTreeSet::from_iter(self.all_records().flat_map(|found| found.3.metrics.keys()));
        self.returned = names.into_iter().cloned().collect();
    }

    /// The labels of the settings, and of the methods, that have a success, planned or not.
    pub(crate) fn labels_with_success(&self) -> (BTreeSet<String>, BTreeSet<String>) {
        let (mut settings, mut methods) = (BTreeSet::new(), BTreeSet::new());
        for (setting, cells) in &self.cells {
            for (method, cell) in cells {
                if cell.values().any(|record| record.error.is_none()) {
                    settings.insert(setting.clone());
                    methods.insert(method.clone());
                }
            }
        }
        (settings, methods)
    }

    /// Returns whether every place was empty.
    pub(crate) fn insert_placed(&mut self, placed: Vec<Placed>) -> bool {
        let Study { settings, methods, .. } = self.study().clone();
        let repeats = placed.into_iter().filter_map(|(setting, method, replicate, record)| {
            (!self.insert(&settings[setting].label, &methods[method].label, replicate, record))
                .then_some(())
        });
        repeats.count() == 0
    }

    /// The record of one replicate.
    pub fn record(&self, setting: &Setting, method: &Variant, replicate: u64) -> Option<&Record> {
        self.cells.get(&setting.label)?.get(&method.label)?.get(&replicate)
    }

    /// The planned replicates of a cell that have a record, rising.
    pub fn records<'a>(
        &'a self,
        setting: &Setting,
        method: &Variant,
    ) -> impl Iterator<Item = (u64, &'a Record)> + use<'a> {
        let planned = self.study().planned(setting, method);
        let cell = self.cells.get(&setting.label).and_then(|methods| methods.get(&method.label));
        cell.into_iter()
            .flat_map(move |cell| cell.range(1..planned + 1))
            .map(|(&number, record)| (number, record))
    }

    /// Every record, planned or not.
    pub(crate) fn all_records(&self) -> impl Iterator<Item = (&str, &str, u64, &Record)> {
        self.cells.iter().flat_map(|(setting, methods)| {
            methods.iter().flat_map(move |(method, cell)| {
                cell.iter().map(move |(&number, record)| {
                    (setting.as_str(), method.as_str(), number, record)
                })
            })
        })
    }

    /// The hash of each replicate of a setting that a function drew.
    pub(crate) fn data_hashes(&self, setting: &str) -> BTreeMap<u64, &str> {
        let records = self.cells.get(setting).into_iter().flat_map(BTreeMap::values).flatten();
        records.filter_map(|(&number, record)| Some((number, record.data.as_deref()?))).collect()
    }

    /// The first replicate of a setting whose data differ between two sets of results.
    pub(crate) fn first_other_data(&self, other: &Self, setting: &str) -> Option<u64> {
        let theirs = other.data_hashes(setting);
        let mut ours = self.data_hashes(setting).into_iter();
        ours.find_map(|(number, hash)| (*theirs.get(&number)? != hash).then_some(number))
    }

    /// Whether this run is to fit a replicate, which has no success yet.
    pub(crate) fn lacks(&self, setting: &Setting, method: &Variant, replicate: u64) -> bool {
        replicate <= self.study().planned(setting, method)
            && !self.paused.contains(&method.label)
            && self.record(setting, method, replicate).is_none_or(|record| record.error.is_some())
    }

    pub(crate) fn pending_in(&self, setting: &Setting, method: &Variant, shard: Shard) -> u64 {
        let planned = 1..=self.study().planned(setting, method);
        planned
            .filter(|&number| shard.holds(setting, number) && self.lacks(setting, method, number))
            .count() as u64
    }

    /// The fits of a shard that a run would do: those missing and those failed.
    pub fn pending(&self, shard: Shard) -> u64 {
        self.study().cells().map(|(setting, method)| self.pending_in(setting, method, shard)).sum()
    }

    /// The shards, of as many as `like`, that have missing or failed fits.
    pub fn unfinished(&self, like: Shard) -> Vec<Shard> {
        self.shards_where(like, |setting, method, number| self.lacks(setting, method, number))
    }

    pub(crate) fn shards_where(
        &self,
        like: Shard,
        wanted: impl Fn(&Setting, &Variant, u64) -> bool,
    ) -> Vec<Shard> {
        let mut shards = BTreeSet::new();
        for (setting, method) in self.study().cells() {
            let numbers = (1..=self.study().planned(setting, method))
                .filter(|&number| wanted(setting, method, number));
            shards.extend(numbers.map(|number| like.holder(setting, number)));
        }
        shards.into_iter().collect()
    }

    /// The planned fits that have no record, not even of a failure.
    pub fn missing(&self) -> u64 {
        let recorded = self
            .study()
            .cells()
            .map(|(setting, method)| self.records(setting, method).count() as u64);
        self.study().fits() - recorded.sum::<u64>()
    }

    /// The stored fits that the study no longer plans. They are kept, and are in no summary.
    pub fn set_aside(&self) -> u64 {
        self.all_records().count() as u64 - (self.study().fits() - self.missing())
    }
}

/// `entry(key).or_default()` without copying a key that is there.
fn slot<'a, T: Default>(map: &'a mut BTreeMap<String, T>, key: &str) -> &'a mut T {
    if !map.contains_key(key) {
        map.insert(key.into(), T::default());
    }
    map.get_mut(key).expect("it was just inserted")
}

/// One replicate's value in a rising list.
pub(crate) fn value_at(values: &[(u64, f64)], number: u64) -> Option<f64> {
    Some(values[values.binary_search_by_key(&number, |pair| pair.0).ok()?].1)
}

/// Both values on each replicate that both rising lists have.
pub(crate) fn pairs(
    first: &[(u64, f64)],
    second: &[(u64, f64)],
) -> impl Iterator<Item = (f64, f64)> {
    first.iter().filter_map(move |&(number, value)| Some((value, value_at(second, number)?)))
}

/// `first − second`, or 0 if they differ only as sums in another order, or on another machine, do.
pub(crate) fn difference(first: f64, second: f64) -> f64 {
    const ROUNDING: f64 = 1e-8;
    let is_tie = (first - second).abs() <= ROUNDING * first.abs().max(second.abs());
    if is_tie { 0.0 } else { first - second }
}

/// `first − second` on each of those replicates.
pub(crate) fn paired_differences(first: &[(u64, f64)], second: &[(u64, f64)]) -> Vec<f64> {
    pairs(first, second).map(|(first, second)| difference(first, second)).collect()
}
