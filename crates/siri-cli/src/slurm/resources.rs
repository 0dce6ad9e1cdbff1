//! What each shard asks for, and what the cluster allows.

use siri_runner::Study;

use super::arguments::Arguments;
use super::call::{call, command};
use crate::{Outcome, console};

/// The processors and memory of a shard, as far as the user has left them to us.
pub struct Resources {
    /// For sbatch.
    pub cpus: Option<String>,
    /// For sbatch.
    pub memory: Option<String>,
    /// For the job's shell.
    pub threads: String,
}

impl Resources {
    pub fn new(study: &Study, threads: Option<u16>, arguments: &Arguments) -> Self {
        let asked = arguments.value("cpus-per-task", Some('c'));
        let is_exclusive = arguments.setting("exclusive", None, "SBATCH_EXCLUSIVE").is_some();
        // `--exclusive=user` shares the node with the user's own jobs, so only Slurm knows our part.
        let whole_node = is_exclusive && asked.is_none() && threads.is_none();
        let has_memory = [("mem", "NODE"), ("mem-per-cpu", "CPU"), ("mem-per-gpu", "GPU")]
            .iter()
            .any(|(name, unit)| {
                arguments.setting(name, None, &format!("SBATCH_MEM_PER_{unit}")).is_some()
            });
        let count =
            threads.map(usize::from).or(asked.as_ref().and_then(|count| count.parse().ok()));
        let mebibytes = study.memory(count.unwrap_or(1)).div_ceil(1 << 20);
        let node = largest_node(arguments).filter(|&node| !has_memory && node < mebibytes);
        if let Some(node) = node {
            // A cluster that does not count memory may list its nodes as having almost none.
            console::warn(format!(
                "a shard may need {mebibytes} MB, and no node lists more than {node}; asking for no memory"
            ));
        }
        let unit = if whole_node { "--mem-per-cpu" } else { "--mem" };
        let granted = if whole_node { "SLURM_CPUS_ON_NODE" } else { "SLURM_CPUS_PER_TASK" };
        Self {
            cpus: threads
                .filter(|_| asked.is_none())
                .map(|count| format!("--cpus-per-task={count}")),
            memory: (!has_memory && node.is_none()).then(|| format!("{unit}={mebibytes}M")),
            threads: threads.map_or(format!("\"${{{granted}:-1}}\""), |count| count.to_string()),
        }
    }
}

/// In mebibytes, if Slurm will say.
fn largest_node(arguments: &Arguments) -> Option<u64> {
    let mut sinfo = command("sinfo");
    sinfo.args(["--all", "--exact", "--noheader", "--format=%m"]).args(arguments.clusters());
    call(&mut sinfo).ok()?.lines().filter_map(|line| line.trim().parse().ok()).max()
}

/// Refuses more shards than an array may have. If Slurm will not say, sbatch is left to refuse.
pub fn check_array_size(shards: u64, arguments: &Arguments) -> Outcome<()> {
    let mut scontrol = command("scontrol");
    scontrol.args(arguments.clusters());
    let configuration = call(scontrol.args(["show", "config"])).unwrap_or_default();
    let limit = |name: &str| {
        let value = configuration.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u64>().ok()
    };
    // An index must be below MaxArraySize, and ours count from 1.
    for (name, unused) in [("MaxArraySize", 1), ("max_array_tasks", 0)] {
        if let Some(size) = limit(name).filter(|&size| shards + unused > size) {
            let most = size.saturating_sub(unused);
            return Err(format!(
                "this cluster's {name} is {size}, which allows at most {most} shards; lower --shards"
            )
            .into());
        }
    }
    Ok(())
}
