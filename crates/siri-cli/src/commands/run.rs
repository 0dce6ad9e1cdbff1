use std::fmt::Write;
use std::path::{Path, PathBuf};

use indicatif::{DecimalBytes, HumanDuration};
use siri_runner::{Plan, Registry, Results, Resumption, Shard};

use crate::console::{self, FormatOption, count};
use crate::execution::{StudyOptions, execute, manifest};
use crate::{Outcome, Status};

/// Run or resume a study
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri run mine.toml --dry-run
  siri run mine.toml --replicates 1000
  siri run mine.toml --redo glmnet
  siri run slices --shard 1/4 --out runs/slices-1")]
pub struct Run {
    /// A study file, or the name of a shipped study (see `siri scenarios`)
    study: PathBuf,
    /// Show the plan, with rough time and memory, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Run only part I of N, counting from 1; join the parts with `siri merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Run only these methods now, by label or id; the others' results stay as they are
    #[arg(long, value_name = "a,b", value_delimiter = ',')]
    methods: Option<Vec<String>>,
    /// Print every method and setting of a large study
    #[arg(long)]
    all: bool,
    /// Exit with 0 even if replicates failed, so that a script goes on to `siri check`
    #[arg(long)]
    allow_failures: bool,
    #[command(flatten)]
    options: StudyOptions,
    #[command(flatten)]
    format: FormatOption,
}

impl Run {
    pub fn run(self) -> Outcome {
        let registry = Registry::built_in();
        let (plan, folder) =
            self.options.plan(self.options.read(&self.study, &registry)?, &registry)?;
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        self.shard
            .filter(|&it| it != Shard::WHOLE)
            .map_or(Ok(()), |_| plan.study().check_divisible())?;
        let resumption = self.options.resumption(self.methods.clone());
        if self.dry_run {
            console::print(Self::describe(&plan, &folder, shard, &resumption, &registry)?)?;
            return Ok(Status::Success);
        }
        let status = execute(&plan, &folder, shard, &resumption, |results| {
            let mut detail = siri_report::Detail::default();
            detail.all = self.all;
            siri_report::study_with(results, &detail, self.format.style()).unwrap_or_default()
        })?;
        Ok(if status == Status::Failure && self.allow_failures { Status::Success } else { status })
    }

    fn describe(
        plan: &Plan,
        folder: &Path,
        shard: Shard,
        resumption: &Resumption,
        registry: &Registry,
    ) -> Outcome<String> {
        let (study, manifest) = (plan.study(), manifest(plan, shard)?);
        let known = Results::resumable_with(folder, manifest, resumption)?;
        let estimate = plan.estimate(&known, shard, registry)?;

        let mut text = format!(
            "Study {}: seed {}, {}\n\n",
            study.name,
            study.seed,
            count(study.replicates, "replicate")
        );
        text +=
            &super::list::settings_table(&count(study.settings.len(), "setting"), &study.settings);
        writeln!(text, "\n{}", count(study.methods.len(), "method"))?;
        study.methods.iter().try_for_each(|method| writeln!(text, "  {}", method.label))?;
        writeln!(text, "\nFits:    {} to run, of {}", estimate.fits, study.fits())?;
        let time =
            HumanDuration(std::time::Duration::from_secs_f64(estimate.seconds.clamp(1.0, 1e12)));
        write!(text, "Time:    roughly {time} on {}", count(estimate.threads, "thread"))?;
        if !estimate.untimed.is_empty() {
            write!(text, ", not counting {}", estimate.untimed.join(", "))?;
        }
        writeln!(
            text,
            "\nMemory:  roughly {}\nFolder:  {}",
            DecimalBytes(estimate.bytes),
            folder.display()
        )?;
        Ok(text)
    }
}
