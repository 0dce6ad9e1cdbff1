//! Joining the shards of one study.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::store::shortened;
use crate::{Error, Results, Shard, Store};

/// The joined results, and what they lack.
#[non_exhaustive]
pub struct Merged {
    /// The output folder, still open.
    pub store: Store,
    /// The shards with replicates that no input has.
    pub missing: Vec<Shard>,
    /// Inputs that hold no results, such as the folder of a job that never started.
    pub empty: Vec<PathBuf>,
}

/// Adds the records of every input to `out`. If any input is of another study, seed or build,
/// nothing is written.
pub fn merge(inputs: &[PathBuf], out: &Path) -> Result<Merged, Error> {
    let (present, empty): (Vec<_>, Vec<_>) =
        inputs.iter().cloned().partition(|folder| Results::exist_in(folder));
    let Some(first) = present.first() else {
        return Err(Error::Request(
            "none of the folders holds results; give the folders that the shards wrote".into(),
        ));
    };
    let parts =
        present.iter().map(|folder| Results::load(folder)).collect::<Result<Vec<_>, _>>()?;
    let mut manifest = parts[0].manifest.clone();
    let mut foreign = Vec::new();
    for (folder, part) in present.iter().zip(&parts).skip(1) {
        let differences = shortened(differences(&parts[0], part));
        foreign.extend(
            differences.iter().map(|difference| format!("\n  {}: {difference}", folder.display())),
        );
        manifest.shards.extend(&part.manifest.shards);
    }
    if !foreign.is_empty() {
        let list = foreign.concat();
        return Err(Error::Request(format!(
            "some shards are foreign to {}, so nothing was merged:{list}\nLeave them out, or run them again with --fresh.",
            first.display()
        )));
    }
    manifest.shards.sort_unstable();
    manifest.shards.dedup();
    let finest = manifest.shards.last().copied().unwrap_or(Shard::WHOLE);
    let mut store = Store::open(out, manifest, false).map_err(|error| match error {
        Error::Conflict { differences, .. } => Error::file(
            out,
            format!("it holds other results ({}); choose another --out", differences.join("; ")),
        ),
        other => other,
    })?;
    parts.iter().try_for_each(|part| store.absorb(part, Shard::WHOLE))?;

    let results = store.results();
    let missing = results.shards_where(finest, |setting, method, number| {
        results.record(setting, method, number).is_none()
    });
    Ok(Merged { store, missing, empty })
}

/// How `other` differs from `first`: in what a resume would refuse, or in its plan.
fn differences(first: &Results, other: &Results) -> Vec<String> {
    let mut found = first.clone().resume_as(other.manifest.clone()).err().unwrap_or_default();
    if found.is_empty() {
        let reversed = other.clone().resume_as(first.manifest.clone()).err().unwrap_or_default();
        found.extend(reversed.into_iter().map(|difference| format!("{difference} in the first")));
    }
    let plan = |results: &Results| -> BTreeSet<_> {
        let study = results.study();
        study
            .cells()
            .map(|(setting, method)| {
                (setting.label.clone(), method.label.clone(), study.planned(setting, method))
            })
            .collect()
    };
    if plan(first) != plan(other) {
        found.push(format!(
            "its study, `{}`, plans other settings, methods or replicates",
            other.study().name
        ));
    }
    found
}
