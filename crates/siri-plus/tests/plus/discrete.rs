//! Interactions among discrete columns, and categories as single variables.

use siri_core::{Effect, Response};
use siri_datagen::Design;
use siri_plus::SiriPlus;

use crate::support::{Case, define};

/// Columns of equally likely codes, and a response of them and of standard normal noise.
fn coded(n: usize, p: usize, levels: f64, seed: u64, y: fn(&[f64], f64) -> f64) -> Case {
    let mut case = Case::draw(&define("eps", n, p, 0.0, Design::Uniform), seed);
    case.x.mapv_inplace(|value| ((value + 2.0) / 4.0 * levels).floor());
    let rows = case.x.rows().into_iter().zip(case.y.to_numbers());
    case.y = Response::Numeric(rows.map(|(row, noise)| y(&row.to_vec(), noise)).collect());
    case
}

#[test]
fn sums_modulo_three_are_found_though_no_fewer_columns_show_anything() {
    let pair = coded(300, 150, 3.0, 0, |x, _| f64::from((x[7] + x[90]) % 3.0 == 0.0));
    let triple =
        coded(900, 20, 3.0, 0, |x, e| 2.0 * f64::from((x[2] + x[5] + x[9]) % 3.0 == 0.0) + e);
    for (case, truth) in [(pair, vec![7, 90]), (triple, vec![2, 5, 9])] {
        let fit = case.fit();
        assert_eq!(siri_math::order::sorted(&fit.selected), truth);
        assert_eq!(fit.interactions, [truth]);
    }
}

#[test]
fn a_search_cut_short_names_the_budget_that_completes_it() {
    let case = coded(300, 200, 3.0, 0, |x, _| f64::from((x[7] + x[90]) % 3.0 == 0.0));
    let warning = |budget: f64| {
        let fit = case.fit_with(&SiriPlus::default().look_ahead(budget));
        let mut warnings = fit.warnings.iter().map(ToString::to_string);
        (
            [7, 90].map(|column| fit.selected.contains(&column)),
            warnings.find(|text| text.contains("search of pairs")),
        )
    };
    let text = warning(0.0001).1.unwrap();
    let setting = text.split("look_ahead=").nth(1).unwrap().split('`').next().unwrap();
    assert_eq!(warning(setting.parse().unwrap()), ([true; 2], None));
}

#[test]
fn a_category_is_one_variable_whatever_its_codes() {
    let effect = |x: &[f64], noise: f64| (x[3] * 7.0) % 3.0 + noise;
    let mut case = coded(400, 8, 30.0, 0, effect);
    case.factors = (0..8).collect();
    let fit = case.fit();
    assert_eq!(
        (&fit.selected[..], &fit.evidence[0].effects[..]),
        (&[3][..], &[Effect::Levels][..])
    );
    assert!(case.loss(&fit) < 0.85);
    case.x.mapv_inplace(|code| (code * 11.0 + 5.0) % 31.0);
    assert!((case.fit().evidence[0].statistic / fit.evidence[0].statistic - 1.0).abs() < 1e-3);
}

#[test]
fn categories_interact_with_each_other_and_with_numbers() {
    let mut both =
        coded(600, 10, 5.0, 0, |x, e| 2.0 * f64::from((x[1] + 2.0 * x[4]) % 5.0 < 2.0) + e);
    both.factors = (0..10).collect();
    let mut mixed =
        coded(600, 10, 400.0, 0, |x, e| (x[1] % 2.0 - 0.5) * (x[4] - 200.0) / 100.0 + e);
    mixed.x.column_mut(1).mapv_inplace(|code| code % 4.0);
    mixed.factors = vec![1];
    for case in [both, mixed] {
        let fit = case.fit();
        assert_eq!((fit.selected.len(), fit.interactions), (2, vec![vec![1, 4]]));
    }
}

#[test]
fn many_and_rare_levels_hold_the_level_on_noise() {
    let responses: [fn(&[f64], f64) -> f64; 2] = [|_, e| e.exp(), |_, e| f64::from(e > 1.4)];
    for response in responses {
        let selected = (0..60).map(|seed| {
            let mut case = coded(150, 8, 30.0, seed, response);
            // In half of the columns, a few levels hold nearly every row.
            case.x
                .slice_mut(ndarray::s![.., ..4])
                .mapv_inplace(|code| (code / 30.0).powi(8) * 30.0);
            case.x.mapv_inplace(f64::floor);
            case.factors = (0..8).collect();
            case.fit_with(&SiriPlus::default().false_selections(0.2)).selected.len()
        });
        // At most 12 are expected, with a standard deviation near 3.5.
        assert!(selected.sum::<usize>() <= 19);
    }
}

#[test]
fn levels_that_split_the_rare_levels_of_a_covariate_hold_the_level() {
    let selected = (0..20).map(|seed| {
        let mut case = coded(600, 3, 500.0, seed, |x, e| x[2] / 15.0 + e);
        for (row, mut cells) in case.x.rows_mut().into_iter().enumerate() {
            // Eight levels of four rows, each of which the candidate cuts in two.
            let rare = if row < 32 { 1 + row / 4 } else { 0 };
            (cells[0], cells[1]) = (rare as f64, (rare * (row % 2)) as f64);
        }
        (case.factors, case.given) = (vec![0, 1], vec![0, 2]);
        case.fit().selected.len()
    });
    assert!(selected.sum::<usize>() <= 2);
}
