//! The error rates of verdicts and of claims, by simulation. `--nocapture` prints them.

use rand::RngExt;
use rand_distr::{Exp1, Poisson, StandardNormal};
use siri_math::order::quantile;
use siri_math::seed::{Generator, stream};

use super::standing::{HOLDING_TAIL, tails};
use crate::metric::mean_and_deviation;
use crate::{Bound, Claim, Metric, Published, Verdict};

const TRIALS: usize = 1000;
/// Ours and the paper's.
const REPLICATES: [(usize, usize); 3] = [(100, 100), (100, 500), (500, 100)];

type Law = (&'static str, Metric, fn(&mut Generator) -> f64);

fn poisson(mean: f64, rng: &mut Generator) -> f64 {
    rng.sample(Poisson::new(mean).unwrap())
}

/// The rule was chosen on the first eight. The rest were added afterwards.
const LAWS: [Law; 12] = [
    ("normal", Metric::TestMse, |rng| 5.0 + rng.sample::<f64, _>(StandardNormal)),
    ("exponential", Metric::ModelError, |rng| rng.sample(Exp1)),
    ("lognormal", Metric::ModelError, |rng| rng.sample::<f64, _>(StandardNormal).exp()),
    ("Poisson 2", Metric::FalsePositives, |rng| poisson(2.0, rng)),
    ("Poisson 0.05", Metric::FalsePositives, |rng| poisson(0.05, rng)),
    ("bursts", Metric::FalsePositives, |rng| {
        f64::from(rng.random_bool(0.1)) * (1.0 + (2.8 * rng.sample::<f64, _>(Exp1)).floor())
    }),
    ("proportion 0.5", Metric::Exact, |rng| f64::from(rng.random_bool(0.5))),
    ("proportion 0.99", Metric::Exact, |rng| f64::from(rng.random_bool(0.99))),
    ("proportion 0.2", Metric::AnyFalse, |rng| f64::from(rng.random_bool(0.2))),
    ("power", Metric::Power, |rng| {
        (0..5).map(|_| f64::from(rng.random_bool(0.7))).sum::<f64>() / 5.0
    }),
    ("small errors", Metric::ModelError, |rng| {
        1e-3 * (0..4).map(|_| rng.sample::<f64, _>(Exp1)).sum::<f64>()
    }),
    ("tied ranks", Metric::MinModelSize, |rng| {
        4.0 + (f64::from(rng.random_bool(0.6)) * 300.0 * rng.random::<f64>().powi(4)).floor()
    }),
];

fn sample(law: &Law, size: usize, rng: &mut Generator) -> Vec<f64> {
    let mut values = Vec::from_iter((0..size).map(|_| law.2(rng)));
    values.sort_unstable_by(f64::total_cmp);
    values
}

fn moments(values: &[f64]) -> (f64, f64) {
    let (mean, deviation) = mean_and_deviation(values);
    (mean.unwrap(), deviation.unwrap())
}

/// The shares of verdicts that are not `agrees`, for what the paper drew and for that shifted by
/// five joint standard errors. `printed` gives the paper's value and error, and the shift.
fn rates(
    law: &Law,
    metric: Metric,
    mut printed: impl FnMut(&[f64], usize) -> (f64, Option<f64>, f64),
) -> [f64; 2] {
    let (rng, mut alarms) = (&mut stream(1, law.0), [0.0; 2]);
    let decimals = if moments(&sample(law, 100, rng)).0 < 0.01 { 5 } else { 2 };
    let round = |value: f64| (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals);
    for &(ours, theirs) in REPLICATES.iter().cycle().take(TRIALS) {
        let values = sample(law, ours, rng);
        let share = metric.percent().map(|percent| f64::from(percent) / 100.0);
        let own = share.map_or(moments(&values).0, |share| quantile(&values, share));
        let (value, se, shift) = printed(&sample(law, theirs, rng), ours);
        for (alarms, value) in alarms.iter_mut().zip([value, value + shift].map(round)) {
            let binomial = || (value * (1.0 - value) / theirs as f64).sqrt();
            let se = metric.is_proportion().then(binomial).or(se.map(round));
            let cell =
                Published { value, se, replicates: theirs as u64, decimals, is_unpooled: false };
            *alarms +=
                f64::from(cell.judge(metric, own, &values, 1.0).unwrap().0 != Verdict::Agrees);
        }
    }
    alarms.map(|count| count / TRIALS as f64)
}

#[test]
fn a_true_mean_agrees_and_a_shift_of_five_is_caught() {
    let mut all = Vec::new();
    for (law, has_se) in LAWS.iter().flat_map(|law| [(law, true), (law, false)]) {
        let (mean, deviation) = moments(&sample(law, 50_000, &mut stream(0, law.0)));
        let side = if law.1.is_share() && mean > 0.5 { -1.0 } else { 1.0 };
        let [wrong, caught] = rates(law, law.1, |theirs, ours| {
            let ((value, spread), count) = (moments(theirs), theirs.len() as f64);
            let shift = 5.0 * side * deviation * (1.0 / count + 1.0 / ours as f64).sqrt();
            (value, has_se.then_some(spread / count.sqrt()), shift)
        });
        println!("{}, se printed {has_se}: {wrong} wrong, {caught} caught", law.0);
        // At a true rate of 1%, more than 2.1% has a probability under 0.001.
        assert!(wrong <= 0.021, "{}", law.0);
        all.push([wrong, caught]);
    }
    let mut caught = Vec::from_iter(all.iter().map(|rates| rates[1]));
    caught.sort_by(f64::total_cmp);
    assert!(all.iter().map(|rates| rates[0]).sum::<f64>() < 0.01 * all.len() as f64);
    assert!(quantile(&caught, 0.5) > 0.9);
}

#[test]
fn a_true_percentile_agrees_and_a_shift_of_five_is_caught() {
    for law in [&LAWS[2], &LAWS[3], &LAWS[11]] {
        let whole = sample(law, 50_000, &mut stream(0, law.0));
        for percent in [5, 50, 75, 95] {
            let share = f64::from(percent) / 100.0;
            let [wrong, caught] = rates(law, law.1.percentile(percent), |theirs, ours| {
                // Five joint standard errors of the share below it, towards the middle.
                let variance =
                    share * (1.0 - share) * (1.0 / ours as f64 + 1.0 / theirs.len() as f64);
                let moved = share + 5.0 * variance.sqrt() * if percent > 50 { -1.0 } else { 1.0 };
                (quantile(theirs, share), None, quantile(&whole, moved) - quantile(&whole, share))
            });
            println!("{}, q{percent}: {wrong} wrong, {caught} caught", law.0);
            assert!(wrong <= 0.01, "{}", law.0);
            assert!(caught > 0.85 || percent != 50 || law.1.is_count(), "{}", law.0);
        }
    }
}

/// Each claim has the true mean as its bound, so that it only just holds, or only just fails to.
#[test]
fn a_claim_at_its_bound_is_seldom_called_broken_or_shown_to_hold() {
    const TABLES: usize = 1500;
    let (mut alarms, rng) = (vec![false; TABLES], &mut stream(1, "claims"));
    for law in &LAWS {
        let value = moments(&sample(law, 400_000, rng)).0;
        for bound in [Bound::AtMost, Bound::AtLeast] {
            let (claim, mut held, mut broken) =
                (Claim { metric: String::new(), bound, value }, 0.0, 0);
            for (alarm, size) in alarms.iter_mut().zip([30, 100].into_iter().cycle()) {
                let [if_false, if_true] = tails(&claim, law.1, &sample(law, size, rng), 1.0);
                let is_broken = if_true <= super::FALSE_ALARM_RATE / (2 * LAWS.len()) as f64;
                broken += usize::from(is_broken);
                // The known exception: 4% of samples of thirty have no burst at all, which no test
                // can tell from a method that never errs.
                *alarm |= is_broken && (law.0, bound) != ("bursts", Bound::AtLeast);
                held += f64::from(if_false <= HOLDING_TAIL) / TABLES as f64;
            }
            println!("{}, {bound:?}: {held:.3} shown to hold, {broken} broken", law.0);
            // Thirty replicates have only three bursts, which say little about the size of the next.
            assert!(held < if law.0 == "bursts" { 0.07 } else { 0.05 }, "{}", law.0);
        }
    }
    let count = alarms.iter().filter(|&&alarm| alarm).count();
    println!("{count} false alarms in {TABLES} tables of {} claims", 2 * LAWS.len() - 1);
    assert!(count <= 28, "at a true rate of 1%, more has a probability under 0.001");
}
