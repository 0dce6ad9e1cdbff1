//! Small, degenerate and badly scaled tables, for the linear methods and their variants.

use ndarray::{Array2, ShapeBuilder, s};
use serde_json::json;
use siri_core::{Context, Data, Fit, Method, Response, Warning};
use siri_rivals::{DcSis, Isis, Lasso, ShrunkenCentroids, SisScadLd};

use crate::fixtures::{simulate, sorted};
use crate::linear_fit::configured;

fn regressions() -> Vec<Box<dyn Method>> {
    let later: Isis = configured(json!({
        "screening": "plain", "rank_by": "coefficient", "solver": "path", "criterion": "cv",
    }));
    vec![
        Box::new(Lasso::default()),
        Box::new(DcSis::default()),
        Box::new(Isis::screener()),
        Box::new(Isis::scad(1)),
        Box::new(Isis::scad(2)),
        Box::new(Isis::dc_sis_scad(3)),
        Box::new(later),
    ]
}

fn methods(y: &Response) -> Vec<Box<dyn Method>> {
    let mut methods = regressions();
    if let Response::Classes(_) = y {
        methods.push(Box::new(SisScadLd::default()));
        methods.push(Box::new(ShrunkenCentroids::default()));
    }
    methods
}

/// Every method's fit, after checking that it is clean and the same in parallel.
fn clean_fits(x: &Array2<f64>, y: &Response) -> Vec<Fit> {
    let data = Data::new(x.view(), y).unwrap();
    let clean = |(place, method): (usize, Box<dyn Method>)| {
        let fit = method.fit(&data, &Context::new(1)).unwrap();
        assert_eq!(fit, method.fit(&data, &Context::new(1).in_parallel()).unwrap(), "{place}");
        assert!(fit.ranking.starts_with(&fit.selected), "{place}");
        let is_expected = |warning: &Warning| match warning {
            Warning::ConstantColumns(_) => true,
            other => fit.selected.is_empty() && format!("{other:?}").contains("isis-scad-plain"),
        };
        assert!(fit.warnings.iter().all(is_expected), "{place}");
        let scores = fit.tuning.iter().flat_map(|tuning| &tuning.cells).flat_map(|cell| cell.score);
        assert!(scores.chain(fit.trace.iter().map(|step| step.statistic)).all(f64::is_finite));
        fit.model.iter().for_each(|model| assert!(model.predict(x.view()).is_ok(), "{place}"));
        fit
    };
    methods(y).into_iter().enumerate().map(clean).collect()
}

fn two_classes(y: &Response) -> Response {
    Response::Classes(y.to_numbers().iter().map(|&value| 3 * usize::from(value > 0.0)).collect())
}

#[test]
fn tiny_tables_of_few_distinct_values_give_clean_fits() {
    for seed in 0..120 {
        let shape = ([6, 7, 15, 24][seed % 4], [1, 2, 5, 40, 3][seed % 5]);
        let (x, y) = simulate(shape, 0.9, seed as u64, |x, noise| x[0] + 0.2 * noise);
        let x = x.mapv(|value| [value, value.round(), f64::from(value > 1.0)][seed % 3]);
        clean_fits(&x, &y);
        let rare = 1 + seed % 2;
        clean_fits(
            &x,
            &Response::Classes((0..shape.0).map(|row| usize::from(row < rare)).collect()),
        );
    }
}

#[test]
fn constant_columns_are_reported_and_never_ranked() {
    let (mut x, y) = simulate((40, 6), 0.0, 1, |x, noise| x[1] + 0.2 * noise);
    for constant in [vec![0, 4], (0..6).collect()] {
        constant.iter().for_each(|&j| x.column_mut(j).fill(0.1));
        for fit in clean_fits(&x, &two_classes(&y)) {
            assert_eq!(fit.warnings, [Warning::ConstantColumns(constant.clone())]);
            assert_eq!(fit.ranking.len(), 6 - constant.len());
        }
    }
}

#[test]
fn a_noise_free_response_with_a_repeated_column_is_fitted_sparsely() {
    let (mut x, y) = simulate((100, 50), 0.0, 3, |x, _| x[3] - x[8]);
    x.rows_mut().into_iter().for_each(|mut row| row[20] = row[3]);
    let fits = clean_fits(&x, &y);
    for place in [0, 3, 4, 5, 6] {
        assert!(fits[place].selected.len() == 2 && fits[place].selected.contains(&8), "{place}");
    }
}

#[test]
fn a_perfect_class_marker_ranks_first() {
    let (mut x, y) = simulate((40, 30), 0.0, 2, |_, noise| noise);
    let y = two_classes(&y);
    x.column_mut(11).assign(&ndarray::aview1(&y.to_numbers()));
    assert!(clean_fits(&x, &y).iter().all(|fit| fit.selected[0] == 11));
}

#[test]
fn units_offsets_and_layout_do_not_move_the_selection() {
    let (x, y) = simulate((90, 70), 0.4, 6, |x, noise| x[5] - x[60] + x[5] * x[9] + 0.5 * noise);
    let selections = |x: &Array2<f64>, y: &Response| -> Vec<Vec<usize>> {
        clean_fits(x, y).into_iter().map(|fit| fit.selected).collect()
    };
    let mut by_column = Array2::zeros(x.dim().f());
    by_column.assign(&x);
    for y in [two_classes(&y), y] {
        let expected = selections(&x, &y);
        for moved in [&x + 1e9, &x * 1e90, &x * 1e-90, by_column.clone()] {
            assert_eq!(selections(&moved, &y), expected);
        }
        let mut mirrored = selections(&x.slice(s![.., ..;-1]).to_owned(), &y);
        mirrored.iter_mut().flatten().for_each(|j| *j = 69 - *j);
        // The variables of one product enter together, in no order.
        assert!(mirrored.iter().zip(&expected).all(|(a, b)| sorted(a) == sorted(b)));
        let Response::Numeric(values) = y else { continue };
        for (factor, offset) in [(1e90, 0.0), (1e-90, 0.0), (1.0, 1e9)] {
            let moved = values.iter().map(|value| value * factor + offset).collect();
            assert_eq!(selections(&x, &Response::Numeric(moved)), expected);
        }
    }
}

#[test]
fn the_wrong_kind_of_response_is_refused_with_a_cure() {
    let (x, numeric) = simulate((30, 4), 0.0, 1, |x, noise| x[0] + noise);
    let three = Response::Classes((0..30).map(|row| row % 3).collect());
    let refusal = |method: &dyn Method, y: &Response| {
        method.fit(&Data::new(x.view(), y).unwrap(), &Context::new(1)).unwrap_err().to_string()
    };
    let vanishing = Response::Numeric(numeric.to_numbers().iter().map(|y| y * 1e-200).collect());
    assert!(regressions().iter().all(|method| refusal(&**method, &vanishing).contains("rescale")));
    assert!(refusal(&Lasso::default(), &three).contains("shrunken-centroids"));
    assert!(refusal(&Isis::default(), &three).contains("shrunken-centroids"));
    assert!(refusal(&SisScadLd::default(), &three).contains("needs two classes"));
    assert!(refusal(&ShrunkenCentroids::default(), &numeric).contains("lasso"));
}
