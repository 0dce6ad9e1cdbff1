//! What every registered method must do.

use ndarray::{Array2, Axis};
use siri_core::{Context, Data, Error, Fit, Method, Response};
use siri_datagen::{Definition, Scenario};
use siri_runner::{Configured, Parameters, Registry};

const CLASSIFIERS: [&str; 2] = ["sis-scad-ld", "shrunken-centroids"];

fn methods() -> Vec<(String, Configured)> {
    let registry = Registry::built_in();
    let configure = |id: &str| (id.to_owned(), registry.configure(id, &Parameters::new()).unwrap());
    registry.kinds().iter().map(|kind| configure(kind.id())).collect()
}

/// Data with a response of the kind that the method is for.
fn problem(id: &str, formula: &str, n: usize, p: usize) -> (Array2<f64>, Response) {
    let sample = Scenario::new(Definition::new(formula, n, p)).unwrap().draw(1, 1).unwrap();
    let response = match CLASSIFIERS.contains(&id) {
        true => Response::Classes(sample.y.iter().map(|&y| usize::from(y > 0.0)).collect()),
        false => Response::Numeric(sample.y),
    };
    (sample.x, response)
}

/// A fit that is sound in every part, or the method's error.
fn sound_fit(
    id: &str,
    method: &dyn Method,
    x: &Array2<f64>,
    y: &Response,
    context: Context,
) -> Result<Fit, Error> {
    let fit = method.fit(&Data::new(x.view(), y)?, &context)?;
    for columns in [&fit.selected, &fit.ranking] {
        let distinct: std::collections::BTreeSet<_> =
            columns.iter().filter(|&&column| column < x.ncols()).collect();
        assert_eq!(distinct.len(), columns.len(), "{id}");
    }
    assert!(fit.trace.iter().all(|step| step.statistic.is_finite()), "{id}");
    assert!(
        fit.tuning
            .iter()
            .flat_map(|tuning| &tuning.cells)
            .filter_map(|cell| cell.score)
            .all(f64::is_finite),
        "{id}"
    );
    if let Some(model) = &fit.model {
        assert!(
            model.predict(x.view()).unwrap().response.to_numbers().iter().all(|y| y.is_finite()),
            "{id}"
        );
    }
    Ok(fit)
}

const SIGNAL: &str = "2 * x1 - 1.5 * x4 + x1 * x4 + 0.5 * eps";

#[test]
fn every_parameter_is_described() {
    for kind in Registry::built_in().kinds() {
        assert!(kind.parameters().iter().all(|parameter| !parameter.2.is_empty()), "{}", kind.id());
    }
}

#[test]
fn fits_are_deterministic_in_either_memory_order_on_any_threads() {
    for (id, method) in methods() {
        let (x, y) = problem(&id, SIGNAL, 150, 40);
        let fit = sound_fit(&id, &method, &x, &y, Context::new(1)).unwrap();
        assert!(fit.selected.contains(&0) && fit.selected.contains(&3), "{id}: {:?}", fit.selected);
        let by_row = x.as_standard_layout().into_owned();
        assert_eq!(
            fit,
            sound_fit(&id, &method, &by_row, &y, Context::new(1).in_parallel()).unwrap(),
            "{id}"
        );
    }
}

#[test]
fn the_order_of_columns_does_not_matter() {
    let order: Vec<usize> = (0..40).map(|place| (place * 17 + 11) % 40).collect();
    for (id, method) in methods() {
        let (x, y) = problem(&id, SIGNAL, 150, 40);
        let mut expected = sound_fit(&id, &method, &x, &y, Context::new(1)).unwrap().selected;
        let moved =
            sound_fit(&id, &method, &x.select(Axis(1), &order), &y, Context::new(1)).unwrap();
        let mut found: Vec<usize> = moved.selected.iter().map(|&place| order[place]).collect();
        expected.sort_unstable();
        found.sort_unstable();
        assert_eq!(found, expected, "{id}");
    }
}

#[test]
fn constant_and_duplicate_columns_do_no_harm() {
    for (id, method) in methods() {
        let (x, y) = problem(&id, SIGNAL, 150, 12);
        let mut x = x.select(Axis(1), &[0, 1, 2, 3, 4, 5, 6, 0, 8, 8]);
        x.column_mut(1).fill(0.1);
        let fit = sound_fit(&id, &method, &x, &y, Context::new(1)).unwrap();
        assert!(
            !fit.selected.contains(&1) && (fit.selected.contains(&0) || fit.selected.contains(&7)),
            "{id}"
        );
        x.fill(2.0);
        assert!(
            sound_fit(&id, &method, &x, &y, Context::new(1))
                .map_or(true, |fit| fit.selected.is_empty()),
            "{id}"
        );
    }
}

#[test]
fn one_column_or_a_noise_free_response_finds_the_variable() {
    for (id, method) in methods() {
        for (formula, p) in [("x1 + 0.3 * eps", 1), ("x1", 1), ("x1", 20)] {
            let (x, y) = problem(&id, formula, 100, p);
            match sound_fit(&id, &method, &x, &y, Context::new(1)) {
                Ok(fit) => assert!(
                    fit.selected.contains(&0),
                    "{id}, {formula}, p = {p}: {:?}",
                    fit.selected
                ),
                Err(error) => {
                    assert!(p == 1 && matches!(error, Error::Unsuitable(_)), "{id}: {error}")
                }
            }
        }
    }
}

#[test]
fn degenerate_responses_and_few_rows_give_a_sound_fit_or_a_reasoned_refusal() {
    for (id, method) in methods() {
        let (x, _) = problem(&id, SIGNAL, 60, 10);
        let constant =
            sound_fit(&id, &method, &x, &Response::Numeric(vec![1.0; 60]), Context::new(1));
        assert_eq!(constant, Err(Error::ConstantResponse));
        for (x, y) in [
            (x.clone(), Response::Classes((0..60).map(|row| usize::from(row < 2)).collect())),
            (
                x.clone(),
                Response::Classes((0..60).map(|row| if row < 2 { 2 } else { row % 2 }).collect()),
            ),
            (x.clone(), Response::Numeric((0..60).map(|row| f64::from(row == 0)).collect())),
            problem(&id, SIGNAL, 15, 30),
            problem(&id, SIGNAL, 6, 4),
        ] {
            if let Err(error) = sound_fit(&id, &method, &x, &y, Context::new(1)) {
                assert!(
                    matches!(error, Error::Unsuitable(_) | Error::TooFewRows { .. }),
                    "{id}: {error}"
                );
            }
        }
    }
}
