//! Talking to Slurm: job scripts in, job ids out.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::Outcome;

/// A word that the shell will take literally.
pub fn quote(word: impl AsRef<OsStr>) -> Outcome<String> {
    let word = word.as_ref();
    let text = word
        .to_str()
        .ok_or_else(|| format!("the path {} is not UTF-8; rename it", word.display()))?;
    Ok(shlex::try_quote(text)?.into_owned())
}

/// The jobs of one results folder.
pub struct Jobs<'a> {
    /// Absolute. It holds the scripts and the logs.
    folder: &'a Path,
    /// The same for every submission to this folder, so that a second one can see the first.
    name: String,
    /// The user's own arguments for `sbatch`.
    extra: &'a [OsString],
}

impl<'a> Jobs<'a> {
    pub fn new(folder: &'a Path, extra: &'a [OsString]) -> Self {
        let name =
            format!("siri-{:08x}", siri_math::seed::derive(0, &folder.to_string_lossy()) >> 32);
        Self { folder, name, extra }
    }

    /// The ids of this folder's jobs that are waiting or running.
    pub fn queued(&self) -> Outcome<Vec<String>> {
        let listing =
            call(Command::new("squeue").args(["--noheader", "--format=%i", "--name", &self.name]))?;
        Ok(listing.split_whitespace().map(String::from).collect())
    }

    /// Saves a script as `<stem>.sh` and submits it. It logs to `<stem>.log` or, as task I of an
    /// array, to `<stem>-I.log`. Returns the job's id.
    pub fn submit(&self, stem: &str, body: &str, option: &str) -> Outcome<String> {
        let (task, pattern) = match option.starts_with("--array") {
            true => ("-$SLURM_ARRAY_TASK_ID", "-%a"),
            false => ("", ""),
        };
        let script = self.folder.join(format!("{stem}.sh"));
        std::fs::write(&script, format!("#!/bin/sh\nexec >>\"{stem}{task}.log\" 2>&1\n{body}\n"))
            .map_err(siri_runner::Error::io("write", &script))?;
        // Slurm adds its own messages to the log, unless it would take the folder's name for a pattern.
        let log = match self.folder.to_string_lossy().contains(['%', '\\']) {
            true => "/dev/null".into(),
            false => format!("{stem}{pattern}.log"),
        };
        let mut sbatch = Command::new("sbatch");
        // Ours come last, so they win.
        sbatch.args(self.extra).args(["--parsable", "--job-name", &self.name, option]);
        sbatch.args(["--open-mode=append", "--output", &log]);
        let reply = call(sbatch.arg("--chdir").arg(self.folder).arg(&script))?;
        let id = reply.lines().next_back().and_then(|line| line.trim().split(';').next());
        let id = id.filter(|id| id.parse::<u64>().is_ok());
        Ok(id.ok_or_else(|| format!("sbatch gave no job id; it said: {reply}"))?.into())
    }

    /// Returns once no job of this folder is waiting or running.
    pub fn wait(&self) -> Outcome<()> {
        const LONGEST_PAUSE: f64 = 30.0;
        let mut pause: f64 = 0.5;
        while !self.queued()?.is_empty() {
            std::thread::sleep(std::time::Duration::from_secs_f64(pause));
            pause = (pause * 1.1).min(LONGEST_PAUSE);
        }
        Ok(())
    }
}

/// Array indices as Slurm takes them, with runs as ranges: `1-3,7`.
pub fn array_indices(indices: &[u64]) -> String {
    let span = |run: &[u64]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(span).collect::<Vec<_>>().join(",")
}

fn call(command: &mut Command) -> Outcome<String> {
    let program = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|error| {
        format!("cannot run {program} ({error}); submit from a machine with Slurm, or use `siri run --shard I/N`")
    })?;
    if !output.status.success() {
        return Err(format!(
            "{program} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )
        .into());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

#[test]
fn consecutive_indices_become_ranges() {
    assert_eq!(array_indices(&[1, 2, 3, 7, 9, 10]), "1-3,7,9-10");
}
