use ndarray::{Array2, Axis};
use rand::seq::SliceRandom;
use rand_distr::{ChiSquared, Distribution};
use siri_core::{
    Action, Addition, Criterion, Method, Response, Scanner, SisStar, Slicing, TunedSiri,
};
use siri_math::distribution::chi_square_tail;

use crate::support::{fit, normals, simulate, siri, sorted};

/// √count times the largest gap between the sample and a law; above 1.95 with probability 0.001.
fn kolmogorov(mut sample: Vec<f64>, cdf: impl Fn(f64) -> f64) -> f64 {
    sample.retain(|value| value.is_finite());
    sample.sort_by(f64::total_cmp);
    let count = sample.len() as f64;
    let gaps = sample.iter().enumerate().map(|(i, &x)| (cdf(x) - (i as f64 + 0.5) / count).abs());
    gaps.fold(0.0, f64::max) * count.sqrt()
}

fn null_statistics(n: usize, p: usize) -> Vec<f64> {
    let (x, y) = simulate("x1 * x2 + 0.2 * eps", n, p, 1);
    let slicing = Slicing::new(&y, 5).unwrap();
    Scanner::new(x.view(), &slicing).unwrap().second_order(&[0, 1]).unwrap()
}

#[test]
fn the_second_order_statistic_follows_its_exact_null_law() {
    let mut rng = siri_math::seed::stream(1, "law");
    let (between, within) =
        (ChiSquared::new(4.0 * 3.0).unwrap(), ChiSquared::new(20.0 - 3.0).unwrap());
    let mut exact: Vec<f64> = (0..200_000)
        .map(|_| {
            let parts: [f64; 5] = std::array::from_fn(|_| within.sample(&mut rng));
            let sum: f64 = parts.iter().sum();
            let spread: f64 = parts.iter().map(|part| 20.0 * (5.0 * part / sum).ln()).sum();
            100.0 * (1.0 + between.sample(&mut rng) / sum).ln() - spread
        })
        .collect();
    exact.sort_by(f64::total_cmp);
    let cdf = |x| exact.partition_point(|&value| value < x) as f64 / exact.len() as f64;
    assert!(kolmogorov(null_statistics(100, 5000), cdf) < 1.95);
    // At this size the test can tell the exact law from its limit.
    assert!(kolmogorov(null_statistics(100, 5000), |x| 1.0 - chi_square_tail(x, 16.0)) > 1.95);
}

#[test]
fn the_null_law_tends_to_chi_square() {
    assert!(kolmogorov(null_statistics(3000, 1000), |x| 1.0 - chi_square_tail(x, 16.0)) < 1.95);
}

/// Two classes of 500 rows. `law(class, u, v)` makes x1 and x2 from standard normals; 48 more are noise.
fn two_classes(law: impl Fn(usize, f64, f64) -> (f64, f64)) -> (Array2<f64>, Response) {
    let mut x = normals(1000, 50, 1);
    for (i, mut row) in x.rows_mut().into_iter().enumerate() {
        (row[0], row[1]) = law(i % 2, row[0], row[1]);
    }
    (x, Response::Classes((0..1000).map(|i| i % 2).collect()))
}

#[test]
fn in_example_1_only_the_second_order_step_sees_a_change_of_variance() {
    for (sigma, second_order) in [(1.0, vec![]), (2.0, vec![1])] {
        let (x, y) = two_classes(|class, u, v| match class {
            0 => (1.0 + u, 1.0 + u + v),
            _ => (-1.0 + sigma * u, -1.0 + sigma * (u + v)),
        });
        let sets = fit(&siri(1, 0.01), x.view(), &y).sets.unwrap();
        assert_eq!((sets.first_order, sets.second_order), (vec![0], second_order));
    }
}

#[test]
fn in_example_2_the_pair_is_found_only_when_the_variances_differ() {
    for (variances, selected) in [([2.0, 5.0_f64], vec![0, 1]), ([2.0, 2.0], vec![])] {
        let (x, y) =
            two_classes(|class, u, v| ([v, -v][class] + (variances[class] - 1.0).sqrt() * u, v));
        assert_eq!(fit(&siri(0, 0.01), x.view(), &y).selected, selected);
    }
}

const FORMULAS: [&str; 3] =
    ["x1 + x1 * x2 + x1 * x3 + 0.2 * eps", "x1 + x2 - x3 + eps", "x1 / (x2 + x3) + 0.2 * eps"];

fn methods() -> [Box<dyn Method>; 4] {
    [
        Box::new(siri(1, 1.0)),
        Box::new(TunedSiri::new(Criterion::Ae)),
        Box::new(TunedSiri::new(Criterion::Ce)),
        Box::new(SisStar::default()),
    ]
}

#[test]
fn shifts_scalings_and_permutations_of_columns_change_nothing() {
    for (replicate, formula) in (0..15).zip(FORMULAS.iter().cycle()) {
        let (x, y) = simulate(formula, 200, 300, replicate);
        let mut order: Vec<usize> = (0..300).collect();
        order.shuffle(&mut siri_math::seed::stream(replicate, "order"));
        let mut moved = x.select(Axis(1), &order);
        for (j, mut column) in moved.columns_mut().into_iter().enumerate() {
            let scale = (-1.0_f64).powi(j as i32) * 10.0_f64.powi(j as i32 % 17 - 8);
            column.mapv_inplace(|value| scale * (value + 10.0_f64.powi(j as i32 % 7)));
        }
        for method in methods() {
            let found = fit(&*method, moved.view(), &y).selected;
            assert_eq!(
                Vec::from_iter(found.iter().map(|&j| order[j])),
                fit(&*method, x.view(), &y).selected
            );
        }
    }
}

#[test]
fn an_increasing_transformation_of_the_response_changes_nothing_at_fixed_thresholds() {
    for (replicate, formula) in (0..9).zip(FORMULAS.iter().cycle()) {
        let (x, y) = simulate(formula, 200, 300, replicate);
        let bent = Response::Numeric(y.to_numbers().iter().map(|y| y.powi(3) + y.atan()).collect());
        assert_eq!(
            fit(&siri(2, 1.0), x.view(), &y).trace,
            fit(&siri(2, 1.0), x.view(), &bent).trace
        );
    }
}

#[test]
fn every_traced_step_has_the_scanners_statistic_and_respects_its_threshold() {
    let mut deletions = [0, 0];
    for replicate in 0..40 {
        let (mut x, y) = simulate("x1 + x2 + 0.3 * eps", 200, 100, replicate);
        // A proxy enters first and must leave once both true variables are in.
        let proxy = &x.column(0) + &x.column(1) + 0.7 * &x.column(9);
        x.column_mut(9).assign(&proxy);
        let directions = replicate as usize % 3;
        let mut method = siri(directions, 2.0);
        method.repeat_first_order = replicate % 2 == 0;
        let slicing = Slicing::new(&y, 5).unwrap();
        let scanner = Scanner::new(x.view(), &slicing).unwrap();
        let mut sets = [Vec::new(), Vec::new()];
        for step in fit(&method, x.view(), &y).trace {
            let order = usize::from(step.stage == "second order");
            sets[order].retain(|&column| column != step.column);
            let expected = match order {
                0 => scanner.first_order(&sets[0], directions, &[step.column]).unwrap()[0],
                _ => scanner.second_order(&sets.concat()).unwrap()[step.column],
            };
            assert!((step.statistic - expected).abs() < 1e-8, "{step:?}: {expected}");
            assert_eq!(step.statistic >= step.threshold.unwrap(), step.action == Action::Add);
            match step.action {
                Action::Add => sets[order].push(step.column),
                Action::Delete => deletions[order] += 1,
            }
        }
    }
    assert!(deletions[0] > 0 && deletions[1] > 0, "{deletions:?}");
}

#[test]
fn sequential_addition_takes_columns_in_their_own_order() {
    let (x, y) = simulate("x1 + 2 * x2 + 3 * x3 + 0.1 * eps", 1000, 50, 1);
    let mut method = siri(1, 0.01);
    assert_eq!(fit(&method, x.view(), &y).selected, [2, 1, 0]);
    method.addition = Addition::Sequential;
    assert_eq!(fit(&method, x.view(), &y).selected, [0, 1, 2]);
}

#[test]
fn iterated_screening_finds_a_variable_that_is_marginally_silent() {
    let mut x = normals(200, 2000, 1);
    let y = Response::Numeric(x.column(1).to_vec());
    let mixed = &x.column(0) + &x.column(1);
    x.column_mut(1).assign(&mixed);
    let mut method = SisStar::default();
    method.screen_size = Some(2);
    assert!(!fit(&method, x.view(), &y).selected.contains(&0));
    method.rounds = 2;
    assert_eq!(sorted(fit(&method, x.view(), &y).selected), [0, 1]);
}
