//! COP against the R package, and against statistics worked out from whole eigenproblems.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use ndarray::{Array2, s};
use siri_core::{Action, Response, Scanner, Slicing};
use siri_rivals::{Cop, CopStart};

use crate::fixtures::{Table, columns, fit, regression, simulate, sorted};

fn fixed(directions: usize, level: f64) -> Cop {
    let mut method = Cop::default();
    (method.directions, method.levels) = (Some(directions), vec![level]);
    method
}

/// Padded with zeros to four.
fn eigenvalues(x: &Array2<f64>, y: &Response, set: &[usize]) -> Vec<f64> {
    let slicing = Slicing::new(y, 5).unwrap();
    let mut values = Scanner::new(x.view(), &slicing).unwrap().sir(set).unwrap().profile_r_squared;
    values.resize(4, 0.0);
    values
}

#[test]
fn selections_match_the_r_package() {
    let ((x, y), table) = (regression(), Table::load("cop"));
    for (place, names) in table.texts("selected").into_iter().enumerate() {
        let k = table.numbers("k")[place] as usize;
        let mut method = fixed(k, 30.0 * (1.0 - table.numbers("alpha_in")[place]));
        method.start = CopStart::Package;
        let selected = fit(&method, &x, &y).selected;
        assert_eq!(selected, columns(names));
        for (i, value) in eigenvalues(&x, &y, &selected).into_iter().take(k).enumerate() {
            let expected: f64 = table.texts(&format!("eig{}", i + 1))[place].parse().unwrap();
            assert_abs_diff_eq!(value, expected, epsilon = 1e-9);
        }
    }
}

#[test]
fn each_step_takes_the_extreme_column() {
    let mut deletions = 0;
    for (seed, k) in (0..12).zip([1, 2, 3, 4].into_iter().cycle()) {
        let formula = |x: &[f64], noise: f64| (x[2] + x[14]) / (3.0 + x[9].exp()) + 0.1 * noise;
        let (mut x, y) = simulate((103, 40), 0.8, seed, formula);
        // A stand-in for two true columns, which enters first and is later not needed.
        x.rows_mut().into_iter().for_each(|mut row| row[30] = row[2] + row[14] + 0.7 * row[30]);
        let statistic = |set: &[usize], j: usize| {
            let without: Vec<usize> = set.iter().copied().filter(|&other| other != j).collect();
            let with = eigenvalues(&x, &y, &[&without[..], &[j]].concat());
            let pairs = with.into_iter().zip(eigenvalues(&x, &y, &without)).take(k);
            103.0 * pairs.map(|(with, without)| (with - without) / (1.0 - with)).sum::<f64>()
        };
        let mut set = Vec::new();
        for step in fit(&fixed(k, 1.0), &x, &y).trace {
            assert_relative_eq!(step.statistic, statistic(&set, step.column), max_relative = 1e-8);
            if step.action == Action::Add {
                let mut outside = (0..40).filter(|j| !set.contains(j));
                assert!(outside.all(|j| statistic(&set, j) <= step.statistic + 1e-6));
                set.push(step.column);
            } else {
                assert!(set.iter().all(|&j| statistic(&set, j) >= step.statistic - 1e-6));
                set.retain(|&j| j != step.column);
                deletions += 1;
            }
        }
    }
    assert!(deletions > 0);
}

#[test]
fn the_tuned_search_finds_an_index_wherever_its_columns_stand() {
    let (x, y) = simulate((300, 60), 0.3, 2, |x, noise| (x[0] + x[1] - x[30]).exp() + 0.1 * noise);
    let forward = fit(&Cop::default(), &x, &y);
    assert!([0, 1, 30].iter().all(|j| forward.selected[..3].contains(j)));
    let reversed = fit(&Cop::default(), &x.slice(s![.., ..;-1]).to_owned(), &y).selected;
    assert_eq!(
        sorted(&forward.selected),
        sorted(&reversed.iter().map(|j| 59 - j).collect::<Vec<_>>())
    );
}

#[test]
fn the_packages_start_keeps_within_the_largest_size() {
    let (x, y) = simulate((100, 10), 0.0, 2, |x, noise| x[0] + noise);
    let method = fixed(3, 1.0).start(CopStart::Package).max_size(2);
    assert_eq!(fit(&method, &x, &y).selected.len(), 2);
}
