//! How each selected variable acts, and which act together.
//!
//! The forward model's terms are chosen to aim tests, where a spare term costs little. To be named,
//! a group of terms must pass a test of its own, given all the others.

mod additive;
mod wald;

use std::collections::{BTreeMap, BTreeSet};

use siri_core::Effect;
use siri_math::order::{Arrange, sorted};

use self::wald::Wald;
use crate::dependence::Whitening;
use crate::evidence::chi_square_evidence;
use crate::forward::{Expansion, MOST_DESCRIBED, Roles, Shape, Term, Variable};
use crate::numeric::ROUNDING;
use crate::numeric::regression::Likelihood;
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
    found.arrange_by(|a, b| b.1.total_cmp(&a.1));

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
    // Several classes may name one group.
    let mut named = BTreeSet::new();
    description.interactions.retain(|own| named.insert(own.clone()));
    let is_within = |a: &[usize], b: &[usize]| a.len() < b.len() && a.iter().all(|j| b.contains(j));
    description.interactions.retain(|own| !named.iter().any(|other| is_within(own, other)));
    for (place, variable) in roles.all.iter().enumerate().skip(roles.leaders().len()) {
        let effect = if variable.is_category { Effect::Levels } else { Effect::Trend };
        description.effects.entry(column(place)).or_insert(vec![effect]);
    }
    description
}

/// Each group of the leaders' terms, and its evidence beyond what naming it takes. Each modelled
/// class has groups of its own.
fn tested_groups(problem: &Problem, roles: &Roles) -> Vec<(Group, f64)> {
    let tester =
        Tester { problem, roles, dependence: problem.dependence.as_ref().map(Whitening::none) };
    let Target::Numeric { standard, scores } = &problem.target else {
        let parts = problem.target.likelihoods();
        let found = parts.iter().flat_map(|&(of, target)| tester.of_mean(&[target], Some(of)).0);
        return found.map(|(group, own)| (group, own - (parts.len() as f64).ln())).collect();
    };
    let (mut found, residuals) = tester.of_mean(&[standard, &scores.values], None);
    if mean_square(&residuals) >= ROUNDING {
        let magnitudes = problem.scorer.scores(&map(&residuals, f32::abs)).values;
        let terms = spread_terms(roles);
        let design = design(roles, &terms, problem.n);
        let fit = Wald::linear(&design, &[&magnitudes]);
        for group in groups(roles, &terms, Some(Effect::Spread)) {
            let surplus = tester.evidence(&fit[0], &group.terms) - tester.needed(&group);
            found.push((group, surplus));
        }
    }
    found
}

struct Tester<'a> {
    problem: &'a Problem<'a>,
    roles: &'a Roles<'a>,
    dependence: Option<Whitening>,
}

impl Tester<'_> {
    /// The groups for one likelihood, or for a number and its normal scores; and the residuals.
    ///
    /// A curve is judged on a number's own scale, and a trend on either. An interaction must show
    /// beside free curves on both, and beside a free link too, since a sum on one scale is none on another.
    fn of_mean(
        &self,
        targets: &[&[f32]],
        likelihood: Option<&dyn Likelihood>,
    ) -> (Vec<(Group, f64)>, Vec<f32>) {
        let terms = mean_terms(self.roles, targets);
        let plain = design(self.roles, &terms, self.problem.n);
        let (products, singles): (Vec<_>, Vec<_>) = groups(self.roles, &terms, None)
            .into_iter()
            .partition(|own| own.effect == Effect::Interaction);
        let mut fits = Wald::all(&plain, targets, likelihood);
        let best = |fits: &[Wald], terms: &[usize]| {
            fits.iter().map(|fit| self.evidence(fit, terms)).fold(0.0, f64::max)
        };
        let surplus = |group: &Group| {
            best(if group.effect == Effect::Curve { &fits[..1] } else { &fits }, &group.terms)
                - self.needed(group)
        };
        let mut surpluses = Vec::from_iter(singles.iter().map(surplus));
        // A curve that is not named must not hide the trend, which it may resemble.
        for (k, trend) in singles.iter().enumerate().filter(|own| own.1.effect == Effect::Trend) {
            let is_curve =
                |own: &Group| own.effect == Effect::Curve && own.variables == trend.variables;
            if let Some(curve) =
                singles.iter().position(is_curve).filter(|&own| surpluses[own] <= 0.0)
            {
                let both = best(&fits, &[&trend.terms[..], &singles[curve].terms].concat());
                surpluses[k] = surpluses[k].max(both - self.needed(&singles[curve]));
            }
        }
        let residuals = fits.swap_remove(0).residuals;
        let mut found = Vec::from_iter(singles.into_iter().zip(surpluses));
        if !products.is_empty() {
            let mut products = Vec::from_iter(products.into_iter().map(|group| (group, f64::MAX)));
            let mut judge = |fit: Wald| {
                for (group, least) in &mut products {
                    *least = least.min(self.evidence(&fit, &group.terms) - self.needed(group));
                }
            };
            let curved = additive::with_curves(self.roles, &terms, plain);
            Wald::all(&curved, targets, likelihood).into_iter().for_each(&mut judge);
            if let [_, scores] = targets
                && let Some(linked) = additive::with_link(&terms, curved, scores)
            {
                Wald::linear(&linked, &[scores]).into_iter().for_each(judge);
            }
            found.extend(products);
        }
        (found, residuals)
    }

    fn evidence(&self, fit: &Wald, terms: &[usize]) -> f64 {
        chi_square_evidence(fit.chi_square(terms, self.dependence.as_ref()), terms.len())
    }

    fn needed(&self, group: &Group) -> f64 {
        let d = self.roles.all.len();
        let choices: f64 =
            (0..group.variables.len()).map(|k| (d - k) as f64 / (k + 1) as f64).product();
        let is_plain = matches!(group.effect, Effect::Trend | Effect::Levels);
        -f64::ln(if is_plain { TREND_LEVEL } else { EFFECT_LEVEL / choices })
    }
}

/// The terms chosen for each target, and each trend.
fn mean_terms(roles: &Roles, targets: &[&[f32]]) -> Vec<Term> {
    let numeric = (0..roles.leaders().len()).filter(|&place| !roles.all[place].is_category);
    let mut terms = Vec::from_iter(numeric.map(|place| vec![(place, 0)]));
    terms.extend(
        targets.iter().flat_map(|target| roles.final_terms(target, Shape::Value, usize::MAX)),
    );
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
