//! The coefficients, intervals and interactions that the rivals report.

use siri::ndarray::{Array1, Array2, s};
use siri::simulate::{Definition, Scenario};
use siri::{Fit, Select};

use crate::{draw, sorted};

fn fit(id: &str, x: &Array2<f64>, y: &[f64]) -> Fit {
    siri::method(id).unwrap().select(x, y).unwrap()
}

fn predicted(fit: &Fit, x: &Array2<f64>) -> Array1<f64> {
    fit.model.as_ref().unwrap().predict(x.view()).unwrap().response.to_numbers().into()
}

#[test]
fn coefficients_are_the_slopes_of_the_model_in_the_datas_units() {
    let (mut x, y) = draw("2 * x3 - x7 + 0.5 * eps", 100, 30);
    x.column_mut(2).mapv_inplace(|value| 100.0 * value + 7.0);
    for id in ["lasso", "ols", "isis", "isis-scad", "isis-scad-plain"] {
        let fit = fit(id, &x, &y);
        let rest = predicted(&fit, &x) - x.dot(&Array1::from(fit.coefficients.clone()));
        assert!(rest.std(0.0) < 1e-9 && (fit.coefficients[2] - 0.02).abs() < 0.003, "{id}");
        let sloped: Vec<usize> = (0..30).filter(|&j| fit.coefficients[j] != 0.0).collect();
        assert_eq!(sloped, sorted(&fit.selected), "{id}");
    }
}

#[test]
fn least_squares_leaves_an_orthogonal_residual_and_its_intervals_cover() {
    let mut definition = Definition::new("3 * x1 + 2 * eps", 10, 4);
    definition.rho = 0.6;
    let (scenario, mut covered) = (Scenario::new(definition).unwrap(), 0);
    for replicate in 1..=1500 {
        let sample = scenario.draw(1, replicate).unwrap();
        let fit = siri::rivals::Ols::default().select(&sample.x, &sample.y).unwrap();
        let residual = Array1::from(sample.y) - predicted(&fit, &sample.x);
        assert!(residual.dot(&sample.x).iter().all(|product| product.abs() < 1e-9));
        covered += usize::from((fit.intervals[0][0]..fit.intervals[0][1]).contains(&3.0));
    }
    // 95%, within three standard errors.
    assert!((1400..=1450).contains(&covered), "{covered}");
}

#[test]
fn least_squares_names_a_dependent_column_and_refuses_too_few_rows() {
    let (mut x, y) = draw("x1 + eps", 20, 3);
    let sum = &x.column(0) + &x.column(1);
    x.slice_mut(s![.., 2]).assign(&sum);
    let found = fit("ols", &x, &y);
    assert_eq!((sorted(&found.selected), found.intervals.len()), (vec![0, 1], 0));
    assert_eq!(found.warnings, [siri::Warning::ExplainedColumns(vec![2])]);
    let (x, y) = draw("x1 + eps", 20, 19);
    let refusal = siri::method("ols").unwrap().select(&x, &y).unwrap_err();
    assert!(refusal.to_string().contains("needs at least 21"), "{refusal}");
}

#[test]
fn methods_with_products_name_the_strongest_first() {
    let (x, y) = draw("x2 + 2 * x2 * x5 + 0.3 * eps", 300, 8);
    for id in ["hiernet", "s-soda", "isis-scad-2", "dc-sis-scad-2"] {
        let fit = fit(id, &x, &y);
        assert_eq!(fit.interactions[0], [1, 4], "{id}");
        assert!(fit.main_effects.unwrap().contains(&1), "{id}");
    }
}

/// The linear example of Fan, Samworth and Wu (2009), who find all five in 97% of replicates.
#[test]
fn plain_isis_finds_what_the_default_misses_and_the_default_says_so() {
    let formula = "5 * (x1 + x2 + x3) - 7.5 * sqrt(2) * x4 + x5 + eps";
    let mut definition = Definition::new(formula, 100, 400);
    let correlation = "(i != 5) * (j != 5) * (0.5 + (sqrt(0.5) - 0.5) * max(i == 4, j == 4))";
    definition.covariance_formula = Some(correlation.into());
    let (scenario, mut found, mut warned) = (Scenario::new(definition).unwrap(), 0, 0);
    for sample in (1..=20).map(|replicate| scenario.draw(1, replicate).unwrap()) {
        found += usize::from(fit("isis-scad-plain", &sample.x, &sample.y).support(5) == [true; 5]);
        let default = fit("isis-scad", &sample.x, &sample.y);
        let advises = default.warnings.iter().any(|w| w.to_string().contains("isis-scad-plain"));
        assert_eq!(advises, default.selected.is_empty());
        warned += usize::from(advises);
    }
    assert!(found >= 18 && warned > 0, "{found} {warned}");
}
