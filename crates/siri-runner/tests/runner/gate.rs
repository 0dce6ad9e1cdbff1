use rand::RngExt;
use siri_runner::{Manifest, Metric, Plan, Record, Results, Study, check, check_within};

use crate::support::{registry, run};

const SMALL: &str = "replicates = 10\nscenario = [{ id = 2.3, vary = { p = [20, 30] } }]\nmethod = [{ id = 'scripted', name = 'm' }]";

#[test]
fn missing_cells_and_new_failures_fail_the_gate() {
    let baseline = run(SMALL);
    assert_eq!(check(&baseline, &baseline).unwrap().faults, []);
    let unfinished = Results::new(baseline.manifest().clone());
    assert!(check(&baseline, &unfinished).is_err());
    for (current, words) in [
        (unfinished, "only 0 of 10"),
        (run(&SMALL.replace("= 10", "= 2")), "too few to test"),
        (run(&SMALL.replace("20, ", "")), "no such cell"),
        (run(&SMALL.replace("2.3", "2.3, n = 99")), "definition"),
        (run(&SMALL.replace("'m'", "'m', panics = true")), "new failures"),
    ] {
        assert!(check(&current, &baseline).unwrap().faults[0].problem.contains(words), "{words}");
    }
}

/// About half of these replicates fail.
fn flaky(seed: u64, replicates: u64) -> Results {
    let text = SMALL.replace("= 10", &format!("= {replicates}"));
    run(&format!("seed = {seed}\n{}", text.replace("'m'", "'m', panics = true")))
}

#[test]
fn failures_are_tested_and_known_ones_do_not_count_against_a_longer_run() {
    let sound = run(&SMALL.replace("= 10", "= 40"));
    assert!(check(&flaky(2, 40), &sound).unwrap().faults[0].problem.contains("new failures"));
    for current in [flaky(1, 80), flaky(2, 40), flaky(3, 80)] {
        assert_eq!(check(&current, &flaky(1, 40)).unwrap().faults, []);
    }
    let report =
        check_within(&flaky(2, 40), &flaky(1, 40), &"failed=0.01".parse().unwrap()).unwrap();
    assert!(report.faults[0].problem.contains("failed may be worse"));
}

#[test]
fn each_metric_is_held_to_its_tolerance_in_its_own_direction() {
    let [right, wrong] = ["[0, 1, 2]", "[0, 1]"]
        .map(|columns| run(&SMALL.replace("'m'", &format!("'m', select = {columns}"))));
    for (tolerances, faults) in
        [("exact=0.5", 2), ("found=0.5", 2), ("found=0.5,found:x3=1", 0), ("fp=0", 0)]
    {
        let beyond = |current, baseline| {
            let report = check_within(current, baseline, &tolerances.parse().unwrap()).unwrap();
            report.faults.iter().filter(|fault| fault.problem.contains("tolerance")).count()
        };
        assert_eq!((beyond(&wrong, &right), beyond(&right, &wrong)), (faults, 0), "{tolerances}");
    }
}

/// The SIRI-AE rows of the shipped gate study, at n = 200, with one parameter changed.
fn regression(seed: u64, change: Option<(&str, serde_json::Value)>) -> Results {
    let mut study = Study::shipped("regression", &registry()).unwrap();
    study.seed = seed;
    study.settings.retain(|setting| setting.definition.n == 200);
    study.methods.retain(|method| method.label == "siri-ae");
    study.methods[0].parameters.extend(change.map(|(key, value)| (key.into(), value)));
    Plan::new(study, &registry()).unwrap().run_in_memory().unwrap()
}

#[test]
fn the_gate_catches_one_round_and_a_lax_level_paired_or_not() {
    let baseline = regression(1, None);
    for seed in [1, 2] {
        for (key, value, metric) in [
            ("rounds", 1.into(), Metric::FalseNegatives),
            ("levels", 20.into(), Metric::FalsePositives),
        ] {
            let report = check(&regression(seed, Some((key, value))), &baseline).unwrap();
            assert_eq!(report.paired, seed == 1);
            assert!(
                report.faults.iter().any(|fault| fault.metric == Some(metric)),
                "{key}: {report:?}"
            );
        }
    }
}

/// Draws pairs of studies from real fits that differ only in their folds, so that any alarm is false.
/// Some fits are made to fail at random, as a flaky program's do.
#[test]
fn the_false_alarm_rate_of_a_whole_table_is_at_most_one_percent() {
    const TRIALS: usize = 1000;
    let pool = run(
        "replicates = 400\nscenario = [{ vary = { id = [1.2, 2.2, 2.3, 2.6] }, n = 150, p = 150 }]
         method = [{ id = 'scripted', vary = { folds_seed = [1, 2] } }]",
    );
    let mut rng = siri_math::seed::stream(1, "false alarms");
    let mut study = pool.study().clone();
    study.replicates = 100;
    study.methods.truncate(1);
    let manifest = Manifest::new(study.clone()).unwrap();
    let mut failure = Record::default();
    failure.error = Some("flaky".into());
    for (paired, failing) in [(true, 0.0), (false, 0.0), (true, 0.05), (false, 0.05)] {
        let mut alarms = 0;
        for _ in 0..TRIALS {
            let mut manifests = [manifest.clone(), manifest.clone()];
            manifests[1].study.seed += u64::from(!paired);
            let mut sides = manifests.map(Results::new);
            for (setting, number) in study
                .settings
                .iter()
                .flat_map(|setting| (1..=100).map(move |number| (setting, number)))
            {
                let shared = rng.random_range(1..=400);
                for side in &mut sides {
                    let source = if paired { shared } else { rng.random_range(1..=400) };
                    let record = pool
                        .record(setting, &pool.study().methods[rng.random_range(0..2)], source)
                        .unwrap();
                    let record = if rng.random_bool(failing) { &failure } else { record };
                    side.insert(&setting.label, &study.methods[0].label, number, record.clone());
                }
            }
            let report = check(&sides[0], &sides[1]).unwrap();
            assert!(report.tested >= 4, "at least FP varies in every setting");
            alarms += usize::from(!report.faults.is_empty());
        }
        println!(
            "paired = {paired}, failing = {failing}: {alarms} false alarms in {TRIALS} tables"
        );
        // At a true rate of 1%, more than 21 has a probability under 0.001.
        assert!(alarms <= 21, "{alarms}");
    }
}
