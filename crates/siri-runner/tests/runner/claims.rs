//! `expect`, margins, and what the gate may call a pass.

use siri_runner::{Gate, Manifest, Outcome, Record, Results, Standing, check, check_within};

use crate::support::{parse, run};

const RIGHT: &str =
    "scenario = [{ id = 2.3, p = 20 }, { name = 'null', formula = 'eps', n = 20, p = 5 }]
    method = [{ id = 'scripted', select = [0, 1, 2], expect = CLAIMS }]";

fn claiming(replicates: u64, claims: &str) -> Results {
    run(&format!("replicates = {replicates}\n{}", RIGHT.replace("CLAIMS", claims)))
}

fn strictly() -> Gate {
    let mut gate = Gate::default();
    gate.strict = true;
    gate
}

#[test]
fn a_claim_holds_is_broken_or_waits_for_more_replicates() {
    use Standing::*;
    // No miss in 71 replicates leaves a rate of 5% just possible: 0.95^71 > 0.025 > 0.95^72.
    for (replicates, first) in [(70, Undecided), (75, Holds)] {
        let results = claiming(replicates, "['fp <= 0.05', 'power >= 0.5', 'size:q50 <= 3']");
        let standings = Vec::from_iter(results.claims().iter().map(|claim| claim.standing));
        assert_eq!(
            standings,
            [first, Holds, Holds, Broken, Holds],
            "the null setting has no power"
        );
        let faults = |gate: Gate| gate.alone(&results).unwrap().faults.len();
        assert_eq!(
            (faults(Gate::default()), faults(strictly())),
            (1, 1 + usize::from(first == Undecided))
        );
        assert_eq!(check(&results, &results).unwrap().faults.len(), 1);
    }
    assert_eq!(claiming(50, "'found >= 0.9'").claims().len(), 3);
}

#[test]
fn nothing_to_check_is_an_error_and_failed_fits_show_nothing() {
    for claims in ["[]", "['test_mse <= 1']", "['min_model_size <= 9']"] {
        assert!(Gate::default().alone(&claiming(5, claims)).is_err(), "{claims}");
    }
    let error = parse(&RIGHT.replace("CLAIMS", "['powr >= 1']")).unwrap_err().to_string();
    assert!(error.contains("line 2") && error.contains("did you mean `power`"), "{error}");
    let flaky = claiming(200, "['fn <= 0.5'], panics = true");
    assert_eq!(Gate::default().alone(&flaky).unwrap().outcome(), Outcome::Inconclusive);
    assert_eq!(strictly().alone(&flaky).unwrap().outcome(), Outcome::Fail);
}

/// One cell whose method returns `auc`, with no direction unless the header gives one.
fn returning(header: &str, replicates: u64, auc: impl Fn(u64) -> Option<f64>) -> Results {
    let cell = "scenario = [{ id = 2.3 }]\nmethod = [{ name = 'm', command = ['m'] }]";
    let study = parse(&format!("replicates = {replicates}\n{header}\n{cell}")).unwrap();
    let mut results = Results::new(Manifest::new(study).unwrap());
    for number in 1..=replicates {
        let mut record = Record::default();
        record.metrics.extend(auc(number).map(|auc| ("auc".into(), auc)));
        results.insert("2.3", "m", number, record);
    }
    results
}

const DIRECTED: &str = "better = { auc = 'higher' }";

fn auc(number: u64) -> f64 {
    0.7 + 0.002 * number as f64
}

#[test]
fn a_margin_passes_a_real_but_small_loss_and_rounding_is_no_loss() {
    let less = |loss: f64| returning(DIRECTED, 100, |number| Some(auc(number) - loss));
    let (baseline, mut gate) = (less(0.0), Gate::default());
    let report = check(&less(2e-12), &baseline).unwrap();
    assert!(report.faults.is_empty() && report.movements.is_empty());
    let report = check_within(&less(0.004), &baseline, &"auc=0.005".parse().unwrap()).unwrap();
    assert!(report.faults[0].problem.contains("--margin"));
    for (margin, outcome) in
        [("auc=0.005", Outcome::Pass), ("auc=0.6%", Outcome::Pass), ("auc=0.4%", Outcome::Fail)]
    {
        gate.margins = margin.parse().unwrap();
        assert_eq!(gate.against(&less(0.004), &baseline).unwrap().outcome(), outcome, "{margin}");
    }
}

#[test]
fn what_the_baseline_measured_cannot_go_unnoticed() {
    for header in [DIRECTED, ""] {
        let baseline = returning(header, 100, |number| Some(auc(number)));
        let holed = returning(header, 100, |number| (number != 7).then(|| auc(number)));
        assert!(check(&holed, &baseline).unwrap().faults[0].problem.contains("not finite in 1.0%"));
        assert_eq!(check(&holed, &holed).unwrap().outcome(), Outcome::Pass);
        let fewer = returning(header, 20, |number| Some(auc(number)));
        let report = check_within(&fewer, &baseline, &"fp=0.1".parse().unwrap()).unwrap();
        assert_eq!(report.outcome(), Outcome::Inconclusive);
        assert_eq!(strictly().against(&fewer, &baseline).unwrap().outcome(), Outcome::Fail);
        let raised = returning(header, 100, |number| Some(auc(number) + 0.1));
        let report = check(&raised, &baseline).unwrap();
        assert!(report.faults.is_empty() && report.movements[0].measure == "auc");
    }
}

#[test]
fn the_margin_of_fp_also_holds_the_false_signals_that_follow_from_it() {
    let selecting = |columns: &str| {
        let cell = format!(
            "scenario = [{{ id = 2.3, p = 20 }}]\nmethod = [{{ id = 'scripted', select = {columns} }}]"
        );
        run(&format!("replicates = 30\nmetrics = ['false_signals']\n{cell}"))
    };
    let (now, baseline, mut gate) = (selecting("[0, 9]"), selecting("[0]"), Gate::default());
    for (margin, faults) in [("fp=1.5", 0), ("fp=0.5", 2), ("fp=1.5,false_signals=0.5", 1)] {
        gate.margins = margin.parse().unwrap();
        assert_eq!(gate.against(&now, &baseline).unwrap().faults.len(), faults, "{margin}");
    }
}
