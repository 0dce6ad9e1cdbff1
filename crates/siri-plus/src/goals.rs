//! From a search to the fit that each goal asks for.

use std::f64::consts::LN_10;

use siri_core::{Capabilities, Context, Data, Error, Evidence, Fit, Method};
use siri_math::order::set_of;
use siri_math::words::option;

use crate::parameters::{Goal, SiriPlus};
use crate::prediction::PANEL_FOLDS;
use crate::problem::Problem;
use crate::search::{Level, ROWS_PER_VARIABLE, Search};
use crate::{effects, prediction, warnings};

/// A response with more classes is a number or an identifier that was read as classes.
const MOST_CLASSES: usize = 200;
/// Each level of a covariate is a vector that every probe and every column sheds.
const MOST_GIVEN_LEVELS: usize = 1000;

impl Method for SiriPlus {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        siri_core::Configurable::check(self)?;
        data.progress().checkpoint()?;
        siri_core::OnDistinctRows(&Selector(self)).fit(data, context)
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::stated_by(self).groups(true).series(true).events(true).columns(true)
    }

    fn takes_factors(&self) -> bool {
        true
    }

    fn takes_given(&self) -> bool {
        true
    }

    fn needs_regular_predictors(&self) -> bool {
        false
    }

    fn minds_repeats(&self) -> bool {
        true
    }
}

/// The method on rows whose repeats have been dealt with.
struct Selector<'a>(&'a SiriPlus);

impl Method for Selector<'_> {
    fn capabilities(&self) -> Capabilities {
        self.0.capabilities().repeats(false)
    }

    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        let options = self.0;
        check_classes(data)?;
        check_levels(data)?;
        if options.goal == Goal::Predict {
            Error::check_rows(data.n(), 2 * PANEL_FOLDS, "the goal `predict`")?;
        }
        let problem = Problem::new(data, options, context.parallel);
        check_covariates(&problem)?;
        let level = Level::new(&problem);
        let level = if options.goal == Goal::Relevant { level.halved() } else { level };
        let mut search = Search::run(&problem, level, true)?;

        let mut fit = Fit::default();
        let (mut is_full, passed_over, mut withheld) = (search.is_full(), search.passed_over(), 0);
        let mut needed = Vec::new();
        if options.goal == Goal::Predict {
            let panel = prediction::best_panel(data, context, &problem, &mut search)?;
            (fit.selected, fit.model, fit.tuning) =
                (panel.columns, Some(panel.model), Some(panel.tuning));
        } else {
            if options.goal == Goal::Needed {
                search.reconsider_trends();
            }
            let mut rated = search.evidence();
            if options.goal == Goal::Relevant {
                rated.extend(search.redundant());
                is_full |= rated.len() > options.max_size;
                rated.truncate(options.max_size);
            } else {
                fit.signals = search.signals();
                withheld = search.withhold(&mut rated, &mut fit.signals);
            }
            for (column, size) in rated {
                fit.selected.push(column);
                fit.evidence.push(Evidence::new(column, size / LN_10, Some((-size).exp())));
            }
            needed =
                search.selected().iter().copied().filter(|j| fit.selected.contains(j)).collect();
            fit.trace = search.trace();
        }
        data.progress().begin("ranking", 1);
        fit.ranking = search.ranking(&fit.selected, context.full_ranking);
        fit.warnings = warnings::all(&problem, &mut search, &fit, is_full, passed_over, withheld);
        // Its tests take the memory that the effects need.
        drop(search);
        if options.goal != Goal::Predict {
            describe(&problem, &needed, &mut fit);
            fit.model = Some(prediction::model(&problem, data.y(), &needed));
        }
        fit.model = fit.model.map(|model| prediction::finished(&problem, model));
        data.progress().advance(1);
        data.progress().checkpoint().map(|()| fit)
    }
}

/// Names the effects of the needed columns.
fn describe(problem: &Problem, needed: &[usize], fit: &mut Fit) {
    let mut description = effects::describe(problem, needed);
    for evidence in &mut fit.evidence {
        evidence.effects = description.effects.remove(&evidence.column).unwrap_or_default();
    }
    fit.interactions = description.interactions;
}

fn check_classes(data: &Data) -> Result<(), Error> {
    let siri_core::Response::Classes(codes) = data.y() else { return Ok(()) };
    match set_of(codes).len() {
        classes if classes > MOST_CLASSES => Err(Error::Unsuitable(format!(
            "the response has {classes} classes, and at most {MOST_CLASSES} are allowed; merge \
             rare classes, or read the response as numbers"
        ))),
        _ => Ok(()),
    }
}

/// Every level of a covariate is adjusted for, so too many are refused rather than pooled.
fn check_levels(data: &Data) -> Result<(), Error> {
    let levels =
        |&j: &usize| set_of(data.columns().values(j).iter().map(|code| code.to_bits())).len();
    match data.given().iter().filter(|j| data.factors().contains(j)).map(levels).sum::<usize>() {
        levels if levels > MOST_GIVEN_LEVELS => Err(Error::Unsuitable(format!(
            "the covariates of {} have {levels} levels, and at most {MOST_GIVEN_LEVELS} can be \
             adjusted for; name a column of subjects or sites with {} instead",
            option("given"),
            option("groups")
        ))),
        _ => Ok(()),
    }
}

fn check_covariates(problem: &Problem) -> Result<(), Error> {
    let count = problem.covariates.len();
    let needed = (ROWS_PER_VARIABLE * (count + 1)).max(2 * problem.adjustment.vectors.len());
    let covariates = siri_math::words::count(count, "covariate");
    Error::check_rows(
        problem.n,
        needed,
        format!("adjusting for the {covariates} of {given}", given = option("given")),
    )
}
