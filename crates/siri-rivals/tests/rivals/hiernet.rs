//! hierNet against the R package, and against its optimality conditions.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use ndarray::{Array1, Array2, Axis};
use siri_core::model::Model;
use siri_core::{Context, Data, Fit, Folds, Method, Response};
use siri_rivals::HierNet;

use crate::fixtures::{Table, columns, fit, predictions, regression, simulate, sorted};

fn at(lambda: f64) -> HierNet {
    let mut method = HierNet::default();
    method.lambda = Some(lambda);
    method
}

/// β and Θ, for columns standardised with divisor n − 1.
fn coefficients(fit: &Fit, (n, p): (usize, usize)) -> (Array1<f64>, Array2<f64>) {
    let Some(Model::Regression { score }) = &fit.model else { panic!("not a regression") };
    let ratio = n as f64 / (n - 1) as f64;
    let (mut beta, mut theta) = (Array1::zeros(p), Array2::zeros((p, p)));
    for term in &score.terms {
        match term.factors.iter().map(|factor| factor.column()).collect::<Vec<_>>()[..] {
            [j] => beta[j] = term.weights[0] * ratio.sqrt(),
            [j, k] => theta[[j, k]] = term.weights[0] * ratio * if j == k { 1.0 } else { 2.0 },
            _ => panic!("a term of degree three"),
        }
    }
    (beta, theta)
}

/// The penalty at the least β⁺ + β⁻ that the hierarchy allows.
fn penalty(beta: &Array1<f64>, theta: &Array2<f64>) -> f64 {
    let row = |j: usize| {
        let total = theta.row(j).abs().sum();
        beta[j].abs().max(total) + 0.5 * (total + theta[[j, j]].abs())
    };
    (0..beta.len()).map(row).sum()
}

/// The residual must be dual feasible, and leave no duality gap.
fn assert_optimal(x: &Array2<f64>, y: &Response, lambda: f64) -> Fit {
    let fit = fit(&at(lambda), x, y);
    assert_eq!(fit.warnings, []);
    let fitted = Array1::from(predictions(&fit, x));
    let residual = Array1::from(y.to_numbers()) - &fitted;
    assert_abs_diff_eq!(residual.sum(), 0.0, epsilon = 1e-8);
    let u = (x - x.mean_axis(Axis(0)).unwrap()) / x.std_axis(Axis(0), 1.0);
    let mains = u.t().dot(&residual).abs();
    let products = (&u.t() * &residual).dot(&u).abs();
    for ((j, k), product) in products.indexed_iter() {
        let price =
            if j == k { (mains[j] + product) / 2.0 } else { (2.0 * mains[j] + product) / 3.0 };
        assert!(price.max(mains[j]) <= lambda * (1.0 + 1e-7), "({j}, {k}): {price} at {lambda}");
    }
    let (beta, theta) = coefficients(&fit, x.dim());
    assert_relative_eq!(
        residual.dot(&fitted),
        lambda * penalty(&beta, &theta),
        max_relative = 1e-7
    );
    fit
}

#[test]
fn solutions_match_the_r_package() {
    let (x, y) = regression();
    let [summary, mains, thetas, fitted] =
        ["summary", "main", "theta", "fitted"].map(|part| Table::load(&format!("hiernet_{part}")));
    for (place, lambda) in summary.numbers("lambda").into_iter().enumerate() {
        let fit = assert_optimal(&x, &y, lambda);
        assert_eq!(sorted(&fit.selected), columns(summary.texts("selected")[place]));
        let ours = predictions(&fit, &x);
        assert_abs_diff_eq!(ours[..], fitted.numbers(&format!("lambda{lambda}")), epsilon = 1e-4);

        let (mut beta, mut theta) = coefficients(&fit, x.dim());
        let loss: f64 = y.to_numbers().iter().zip(ours).map(|(y, f)| 0.5 * (y - f).powi(2)).sum();
        let objective = loss + lambda * penalty(&beta, &theta);
        assert_relative_eq!(objective, summary.numbers("objective")[place], max_relative = 1e-6);

        let rows = |table: &Table| -> Vec<Vec<f64>> {
            let parse = |row: &Vec<String>| row.iter().map(|cell| cell.parse().unwrap()).collect();
            table.rows.iter().map(parse).filter(|row: &Vec<f64>| row[0] == lambda).collect()
        };
        rows(&mains).iter().for_each(|row| beta[row[1] as usize - 1] -= row[4]);
        for row in rows(&thetas) {
            theta[[row[1] as usize - 1, row[2] as usize - 1]] -= row[3];
        }
        assert!(beta.iter().chain(&((&theta + &theta.t()) / 2.0)).all(|miss| miss.abs() < 1e-4));
    }
}

#[test]
fn solutions_are_optimal_on_random_problems() {
    for (seed, shape) in (0..).zip([(15, 1), (15, 40), (40, 3), (30, 150), (90, 70), (200, 33)]) {
        for rho in [0.0, 0.9] {
            let last = shape.1 - 1;
            let (x, y) = simulate(shape, rho, seed, |x, noise| x[0] + x[0] * x[last] + noise);
            for share in [0.3, 0.05, 0.001] {
                assert_optimal(&x, &y, share * shape.0 as f64);
                assert_optimal(&x.exp(), &y, share * shape.0 as f64);
            }
        }
    }
}

#[test]
fn solutions_are_optimal_with_binary_and_repeated_columns() {
    let (x, y) = simulate((40, 6), 0.3, 1, |x, _| x[0].signum() * x[1].signum() + x[2].signum());
    let repeated = Array2::from_shape_fn((40, 120), |(row, j)| x[[row, j % 6]].signum());
    for lambda in [10.0, 0.1] {
        assert_optimal(&repeated, &y, lambda);
    }
}

#[test]
fn a_product_is_found_where_every_main_effect_vanishes() {
    let x = Array2::from_shape_fn((64, 5), |(row, j)| (row >> j & 1) as f64);
    let y = Response::Numeric((0..64).map(|row| f64::from((row ^ row >> 3) & 1)).collect());
    assert_eq!(sorted(&fit(&HierNet::default(), &x, &y).selected), [0, 3]);
}

#[test]
fn the_curve_is_that_of_separate_fits_on_the_folds() {
    let (x, y) = regression();
    let tuning = fit(&HierNet::default(), &x, &y).tuning.unwrap();
    assert_relative_eq!(tuning.cells[0].values[0], 317.772_292_258, max_relative = 1e-10);
    let (cell, folds) = (&tuning.cells[9], Folds::random(&y, 10, 1).unwrap());
    let mut loss = 0.0;
    for (training, held_out) in (0..10).map(|fold| folds.split(fold)) {
        let part = fit(&at(cell.values[0]), &x.select(Axis(0), &training), &y.subset(&training));
        let (fitted, y) = (predictions(&part, &x), y.to_numbers());
        loss += held_out.iter().map(|&row| (y[row] - fitted[row]).powi(2)).sum::<f64>();
    }
    assert_relative_eq!(cell.score.unwrap(), loss / 120.0, max_relative = 1e-7);
}

#[test]
fn columns_selected_from_noise_come_with_a_warning() {
    let warns = |fit: &Fit| fit.warnings.iter().any(|w| w.to_string().contains("may be noise"));
    let noise = |seed| {
        let (x, y) = simulate((100, 12), 0.0, seed, |_, noise| noise);
        fit(&HierNet::default(), &x, &y)
    };
    let selecting: Vec<Fit> = (1..=6).map(noise).filter(|fit| !fit.selected.is_empty()).collect();
    assert!(selecting.len() >= 3 && selecting.iter().all(warns));
    let (x, y) = simulate((100, 12), 0.0, 1, |x, noise| x[0] * x[1] + 0.5 * noise);
    assert!(!warns(&fit(&HierNet::default(), &x, &y)));
}

#[test]
fn a_table_whose_copies_would_not_fit_is_refused_with_their_size() {
    let (x, y) = simulate((10_000, 10), 0.0, 1, |_, noise| noise);
    let method = HierNet::default().folds(10_000);
    let error = method.fit(&Data::new(x.view(), &y).unwrap(), &Context::new(1)).unwrap_err();
    assert!(error.to_string().contains("about 12.0 GB"), "{error}");
}

#[test]
fn too_many_columns_are_refused() {
    let (x, y) = (Array2::zeros((6, 200_000)), Response::Numeric((0..6).map(f64::from).collect()));
    let error = HierNet::default().fit(&Data::new(x.view(), &y).unwrap(), &Context::new(1));
    assert!(error.unwrap_err().to_string().contains("n·p² is 2.4e11"));
}
