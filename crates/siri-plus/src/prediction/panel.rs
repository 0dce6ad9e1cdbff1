//! The goal `predict`: three kinds of model, tuned and blended by cross-validation. Every fold
//! repeats the whole procedure, the search included.

use siri_core::model::Model;
use siri_core::{AsColumns, Cell, Columns, Context, Data, Error, Folds, Response, Tuning};
use siri_math::order::{Arrange, set_of};

use super::bumps::{BUMP_RIDGES, Bumps};
use super::coding::{Coding, Link, Values};
use super::hazard::on_targets_scale;
use super::net::Net;
use crate::forward::MOST_DESCRIBED;
use crate::numeric::ROUNDING;
use crate::numeric::vector::{add_scaled, difference, product, standardize};
use crate::problem::Problem;
use crate::search::Search;
use crate::target::{Target, numbers};

/// Each fold repeats the search, so there are few.
pub const PANEL_FOLDS: usize = 5;
/// Enough steps to reach a thousandth of the first penalty.
const NET_STEPS: usize = 31;
/// From nearly linear to local.
const BUMP_NARROWNESS: [f64; 3] = [0.25, 1.0, 3.0];
/// A blend's weights are multiples of one over this.
const BLEND_STEPS: usize = 4;
/// A smaller panel wins if it is within this many standard errors of the best.
const CLOSE_BLEND: f32 = 0.5;

/// The model that predicts best, and the columns that it reads.
pub struct Panel {
    pub columns: Vec<usize>,
    pub model: Model,
    pub tuning: Tuning,
}

/// The held-out values of the forward model, then of each step of the net, then of each width and
/// ridge of the bumps.
struct HeldOut {
    targets: Values,
    kinds: [Vec<Values>; 3],
}

/// The best setting of one kind of model.
struct Tuned {
    setting: usize,
    link: Link,
    predicted: Values,
}

pub fn best_panel(
    data: &Data,
    context: &Context,
    problem: &Problem,
    search: &mut Search,
) -> Result<Panel, Error> {
    let coding = Coding::new(problem, data.y());
    let inputs = bump_inputs(problem, search);
    let held_out = cross_validate(data, context, (problem, search), &coding)?;
    let [terms, net, bumps] = &held_out.kinds;
    let [net, bumps] = [net, bumps].map(|settings| tune(&coding, settings, &held_out.targets));

    let targets = coding.targets(&problem.y);
    let mut fitted_net = Net::new(problem, &targets);
    (0..net.setting).for_each(|_| fitted_net.step());
    let columns = [search.selected().to_vec(), fitted_net.columns(), inputs.clone()];
    let panel = |weights: &[f64; 3]| {
        let mut taken = set_of(problem.covariates.iter().copied());
        let used = columns.iter().zip(weights).filter(|part| *part.1 > 0.0).flat_map(|part| part.0);
        Vec::from_iter(used.copied().filter(|&column| taken.insert(column)))
    };
    let predicted = [&terms[0], &net.predicted, &bumps.predicted];
    let mut blends = blends();
    blends.retain(|weights| panel(weights).len() <= problem.options.max_size);
    blends.retain(|weights| weights[2] == 0.0 || !inputs.is_empty());
    let losses =
        Vec::from_iter(blends.iter().map(|w| losses(&blend(w, predicted), &held_out.targets)));
    let sizes = Vec::from_iter(blends.iter().map(|weights| panel(weights).len()));
    let winner = smallest_near_best(&losses, &sizes);

    let model = |kind: usize| match kind {
        0 => on_targets_scale(problem, super::model(problem, data.y(), search.selected())),
        1 => fitted_net.model(&coding, net.link),
        _ => {
            let (width, ridge) =
                (bumps.setting / BUMP_RIDGES.len(), bumps.setting % BUMP_RIDGES.len());
            Bumps::new(problem, &inputs, &targets, BUMP_NARROWNESS[width])
                .model(ridge, &coding, bumps.link)
        }
    };
    let weights = blends[winner];
    let mut parts =
        Vec::from_iter((0..3).filter(|&k| weights[k] > 0.0).map(|k| (weights[k], model(k))));
    let model = if parts.len() == 1 { parts.remove(0).1 } else { Model::Blend { parts } };
    let cell = |k: usize| Cell::new(blends[k].to_vec(), sizes[k], Some(mean(&losses[k])));
    let tuning = Tuning::new(
        "cross-validated squared error",
        vec!["forward_model", "elastic_net", "kernel"],
        (0..blends.len()).map(cell).collect(),
        Some(winner),
    );
    Ok(Panel { columns: panel(&weights), model, tuning })
}

/// The covariates and the most relevant columns, except categories. A hazard has no kernel.
fn bump_inputs(problem: &Problem, search: &mut Search) -> Vec<usize> {
    if let Target::Times(_) = problem.target {
        return Vec::new();
    }
    let mut columns = [problem.covariates, search.selected()].concat();
    columns.extend(search.redundant().into_iter().map(|rated| rated.0));
    columns.retain(|&column| !problem.is_category(column) && !problem.is_constant(column));
    columns.truncate(MOST_DESCRIBED);
    columns
}

fn cross_validate(
    data: &Data,
    context: &Context,
    (whole, search): (&Problem, &Search),
    coding: &Coding,
) -> Result<HeldOut, Error> {
    let folds = Folds::of(data, PANEL_FOLDS, context.seed)?;
    data.progress().begin("cross-validating", folds.count());
    let (numbers, mut all) = (numbers(data), None::<HeldOut>);
    for fold in 0..folds.count() {
        let (training, held_out) = folds.split(fold);
        // A fold that holds the only row of a value leaves nothing to learn.
        let training = match data.subset_rows(&training) {
            Err(Error::ConstantResponse) => continue,
            other => other?,
        };
        let training = training.data().watched_by(data.progress().quiet());
        let problem = Problem::new(&training, whole.options, context.parallel);
        let x = data.columns().pick(&held_out);
        let kinds =
            predictions(&problem, search.repeat(&problem)?, training.y(), coding, x.as_columns())?;
        let own = HeldOut {
            targets: coding.targets(&Vec::from_iter(held_out.iter().map(|&row| numbers[row]))),
            kinds,
        };
        all = Some(match all {
            None => own,
            Some(all) => all.followed_by(own),
        });
        data.progress().advance(1);
    }
    all.ok_or(Error::ConstantResponse)
}

/// Fits every setting of every kind of model, and predicts the rows of `x`.
fn predictions(
    problem: &Problem,
    mut search: Search,
    response: &Response,
    coding: &Coding,
    x: Columns,
) -> Result<[Vec<Values>; 3], Error> {
    let model = on_targets_scale(problem, super::model(problem, response, search.selected()));
    let terms = vec![coding.predicted(&model.predict_columns(x)?, model.groups())];

    let targets = coding.targets(&problem.y);
    let mut net = Net::new(problem, &targets);
    let mut steps = vec![net.fits(x)];
    for _ in 0..NET_STEPS {
        problem.watch.checkpoint()?;
        net.step();
        steps.push(net.fits(x));
    }
    let inputs = bump_inputs(problem, &mut search);
    let bumps = problem.map(BUMP_NARROWNESS.len(), |width| {
        Bumps::new(problem, &inputs, &targets, BUMP_NARROWNESS[width]).fits(x)
    });
    problem.watch.checkpoint().map(|()| [terms, steps, bumps.concat()])
}

impl HeldOut {
    fn followed_by(mut self, other: Self) -> Self {
        let own = self.kinds.iter_mut().flatten().chain([&mut self.targets]).flatten();
        let more = other.kinds.into_iter().flatten().chain([other.targets]).flatten();
        own.zip(more).for_each(|(own, more)| own.extend(more));
        self
    }
}

/// The first of the settings and links with the least error.
fn tune(coding: &Coding, settings: &[Values], targets: &Values) -> Tuned {
    let mut best: Option<(f64, Tuned)> = None;
    for (setting, fits) in settings.iter().enumerate() {
        for link in Link::all(coding) {
            let predicted = coding.linked(link, fits);
            let error = mean(&losses(&predicted, targets));
            if best.as_ref().is_none_or(|best| error < best.0) {
                best = Some((error, Tuned { setting, link, predicted }));
            }
        }
    }
    best.expect("there is a setting and a link").1
}

/// The weights of the three kinds, the forward model alone first.
fn blends() -> Vec<[f64; 3]> {
    let counts = (0..=BLEND_STEPS)
        .flat_map(|c| (0..=BLEND_STEPS - c).map(move |b| [BLEND_STEPS - b - c, b, c]));
    counts.map(|counts| counts.map(|count| count as f64 / BLEND_STEPS as f64)).collect()
}

fn blend(weights: &[f64; 3], kinds: [&Values; 3]) -> Values {
    let mut blend = vec![vec![0.0; kinds[0][0].len()]; kinds[0].len()];
    for (&weight, values) in weights.iter().zip(kinds).filter(|part| *part.0 > 0.0) {
        blend.iter_mut().zip(values).for_each(|(sum, own)| add_scaled(sum, weight as f32, own));
    }
    blend
}

/// Each row's squared error. A row so far out that single precision fails counts as a large one.
fn losses(predicted: &Values, targets: &Values) -> Vec<f32> {
    let mut losses = vec![0.0; targets[0].len()];
    for errors in predicted.iter().zip(targets).map(|(a, b)| difference(a, b)) {
        add_scaled(&mut losses, 1.0, &product(&errors, &errors));
    }
    losses.into_iter().map(|loss| loss.min(ROUNDING.recip())).collect()
}

fn mean(values: &[f32]) -> f64 {
    values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64
}

/// Of the blends that are close to the best, row by row, the best of those with the fewest columns.
fn smallest_near_best(losses: &[Vec<f32>], sizes: &[usize]) -> usize {
    let mut order = Vec::from_iter(0..losses.len());
    order.arrange_by(|&a, &b| mean(&losses[a]).total_cmp(&mean(&losses[b])));
    let is_close = |&&k: &&usize| {
        let mut gaps = difference(&losses[k], &losses[order[0]]);
        let (gap, deviation) = standardize(&mut gaps);
        gap <= CLOSE_BLEND * deviation / (gaps.len() as f32).sqrt()
    };
    order.iter().filter(is_close).min_by_key(|&&k| sizes[k]).map_or(0, |&k| k)
}
