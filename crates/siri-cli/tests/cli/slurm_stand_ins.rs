//! What one node cannot show, against scripts that answer as Slurm's manuals say.

use std::os::unix::fs::PermissionsExt;

use crate::support::Sandbox;

const STUDY: &str = "replicates = 4\nscenario = [{ id = 2.3, p = 20 }]\nmethod = [{ id = 'siri' }]";

/// Jobs go to the cluster `far`, in a hidden partition. There, the second poll fails, and the
/// fourth finds them gone.
const SQUEUE: &str = r#"
    case "$*" in *--clusters=far*) echo "CLUSTER: far" ;; *) exit ;; esac
    case "$*" in *--all*) ;; *) exit ;; esac
    echo >> polls
    case $(($(wc -l < polls))) in
        2) echo "slurm_load_jobs error: Socket timed out" >&2; exit 1 ;;
        1 | 3) echo 7_1 ;;
    esac"#;

/// The partition `strict` takes no request for memory.
const SBATCH: &str = r#"
    case "$*" in *strict*--mem*) echo "sbatch: error: --mem is not allowed" >&2; exit 1 ;; esac
    echo "$*" >> submitted; echo '7;far'"#;

fn cluster() -> Sandbox {
    let sandbox = Sandbox::with_study(STUDY);

    for (name, script) in
        [("sbatch", SBATCH), ("squeue", SQUEUE), ("scontrol", "exit 1"), ("sinfo", "exit 1")]
    {
        sandbox.write(&format!("bin/{name}"), format!("#!/bin/sh\n{script}\n"));
        let path = sandbox.path(&format!("bin/{name}"));
        std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    sandbox
}

/// The exit status, and standard error.
fn submit(sandbox: &Sandbox, rest: &str) -> (i32, String) {
    submit_study(sandbox, "study.toml", rest)
}

fn submit_study(sandbox: &Sandbox, study: &str, rest: &str) -> (i32, String) {
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = sandbox.command(&format!("submit {study} --shards 2 {rest}"));
    let ended = command.env("PATH", path).output().unwrap();
    (ended.status.code().unwrap(), String::from_utf8(ended.stderr).unwrap())
}

#[test]
fn the_jobs_of_a_shipped_study_are_told_where_its_tables_were_found() {
    let sandbox = cluster();
    sandbox.write("esc_tfas.csv", sandbox.expect(0, "generate 2.3 --set p=12").stdout);
    let (status, said) = submit_study(&sandbox, "table8", "");
    assert_eq!(status, 0, "{said}");
    assert!(sandbox.read("runs/table8/shards/shard.sh").contains("--data-dir"));
}

#[test]
fn jobs_are_followed_to_their_cluster_and_through_a_failed_poll() {
    let sandbox = cluster();
    let (_, said) = submit(&sandbox, "--wait -- --clusters=near,far");
    assert!(said.contains("Socket timed out; still waiting"), "{said}");
    assert_eq!(sandbox.read("polls").lines().count(), 4);
    let submitted = sandbox.read("submitted");
    assert!(submitted.contains("--dependency=afterany:7 --clusters=far"), "{submitted}");

    sandbox.write("polls", "");
    let (status, said) = submit(&sandbox, "");
    assert!(status == 2 && said.contains("job 7_1 is still working"), "{said}");
}

#[test]
fn memory_is_requested_unless_the_user_does_or_the_site_forbids_it() {
    for (rest, ours) in
        [("", true), ("-- --mem-per-cpu 1G", false), ("-- --mem=0", false), ("-- -p strict", false)]
    {
        let sandbox = cluster();
        assert_eq!(submit(&sandbox, rest).0, 0);
        assert_eq!(sandbox.read("submitted").contains("--mem=97M"), ours, "{rest}");
    }
}

#[test]
fn arguments_that_collide_with_ours_are_refused_before_any_folder_is_made() {
    let sandbox = cluster();
    for (arguments, cure) in
        [("--array=1-4%1", "--max-running"), ("-W", "--wait"), ("-J mine", "--job-name")]
    {
        let (status, said) = submit(&sandbox, &format!("-- {arguments}"));
        assert!(status == 2 && said.contains(cure) && !sandbox.path("runs").exists(), "{said}");
    }
}

#[test]
fn the_jobs_are_given_the_whole_path_of_a_relative_interpreter() {
    let sandbox = cluster();
    let script =
        "PATH=$PWD/bin:$PATH SIRI_PYTHON=venv/bin/python siri submit study.toml --shards 2";
    assert!(sandbox.shell(script).output().unwrap().status.success());
    let job = sandbox.read("runs/study/shards/shard.sh");
    assert!(job.contains("export SIRI_PYTHON=/") && job.contains("/venv/bin/python\n"), "{job}");
}
