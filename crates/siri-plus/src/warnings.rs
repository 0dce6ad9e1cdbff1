//! What a user should know about a fit.

use siri_core::{Fit, Warning};
use siri_math::order::set_of;
use siri_math::words::{Advice, count, option};

use crate::evidence::RETIRED_FAMILIES;
use crate::look_ahead::FullBudget;
use crate::numeric::basis::Basis;
use crate::numeric::vector::dot;
use crate::parameters::Goal;
use crate::problem::Problem;
use crate::search::Search;
use crate::shortlists::SHORTLIST;
use crate::target::{FEWEST_CLASS_ROWS, Target};

/// So many related columns beyond the selection are worth a word about the other goals.
const MANY_RELATED: usize = 10;
/// So are this many that would pass at [`ADVISED_FDR`].
const MANY_WEAK: usize = 4;
/// The customary rate.
const ADVISED_FDR: f64 = 0.1;
/// Chance gives neighbouring residuals a correlation of so many standard errors once in a hundred.
const ALIKE_ROWS_Z: f32 = 2.33;
/// A variance that is too large by this factor about triples the false selections.
const HARMFUL_INFLATION: f32 = 1.15;

pub fn all(
    problem: &Problem,
    search: &mut Search,
    fit: &Fit,
    is_full: bool,
    passed_over: usize,
    withheld: usize,
) -> Vec<Warning> {
    let constant: Vec<usize> = (0..problem.p).filter(|&j| problem.is_constant(j)).collect();
    let mut explained = search.explained();
    explained.retain(|column| !fit.selected.contains(column));
    let mut warnings = vec![
        (!constant.is_empty()).then_some(Warning::ConstantColumns(constant)),
        (!explained.is_empty()).then_some(Warning::ExplainedColumns(explained)),
        small_class(&problem.target),
        search.residuals().and_then(|residuals| alike_rows(problem, &residuals)),
        is_full.then(|| no_room(problem, fit.selected.len())),
        unsettled(passed_over).filter(|_| !is_full),
        (withheld > 0).then(|| ambiguous(withheld)),
        problem.options.left_out().find(|name| RETIRED_FAMILIES.contains(name)).map(retired),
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

/// Warns if the residuals of neighbouring rows are alike beyond chance, and the columns' are too.
/// Each column first sheds the response, so that a table sorted by it does not count.
fn alike_rows(problem: &Problem, residuals: &[f32]) -> Option<Warning> {
    let residuals = problem.in_first_order(residuals);
    let alike = dot(&residuals, &residuals[1..]);
    if problem.dependence.is_some() || alike * (problem.n as f32).sqrt() < ALIKE_ROWS_Z {
        return None;
    }
    let mut response = Basis::constant(problem.n);
    problem.targets().into_iter().for_each(|target| _ = response.extend(target.to_vec()));
    let columns = (0..problem.p).step_by(problem.p.div_ceil(SHORTLIST));
    let columns = columns.filter_map(|column| response.remainder(problem.scores(column)));
    let columns = Vec::from_iter(columns.map(|own| problem.in_first_order(&own)));
    // Bartlett's factor for the variance of the mean column's statistic.
    let term = |lag: usize| {
        let of_columns: f32 = columns.iter().map(|own| dot(own, &own[lag..])).sum();
        2.0 * dot(&residuals, &residuals[lag..]) * of_columns / columns.len() as f32
    };
    let inflation = 1.0 + (1..problem.n.isqrt()).map(term).sum::<f32>();
    (inflation > HARMFUL_INFLATION).then(|| {
        Warning::Other(format!(
            "neighbouring rows have alike residuals (correlation {alike:.2}), but the tests take rows \
             to be independent, and may select too much; if rows share a subject or a batch, name \
             its column with {}, and if they are in order of time, use {}",
            option("groups"),
            option("series")
        ))
    })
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

fn unsettled(passed_over: usize) -> Option<Warning> {
    (passed_over > 0).then(|| {
        Warning::Advice(format!(
            "the search did not settle: {} would pass given the selection, but adding one led back \
             to a set that had been tried; the ranking lists them next",
            count(passed_over, "more column")
        ))
    })
}

fn retired(name: &str) -> Warning {
    Warning::Other(format!(
        "`{name}` is no longer a family of probes, so leaving it out does nothing"
    ))
}

fn cut_short(budget: f64, full: FullBudget) -> Option<Warning> {
    let kinds = [("pairs", full.pairs), ("triples", full.triples)];
    let (groups, setting) = kinds.into_iter().find(|kind| kind.1 > budget)?;
    Some(Warning::Other(format!(
        "the search of {groups} was cut short by its budget, so variables that act only in \
         {groups} may be missed; {} completes it, and its time grows in proportion",
        Advice::Parameter("look_ahead", &rounded_up(setting).to_string())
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
    let related = search.related_alone(&set_of(candidates.map(|own| own.0)), MANY_RELATED);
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
