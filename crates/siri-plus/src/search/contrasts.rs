//! The search for two correlated columns whose effects cancel, so that each hides the other.

use siri_math::order::top;
use siri_math::panels::{LANES, Tiles};

use crate::problem::Problem;
use crate::tuning::{CONTRAST_LEADERS, CORRELATED};

/// The two correlated candidates that together explain most of a unit probe, the stronger first,
/// and n times the share that they explain. Candidates have a finite `priority`.
pub fn best_contrast(
    problem: &Problem,
    probe: &[f32],
    priority: &[f64],
) -> Option<([usize; 2], f64)> {
    let n = problem.n as f32;
    let is_candidate = |column: usize| priority.get(column).is_some_and(|value| value.is_finite());
    let alone = problem.products(probe);
    let size =
        |column: usize| if is_candidate(column) { alone[column].abs().into() } else { f64::NAN };
    let leaders = top(&(0..problem.p).map(size).collect::<Vec<_>>(), CONTRAST_LEADERS);
    let tiles = Tiles::new(&leaders.iter().map(|&a| problem.scores(a)).collect::<Vec<_>>());

    let stronger = |x: &([usize; 2], f64), y: &([usize; 2], f64)| x.1.total_cmp(&y.1);
    let by_panel = problem.map(problem.panels.len(), |panel| {
        let mut found = Vec::new();
        for (&a, products) in leaders.iter().zip(tiles.products(&problem.panels[panel])) {
            for (b, product) in (panel * LANES..).zip(products) {
                let rho = product / n;
                if CORRELATED.contains(&rho.abs()) && is_candidate(b) && size(b) <= size(a) {
                    let added = (alone[b] - rho * alone[a]).powi(2) / (1.0 - rho * rho);
                    found.push(([a, b], f64::from(alone[a].powi(2) + added)));
                }
            }
        }
        found.into_iter().max_by(stronger)
    });
    by_panel.into_iter().flatten().max_by(stronger)
}
