use crate::support::Sandbox;

const STUDY: &str = "replicates = 30\nscenario = [{ id = 2.3, vary = { p = [50, 100] } }]\nmethod = [{ id = 'siri-ae' }]";

#[test]
#[ignore = "needs Slurm: run under scripts/with-slurm.sh"]
fn a_job_array_gives_a_single_runs_summary_and_a_second_one_runs_only_what_is_missing() {
    // Never the default cluster of the machine that the tests run on.
    assert!(std::env::var_os("SLURM_CONF").is_some(), "run under scripts/with-slurm.sh");
    let sandbox = Sandbox::new();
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
    sandbox.expect(0, &submit("--shards 1 -- --hold"));
    assert!(sandbox.expect(2, &submit("--shards 1")).stderr.contains("still working"));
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
