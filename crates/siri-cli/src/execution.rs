//! What the commands that fill a results folder share.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{DecimalBytes, HumanDuration, ProgressBar};
use siri_report::{Format, Style};
use siri_runner::{
    Error, Manifest, Plan, Registry, Results, Resumption, Shard, Store, Study, StudyFile,
};

use crate::console::{self, count};
use crate::{Outcome, Status, invocation};

/// Without a terminal, progress is logged after the first of these, and then at the second.
const LOG_TIMES: [Duration; 2] = [Duration::from_secs(10), Duration::from_secs(60)];

/// A bar costs more than a small fit's other bookkeeping, so it hears of fits only this often.
const REDRAW_MILLISECONDS: u64 = 50;

/// Options that change a study, or where its results go.
#[derive(clap::Args)]
pub struct StudyOptions {
    /// Replicates of every setting and method, in place of the study's own
    #[arg(long, value_name = "N")]
    pub replicates: Option<u64>,
    /// The seed, in place of the study's own
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// The results folder [default: runs/NAME, or runs/NAME-COMMAND for tune, solve and explore]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Discard the folder's stored results first; other files in it are left alone
    #[arg(long)]
    pub fresh: bool,
    /// Compute these methods again, by label or id, and keep every other result
    #[arg(long, value_name = "a,b", value_delimiter = ',', conflicts_with = "fresh")]
    pub redo: Vec<String>,
    /// The folder of the real data, for tables that are not beside the study file
    #[arg(long, value_name = "DIR", env = "SIRI_DATA_DIR")]
    pub data_dir: Option<PathBuf>,
}

impl StudyOptions {
    /// Reads a study, and says what was left out of its real tables or assumed about them.
    pub fn read(&self, path: &Path, registry: &Registry) -> Outcome<Study> {
        self.resolve(&study_file(path, self.data_dir.as_deref())?, registry)
    }

    /// The same, for a file that has been read.
    pub fn resolve(&self, file: &StudyFile, registry: &Registry) -> Outcome<Study> {
        let study = file.study(registry)?;
        for setting in &study.settings {
            for notice in setting.data.iter().flat_map(|data| &data.notices) {
                console::note(format!("{}: {notice}", setting.label));
            }
        }
        Ok(study)
    }

    /// The study with these options applied, and its folder.
    pub fn plan(&self, mut study: Study, registry: &Registry) -> Outcome<(Plan, PathBuf)> {
        if let Some(replicates) = self.replicates {
            study.set_replicates(replicates);
        }
        study.seed = self.seed.unwrap_or(study.seed);
        let folder = self.out.clone().unwrap_or_else(|| study.default_folder());
        let plan = Plan::new(study, registry)?.giving_up();
        plan.left_out().iter().for_each(|line| console::note(format!("{line}.")));
        Ok((plan, folder))
    }

    /// What becomes of the stored results, in a run of some methods or of all.
    pub fn resumption(&self, methods: Option<Vec<String>>) -> Resumption {
        let mut resumption = Resumption::default();
        (resumption.fresh, resumption.redo) = (self.fresh, self.redo.clone());
        resumption.methods = methods;
        resumption
    }
}

/// Reads a study file or, failing that, the shipped study of that name.
pub fn study_file(path: &Path, data_dir: Option<&Path>) -> Outcome<StudyFile> {
    if let Some(name) = StudyFile::shipped_at(path) {
        console::note(format!("Using the shipped study `{name}`."));
    }
    Ok(StudyFile::find(path)?.with_data_dir(data_dir))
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

/// An argument with any absolute path given from the current folder, or else by its last name.
fn portable(word: &str) -> String {
    let (flag, value) =
        word.split_at(word.find('=').filter(|_| word.starts_with("--")).map_or(0, |at| at + 1));
    let (path, here) = (Path::new(value), std::env::current_dir().unwrap_or_default());
    let within = path.strip_prefix(&here).ok().filter(|_| here.parent().is_some());
    match within.or(path.file_name().map(Path::new)) {
        Some(short) if path.is_absolute() => {
            format!("{flag}{}", Path::new(".").join(short).display())
        }
        _ => word.into(),
    }
}

/// The manifest of this run of a shard.
pub fn manifest(plan: &Plan, shard: Shard) -> Outcome<Manifest> {
    let mut manifest = Manifest::new(plan.study().clone())?;
    manifest.command =
        invocation::command_line().map(|word| portable(&word.to_string_lossy())).collect();
    manifest.shards.extend((shard != Shard::WHOLE).then_some(shard));
    Ok(manifest)
}

/// Runs or resumes a shard in a folder, and prints what `render` makes of the results.
pub fn execute(
    plan: &Plan,
    folder: &Path,
    shard: Shard,
    resumption: &Resumption,
    render: impl FnOnce(&Results) -> String,
) -> Outcome {
    let (session, mut store) = Session::open(plan, folder, shard, resumption)?;
    let outcome = plan.run(&mut store, shard, &|| session.advance());
    session.clear();
    if matches!(outcome, Err(Error::Conflict { .. })) {
        // A method changed under the run. What is stored is still of one version.
        conclude(&mut store)?;
    }
    outcome?;

    let status = conclude(&mut store)?;
    if plan.stop_flag().load(Ordering::Relaxed) {
        return Ok(session.interrupted());
    }
    console::print(render(store.results()))?;
    store.results().unmatched_values().iter().for_each(console::warn);
    session.finish(folder);
    if shard == Shard::WHOLE && resumption.methods.is_none() {
        store.results().check_claims()?;
    }
    Ok(status)
}

/// The progress of one command in a folder.
pub struct Session {
    start: Instant,
    bar: ProgressBar,
    /// Where no bar shows, when to log the next line.
    next_line: Mutex<Duration>,
    scheduled: Arc<AtomicU64>,
    fits: AtomicU64,
    /// The milliseconds from the start at which the bar is next moved.
    next_redraw: AtomicU64,
}

impl Session {
    /// Opens the folder, and has Ctrl-C stop the plan.
    pub fn open(
        plan: &Plan,
        folder: &Path,
        shard: Shard,
        resumption: &Resumption,
    ) -> Outcome<(Self, Store)> {
        let (start, stop) = (Instant::now(), plan.stop_flag());
        ctrlc::set_handler(move || {
            if stop.swap(true, Ordering::Relaxed) {
                std::process::exit(Status::Interrupted as i32);
            }
            console::note("\nStopping after the fits in hand. Press Ctrl-C again to stop at once.");
        })?;
        let store = plan.open(folder, manifest(plan, shard)?, resumption)?;
        describe_start(plan, &store, folder);
        let bar = console::progress_bar(store.results().pending(shard), "fits");
        let next_line = Mutex::new(LOG_TIMES[0]);
        let (fits, next_redraw) = Default::default();
        Ok((Self { start, bar, next_line, scheduled: plan.scheduled(), fits, next_redraw }, store))
    }

    /// Counts a fit. Where no bar shows, it logs a line now and then.
    pub fn advance(&self) {
        let done = self.fits.fetch_add(1, Ordering::Relaxed) + 1;
        let now = self.start.elapsed().as_millis() as u64;
        if now < self.next_redraw.load(Ordering::Relaxed) {
            return;
        }
        self.next_redraw.store(now + REDRAW_MILLISECONDS, Ordering::Relaxed);
        let (bar, scheduled) = (&self.bar, self.scheduled.load(Ordering::Relaxed));
        if scheduled > 0 && bar.length() != Some(scheduled) {
            bar.set_length(scheduled);
            bar.set_message("fits to the end of this round");
        }
        bar.set_position(done);
        if let Ok(mut next) = self.next_line.try_lock()
            && self.start.elapsed() >= *next
            && bar.is_hidden()
        {
            let (total, spent) = (bar.length().unwrap_or(0), bar.elapsed());
            let left = spent.mul_f64(total.saturating_sub(done) as f64 / done as f64);
            console::note(format!(
                "{done} of {total} fits after {}; about {} left{}.",
                HumanDuration(spent),
                HumanDuration(left),
                if scheduled > 0 { " in this round" } else { "" }
            ));
            *next = self.start.elapsed() + LOG_TIMES[1];
        }
    }

    pub fn clear(&self) {
        // Finishing moves a bar to its end.
        self.bar.set_length(self.bar.position());
        self.bar.finish_and_clear();
    }

    fn done(&self) -> String {
        let seconds = self.start.elapsed().as_secs_f64();
        format!("{} in {seconds:.1} s", count(self.fits.load(Ordering::Relaxed), "new fit"))
    }

    pub fn interrupted(&self) -> Status {
        console::note(format!(
            "Stopped after {}. Run the same command, without --fresh or --redo, to resume.",
            self.done()
        ));
        Status::Interrupted
    }

    pub fn finish(&self, folder: &Path) {
        console::note(format!("{}. The results are in {}.", self.done(), folder.display()));
    }
}

/// Says what is unusual about the run that is about to start.
fn describe_start(plan: &Plan, store: &Store, folder: &Path) {
    let (study, results) = (plan.study(), store.results());
    warn_of_damage(results, folder);
    if !store.is_locked() {
        console::warn(format!("{} cannot be locked; start no other run in it", folder.display()));
    }
    // Rounds plan their fits as they go.
    if let (fits @ 1.., false) = (results.set_aside(), plan.is_in_rounds()) {
        console::note(format!(
            "{} holds {} outside this study; they are kept, and left out of the summary.",
            folder.display(),
            count(fits, "fit")
        ));
    }
    for (now, stored) in study.methods.iter().zip(&results.study().methods) {
        if now != stored {
            let label = &now.label;
            console::warn(format!(
                "{label} has changed; its results are those of the earlier version"
            ));
        }
    }
    let threads = rayon::current_num_threads();
    if let Some(limit) = siri_runner::memory_limit().filter(|&limit| study.memory(threads) > limit)
    {
        console::warn(format!(
            "the memory limit is {}, and {} may need {}; running {} at a time",
            DecimalBytes(limit),
            count(threads, "thread"),
            DecimalBytes(study.memory(threads)),
            count(study.concurrency(threads), "replicate")
        ));
    }
}

/// Writes the summaries and the page, and warns of failed replicates.
pub fn conclude(store: &mut Store) -> Outcome {
    let html = Style { format: Format::Html, colour: false };
    conclude_with(store, |results| siri_report::study(results, html))
}

/// The same, with another page.
pub fn conclude_with(store: &mut Store, page: impl FnOnce(&Results) -> String) -> Outcome {
    const SHOWN: usize = 5;
    store.write_summaries()?;
    store.write_report(&page(store.results()))?;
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
    for method in &store.results().study().methods {
        if let Some(reason) =
            store.results().provenance(method).and_then(|made| made.stopped.as_ref())
        {
            console::warn(format!("{} was stopped, since {reason}", method.label));
        }
    }
    Ok(if failures.is_empty() { Status::Success } else { Status::Failure })
}
