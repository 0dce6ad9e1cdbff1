//! Whether stored records may stand beside those of another run.

use std::collections::{BTreeSet, HashMap};

use super::changes::{self, DATA_CHANGED};
use super::conflict::Differences;
use crate::error::unknown;
use crate::{Error, Manifest, Results, Setting, Study, Variant};

/// What a run does with the results that its folder holds. By default it keeps them all, and
/// computes what is missing. A method is named by its label, or else by its name or id.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Resumption {
    /// Discard every stored result.
    pub fresh: bool,
    /// Discard the results of these methods.
    pub redo: Vec<String>,
    /// Run only these methods, and those of `redo`. The others' results stay as they were made,
    /// even if the methods have changed since.
    pub methods: Option<Vec<String>>,
}

/// The same, by label.
#[derive(Default)]
pub struct Terms {
    pub redo: BTreeSet<String>,
    pub paused: BTreeSet<String>,
}

impl Resumption {
    pub(crate) fn terms(&self, study: &Study) -> Result<Terms, Error> {
        let redo = labels(study, &self.redo)?;
        let mut paused = BTreeSet::new();
        if let Some(names) = &self.methods {
            let chosen = &labels(study, names)? | &redo;
            paused.extend(study.methods.iter().map(|method| method.label.clone()));
            paused.retain(|label| !chosen.contains(label));
        }
        Ok(Terms { redo, paused })
    }
}

/// The labels that some names stand for. A label such as `siri-ae levels=[1,2]` may have been
/// split at its commas, so the longest run of names that is a label is taken first.
fn labels(study: &Study, mut names: &[String]) -> Result<BTreeSet<String>, Error> {
    let all = || study.methods.iter().map(|method| method.label.as_str());
    let mut labels = BTreeSet::new();
    while let [first, rest @ ..] = names {
        let joined = |count: usize| (names[..count].join(",").trim().to_owned(), count);
        let mut runs = (1..=names.len()).rev().map(joined);
        if let Some((label, count)) = runs.find(|run| all().any(|label| label == run.0)) {
            labels.insert(label);
            names = &names[count..];
            continue;
        }
        let name = first.trim();
        let answers = |method: &&Variant| method.name == name || method.id.as_deref() == Some(name);
        let found = Vec::from_iter(study.methods.iter().filter(answers));
        if found.is_empty() {
            return Err(Error::Request(unknown("method", name, all())));
        }
        labels.extend(found.into_iter().map(|method| method.label.clone()));
        names = rest;
    }
    Ok(labels)
}

impl Results {
    /// Puts these records under another manifest, or lists why they may not be mixed with it.
    ///
    /// A setting or method with no success has nothing to protect, so it may change freely: a
    /// broken script can be mended and run again.
    pub(crate) fn resume_as(
        mut self,
        mut now: Manifest,
        terms: &Terms,
    ) -> Result<Self, Differences> {
        self.retain(|_, method, _| !terms.redo.contains(method));
        now.fill_provenance();
        let (settings, methods) = self.labels_with_success();
        let mut differences = Differences::default();
        let same_settings = carry_settings(&self.manifest, &mut now, &settings, &mut differences);
        let same_methods =
            carry_methods(&self.manifest, &mut now, (&methods, terms), &mut differences);
        if !methods.is_empty() {
            let changes = changes::of_scoring(&self, &now.study).into_iter();
            let changes = changes.chain(now.scorers.absorb(&self.manifest.scorers));
            changes.for_each(|change| differences.of_data(format!("metrics: {change}")));
        }
        differences.check()?;

        // A failure is kept only if it says something about the study as it is now.
        self.retain(|setting, method, record| {
            record.error.is_none()
                || same_settings.contains(setting) && same_methods.contains(method)
        });
        now.shards.extend(&self.manifest.shards);
        now.shards.sort_unstable();
        now.shards.dedup();
        Ok(Self { manifest: now.in_current_format(), paused: terms.paused.clone(), ..self })
    }
}

/// Moves into `now` what is known of the settings. Returns the labels of those that are unchanged.
fn carry_settings(
    before: &Manifest,
    now: &mut Manifest,
    with_success: &BTreeSet<String>,
    differences: &mut Differences,
) -> BTreeSet<String> {
    let mut same = BTreeSet::new();
    if before.study.seed != now.study.seed {
        if !with_success.is_empty() {
            let (old, new) = (before.study.seed, now.study.seed);
            differences.of_data(format!("the seed was {old}, and is now {new}"));
        }
        return same;
    }
    let current: HashMap<&String, &Setting> =
        now.study.settings.iter().map(|setting| (&setting.label, setting)).collect();
    now.retired_settings.clear();
    for old in before.study.settings.iter().chain(&before.retired_settings) {
        let (label, new) = (&old.label, current.get(&old.label));
        let mut changes = new.map(|new| changes::of_setting(old, new)).unwrap_or_default();
        if new.is_some() && changes.is_empty() {
            same.insert(label.clone());
        }
        if !with_success.contains(label) {
            continue;
        }
        if let Some(loaded) = before.generators.get(label) {
            changes.extend(now.generators.entry(label.clone()).or_default().absorb(loaded));
        }
        if let Some(hash) = before.data.get(label)
            && now.data.entry(label.clone()).or_insert_with(|| hash.clone()) != hash
            && changes.is_empty()
        {
            changes.push(DATA_CHANGED.into());
        }
        changes.iter().for_each(|change| differences.of_data(format!("setting {label}: {change}")));
        now.retired_settings.extend(new.is_none().then(|| old.clone()));
    }
    same
}

/// Likewise for the methods.
fn carry_methods(
    before: &Manifest,
    now: &mut Manifest,
    (with_success, terms): (&BTreeSet<String>, &Terms),
    differences: &mut Differences,
) -> BTreeSet<String> {
    let mut same = BTreeSet::new();
    now.retired_methods.clear();
    let stored = before.study.methods.iter().chain(&before.retired_methods);
    for old in stored.filter(|old| !terms.redo.contains(&old.label)) {
        let (label, has_success) = (&old.label, with_success.contains(&old.label));
        let Some(mut made) = before.provenance.get(label).cloned() else { continue };
        let Some(new) = now.study.methods.iter_mut().find(|new| new.label == *label) else {
            if has_success {
                now.retired_methods.push(old.clone());
                now.provenance.insert(label.clone(), made);
            }
            continue;
        };
        let mut changes = changes::of_method(old, new);
        let making = &now.provenance[label];
        if terms.paused.contains(label) && has_success {
            if !changes.is_empty() {
                *new = Variant {
                    replicates: new.replicates,
                    settings: new.settings.take(),
                    expect: std::mem::take(&mut new.expect),
                    ..old.clone()
                };
            }
            changes.clear();
        } else {
            if old.command.is_none() && made.program != making.program {
                let [old, new] = [&made.program, &making.program]
                    .map(|program| format!("{} ({})", program.version, program.build));
                changes.push(format!("the build of the program was {old}, and is now {new}"));
            }
            changes.extend(made.environment.absorb(&making.environment));
            made.unrepeatable |= making.unrepeatable;
        }
        if changes.is_empty() {
            same.insert(label.clone());
            if has_success {
                now.provenance.insert(label.clone(), made);
            } else if let Some(making) = now.provenance.get_mut(label) {
                making.stopped = making.stopped.take().or(made.stopped);
            }
        } else if has_success {
            differences.of_method(label, changes);
        }
    }
    same
}
