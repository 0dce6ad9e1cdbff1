//! No mean blends two versions of a method, and only what changed is computed again.

use crate::scripted::{COUNT, RIGHT, WRONG, scripted, study};
use crate::support::Sandbox;

const RUN: &str = "run study.toml --threads 1";
const AND_BUILT_IN: &str = "[[method]]\nid = 'siri'";

#[test]
fn a_change_in_a_file_that_nobody_named_stops_a_resumed_run_and_leaves_the_folder_alone() {
    let sandbox = scripted(8, ". ./helper.sh", "");
    sandbox.write("helper.sh", RIGHT);
    sandbox.expect(0, RUN);
    let stored = || {
        ["manifest.json", "replicates.jsonl", "summary.csv"]
            .map(|name| sandbox.read(&format!("runs/study/{name}")))
    };
    let before = stored();
    for (helper, words) in
        [(WRONG, "selected [x1 x2], and now selects [x4 x5]"), ("exit 1", "now fails")]
    {
        sandbox.write("helper.sh", helper);
        sandbox.says(2, RUN, &[words, "--redo mine"]);
        sandbox.says(2, &format!("{RUN} --replicates 16"), &[words]);
        assert_eq!(stored(), before);
    }
    sandbox.write("helper.sh", WRONG);
    sandbox.says(0, &format!("{RUN} --redo mine"), &["8 new fits"]);
    assert_eq!(sandbox.cell("mine", "fp", "mean"), "2");
}

#[test]
fn depends_names_files_patterns_and_folders() {
    let sandbox = scripted(2, RIGHT, "");
    for file in ["a.R", "lib/b.py", "lib/notes.txt", "data/deep/c.csv"] {
        sandbox.write(file, "");
    }
    sandbox.expect(0, RUN);
    sandbox.write("study.toml", study(2, "depends = ['a.R', 'lib/*.py', 'data']"));
    sandbox.says(0, RUN, &["0 new fits"]);
    sandbox.write("lib/notes.txt", "edited");
    sandbox.write("data/__pycache__/c.pyc", "");
    sandbox.expect(0, RUN);
    for file in ["a.R", "lib/b.py", "lib/new.py", "data/deep/c.csv"] {
        sandbox.write(file, "edited");
        sandbox.says(2, RUN, &[file]);
        sandbox.expect(0, &format!("{RUN} --redo mine"));
    }
    sandbox.write("study.toml", study(2, "depends = ['lib/*.R']"));
    sandbox.says(2, RUN, &["study.toml, line 10", "`lib/*.R` names no file"]);
}

#[test]
fn no_fit_of_a_script_edited_during_a_run_is_stored() {
    let script =
        format!("{COUNT}; [ $call -lt 4 ] || {{ cp new.sh next; mv next m.sh; }}; {RIGHT}");
    let sandbox = scripted(10, &script, AND_BUILT_IN);
    sandbox.write("new.sh", WRONG);
    sandbox.says(2, RUN, &["m.sh changed during the run", "--redo mine"]);
    assert_eq!(["mean", "replicates"].map(|column| sandbox.cell("mine", "fp", column)), ["0", "3"]);
    assert_eq!(sandbox.cell("siri", "fp", "replicates"), "10");
}

#[test]
fn an_unnamed_file_edited_during_a_run_takes_back_that_runs_fits() {
    let script = format!("{COUNT}; [ $call -lt 12 ] || cp new.sh helper.sh; . ./helper.sh");
    let sandbox = scripted(10, &script, "");
    sandbox.write("helper.sh", RIGHT);
    sandbox.write("new.sh", WRONG);
    sandbox.expect(0, &format!("{RUN} --replicates 3"));
    sandbox.says(2, RUN, &["now selects [x4 x5]", "moved to runs/study/earlier/1"]);
    assert_eq!(["mean", "replicates"].map(|column| sandbox.cell("mine", "fp", column)), ["0", "3"]);
    assert_eq!(sandbox.journal().lines().count(), 3);
    assert_eq!(sandbox.read("runs/study/earlier/1/replicates.jsonl").lines().count(), 10);
}

#[test]
fn a_random_method_keeps_its_results_and_resumes_once_it_says_what_it_is() {
    let sandbox =
        scripted(6, &format!(r#"{COUNT}; echo "{{\"selected\": \"x$((call % 50 + 1))\"}}""#), "");
    assert!(sandbox.expect(0, RUN).stdout.contains("mine is not repeatable"));
    sandbox.says(2, RUN, &["repeatable = false"]);
    sandbox.write("study.toml", study(8, "repeatable = false"));
    sandbox.write("calls", "");
    assert!(sandbox.expect(0, RUN).stdout.contains("mine is not repeatable"));
    assert_eq!(sandbox.read("calls").lines().count(), 2);
}

#[test]
fn an_edit_or_a_rebuild_costs_only_the_methods_that_it_touches() {
    let sandbox = scripted(4, RIGHT, AND_BUILT_IN);
    sandbox.expect(0, RUN);
    sandbox.write("m.sh", format!("{RIGHT}\n# a comment"));
    sandbox.says(2, RUN, &["the hash of m.sh", "--redo mine "]);
    sandbox.says(0, &format!("{RUN} --redo mine"), &["4 new fits"]);

    sandbox.age("runs/study");
    sandbox.says(2, RUN, &["method siri: the build of the program", "--redo siri "]);
    sandbox.says(0, &format!("{RUN} --methods mine --replicates 5"), &["1 new fit "]);
    sandbox.says(0, &format!("{RUN} --redo siri"), &["4 new fits"]);
    let methods = &sandbox.json_report()["methods"];
    let is_old =
        |place: usize| methods[place]["program"]["build"].as_str().unwrap().starts_with("old");
    assert_eq!([0, 1].map(is_old), [true, false]);
    sandbox.says(2, &format!("{RUN} --redo mien"), &["did you mean `mine`?"]);
}

#[test]
fn an_external_methods_results_do_not_survive_a_build_that_draws_other_data() {
    let sandbox = scripted(2, RIGHT, "");
    sandbox.expect(0, RUN);
    let manifest = sandbox.read("runs/study/manifest.json");
    sandbox.write("runs/study/manifest.json", manifest.replace("\"s\": \"", "\"s\": \"other"));
    sandbox.says(2, RUN, &["setting s: its data have changed"]);
}

#[test]
fn a_method_that_is_not_run_now_stays_the_version_that_was_stored() {
    let sandbox = scripted(4, RIGHT, AND_BUILT_IN);
    sandbox.says(0, &format!("{RUN} --methods mine"), &["4 new fits"]);
    sandbox.write("m.sh", WRONG);
    sandbox.says(0, &format!("{RUN} --methods siri"), &["mine has changed", "4 new fits"]);
    sandbox.says(2, RUN, &["the hash of m.sh"]);
    sandbox.write("m.sh", RIGHT);
    sandbox.says(0, RUN, &["0 new fits"]);
}

#[test]
fn a_method_is_named_by_its_id_or_by_a_label_with_commas() {
    let sandbox =
        scripted(2, RIGHT, "[[method]]\nid = 'siri-ae'\nvary = { levels = [[1, 2], [3, 4]] }");
    sandbox.says(0, &format!("{RUN} --methods 'siri-ae levels=[1,2],mine'"), &["4 new fits"]);
    sandbox.says(0, &format!("{RUN} --redo siri-ae"), &["4 new fits"]);
}

#[test]
fn folders_of_different_methods_merge_but_two_versions_of_one_do_not() {
    let sandbox = scripted(4, RIGHT, AND_BUILT_IN);
    sandbox.expect(0, RUN);
    sandbox.expect(0, &format!("{RUN} --methods siri --out a"));
    sandbox.age("a");
    sandbox.expect(0, &format!("{RUN} --methods mine --out b"));
    sandbox.expect(0, "merge b a --out both");
    assert_eq!(sandbox.read("both/summary.csv"), sandbox.read("runs/study/summary.csv"));

    sandbox.write("m.sh", WRONG);
    sandbox.expect(0, &format!("{RUN} --methods mine --out c"));
    sandbox.says(2, "merge a b c --out none", &["c: method mine: the hash of m.sh"]);
    sandbox.says(2, "merge a runs/study --out none", &["method siri: the build"]);
    sandbox.expect(0, "merge a c --out other");
}

#[test]
fn after_a_rebuild_the_reproduction_sets_the_old_results_aside() {
    let (sandbox, reproduce) = (Sandbox::new(), "reproduce 5 --replicates 1");
    sandbox.expect(0, reproduce);
    sandbox.age("runs/reproduce");
    let old = sandbox.read("runs/reproduce/replicates.jsonl");
    sandbox.says(0, reproduce, &["moved to runs/reproduce/earlier/1", "4 new fits"]);
    assert_eq!(sandbox.read("runs/reproduce/earlier/1/replicates.jsonl"), old);
    sandbox.says(0, reproduce, &["0 new fits"]);
}

#[test]
fn a_file_that_the_method_writes_can_be_exempted() {
    let with_log = |keys| study(2, keys).replace("'m.sh'", "'m.sh', 'fit.log'");
    let sandbox = Sandbox::with_study(&with_log(""));
    sandbox.write("m.sh", format!("echo fit >> \"$1\"; {RIGHT}"));
    sandbox.expect(0, RUN);
    sandbox.says(2, RUN, &["fit.log is new", "`outputs`"]);
    sandbox.says(0, &format!("{RUN} --fresh"), &["2 new fits"]);
    sandbox.write("study.toml", with_log("outputs = ['*.log']"));
    sandbox.says(0, &format!("{RUN} --replicates 3"), &["1 new fit "]);
}

#[test]
fn a_moved_project_replays_and_resumes() {
    let sandbox = Sandbox::new();
    let table: String =
        (0..30).map(|row| format!("{}.5,{}.25\n", row % 7, row * row % 11)).collect();
    let real = "[[scenario]]\nname = 'real'\nformula = 'x1 + eps'\npredictors = 'data/x.csv'";
    sandbox.write("a/studies/data/x.csv", format!("u,v\n{table}"));
    sandbox.write("a/studies/study.toml", study(2, real));
    sandbox.write("a/studies/m.sh", RIGHT);
    sandbox.expect(0, "run a/studies/study.toml --out a/runs/s");
    std::fs::rename(sandbox.path("a"), sandbox.path("b")).unwrap();
    let replay = "replay b/runs/s --setting real --method mine --replicate 1";
    assert!(sandbox.expect(0, replay).stdout.contains("the same"));
    sandbox.write("b/studies/m.sh", format!("{RIGHT} "));
    sandbox.says(0, replay, &["m.sh has been edited", "own copy"]);
    sandbox.write("b/studies/m.sh", RIGHT);
    sandbox.says(0, "run b/studies/study.toml --out b/runs/s --replicates 3", &["2 new fits"]);
    std::fs::remove_file(sandbox.path("b/studies/m.sh")).unwrap();
    assert!(sandbox.expect(0, replay).stdout.contains("the same"));
    std::fs::remove_dir_all(sandbox.path("b/runs/s/siri-source")).unwrap();
    sandbox.says(2, replay, &["no longer has m.sh"]);
}
