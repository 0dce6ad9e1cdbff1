//! Rankings, races, solutions, precision and explorations.

use std::sync::atomic::{AtomicU64, Ordering};

use siri_runner::{Answer, Error, Explore, Manifest, Question, Results, Resumption, Solve, Tune};

use crate::known::{ask, explore, inquiry, run, solve, study, tune};

fn methods<const N: usize>(keys: [&str; N]) -> [String; N] {
    keys.map(String::from)
}

#[test]
fn failures_and_missing_cells_do_not_help_a_method() {
    let keys = methods([
        "slope = 1; shared = 1",
        "slope = 1; shared = 1; fails_over = 5.5",
        "mean = -9; scenarios = ['s a=0']",
        "mean = -1; slope = 1; shared = 1; fails_over = 2",
    ]);
    let results = run(&study("", "a", "vary = { a = [0, 5] }", &keys), 1);
    let ranking = results.rank(None).unwrap();
    let labels = Vec::from_iter(ranking.rows.iter().map(|row| &*row.method.label));
    assert_eq!(labels, ["m0", "m1"]);
    assert!(ranking.rows[1].failed > 0 && ranking.rows[1].mean > ranking.rows[0].mean);
    assert_eq!(ranking.rows[1].weakest.unwrap().0.label, "s a=5");
    assert_eq!(ranking.unranked.len(), 2);
}

#[test]
fn the_oracle_is_no_contender() {
    let text = "replicates = 10\nscenario = [{ id = '2.3', p = 5 }]
        method = [{ id = 'oracle' }, { id = 'sis-star', vary = { screen_size = [1, 5] } }]";
    let results = run(text, 1);
    let ranking = results.rank(None).unwrap();
    assert!(ranking.rows.len() == 2 && ranking.unranked.is_empty());
    let Answer::Tuned(tuned) = ask(text, 1, Question::Tune(Tune::default())) else { panic!() };
    assert!(tuned.methods.len() == 2 && tuned.best.unwrap().0 != "oracle");
}

#[test]
fn a_keys_share_is_its_part_of_the_variance_of_the_means() {
    let keys = methods(["slope = 1; vary = { mean = [0, 2], rate = [0, 1] }"]);
    let results = run(&study("replicates = 2", "a", "vary = { a = [0, 4] }", &keys), 1);
    let keys = results.rank(None).unwrap().keys;
    for (effect, (key, share)) in keys.iter().zip([("a", 0.8), ("mean", 0.2), ("rate", 0.0)]) {
        assert!(effect.key == key && (effect.share - share).abs() < 1e-9, "{effect:?}");
    }
    assert!((keys[1].values[1].1 - 4.0).abs() < 1e-9);
}

#[test]
fn precision_outlasts_zero_variance_and_keeps_the_pairs() {
    let keys = methods(["shared = 1", "shared = 1; mean = 1; rate = 0.5"]);
    let results = run(&study("replicates = 5000\nprecision = { event = 0.01 }", "0", "", &keys), 1);
    let study = results.study();
    let [quiet, noisy] = [0, 1].map(|at| study.planned(&study.settings[0], &study.methods[at]));
    assert!((200..300).contains(&quiet) && (2500..3000).contains(&noisy), "{quiet} {noisy}");
    assert_eq!(results.missing(), 0);
    let rows = results.rank(None).unwrap().rows;
    assert!((rows[1].difference.unwrap() - 1.0).abs() < 1e-9 && !rows[1].contender);
}

#[test]
fn a_method_returns_to_the_race_when_the_one_that_beat_it_misses_a_requirement() {
    let keys = methods(["sd = 0.1", "sd = 0.1; mean = 1", "sd = 0.1; mean = -5; rate = 0.13"]);
    for seed in 1..=12 {
        let tuned = tune(&study("replicates = 1000", "0", "", &keys), seed, &["event <= 0.05"]);
        assert_eq!(tuned.best.unwrap().0, "m0");
        assert_eq!(tuned.requirements[0].holds, Some(true));
        assert!((tuned.gain.unwrap().1.mean - 1.0).abs() < 0.05);
    }
    assert!(tune(&study("", "0", "", &keys), 1, &["score <= -9"]).best.is_none());
}

#[test]
fn solving_finds_a_whole_number_and_says_when_it_cannot() {
    let exact = |level: &str, target| {
        solve(&study("", level, "", &methods(["slope = 1"])), 1, "n", (10.0, 300.0), target)
    };
    let found = exact("n > 136", "score >= 0.5");
    assert_eq!([found.value, found.lower, found.upper], [137.0, 136.0, 137.0].map(Some));
    let found = exact("n", "score <= 77.5");
    assert!(found.value == Some(77.0) && !found.is_met_above);
    let found = exact("n", "score >= 400");
    assert!(found.value.is_none() && !found.is_met && found.lower == Some(300.0));
    let found = exact("n", "score >= 4");
    assert!(found.value.is_none() && found.is_met);
    let found = exact("(n > 40) * (n < 150)", "score >= 0.5");
    assert!(!found.is_monotone && found.value == Some(41.0));
}

#[test]
fn an_exploration_keeps_only_the_keys_that_matter_and_prints_a_scenario_that_runs() {
    let ranges = "ranges = { n = [10, 40], design = ['normal', 't3'], constants = { c = [0, 1] }, \
                  either = [{}, { a = [0, 1], b = 2 }] }";
    let keys = methods(["rate = 0.01; lift = 0.6"]);
    let text = study("expect = ['event <= 0.05']", "(a > 0.7) * (n > 20)", ranges, &keys);
    let breach = explore(&text, 1, 3000, None).found.remove(0);
    assert_eq!(breach.matters, ["n", "a"]);
    assert!(breach.values["a"].as_f64().unwrap() > 0.7 && breach.values["design"] == "normal");
    let results = run(&(text + &breach.section), 2);
    let (study, event) = (results.study(), results.metric("event"));
    assert!(results.summarize(&study.settings[1], &study.methods[0], event).mean.unwrap() > 0.4);

    let text = crate::known::study(
        "",
        "a > 0.9",
        "ranges = { a = [0, 1] }",
        &methods(["sd = 1", "sd = 1; slope = 2"]),
    );
    let found = explore(&text, 1, 3000, Some("m0")).found;
    assert!((found[0].measured.mean - 2.0).abs() < 0.5);
}

#[test]
fn a_question_that_cannot_be_answered_is_refused_before_any_fit() {
    let refusal = |keys: &str, question| {
        let text = study("expect = ['event <= 0.05']", "a", keys, &methods([""]));
        inquiry(&text, 1, question).err().unwrap().to_string()
    };
    let explore = || Question::Explore(Explore::default());
    let solve =
        |key, between| Question::Solve(Solve::new(key, between, "score <= 1".parse().unwrap()));
    for (message, part) in [
        (refusal("", explore()), "no scenario has `ranges`"),
        (refusal("ranges = { design = ['normal', 't33'] }", explore()), "t33"),
        (refusal("ranges = { rows = [1, 2] }", explore()), "`rows`"),
        (refusal("", Question::Tune(Tune::default())), "two methods"),
        (refusal("", solve("rows", (1.0, 2.0))), "`rows`"),
        (refusal("", solve("n", (90.0, 20.0))), "the lower first"),
    ] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn an_answer_is_the_same_after_a_stop_and_on_any_number_of_threads() {
    let keys = methods(["sd = 1; lift = 0.5", "sd = 1; mean = 0.3; fails_over = 2.5"]);
    let text =
        study("replicates = 40\nexpect = ['event <= 0.3']", "a", "ranges = { a = [0, 1] }", &keys);
    let mut explore = Explore::default();
    explore.fits = 1000;
    let solve = Solve::new("a", (0.0, 1.0), "event <= 0.3".parse().unwrap());
    for question in
        [Question::Tune(Tune::default()), Question::Solve(solve), Question::Explore(explore)]
    {
        let folder = tempfile::tempdir().unwrap();
        let attempt = |stop_at: u64, threads: usize| {
            let inquiry = inquiry(&text, 1, question.clone()).unwrap();
            let (plan, fits) = (inquiry.plan(), AtomicU64::new(0));
            let (manifest, stop) = (Manifest::new(plan.study().clone()).unwrap(), plan.stop_flag());
            let mut store = plan.open(folder.path(), manifest, &Resumption::default()).unwrap();
            let count = || {
                _ = stop
                    .fetch_or(fits.fetch_add(1, Ordering::Relaxed) == stop_at, Ordering::Relaxed)
            };
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            (pool.install(|| inquiry.run(&mut store, &count)), fits.into_inner())
        };
        assert!(matches!(attempt(70, 3).0, Err(Error::Stopped)));
        let whole = ask(&text, 1, question.clone());
        assert_eq!(attempt(u64::MAX, 1).0.unwrap(), whole);
        let stored = Results::load(folder.path()).unwrap();
        assert_eq!(stored.missing(), 0);
        let (again, fits) = attempt(u64::MAX, 2);
        let failed: usize = stored.failures().iter().map(|failure| failure.replicates.len()).sum();
        assert_eq!((again.unwrap(), fits), (whole, failed as u64));
    }
}
