//! Methods that are functions in Python or R.

use crate::scripted::SCENARIO;
use crate::support::Sandbox;

const RUN: &str = "run study.toml --threads 1";

/// The same test in each language: the function `mine` has one of these bodies, and one of these
/// preambles before it.
fn both(replicates: u64, keys: &str, preambles: [&str; 2], bodies: [&str; 2]) -> [Sandbox; 2] {
    let python = format!(
        "import os, sys, time, random, warnings\nimport numpy as np\n{}\ndef mine(X, y, **given):\n    {}\n",
        preambles[0],
        bodies[0].replace('\n', "\n    ")
    );
    let r = format!(
        "{}\nmine <- function(X, y, ...) {{\ngiven <- list(...)\n{}\n}}\n",
        preambles[1], bodies[1]
    );
    [("python", "my methods.py", python), ("r", "my methods.R", r)].map(|(key, file, text)| {
        let method = format!("[[method]]\n{key} = '{file}:mine'\n{keys}");
        let sandbox =
            Sandbox::with_study(&format!("replicates = {replicates}\n{SCENARIO}\n{method}"));
        sandbox.write(file, text);
        sandbox
    })
}

fn records(sandbox: &Sandbox) -> Vec<serde_json::Value> {
    let mut records: Vec<serde_json::Value> =
        sandbox.journal().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    records.sort_by_key(|record| record["replicate"].as_u64());
    records
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn a_function_gets_every_bit_of_the_data_and_its_parameters_and_may_print() {
    let keys = "parameters = { text = \"it's \\\\ é\\n\", sizes = [1, 2.5], deep = { on = true } }";
    let bodies = [
        "assert given == {'text': \"it's \\\\ é\\n\", 'sizes': [1, 2.5], 'deep': {'on': True}}
np.savetxt('seen.csv', np.column_stack([X, y]), fmt='%.17g', delimiter=',')
print('{' * 200000); os.system('echo shell; cat'); X[:] = 0; sys.stdout = None; os.chdir('/')
return [0]",
        "stopifnot(identical(given, list(text = \"it's \\\\ \\u00e9\\n\", sizes = c(1, 2.5), deep = list(on = TRUE))))
writeLines(apply(cbind(X, y), 1, function(row) paste(sprintf('%.17g', row), collapse = ',')), 'seen.csv')
cat(strrep('{', 200000)); message('hello'); closeAllConnections(); sink(tempfile()); setwd('/')
1",
    ];
    let numbers = |text: &str| -> Vec<f64> {
        text.split([',', '\n']).filter_map(|cell| cell.parse().ok()).collect()
    };
    for sandbox in both(
        2,
        keys,
        ["", "paste <- function(...) base::paste(...); to_json <- folder <- 0"],
        bodies,
    ) {
        sandbox.expect(0, RUN);
        assert_eq!(sandbox.cell("mine", "found:x1", "mean"), "1");
        sandbox.expect(
            0,
            "replay runs/study --setting s --method mine --replicate 2 --data drawn.csv",
        );
        assert_eq!(numbers(&sandbox.read("seen.csv")), numbers(&sandbox.read("drawn.csv")));
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn numbers_masks_names_and_lists_all_select_and_nonsense_is_named() {
    let bodies = [
        "return [[1, 0], np.arange(50) < 2, np.where(np.arange(50) < 2), {0, 1}, ['x1', 'x2'],
{'selected': np.array([0., 1.]), 'ranking': range(50)}, [], [50], [True], None, [0, 0], [0.5]][given['form']]",
        "list(c(2, 1), 1:50 < 3, which(setNames(1:50 < 3, colnames(X))), list(1, 2), colnames(X)[1:2],
list(selected = 1:2, ranking = 1:50), NULL, 0, TRUE, c(1, NA), c(1, 1), mean)[[given$form + 1]]",
    ];
    for sandbox in
        both(1, "vary = { form = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11] }", ["", ""], bodies)
    {
        sandbox.says(
            1,
            RUN,
            &["but the variables are x1 … x50, or the numbers", "is a mask", "repeats"],
        );
        let errors =
            (0..12).map(|form| sandbox.cell(&format!("mine form={form}"), "errors", "mean"));
        assert_eq!(Vec::from_iter(errors), ["0", "0", "0", "0", "0", "0", "2", "", "", "", "", ""]);
        assert_eq!(sandbox.cell("mine form=5", "screened:x2", "mean"), "1");
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn each_thread_keeps_one_worker_which_is_seeded_and_warns_for_each_fit() {
    let bodies = [
        "open('pids', 'a').write(f'{os.getpid()}\\n'); warnings.warn('too few rows')
return [random.randrange(25), 25 + np.random.randint(25)]",
        "cat(sprintf('%d\\n', Sys.getpid()), file = 'pids', append = TRUE); warning('too few rows')
chosen <- sample(50, 2); RNGkind('Wichmann-Hill'); chosen",
    ];
    for sandbox in both(12, "", ["", ""], bodies) {
        let run = |threads: usize| {
            sandbox.write("pids", "");
            sandbox.expect(0, &format!("run study.toml --fresh --threads {threads}"));
            let workers = std::collections::HashSet::<String>::from_iter(
                sandbox.read("pids").lines().map(String::from),
            );
            assert!((1..=threads).contains(&workers.len()));
            Vec::from_iter(records(&sandbox).iter().map(|record| record["selected"].clone()))
        };
        let selections = run(1);
        assert!(selections[0] != selections[1] && selections == run(3));
        assert_eq!(sandbox.json_report()["warnings"][0]["fits"], 12);
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn a_worker_is_replaced_after_a_crash_or_a_time_out_and_survives_an_error() {
    let bodies = [
        "open('calls', 'a').write('.'); call = os.path.getsize('calls')
if call == 1: print('dying', flush=True); os._exit(3)
if call == 2: time.sleep(100)
if call == 3: raise ValueError('singular')
return [0]",
        "cat('.', file = 'calls', append = TRUE); call <- file.size('calls')
if (call == 1) { message('dying'); quit(status = 3) }
if (call == 2) Sys.sleep(100)
if (call == 3) stop('singular')
1",
    ];
    for sandbox in both(4, "timeout = 3", ["", ""], bodies) {
        sandbox.expect(1, RUN);
        let records = records(&sandbox);
        for (record, words) in
            records.iter().zip(["status: 3; it said: dying", "timed out", "singular"])
        {
            assert!(record["error"].as_str().unwrap().contains(words), "{record}");
        }
        assert_eq!(records[3]["selected"][0], 1);
    }
    for sandbox in both(1, "", ["import absent", "library(absent)"], ["pass", ""]) {
        sandbox.says(1, RUN, &["absent"]);
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn imported_files_and_package_versions_belong_to_the_method() {
    let bodies = [
        "from lib import helper\nreturn [helper.first]",
        "source('lib/helper.R', local = TRUE)\nfirst",
    ];
    let sandboxes = both(2, "", ["", "library(Matrix)"], bodies);
    for (sandbox, (file, package)) in
        sandboxes.iter().zip([("lib/helper.py", "numpy"), ("lib/helper.R", "Matrix")])
    {
        sandbox.write(file, "first = 1\n");
        sandbox.expect(0, RUN);
        let method = &sandbox.json_report()["methods"][0];
        assert!(
            method["files"][file].is_string() && method["packages"][package].is_string(),
            "{method}"
        );

        sandbox.write(file, "first = 1 # a comment\n");
        sandbox.says(2, RUN, &[&format!("the hash of {file}"), "--redo mine"]);
        sandbox.expect(0, &format!("{RUN} --redo mine"));
        let (manifest, key) =
            (sandbox.read("runs/study/manifest.json"), format!("\"{package}\": \""));
        sandbox.write("runs/study/manifest.json", manifest.replace(&key, &format!("{key}0.")));
        sandbox.says(2, RUN, &[&format!("the version of {package} was 0.")]);
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn predictions_signals_and_a_functions_own_numbers_are_scored() {
    let scenarios = "[[scenario]]\nname = 'classes'\nformula = '5 * (x1 > 0)'\nresponse = 'classes'\nn = 20\np = 50\ntest_n = 30
        [[scenario]]\nname = 'numbers'\nformula = 'x1'\nn = 20\np = 50\ntest_n = 30";
    let bodies = [
        "predict = lambda new: new[:, 0] > 0 if y.dtype == int else new[:, 0] + 2
return {'selected': [5], 'predict': predict, 'signals': [[5, 0], [7, 8, 9, 10]], 'metrics': {'steps': np.int64(7), 'lost': np.nan}}",
        "predict <- function(new) if (is.factor(y)) factor(levels(y)[1 + (new[, 1] > 0)]) else new[, 1] + 2
list(selected = 6, predict = predict, signals = list(a = c(6, 1), b = 8:11), metrics = c(steps = 7, lost = NA))",
    ];
    for sandbox in both(2, scenarios, ["", ""], bodies) {
        assert!(sandbox.expect(0, RUN).stdout.contains("`lost` is not one finite number"));
        let metrics = ["test_error", "test_mse", "covered", "false_signals", "candidates", "steps"];
        let means =
            metrics.map(|metric| sandbox.cell("mine", metric, "mean").parse::<f64>().unwrap());
        let expected = [0.0, 4.0, 0.5, 1.0, 3.0, 7.0];
        assert!(
            means.iter().zip(expected).all(|(mean, value)| (mean - value).abs() < 1e-9),
            "{means:?}"
        );
    }
    let short = [
        "return {'selected': [], 'predict': lambda new: [0]}",
        "list(selected = NULL, predict = function(new) 0)",
    ];
    for sandbox in both(1, scenarios, ["", ""], short) {
        sandbox.says(1, RUN, &["one finite number for each of 30 rows"]);
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
#[cfg(target_os = "linux")]
fn a_killed_run_leaves_no_worker_and_no_scratch_folder() {
    use crate::orphans::{all_ended, eventually, start};
    let bodies = [
        "open('folder', 'w').write(os.environ['TMPDIR']); open('pids', 'w').write(f'{os.getpid()}'); time.sleep(100)",
        "cat(Sys.getenv('TMPDIR'), file = 'folder'); cat(Sys.getpid(), file = 'pids'); Sys.sleep(100)",
    ];
    for sandbox in both(1, "", ["", ""], bodies) {
        let mut child = start(&sandbox, 1);
        let scratch = std::path::PathBuf::from(sandbox.read("folder"));
        assert!(scratch.exists());
        child.kill().unwrap();
        child.wait().unwrap();
        eventually(|| all_ended(&sandbox) && !scratch.exists());
    }
}

#[test]
#[ignore = "needs R and Python, with the packages of every peer"]
fn every_peer_finds_a_strong_signal_in_numbers_and_in_classes() {
    let peers = ["glmnet", "susie", "ridge", "forest", "boruta", "abess"];
    let sandbox = Sandbox::with_study(&format!(
        "replicates = 1
        scenario = [
            {{ name = 'numbers', formula = 'x3 - x7 + 0.3 * eps', n = 150, p = 10, test_n = 100 }},
            {{ name = 'classes', formula = 'x3 - x7 + 0.3 * eps > 0', n = 150, p = 10, test_n = 100, response = 'classes' }},
        ]
        method = [{{ vary = {{ peer = {peers:?} }} }}]"
    ));
    sandbox.expect(0, RUN);
    assert_eq!(sandbox.cell("susie", "covered", "mean"), "1");
    // Guessing would give about 2.1 and 0.5.
    for (metric, most) in [("test_mse", 0.8), ("test_error", 0.25)] {
        for peer in peers {
            assert!(sandbox.cell(peer, metric, "mean").parse::<f64>().unwrap() < most, "{peer}");
        }
    }
    let mut rows = sandbox.rows("runs/study/summary.csv");
    rows.retain(|row| ["fp", "fn"].contains(&row["metric"].as_str()));
    assert_eq!(rows.len(), 24);
    for row in rows {
        let most = if row["metric"] == "fn" {
            0.0
        } else if row["method"] == "ridge" {
            8.0
        } else {
            4.0
        };
        assert!(row["mean"].parse::<f64>().unwrap() <= most, "{row:?}");
    }
}

#[test]
fn without_its_interpreter_a_peer_is_left_out_and_a_function_says_what_to_set() {
    let [sandbox, _] = both(1, "[[method]]\npeer = 'susie'", ["", ""], ["pass", ""]);
    let mut run = sandbox.command(RUN);
    let ended =
        run.env("SIRI_PYTHON", "./absent").env("SIRI_RSCRIPT", "./absent").output().unwrap();
    let said = String::from_utf8(ended.stderr).unwrap();
    assert!(said.contains("susie is left out, since it needs R with susieR"), "{said}");
    assert!(ended.status.code() == Some(1) && said.contains("set SIRI_PYTHON"), "{said}");
}

#[test]
fn a_shim_that_finds_no_interpreter_gets_the_same_advice() {
    let [sandbox, _] = both(1, "", ["", ""], ["pass", ""]);
    // Written by another process, since a file that this one has held open may refuse to run.
    let make = "printf '#!/bin/sh\\nexit 127\\n' >shim && chmod +x shim";
    let ended = sandbox.shell(&format!("{make}; export SIRI_PYTHON=./shim; siri {RUN}")).output();
    let said = String::from_utf8(ended.unwrap().stderr).unwrap();
    assert!(said.contains("127") && said.contains("set SIRI_PYTHON"), "{said}");
}

#[test]
fn a_function_that_is_named_wrongly_is_refused_at_its_line() {
    for (keys, words) in [
        ("python = 'study.toml'", "as in \"methods.py:fit\""),
        ("r = 'absent.R:fit'", "no file absent.R"),
        ("peer = 'glmet'", "did you mean `glmnet`?"),
        ("r = 'study.toml:f'\npython = 'study.toml:f'", "only one of"),
        ("r = 'study.toml:f'\nid = 'siri'", "not both"),
    ] {
        let sandbox = Sandbox::with_study(&format!("{SCENARIO}\n[[method]]\n{keys}"));
        sandbox.says(2, RUN, &["study.toml, line 7", words]);
    }
}
