use crate::support::Sandbox;

const STUDY: &str = "replicates = 30\nscenario = [{ id = 2.3, vary = { p = [50, 100] } }]\nmethod = [{ id = 'siri-ae' }]";

fn beside_slurm() -> Sandbox {
    // Never the default cluster of the machine that the tests run on.
    assert!(std::env::var_os("SLURM_CONF").is_some(), "run under scripts/with-slurm.sh");
    Sandbox::with_study(STUDY)
}

#[test]
#[ignore = "needs Slurm: run under scripts/with-slurm.sh"]
fn a_job_array_gives_a_single_runs_summary_and_a_second_one_runs_only_what_is_missing() {
    let sandbox = beside_slurm();
    let (study, out) = ("it's a \"study\".toml", "my $(runs) 100%j/it's \"here\"");
    sandbox.write(study, STUDY);
    let [quoted_study, quoted_out] = [study, out].map(|path| shlex::try_quote(path).unwrap());
    let submit = |rest: &str| format!("submit {quoted_study} --out {quoted_out} --seed 3 {rest}");
    let summary = || sandbox.read(&format!("{out}/summary.csv"));
    sandbox.expect(0, &format!("run {quoted_study} --seed 3 --out single"));

    assert!(
        sandbox
            .expect(0, &submit("--shards 3 --wait -- --time=5"))
            .stderr
            .contains("3 shards (1-3)")
    );
    assert_eq!(summary(), sandbox.read("single/summary.csv"));
    assert!(sandbox.read(&format!("{out}/shards/shard-2.log")).contains("20 new fits"));
    assert!(sandbox.expect(0, &submit("--shards 4")).stderr.contains("Nothing is missing"));

    // As if shard 2 had died halfway, and the merge had never run.
    let journal = format!("{out}/shards/2/replicates.jsonl");
    sandbox
        .write(&journal, sandbox.read(&journal).split_inclusive('\n').take(15).collect::<String>());
    sandbox.write(&format!("{out}/replicates.jsonl"), "");
    assert!(sandbox.expect(0, &submit("--shards 3 --wait")).stderr.contains("1 shard (2)"));
    assert!(sandbox.read(&format!("{out}/shards/shard-2.log")).contains("5 new fits"));
    assert_eq!(summary(), sandbox.read("single/summary.csv"));

    assert!(
        sandbox
            .expect(2, &submit("--shards 1 --fresh -- --partition=absent"))
            .stderr
            .contains("sbatch failed")
    );
    sandbox.expect(0, &submit("--shards 1 -- --hold --partition=unlisted"));
    assert!(sandbox.expect(2, &submit("--shards 1")).stderr.contains("still working"));
}

/// What the controller says of the array that a submission reports.
fn array_job(said: &str) -> String {
    let id = said.split("as job ").nth(1).unwrap().split(',').next().unwrap();
    let shown = std::process::Command::new("scontrol").args(["--all", "show", "job", id]).output();
    String::from_utf8(shown.unwrap().stdout).unwrap()
}

#[test]
#[ignore = "needs Slurm: run under scripts/with-slurm.sh"]
fn the_users_variables_and_a_hidden_partition_do_not_upset_the_wait() {
    let sandbox = beside_slurm();
    let mut submit = sandbox.command("submit study.toml --shards 2 --wait -- --partition=unlisted");
    submit.env("SQUEUE_STATES", "all").env("SQUEUE_PARTITION", "main").env("SBATCH_WAIT", "1");
    assert!(submit.output().unwrap().status.success());
    assert_eq!(sandbox.rows("runs/study/summary.csv")[0]["replicates"], "30");
}

#[test]
#[ignore = "needs Slurm: run under scripts/with-slurm.sh"]
fn a_job_asks_for_its_threads_its_memory_and_its_throttle() {
    let sandbox = beside_slurm();
    let submit =
        |rest: &str| sandbox.expect(0, &format!("submit study.toml --shards 3 {rest}")).stderr;
    let job = array_job(&submit("--out a --threads 2 --max-running 1 -- --hold"));
    for words in ["ArrayTaskThrottle=1", "CPUs/Task=2", "MinMemoryNode=100M"] {
        assert!(job.contains(words), "{words} in {job}");
    }
    submit("--out b --wait -- --exclusive");
    let manifest: serde_json::Value =
        serde_json::from_str(&sandbox.read("b/shards/1/manifest.json")).unwrap();
    assert_eq!(manifest["command"].as_array().unwrap().last().unwrap(), "2");

    sandbox.write("large.toml", STUDY.replace("2.3", "2.3, n = 3e6"));
    let said = sandbox.expect(0, "submit large.toml --shards 1 -- --hold").stderr;
    assert!(said.contains("no node lists more than 4000"), "{said}");
    let said = sandbox.expect(2, "submit study.toml --shards 101 --out c").stderr;
    assert!(said.contains("at most 100 shards") && !sandbox.path("c").exists(), "{said}");
}

#[test]
#[ignore = "needs Slurm: run under scripts/with-slurm.sh"]
fn a_submission_can_run_or_redo_some_methods() {
    let sandbox = beside_slurm();
    let study = STUDY.replace("'siri-ae' }", "'siri-ae' }, { id = 'siri' }");
    sandbox.write("study.toml", &study);
    sandbox.expect(0, "submit study.toml --shards 2 --wait --methods siri");
    sandbox.write("study.toml", study.replace("'siri' }", "'siri', slices = 3 }"));
    sandbox.expect(0, "submit study.toml --shards 2 --wait --methods siri-ae");
    assert!(sandbox.expect(2, "submit study.toml --shards 2").stderr.contains("--redo siri "));
    sandbox.expect(0, "submit study.toml --shards 2 --wait --redo siri");
    assert_eq!(sandbox.read("runs/study/shards/shard-1.log").matches("30 new fits").count(), 3);
    sandbox.expect(0, "run study.toml --out single");
    assert_eq!(sandbox.read("runs/study/summary.csv"), sandbox.read("single/summary.csv"));
}

#[test]
fn without_slurm_the_message_points_to_shards() {
    let sandbox = Sandbox::with_study(STUDY);
    let ended = sandbox
        .command("submit study.toml --shards 2")
        .env("PATH", sandbox.path("nothing"))
        .output()
        .unwrap();
    assert_eq!(ended.status.code(), Some(2));
    assert!(String::from_utf8(ended.stderr).unwrap().contains("--shard I/N"));
}
