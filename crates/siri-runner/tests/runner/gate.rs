use rand::RngExt;
use siri_runner::{Manifest, Metric, Plan, Results, Study, check};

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
        (run(&format!("seed = 2\n{}", SMALL.replace("'m'", "'m', panics = true"))), "new failures"),
    ] {
        assert!(check(&current, &baseline).unwrap().faults[0].problem.contains(words), "{words}");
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
    for paired in [true, false] {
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
                    side.insert(&setting.label, &study.methods[0].label, number, record.clone());
                }
            }
            let report = check(&sides[0], &sides[1]).unwrap();
            assert!(report.tested >= 4, "at least FP varies in every setting");
            alarms += usize::from(!report.faults.is_empty());
        }
        println!("paired = {paired}: {alarms} false alarms in {TRIALS} tables");
        // At a true rate of 1%, more than 21 has a probability under 0.001.
        assert!(alarms <= 21, "{alarms}");
    }
}
