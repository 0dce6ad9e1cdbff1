use std::io::Read;
use std::process::Stdio;

use crate::support::Sandbox;

const STUDY: &str = "replicates = 40\nscenario = [{ id = 2.3, vary = { p = [50, 200] } }]\nmethod = [{ id = 'siri-ae' }, { id = 'siri-ce' }]";

#[test]
fn the_summary_has_the_same_bytes_on_any_threads_instructions_or_shards() {
    let sandbox = Sandbox::with_study(STUDY);
    for threads in [1, 2, 7] {
        sandbox.expect(0, &format!("run study.toml --threads {threads} --out {threads}"));
    }
    assert!(
        sandbox
            .command("run study.toml --out scalar")
            .env("SIRI_SIMD", "scalar")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(sandbox.read("scalar/manifest.json").contains("\"scalar\""));
    sandbox.expect(0, "run study.toml --shard 1/2 --out a");
    assert!(sandbox.expect(1, "merge a --out merged").stderr.contains("from shard 2/2"));
    sandbox.expect(0, "run study.toml --shard 2/2 --out b");
    sandbox.expect(0, "merge b a --out merged");
    for folder in ["2", "7", "scalar", "merged"] {
        assert_eq!(sandbox.read(&format!("{folder}/summary.csv")), sandbox.read("1/summary.csv"));
    }
    assert!(sandbox.read("merged/report.html").contains("<svg"));
    assert!(sandbox.rows("merged/timing.csv").iter().all(|row| row["metric"] == "seconds"));
}

#[test]
fn the_gate_passes_the_same_study_and_names_the_cells_of_a_worse_one() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.expect(0, "run study.toml --out baseline");
    assert!(sandbox.expect(0, "check baseline --against baseline").stdout.starts_with("PASS"));
    sandbox.write("study.toml", STUDY.replace("'siri-ce'", "'siri-ce', levels = [20]"));
    assert!(
        sandbox
            .expect(2, "run study.toml --out baseline")
            .stderr
            .contains("`levels` was [1,0.5,0.1,0.05,0.01], and is now [20]")
    );
    sandbox.expect(0, "run study.toml");
    let verdict = sandbox.expect(1, "check runs/study --against baseline").stdout;
    assert!(
        verdict.contains("setting 2.3 p=200, method siri-ce: fp is worse")
            && !verdict.contains("siri-ae"),
        "{verdict}"
    );
}

#[test]
fn a_replay_does_not_write_over_a_table_of_its_study() {
    let study =
        "replicates = 2\nscenario = [{ name = 's', data = 'own.csv' }]\nmethod = [{ id = 'sis' }]";
    let sandbox = Sandbox::with_study(study);
    let table = sandbox.expect(0, "generate 2.3 --set p=5").stdout;
    sandbox.write("own.csv", &table);
    sandbox.expect(0, "run study.toml");
    sandbox.expect(2, "replay runs/study --setting s --method sis --replicate 1 --data own.csv");
    assert_eq!(sandbox.read("own.csv"), table);
}

#[test]
fn a_replay_repeats_the_stored_fit_on_the_data_that_generate_writes() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.expect(0, "run study.toml --seed 5 --replicates 3");
    let replay =
        "replay runs/study --setting '2.3 p=50' --method siri-ae --data data.csv --replicate";
    let trace = sandbox.expect(0, &format!("{replay} 3")).stdout;
    assert!(trace.contains("second order") && trace.contains("the same"), "{trace}");
    assert_eq!(
        sandbox.read("data.csv"),
        sandbox.expect(0, "generate 2.3 --set p=50 --seed 5 --replicate 3").stdout
    );
    assert!(sandbox.expect(2, &format!("{replay} 4")).stderr.contains("from 1 to 3"));

    sandbox.expect(2, &format!("{replay} 3").replace("data.csv", "runs/study/replicates.jsonl"));
    let fewer = sandbox.expect(0, "run study.toml --seed 5 --replicates 2").stderr;
    assert!(fewer.contains("4 fits outside this study") && fewer.contains("0 new fits"), "{fewer}");
}

#[test]
fn generated_data_follow_their_formula() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "data.csv",
        sandbox.expect(0, "generate intro --set 'formula=max(x1, x2)' --set p=2 --set n=30").stdout,
    );
    let rows = sandbox.rows("data.csv");
    assert_eq!((rows.len(), rows[0].len()), (30, 3));
    for row in rows {
        let [x1, x2, y] = ["x1", "x2", "y"].map(|name| row[name].parse::<f64>().unwrap());
        assert_eq!(y, x1.max(x2));
    }
}

#[test]
fn the_starter_study_runs_and_compares_and_a_dry_run_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "init mine.toml");
    sandbox.expect(2, "init mine.toml");
    let plan = sandbox.expect(0, "run mine.toml --dry-run").stdout;
    assert!(
        plan.contains("1200 to run") && plan.contains("Memory") && !sandbox.path("runs").exists(),
        "{plan}"
    );
    let printed = sandbox.expect(0, "run mine.toml --replicates 3").stdout;
    assert_eq!(printed, sandbox.expect(0, "report runs/mine").stdout);
    assert!(!printed.contains('\u{1b}'));
    assert!(sandbox.expect(0, "compare runs/mine --baseline siri-ae").stdout.contains("nested"));
}

#[test]
fn bad_usage_exits_with_two_and_gives_the_cure() {
    let sandbox = Sandbox::with_study(STUDY);
    for (arguments, cure) in [
        ("run absent.toml", "check the path"),
        ("run study.toml --shard 0/2", "from 1 to N"),
        ("run study.toml --replicates 0", "from 1 to"),
        ("run study.toml --threads 0", "1..=4096"),
        ("run study.toml --out study.toml", "cannot create the folder"),
        ("report .", "no manifest.json"),
        ("reproduce --methods laso", "did you mean `lasso`?"),
        ("select x.csv --method lasso --set slices=3", "these methods do: siri, siri-ae"),
        ("generate 2.7", "unknown scenario"),
        ("generate 2.3 --set n=3", "from 6 to"),
        ("generate 2.3 --set n", "KEY=VALUE"),
    ] {
        let output = sandbox.expect(2, arguments);
        assert!(output.stderr.contains(cure) && output.stdout.is_empty(), "{output:?}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command("generate 2.3")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let sandbox = Sandbox::new();
    let (help, completions) =
        (sandbox.expect(0, "--help").stdout, sandbox.expect(0, "completions bash").stdout);
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(names.len() >= 13, "{names:?}");
    for name in names {
        let help = sandbox.expect(0, &format!("{name} --help")).stdout;
        assert!(help.split("Example").nth(1).unwrap().contains(&format!("siri {name}")), "{name}");
        assert!(completions.contains(name));
    }
}

#[test]
fn the_listings_show_defaults_and_fit_a_terminal() {
    let sandbox = Sandbox::new();
    for (command, words) in [("methods", "[1,0.5,0.1,0.05,0.01]"), ("scenarios", "x1 * x2 * x3")] {
        let listing = sandbox.expect(0, command).stdout;
        assert!(
            listing.contains(words) && listing.lines().all(|line| line.chars().count() <= 100),
            "{listing}"
        );
    }
}
