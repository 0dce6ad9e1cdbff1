use std::ffi::OsString;
use std::path::{Path, PathBuf, absolute};

use siri_runner::{Error, Plan, Registry, Results, Shard, Store};

use crate::console::{self, FormatOption, count};
use crate::execution::{StudyOptions, conclude, load_results, manifest, read_study};
use crate::slurm::{self, Jobs, quote};
use crate::{Outcome, Status};

/// Run a study as a Slurm job array, with a merge after it
///
/// The nodes must see this program, the study file and the results folder at the same paths.
/// Submitting again runs only what is missing or failed.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  siri submit mine.toml --shards 50 --wait -- --cpus-per-task=4 --time=1:00:00")]
pub struct Submit {
    /// A study file, or the name of a shipped study
    study: PathBuf,
    /// The jobs to split the study into
    #[arg(long, value_name = "N")]
    shards: u64,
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
        let (plan, folder) = self.options.plan(read_study(&self.study, &registry)?, &registry)?;
        let first = Shard::new(1, self.shards)?;
        let work = folder.join(SHARDS);
        std::fs::create_dir_all(&work).map_err(Error::io("create the folder", &work))?;
        let folder = folder.canonicalize().map_err(Error::io("find", &folder))?;
        let work = folder.join(SHARDS);
        let jobs = Jobs::new(&work, &self.sbatch_arguments);
        if let [id, ..] = &jobs.queued()?[..] {
            return Err(format!(
                "job {id} is still working on {}; wait for it, or scancel it",
                folder.display()
            )
            .into());
        }

        let unfinished = self.prepare(&plan, &folder, first)?;
        if unfinished.is_empty() {
            console::note("Nothing is missing, so nothing was submitted.");
        } else {
            let indices = slurm::array_indices(&unfinished);
            let option = format!("--array={indices}");
            let array = jobs.submit("shard", &self.shard_script(&plan)?, &option)?;
            let option = format!("--dependency=afterany:{array}");
            let merge = jobs.submit("merge", &merge_script(&unfinished)?, &option)?;
            console::note(format!(
                "Submitted {} ({indices}) as job {array}, and the merge as job {merge}. The logs are in {}.",
                count(unfinished.len(), "shard"),
                work.display()
            ));
        }
        if !self.wait {
            return Ok(Status::Success);
        }
        jobs.wait()?;
        let results = load_results(&folder)?;
        console::print(siri_report::study(&results, self.format.style()))?;
        match results.pending(Shard::WHOLE) {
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

    /// Gathers what earlier jobs stored, and deals it out again so that no shard repeats it, even
    /// if their number has changed. Returns the shards with work left.
    fn prepare(&self, plan: &Plan, folder: &Path, first: Shard) -> Outcome<Vec<u64>> {
        let work = folder.join(SHARDS);
        let mut whole = Store::open(folder, manifest(plan, Shard::WHOLE)?, self.options.fresh)?;
        for entry in std::fs::read_dir(&work).map_err(Error::io("read", &work))? {
            let earlier = entry.map_err(Error::io("read", &work))?.path();
            if Results::exist_in(&earlier) {
                let part =
                    Store::open(&earlier, manifest(plan, Shard::WHOLE)?, self.options.fresh)?;
                whole.absorb(part.results(), Shard::WHOLE)?;
            }
        }
        conclude(&mut whole)?;
        let mut unfinished = Vec::new();
        for shard in whole.results().unfinished(first) {
            let mut part =
                Store::open(&work.join(shard.index().to_string()), manifest(plan, shard)?, false)?;
            part.absorb(whole.results(), shard)?;
            unfinished.push(shard.index());
        }
        Ok(unfinished)
    }

    fn shard_script(&self, plan: &Plan) -> Outcome<String> {
        let study = if self.study.is_file() { absolute(&self.study)? } else { self.study.clone() };
        let replicates =
            self.options.replicates.map_or(String::new(), |count| format!(" --replicates {count}"));
        Ok(format!(
            "exec {} run {} --seed {}{replicates} \\\n  --shard \"$SLURM_ARRAY_TASK_ID/{}\" --out \"$SLURM_ARRAY_TASK_ID\" --threads \"${{SLURM_CPUS_PER_TASK:-1}}\"",
            quote(std::env::current_exe()?)?,
            quote(study)?,
            plan.study().seed,
            self.shards
        ))
    }
}

/// The jobs run in the folder of the shards, whose parent is the results folder.
fn merge_script(shards: &[u64]) -> Outcome<String> {
    let folders: Vec<String> = shards.iter().map(u64::to_string).collect();
    Ok(format!("exec {} merge .. {} --out ..", quote(std::env::current_exe()?)?, folders.join(" ")))
}
