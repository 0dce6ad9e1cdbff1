//! The library as a user meets it, through `siri` alone.

mod categories;
mod effects;
mod repeats;
mod selecting;
mod sizes;
mod survival;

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

/// The example itself runs as a doctest, where every dependency of this crate is in reach.
#[test]
fn the_readmes_example_names_no_crate_but_siri() {
    let readme = include_str!("../../../../README.md");
    let example = readme.split("```rust").nth(1).unwrap().split("```").next().unwrap();
    let words = example.split(|c: char| !(c.is_alphanumeric() || "_:".contains(c)));
    let roots = words.filter_map(|word| Some(word.split_once("::")?.0));
    let crates: Vec<_> = roots.filter(|root| root.starts_with(char::is_lowercase)).collect();
    assert!(!crates.is_empty() && crates.iter().all(|&root| root == "siri"), "{crates:?}");
}
