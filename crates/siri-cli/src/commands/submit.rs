use std::ffi::OsString;
use std::path::{Path, PathBuf, absolute};

use siri_runner::{Error, Plan, Registry, Results, Resumption, Shard, Store};

use crate::console::{self, FormatOption, count};
use crate::execution::{StudyOptions, conclude, load_results, manifest};
use crate::slurm::{self, Arguments, Jobs, Resources, quote};
use crate::{Outcome, Status};

/// Run a study as a Slurm job array, with a merge after it
///
/// The nodes must see this program, the study file and the results folder at the same paths.
/// Each job asks for the memory that a dry run estimates, and for --threads processors, unless the
/// arguments for sbatch say otherwise. Submitting again runs only what is missing or failed.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  siri submit mine.toml --shards 50 --threads 4 --max-running 10 --wait -- --time=1:00:00")]
pub struct Submit {
    /// A study file, or the name of a shipped study
    study: PathBuf,
    /// The jobs to split the study into
    #[arg(long, value_name = "N")]
    shards: u64,
    /// The most shards that may run at once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_running: Option<u64>,
    /// Run only these methods now, by label or id; the others' results stay as they are
    #[arg(long, value_name = "a,b", value_delimiter = ',')]
    methods: Option<Vec<String>>,
    #[arg(from_global)]
    threads: Option<u16>,
    /// Wait for the jobs, and print the results
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    options: StudyOptions,
    #[command(flatten)]
    format: FormatOption,
    /// Passed to sbatch, for the array and for the merge
    #[arg(last = true, value_name = "SBATCH_ARGS")]
    sbatch_arguments: Vec<OsString>,
}

/// Shard I works in `shards/I` of the results folder.
const SHARDS: &str = "shards";

impl Submit {
    pub fn run(self) -> Outcome {
        let registry = Registry::built_in();
        let (plan, folder) =
            self.options.plan(self.options.read(&self.study, &registry)?, &registry)?;
        plan.study().check_divisible()?;
        let first = Shard::new(1, self.shards)?;
        let arguments = Arguments::checked(&self.sbatch_arguments)?;
        slurm::check_array_size(self.shards, &arguments)?;
        let work = folder.join(SHARDS);
        std::fs::create_dir_all(&work).map_err(Error::io("create the folder", &work))?;
        let folder = folder.canonicalize().map_err(Error::io("find", &folder))?;
        let work = folder.join(SHARDS);
        let jobs = Jobs::new(&work, &arguments);
        if let [id, ..] = &jobs.queued()?[..] {
            return Err(format!(
                "job {id} is still working on {}; wait for it, or scancel it",
                folder.display()
            )
            .into());
        }

        let resumption = self.options.resumption(self.methods.clone());
        plan.check_loading(&folder, &resumption)?;
        let unfinished = prepare(&plan, &folder, first, &resumption)?;
        if unfinished.is_empty() {
            console::note("Nothing is missing, so nothing was submitted.");
        } else {
            let resources = Resources::new(plan.study(), self.threads, &arguments);
            let (array, merge) = self.submit(&jobs, &plan, &unfinished, &resources)?;
            console::note(format!(
                "Submitted {} ({}) as job {array}, and the merge as job {merge}. The logs are in {}.",
                count(unfinished.len(), "shard"),
                slurm::array_indices(&unfinished),
                work.display()
            ));
        }
        if !self.wait {
            return Ok(Status::Success);
        }
        jobs.wait()?;
        let results = load_results(&folder)?;
        console::print(siri_report::study(&results, self.format.style()))?;
        let mut same_methods = Resumption::default();
        same_methods.methods = self.chosen();
        match Results::resumable_with(&folder, results.manifest().clone(), &same_methods)?
            .pending(Shard::WHOLE)
        {
            0 => Ok(Status::Success),
            fits => {
                console::warn(format!(
                    "{} failed or missing; see the logs, then submit again",
                    count(fits, "fit")
                ));
                Ok(Status::Failure)
            }
        }
    }

    /// The methods that the jobs run, if not all.
    fn chosen(&self) -> Option<Vec<String>> {
        self.methods.as_ref().map(|methods| [methods.as_slice(), &self.options.redo].concat())
    }

    /// Returns the ids of the array and of the merge.
    fn submit(
        &self,
        jobs: &Jobs,
        plan: &Plan,
        shards: &[u64],
        resources: &Resources,
    ) -> Outcome<(String, String)> {
        let throttle = self.max_running.map_or(String::new(), |most| format!("%{most}"));
        let mut options = vec![format!("--array={}{throttle}", slurm::array_indices(shards))];
        options.extend(resources.cpus.clone());
        let (script, memory) = (self.shard_script(plan, resources)?, resources.memory.as_deref());
        let array = jobs.submit(("shard", &script), &options, memory)?;
        let mut options = vec![format!("--dependency=afterany:{array}")];
        options.extend(jobs.cluster());
        let merge = jobs.submit(("merge", &merge_script(shards)?), &options, memory).map_err(|error| {
            format!("{error}; the shards run as job {array}, so submit again when they end, to merge them")
        })?;
        Ok((array, merge))
    }

    fn shard_script(&self, plan: &Plan, resources: &Resources) -> Outcome<String> {
        let study = if self.study.is_file() { absolute(&self.study)? } else { self.study.clone() };
        let mut options = format!("--seed {}", plan.study().seed);
        options.extend(self.options.replicates.map(|count| format!(" --replicates {count}")));
        // A shipped study looks for its tables in the current folder, where the jobs do not start.
        let here = (!self.study.is_file()).then_some(Path::new("."));
        if let Some(folder) = self.options.data_dir.as_deref().or(here) {
            options += &format!(" --data-dir {}", quote(absolute(folder)?)?);
        }
        if let Some(methods) = self.chosen() {
            options += &format!(" --methods={}", quote(methods.join(","))?);
        }
        let mut exports = String::new();
        for variable in ["SIRI_PYTHON", "SIRI_RSCRIPT"] {
            let named = std::env::var_os(variable).map(PathBuf::from);
            if let Some(path) = named.filter(|path| path.components().count() > 1) {
                exports += &format!("export {variable}={}\n", quote(absolute(path)?)?);
            }
        }
        Ok(format!(
            "{exports}exec {} run {} {options} \\\n  --shard \"$SLURM_ARRAY_TASK_ID/{}\" --out \"$SLURM_ARRAY_TASK_ID\" --threads {}",
            launcher()?,
            quote(study)?,
            self.shards,
            resources.threads
        ))
    }
}

/// Gathers what earlier jobs stored, and deals it out again so that no shard repeats it, even
/// if their number has changed. Returns the shards with work left.
fn prepare(plan: &Plan, folder: &Path, first: Shard, resumption: &Resumption) -> Outcome<Vec<u64>> {
    let work = folder.join(SHARDS);
    let mut whole = Store::open_with(folder, manifest(plan, Shard::WHOLE)?, resumption)?;
    for entry in std::fs::read_dir(&work).map_err(Error::io("read", &work))? {
        let earlier = entry.map_err(Error::io("read", &work))?.path();
        if Results::exist_in(&earlier) {
            let part = Store::open_with(&earlier, manifest(plan, Shard::WHOLE)?, resumption)?;
            whole.absorb(part.results(), Shard::WHOLE)?;
        }
    }
    conclude(&mut whole)?;
    let mut unfinished = Vec::new();
    for shard in whole.results().unfinished(first) {
        // The whole's manifest, which knows what made the methods that are not run now.
        let mut manifest = whole.results().manifest().clone();
        manifest.shards = Vec::from_iter((shard != Shard::WHOLE).then_some(shard));
        let mut part = Store::open(&work.join(shard.index().to_string()), manifest, false)?;
        part.absorb(whole.results(), shard)?;
        unfinished.push(shard.index());
    }
    Ok(unfinished)
}

/// The jobs run in the folder of the shards, whose parent is the results folder.
fn merge_script(shards: &[u64]) -> Outcome<String> {
    let folders: Vec<String> = shards.iter().map(u64::to_string).collect();
    Ok(format!("exec {} merge .. {} --out ..", launcher()?, folders.join(" ")))
}

/// The command itself, for a shell.
fn launcher() -> Outcome<String> {
    Ok(crate::invocation::launcher()?.iter().map(quote).collect::<Outcome<Vec<_>>>()?.join(" "))
}
