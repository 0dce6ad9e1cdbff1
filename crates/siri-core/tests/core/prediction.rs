use approx::assert_abs_diff_eq;
use ndarray::{Array1, Array2, Axis};
use siri_core::model::{Groups, Model};
use siri_core::{
    Context, Criterion, CrossValidation, Data, Folds, Response, Scanner, Sets, Slicing, Transform,
    TunedSiri,
};

use crate::support::{fit, simulate, siri};

fn density(residual: f64, variance: f64) -> f64 {
    (-0.5 * residual * residual / variance).exp() / variance.sqrt()
}

#[test]
fn probabilities_follow_the_two_gaussian_densities() {
    let (x, y) = simulate("x1 + x1 * x2 + 0.5 * eps", 103, 2, 1);
    let slicing = Slicing::new(&y, 4).unwrap();
    let model =
        Model::inverse(&Scanner::new(x.view(), &slicing).unwrap(), &Sets::new(vec![0], vec![1], 1))
            .unwrap();
    let prediction = model.predict(x.view()).unwrap();

    let rows = |h| Vec::from_iter(slicing.members().filter(|m| m.1 == h).map(|m| m.0));
    let slices: Vec<Array2<f64>> = (0..4).map(|h| x.select(Axis(0), &rows(h))).collect();
    let pooled =
        slices.iter().map(|part| part.column(0).var(0.0) * part.nrows() as f64).sum::<f64>()
            / 103.0;
    let means = Array1::from_iter(
        (0..4).map(|h| Array1::from(y.subset(&rows(h)).to_numbers()).mean().unwrap()),
    );
    for (i, row) in x.rows().into_iter().enumerate() {
        let weights = Array1::from_iter(slices.iter().map(|part| {
            let centre = part.mean_axis(Axis(0)).unwrap();
            let (centred, new) = (part - &centre, &row - &centre);
            let slope = centred.column(0).dot(&centred.column(1)) / centred.column(0).pow2().sum();
            let variance = (&centred.column(1) - slope * &centred.column(0)).var(0.0);
            part.nrows() as f64
                * density(new[0], pooled)
                * density(new[1] - slope * new[0], variance)
        }));
        let expected = &weights / weights.sum();
        for h in 0..4 {
            assert_abs_diff_eq!(
                prediction.probabilities.as_ref().unwrap()[[i, h]],
                expected[h],
                epsilon = 1e-10
            );
        }
        assert_abs_diff_eq!(
            prediction.response.to_numbers()[i],
            expected.dot(&means),
            epsilon = 1e-10
        );
    }
}

#[test]
fn sir_projections_are_uncorrelated_and_reach_their_profile_r_squared() {
    for p in [3, 8] {
        let (x, y) = simulate("x1 / (0.5 + (x2 + 1.5)^2) + 0.1 * eps", 500, p, 1);
        let slicing = Slicing::new(&y, 5).unwrap();
        let sir = Scanner::new(x.view(), &slicing).unwrap().sir(&Vec::from_iter(0..p)).unwrap();
        assert_eq!(sir.directions.len(), p.min(4));
        assert!(sir.directions[0][0] > 0.9 && sir.directions[1][1].abs() > 0.9);
        let centred = &x - &x.mean_axis(Axis(0)).unwrap();
        let projections: Vec<_> =
            sir.directions.iter().map(|weights| centred.dot(&ndarray::aview1(weights))).collect();
        assert_abs_diff_eq!(projections[0].dot(&projections[1]), 0.0, epsilon = 1e-8);
        for (projection, expected) in projections.iter().zip(sir.profile_r_squared) {
            let mut means = [0.0; 5];
            slicing.members().for_each(|(row, slice)| means[slice] += projection[row] / 100.0);
            assert_abs_diff_eq!(projection.var(0.0), 1.0, epsilon = 1e-10);
            assert_abs_diff_eq!(ndarray::aview1(&means).var(0.0), expected, epsilon = 1e-10);
        }
    }
}

/// One cell's AE and CE, with each fold copied out and fitted on its own.
fn plain_errors(
    x: &Array2<f64>,
    y: &Response,
    directions: usize,
    level: f64,
    cv: CrossValidation,
) -> [f64; 2] {
    let folds = Folds::random(y, 10, 1).unwrap();
    let mut errors = [0.0; 2];
    for fold in 0..10 {
        let (train, test) = folds.split(fold);
        let (train_x, train_y) = (x.select(Axis(0), &train), y.subset(&train));
        let (seen_x, seen_y) =
            if cv == CrossValidation::Nested { (&train_x, &train_y) } else { (x, y) };
        let sets = fit(&siri(directions, level), seen_x.view(), seen_y).sets.unwrap();
        let slicing = Slicing::new(&train_y, 5).unwrap();
        let model =
            Model::inverse(&Scanner::new(train_x.view(), &slicing).unwrap(), &sets).unwrap();
        let Some(Groups::Slices { means }) = model.groups() else { unreachable!() };
        let probabilities =
            model.predict(x.select(Axis(0), &test).view()).unwrap().probabilities.unwrap();
        for (row, truth) in probabilities.rows().into_iter().zip(y.subset(&test).to_numbers()) {
            errors[0] += (truth - row.pow2().dot(&ndarray::aview1(means)) / row.pow2().sum()).abs();
            errors[1] +=
                f64::from(row.iter().any(|&other| other > row[slicing.slice_of(truth).unwrap()]));
        }
    }
    errors.map(|sum| sum / x.nrows() as f64)
}

#[test]
fn tuning_errors_match_a_plain_cross_validation_and_the_least_wins() {
    let (x, y) = simulate("x1 + x4 + x1 * x2 + x1 * x3 + 0.2 * eps", 303, 150, 1);
    for cv in [CrossValidation::Refit, CrossValidation::Nested] {
        for (which, criterion) in [Criterion::Ae, Criterion::Ce].into_iter().enumerate() {
            let mut method = TunedSiri::new(criterion);
            (method.cv, method.levels) = (cv, vec![0.05, 2.0]);
            let tuning = fit(&method, x.view(), &y).tuning.unwrap();
            let least = tuning.cells[tuning.winner.unwrap()].score.unwrap();
            for cell in tuning.cells.iter().filter(|cell| cell.score.is_some()) {
                let expected =
                    plain_errors(&x, &y, cell.values[0] as usize, cell.values[1], cv)[which];
                assert_abs_diff_eq!(cell.score.unwrap(), expected, epsilon = 1e-9);
                assert!(least <= expected + 1e-9);
            }
        }
    }
}

#[test]
fn normal_scores_undo_any_increasing_distortion_for_new_rows_too() {
    let (x, y) = simulate("x1 * x2 + 0.2 * eps", 200, 30, 1);
    let predict = |x: Array2<f64>| {
        let data = Data::new(x.view(), &y).unwrap();
        let fit = Transform::NormalScores.fit(&siri(0, 0.1), &data, &Context::new(1)).unwrap();
        let saved = serde_json::to_string(&fit.model.unwrap()).unwrap();
        (fit.selected, serde_json::from_str::<Model>(&saved).unwrap().predict(x.view()).unwrap())
    };
    let plain = predict(x.clone());
    assert_eq!(plain.0.len(), 2);
    assert_eq!(plain, predict(x.mapv(|value| (3.0 * value).exp())));
}

#[test]
fn bumps_and_blends_follow_their_formulas() {
    use siri_core::model::{Factor, Forward, Groups, Model, Radial};
    let x = ndarray::array![[9.0, 1.0], [9.0, 5.0]];
    let bump = |weights: Vec<f64>, groups| {
        let input = Factor::Linear { column: 1, centre: 1.0, scale: 2.0 };
        let intercepts = vec![1.0; weights.len()];
        let scores = Radial::new(vec![input], vec![vec![0.0]], vec![weights], intercepts);
        Model::Radial { scores, groups }
    };
    let constant = Model::Regression { score: Forward { intercepts: vec![8.0], terms: vec![] } };
    let blend = Model::Blend { parts: vec![(3.0, bump(vec![4.0], None)), (1.0, constant.clone())] };
    let predicted = blend.predict(x.view()).unwrap().response.to_numbers();
    let expected = [5.75, 2.75 + 3.0 * (-4.0_f64).exp()];
    approx::assert_abs_diff_eq!(predicted[..], expected[..], epsilon = 1e-9);
    assert!(blend.predict(ndarray::array![[0.0, f64::NAN]].view()).is_err());

    let odds = |odds: f64| bump(vec![0.0, odds.ln()], Some(Groups::Classes { codes: vec![4, 7] }));
    let blend = Model::Blend { parts: vec![(1.0, odds(9.0)), (1.0, odds(0.25))] };
    let predicted = blend.predict(x.view()).unwrap();
    approx::assert_abs_diff_eq!(predicted.probabilities.unwrap()[[0, 1]], 0.55, epsilon = 1e-9);
    assert!(Model::Blend { parts: vec![(1.0, odds(9.0)), (1.0, constant)] }.check(2).is_err());
}
