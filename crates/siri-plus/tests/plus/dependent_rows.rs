//! Groups and series keep the level and the power, and unnamed dependence gets a warning.

use ndarray::Axis;
use siri_core::Response;
use siri_datagen::{Definition, Grouping};

use crate::support::{Case, total_errors};

fn dependent(formula: &str) -> [Definition; 2] {
    let [mut grouped, mut series] = [0; 2].map(|_| Definition::new(formula, 300, 30));
    (grouped.groups, series.series) = (Some(Grouping::new(10, 0.6)), Some(0.85));
    [grouped, series]
}

fn forget(case: &mut Case) {
    (case.groups, case.is_series) = (None, false);
}

#[test]
fn noise_stays_out_only_if_the_dependence_is_named() {
    for definition in ["eps", "eps > 0.3"].into_iter().flat_map(dependent) {
        assert!(total_errors(&definition, 20, |_| ()).0 <= 2);
        assert!(total_errors(&definition, 8, forget).0 >= 4);
    }
}

#[test]
fn effects_are_still_found() {
    for definition in dependent("0.6 * (x1 + x2) + 0.6 * x3 * x4 + eps") {
        let (wrong, missed) = total_errors(&definition, 6, |_| ());
        assert!(wrong <= 1 && missed <= 2, "{wrong} wrong, {missed} missed");
    }
}

#[test]
fn a_response_that_is_constant_within_shuffled_unequal_groups_counts_each_once() {
    let mut definition = Definition::new("2 * x1 + eps", 600, 30);
    definition.groups = Some(Grouping::new(10, 0.8));
    let errors = total_errors(&definition, 10, |case| {
        let shuffled = (0..600).map(|k| k * 77 % 600);
        let rows = Vec::from_iter(shuffled.filter(|row| row % 10 <= row / 10 % 10));
        let y = case.y.to_numbers();
        case.y = Response::Numeric(rows.iter().map(|row| y[row / 10 * 10]).collect());
        case.x = case.x.select(Axis(0), &rows);
        case.groups = Some(rows.iter().map(|row| row / 10).collect());
    });
    assert!(errors.0 <= 1 && errors.1 == 0, "{errors:?}");
}

#[test]
fn alike_neighbours_get_a_warning_and_a_sorted_table_does_not() {
    let warns = |case: &Case| format!("{:?}", case.fit().warnings).contains("`series`");
    for definition in dependent("x1 + eps") {
        let mut case = Case::draw(&definition, 0);
        assert!(!warns(&case));
        forget(&mut case);
        assert!(warns(&case));
    }
    let false_alarms = (0..50).filter(|&replicate| {
        let case = Case::draw(&Definition::new("x1 + eps", 100, 4), replicate);
        let rows = siri_math::order::ascending(&case.y.to_numbers());
        let sorted =
            Case { x: case.x.select(Axis(0), &rows), y: case.y.subset(&rows), ..case.clone() };
        warns(&case) || warns(&sorted)
    });
    assert!(false_alarms.count() <= 4);
}
