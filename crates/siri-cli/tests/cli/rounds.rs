//! The commands that answer in rounds.

use serde_json::Value;

use crate::support::Sandbox;

const STUDY: &str = "replicates = 20
[[scenario]]
name = 'line'
formula = 'x1 + eps'
p = 8
ranges = { n = [10, 200], rho = [0, 0.5] }
[[method]]
id = 'sis-star'
expect = ['fp <= 2']
vary = { screen_size = [6, 1] }
";

fn json(sandbox: &Sandbox, status: i32, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.expect(status, &format!("{arguments} --format json")).stdout)
        .unwrap()
}

#[test]
fn a_race_leaves_a_folder_that_the_other_commands_read() {
    let (sandbox, best) = (Sandbox::with_study(STUDY), "sis-star screen_size=1");
    let tuned = json(&sandbox, 0, "tune study.toml");
    assert!(tuned["best"] == best && tuned["contenders"][0] == best && tuned["se"].is_number());
    assert!(sandbox.expect(0, "tune study.toml").stderr.contains("0 new fits"));
    assert_eq!(json(&sandbox, 0, "rank runs/study-tune")["ranking"][0]["method"], best);
    assert_eq!(json(&sandbox, 0, "report runs/study-tune")["missing"], 0);
    sandbox.expect(0, "compare runs/study-tune --baseline sis-star");
    sandbox.expect(
        0,
        &format!("replay runs/study-tune --setting line --method '{best}' --replicate 25"),
    );

    let scenario = STUDY.split("[[method]]").next().unwrap();
    sandbox.write("best.toml", format!("{scenario}{}", tuned["section"].as_str().unwrap()));
    sandbox.expect(0, "run best.toml");
    assert!(json(&sandbox, 1, "tune study.toml --require 'size <= 0.1'")["best"].is_null());
}

#[test]
fn a_metric_that_no_fit_has_leaves_a_finished_folder_as_it_was() {
    let sandbox = Sandbox::with_study(STUDY);
    sandbox.expect(0, "tune study.toml --out done");
    let files = || {
        ["summary.csv", "report.html", "manifest.json", "replicates.jsonl"]
            .map(|name| sandbox.read(&format!("done/{name}")))
    };
    let before = files();
    for (command, words) in [
        ("tune --metric powr", "did you mean `power`"),
        ("tune --metric powr --fresh", "did you mean `power`"),
        ("tune --metric test_mse", "no fit has"),
        ("tune --require 'sizes <= 3'", "did you mean `size`"),
        ("solve --for n --between 10,50 --target 'powr >= 0.5'", "did you mean `power`"),
        ("explore --baseline 'sis-star screen_size=1' --metric powr", "did you mean `power`"),
    ] {
        let error = sandbox.expect(2, &format!("{command} study.toml --out done")).stderr;
        assert!(error.contains(words) && files() == before, "{command}: {error}");
    }
}

#[test]
fn a_breach_fails_the_exploration_and_then_the_gate() {
    let sandbox = Sandbox::with_study(STUDY);
    let found = json(&sandbox, 1, "explore study.toml --fits 1000")["found"].take();
    assert!(found[0]["method"] == "sis-star screen_size=6" && found[1].is_null());
    let methods = &STUDY[STUDY.find("[[method]]").unwrap()..];
    sandbox.write("gate.toml", format!("{}{methods}", found[0]["section"].as_str().unwrap()));
    sandbox.expect(0, "run gate.toml");
    sandbox.expect(1, "check runs/gate");
}

#[test]
fn a_target_out_of_range_has_no_value() {
    let solve = "solve study.toml --for n --between 10,50 --target 'power >= 2'";
    assert!(json(&Sandbox::with_study(STUDY), 0, solve)["solutions"][0]["value"].is_null());
}

#[test]
fn rounds_are_refused_in_shards_before_anything_is_written() {
    let sandbox = Sandbox::with_study(&format!("precision = {{ fp = 0.1 }}\n{STUDY}"));
    for command in [
        "run study.toml --shard 1/2",
        "submit study.toml --shards 2",
        "tune study.toml --shard 1/2",
    ] {
        assert!(sandbox.expect(2, command).stderr.contains("cannot run in shards"));
    }
    assert!(!sandbox.path("runs").exists());
}
