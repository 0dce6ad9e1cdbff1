use siri_runner::{Manifest, Metric, Record, Results};

use crate::support::{parse, run};

#[test]
fn metrics_count_variables() {
    let results = run(
        "replicates = 2\nscenario = [{ id = 2.3, p = 9 }]\nmethod = [{ id = 'scripted', select = [0, 5, 6, 7] }]",
    );
    let means: Vec<_> = results
        .summary()
        .iter()
        .map(|row| format!("{}={}", row.metric, row.mean.unwrap()))
        .collect();
    assert_eq!(
        means[..9].join(" "),
        "fp=3 fn=2 errors=5 exact=0 size=4 fdp=0.75 found:x1=1 found:x2=0 found:x3=0"
    );
}

#[test]
fn a_difference_is_students_paired_interval_over_shared_successes() {
    let study = parse(
        "replicates = 6\nscenario = [{ name = 's', formula = 'eps', n = 9, p = 9 }]\nmethod = [{ id = 'siri' }, { id = 'lasso' }]",
    );
    let mut results = Results::new(Manifest::new(study.unwrap()).unwrap());
    for (method, seconds, sizes) in
        [("siri", 1.0, &[1, 2, 3, 4, 5, 9][..]), ("lasso", 3.0, &[2, 2, 6, 3, 7])]
    {
        for (number, &size) in (1..).zip(sizes) {
            let mut record = Record::default();
            (record.selected, record.seconds) = ((1..=size).collect(), seconds);
            results.insert("s", method, number, record);
        }
    }
    let comparison = results.compare("siri").unwrap();
    let found =
        comparison.differences.iter().find(|row| row.metric == Metric::FalsePositives).unwrap();
    assert_eq!(
        (found.pairs, found.mean, found.wins, found.ties, found.losses),
        (5, Some(1.0), 1, 1, 3)
    );
    // The differences 1, 0, 3, −1, 2 have a standard error of √0.5, and t(0.975, 4) = 2.776445.
    let (low, high) = found.interval.unwrap();
    assert!((low + 0.963_243).abs() < 1e-5 && (high - 2.963_243).abs() < 1e-5);
    assert_eq!(comparison.time_ratios[0].ratio, Some(3.0));
    assert!(results.compare("sri").unwrap_err().to_string().contains("did you mean `siri`?"));
}
