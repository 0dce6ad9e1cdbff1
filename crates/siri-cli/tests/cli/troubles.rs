//! Failures, warnings and odd replies are kept and shown.

use crate::scripted::{COUNT, RIGHT, scripted};

#[test]
fn retries_do_not_erase_failed_attempts() {
    let sandbox = scripted(
        10,
        &format!("{COUNT}; [ $((call % 3)) != 0 ] || exit 1; {RIGHT}"),
        "repeatable = false",
    );
    // Calls 3, 6 and 9 fail; then call 12; then none.
    for status in [1, 1, 0] {
        sandbox.expect(status, "run study.toml --threads 1");
    }
    assert_eq!(sandbox.cell("mine", "fp", "failed"), "0");
    assert_eq!(sandbox.journal().matches("exit status: 1").count(), 4);
    let page = sandbox.read("runs/study/report.html");
    assert!(page.contains("30.0%") && !page.contains("No replicate failed"));
    sandbox.expect(0, "merge runs/study runs/study --out runs/study");
    let method = &sandbox.json_report()["methods"][0];
    assert_eq!(
        ["tried", "failed_first_try", "failed_attempts"].map(|key| &method[key]),
        [10, 3, 4]
    );
}

#[test]
fn a_method_whose_first_twenty_fits_fail_alike_is_stopped_on_any_number_of_threads() {
    for threads in [1, 7] {
        let sandbox = scripted(
            60,
            "echo \"no package at line $SIRI_SEED\" >&2; exit 1",
            "[[method]]\nid = 'siri'",
        );
        let run = format!("run study.toml --threads {threads}");
        sandbox.says(1, &run, &["mine was stopped, since its first 20 fits", "no package"]);
        assert_eq!(sandbox.cell("mine", "fp", "failed"), "20");
        assert_eq!(sandbox.cell("siri", "fp", "replicates"), "60");
        assert!(sandbox.read("runs/study/report.html").contains("mine was stopped"));
        sandbox.write("m.sh", RIGHT);
        assert!(!sandbox.expect(0, &run).stdout.contains("stopped"));
    }
}

#[test]
fn one_success_or_another_error_among_the_first_twenty_keeps_a_method_running() {
    for exception in [RIGHT, "echo other >&2; exit 1"] {
        let sandbox = scripted(25, &format!("{COUNT}; [ $call = 20 ] || exit 1; {exception}"), "");
        sandbox.expect(1, "run study.toml --threads 1");
        assert_eq!(sandbox.journal().lines().count(), 25);
    }
}

#[test]
fn warnings_are_counted_and_unknown_keys_are_named() {
    let script = r#"echo "Warning: gave up after $SIRI_SEED steps" >&2
        echo '{"selected":["x1"],"unconverged":true,"mse":1.2,"rank":["x1"]}'"#;
    let sandbox = scripted(3, script, "");
    let printed = sandbox.expect(0, "run study.toml").stdout;
    assert!(printed.contains("Warning: gave up after") && printed.contains("`mse`"), "{printed}");
    assert_eq!(sandbox.cell("mine", "fp", "unconverged"), "3");
    let report = sandbox.json_report();
    let warnings = report["warnings"].as_array().unwrap();
    assert!(
        warnings.len() == 4 && warnings.iter().all(|warning| warning["fits"] == 3),
        "{warnings:?}"
    );
    assert!(warnings[2]["message"].as_str().unwrap().contains("`ranking`"));
}

#[test]
fn a_reply_is_read_among_chatter_and_in_either_of_jsonlites_styles() {
    for (reply, size) in [
        (r#"...{"selected":["x1"]}"#, "1"),
        (r#"{"selected":"x1","ranking":"x2"}"#, "1"),
        (r#"{"selected":["x1"],"seconds":[0.1],"unconverged":[false],"metrics":{"a":[1]}}"#, "1"),
        (r#"{"selected":{}}"#, "0"),
        (r#"{"selected":null,"seconds":null}"#, "0"),
        (r#"{"selected":[["x1"],["x2"]]}"#, "2"),
        ("{\"selected\":[]}\n{\r\n  \"selected\": [\r\n    \"x1\"\r\n  ]\r\n}\r\nDone.", "1"),
        ("\u{feff}{\"selected\":[\"x1\"],\"warnings\":\"a { b\"}", "1"),
    ] {
        let sandbox = scripted(1, "cat reply", "");
        sandbox.write("reply", reply);
        sandbox.expect(0, "run study.toml");
        assert_eq!(sandbox.cell("mine", "size", "mean"), size, "{reply}");
    }
    for (reply, words) in [
        ("{\"selected\":[\"x1\"]}\n{\"selected\":[\"x1\",", "bad reply"),
        (r#"{"selected":["x1",null]}"#, "has null"),
        (r#"{"selection":["x1"]}"#, "needs the key `selected`, and has [selection]"),
    ] {
        let sandbox = scripted(1, "cat reply", "");
        sandbox.write("reply", reply);
        sandbox.says(1, "run study.toml", &[words]);
    }
}

#[test]
fn the_papers_rows_appear_for_its_own_parameters_or_on_request() {
    let text = "replicates = 3\nscenario = [{ id = 2.3 }]\nmethod = [{ id = 'siri-ae', vary = { slices = [2, 5] } }]";
    let sandbox = crate::support::Sandbox::with_study(text);
    let published = || {
        ["siri-ae slices=2", "siri-ae slices=5"]
            .map(|method| sandbox.cell(method, "fn", "published"))
    };
    sandbox.expect(0, "run study.toml");
    assert_eq!(published(), ["", "0.11"]);
    sandbox.write("study.toml", format!("published = true\n{text}"));
    sandbox.expect(0, "run study.toml");
    assert_eq!(published(), ["0.11", "0.11"]);
}

#[test]
#[ignore = "takes over ten seconds"]
fn a_redirected_run_logs_its_progress() {
    let sandbox = scripted(12, &format!("sleep 1; {RIGHT}"), "repeatable = false");
    sandbox.says(0, "run study.toml --threads 1", &[" of 12 fits after 1", "left."]);
}

#[test]
#[ignore = "needs a C compiler"]
#[cfg(target_os = "linux")]
fn a_run_goes_on_where_the_file_system_has_no_locks() {
    let sandbox = scripted(1, RIGHT, "");
    sandbox.write(
        "flock.c",
        "#include <errno.h>\nint flock(int f, int o) { errno = CODE; return -1; }",
    );
    for (code, status, words) in [
        ("ENOLCK", 0, "cannot be locked"),
        ("524", 0, "cannot be locked"),
        ("EIO", 2, "cannot lock"),
    ] {
        let mut compiler = std::process::Command::new("cc");
        compiler.args(["-shared", "-fPIC", "-o", "flock.so", "flock.c", &format!("-DCODE={code}")]);
        assert!(compiler.current_dir(sandbox.path("")).status().unwrap().success());
        let ended = sandbox
            .command("run study.toml")
            .env("LD_PRELOAD", sandbox.path("flock.so"))
            .output()
            .unwrap();
        assert_eq!(ended.status.code(), Some(status));
        assert!(String::from_utf8(ended.stderr).unwrap().contains(words));
    }
}

#[test]
fn a_jobs_memory_limit_lowers_the_replicates_that_run_at_once() {
    let text = "scenario = [{ id = 2.3, n = 1000, p = 10000 }]\nmethod = [{ id = 'siri' }]";
    let sandbox = crate::support::Sandbox::with_study(text);
    // Eight copies of 80 MB for each thread.
    let mut run = sandbox.command("run study.toml --dry-run --threads 8");
    let plan =
        String::from_utf8(run.env("SLURM_MEM_PER_NODE", "1500").output().unwrap().stdout).unwrap();
    assert!(plan.contains("on 2 threads"), "{plan}");
}
