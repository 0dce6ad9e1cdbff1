//! S-SODA against the R package, and against a plain search that fits every candidate.

use approx::assert_abs_diff_eq;
use ndarray::{Array1, Array2, Axis};
use siri_core::model::Model;
use siri_core::{Fit, Response, Slicing, Warning};
use siri_math::cholesky;
use siri_rivals::SSoda;

use crate::fixtures::{Table, columns, fit, regression, simulate, sorted};

/// The columns of each term, rising.
type Terms = Vec<Vec<usize>>;

fn final_terms(fit: &Fit) -> Terms {
    let Some(Model::Softmax { scores, .. }) = &fit.model else { panic!("not a softmax") };
    let terms = scores.terms.iter().map(|term| term.factors.iter().map(|f| f.column()).collect());
    terms.collect()
}

fn ebics(fit: &Fit) -> Vec<f64> {
    fit.tuning.as_ref().unwrap().cells.iter().map(|cell| cell.score.unwrap()).collect()
}

#[test]
fn the_search_follows_the_r_package() {
    let ((x, y), table) = (regression(), Table::load("ssoda_trace"));
    // The package's own slices, of 25, 24, 23, 24 and 24 rows.
    let slice = |rank: f64| [25.0, 49.0, 72.0, 96.0].iter().filter(|&&cut| rank > cut).count();
    let values = y.to_numbers();
    let rank = |value: &f64| values.iter().filter(|other| *other <= value).count() as f64;
    let y = Response::Classes(values.iter().map(rank).map(slice).collect());
    for (gamma, rows) in [(0.0, 0..11), (0.5, 11..23)] {
        let mut method = SSoda::default();
        (method.gamma, method.centre) = (gamma, false);
        let fit = fit(&method, &x, &y);
        let mut expected = table.numbers("ebic_converged")[rows.clone()].to_vec();
        if gamma > 0.0 {
            // With converged fits, the last two removals swap.
            expected[10] = 278.896;
        }
        assert_eq!(ebics(&fit).len(), expected.len());
        for (step, (ours, theirs)) in ebics(&fit).into_iter().zip(expected).enumerate() {
            let flat = gamma > 0.0 && step > 6;
            assert_abs_diff_eq!(ours, theirs, epsilon = if flat { 0.05 } else { 1e-4 });
        }
        let terms = table.texts("terms")[rows.end - 1].split(' ');
        assert_eq!(
            final_terms(&fit),
            terms.map(|t| columns(&t.replace('*', " "))).collect::<Terms>()
        );
    }
}

/// The least deviance of a logistic model, by damped Newton steps from zero.
fn deviance(x: &Array2<f64>, slices: &[usize], free: usize, terms: &Terms) -> f64 {
    let design = Array2::from_shape_fn((x.nrows(), terms.len() + 1), |(row, t)| {
        terms.get(t).map_or(1.0, |term| term.iter().map(|&j| x[[row, j]]).product())
    });
    let (width, order) = (design.ncols(), design.ncols() * free);
    let evaluate = |beta: &Array2<f64>| {
        let odds = design.dot(&beta.t()).exp();
        let totals = odds.sum_axis(Axis(1)) + 1.0;
        let own = |(row, &h)| (odds.get([row, h]).unwrap_or(&1.0) / totals[row]).ln();
        let deviance = -2.0 * slices.iter().enumerate().map(own).sum::<f64>();
        (deviance, &odds / &totals.insert_axis(Axis(1)))
    };
    let observed = Array2::from_shape_fn((x.nrows(), free), |(row, h)| f64::from(slices[row] == h));
    let mut beta = Array2::zeros((free, width));
    loop {
        let (now, p) = evaluate(&beta);
        let mut information = vec![0.0; order * order];
        for (h, l) in (0..free).flat_map(|h| (0..=h).map(move |l| (h, l))) {
            let weights: Array1<f64> = &p.column(h) * (f64::from(h == l) - &p.column(l));
            for ((s, t), &sum) in (&design.t() * &weights).dot(&design).indexed_iter() {
                information[(h * width + s) * order + l * width + t] = sum;
            }
        }
        let mut step: Vec<f64> = (&observed - &p).t().dot(&design).iter().copied().collect();
        cholesky::factor(&mut information, order, 1e-12);
        cholesky::solve(&information, order, &mut step);
        let step = Array2::from_shape_vec((free, width), step).unwrap();
        let mut trials = (0..12).map(|k| &beta + &step * 0.5_f64.powi(k));
        match trials.find(|trial| evaluate(trial).0 < now - 1e-9) {
            Some(better) => beta = better,
            None => return now,
        }
    }
}

/// The EBIC after each step at γ = 0.5, and the final terms.
fn plain_search(x: &Array2<f64>, y: &Response) -> (Vec<f64>, Terms) {
    let (slicing, (n, p)) = (Slicing::new(y, 5).unwrap(), x.dim());
    let slices: Vec<usize> = slicing.members().map(|member| member.1).collect();
    let (x, free) = (x - x.mean_axis(Axis(0)).unwrap(), slicing.count() - 1);
    let penalty = free as f64 * ((n * p) as f64).ln();
    let ebic =
        |terms: &Terms| deviance(&x, &slices, free, terms) + penalty * (1 + terms.len()) as f64;
    let (mut terms, mut quadratic) = (Terms::new(), Vec::new());
    let mut path = vec![ebic(&terms)];
    for stage in ["main", "quadratic", "backward"] {
        loop {
            let candidate = |j: usize| {
                let (mut next, mut new) = (terms.clone(), vec![vec![j]]);
                match stage {
                    "quadratic" => {
                        new.extend(quadratic.iter().chain([&j]).map(|&k| sorted(&[j, k])))
                    }
                    "backward" => new = Vec::new(),
                    _ => {}
                }
                next.retain(|term| stage != "backward" || terms.get(j) != Some(term));
                next.extend(new.into_iter().filter(|term| !terms.contains(term)));
                (next != terms).then(|| (ebic(&next), j, next))
            };
            let best =
                (0..p.max(terms.len() * usize::from(stage == "backward"))).filter_map(candidate);
            let (value, j, next) = best.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            if value >= path[path.len() - 1] && (stage != "quadratic" || quadratic.len() >= 3) {
                break;
            }
            quadratic.extend((stage == "quadratic").then_some(j));
            path.push(value);
            terms = next;
        }
    }
    (path, terms)
}

#[test]
fn the_bounds_never_discard_the_best_candidate() {
    let responses: [fn(f64) -> f64; 3] = [|y| y, f64::signum, |y| y.clamp(0.0, 3.0).round()];
    for seed in 0..6 {
        let formula = |x: &[f64], noise: f64| responses[seed % 3](x[0] + x[1] * x[2] + 0.8 * noise);
        let (mut x, y) = simulate((200, 20), 0.4, seed as u64, formula);
        if seed >= 3 {
            x.mapv_inplace(|x| (0.7 * x).exp());
        }
        let (fit, (path, terms)) = (fit(&SSoda::default(), &x, &y), plain_search(&x, &y));
        assert_eq!(final_terms(&fit), terms);
        assert_abs_diff_eq!(ebics(&fit)[..], path, epsilon = 1e-4);
    }
}

#[test]
fn the_model_gives_the_likelihood_that_was_scored() {
    let (x, y) = regression();
    let fit = fit(&SSoda::default(), &(&x + 1e6), &y);
    let prediction = fit.model.as_ref().unwrap().predict((&x + 1e6).view()).unwrap();
    let (probabilities, slicing) =
        (prediction.probabilities.unwrap(), Slicing::new(&y, 5).unwrap());
    let deviance = -2.0 * slicing.members().map(|own| probabilities[own].ln()).sum::<f64>();
    let cost = 4.0 * 3600_f64.ln() * (1 + final_terms(&fit).len()) as f64;
    assert_abs_diff_eq!(deviance + cost, ebics(&fit).pop().unwrap(), epsilon = 1e-6);
    assert_eq!(sorted(&fit.selected), [0, 4, 9, 14]);
}

#[test]
fn separated_slices_give_the_true_columns_and_a_warning() {
    let (x, y) = simulate((150, 40), 0.0, 4, |x, _| x[5] - x[9]);
    let fit = fit(&SSoda::default(), &x, &y);
    assert_eq!(sorted(&fit.selected), [5, 9]);
    assert!(matches!(&fit.warnings[..], [Warning::Other(text)] if text.contains("separate")));
}

#[test]
fn rounding_does_not_choose_among_models_that_separate() {
    for seed in 0..20 {
        let (x, y) = simulate((15 + seed, 6), 0.0, seed as u64, |x, _| 2.0 * x[0]);
        let moved = x.select(Axis(1), &[5, 4, 3, 2, 1, 0]) + 1e9;
        assert_eq!(fit(&SSoda::default(), &x, &y).selected, [0]);
        assert_eq!(fit(&SSoda::default(), &moved, &y).selected, [5]);
    }
}
