//! Running Slurm's commands, whatever the user's environment says to them.

use std::process::{Command, Stdio};

use crate::Outcome;

/// One of Slurm's commands, without the variables that would change what it means to us.
pub fn command(program: &str) -> Command {
    // The last is a job's own, and would pass from it to the jobs that it submits.
    const IGNORED: [&str; 5] =
        ["SQUEUE_", "SBATCH_WAIT", "SBATCH_ARRAY_INX", "SBATCH_TEST_ONLY", "SLURM_CPUS_PER_TASK"];
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        let is_it = |ignored: &&str| {
            text == **ignored || ignored.ends_with('_') && text.starts_with(ignored)
        };
        if IGNORED.iter().any(is_it) {
            command.env_remove(&name);
        }
    }
    command
}

/// What the command printed.
pub fn call(command: &mut Command) -> Outcome<String> {
    let program = command.get_program().display().to_string();
    let absent = |cause: String| {
        format!(
            "cannot run {program} ({cause}); submit from a machine with Slurm, or use `siri run --shard I/N`"
        )
    };
    let output =
        command.stdin(Stdio::null()).output().map_err(|error| absent(error.to_string()))?;
    // Under an emulator, a program that is not found seems to start, and ends so.
    if output.status.code() == Some(127) && output.stderr.is_empty() {
        return Err(absent(output.status.to_string()).into());
    }
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{program} failed: {}", said.trim()).into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
