use rand::RngExt;
use siri_core::{
    Context, Criterion, CrossValidation, Data, Error, Method, Response, Scanner, Slicing,
    TunedSiri, Warning,
};

use crate::support::{fit, normals, simulate, siri};

fn refusal(method: &dyn Method, y: &Response) -> String {
    let x = normals(y.rows(), 5, 1);
    Data::new(x.view(), y)
        .and_then(|data| method.fit(&data, &Context::new(1)))
        .unwrap_err()
        .to_string()
}

#[test]
fn a_bad_parameter_is_named_with_its_range() {
    let y = simulate("eps", 50, 1, 1).1;
    type Change = fn(&mut TunedSiri);
    let cases: [(Change, &str); 7] = [
        (|m| m.slices = 1, "`slices` = 1 is not valid: it must be from 2 to 200"),
        (|m| m.rounds = 0, "`rounds` = 0"),
        (|m| m.folds = 1, "`folds` = 1"),
        (|m| m.screen_size = Some(0), "`screen_size` = 0"),
        (|m| m.levels = vec![], "1 to 100 levels"),
        (|m| m.levels = vec![f64::NAN], "`levels` = NaN"),
        (|m| m.ae_power = -1.0, "`ae_power` = -1"),
    ];
    for (change, words) in cases {
        let mut method = TunedSiri::new(Criterion::Ae);
        change(&mut method);
        assert!(refusal(&method, &y).contains(words), "{words}");
    }
}

#[test]
fn a_bad_response_is_named_with_its_cure() {
    let method = TunedSiri::new(Criterion::Ae);
    for (y, words) in [
        (Response::Numeric(vec![1.0, 2.0, 3.0]), "at least 6"),
        (Response::Numeric(vec![1.0; 30]), "constant"),
        (
            Response::Numeric((0..30).map(|i| 1.0 / f64::from(i - 4)).collect()),
            "row 5 of the response is inf",
        ),
        (Response::Classes((0..30).map(|i| i % 2).collect()), "`siri-ce`"),
    ] {
        assert!(refusal(&method, &y).contains(words), "{words}");
    }
}

#[test]
fn a_non_finite_predictor_is_located() {
    for value in [f64::NAN, f64::NEG_INFINITY, 1e200] {
        let (mut x, y) = simulate("x1", 50, 20, 1);
        x[[7, 11]] = value;
        let slicing = Slicing::new(&y, 5).unwrap();
        let scanned = Scanner::new(x.view(), &slicing).unwrap().second_order(&[]).unwrap_err();
        for error in [Data::new(x.view(), &y).unwrap_err(), scanned] {
            assert!(matches!(error, Error::BadPredictor { row: 7, column: 11, .. }));
        }
    }
}

#[test]
fn constant_and_duplicated_columns_are_reported_and_never_enter() {
    let (mut x, y) = simulate("x2 + 0.5 * eps", 200, 20, 1);
    x.column_mut(0).fill(0.1);
    let copy = x.column(1).to_owned();
    x.column_mut(5).assign(&copy);
    for directions in [0, 1] {
        let fit = fit(&siri(directions, 0.01), x.view(), &y);
        assert_eq!(fit.selected, [1]);
        assert_eq!(
            fit.warnings,
            [Warning::ConstantColumns(vec![0]), Warning::ExplainedColumns(vec![5])]
        );
    }
}

#[test]
fn a_perfect_class_marker_ranks_first_and_predicts_perfectly() {
    let mut x = normals(60, 30, 1);
    let y = Response::Classes((0..60).map(|i| i % 2).collect());
    (0..60).for_each(|i| x[[i, 9]] = (i % 2) as f64);
    let fit = fit(&TunedSiri::new(Criterion::Ce), x.view(), &y);
    assert_eq!(fit.ranking[0], 9);
    assert_eq!(fit.model.unwrap().predict(x.view()).unwrap().response, y);
}

#[test]
fn tiny_tied_and_discrete_data_give_a_finite_fit_or_an_error() {
    let mut rng = siri_math::seed::stream(1, "awkward");
    let mut selecting = 0;
    for seed in 0..1500 {
        let (n, p, grain) =
            (rng.random_range(6..70), rng.random_range(1..25), rng.random_range(0.3..3.0));
        let x = normals(n, p, seed).mapv(|value| (value * grain).round());
        let values = (0..n).map(|i| (x[[i, 0]] + x[[i, p - 1]] * x[[i, p / 2]]).clamp(0.0, 9.0));
        let y = match seed % 2 {
            0 => Response::Numeric(values.collect()),
            _ => Response::Classes(values.map(|value| value as usize).collect()),
        };
        let mut method = TunedSiri::new([Criterion::Ae, Criterion::Ce][seed as usize % 2]);
        (method.slices, method.levels, method.rounds) =
            (rng.random_range(2..9), vec![30.0, 5.0, 1.0], 4);
        (method.repeat_first_order, method.folds) = (rng.random(), rng.random_range(2..12));
        method.cv = [CrossValidation::Refit, CrossValidation::Nested][rng.random_range(0..2)];
        let Ok(fit) =
            Data::new(x.view(), &y).and_then(|data| method.fit(&data, &Context::new(seed)))
        else {
            continue;
        };
        selecting += usize::from(!fit.selected.is_empty());
        assert!(fit.trace.iter().all(|step| step.statistic.is_finite()), "{seed}");
        assert!(
            fit.tuning.unwrap().cells.iter().filter_map(|cell| cell.score).all(f64::is_finite),
            "{seed}"
        );
        fit.model.unwrap().predict(x.view()).unwrap();
    }
    assert!(selecting > 1000, "{selecting}");
}
