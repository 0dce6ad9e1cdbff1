use std::process::Stdio;
use std::time::Duration;

use crate::support::Sandbox;

/// A study whose one method is this shell script, in a folder with an awkward name.
fn scripted(script: &str, keys: &str) -> (Sandbox, &'static str) {
    let sandbox = Sandbox::new();
    let method =
        format!("[[method]]\nname = 'mine'\ncommand = ['sh', 'fit it.sh', '$HOME; x']\n{keys}");
    sandbox.write(
        "a b/study.toml",
        format!("replicates = 2\nscenario = [{{ id = 2.3, p = 5, n = 30 }}]\n{method}"),
    );
    sandbox.write("a b/fit it.sh", script);
    (sandbox, "run 'a b/study.toml'")
}

fn mean(sandbox: &Sandbox, file: &str, metric: &str) -> String {
    sandbox.rows(&format!("runs/study/{file}")).iter().find(|row| row["metric"] == metric).unwrap()
        ["mean"]
        .clone()
}

#[test]
fn a_program_gets_the_data_its_arguments_and_its_parameters_without_a_shell() {
    let script = r#"
        set -e
        read header
        test "$header" = x1,x2,x3,x4,x5,y
        test "$(wc -l)" -eq 30
        test "$1" = '$HOME; x'
        test "$SIRI_SEED" -ge 0
        echo chatter
        echo "{\"selected\": [\"x1\", \"$SIRI_PARAM_pick\"], \"ranking\": [\"x2\"], \"seconds\": 2.5}"
    "#;
    let (sandbox, run) = scripted(script, "vary = { pick = ['x5'] }");
    sandbox.expect(0, run);
    assert_eq!(
        ["fp", "fn", "screened:x2"].map(|metric| mean(&sandbox, "summary.csv", metric)),
        ["1", "2", "1"]
    );
    assert_eq!(mean(&sandbox, "timing.csv", "seconds"), "2.5");

    sandbox.write("a b/fit it.sh", format!("{script}\n# edited"));
    assert!(sandbox.expect(2, run).stderr.contains("the hash of fit it.sh"));
}

#[test]
fn a_crash_hang_or_nonsense_is_a_recorded_failure_that_a_mended_script_clears() {
    for (script, keys, words) in [
        ("echo 'no package glmnet' >&2; exit 3", "", "no package glmnet"),
        ("kill -s KILL $$", "", "SIGKILL"),
        ("echo thinking >&2; sleep 60", "timeout = 0.5", "timed out after 0.5 s"),
        ("echo hello", "", "hello"),
        ("echo '{\"selected\": 3}'", "", "bad reply"),
        ("echo '{\"selected\": [\"x6\"]}'", "", "x1 … x5"),
        ("yes", "", "printed more than"),
    ] {
        let (sandbox, run) = scripted(script, keys);
        assert!(sandbox.expect(1, run).stderr.contains(words), "{script}");
        assert!(sandbox.read("runs/study/replicates.jsonl").contains(words));
        assert_eq!(sandbox.rows("runs/study/summary.csv")[0]["failed"], "2");
        if keys.is_empty() {
            sandbox.write("a b/fit it.sh", "echo '{\"selected\": []}'");
            sandbox.expect(0, run);
            assert_eq!(mean(&sandbox, "summary.csv", "fn"), "3");
        }
    }
}

#[test]
fn ctrl_c_ends_a_program_and_records_no_failure() {
    let (sandbox, run) = scripted("touch started; sleep 60", "");
    let mut child = sandbox.command(run).stderr(Stdio::null()).spawn().unwrap();
    while !sandbox.path("a b/started").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    crate::interruption::signal(&child, "INT");
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(sandbox.read("runs/study/replicates.jsonl"), "");
}

#[test]
#[ignore = "needs R with glmnet, and Python with scikit-learn"]
fn the_shipped_r_and_python_methods_find_a_strong_signal() {
    let sandbox = Sandbox::new();
    let study = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/methods/external.toml");
    sandbox.expect(0, &format!("run {} --replicates 2", shlex::try_quote(study).unwrap()));
    let rows = sandbox.rows("runs/external/summary.csv");
    for method in ["glmnet alpha=1", "forest"] {
        let mean = |metric| {
            let row = rows.iter().find(|row| {
                row["setting"] == "1.1" && row["method"] == method && row["metric"] == metric
            });
            row.unwrap()["mean"].parse::<f64>().unwrap()
        };
        assert!(mean("fn") <= 2.0 && mean("fp") < 15.0, "{method}");
    }
}
