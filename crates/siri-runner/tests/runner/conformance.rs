//! What every registered method must do.

use std::process::Command;

use ndarray::{Array2, Axis};
use siri_core::{Context, Data, Error, Fit, Method, Progress, Response};
use siri_datagen::{Definition, Scenario};
use siri_math::simd::Instructions;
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
    let backed = fit.evidence.iter().map(|evidence| &evidence.column);
    assert!(fit.evidence.is_empty() || backed.eq(&fit.selected), "{id}");
    assert!(fit.evidence.iter().all(|evidence| !evidence.statistic.is_nan()), "{id}");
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

/// Prints a hash of every fit and of its predictions, for the test below. The tall table takes the
/// solvers that work on cross-products, and leaves a remainder after every vector and block.
#[test]
#[ignore = "the next test runs it"]
fn print_every_fit() {
    println!("\ninstructions: {}", Instructions::detect().name());
    for (id, method) in methods() {
        for (n, p) in [(1037, 9), (45, 37)] {
            let (x, y) = problem(&id, SIGNAL, n, p);
            let fit = sound_fit(&id, &method, &x, &y, Context::new(1).in_parallel()).unwrap();
            let predictions = fit.model.as_ref().map(|model| model.predict(x.view()).unwrap());
            let predictions = predictions.map(|found| {
                (found.response, found.probabilities.map(|all| all.into_raw_vec_and_offset()))
            });
            // A number's debug form keeps every bit.
            let hash = siri_math::seed::derive(0, &format!("{fit:?} {predictions:?}"));
            println!("fit of {id} to {n} rows: {hash:x}");
        }
    }
}

/// A process chooses its instruction set once, so each set runs in one of its own.
#[test]
fn every_instruction_set_and_number_of_threads_gives_the_same_bytes() {
    let fits = |set: &str, threads: usize| {
        // A program for another processor needs its emulator named.
        let runner = std::env::var_os("SIRI_TEST_RUNNER").filter(|_| cfg!(unix));
        let mut words = runner.into_iter().chain([std::env::current_exe().unwrap().into()]);
        let mut this_program = Command::new(words.next().unwrap());
        this_program.args(words);
        this_program.args(["print_every_fit", "--ignored", "--nocapture"]);
        this_program.env("SIRI_SIMD", set).env("RAYON_NUM_THREADS", threads.to_string());
        let output = this_program.output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        assert!(
            output.status.success() && text.contains(&format!("instructions: {set}")),
            "{text}"
        );
        text.lines().filter(|line| line.starts_with("fit of")).map(String::from).collect::<Vec<_>>()
    };
    let expected = fits("scalar", 1);
    assert_eq!(expected.len(), 2 * methods().len());
    for (set, threads) in Instructions::supported().into_iter().rev().zip([3, 2]) {
        for (found, expected) in fits(set.name(), threads).iter().zip(&expected) {
            assert_eq!(found, expected, "{} on {threads} threads", set.name());
        }
    }
}

#[test]
fn a_watched_fit_reports_its_work_and_a_cancelled_one_does_none() {
    for (id, method) in methods() {
        let (x, y) = problem(&id, SIGNAL, 80, 10);
        let (watched, cancelled) = (Progress::default(), Progress::default());
        let (data, context) = (Data::new(x.view(), &y).unwrap(), Context::new(1));
        assert_eq!(method.fit(&data.watched_by(&watched), &context), method.fit(&data, &context));
        assert!(watched.stage().done > 0, "{id}: {:?}", watched.stage());
        cancelled.cancel();
        assert_eq!(method.fit(&data.watched_by(&cancelled), &context), Err(Error::Cancelled));
        assert_eq!(cancelled.stage().done, 0, "{id}");
    }
}

#[test]
fn a_fit_that_is_cancelled_midway_returns_no_part_of_its_work() {
    for (id, method) in methods() {
        let (x, y) = problem(&id, SIGNAL, 80, 10);
        let (data, context) = (Data::new(x.view(), &y).unwrap(), Context::new(1));
        let whole = method.fit(&data, &context);
        for changes_awaited in [1, 2, 4, 8] {
            let progress = Progress::default();
            let watched = Data::new(x.view(), &y).unwrap().watched_by(&progress);
            let fit = std::thread::scope(|scope| {
                let fit = scope.spawn(|| method.fit(&watched, &context));
                for _ in 0..changes_awaited {
                    let seen = progress.stage();
                    while progress.stage() == seen && !fit.is_finished() {
                        std::thread::yield_now();
                    }
                }
                progress.cancel();
                fit.join().unwrap()
            });
            assert!(fit == Err(Error::Cancelled) || fit == whole, "{id}");
        }
    }
}

#[test]
fn a_full_ranking_only_lengthens_the_usual_one() {
    for (id, method) in methods() {
        let (x, y) = problem(&id, SIGNAL, 60, 30);
        let usual = sound_fit(&id, &method, &x, &y, Context::new(1)).unwrap();
        let full = sound_fit(&id, &method, &x, &y, Context::new(1).with_full_ranking()).unwrap();
        assert!(full.ranking.len() == 30 && full.ranking.starts_with(&usual.ranking), "{id}");
        assert_eq!(full.selected, usual.selected, "{id}");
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
