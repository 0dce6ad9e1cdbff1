//! What `siri check` prints, and claims.

use std::path::Path;

use crate::scripted::{COUNT, RIGHT, WRONG, scripted};

const CHECK: &str = "check runs/study --against baseline";

fn last_line(text: &str) -> &str {
    text.lines().next_back().unwrap()
}

#[test]
fn a_rare_disaster_is_shown_and_a_tolerance_fails_it() {
    let sandbox = scripted(100, RIGHT, "");
    sandbox.expect(0, "run study.toml --out baseline");
    let within = "--tolerance fp=0.1,fn=0.1";
    let same = sandbox.expect(0, &format!("check baseline --against baseline {within}")).stdout;
    assert!(same.starts_with("PASS: no replicate changed"), "{same}");

    let disaster = r#"echo "{\"selected\":[$(seq -f '"x%g"' -s, 3 50)]}""#;
    sandbox.write(
        "m.sh",
        format!("{COUNT}; if [ $((call % 20)) = 0 ]; then {disaster}; else {RIGHT}; fi"),
    );
    sandbox.expect(0, "run study.toml --threads 1");
    let printed = sandbox.expect(0, CHECK).stdout;
    let row = printed.lines().find(|line| line.starts_with("fp ")).unwrap();
    let words: Vec<_> = row.split_whitespace().collect();
    assert_eq!(words[..3], ["fp", "0", "2.40"]);
    // 48 times Clopper and Pearson's interval for 5 in 100.
    for (end, exact) in [(words[3], 0.79), (words[5], 5.42)] {
        assert!((end.parse::<f64>().unwrap() / exact - 1.0).abs() < 0.1, "{row}");
    }
    assert!(row.contains("5: #20 #40 #60 #80 #100"), "{row}");
    assert!(last_line(&printed).starts_with("PASS: 2 means moved the wrong way"), "{printed}");

    let printed = sandbox.expect(1, &format!("{CHECK} {within}")).stdout;
    assert!(
        printed.contains("fp may be worse by") && last_line(&printed).starts_with("FAIL: 2 faults")
    );
    sandbox.expect(0, &format!("{CHECK} --tolerance fp=6"));
    for (tolerance, words) in
        [("fq=1", "unknown metric `fq`"), ("screened=1", "unknown metric"), ("fp=-1", "0 or more")]
    {
        sandbox.says(2, &format!("{CHECK} --tolerance {tolerance}"), &[words]);
    }
}

#[test]
fn too_small_a_baseline_is_inconclusive() {
    let sandbox = scripted(6, RIGHT, "");
    sandbox.expect(0, "run study.toml --out baseline");
    sandbox.write("m.sh", WRONG);
    sandbox.expect(0, "run study.toml");
    let printed = sandbox.expect(0, CHECK).stdout;
    assert!(
        printed.contains("6: #1 #2") && last_line(&printed).starts_with("INCONCLUSIVE"),
        "{printed}"
    );
    sandbox.expect(1, &format!("{CHECK} --tolerance fn=0.5"));
}

#[test]
fn the_documented_recipe_reaches_the_gate_past_known_failures() {
    let sandbox = scripted(40, &format!("[ $((SIRI_SEED % 5)) != 0 ] || exit 1; {RIGHT}"), "");
    std::fs::rename(sandbox.path("study.toml"), sandbox.path("gate.toml")).unwrap();
    sandbox.expect(1, "run gate.toml --out baseline");
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/gating.md");
    let page = std::fs::read_to_string(page).unwrap();
    let recipe = page.split("```").find(|block| block.starts_with("sh\nset -e")).unwrap();
    let ended = sandbox.shell(&recipe[2..]).output().unwrap();
    assert!(ended.status.success());
    assert!(last_line(&String::from_utf8(ended.stdout).unwrap()).starts_with("PASS"));
}

#[test]
fn claims_are_shown_by_the_run_and_checked_in_each_format() {
    let sandbox = scripted(40, RIGHT, "expect = ['fp <= 0.5', 'fn <= 0.01']");
    assert!(sandbox.expect(0, "run study.toml").stdout.contains("undecided"));
    let printed = sandbox.expect(0, "check runs/study").stdout;
    assert!(last_line(&printed).contains("2 claims: 1 shown to hold, 0 broken, 1 undecided"));
    let strictly =
        |format| sandbox.expect(1, &format!("check runs/study --strict --format {format}")).stdout;
    let json: serde_json::Value = serde_json::from_str(&strictly("json")).unwrap();
    assert_eq!((&json["outcome"], &json["faults"][0]["metric"]), (&"FAIL".into(), &"fn".into()));
    assert!(strictly("markdown").starts_with("## siri check: FAIL"));
    assert!(strictly("junit").contains("<failure message=\"`fn &lt;= 0.01` is not shown to hold"));
    sandbox.says(2, "check runs/study --margin fp=1", &["--against"]);
}
