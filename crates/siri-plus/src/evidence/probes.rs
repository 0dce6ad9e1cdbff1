//! The probes of each family. r is the residual of the mean, s that of the spread, and f the fit.

use std::cell::OnceCell;

use crate::forward::{Channel, Shape, Variable, WorkingModel};
use crate::numeric::basis::Basis;
use crate::numeric::vector::{centre, map, product, standardize};
use crate::problem::{Problem, Target};
use crate::tuning::{MOST_PARTNERS, PAIR_PROBE_REACH, SLICED_PARTNERS};

/// Probes that are tested together.
pub type Block = Vec<Vec<f32>>;
/// Lists of blocks, such as one for each class, and each list's share of the family's weight.
pub type Blocks = Vec<(f64, Vec<Block>)>;

/// What probes are made from.
pub struct Sources<'a> {
    pub problem: &'a Problem<'a>,
    pub variables: &'a [&'a Variable],
    pub model: WorkingModel,
    pub given: &'a Basis,
    pub curves: &'a Basis,
    pub inverse_slopes: OnceCell<Block>,
}

impl Sources<'_> {
    fn scores(&self) -> impl DoubleEndedIterator<Item = &Vec<f32>> {
        self.variables.iter().map(|variable| &variable.scores)
    }

    fn has_several_classes(&self) -> bool {
        self.model.spread.is_none() && self.model.means.len() + self.model.extras.len() > 1
    }

    fn for_each_mean(&self, blocks: impl Fn(&Channel) -> Vec<Block>) -> Blocks {
        let share = 1.0 / self.model.means.len() as f64;
        self.model.means.iter().map(|channel| (share, blocks(channel))).collect()
    }

    /// Blocks from the standardised r of a numeric response, and its spread.
    fn with_spread(&self, blocks: impl Fn(Vec<f32>, &Channel) -> Vec<Block>) -> Blocks {
        let Some(spread) = &self.model.spread else { return Vec::new() };
        let mut standard = self.model.means[0].residuals.clone();
        standardize(&mut standard);
        vec![(1.0, blocks(standard, spread))]
    }

    fn inverse_slopes(&self) -> Block {
        if self.variables.is_empty() || self.model.means.is_empty() {
            return Vec::new();
        }
        let latest: Vec<&[f32]> = self.scores().rev().take(MOST_PARTNERS).map(|z| &z[..]).collect();
        let slopes = || super::inverse::slopes(&latest, &self.problem.slices);
        self.inverse_slopes.get_or_init(slopes).clone()
    }

    /// Smooth contrasts between slices of a numeric response, less what the selected variables
    /// plainly predict of them, and the model of its mean.
    fn response_contrasts(&self) -> Option<(Block, &Channel)> {
        let Target::Numeric { scores, .. } = &self.problem.target else { return None };
        let mean = self.model.means.first().filter(|_| !self.variables.is_empty())?;
        let mut predictable = self.curves.clone();
        for curve in mean.fit.iter().flat_map(|fit| polynomials(fit, 3)) {
            self.given.remainder(curve).map(|curve| predictable.extend(curve));
        }
        let mut contrasts = polynomials(&scores.values, 3);
        contrasts.iter_mut().for_each(|contrast| predictable.project_out(contrast));
        Some((contrasts, mean))
    }
}

fn singly(probes: impl IntoIterator<Item = Vec<f32>>) -> Vec<Block> {
    probes.into_iter().map(|probe| vec![probe]).collect()
}

fn times(residuals: &[f32], others: impl IntoIterator<Item = impl AsRef<[f32]>>) -> Block {
    others.into_iter().map(|other| product(residuals, other.as_ref())).collect()
}

/// The residuals, and their products with the others.
fn with_products(residuals: &[f32], others: impl IntoIterator<Item = impl AsRef<[f32]>>) -> Block {
    [vec![residuals.to_vec()], times(residuals, others)].concat()
}

fn centred(shape: Shape, values: &[f32]) -> Vec<f32> {
    let mut values = shape.of(values);
    centre(&mut values);
    values
}

/// The first `count` Legendre polynomials of a standardised vector, centred.
fn polynomials(values: &[f32], count: u8) -> Block {
    (1..=count).map(|degree| centred(Shape::Legendre(degree), values)).collect()
}

/// With several classes, half of the weight goes to [`all_classes`].
pub fn mean(from: &Sources) -> Blocks {
    let share = if from.has_several_classes() { 0.5 } else { 1.0 };
    vec![(share, singly(from.model.means.iter().map(|channel| channel.residuals.clone())))]
}

pub fn unweighted(from: &Sources) -> Blocks {
    vec![(1.0, singly(from.model.extras.iter().cloned()))]
}

pub fn all_classes(from: &Sources) -> Blocks {
    if !from.has_several_classes() {
        return Vec::new();
    }
    let means = from.model.means.iter().map(|channel| &channel.residuals);
    vec![(1.0, vec![means.chain(&from.model.extras).cloned().collect()])]
}

pub fn spread(from: &Sources) -> Blocks {
    from.with_spread(|_, spread| singly([spread.residuals.clone()]))
}

pub fn mean_and_spread(from: &Sources) -> Blocks {
    from.with_spread(|r, spread| vec![vec![r, spread.residuals.clone()]])
}

/// Smooth contrasts between slices of r, as SIR and SIRI's own statistic use.
pub fn residual_slices(from: &Sources) -> Blocks {
    from.with_spread(|r, spread| {
        let [third, fourth] = [3, 4].map(|degree| Shape::Legendre(degree).of(&r));
        vec![vec![r, spread.residuals.clone(), third, fourth]]
    })
}

pub fn scores(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| singly(times(&mean.residuals, from.scores())))
}

pub fn slopes(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| singly(times(&mean.residuals, mean.slopes.iter().chain(&mean.fit))))
}

pub fn all_slopes(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| {
        let is_useful = (2..=MOST_PARTNERS).contains(&mean.slopes.len());
        Vec::from_iter(is_useful.then(|| times(&mean.residuals, &mean.slopes)))
    })
}

pub fn link(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| {
        mean.fit.iter().map(|fit| with_products(&mean.residuals, polynomials(fit, 3))).collect()
    })
}

pub fn magnitudes(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| {
        let magnitudes = from.scores().take(MOST_PARTNERS).map(|z| centred(Shape::Absolute, z));
        singly(times(&mean.residuals, magnitudes))
    })
}

pub fn sides(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| {
        let sides = from.scores().take(MOST_PARTNERS).flat_map(|z| {
            [1.0, -1.0].map(|side| map(z, move |z| (0.5 + side * z).clamp(0.0, 1.0)))
        });
        singly(times(&mean.residuals, sides))
    })
}

pub fn pairs(from: &Sources) -> Blocks {
    let scores = &Vec::from_iter(from.scores());
    let reach = if scores.len() <= MOST_PARTNERS { PAIR_PROBE_REACH } else { PAIR_PROBE_REACH / 2 };
    from.for_each_mean(|mean| {
        let pairs = (0..scores.len())
            .flat_map(|b| (b.saturating_sub(reach)..b).map(move |a| product(scores[a], scores[b])));
        singly(times(&mean.residuals, pairs))
    })
}

pub fn all_scores(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| {
        let block = || with_products(&mean.residuals, from.scores().rev().take(MOST_PARTNERS));
        Vec::from_iter((!from.variables.is_empty()).then(block))
    })
}

pub fn spread_scores(from: &Sources) -> Blocks {
    from.with_spread(|_, spread| singly(times(&spread.residuals, from.scores())))
}

pub fn spread_slopes(from: &Sources) -> Blocks {
    from.with_spread(|_, s| singly(times(&s.residuals, s.slopes.iter().chain(&s.fit))))
}

/// For a candidate whose regression on one selected variable differs between slices of r.
pub fn sliced_scores(from: &Sources) -> Blocks {
    from.with_spread(|r, _| {
        let contrasts = polynomials(&r, 4);
        let latest = from.scores().skip(from.variables.len().saturating_sub(SLICED_PARTNERS));
        latest.map(|z| times(&Shape::Legendre(1).of(z), &contrasts)).collect()
    })
}

pub fn inverse(from: &Sources) -> Blocks {
    vec![(1.0, singly(from.inverse_slopes()))]
}

pub fn all_inverse(from: &Sources) -> Blocks {
    vec![(1.0, vec![from.inverse_slopes()])]
}

pub fn response_slices(from: &Sources) -> Blocks {
    Vec::from_iter(from.response_contrasts().map(|(contrasts, _)| (1.0, vec![contrasts])))
}

pub fn response_slopes(from: &Sources) -> Blocks {
    let has_slopes = |mean: &Channel| (1..=MOST_PARTNERS).contains(&mean.slopes.len());
    let block = from.response_contrasts().filter(|(_, mean)| has_slopes(mean));
    let block = block.map(|(slices, mean)| [slices, times(&mean.residuals, &mean.slopes)].concat());
    Vec::from_iter(block.map(|block| (1.0, vec![block])))
}
