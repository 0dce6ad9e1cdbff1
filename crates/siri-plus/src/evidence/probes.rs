//! The probes of each family. r is the residual of the mean, s that of the spread, and f the fit.

use crate::cells::Cells;
use crate::forward::{Channel, Roles, Shape, WorkingModel};
use crate::numeric::basis::Basis;
use crate::numeric::vector::{centre, map, product, standardize};
use crate::problem::Problem;
use crate::target::Target;
use crate::tuning::{
    CROSSED_VARIABLES, MOST_CROSSED_LEVELS, MOST_PROBED_CELLS, MOST_PROBED_LEVELS,
    PAIR_PROBE_REACH, ROWS_PER_PROBED_CELL, SLICED_PARTNERS,
};

/// Probes that are tested together.
pub type Block = Vec<Vec<f32>>;
/// Lists of blocks, such as one for each class, and each list's share of the family's weight.
pub type Blocks = Vec<(f64, Vec<Block>)>;

/// What probes are made from.
pub struct Sources<'a> {
    pub problem: &'a Problem<'a>,
    pub roles: &'a Roles<'a>,
    pub model: WorkingModel,
    pub given: &'a Basis,
    pub curves: &'a Basis,
    pub values: &'a Basis,
}

impl Sources<'_> {
    fn scores(&self) -> impl Iterator<Item = &Vec<f32>> {
        self.roles.leaders().iter().map(|variable| &variable.scores)
    }

    /// The levels of the discrete leaders, those least like a plain trend first.
    fn discrete(&self) -> impl Iterator<Item = &Cells> {
        self.roles.ranked.iter().filter_map(|&place| self.roles.all[place].cells.as_ref())
    }

    /// For each table, r within each of its cells.
    fn within(&self, tables: &[Cells]) -> Blocks {
        self.for_each_mean(|mean| {
            tables.iter().map(|cells| times(&mean.residuals, cells.indicators())).collect()
        })
    }

    fn without_values(&self, mut probe: Vec<f32>) -> Vec<f32> {
        self.given.project_out(&mut probe);
        self.values.project_out(&mut probe);
        probe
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

/// With the candidate's values, this is the classical t test of a regression coefficient.
pub fn values(from: &Sources) -> Blocks {
    vec![(1.0, singly(from.model.raw.iter().map(|raw| from.without_values(raw.clone()))))]
}

pub fn value_products(from: &Sources) -> Blocks {
    let values = || from.roles.leaders().iter().map(|variable| variable.values());
    let products = from.model.raw.iter().flat_map(|raw| times(raw, values()));
    vec![(1.0, singly(products.map(|probe| from.without_values(probe))))]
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

/// Smooth contrasts between slices of r, as SIR and SIRI's own statistic use.
pub fn residual_slices(from: &Sources) -> Blocks {
    from.with_spread(|r, spread| {
        let [third, fourth] = [3, 4].map(|degree| Shape::Legendre(degree).of(&r));
        vec![vec![r, spread.residuals.clone(), third, fourth]]
    })
}

pub fn scores(from: &Sources) -> Blocks {
    let all = || from.roles.all.iter().map(|variable| &variable.scores);
    from.for_each_mean(|mean| singly(times(&mean.residuals, all())))
}

pub fn slopes(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| singly(times(&mean.residuals, mean.slopes.iter().chain(&mean.fit))))
}

pub fn link(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| {
        mean.fit.iter().map(|fit| with_products(&mean.residuals, polynomials(fit, 3))).collect()
    })
}

pub fn sides(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| {
        let sides = from.scores().flat_map(|z| {
            [1.0, -1.0].map(|side| map(z, move |z| (0.5 + side * z).clamp(0.0, 1.0)))
        });
        singly(times(&mean.residuals, sides))
    })
}

pub fn pairs(from: &Sources) -> Blocks {
    let scores = &Vec::from_iter(from.scores());
    from.for_each_mean(|mean| {
        let pairs = (0..scores.len()).flat_map(|b| {
            (b.saturating_sub(PAIR_PROBE_REACH)..b).map(move |a| product(scores[a], scores[b]))
        });
        singly(times(&mean.residuals, pairs))
    })
}

pub fn all_scores(from: &Sources) -> Blocks {
    from.for_each_mean(|mean| {
        let block = || with_products(&mean.residuals, from.scores());
        Vec::from_iter((!from.roles.leaders().is_empty()).then(block))
    })
}

/// For a candidate whose effect differs in any way between the levels of a discrete variable.
pub fn levels(from: &Sources) -> Blocks {
    let tables = from.discrete().filter(|cells| cells.count > 2);
    from.within(&Vec::from_iter(tables.map(|cells| cells.pooled(MOST_PROBED_LEVELS))))
}

/// The same for the cells of each pair of the first discrete variables, and of as many as fit.
pub fn cells(from: &Sources) -> Blocks {
    let all = Vec::from_iter(from.discrete().map(|cells| cells.pooled(MOST_CROSSED_LEVELS)));
    let first = &all[..all.len().min(CROSSED_VARIABLES)];
    let pairs = (0..first.len()).flat_map(|b| (0..b).map(move |a| first[a].by(&first[b])));
    let mut tables: Vec<Cells> = pairs.collect();
    let most = MOST_PROBED_CELLS.min(from.problem.n / ROWS_PER_PROBED_CELL);
    let sizes = all.iter().scan(1_usize, |size, cells| {
        *size = size.saturating_mul(cells.count);
        Some(*size)
    });
    let fitting = sizes.take_while(|&size| size <= most).count();
    if fitting > 2 {
        tables.push(all[1..fitting].iter().fold(all[0].clone(), |table, cells| table.by(cells)));
    }
    from.within(&tables)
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
        let latest = from.scores().skip(from.roles.leaders().len().saturating_sub(SLICED_PARTNERS));
        latest.map(|z| times(&Shape::Legendre(1).of(z), &contrasts)).collect()
    })
}

pub fn inverse(from: &Sources) -> Blocks {
    let scores = Vec::from_iter(from.scores().map(Vec::as_slice));
    let is_open = !scores.is_empty() && !from.model.means.is_empty();
    let slopes = is_open.then(|| super::inverse::slopes(&scores, &from.problem.slices));
    vec![(1.0, singly(slopes.unwrap_or_default()))]
}

/// SIR's test: smooth contrasts between slices of a numeric response, less what the selected
/// variables plainly predict of them.
pub fn response_slices(from: &Sources) -> Blocks {
    let Target::Numeric { scores, .. } = &from.problem.target else { return Vec::new() };
    let Some(mean) = from.model.means.first().filter(|_| !from.roles.all.is_empty()) else {
        return Vec::new();
    };
    let mut predictable = from.curves.clone();
    for curve in mean.fit.iter().flat_map(|fit| polynomials(fit, 3)) {
        from.given.remainder(curve).map(|curve| predictable.extend(curve));
    }
    let mut contrasts = polynomials(&scores.values, 3);
    contrasts.iter_mut().for_each(|contrast| predictable.project_out(contrast));
    vec![(1.0, vec![contrasts])]
}
