//! Scenarios that a function in Python or R draws.

use crate::support::Sandbox;

const RUN: &str = "run study.toml --threads 1";

/// One column, drawn at random, is the response over `scale`. A line may be added before the end.
fn both(keys: &str, lines: [&str; 2]) -> [(Sandbox, &'static str); 2] {
    let python = format!(
        "import os\nimport numpy as np\ndef draw(n, p, scale):
    X = np.random.normal(size=(n, p)); true = np.random.randint(p); y = scale * X[:, true]
    {}
    return X, y, [true]\n",
        lines[0]
    );
    let r = format!(
        "draw <- function(n, p, scale) {{
        X <- matrix(rnorm(n * p), n); true <- sample(p, 1); y <- scale * X[, true]
        {}
        list(X = X, y = y, relevant = true)\n}}\n",
        lines[1]
    );
    [("python", "draw.py", python), ("r", "draw.R", r)].map(|(key, file, text)| {
        let sandbox = Sandbox::with_study(&format!(
            "replicates = 6\n[[scenario]]\n{key} = '{file}:draw'\nn = 40\np = 8\nconstants = {{ scale = 1 }}\n{keys}
            [[method]]\nid = 'sis'"
        ));
        sandbox.write(file, text);
        (sandbox, file)
    })
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn each_replicate_is_scored_by_its_own_truth_and_constants_share_their_draws() {
    for (sandbox, _) in both("vary = { scale = [1, 3] }\ntest_n = 25", ["", ""]) {
        sandbox.expect(0, "run study.toml --threads 3 --out threads");
        sandbox.expect(0, RUN);
        assert_eq!(sandbox.read("threads/summary.csv"), sandbox.read("runs/study/summary.csv"));
        assert_eq!(sandbox.cell("sis", "min_model_size", "mean"), "1");
        assert!(sandbox.cell("sis", "test_mse", "mean").parse::<f64>().unwrap() < 0.01);
        assert!(sandbox.read("runs/study/report.html").contains(":draw(n, p, scale=3)"));

        let [one, three] = [1, 3].map(|scale| {
            let drawn =
                sandbox.expect(0, &format!("generate study.toml --setting 'draw scale={scale}'"));
            sandbox.write("drawn.csv", drawn.stdout);
            sandbox.rows("drawn.csv")
        });
        let y = |row: &std::collections::HashMap<String, String>| row["y"].parse::<f64>().unwrap();
        assert_eq!(one.len(), 40);
        assert!(one.iter().zip(&three).all(|(a, b)| a["x8"] == b["x8"] && 3.0 * y(a) == y(b)));
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn a_changed_generator_is_another_scenario_but_the_gate_goes_by_its_data() {
    let lines = ["y = y * float(open('unit').read())", "y <- y * scan('unit', quiet = TRUE)"];
    for (sandbox, file) in both("", lines) {
        sandbox.write("unit", "1\n");
        sandbox.expect(0, &format!("{RUN} --out baseline"));
        sandbox.write(file, sandbox.read(file) + "# a comment\n");
        sandbox.says(
            2,
            &format!("{RUN} --out baseline"),
            &[&format!("setting draw: the hash of {file}")],
        );
        sandbox.expect(0, RUN);
        sandbox.expect(0, "check runs/study --against baseline");

        sandbox.write("unit", "2\n");
        sandbox.says(2, RUN, &["setting draw: its data have changed"]);
        sandbox.expect(0, &format!("{RUN} --fresh"));
        let verdict = sandbox.expect(1, "check runs/study --against baseline").stdout;
        assert!(verdict.contains("the generator's data are not the baseline's"), "{verdict}");
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn a_generator_that_changes_during_a_run_leaves_no_blend() {
    let count = "open('calls', 'a').write('.'); late = os.path.getsize('calls') > 4";
    for (change, words, kept) in [
        ("late and open('draw.py', 'a').write('#')", "draw.py changed during the run", 2),
        ("y = y + late", "its data changed during the run", 0),
    ] {
        let [(sandbox, _), _] = both("", [&format!("{count}; {change}"), ""]);
        sandbox.says(2, RUN, &[words]);
        assert_eq!(sandbox.journal().lines().count(), kept);
    }
}

#[test]
#[ignore = "needs R, and Python with NumPy"]
fn a_faulty_generator_is_refused_with_its_fault() {
    for (lines, words) in [
        (["X = X.T", "X <- t(X)"], "asked for 40 by 8, and gave `X` of 8 by 40 and `y` of 40"),
        (["y[0] = np.nan", "y[1] <- NA"], "missing or infinite"),
        (["true = 9", "true <- 9"], "`relevant` has 9"),
        (["return X, y", "return(list(X = X, y = y))"], "X, y and relevant"),
        (["y = np.where(y > 0, 'a', 'b')", "y <- factor(y > 0)"], "response = \"classes\""),
        (
            ["y = np.random.default_rng().random(n)", "set.seed(NULL); y <- runif(n)"],
            "two data sets from one seed",
        ),
    ] {
        both("", lines).iter().for_each(|(sandbox, _)| sandbox.says(2, RUN, &[words]));
    }
}

#[test]
fn a_generators_keys_are_checked_without_running_it() {
    for (keys, words) in
        [("formula = 'x1'", "unknown generator key `formula`"), ("test_n = 1e9", "`test_n`")]
    {
        let [(sandbox, _), _] = both(keys, ["", ""]);
        sandbox.says(2, RUN, &["study.toml, line 7", words]);
    }
}
