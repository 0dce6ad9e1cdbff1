//! Each error rate that a ranking or a search states, on methods whose true means are known.
//! They run a tenth of their trials unless `SIRI_TRIALS=full`, which takes some minutes.

use rayon::prelude::*;
use siri_runner::{Measured, Metric};

use crate::known::{explore, run, solve, study, tune};

/// Prints how often each outcome is true, and holds it to a least rate, less Monte Carlo error.
fn hold<const N: usize>(
    case: &str,
    trials: u64,
    least: [(&str, f64); N],
    trial: impl Fn(u64) -> [bool; N] + Sync,
) {
    let is_full = std::env::var("SIRI_TRIALS").is_ok_and(|trials| trials == "full");
    let trials = if is_full { trials } else { trials / 10 };
    let outcomes: Vec<[bool; N]> = (1..=trials).into_par_iter().map(&trial).collect();
    for (place, (name, least)) in least.into_iter().enumerate() {
        let rate = outcomes.iter().filter(|outcome| outcome[place]).count() as f64 / trials as f64;
        println!("{case}: {name} in {:.1}% of {trials}", 100.0 * rate);
        assert!(
            rate >= least - 2.5 * (least * (1.0 - least) / trials as f64).sqrt(),
            "{case}: {name}"
        );
    }
}

fn covers(measured: &Measured, truth: f64) -> bool {
    measured.interval.is_some_and(|(low, high)| (low..=high).contains(&truth))
}

/// Each method's true mean, and its keys.
type Field = Vec<(f64, String)>;

/// The name of each case, its metric and its methods.
fn fields() -> Vec<(&'static str, &'static str, Field)> {
    let scores = |means: &[f64], keys: &dyn Fn(usize) -> String| {
        Vec::from_iter(
            means
                .iter()
                .enumerate()
                .map(|(at, &mean)| (mean, format!("mean = {mean}; {}", keys(at)))),
        )
    };
    let rates = [0.01, 0.01, 0.02, 0.03, 0.05, 0.1].map(|rate| (rate, format!("rate = {rate}")));
    let steps = [0.0, 0.05, 0.1, 0.2, 0.4, 0.8];
    vec![
        ("two tied", "score", scores(&[0.0; 2], &|_| "sd = 1".into())),
        ("twelve tied", "score", scores(&[0.0; 12], &|_| "sd = 1; shared = 3".into())),
        (
            "unequal spreads",
            "score",
            scores(&steps, &|at| format!("sd = {}", [2.0, 0.1, 1.0][at % 3])),
        ),
        (
            "skewed",
            "score",
            scores(&steps, &|at| format!("skewed = true; sd = {}", [1.0, 0.5][at % 2])),
        ),
        ("rare events", "event", rates.into()),
    ]
}

#[test]
#[ignore = "a long simulation"]
fn a_rankings_intervals_all_hold_at_once() {
    for (case, metric, methods) in fields() {
        let (means, keys): (Vec<f64>, Vec<String>) = methods.into_iter().unzip();
        // The two settings share their random numbers.
        let text = study("replicates = 40", "0", "vary = { screen_size = [1, 2] }", &keys);
        hold(
            case,
            400,
            [("all intervals hold", 0.95), ("the best is a contender", 0.95)],
            |seed| {
                let results = run(&text, seed);
                let rows = results.rank(Some(metric)).unwrap().rows;
                let holds = rows.iter().all(|row| {
                    let gap = means[row.method.label[1..].parse::<usize>().unwrap()] - means[0];
                    row.interval.is_some_and(|(low, high)| (low..=high).contains(&gap))
                });
                [holds, rows.iter().any(|row| row.method.label == "m0" && row.contender)]
            },
        );
    }
}

#[test]
#[ignore = "a long simulation"]
fn a_race_keeps_the_best_and_does_not_flatter_its_winner() {
    for (case, metric, methods) in fields() {
        let (means, keys): (Vec<f64>, Vec<String>) = methods.into_iter().unzip();
        let text = study("replicates = 100", "0", "", &keys)
            .replace("'score', 'event'", &format!("'{metric}'"));
        hold(
            case,
            400,
            [("the best is kept", 0.95), ("the winner's interval holds", 0.94)],
            |seed| {
                let tuned = tune(&text, seed, &[]);
                let (winner, fresh) = tuned.best.unwrap();
                let is_kept =
                    tuned.methods.iter().any(|it| it.method == "m0" && it.dropped.is_none());
                [is_kept, covers(&fresh, means[winner[1..].parse::<usize>().unwrap()])]
            },
        );
    }
    // In a large field that is spread out, the race allows for fewer ties.
    for (case, tied, least) in
        [("forty tied", 40, 0.95), ("five tied", 5, 0.95), ("twenty tied", 20, 0.92)]
    {
        let mean = |place: usize| (place + 1).saturating_sub(tied) as f64 / 15.0;
        let keys = Vec::from_iter((0..40).map(|place| format!("sd = 1; mean = {}", mean(place))));
        let text = study("replicates = 100", "0", "", &keys);
        hold(&format!("{case} of forty"), 300, [("the best is kept", least)], |seed| {
            [tune(&text, seed, &[])
                .methods
                .iter()
                .any(|it| it.method == "m0" && it.dropped.is_none())]
        });
    }
    let keys = ["sd = 1; rate = 0.1", "sd = 1; mean = 1", "sd = 1; mean = -3; rate = 0.25"];
    let text = study("replicates = 200", "0", "vary = { a = [0, 1] }", &keys.map(String::from));
    hold("a requirement that the best just meets", 200, [("it is kept", 0.95)], |seed| {
        let methods = tune(&text, seed, &["event <= 0.1"]).methods;
        [methods.iter().any(|it| it.method == "m0" && it.dropped.is_none())]
    });
}

#[test]
#[ignore = "a long simulation"]
fn a_solutions_interval_holds_the_crossing() {
    let cases = [
        (
            "a power curve",
            "1 - exp(-a / 100)",
            "lift = 1",
            (10.0, 2000.0),
            "event >= 0.8",
            100.0 * 5_f64.ln(),
        ),
        ("a rare event", "a^2", "lift = 1", (0.0, 1.0), "event <= 0.04", 0.2),
        (
            "a skewed score",
            "1 / a",
            "slope = 5; sd = 1; skewed = true",
            (0.5, 50.0),
            "score <= 1",
            5.0,
        ),
        ("a jump", "a > 0.37", "rate = 0.5; lift = 0.4", (0.0, 1.0), "event >= 0.7", 0.37),
    ];
    for (case, level, keys, between, target, truth) in cases {
        let text = study("replicates = 100", level, "", &[keys.into()]);
        hold(case, 200, [("the interval holds", 0.95), ("it is called monotone", 0.99)], |seed| {
            let found = solve(&text, seed, "a", between, target);
            let (low, high) = (found.lower.unwrap_or(between.0), found.upper.unwrap_or(between.1));
            [(low..=high).contains(&truth), found.is_monotone]
        });
    }
}

#[test]
#[ignore = "a long simulation"]
fn a_cell_that_stops_at_its_precision_is_that_precise() {
    for rate in [0.002, 0.01, 0.03, 0.2] {
        let text = study(
            "replicates = 20000\nprecision = { event = 0.01 }",
            "0",
            "",
            &[format!("rate = {rate}")],
        );
        hold(&format!("a rate of {rate}"), 300, [("within two of those errors", 0.95)], |seed| {
            let results = run(&text, seed);
            let (study, metric): (_, Metric) = (results.study(), results.metric("event"));
            let row = results.summarize(&study.settings[0], &study.methods[0], metric);
            [(row.mean.unwrap() - rate).abs() <= 0.02]
        });
    }
}

const RANGES: &str = "ranges = { a = [0, 1], b = [1, 100], c = [0, 1], n = [10, 20] }";

#[test]
#[ignore = "a long simulation"]
fn an_exploration_finds_a_weakness_in_a_twentieth_of_the_space() {
    let regions = [
        ("a slab", "a > 0.95", &["a"][..]),
        ("a corner", "(a < 0.25) * (c > 0.8)", &["c"]),
        ("the top of a wide interval", "b > 95", &["b"]),
    ];
    for (case, region, needed) in regions {
        let text = study(
            "expect = ['event <= 0.05']",
            region,
            RANGES,
            &["rate = 0.03; lift = 0.15".into()],
        );
        hold(case, 30, [("found", 0.9), ("with just the keys that matter", 0.9)], |seed| {
            let found = explore(&text, seed, 20_000, None).found;
            [!found.is_empty(), found.iter().all(|breach| breach.matters == needed)]
        });
    }
}

#[test]
#[ignore = "a long simulation"]
fn an_exploration_spares_a_method_that_is_just_sound() {
    let text = study("expect = ['event <= 0.05']", "0", RANGES, &["rate = 0.05".into()]);
    hold("at its bound everywhere", 200, [("nothing is confirmed", 0.98)], |seed| {
        [explore(&text, seed, 3000, None).found.is_empty()]
    });
    let text =
        study("", "0", RANGES, &["sd = 1; skewed = true", "sd = 0.5", "sd = 2"].map(String::from));
    hold("tied with the baseline", 200, [("nothing is confirmed", 0.98)], |seed| {
        [explore(&text, seed, 3000, Some("m0")).found.is_empty()]
    });
    let text = study("expect = ['event <= 0.05']", "a", RANGES, &["lift = 0.07".into()]);
    hold("a slight breach", 100, [("the worst possible is no less", 0.95)], |seed| {
        [explore(&text, seed, 3000, None).searches[0].worst_possible.unwrap() >= 0.07]
    });
}
