//! The cell of the current results that stands for a cell of the baseline.

use super::measure::Cell;
use crate::{Results, Setting};

/// The finished cell of `current` with the same labels and the same data, or why there is none.
pub fn find<'a>(current: &'a Results, before: Cell<'a>, paired: bool) -> Result<Cell<'a>, String> {
    let (study, (_, setting, method)) = (current.study(), before);
    let found = study.setting(&setting.label).ok().zip(study.method(&method.label).ok());
    let Some((now_setting, now_method)) = found.filter(|(setting, method)| method.runs_on(setting))
    else {
        return Err("missing: the study has no such cell".into());
    };
    if !now_setting.is_same_problem(setting) {
        return Err("missing: the scenario's definition is not the baseline's".into());
    }
    let now = (current, now_setting, now_method);
    let stored = current.records(now_setting, now_method).count() as u64;
    match unfinished(stored, study.planned(now_setting, now_method)) {
        Some(problem) => Err(problem),
        None if draws_other_data(now, before, paired) => {
            Err("missing: the generator's data are not the baseline's".into())
        }
        None => Ok(now),
    }
}

pub fn unfinished(stored: u64, planned: u64) -> Option<String> {
    (stored < planned).then(|| format!("missing: only {stored} of {planned} replicates are stored"))
}

/// A generator may share its file with the method under test, so where the seeds allow, its data
/// are compared and not its files.
fn draws_other_data(now: Cell, before: Cell, paired: bool) -> bool {
    let first = |(results, setting, _): Cell| results.manifest().data.get(&setting.label).cloned();
    match (first(now), first(before)) {
        _ if before.1.function.is_none() => false,
        (Some(ours), Some(theirs)) if paired => {
            ours != theirs || now.0.first_other_data(before.0, &before.1.label).is_some()
        }
        _ => has_other_files(now, before),
    }
}

/// Whether an edited generator had to be judged by its first replicate alone, which is all that
/// folders before format 3 know.
pub fn is_judged_by_one_replicate(now: Cell, before: Cell) -> bool {
    let is_blind = |(results, setting, _): Cell| results.data_hashes(&setting.label).is_empty();
    before.1.function.is_some()
        && (is_blind(now) || is_blind(before))
        && has_other_files(now, before)
}

fn has_other_files(now: Cell, before: Cell) -> bool {
    let named = |setting: &Setting| setting.function.as_ref().map(|it| it.command.files.clone());
    let loaded = |(results, setting, _): Cell| {
        let files = results.manifest().generators.get(&setting.label).map(|it| it.files.clone());
        files.unwrap_or_default()
    };
    let theirs = loaded(before);
    named(now.1) != named(before.1)
        || loaded(now).iter().any(|(name, hash)| theirs.get(name).is_some_and(|old| old != hash))
}
