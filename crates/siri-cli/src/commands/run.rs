use std::fmt::Write;
use std::path::{Path, PathBuf};

use indicatif::{DecimalBytes, HumanDuration};
use siri_runner::{Plan, Registry, Results, Shard};

use crate::console::{self, FormatOption, count};
use crate::execution::{StudyOptions, execute, manifest, read_study};
use crate::{Outcome, Status};

/// Run or resume a study
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  siri run mine.toml --dry-run
  siri run mine.toml --replicates 1000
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
    #[command(flatten)]
    options: StudyOptions,
    #[command(flatten)]
    format: FormatOption,
}

impl Run {
    pub fn run(self) -> Outcome {
        let registry = Registry::built_in();
        let (plan, folder) = self.options.plan(read_study(&self.study, &registry)?, &registry)?;
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        if self.dry_run {
            console::print(self.describe(&plan, &folder, shard, &registry)?)?;
            return Ok(Status::Success);
        }
        execute(&plan, &folder, shard, self.options.fresh, |results| {
            siri_report::study(results, self.format.style())
        })
    }

    fn describe(
        &self,
        plan: &Plan,
        folder: &Path,
        shard: Shard,
        registry: &Registry,
    ) -> Outcome<String> {
        let (study, manifest) = (plan.study(), manifest(plan, shard)?);
        let known = if self.options.fresh {
            Results::new(manifest)
        } else {
            Results::resumable(folder, manifest)?
        };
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
