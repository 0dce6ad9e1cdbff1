//! Real signals and real write failures, each followed by the same command again.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::Sandbox;

const STUDY: &str = "replicates = 1500\nscenario = [{ id = 2.3, vary = { p = [50, 100] } }]\nmethod = [{ id = 'siri-ce' }]";
const JOURNAL: &str = "runs/study/replicates.jsonl";

fn stored(sandbox: &Sandbox) -> usize {
    std::fs::read(sandbox.path(JOURNAL))
        .map_or(0, |bytes| bytes.iter().filter(|&&byte| byte == b'\n').count())
}

/// Starts the study, and returns once it has stored something new.
fn start(sandbox: &Sandbox) -> Child {
    let before = stored(sandbox);
    let mut child = sandbox
        .command("run study.toml --threads 1")
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while stored(sandbox) < before + 20 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

pub fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -s {name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

fn assert_resumes_to_an_unbroken_run(sandbox: &Sandbox) {
    let left = 3000 - stored(sandbox);
    assert!((1..3000).contains(&left));
    let said = sandbox.expect(0, "run study.toml").stderr.replace(',', "");
    assert!(said.lines().next_back().unwrap().starts_with(&format!("{left} new fit")), "{said}");
    sandbox.expect(0, "run study.toml --out unbroken");
    assert_eq!(sandbox.read("runs/study/summary.csv"), sandbox.read("unbroken/summary.csv"));
    assert_eq!(stored(sandbox), 3000);
}

#[test]
fn a_run_resumes_after_kills_and_ctrl_c() {
    let sandbox = Sandbox::with_study(STUDY);
    for _ in 0..3 {
        let mut child = start(&sandbox);
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().code(), None);
    }
    let mut child = start(&sandbox);
    signal(&child, "STOP");
    assert!(sandbox.expect(2, "run study.toml").stderr.contains("another run"));
    signal(&child, "INT");
    signal(&child, "CONT");
    assert_eq!(child.wait().unwrap().code(), Some(130));

    let partial = sandbox.rows("runs/study/summary.csv");
    let counts = partial
        .iter()
        .filter(|row| row["metric"] == "fp")
        .map(|row| row["replicates"].parse::<usize>().unwrap());
    assert_eq!(counts.sum::<usize>(), stored(&sandbox));
    assert_resumes_to_an_unbroken_run(&sandbox);
}

#[test]
fn a_run_resumes_after_running_out_of_space() {
    let sandbox = Sandbox::with_study(STUDY);
    // A limit on file size fails a write halfway, as a full disk does.
    let ended = sandbox.shell("trap '' XFSZ; ulimit -f 40; siri run study.toml").output().unwrap();
    assert_eq!(ended.status.code(), Some(2));
    assert!(String::from_utf8(ended.stderr).unwrap().contains("free some space"));
    assert_resumes_to_an_unbroken_run(&sandbox);
}
