//! How each selected variable acts, and which act together.
//!
//! The forward model's terms are chosen to aim tests, where a spare term costs little. To be named,
//! a group of terms must pass a test of its own, given all the others.

use std::collections::BTreeMap;

use siri_core::Effect;
use siri_math::order::sorted;

use crate::evidence::chi_square_evidence;
use crate::forward::{Expansion, MOST_DESCRIBED, Roles, Shape, Term, Variable};
use crate::numeric::vector::map;
use crate::numeric::wald::Wald;
use crate::problem::Problem;
use crate::search::ROWS_PER_VARIABLE;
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
/// An interaction must show on both, since a sum on one scale is none on the other.
fn tested_groups(problem: &Problem, roles: &Roles) -> Vec<(Group, f64)> {
    let terms = mean_terms(problem, roles);
    let (groups, design) = (groups(roles, &terms, None), design(roles, terms, problem.n));
    let evidence = |fit: &Wald, group: &Group| {
        chi_square_evidence(fit.chi_square(&group.terms), group.terms.len())
    };
    let mut tested: Vec<(Group, f64)> = Vec::new();
    match &problem.target {
        Target::Classes(_) => {
            let targets = problem.targets();
            let fits = Vec::from_iter(targets.iter().map(|class| Wald::logistic(&design, class)));
            tested.extend(groups.into_iter().map(|group| {
                let best = fits.iter().map(|fit| evidence(fit, &group)).fold(0.0, f64::max);
                (group, best - (fits.len() as f64).ln())
            }));
        }
        Target::Numeric { standard, scores } => {
            let fits = [standard, &scores.values].map(|target| Wald::linear(&design, target));
            tested.extend(groups.into_iter().map(|group| {
                let [own, ranked] = fits.each_ref().map(|fit| evidence(fit, &group));
                let evidence = match group.effect {
                    Effect::Interaction => own.min(ranked),
                    Effect::Curve => own,
                    _ => own.max(ranked),
                };
                (group, evidence)
            }));
            let magnitudes = problem.scorer.scores(&map(fits[0].residuals(), f32::abs)).values;
            let terms = spread_terms(roles);
            let groups = self::groups(roles, &terms, Some(Effect::Spread));
            let design = self::design(roles, terms, problem.n);
            let fit = Wald::linear(&design, &magnitudes);
            for group in groups.into_iter().filter(|_| !fits[0].is_exact()) {
                let evidence = evidence(&fit, &group);
                tested.push((group, evidence));
            }
        }
    }
    let d = roles.all.len();
    for (group, evidence) in &mut tested {
        let choices: f64 =
            (0..group.variables.len()).map(|k| (d - k) as f64 / (k + 1) as f64).product();
        *evidence += match group.effect {
            Effect::Trend | Effect::Levels => TREND_LEVEL.ln(),
            _ => (EFFECT_LEVEL / choices).ln(),
        };
    }
    tested
}

/// The terms chosen for each target, and each trend. The variables of a product get their plainest
/// curves too, so that it cannot pass for those.
fn mean_terms(problem: &Problem, roles: &Roles) -> Vec<Term> {
    let mut targets = problem.targets();
    if let Target::Numeric { standard, .. } = &problem.target {
        targets.push(standard);
    }
    let mut terms = roles.background(Shape::Value);
    let numeric = (0..roles.leaders().len()).filter(|&place| !roles.all[place].is_category);
    terms.extend(numeric.map(|place| vec![(place, 0)]));
    for target in targets {
        terms.extend(Expansion::for_prediction(roles, target, Shape::Value));
    }
    let in_products = terms.iter().filter(|term| term.len() > 1).flatten().map(|factor| factor.0);
    for place in std::collections::BTreeSet::from_iter(in_products) {
        let variable = roles.all[place];
        let curves = [Shape::Square, Shape::Absolute, Shape::Legendre(1), Shape::Legendre(3)];
        let curves = curves.into_iter().filter_map(|shape| variable.place(shape));
        let room = (problem.n / ROWS_PER_VARIABLE).saturating_sub(terms.len());
        terms.extend(curves.take(room).map(|factor| vec![(place, factor)]));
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

fn design(roles: &Roles, terms: Vec<Term>, rows: usize) -> Vec<Vec<f32>> {
    Expansion { terms, penalty: 0.0 }.design(&roles.all, rows)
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
