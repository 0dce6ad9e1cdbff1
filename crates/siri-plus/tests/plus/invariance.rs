//! What must not change a fit.

use ndarray::Axis;
use siri_core::{Context, Data, Method, Response};
use siri_datagen::Design;
use siri_plus::SiriPlus;

use crate::support::{Case, define};

fn cases() -> [Case; 3] {
    let draw = |formula, design| Case::draw(&define(formula, 200, 70, 0.5, design), 0);
    [
        draw("2 * x1 + x5 * x9 + exp(0.6 * x20) * eps", Design::Normal),
        draw("x1 * x9 + 0.5 * eps", Design::Genotype),
        draw("(x1 > 1) + (x9 * x20 + 0.2 * eps > 1)", Design::Lognormal).into_classes(),
    ]
}

#[test]
fn the_order_of_columns_does_not_matter() {
    for case in cases() {
        let order: Vec<usize> = (0..70).map(|column| (column * 27 + 5) % 70).collect();
        let shuffled = Case { x: case.x.select(Axis(1), &order), ..case.clone() }.fit();
        let selected: Vec<usize> = shuffled.selected.iter().map(|&column| order[column]).collect();
        assert!(!selected.is_empty());
        assert_eq!(selected, case.fit().selected);
    }
}

#[test]
fn shifts_scales_and_signs_do_not_matter() {
    for case in cases() {
        let mut moved = case.clone();
        let changes = [(1e9, 1.0), (0.0, 1e-200), (-3.0, -1.0), (1e90, 1e89)];
        for (mut column, (shift, scale)) in
            moved.x.columns_mut().into_iter().zip(changes.iter().cycle())
        {
            column.mapv_inplace(|value| shift + scale * value);
        }
        let mut unit = 1.0;
        if let Response::Numeric(y) = &mut moved.y {
            unit = 1000.0;
            y.iter_mut().for_each(|value| *value = 1e9 + unit * *value);
        }
        let (before, after) = (case.fit(), moved.fit());
        assert_eq!(before.selected, after.selected);
        assert!((moved.loss(&after) / unit - case.loss(&before)).abs() < 0.02);
    }
}

#[test]
fn threads_seeds_and_memory_order_do_not_matter() {
    let case = Case::new("x1 + sign(x2 * x3) + 0.3 * eps", 300, 700);
    let by_rows = case.x.as_standard_layout();
    let data = Data::new(by_rows.view(), &case.y).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let fit =
        pool.install(|| SiriPlus::default().fit(&data, &Context::new(9).in_parallel())).unwrap();
    assert_eq!(case.errors(&fit), (0, 0));
    assert_eq!(fit, case.fit());
}
