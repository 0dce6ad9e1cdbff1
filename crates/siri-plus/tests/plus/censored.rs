//! Censored times: what drives the hazard is selected, and what drives the censoring is not.

use siri_datagen::Definition;
use siri_plus::{Goal, SiriPlus};

use crate::support::{Case, total_errors};

fn censored(log_hazard: &str, censoring: &str) -> Definition {
    let mut definition = Definition::new(format!("rexp() / exp({log_hazard})"), 400, 30);
    definition.censoring = Some(censoring.into());
    definition
}

#[test]
fn a_column_that_drives_only_the_censoring_stays_out() {
    let definition = censored("0.7 * (x1 - x2)", "1.7 * exp(1.5 * x3) * rexp()");
    let truth = |case: &mut Case| case.relevant = vec![0, 1];
    let errors = total_errors(&definition, 15, truth);
    assert!(errors.0 <= 1 && errors.1 == 0, "{errors:?}");
    let ignored = total_errors(&definition, 5, |case| (_, case.events) = (truth(case), None));
    assert!(ignored.0 >= 5);
}

#[test]
fn a_product_and_a_curve_are_found_among_tied_times() {
    let mut case = Case::draw(&censored("x1 * x2 + 0.6 * x3^2", "2 * rexp()"), 0);
    let times = case.y.to_numbers().into_iter().map(|time| (8.0 * time).ceil());
    case.y = siri_core::Response::Numeric(times.collect());
    let fit = case.fit();
    assert_eq!((case.errors(&fit), &fit.interactions[..]), ((0, 0), &[vec![0, 1]][..]));
}

#[test]
fn every_goal_predicts_the_log_hazard() {
    let case = Case::draw(&censored("0.7 * (x1 - x2)", "2 * rexp()"), 0);
    for goal in [Goal::Needed, Goal::Relevant, Goal::Predict] {
        let model = case.fit_with(&SiriPlus::default().goal(goal)).model.unwrap();
        let predicted = model.predict(case.x.view()).unwrap().response.to_numbers();
        let gaps = predicted.iter().zip(case.x.rows()).map(|(own, x)| own - 0.7 * (x[0] - x[1]));
        let error = gaps.map(|gap| gap * gap).sum::<f64>() / 400.0;
        assert!(error < 0.1, "{goal:?}: {error}");
    }
}
