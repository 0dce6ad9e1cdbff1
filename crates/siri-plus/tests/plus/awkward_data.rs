//! Tables as users have them.

use rand::RngExt;
use siri_core::{Context, Data, Method, Response, Warning};
use siri_plus::{Goal, SiriPlus};

use crate::support::{Case, method};

#[test]
fn one_column_and_fifteen_rows_are_enough() {
    for p in [1, 40] {
        assert_eq!(Case::new("x1 + 0.1 * eps", 15, p).fit().selected, [0]);
    }
}

#[test]
fn constant_and_duplicated_columns_are_reported_and_left_out() {
    let mut case = Case::new("x1 + x2^2 + 0.3 * eps", 150, 20);
    case.x.column_mut(4).fill(1e9);
    let copy = case.x.column(0).mapv(|value| 7.0 * value + 1.0);
    case.x.column_mut(17).assign(&copy);
    let fit = case.fit();
    assert_eq!(case.errors(&fit), (0, 0));
    assert_eq!(
        fit.warnings,
        [Warning::ConstantColumns(vec![4]), Warning::ExplainedColumns(vec![17])]
    );
    assert!(!fit.ranking.contains(&4));
}

#[test]
fn a_perfect_marker_ranks_first() {
    for (formula, jitter) in
        [("x1 + eps > 0", 0.0), ("x1 + eps > 1", 0.01), ("(x1 > 0) + (eps > 0)", 0.01)]
    {
        let mut case = Case::new(formula, 60, 200).into_classes();
        for (value, code) in case.x.column_mut(150).iter_mut().zip(case.y.to_numbers()) {
            *value = code + jitter * *value;
        }
        let fit = case.fit();
        assert_eq!((fit.ranking[0], &fit.selected[..]), (150, &[150][..]), "{formula}");
        assert_eq!(case.loss(&fit), 0.0);
    }
}

#[test]
fn a_response_without_noise_selects_its_variables_alone() {
    // At this level a false selection would be a fault, not chance.
    let strict = method(|method| method.false_selections = 1e-4);
    for formula in ["x1", "exp(x1)", "x1 - 2 * x2", "100 * x1 + x2", "x1 * x2 + x3", "sin(x1) * x2"]
    {
        let case = Case::new(formula, 200, 50);
        assert_eq!(case.errors(&case.fit_with(&strict)), (0, 0), "{formula}");
    }
}

#[test]
fn a_class_of_one_to_three_rows_is_reported_and_does_no_harm() {
    for rows in 1..=3 {
        let mut case = Case::new("x1 + x2 + 0.3 * eps > 0", 150, 50).into_classes();
        let Response::Classes(codes) = &mut case.y else { unreachable!() };
        codes[..rows].fill(0);
        let fit = case.fit();
        assert_eq!(case.errors(&fit), (0, 0));
        assert!(fit.warnings[0].to_string().contains(&format!("smallest class has {rows} row")));
        assert!(case.loss(&fit) < 0.15);
    }
}

#[test]
fn a_full_selection_says_so() {
    let fit = Case::new("x1 + x2 + x3 + 0.1 * eps", 200, 10).fit_with(&method(|m| m.max_size = 2));
    assert_eq!(fit.selected.len(), 2);
    assert!(fit.warnings[0].to_string().contains("raise `max_size`"));
}

#[test]
fn any_small_ragged_table_gives_a_whole_fit() {
    let mut rng = siri_math::seed::stream(1, "ragged tables");
    let margins: [fn(f64) -> f64; 8] = [
        |z| z,
        |_| 2.5,
        |z| z.round(),
        |z| f64::from(z > 1.3),
        |z| z.max(0.8),
        |z| (20.0 * z).exp(),
        |z| 1e9 + 1e-7 * z,
        |z| if z > 2.0 { 1e100 } else { z },
    ];
    for round in 0..300 {
        let (n, p) = (rng.random_range(6..70), rng.random_range(2..20));
        let formula = ["eps", "x1", "x1 * x2", "x1 + x2 + 0.1 * eps"][round % 4];
        let mut case = Case::new(formula, n, p);
        for mut column in case.x.columns_mut() {
            column.mapv_inplace(margins[rng.random_range(0..8)]);
        }
        let y = case.y.to_numbers().into_iter().map(margins[rng.random_range(0..8)]);
        case.y = if round % 3 == 0 {
            Response::Classes(y.map(|value| value.abs().min(20.0) as usize).collect())
        } else {
            Response::Numeric(y.collect())
        };
        if round % 5 == 0 {
            case.x.column_mut(1).mapv_inplace(|value| (3.0 * value.abs()).min(40.0).floor());
            case.factors = vec![1];
        }
        case.given = Vec::from_iter((round % 7 == 0 && n > 40).then_some(round % 2));
        if Data::new(case.x.view(), &case.y).is_err() {
            continue;
        }
        let lax = method(|method| method.false_selections = [0.02, 10.0][round / 4 % 2]);
        let fit = case.fit_with(&match round % 11 {
            0 if n > 40 => lax.goal(Goal::Predict),
            1 | 2 => lax.goal(Goal::Relevant).fdr(0.5),
            _ => lax,
        });
        assert!(fit.ranking.starts_with(&fit.selected), "round {round}");
        assert!(fit.trace.iter().all(|step| step.statistic.is_finite()), "round {round}");
        assert!(case.loss(&fit).is_finite(), "round {round}");
    }
}

#[test]
fn a_response_of_identifiers_is_refused() {
    let (x, y) = (Case::new("eps", 300, 2).x, Response::Classes((0..300).collect()));
    let error = SiriPlus::default().fit(&Data::new(x.view(), &y).unwrap(), &Context::new(1));
    assert!(error.unwrap_err().to_string().contains("300 classes"));
}
