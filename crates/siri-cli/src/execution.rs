//! What the commands that fill a results folder share.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Instant;

use siri_report::{Format, Style};
use siri_runner::{Manifest, Plan, Registry, Results, Shard, Store, Study};

use crate::console::{self, count};
use crate::{Outcome, Status};

/// Options that change a study, or where its results go.
#[derive(clap::Args)]
pub struct StudyOptions {
    /// Replicates of every setting and method, in place of the study's own
    #[arg(long, value_name = "N")]
    pub replicates: Option<u64>,
    /// The seed, in place of the study's own
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// The results folder [default: runs/NAME]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Discard the folder's stored results first; other files in it are left alone
    #[arg(long)]
    pub fresh: bool,
}

impl StudyOptions {
    /// The study with these options applied, and its folder.
    pub fn plan(&self, mut study: Study, registry: &Registry) -> Outcome<(Plan, PathBuf)> {
        if let Some(replicates) = self.replicates {
            study.set_replicates(replicates);
        }
        study.seed = self.seed.unwrap_or(study.seed);
        let folder = self.out.clone().unwrap_or_else(|| study.default_folder());
        Ok((Plan::new(study, registry)?, folder))
    }
}

/// Reads a study file or, failing that, the shipped study of that name.
pub fn read_study(path: &Path, registry: &Registry) -> Outcome<Study> {
    let name = path.to_str().map(|text| text.strip_suffix(".toml").unwrap_or(text));
    match Study::shipped_names().find(|&shipped| Some(shipped) == name) {
        Some(shipped) if !path.is_file() => {
            console::note(format!("Using the shipped study `{shipped}`."));
            Ok(Study::shipped(shipped, registry)?)
        }
        _ => Ok(Study::read(path, registry)?),
    }
}

/// Reads a results folder, with a warning if part of it is unreadable.
pub fn load_results(folder: &Path) -> Outcome<Results> {
    let results = Results::load(folder)?;
    warn_of_damage(&results, folder);
    Ok(results)
}

fn warn_of_damage(results: &Results, folder: &Path) {
    if let lines @ [first, ..] = results.damaged_lines() {
        console::warn(format!(
            "{}, line {first}: unreadable ({} in all); those fits count as not yet run",
            folder.join("replicates.jsonl").display(),
            count(lines.len(), "line")
        ));
    }
}

/// The manifest of this run of a shard.
pub fn manifest(plan: &Plan, shard: Shard) -> Outcome<Manifest> {
    let mut manifest = Manifest::new(plan.study().clone())?;
    let arguments =
        std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned());
    manifest.command = std::iter::once("siri".into()).chain(arguments).collect();
    manifest.shards.extend((shard != Shard::WHOLE).then_some(shard));
    Ok(manifest)
}

/// Runs or resumes a shard in a folder, and prints what `render` makes of the results.
pub fn execute(
    plan: &Plan,
    folder: &Path,
    shard: Shard,
    fresh: bool,
    render: impl FnOnce(&Results) -> String,
) -> Outcome {
    let start = Instant::now();
    let stop = plan.stop_flag();
    let interrupted = plan.stop_flag();
    ctrlc::set_handler(move || {
        if stop.swap(true, Ordering::Relaxed) {
            std::process::exit(Status::Interrupted as i32);
        }
        console::note("\nStopping after the fits in hand. Press Ctrl-C again to stop at once.");
    })?;

    let mut store = Store::open(folder, manifest(plan, shard)?, fresh)?;
    warn_of_damage(store.results(), folder);
    if let fits @ 1.. = store.results().set_aside() {
        console::note(format!(
            "{} holds {} outside this study; they are kept, and left out of the summary.",
            folder.display(),
            count(fits, "fit")
        ));
    }
    let pending = store.results().pending(shard);
    let bar = console::progress_bar(pending, "fits");
    let outcome = plan.run(&mut store, shard, &|| bar.inc(1));
    bar.finish_and_clear();
    outcome?;

    let status = conclude(&mut store)?;
    let done =
        format!("{} in {:.1} s", count(bar.position(), "new fit"), start.elapsed().as_secs_f64());
    if interrupted.load(Ordering::Relaxed) {
        console::note(format!(
            "Stopped after {done}. Run the same command, without --fresh, to resume."
        ));
        return Ok(Status::Interrupted);
    }
    console::print(render(store.results()))?;
    console::note(format!("{done}. The results are in {}.", folder.display()));
    Ok(status)
}

/// Writes the summaries and the page, and warns of failed replicates.
pub fn conclude(store: &mut Store) -> Outcome {
    const SHOWN: usize = 5;
    store.write_summaries()?;
    store.write_report(&siri_report::study(
        store.results(),
        Style { format: Format::Html, colour: false },
    ))?;
    let failures = store.results().failures();
    for failure in failures.iter().take(SHOWN) {
        console::warn(format!(
            "{} of {} failed in setting {}; replicate {}: {}",
            count(failure.replicates.len(), "replicate"),
            failure.method.label,
            failure.setting.label,
            failure.replicates[0],
            failure.message
        ));
    }
    if failures.len() > SHOWN {
        console::warn(format!("{} had failures too", count(failures.len() - SHOWN, "more cell")));
    }
    Ok(if failures.is_empty() { Status::Success } else { Status::Failure })
}
