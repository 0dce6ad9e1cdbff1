//! However a run ends, its methods and their children end too.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::interruption::signal;
use crate::scripted::{RIGHT, scripted};
use crate::support::Sandbox;

/// The method, a child, and a child in a session of its own each note their id and sleep.
const FAMILY: &str = r#"
    sh -c 'echo $$ >> pids; exec sleep 100' &
    setsid sh -c 'echo $$ >> pids; exec sleep 100' &
    echo $$ >> pids; exec sleep 100"#;

#[track_caller]
pub fn eventually(holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60));
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn ids(sandbox: &Sandbox) -> Vec<String> {
    let text = std::fs::read_to_string(sandbox.path("pids")).unwrap_or_default();
    text.lines().map(String::from).collect()
}

/// A process that has ended has no command line, even before it is reaped.
pub fn all_ended(sandbox: &Sandbox) -> bool {
    ids(sandbox)
        .iter()
        .all(|id| std::fs::read(format!("/proc/{id}/cmdline")).unwrap_or_default().is_empty())
}

/// Starts the study, and returns once so many processes have noted their ids.
pub fn start(sandbox: &Sandbox, processes: usize) -> Child {
    let mut run = sandbox.command("run study.toml --threads 1");
    let child = run.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    eventually(|| ids(sandbox).len() >= processes);
    child
}

/// A process that `nohup` started ignores SIGHUP, and so do all that it starts.
fn ignores_hang_ups() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    u64::from_str_radix(mask.trim(), 16).unwrap() & 1 == 1
}

#[test]
fn no_signal_leaves_a_method_or_its_children_running() {
    for name in ["TERM", "KILL", "INT"].into_iter().chain((!ignores_hang_ups()).then_some("HUP")) {
        let sandbox = scripted(2, FAMILY, "");
        let mut child = start(&sandbox, 3);
        signal(&child, name);
        assert!(!child.wait().unwrap().success());
        eventually(|| all_ended(&sandbox));
        assert_eq!(sandbox.journal(), "");
    }
}

#[test]
fn neither_a_time_out_nor_a_finished_run_leaves_any_running() {
    let background = format!("sleep 100 & echo $! >> pids; {RIGHT}");
    for (script, status) in [(FAMILY, 1), (&background, 0)] {
        let sandbox = scripted(1, script, "timeout = 2");
        sandbox.expect(status, "run study.toml");
        assert!(!ids(&sandbox).is_empty());
        eventually(|| all_ended(&sandbox));
    }
}
