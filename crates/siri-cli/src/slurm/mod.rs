//! Talking to Slurm: job scripts in, job ids out.

mod arguments;
mod call;
mod resources;

use std::ffi::OsStr;
use std::path::Path;
use std::time::{Duration, Instant};

pub use arguments::Arguments;
use call::{call, command};
pub use resources::{Resources, check_array_size};
use siri_runner::Error;

use crate::{Outcome, console};

/// The file that names the cluster of the latest submission, unless that was the local one.
const CLUSTER: &str = "cluster";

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
    arguments: &'a Arguments<'a>,
}

impl<'a> Jobs<'a> {
    pub fn new(folder: &'a Path, arguments: &'a Arguments) -> Self {
        let name =
            format!("siri-{:08x}", siri_math::seed::derive(0, &folder.to_string_lossy()) >> 32);
        Self { folder, name, arguments }
    }

    /// The argument that names the cluster of the latest submission, if one is needed.
    pub fn cluster(&self) -> Option<String> {
        let name = std::fs::read_to_string(self.folder.join(CLUSTER)).ok()?;
        (!name.is_empty()).then(|| format!("--clusters={name}"))
    }

    /// The ids of this folder's jobs that are waiting or running, in hidden partitions too.
    pub fn queued(&self) -> Outcome<Vec<String>> {
        let mut squeue = command("squeue");
        squeue.args(["--all", "--noheader", "--format=%i", "--name", &self.name]);
        let listing = call(squeue.args(self.cluster()))?;
        // A cluster's name is printed even without a header.
        let is_id = |line: &&str| line.starts_with(|c: char| c.is_ascii_digit());
        Ok(listing.lines().map(str::trim).filter(is_id).map(String::from).collect())
    }

    /// Saves a script as `<stem>.sh` and submits it. It logs to `<stem>.log` or, as task I of an
    /// array, to `<stem>-I.log`. Returns the job's id.
    pub fn submit(
        &self,
        (stem, body): (&str, &str),
        options: &[String],
        memory: Option<&str>,
    ) -> Outcome<String> {
        let (task, pattern) = match options.iter().any(|option| option.starts_with("--array")) {
            true => ("-$SLURM_ARRAY_TASK_ID", "-%a"),
            false => ("", ""),
        };
        let script = self.folder.join(format!("{stem}.sh"));
        std::fs::write(&script, format!("#!/bin/sh\nexec >>\"{stem}{task}.log\" 2>&1\n{body}\n"))
            .map_err(Error::io("write", &script))?;
        // Slurm adds its own messages to the log, unless it would take the folder's name for a pattern.
        let log = match self.folder.to_string_lossy().contains(['%', '\\']) {
            true => "/dev/null".into(),
            false => format!("{stem}{pattern}.log"),
        };
        let sbatch = |memory: Option<&str>| {
            let mut sbatch = command("sbatch");
            // Ours come last, so they win.
            sbatch.args(self.arguments.0).args(["--parsable", "--job-name", &self.name]);
            sbatch.args(options).args(memory).args(["--open-mode=append", "--output", &log]);
            call(sbatch.arg("--chdir").arg(self.folder).arg(&script))
        };
        let reply = match (sbatch(memory), memory) {
            // A partition may allow less, and some sites forbid the request.
            (Err(error), Some(memory)) if refuses_memory(&error.to_string()) => {
                let reply = sbatch(None)?;
                console::warn(format!(
                    "Slurm refused {memory}, so the {stem} job asks for no memory"
                ));
                reply
            }
            (reply, _) => reply?,
        };
        let line = reply.lines().next_back().unwrap_or_default().trim();
        let (id, cluster) = line.split_once(';').unwrap_or((line, ""));
        if id.parse::<u64>().is_err() {
            return Err(format!("sbatch gave no job id; it said: {reply}").into());
        }
        let file = self.folder.join(CLUSTER);
        std::fs::write(&file, cluster).map_err(Error::io("write", &file))?;
        Ok(id.into())
    }

    /// Returns once no job of this folder is waiting or running.
    pub fn wait(&self) -> Outcome<()> {
        const LONGEST_PAUSE: f64 = 30.0;
        /// Long enough for a controller to restart, or to fail over.
        const LONGEST_SILENCE: Duration = Duration::from_secs(1800);
        let (mut pause, mut silent_since) = (0.5_f64, None);
        loop {
            match self.queued() {
                Ok(ids) if ids.is_empty() => return Ok(()),
                Ok(_) => silent_since = None,
                Err(error) if silent_since.is_none() => {
                    console::warn(format!("{error}; still waiting"));
                    silent_since = Some(Instant::now());
                }
                Err(error)
                    if silent_since.is_some_and(|since| since.elapsed() > LONGEST_SILENCE) =>
                {
                    return Err(format!(
                        "{error}; the jobs go on, and `siri report` will show them"
                    )
                    .into());
                }
                Err(_) => {}
            }
            std::thread::sleep(Duration::from_secs_f64(pause));
            pause = (pause * 1.1).min(LONGEST_PAUSE);
        }
    }
}

/// Whether sbatch's complaint is about the request for memory, and not about a name such as
/// `highmem`, a membership or its own lack of memory.
fn refuses_memory(complaint: &str) -> bool {
    let complaint = complaint.to_lowercase();
    let mut words = complaint.split(|c: char| !c.is_alphanumeric() && c != '_');
    let is_limit =
        |word: &str| word.contains("maxmem") || word.contains("grpmem") || word.contains("minmem");
    words.any(|word| word == "mem" || word == "memory" || is_limit(word))
        && !complaint.contains("cannot allocate")
        && !complaint.contains("invalid partition")
}

#[test]
fn only_a_refusal_of_memory_is_taken_for_one() {
    for said in
        ["Memory specification can not be satisfied", "--mem is not allowed", "QOSMaxMemoryPerJob"]
    {
        assert!(refuses_memory(said), "{said}");
    }
    for said in
        ["you are not a member of it", "invalid partition specified: big-mem", "highmem is down"]
    {
        assert!(!refuses_memory(said), "{said}");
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

#[test]
fn consecutive_indices_become_ranges() {
    assert_eq!(array_indices(&[1, 2, 3, 7, 9, 10]), "1-3,7,9-10");
}
