//! Studies whose method, `mine`, is a shell script.

use crate::support::Sandbox;

pub const RIGHT: &str = r#"echo '{"selected":["x1","x2"]}'"#;
pub const WRONG: &str = r#"echo '{"selected":["x4","x5"]}'"#;
/// Sets `$call` to the number of this fit, on one thread.
pub const COUNT: &str = "echo >> calls; call=$(wc -l < calls)";
pub const SCENARIO: &str = "[[scenario]]\nname = 's'\nformula = 'x1 + x2 + eps'\nn = 20\np = 50";

/// `keys` follow the method's own, so they may start another section.
pub fn study(replicates: u64, keys: &str) -> String {
    format!(
        "replicates = {replicates}\n{SCENARIO}\n[[method]]\nname = 'mine'\ncommand = ['sh', 'm.sh']\n{keys}"
    )
}

pub fn scripted(replicates: u64, script: &str, keys: &str) -> Sandbox {
    let sandbox = Sandbox::with_study(&study(replicates, keys));
    sandbox.write("m.sh", script);
    sandbox
}

impl Sandbox {
    /// A column of the summary of `study.toml`, for one method and metric.
    pub fn cell(&self, method: &str, metric: &str, column: &str) -> String {
        let rows = self.rows("runs/study/summary.csv");
        let row = rows.iter().find(|row| row["method"] == method && row["metric"] == metric);
        row.unwrap_or_else(|| panic!("no {metric} of {method}"))[column].clone()
    }

    pub fn journal(&self) -> String {
        self.read("runs/study/replicates.jsonl")
    }

    pub fn json_report(&self) -> serde_json::Value {
        serde_json::from_str(&self.expect(0, "report runs/study --format json").stdout).unwrap()
    }

    /// Runs the program, which must exit with `status` and say each of `words` on standard error.
    #[track_caller]
    pub fn says(&self, status: i32, arguments: &str, words: &[&str]) {
        let said = self.expect(status, arguments).stderr;
        assert!(words.iter().all(|words| said.contains(words)), "{words:?} in\n{said}");
    }

    /// Makes a folder look as if another build had written it.
    pub fn age(&self, folder: &str) {
        let file = format!("{folder}/manifest.json");
        self.write(&file, self.read(&file).replace("\"build\": \"", "\"build\": \"old"));
    }
}
