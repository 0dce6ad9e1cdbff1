//! The rounds of ISIS.

use std::ops::Range;

use siri_core::model::{self, Expansion, Forward};
use siri_core::{
    Action, Context, Data, Error, Fit, Folds, Method, Step, Warning, default_screen_size,
};
use siri_math::order::{best_first, top};
use siri_math::seed;
use siri_math::words::Advice;

use super::terms::{self, Scored, Term, Terms};
use super::{Isis, Screening};
use crate::DcSis;
use crate::design::{Design, Target, centred};
use crate::effects::{report_products, report_slopes};
use crate::least_squares::Solution;
use crate::limits::check_memory;
use crate::linear::sample::{Sample, rows_by_fold};
use crate::linear::scad::{self, Choice};
use crate::ranking::{evidence, move_to, without_repeats};
use crate::work::Work;

/// The most terms times rows that are screened; fewer than 200 rows count as 200.
const MOST_WORK: f64 = 1e11;
/// A fit stores its terms, and n / ln n of them would outgrow a tall table. So by default it takes
/// no more than this many, or than there are columns.
const MOST_TERMS: usize = 200;

pub(super) fn run(options: &Isis, data: &Data, context: &Context) -> Result<Fit, Error> {
    let target = Target::new(data.y(), "ISIS")?;
    if !options.prescreen {
        check_work(options, data.n(), data.p())?;
        return search(options, data, &target, context);
    }
    let size = options.prescreen_size.unwrap_or(default_screen_size(data.n(), data.p()));
    check_work(options, data.n(), size.min(data.p()))?;
    let screened = DcSis { screen_size: Some(size) }.fit(data, context)?;
    // If every column is constant, one stands for all.
    let columns = if screened.selected.is_empty() { &[0][..] } else { &screened.selected };
    let copies: Vec<Expansion> = columns.iter().map(|&j| Expansion::new(j, None)).collect();
    let mut fit = search(options, &data.with_columns(&copies)?.data(), &target, context)?;
    fit.warnings.retain(|warning| !matches!(warning, Warning::ConstantColumns(_)));
    fit.evidence.iter_mut().for_each(|evidence| evidence.column = columns[evidence.column]);
    let traced = fit.trace.iter_mut().map(|step| &mut step.column);
    fit.selected.iter_mut().chain(&mut fit.ranking).chain(traced).for_each(|j| *j = columns[*j]);
    let named = fit.interactions.iter_mut().chain(&mut fit.main_effects).flatten();
    named.for_each(|j| *j = columns[*j]);
    if !fit.coefficients.is_empty() {
        let slopes = std::mem::replace(&mut fit.coefficients, vec![0.0; data.p()]);
        columns.iter().zip(slopes).for_each(|(&j, slope)| fit.coefficients[j] = slope);
    }
    fit.model.iter_mut().for_each(|model| model.renumber(|j| columns[j]));
    fit.ranking = without_repeats(fit.ranking.iter().copied().chain(screened.ranking));
    fit.warnings.splice(..0, screened.warnings);
    Ok(fit)
}

/// The most terms in any fit.
fn screen_size(options: &Isis, n: usize, p: usize) -> usize {
    options.screen_size.unwrap_or(default_screen_size(n, p.max(MOST_TERMS)))
}

fn check_work(options: &Isis, n: usize, p: usize) -> Result<(), Error> {
    let (count, most) = (terms::count(p, options.degree), MOST_WORK / n.max(200) as f64);
    let stored = count.min(screen_size(options, n, p).min(n) as f64);
    if stored > p.max(MOST_TERMS) as f64 {
        // The terms, and about four matrices of their products.
        check_memory(
            "ISIS",
            8.0 * stored * (n as f64 + 4.0 * stored),
            "lower parameter `screen_size`",
        )?;
    }
    if count <= most {
        return Ok(());
    }
    let cure = match options.prescreen {
        true => "lower parameter `prescreen_size`".into(),
        false => format!("try {prescreen}", prescreen = Advice::Parameter("prescreen", "true")),
    };
    Err(Error::Unsuitable(format!(
        "{p} variables have {count:.1e} terms up to degree {}, and with {n} rows at most \
         {most:.1e} can be screened: {cure}",
        options.degree
    )))
}

/// An order of the rows, and the one or two runs of it that are screened apart.
fn parts(
    screening: Screening,
    data: &Data,
    seed: u64,
) -> Result<(Vec<usize>, Vec<Range<usize>>), Error> {
    let n = data.n();
    let runs = match screening {
        Screening::Plain => std::iter::once(0..n).collect(),
        Screening::SplitInOrder => vec![0..n / 2, n / 2..n],
        Screening::Split => {
            return Ok(rows_by_fold(&Folds::of(data, 2, seed::derive(seed, "halves"))?));
        }
    };
    Ok(((0..n).collect(), runs))
}

fn search(options: &Isis, data: &Data, target: &Target, context: &Context) -> Result<Fit, Error> {
    let (n, count) = (data.n(), terms::count(data.p(), options.degree));
    let (work, size) = (Work::start(data, context)?, screen_size(options, n, data.p()));
    let budget = size.min(n - 2);
    let all_fit = count <= budget as f64;
    let screening = if all_fit { Screening::Plain } else { options.screening };
    let (rows, runs) = parts(screening, data, context.seed)?;
    let y = target.subset(&rows);
    let sample = Sample::new(Design::of_rows(data.x(), &rows), y.clone());
    let design = &sample.design;
    let mut search = Search {
        options,
        work,
        design,
        terms: Terms::new(design, options.degree),
        y,
        folds: Folds::of_rows(data, &rows, options.folds, context.seed)?,
        kept: Vec::new(),
        score: Forward { intercepts: vec![sample.y_centre], terms: Vec::new() },
        converged: true,
        fit: Fit::default(),
    };
    let cost = (n as f64).ln() + 2.0 * options.gamma * count.ln();
    let choice = Choice::new(options.lambda, options.criterion, cost, options.noise_variance);

    let mut visited = vec![Vec::new()];
    let mut lists = Vec::new();
    for round in 1..=options.rounds {
        let (kept, wanted) = (search.kept_terms(), (options.rank_by, budget));
        let screen = |rows: &Range<usize>| {
            search.terms.screen((&sample.y, rows.clone()), &kept, wanted, work)
        };
        lists = runs.iter().map(screen).collect::<Result<_, _>>()?;
        // The first plain round leaves room for terms that matter only given others.
        let leaves_room = round == 1 && screening == Screening::Plain && !all_fit;
        let room = if leaves_room { (2 * budget / 3).max(1) } else { budget - kept.len() };
        let entrants = shared_leaders(&lists, room);
        if entrants.is_empty() {
            break;
        }
        search.refit(entrants, choice, format!("round {round}"))?;
        let state = search.kept_terms();
        let same = |old: &Vec<Term>| {
            old.len() == state.len() && old.iter().all(|term| state.contains(term))
        };
        if state.len() >= budget || visited.iter().any(same) {
            break;
        }
        visited.push(state);
    }
    if options.closing_fit && !search.kept.is_empty() {
        search.refit(Vec::new(), Choice::Cv, "closing fit".into())?;
    }

    let is_full = search.kept.len() >= budget && !all_fit;
    let mut fit = std::mem::take(&mut search.fit);
    fit.warnings = design.warnings();
    fit.warnings.extend((!search.converged).then(|| Warning::NotConverged("SCAD".into())));
    if fit.selected.is_empty()
        && screening != Screening::Plain
        && options.degree == 1
        && !options.fill
    {
        fit.warnings.push(Warning::Other(
            "nothing was selected, but screening in halves with this BIC often misses strong \
             effects among correlated columns; try the method `isis-scad-plain`"
                .into(),
        ));
    }
    if is_full && budget >= MOST_TERMS && options.screen_size.is_none() {
        let text = format!(
            "the fit is full at {budget} terms, so others may be missing; raise parameter `screen_size`"
        );
        fit.warnings.push(Warning::Other(text));
    }
    fit.ranking = ranking(&fit.selected, &lists, &sample);
    if options.fill {
        fit.selected = fit.ranking.iter().copied().take(size.max(fit.selected.len())).collect();
        fit.evidence.clear();
        search.fill(&fit.selected)?;
    }
    match options.degree {
        1 => report_slopes(&mut fit, &search.score, data.p()),
        _ => report_products(&mut fit, &search.score),
    }
    fit.model = Some(target.model(search.score));
    Ok(fit)
}

/// The terms among the first `room` of every list, best first by their lowest score.
fn shared_leaders(lists: &[Vec<Scored>], room: usize) -> Vec<Scored> {
    let in_all = |leader: &Scored| {
        let score = lists[1..].iter().try_fold(leader.score, |lowest, list| {
            let same = list.iter().take(room).find(|other| other.term == leader.term)?;
            Some(lowest.min(same.score))
        })?;
        Some(Scored { term: leader.term.clone(), score })
    };
    let shared: Vec<Scored> = lists[0].iter().take(room).filter_map(in_all).collect();
    best_first(&shared, |scored| scored.score)
}

/// The selection, then the columns of the last round's best terms, then the rest by correlation.
fn ranking(selected: &[usize], lists: &[Vec<Scored>], sample: &Sample) -> Vec<usize> {
    let last_round = best_first(&lists.concat(), |scored| scored.score);
    let screened = last_round.iter().flat_map(|scored| &scored.term);
    let marginal = top(&sample.design.strengths(&sample.y), sample.design.p());
    without_repeats(selected.iter().chain(screened).copied().chain(marginal))
}

/// The kept terms, and their latest fit.
struct Search<'a> {
    options: &'a Isis,
    work: Work<'a>,
    design: &'a Design,
    terms: Terms<'a>,
    y: Vec<f64>,
    folds: Folds,
    kept: Vec<Scored>,
    score: Forward,
    converged: bool,
    fit: Fit,
}

impl Search<'_> {
    fn kept_terms(&self) -> Vec<Term> {
        self.kept.iter().map(|scored| scored.term.clone()).collect()
    }

    /// Fits SCAD to the kept terms and the entrants, and keeps those with a slope.
    fn refit(&mut self, entrants: Vec<Scored>, choice: Choice, stage: String) -> Result<(), Error> {
        let candidates = [std::mem::take(&mut self.kept), entrants].concat();
        let values = |place: usize| self.terms.values(&candidates[place].term, 0..self.y.len());
        let how = (self.options.solver, choice);
        let scad = scad::fit((candidates.len(), &values), &self.y, how, &self.folds, self.work)?;
        self.score = Forward { intercepts: vec![scad.intercept], terms: Vec::new() };
        for &(place, slope) in &scad.slopes {
            let factors = candidates[place].term.iter().map(|&j| self.design.factor(j)).collect();
            self.score.terms.push(model::Term { factors, weights: vec![slope] });
            self.kept.push(candidates[place].clone());
        }
        let selected = without_repeats(self.kept.iter().flat_map(|scored| scored.term.clone()));
        let step = |action, j| {
            let holders = if action == Action::Add { &self.kept } else { &candidates };
            let score = holders.iter().find(|scored| scored.term.contains(&j)).map(|s| s.score);
            Step::new(stage.clone(), action, j, score.unwrap_or(0.0), None)
        };
        move_to(&mut self.fit, &selected, step);
        self.fit.evidence = evidence(&self.fit.selected, |j| {
            let holders =
                self.kept.iter().zip(&scad.strengths).filter(|(kept, _)| kept.term.contains(&j));
            holders.fold(0.0, |most, (_, strength)| strength.max(most))
        });
        self.fit.tuning = scad.tuning;
        self.converged &= scad.converged;
        Ok(())
    }

    /// Fits least squares to the kept terms and the other selected columns, so that the model is
    /// that of the selection which is reported.
    fn fill(&mut self, selected: &[usize]) -> Result<(), Error> {
        let mut terms = self.kept_terms();
        let held = terms.concat();
        terms.extend(selected.iter().filter(|j| !held.contains(j)).map(|&j| vec![j]));
        let values = terms.iter().map(|term| centred(&self.terms.values(term, 0..self.y.len())));
        let (values, means): (Vec<_>, Vec<_>) = values.unzip();
        let columns: Vec<&[f64]> = values.iter().map(Vec::as_slice).collect();
        let Solution { mean, slopes, .. } = Solution::new(&columns, &self.y, self.work)?;
        let term = |(term, &slope): (&Term, _)| model::Term {
            factors: term.iter().map(|&j| self.design.factor(j)).collect(),
            weights: vec![slope],
        };
        let intercepts = vec![mean - siri_math::vector::dot(&slopes, &means)];
        self.score = Forward { intercepts, terms: terms.iter().zip(&slopes).map(term).collect() };
        Ok(())
    }
}
