//! What a user should know about a fit.

use std::collections::BTreeSet;

use siri_core::{Fit, Warning};
use siri_math::words::{Advice, count};

use crate::parameters::Goal;
use crate::problem::Problem;
use crate::search::{FullBudget, Search};
use crate::target::Target;
use crate::tuning::{ADVISED_FDR, FEWEST_CLASS_ROWS, MANY_RELATED, MANY_WEAK};

pub fn all(
    problem: &Problem,
    search: &mut Search,
    fit: &Fit,
    is_full: bool,
    withheld: usize,
) -> Vec<Warning> {
    let constant: Vec<usize> = (0..problem.p).filter(|&j| problem.is_constant(j)).collect();
    let mut explained = search.explained();
    explained.retain(|column| !fit.selected.contains(column));
    let mut warnings = vec![
        (!constant.is_empty()).then_some(Warning::ConstantColumns(constant)),
        (!explained.is_empty()).then_some(Warning::ExplainedColumns(explained)),
        small_class(&problem.target),
        is_full.then(|| no_room(problem, fit.selected.len())),
        (withheld > 0).then(|| ambiguous(withheld)),
        cut_short(problem.options.look_ahead, search.full_budget()),
    ];
    if problem.options.goal == Goal::Needed && !is_full {
        warnings.extend([many_related(search, fit), many_weak(problem, search, fit)]);
    }
    warnings.into_iter().flatten().collect()
}

fn small_class(target: &Target) -> Option<Warning> {
    let Target::Classes(classes) = target else { return None };
    let size = classes.last().map(|class| class.size).filter(|&size| size < FEWEST_CLASS_ROWS)?;
    Some(Warning::Other(format!(
        "the smallest class has {}, so variables that mark only it will be missed; merge or drop \
         rare classes",
        count(size, "row")
    )))
}

fn no_room(problem: &Problem, size: usize) -> Warning {
    let is_asked = size == problem.options.max_size;
    let cure = if is_asked { "raise `max_size`" } else { "that takes more rows" };
    Warning::Other(format!(
        "the selection stopped at its limit of {size}, though more variables pass the threshold; \
         to select more, {cure}"
    ))
}

fn ambiguous(withheld: usize) -> Warning {
    Warning::Advice(format!(
        "to hold the rate, {} went unreported, each of which one of several correlated columns \
         could carry; a higher `fdr` reports more, with their stand-ins",
        count(withheld, "more signal")
    ))
}

fn cut_short(budget: f64, full: FullBudget) -> Option<Warning> {
    let kinds = [("pairs", full.pairs), ("triples", full.triples)];
    let (groups, full) = kinds.into_iter().find(|kind| kind.1.look_ahead > budget)?;
    let (setting, seconds) = (rounded_up(full.look_ahead), full.seconds.max(1.0));
    let time = match seconds {
        ..120.0 => count(rounded_up(seconds) as u64, "second"),
        ..7200.0 => count(rounded_up(seconds / 60.0) as u64, "minute"),
        _ => count(rounded_up(seconds / 3600.0) as u64, "hour"),
    };
    Some(Warning::Other(format!(
        "the search of {groups} was cut short by its budget, so variables that act only in \
         {groups} may be missed; {look_ahead} completes it, in very roughly \
         {time} a pass on one core",
        look_ahead = Advice::Parameter("look_ahead", &setting.to_string())
    )))
}

/// The next whole number with at most two significant digits.
fn rounded_up(value: f64) -> f64 {
    let mut unit = 1.0;
    while value >= 100.0 * unit {
        unit *= 10.0;
    }
    (value / unit).ceil() * unit
}

fn many_related(search: &mut Search, fit: &Fit) -> Option<Warning> {
    let candidates = fit.signals.iter().flat_map(|signal| &signal.candidates);
    let related = search.related_alone(&BTreeSet::from_iter(candidates.map(|own| own.0)));
    (related >= MANY_RELATED).then(|| {
        Warning::Advice(format!(
            "at least {related} more columns are related to the response, but add too little to \
             those selected; {relevant} lists them, and {predict} may \
             predict better",
            relevant = Advice::Parameter("goal", "relevant"),
            predict = Advice::Parameter("goal", "predict")
        ))
    })
}

/// `fdr` withholds doubtful signals, so it lengthens the list only if most have no stand-in.
fn many_weak(problem: &Problem, search: &mut Search, fit: &Fit) -> Option<Warning> {
    let near = search.near_at(ADVISED_FDR);
    let doubtful = fit.signals.iter().filter(|signal| signal.candidates.len() > 1).count();
    (problem.options.fdr.is_none() && 2 * doubtful <= fit.signals.len() && near >= MANY_WEAK).then(
        || {
            Warning::Advice(format!(
                "at least {near} more columns come close to the threshold; {fdr} \
                 gives a longer list with a few false leads, and {predict} may predict better",
                fdr = Advice::Parameter("fdr", &ADVISED_FDR.to_string()),
                predict = Advice::Parameter("goal", "predict")
            ))
        },
    )
}
