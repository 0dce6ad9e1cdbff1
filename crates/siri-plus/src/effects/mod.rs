//! How each selected variable acts, and which act together.
//!
//! The forward model's terms are chosen to aim tests, where a spare term costs little. To be named,
//! a group of terms must pass a test of its own, given all the others.

mod additive;
mod wald;

use std::collections::BTreeMap;

use siri_core::Effect;
use siri_math::order::sorted;

use self::wald::Wald;
use crate::dependence::Whitening;
use crate::evidence::chi_square_evidence;
use crate::forward::{Expansion, MOST_DESCRIBED, Roles, Shape, Term, Variable};
use crate::numeric::ROUNDING;
use crate::numeric::vector::{map, mean_square};
use crate::problem::Problem;
use crate::target::Target;

/// A selected variable is likely to have a trend, so naming one takes little.
const TREND_LEVEL: f64 = 0.01;
/// The level for all curves, all effects on the spread or all pairs. It is a tenth of what is
/// meant, since each group of terms was the best of about ten.
const EFFECT_LEVEL: f64 = 0.002;

#[derive(Default)]
pub struct Description {
    /// By column, strongest first.
    pub effects: BTreeMap<usize, Vec<Effect>>,
    /// Strongest first.
    pub interactions: Vec<Vec<usize>>,
}

/// The terms of one kind in some variables.
struct Group {
    effect: Effect,
    variables: Vec<usize>,
    /// Places in the design.
    terms: Vec<usize>,
}

pub fn describe(problem: &Problem, selected: &[usize]) -> Description {
    if selected.is_empty() {
        return Description::default();
    }
    let columns = [problem.covariates, selected].concat();
    let variables = Vec::from_iter(columns.iter().map(|&column| problem.variable(column)));
    let roles = Roles::new(problem, &Vec::from_iter(&variables), MOST_DESCRIBED);
    let column = |place: usize| columns[roles.places[place]];
    let mut found = tested_groups(problem, &roles);
    found.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut description = Description::default();
    for (group, surplus) in &found {
        for &place in &group.variables {
            let effects = description.effects.entry(column(place)).or_default();
            // A variable that passes nothing gets its nearest miss.
            if effects.is_empty() || *surplus > 0.0 && !effects.contains(&group.effect) {
                effects.push(group.effect);
            }
        }
        if group.effect == Effect::Interaction && *surplus > 0.0 {
            description
                .interactions
                .push(sorted(&Vec::from_iter(group.variables.iter().map(|&v| column(v)))));
        }
    }
    let named = description.interactions.clone();
    let is_within = |a: &[usize], b: &[usize]| a.len() < b.len() && a.iter().all(|j| b.contains(j));
    description.interactions.retain(|own| !named.iter().any(|other| is_within(own, other)));
    for (place, variable) in roles.all.iter().enumerate().skip(roles.leaders().len()) {
        let effect = if variable.is_category { Effect::Levels } else { Effect::Trend };
        description.effects.entry(column(place)).or_insert(vec![effect]);
    }
    description
}

/// Each group of the leaders' terms, and its evidence beyond what naming it takes.
///
/// A curve is judged on the response's own scale, and a trend on either that or its normal scores.
/// An interaction must show beside free curves on both, and beside a free link too, since a sum on
/// one scale is none on another.
fn tested_groups(problem: &Problem, roles: &Roles) -> Vec<(Group, f64)> {
    let terms = mean_terms(problem, roles);
    let dependence = problem.dependence.as_ref().map(Whitening::none);
    let evidence = |fit: &Wald, terms: &[usize]| {
        chi_square_evidence(fit.chi_square(terms, dependence.as_ref()), terms.len())
    };
    let (mut groups, plain) = (groups(roles, &terms, None), design(roles, &terms, problem.n));
    let has_products = groups.iter().any(|group| group.effect == Effect::Interaction);
    let curved = has_products.then(|| additive::with_curves(roles, &terms, &plain));
    let (fits, beside_curves) =
        (fits(problem, &plain), curved.as_ref().map(|own| fits(problem, own)));
    let number = if let Target::Numeric { scores, .. } = &problem.target {
        Some(&scores.values)
    } else {
        None
    };
    let linked =
        curved.as_ref().zip(number).and_then(|(own, y)| additive::with_link(&terms, own, y));
    let beside_link = linked.as_ref().zip(number).map(|(design, y)| Wald::linear(design, y));
    let judged = |effect: Effect, terms: &[usize]| {
        let fits =
            beside_curves.as_ref().filter(|_| effect == Effect::Interaction).unwrap_or(&fits);
        let all = fits.iter().map(|fit| evidence(fit, terms));
        match effect {
            _ if number.is_none() => all.fold(0.0, f64::max) - (fits.len() as f64).ln(),
            Effect::Interaction => all
                .chain(beside_link.iter().map(|fit| evidence(fit, terms)))
                .fold(f64::MAX, f64::min),
            Effect::Curve => evidence(&fits[0], terms),
            _ => all.fold(0.0, f64::max),
        }
    };
    let d = roles.all.len();
    let needed = |group: &Group| {
        let choices: f64 =
            (0..group.variables.len()).map(|k| (d - k) as f64 / (k + 1) as f64).product();
        let is_plain = matches!(group.effect, Effect::Trend | Effect::Levels);
        -f64::ln(if is_plain { TREND_LEVEL } else { EFFECT_LEVEL / choices })
    };
    let mut surpluses =
        Vec::from_iter(groups.iter().map(|own| judged(own.effect, &own.terms) - needed(own)));
    // A curve that is not named must not hide the trend, which it may resemble.
    for (k, trend) in groups.iter().enumerate().filter(|own| own.1.effect == Effect::Trend) {
        let is_curve =
            |own: &Group| own.effect == Effect::Curve && own.variables == trend.variables;
        if let Some(curve) = groups.iter().position(is_curve).filter(|&own| surpluses[own] <= 0.0) {
            let both = judged(Effect::Trend, &[&trend.terms[..], &groups[curve].terms].concat());
            surpluses[k] = surpluses[k].max(both - needed(&groups[curve]));
        }
    }
    if number.is_some() && mean_square(&fits[0].residuals) >= ROUNDING {
        let magnitudes = problem.scorer.scores(&map(&fits[0].residuals, f32::abs)).values;
        let terms = spread_terms(roles);
        let design = design(roles, &terms, problem.n);
        let fit = Wald::linear(&design, &magnitudes);
        for group in self::groups(roles, &terms, Some(Effect::Spread)) {
            surpluses.push(evidence(&fit, &group.terms) - needed(&group));
            groups.push(group);
        }
    }
    groups.into_iter().zip(surpluses).collect()
}

/// The fits of a number and of its normal scores, or of each likelihood.
fn fits<'d>(problem: &Problem, design: &'d [Vec<f32>]) -> Vec<Wald<'d>> {
    match &problem.target {
        Target::Numeric { standard, scores } => {
            [standard, &scores.values].map(|y| Wald::linear(design, y)).into()
        }
        other => other.likelihoods().iter().map(|own| Wald::by_likelihood(design, own.0)).collect(),
    }
}

/// The terms chosen for each target, and each trend.
fn mean_terms(problem: &Problem, roles: &Roles) -> Vec<Term> {
    let mut targets = problem.targets();
    if let Target::Numeric { standard, .. } = &problem.target {
        targets.push(standard);
    }
    let numeric = (0..roles.leaders().len()).filter(|&place| !roles.all[place].is_category);
    let mut terms = Vec::from_iter(numeric.map(|place| vec![(place, 0)]));
    for target in targets {
        terms.extend(Expansion::for_prediction(roles, target, Shape::Value));
    }
    terms.iter_mut().for_each(|term| term.sort_unstable());
    terms.sort_unstable();
    terms.dedup();
    terms
}

fn spread_terms(roles: &Roles) -> Vec<Term> {
    let factors = |variable: &Variable| match variable.is_category {
        true => variable.levels[1..].to_vec(),
        false => {
            let trend = variable.place(Shape::Score).unwrap_or(0);
            [trend].into_iter().chain(variable.place(Shape::Absolute)).collect()
        }
    };
    let leaders = roles.leaders().iter().enumerate();
    leaders
        .flat_map(|(v, variable)| factors(variable).into_iter().map(move |f| vec![(v, f)]))
        .collect()
}

fn design(roles: &Roles, terms: &[Term], rows: usize) -> Vec<Vec<f32>> {
    Expansion { terms: terms.to_vec(), penalty: 0.0 }.design(&roles.all, rows)
}

/// The products and the leaders' terms, by their variables and their kind, unless that is given.
fn groups(roles: &Roles, terms: &[Term], effect: Option<Effect>) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let is_tested = |term: &Term| term.len() > 1 || term[0].0 < roles.leaders().len();
    for (place, term) in (1..).zip(terms).filter(|own| is_tested(own.1)) {
        let variable = roles.all[term[0].0];
        let effect = effect.unwrap_or(match variable.factors[term[0].1].shape {
            _ if term.len() > 1 => Effect::Interaction,
            _ if variable.is_category => Effect::Levels,
            Shape::Value | Shape::Score | Shape::Legendre(1) => Effect::Trend,
            _ => Effect::Curve,
        });
        let variables = Vec::from_iter(term.iter().map(|factor| factor.0));
        match groups.iter_mut().find(|own| own.effect == effect && own.variables == variables) {
            Some(group) => group.terms.push(place),
            None => groups.push(Group { effect, variables, terms: vec![place] }),
        }
    }
    groups
}
