//! Joining folders that hold different shards, or different methods, of one study.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use siri_math::words::option;

use super::resume::Terms;
use crate::{Error, Manifest, Results, Shard, Store, Study};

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

/// Adds the records of every input to `out`. If the inputs differ in their settings or their seed,
/// or two of them hold different versions of one method, nothing is written.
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
    let mut manifest = joint_manifest(&parts);
    let mut foreign = Vec::new();
    for (folder, part) in present.iter().zip(&parts) {
        let mut differences = Vec::from_iter(other_plan(&manifest.study, part.study()));
        match part.clone().resume_as(manifest.clone(), &Terms::default()) {
            Ok(resumed) => manifest = resumed.manifest,
            Err(found) => differences = found.lines(),
        }
        for label in part.study().settings.iter().map(|setting| &setting.label) {
            let number = part.first_other_data(&parts[0], label).filter(|_| differences.is_empty());
            differences.extend(
                number.map(|number| format!("setting {label}: replicate {number} has other data")),
            );
        }
        foreign.extend(differences.iter().map(|line| format!("\n  {}: {line}", folder.display())));
    }
    if !foreign.is_empty() {
        let list = foreign.concat();
        return Err(Error::Request(format!(
            "some shards are foreign to {}, so nothing was merged:{list}\nLeave them out, or run them again with {redo} or {fresh}.",
            first.display(),
            redo = option("redo"),
            fresh = option("fresh")
        )));
    }
    let finest = manifest.shards.last().copied().unwrap_or(Shard::WHOLE);
    let mut store = Store::open(out, manifest, false).map_err(|error| match error {
        Error::Conflict { differences, .. } => Error::file(
            out,
            format!(
                "it holds other results ({}); choose another with {out}",
                differences[0],
                out = option("out")
            ),
        ),
        other => other,
    })?;
    present.iter().try_for_each(|folder| super::source::carry_over(folder, out))?;
    parts.iter().try_for_each(|part| store.absorb(part, Shard::WHOLE))?;

    let results = store.results();
    let missing = results.shards_where(finest, |setting, method, number| {
        results.record(setting, method, number).is_none()
    });
    Ok(Merged { store, missing, empty })
}

/// The first part's manifest with every part's methods. Each method is as the first part that has
/// a success of it made it.
fn joint_manifest(parts: &[Results]) -> Manifest {
    let mut joint = parts[0].manifest.clone();
    let mut settled = BTreeSet::new();
    for part in parts {
        let (_, with_success) = part.labels_with_success();
        for method in &part.study().methods {
            let (label, methods) = (&method.label, &mut joint.study.methods);
            let settles = with_success.contains(label) && settled.insert(label);
            match methods.iter_mut().find(|known| known.label == *label) {
                None => methods.push(method.clone()),
                Some(known) if settles => *known = method.clone(),
                Some(_) => continue,
            }
            joint
                .provenance
                .extend(part.provenance(method).map(|made| (label.clone(), made.clone())));
        }
    }
    joint
}

/// Says so if a part plans other settings or replicates than the whole.
fn other_plan(whole: &Study, part: &Study) -> Option<String> {
    let plan = |study: &Study| -> BTreeSet<_> {
        let shared = study.cells().filter(|(_, method)| part.method(&method.label).is_ok());
        let cells = shared.map(|(setting, method)| {
            (setting.label.clone(), method.label.clone(), study.planned(setting, method))
        });
        let settings =
            study.settings.iter().map(|setting| (setting.label.clone(), String::new(), 0));
        cells.chain(settings).collect()
    };
    (plan(whole) != plan(part))
        .then(|| format!("its study, `{}`, plans other settings or replicates", part.name))
}
