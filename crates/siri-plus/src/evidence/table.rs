//! The battery: every family of probes, the shapes that it is tested against, and their weights.
//!
//! The weights follow how common each kind of effect is thought to be. Halving one costs its test
//! only ln 2 of evidence, so they need not be exact. A test checks the docs' table against this.

use std::ops::Range;

use super::CANDIDATE_SHAPES;
use super::probes::{self, Blocks, Sources};
use crate::SiriPlus;

/// Ranges of [`CANDIDATE_SHAPES`].
pub const LINEAR: Range<usize> = 0..1;
const EVEN: Range<usize> = 1..2;
const QUADRATIC: Range<usize> = 0..2;
pub const ANY: Range<usize> = 0..CANDIDATE_SHAPES.len();
/// The candidate's values, in place of its scores.
pub const VALUE: Range<usize> = ANY.end..ANY.end + 1;

/// A family of probes.
pub struct Row {
    pub name: &'static str,
    /// Whether the method's switches allow it.
    pub is_on: fn(&SiriPlus) -> bool,
    /// Whether its probes hold functions of the selected variables, besides the residuals.
    pub is_product: bool,
    pub probes: fn(&Sources) -> Blocks,
    /// Shapes, and the weight that the family's blocks share in tests against them.
    pub tests: &'static [(Range<usize>, f64)],
}

const fn row(
    name: &'static str,
    is_on: fn(&SiriPlus) -> bool,
    is_product: bool,
    probes: fn(&Sources) -> Blocks,
    tests: &'static [(Range<usize>, f64)],
) -> Row {
    Row { name, is_on, is_product, probes, tests }
}

fn always(_: &SiriPlus) -> bool {
    true
}

fn products(options: &SiriPlus) -> bool {
    options.interactions
}

fn inverse(options: &SiriPlus) -> bool {
    options.inverse_model
}

#[rustfmt::skip]
pub const BATTERY: [Row; 20] = [
    row("mean",            always,   false, probes::mean,            &[(LINEAR, 40.0), (EVEN, 8.0), (QUADRATIC, 6.0), (ANY, 8.0)]),
    row("unweighted",      always,   false, probes::unweighted,      &[(LINEAR, 12.0), (EVEN, 2.4), (QUADRATIC, 1.8), (ANY, 2.4)]),
    row("values",          always,   false, probes::values,          &[(VALUE, 40.0)]),
    row("all-classes",     always,   false, probes::all_classes,     &[(LINEAR, 20.0), (EVEN, 4.0), (QUADRATIC, 3.0), (ANY, 4.0)]),
    row("spread",          always,   false, probes::spread,          &[(LINEAR, 10.0), (EVEN, 8.0), (QUADRATIC, 2.0), (ANY, 1.0)]),
    row("residual-slices", always,   false, probes::residual_slices, &[(LINEAR, 3.0)]),
    row("scores",          products, true,  probes::scores,          &[(LINEAR, 12.0), (EVEN, 2.0)]),
    row("value-products",  products, true,  probes::value_products,  &[(VALUE, 6.0)]),
    row("slopes",          products, true,  probes::slopes,          &[(LINEAR, 8.0), (EVEN, 2.0)]),
    row("link",            products, true,  probes::link,            &[(LINEAR, 8.0)]),
    row("sides",           products, true,  probes::sides,           &[(LINEAR, 5.0)]),
    row("pairs",           products, true,  probes::pairs,           &[(LINEAR, 3.0)]),
    row("all-scores",      products, true,  probes::all_scores,      &[(LINEAR, 6.0), (QUADRATIC, 2.0)]),
    row("levels",          products, true,  probes::levels,          &[(LINEAR, 4.0), (QUADRATIC, 6.0)]),
    row("cells",           products, true,  probes::cells,           &[(QUADRATIC, 6.0)]),
    row("spread-scores",   products, true,  probes::spread_scores,   &[(LINEAR, 3.0)]),
    row("spread-slopes",   products, true,  probes::spread_slopes,   &[(LINEAR, 4.0)]),
    row("sliced-scores",   products, true,  probes::sliced_scores,   &[(LINEAR, 4.0)]),
    row("inverse",         inverse,  true,  probes::inverse,         &[(LINEAR, 12.0)]),
    row("response-slices", inverse,  true,  probes::response_slices, &[(LINEAR, 8.0)]),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_docs_list_these_rows_and_weights() {
        let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/siri-plus.md");
        let page = std::fs::read_to_string(page).unwrap();
        let table = page.lines().skip_while(|line| !line.starts_with("| Family |")).skip(2);
        let listed = table.take_while(|line| line.starts_with('|')).map(|line| {
            let cells: Vec<&str> = line.split(" | ").collect();
            format!("{} | {}", cells[0], cells[2..].join(" | "))
        });
        let expected = BATTERY.iter().map(|row| {
            let weight = |shapes: Range<usize>| {
                let test = row.tests.iter().find(|test| test.0 == shapes);
                test.map_or("–".into(), |test| test.1.to_string())
            };
            format!(
                "| `{}` | {} |",
                row.name,
                [LINEAR, EVEN, QUADRATIC, ANY, VALUE].map(weight).join(" | ")
            )
        });
        assert_eq!(Vec::from_iter(listed), Vec::from_iter(expected));
    }
}
