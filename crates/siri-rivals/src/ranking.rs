//! Keeping a fit's selection, trace and ranking in order.

use std::collections::HashSet;

use siri_core::{Action, Context, Data, Evidence, Fit, Step, default_screen_size};

/// How many columns a ranking holds, where a longer one costs time.
pub(crate) fn ranking_length(data: &Data, context: &Context) -> usize {
    if context.full_ranking { data.p() } else { default_screen_size(data.n(), data.p()) }
}

/// The evidence for each selected column, by a measure that has no null law.
pub(crate) fn evidence(selected: &[usize], measure: impl Fn(usize) -> f64) -> Vec<Evidence> {
    selected.iter().map(|&j| Evidence::new(j, measure(j), None)).collect()
}

/// The columns in order of first appearance.
pub(crate) fn without_repeats(columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut seen = Vec::new();
    let is_new = |&j: &usize| {
        seen.resize(seen.len().max(j + 1), false);
        !std::mem::replace(&mut seen[j], true)
    };
    columns.into_iter().filter(is_new).collect()
}

/// Makes `columns` the selection and traces each change. Those that stay keep their order.
pub(crate) fn move_to(fit: &mut Fit, columns: &[usize], step: impl Fn(Action, usize) -> Step) {
    if fit.selected == columns {
        return;
    }
    let mut entering: HashSet<usize> = columns.iter().copied().collect();
    for j in fit.selected.extract_if(.., |j| !entering.remove(j)) {
        fit.trace.push(step(Action::Delete, j));
    }
    for &j in columns.iter().filter(|j| entering.remove(j)) {
        fit.selected.push(j);
        fit.trace.push(step(Action::Add, j));
    }
}
