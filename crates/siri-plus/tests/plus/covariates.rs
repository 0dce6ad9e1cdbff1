//! Covariates are adjusted for, used in prediction, and never selected.

use siri_core::{Context, Data, Method};
use siri_datagen::Definition;
use siri_plus::{Goal, SiriPlus};

use crate::support::Case;

type Curve = fn(f64) -> f64;

#[test]
fn proxies_of_a_curved_confounder_stay_out() {
    let curves: [(_, Curve); 3] =
        [("x1^2", |c| c * c), ("2 * sin(3 * x1)", |c| (3.0 * c).sin()), ("exp(x1)", f64::exp)];
    for (curve, shape) in curves {
        let formula = format!("{curve} + 0.5 * x2 + 0.5 * eps");
        let mut case = Case::draw(&Definition::new(&formula, 800, 20), 0);
        for proxy in 10..20 {
            let values = case.x.column(0).mapv(shape) + 0.3 * &case.x.column(proxy);
            case.x.column_mut(proxy).assign(&values);
        }
        case.given = vec![0];
        for goal in [Goal::Needed, Goal::Relevant] {
            let fit = case.fit_with(&SiriPlus::default().goal(goal));
            assert_eq!(fit.selected, [1], "{curve}");
            assert!(!fit.ranking.contains(&0) && case.loss(&fit) < 0.55, "{curve}");
        }
    }
}

#[test]
fn a_variable_that_acts_only_with_a_covariate_is_found() {
    let case = Case { given: vec![0, 5], ..Case::new("x1 * x2 + eps", 200, 50) };
    let fit = case.fit();
    assert_eq!((fit.selected, fit.interactions), (vec![1], vec![vec![0, 1]]));
}

#[test]
fn too_many_covariates_are_refused() {
    let (case, given) = (Case::new("eps", 30, 20), Vec::from_iter(0..15));
    let data = Data::new(case.x.view(), &case.y).unwrap().with_given(&given).unwrap();
    let error = SiriPlus::default().fit(&data, &Context::new(1)).unwrap_err();
    assert!(error.to_string().contains("15 covariates"));
}

#[test]
fn every_level_is_adjusted_for_or_the_fit_is_refused() {
    let with_subjects = |n: usize| {
        let mut definition = Definition::new("eps", n, 12);
        definition.groups = Some(siri_datagen::Grouping::new(2, 0.8));
        let mut case = Case::draw(&definition, 0);
        let subjects = case.groups.take().unwrap();
        case.x.column_mut(0).iter_mut().zip(subjects).for_each(|(x, own)| *x = own as f64);
        Case { factors: vec![0], given: vec![0], ..case }
    };
    assert_eq!(with_subjects(400).fit().selected, [0; 0]);
    let refusal = with_subjects(2200).try_fit(&SiriPlus::default()).unwrap_err().to_string();
    assert!(refusal.contains("1100 levels") && refusal.contains("groups"), "{refusal}");
}
