use approx::assert_abs_diff_eq;
use ndarray::{Array2, Axis};
use serde_json::json;
use siri_core::model::Model;
use siri_core::{Context, Data, Fit, Method, Response};
use siri_rivals::{Isis, Screening};

use crate::fixtures::{Table, columns, fit, predictions, regression, simulate, sorted};
use crate::linear_fit::configured;

#[test]
fn every_round_keeps_what_the_sis_package_keeps() {
    let (x, y) = regression();
    let trace = Table::load("isis_trace");
    for (row, kept) in trace.texts("kept").into_iter().enumerate() {
        let old = trace.texts("version")[row] == "0.6";
        let split = trace.texts("variant")[row] == "split";
        let method: Isis = configured(json!({
            "screening": if split { "split-in-order" } else { "plain" },
            "rank_by": if old { "residual" } else { "coefficient" },
            "solver": if old { "one-step-raw" } else { "path" },
            "noise_variance": if old { 0.5 } else { 1.0 },
            "rounds": trace.numbers("round")[row] as usize,
            "criterion": "bic", "gamma": 0.0, "screen_size": 10, "closing_fit": false,
        }));
        assert_eq!(sorted(&fit(&method, &x, &y).selected), columns(kept), "row {row}");
    }
}

/// Every product of one to `degree` standardised columns, and the columns in each.
fn expand(x: &Array2<f64>, degree: usize) -> (Array2<f64>, Vec<Vec<usize>>) {
    let unit = (x - x.mean_axis(Axis(0)).unwrap()) / x.std_axis(Axis(0), 0.0);
    let mut terms: Vec<Vec<usize>> = (0..x.ncols()).map(|j| vec![j]).collect();
    let mut next = 0;
    while terms[next].len() < degree {
        let stem = terms[next].clone();
        terms.extend((stem[stem.len() - 1]..x.ncols()).map(|j| [&stem[..], &[j]].concat()));
        next += 1;
    }
    let value = |(row, term): (usize, usize)| terms[term].iter().map(|&j| unit[[row, j]]).product();
    (Array2::from_shape_fn((x.nrows(), terms.len()), value), terms)
}

#[test]
fn products_that_are_never_stored_give_the_fit_of_a_stored_expansion() {
    let variants = [("plain", "residual"), ("plain", "coefficient"), ("split", "residual")];
    for (seed, (screening, rank_by)) in (0..).zip(variants) {
        for (degree, p) in [(2, 41), (3, 19)] {
            let formula = |x: &[f64], noise| x[18] * x[2] + x[5] * x[5] * x[17] + x[16] + noise;
            let (x, y) = simulate((101, p), 0.3, seed, formula);
            let mut method: Isis =
                configured(json!({ "screening": screening, "rank_by": rank_by, "gamma": 0.0 }));
            let (wide, terms) = expand(&x, degree);
            let stored = fit(&method, &wide, &y);
            method.degree = degree;
            let implicit = fit(&method, &x, &y);
            let mut used: Vec<usize> =
                stored.selected.iter().flat_map(|&t| terms[t].clone()).collect();
            used.sort_unstable();
            used.dedup();
            assert!(used.len() >= 2);
            assert_eq!(sorted(&implicit.selected), used);
            let (a, b) = (predictions(&implicit, &x), predictions(&stored, &wide));
            assert_abs_diff_eq!(a[..], b[..], epsilon = 1e-7);
        }
    }
}

#[test]
fn the_screener_finds_a_variable_that_is_uncorrelated_with_the_response() {
    let (x, y) = simulate((200, 600), 0.5, 4, |x, noise| x[71] - 0.5 * x[70] + 0.2 * noise);
    let fit = fit(&Isis::screener(), &x, &y);
    assert_eq!(fit.selected.len(), 37);
    assert_eq!(fit.selected[..2], [71, 70]);
    assert_eq!(sorted(&fit.ranking), (0..600).collect::<Vec<_>>());
}

#[test]
fn a_prescreened_fit_speaks_of_the_original_columns() {
    let formula = |x: &[f64], noise: f64| x[90] * x[40] * x[7] + 0.1 * noise;
    let (x, y) = simulate((400, 100), 0.0, 1, formula);
    let fit = fit(&Isis::dc_sis_scad(3), &x, &y);
    assert_eq!(sorted(&fit.selected), [7, 40, 90]);
    assert_eq!(fit.model.as_ref().unwrap().columns(), [7, 40, 90]);
    assert!(fit.ranking.starts_with(&fit.selected) && fit.ranking.len() == 100);
    assert!(fit.selected.iter().all(|&j| fit.trace.iter().any(|step| step.column == j)));
    let errors = predictions(&fit, &x).into_iter().zip(y.to_numbers()).map(|(a, b)| (a - b).abs());
    assert!(errors.sum::<f64>() / 400.0 < 0.15);
}

#[test]
fn rows_sorted_by_class_are_split_evenly() {
    let (mut x, _) = simulate((80, 100), 0.0, 2, |_, noise| noise);
    x.slice_mut(ndarray::s![40.., 55]).mapv_inplace(|value| value + 4.0);
    let y = Response::Classes((0..80).map(|row| row / 40).collect());
    assert_eq!(fit(&Isis::default(), &x, &y).selected.first(), Some(&55));
}

#[test]
fn an_absurd_expansion_is_refused() {
    let (x, y) = simulate((8, 40_000), 0.0, 1, |_, noise| noise);
    let refusal = Isis::scad(2).fit(&Data::new(x.view(), &y).unwrap(), &Context::new(1));
    let message = refusal.unwrap_err().to_string();
    assert!(message.contains("at most 5.0e8") && message.contains("`prescreen=true`"), "{message}");
}

#[test]
fn the_terms_of_a_fit_do_not_grow_with_a_tall_table() {
    // All 230 terms matter, and n / ln n is 374.
    let (x, y) =
        simulate((3000, 20), 0.0, 1, |x, noise| (1.0 + x.iter().sum::<f64>()).powi(2) + noise);
    let method = Isis::scad(2).screening(Screening::Plain).closing_fit(false).lambda(1e-3);
    let terms = |fit: &Fit| match &fit.model {
        Some(Model::Regression { score }) => score.terms.len(),
        _ => 0,
    };
    let (capped, raised) = (fit(&method, &x, &y), fit(&method.screen_size(374), &x, &y));
    assert_eq!((terms(&capped), terms(&raised)), (200, 230));
    assert!(capped.warnings[0].to_string().contains("full at 200") && raised.warnings.is_empty());
}

#[test]
fn a_fit_of_too_many_terms_is_refused_with_its_size() {
    let (x, y) = simulate((20_000, 50), 0.0, 1, |_, noise| noise);
    let method = Isis::scad(3).screen_size(15_000);
    let error = method.fit(&Data::new(x.view(), &y).unwrap(), &Context::new(1)).unwrap_err();
    assert!(error.to_string().contains("about 9.6 GB"), "{error}");
}
