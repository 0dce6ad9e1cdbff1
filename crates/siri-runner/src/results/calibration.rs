//! The error rates of verdicts and of claims, by simulation. `--nocapture` prints them.

use rand::RngExt;
use rand_distr::{Exp1, Poisson, StandardNormal};
use siri_math::order::{quantile, sort_numbers};
use siri_math::seed::{Generator, stream};

use super::standing::{HOLDING_TAIL, tails};
use crate::metric::mean_and_deviation;
use crate::{Bound, Claim, Metric, Published, Verdict};

const TRIALS: usize = 1000;
/// Ours and the paper's.
const REPLICATES: [(usize, usize); 3] = [(100, 100), (100, 500), (500, 100)];

/// A law's draw. It has a dial, which is 1 for the law itself and moves its mean as it rises.
type Law = (&'static str, Metric, fn(f64, &mut Generator) -> f64);

fn poisson(mean: f64, rng: &mut Generator) -> f64 {
    rng.sample(Poisson::new(mean).unwrap())
}

fn event(chance: f64, rng: &mut Generator) -> f64 {
    f64::from(rng.random_bool(chance.clamp(0.0, 1.0)))
}

/// The rule was chosen on the first eight. The rest were added afterwards.
const LAWS: [Law; 12] = [
    ("normal", Metric::TestMse, |c, rng| 4.0 + c + rng.sample::<f64, _>(StandardNormal)),
    ("exponential", Metric::ModelError, |c, rng| c * rng.sample::<f64, _>(Exp1)),
    ("lognormal", Metric::ModelError, |c, rng| c * rng.sample::<f64, _>(StandardNormal).exp()),
    ("Poisson 2", Metric::FalsePositives, |c, rng| poisson(2.0 * c, rng)),
    ("Poisson 0.05", Metric::FalsePositives, |c, rng| poisson(0.05 * c, rng)),
    ("bursts", Metric::FalsePositives, |c, rng| {
        event(0.1 * c, rng) * (1.0 + (2.8 * rng.sample::<f64, _>(Exp1)).floor())
    }),
    ("proportion 0.5", Metric::Exact, |c, rng| event(0.5 * c, rng)),
    ("proportion 0.99", Metric::Exact, |c, rng| event(1.0 - 0.01 * c, rng)),
    ("proportion 0.2", Metric::AnyFalse, |c, rng| event(0.2 * c, rng)),
    ("power", Metric::Power, |c, rng| (0..5).map(|_| event(0.7 / c, rng)).sum::<f64>() / 5.0),
    ("small errors", Metric::ModelError, |c, rng| {
        1e-3 * c * (0..4).map(|_| rng.sample::<f64, _>(Exp1)).sum::<f64>()
    }),
    ("tied ranks", Metric::MinModelSize, |c, rng| {
        4.0 + (event(0.6, rng) * 300.0 * c * rng.random::<f64>().powi(4)).floor()
    }),
];

fn sample_at(law: &Law, dial: f64, size: usize, rng: &mut Generator) -> Vec<f64> {
    let mut values = Vec::from_iter((0..size).map(|_| law.2(dial, rng)));
    sort_numbers(&mut values);
    values
}

fn sample(law: &Law, size: usize, rng: &mut Generator) -> Vec<f64> {
    sample_at(law, 1.0, size, rng)
}

fn moments(values: &[f64]) -> (f64, f64) {
    let (mean, deviation) = mean_and_deviation(values);
    (mean.unwrap(), deviation.unwrap())
}

/// The shares of verdicts that are not `agrees`. `printed` draws, for a place in `REPLICATES`, the
/// paper's value with its error in three cases:
///
/// 1. it has our law;
/// 2. its law is five joint standard errors from ours, each side with its own variance;
/// 3. it has our law, and five such errors of our law alone are added to what it prints.
fn rates(
    law: &Law,
    metric: Metric,
    printed: impl Fn(usize, &mut Generator) -> [(f64, Option<f64>); 3],
) -> [f64; 3] {
    let (rng, mut alarms) = (&mut stream(1, law.0), [0.0; 3]);
    let decimals = if moments(&sample(law, 100, rng)).0 < 0.01 { 5 } else { 2 };
    let round = |value: f64| (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals);
    for (place, &(ours, theirs)) in REPLICATES.iter().enumerate().cycle().take(TRIALS) {
        let values = sample(law, ours, rng);
        let share = metric.percent().map(|percent| f64::from(percent) / 100.0);
        let own = share.map_or(moments(&values).0, |share| quantile(&values, share));
        for (alarms, (value, se)) in alarms.iter_mut().zip(printed(place, rng)) {
            let value = round(value);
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

/// Five joint standard errors, given the variance of one replicate on each side.
fn five_errors(variances: (f64, f64), (ours, theirs): (usize, usize)) -> f64 {
    5.0 * (variances.0 / ours as f64 + variances.1 / theirs as f64).sqrt()
}

#[test]
fn a_true_mean_agrees_and_a_shift_of_five_is_caught() {
    let mut all = Vec::new();
    for law in &LAWS {
        let at = |dial| moments(&sample_at(law, dial, 20_000, &mut stream(0, law.0)));
        let (mean, deviation) = at(1.0);
        let dials = REPLICATES.map(|sizes| {
            let (mut low, mut high) = (1.0_f64, 64.0);
            for _ in 0..10 {
                let dial = (low * high).sqrt();
                let (moved, spread) = at(dial);
                let needed = five_errors((deviation.powi(2), spread.powi(2)), sizes);
                *(if (moved - mean).abs() < needed { &mut low } else { &mut high }) = dial;
            }
            high
        });
        let side = (at(dials[0]).0 - mean).signum();
        for has_se in [true, false] {
            let [wrong, caught, added] = rates(law, law.1, |place, rng| {
                let theirs = REPLICATES[place].1;
                let [same, moved] = [1.0, dials[place]].map(|dial| {
                    let (value, spread) = moments(&sample_at(law, dial, theirs, rng));
                    (value, has_se.then_some(spread / (theirs as f64).sqrt()))
                });
                let shift =
                    side * five_errors((deviation.powi(2), deviation.powi(2)), REPLICATES[place]);
                [same, moved, (same.0 + shift, same.1)]
            });
            println!(
                "{}, se printed {has_se}: {wrong} wrong, {caught} caught, {added} if added",
                law.0
            );
            // At a true rate of 1%, more than 2.1% has a probability under 0.001.
            assert!(wrong <= 0.021 && caught > 0.65, "{}", law.0);
            all.push([wrong, caught]);
        }
    }
    let mean = |place: usize| all.iter().map(|rates| rates[place]).sum::<f64>() / all.len() as f64;
    assert!(mean(0) < 0.01 && mean(1) > 0.9);
}

/// A percentile's errors are those of the share of values below it. It moves towards the middle.
#[test]
fn a_true_percentile_agrees_and_a_shift_of_five_is_caught() {
    for law in [&LAWS[2], &LAWS[3], &LAWS[11]] {
        let whole = sample(law, 50_000, &mut stream(0, law.0));
        let value_at = |share: f64| whole[(share * (whole.len() - 1) as f64) as usize];
        let shares_of = |value: f64| {
            let ends =
                [whole.partition_point(|&it| it < value), whole.partition_point(|&it| it <= value)];
            ends.map(|count| count as f64 / whole.len() as f64)
        };
        for percent in [5, 50, 75, 95] {
            let (share, side) = (f64::from(percent) / 100.0, if percent > 50 { -1.0 } else { 1.0 });
            let variance = |share: f64| share * (1.0 - share);
            let step =
                |from, sizes| share + side * five_errors((variance(from), variance(share)), sizes);
            // A tied value stands for a range of shares, and all of that must be so far away.
            let moved = REPLICATES.map(|sizes| {
                let ends = shares_of(value_at((0..20).fold(share, |from, _| step(from, sizes))));
                let beyond = ends[usize::from(side > 0.0)] + side * 2.0 / whole.len() as f64;
                let [low, high] = shares_of(value_at(beyond.clamp(0.0, 1.0)));
                (low + high) / 2.0
            });
            let [wrong, caught, added] = rates(law, law.1.percentile(percent), |place, rng| {
                let sizes = REPLICATES[place];
                let mut draws = Vec::from_iter((0..sizes.1).map(|_| rng.random::<f64>()));
                sort_numbers(&mut draws);
                // The paper's law is ours cut short, so that its percentile is ours at `to`.
                let printed = |to: f64| {
                    let cut = |&draw: &f64| match side < 0.0 {
                        true => value_at(draw * to / share),
                        false => value_at(1.0 - (1.0 - draw) * (1.0 - to) / (1.0 - share)),
                    };
                    quantile(&Vec::from_iter(draws.iter().map(cut)), share)
                };
                let (same, shift) =
                    (printed(share), value_at(step(share, sizes)) - value_at(share));
                [same, printed(moved[place]), same + shift].map(|value| (value, None))
            });
            println!("{}, q{percent}: {wrong} wrong, {caught} caught, {added} if added", law.0);
            // There the least possible value is itself less than five errors away.
            let is_cornered = (law.0, percent) == ("tied ranks", 75);
            assert!(wrong <= 0.01 && (caught > 0.9 || is_cornered), "{}", law.0);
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
