//! What functions, programs and peers are told of the data, and how their estimates are scored.

use crate::scripted::{RIGHT, scripted};
use crate::support::Sandbox;

/// `site` acts through its middle level alone, which no slope on its codes can show.
fn with_categories(methods: &str) -> Sandbox {
    let scenario = "name = 't'\ndata = 't.csv'\nfolds = 3\nrelevant = ['a', 'site']\ngiven = ['z']";
    let sandbox =
        Sandbox::with_study(&format!("replicates = 3\n[[scenario]]\n{scenario}\n{methods}"));
    let wave = |row: usize, speed: f64| (row as f64 * speed).sin();
    let line = |row: usize| {
        let (z, a, site) = (wave(row, 1.0), wave(row, 2.3), ["east", "north", "west"][row % 3]);
        let y = 3.0 * f64::from(site == "north") + 2.0 * a + 4.0 * z + 0.2 * wave(row * row, 0.7);
        format!("{z},{},{site},{a},{},{y}\n", z + 0.3 * wave(row, 5.1), wave(row, 3.7))
    };
    sandbox
        .write("t.csv", "z,near,site,a,b,y\n".to_owned() + &String::from_iter((0..150).map(line)));
    sandbox
}

#[test]
fn a_program_is_marked_unless_it_reads_the_categories_and_covariates() {
    let method = |name, reads| {
        format!("[[method]]\nname = '{name}'\ncommand = ['sh', 'm.sh']\nreads = {reads}\n")
    };
    let sandbox =
        with_categories(&(method("blind", "[]") + &method("told", "['given', 'categories']")));
    sandbox.write("m.sh", format!("[ \"$SIRI_CATEGORIES $SIRI_GIVEN\" = 'x3 x1' ] && {RIGHT}"));
    let printed = sandbox.expect(0, "run study.toml").stdout;
    assert!(printed.contains("blind is unadjusted") && !printed.contains("told is"), "{printed}");
    assert_eq!(["blind", "told"].map(|name| sandbox.cell(name, "fp", "unadjusted")), ["3", "0"]);
}

#[test]
#[ignore = "needs R and Python, with the packages of every peer"]
fn every_peer_finds_a_category_and_adjusts_for_a_covariate() {
    let sandbox = with_categories(
        "[[method]]\nvary = { peer = ['glmnet', 'susie', 'ridge', 'abess'] }
        [[method]]\nvary = { peer = ['forest', 'boruta'] }\nparameters = { trees = 20 }",
    );
    let printed = sandbox.expect(0, "run study.toml").stdout;
    assert!(!printed.contains("unadjusted") && !printed.contains("Warnings"), "{printed}");
    for peer in ["glmnet", "susie", "ridge", "abess", "forest", "boruta"] {
        let mean = |metric| sandbox.cell(peer, metric, "mean").parse::<f64>().unwrap();
        assert_eq!(mean("fn"), 0.0, "{peer}");
        // So small a forest passes a false column now and then by chance.
        assert!(peer == "ridge" || mean("fp") < if peer == "forest" { 1.0 } else { 0.5 }, "{peer}");
        assert!(peer == "forest" || mean("test_mse") < 0.1, "{peer}");
    }
}

#[test]
#[ignore = "needs R with glmnet"]
fn glmnet_fits_coxs_model_to_censored_times_and_is_scored_by_concordance() {
    let sandbox = Sandbox::with_study(
        "replicates = 3\nmethod = [{ peer = 'glmnet' }]\n[[scenario]]\nname = 's'\nn = 200\np = 5
        formula = 'rexp() / exp(2 * x1)'\ncensoring = '3 * rexp()'\ntest_n = 300",
    );
    assert!(sandbox.expect(0, "run study.toml").stdout.contains("Concordance"));
    assert_eq!(sandbox.cell("glmnet", "fn", "mean"), "0");
    // The true risks have about 0.82.
    let concordance: f64 = sandbox.cell("glmnet", "concordance", "mean").parse().unwrap();
    assert!((0.77..0.87).contains(&concordance), "{concordance}");
}

const PYTHON: &str = r#"
import numpy as np
def told(X, y, categories, given, groups, event=None, validation=None):
    rows = 0 if validation is None else len(validation["y"]) + validation[0].shape[1]
    found = {"categories": sum(categories), "given": sum(given), "rows": rows}
    found |= {"groups": -1 if groups is None else groups.max(), "events": event is not None}
    return {"selected": [], "metrics": found}
def plain(X, y, given=7): return {"selected": [X.shape[1] - 2], "metrics": {"given": given}}
def exact(X, y):
    b = np.array([2.5, 0, 0, 0])
    return {"selected": [0], "coefficients": b, "intervals": np.column_stack([b - 0.6, b + 0.6]),
            "interactions": [(0, 1), (2, 3)], "predict": lambda Z: 2 * Z[:, 0] - Z[:, 1] + 1}
def mine(fit, truth):
    return {"gap": abs(fit["coefficients"] - truth["coefficients"]).sum(), "last": truth["relevant"][-1]}
"#;

const R: &str = r#"
told <- function(x, y, categories, given, groups, event = NULL, validation = NULL) {
  rows <- if (is.null(validation)) 0 else length(validation$y) + ncol(validation$X)
  last <- if (is.null(groups)) -1 else max(groups) - 1
  found <- c(categories = sum(categories - 1), given = sum(given - 1), rows = rows, groups = last)
  list(selected = NULL, metrics = c(found, events = !is.null(event)))
}
plain <- function(x, y, given = 7) list(selected = ncol(x) - 1, metrics = c(given = given))
exact <- function(x, y) {
  b <- c(2.5, 0, 0, 0)
  list(selected = 1, coefficients = b, intervals = cbind(b - 0.6, b + 0.6),
       interactions = rbind(1:2, 3:4), predict = function(z) 2 * z[, 1] - z[, 2] + 1)
}
mine <- function(fit, truth) c(gap = sum(abs(fit$coefficients - truth$coefficients)), last = max(truth$relevant) - 1)
"#;

const LANGUAGES: [(&str, &str, &str); 2] = [("python", "m.py", PYTHON), ("r", "m.R", R)];
const LINEAR: &str = "[[scenario]]\nname = 's'\nformula = '2 * x1 - x2 + eps'\nn = 30\np = 4";

fn assert_means(sandbox: &Sandbox, method: &str, expected: &[(&str, f64)]) {
    for &(metric, value) in expected {
        let mean: f64 = sandbox.cell(method, metric, "mean").parse().unwrap();
        assert!((mean - value).abs() < 1e-9, "{metric} of {method} is {mean}");
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn a_function_gets_the_arguments_that_it_names_and_else_indicators_and_a_mark() {
    for (key, file, text) in LANGUAGES {
        let methods =
            format!("[[method]]\n{key} = '{file}:told'\n[[method]]\n{key} = '{file}:plain'");
        let sandbox = with_categories(&methods);
        sandbox.write(file, text);
        sandbox.expect(0, "run study.toml");
        assert_means(&sandbox, "told", &[("categories", 2.0), ("given", 0.0), ("groups", -1.0)]);
        assert_means(&sandbox, "plain", &[("found:x4", 1.0), ("given", 7.0)]);
        assert_eq!(
            ["told", "plain"].map(|name| sandbox.cell(name, "fp", "unadjusted")),
            ["0", "3"]
        );

        let keys = "validation_n = 10\ngroups = { size = 5, icc = 0.5 }";
        let scenario = LINEAR.replace("2 * x1 - x2 + eps", "exp(x1 + eps)");
        sandbox.write("study.toml", format!("replicates = 2\n{scenario}\n{keys}\n{methods}"));
        sandbox.expect(0, "run study.toml --fresh");
        assert_means(&sandbox, "told", &[("rows", 14.0), ("groups", 5.0), ("events", 0.0)]);
        assert_eq!(sandbox.cell("plain", "fp", "unadjusted"), "2");

        sandbox.write(
            "study.toml",
            format!("replicates = 2\n{scenario}\ncensoring = 'rexp()'\n{methods}"),
        );
        sandbox.says(1, "run study.toml --fresh", &["which times are censored"]);
        assert_means(&sandbox, "told", &[("rows", 0.0), ("events", 1.0)]);
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn a_functions_estimates_are_scored_by_the_harness_and_by_the_studys_own_metric() {
    for (key, file, text) in LANGUAGES {
        let sandbox = Sandbox::with_study(&format!(
            "replicates = 2\nmetrics = ['model_error', 'coverage:x3']\n{LINEAR}\ntest_n = 10
            interactions = [['x1', 'x2'], ['x1', 'x3'], ['x2', 'x3']]
            [[method]]\n{key} = '{file}:exact'\n[[metric]]\n{key} = '{file}:mine'"
        ));
        sandbox.write(file, text);
        sandbox.expect(0, "run study.toml");
        let estimates = [("bias:x1", 0.5), ("bias:x2", 1.0), ("l2_error", 1.25_f64.sqrt())];
        let intervals = [("coverage:x1", 1.0), ("coverage:x2", 0.0), ("coverage:x3", 1.0)];
        let others = [("model_error", 1.0), ("interaction_fp", 1.0), ("interaction_fn", 2.0)];
        assert_means(&sandbox, "exact", &[&estimates[..], &intervals, &others].concat());
        assert_means(&sandbox, "exact", &[("gap", 1.5), ("last", 1.0)]);
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn a_workers_end_is_explained_and_its_children_read_nothing() {
    let python = r#"
import os
spoilt = False
def crash(X, y): print("reached step 1"); os._exit(127)
def zero(X, y): return ["x0"]
def hungry(X, y):
    global spoilt
    assert not spoilt
    spoilt = True
    raise MemoryError
def draw(n, p): return {"X": [[k] * p for k in range(n)], "y": range(n), "relevant": [0], "beta": 1}
"#;
    let sandbox = Sandbox::with_study(
        "replicates = 2\nscenario = [{ python = 'm.py:draw', n = 9, p = 2 }]
        method = [{ vary = { python = ['m.py:crash', 'm.py:zero', 'm.py:hungry'] } }, { r = 'm.R:f', timeout = 60 }]",
    );
    sandbox.write("m.py", python);
    sandbox.write("m.R", "f <- function(x, y) { system('cat >/dev/null'); 1 }");
    sandbox.expect(1, "run study.toml --threads 1");
    let journal = sandbox.journal();
    for words in ["reached step 1", "off by one", "generator's result: unknown key `beta`"] {
        assert!(journal.contains(words), "{journal}");
    }
    assert!(!journal.contains("install it") && !journal.contains("AssertionError"), "{journal}");
    assert_eq!(sandbox.cell("f", "fp", "replicates"), "2");
}

#[test]
fn a_misspelt_metric_stops_the_run_and_a_broken_redo_discards_nothing() {
    let sandbox = scripted(200, &format!("echo >> calls; {RIGHT}"), "");
    let study = sandbox.read("study.toml");
    sandbox.write("study.toml", format!("metrics = ['powr']\n{study}"));
    sandbox.says(2, "run study.toml", &["did you mean `power`"]);
    assert!(sandbox.read("calls").len() <= 20);

    sandbox.write("study.toml", study);
    sandbox.expect(0, "run study.toml --replicates 5");
    let journal = sandbox.journal();
    sandbox.write("m.sh", "if (");
    sandbox.says(2, "run study.toml --replicates 5 --redo mine", &["were kept"]);
    assert_eq!(sandbox.journal(), journal);
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn every_replicate_and_every_helper_is_part_of_a_generator() {
    let sandbox = Sandbox::with_study(
        "replicates = 30\nscenario = [{ python = 'g.py:g', n = 30, p = 5 }]\nmethod = [{ id = 'sis' }]",
    );
    sandbox.write(
        "g.py",
        "import numpy as np, h\ndef g(n, p):
    X = np.random.normal(size=(n, p))
    rare = np.random.rand() < 0.15
    return X, X[:, 0] + rare * (h.NOISE + float(open('more').read())) * X[:, 1], [0]",
    );
    let set = |noise: u8, more: u8| {
        sandbox.write("h.py", format!("NOISE = {noise}"));
        sandbox.write("more", more.to_string());
    };
    set(0, 0);
    sandbox.expect(0, "run study.toml");
    sandbox.expect(0, "run study.toml --shard 1/2 --out a");
    set(9, 0);
    sandbox.says(2, "run study.toml --replicates 40", &["h.py"]);
    sandbox.expect(0, "run study.toml --shard 2/2 --out b");
    sandbox.says(2, "merge a b --out m", &["h.py"]);
    set(0, 9);
    sandbox.says(2, "run study.toml --replicates 40", &["other data for replicate"]);
    sandbox.expect(0, "run study.toml --out new");
    assert!(
        sandbox.expect(1, "check new --against runs/study").stdout.contains("generator's data")
    );
}
