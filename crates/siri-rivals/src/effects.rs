//! What the terms of a fit say of each column: its slope, its partners, and whether it acts alone.

use siri_core::Fit;
use siri_core::model::{Factor, Forward, Term};
use siri_math::order::{best_first, sorted};

use crate::ranking::without_repeats;

/// Reports the slope of each of `p` columns, for one score whose terms are single columns.
pub(crate) fn report_slopes(fit: &mut Fit, score: &Forward, p: usize) {
    fit.coefficients = vec![0.0; p];
    for term in &score.terms {
        if let [Factor::Linear { column, scale, .. }] = term.factors[..] {
            fit.coefficients[column] += term.weights[0] / scale;
        }
    }
}

/// Reports the columns with a linear term, and those that share a product. A power is neither.
pub(crate) fn report_products(fit: &mut Fit, scores: &Forward) {
    let size = |term: &&Term| term.weights.iter().map(|weight| weight.abs()).sum::<f64>();
    let present: Vec<&Term> = scores.terms.iter().filter(|term| size(term) > 0.0).collect();
    let mut alone = Vec::new();
    for term in best_first(&present, size) {
        let columns = sorted(&without_repeats(term.factors.iter().map(Factor::column)));
        if term.factors.len() == 1 {
            alone.extend(columns);
        } else if columns.len() > 1 && !fit.interactions.contains(&columns) {
            fit.interactions.push(columns);
        }
    }
    fit.main_effects = Some(without_repeats(alone));
}
