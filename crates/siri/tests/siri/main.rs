//! The library as a user meets it, through `siri` alone.

mod categories;
mod repeats;
mod selecting;

use siri::ndarray::Array2;
use siri::simulate::{Definition, Scenario};

fn draw(formula: &str, n: usize, p: usize) -> (Array2<f64>, Vec<f64>) {
    let sample = Scenario::new(Definition::new(formula, n, p)).unwrap().draw(1, 1).unwrap();
    (sample.x, sample.y)
}

fn sorted<T: Ord + Clone>(items: &[T]) -> Vec<T> {
    let mut items = items.to_vec();
    items.sort();
    items
}
