//! The fit of a method that only screens.

use siri_core::{Action, Data, Fit, Step, default_screen_size};

use crate::ranking::evidence;

/// Selects the first `size` of a ranking, each with its statistic.
pub(crate) fn leading(
    data: &Data,
    ranking: Vec<usize>,
    size: Option<usize>,
    stage: &'static str,
    statistic: impl Fn(usize) -> f64,
) -> Fit {
    let size = size.unwrap_or(default_screen_size(data.n(), data.p()));
    let mut fit = Fit::new(ranking.iter().copied().take(size).collect());
    let step = |&j: &usize| Step::new(stage, Action::Add, j, statistic(j), None);
    fit.trace = fit.selected.iter().map(step).collect();
    fit.evidence = evidence(&fit.selected, statistic);
    fit.ranking = ranking;
    fit
}
