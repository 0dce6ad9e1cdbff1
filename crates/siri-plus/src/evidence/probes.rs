//! The probes of each family. r is the residual of the mean, s that of the spread, and f the fit.

use crate::cells::Cells;
use crate::forward::{Channel, FOREMOST, Roles, Shape, WorkingModel};
use crate::numeric::vector::{centre, product, standardize};
use crate::problem::Problem;
use crate::target::SLICE_ROWS;

/// A joint test has at most this many cells, or its degrees of freedom would swamp any effect.
const MOST_PROBED_CELLS: usize = 32;
/// Where variables are crossed, the rarer levels beyond this many share a cell.
const MOST_CROSSED_LEVELS: usize = 4;

pub type Block = Vec<Vec<f32>>;

/// Probes to be tested one by one, and blocks of them to be tested together.
#[derive(Default)]
pub struct Probes {
    pub singly: Block,
    pub jointly: Vec<Block>,
}

/// What probes are made from.
pub struct Sources<'a> {
    pub problem: &'a Problem<'a>,
    pub roles: &'a Roles<'a>,
    pub model: WorkingModel,
}

impl Sources<'_> {
    fn scores(&self) -> impl Iterator<Item = &Vec<f32>> {
        self.roles.leaders().iter().map(|variable| &variable.scores)
    }

    /// The probes that each channel of the mean gives: one channel, or one for each modelled class.
    fn for_each_mean(&self, probes: impl Fn(&Channel) -> Probes) -> Probes {
        let mut all = Probes::default();
        for own in self.model.means.iter().map(probes) {
            all.singly.extend(own.singly);
            all.jointly.extend(own.jointly);
        }
        all
    }
}

fn singly(probes: impl IntoIterator<Item = Vec<f32>>) -> Probes {
    Probes { singly: probes.into_iter().collect(), jointly: Vec::new() }
}

fn jointly(blocks: impl IntoIterator<Item = Block>) -> Probes {
    Probes { singly: Vec::new(), jointly: blocks.into_iter().collect() }
}

fn times(residuals: &[f32], others: impl IntoIterator<Item = impl AsRef<[f32]>>) -> Block {
    others.into_iter().map(|other| product(residuals, other.as_ref())).collect()
}

/// One block of the residuals and these products, if there are any.
fn with_residuals(mean: &Channel, mut products: Block) -> Vec<Block> {
    products.insert(0, mean.residuals.clone());
    Vec::from_iter((products.len() > 1).then_some(products))
}

/// The first `count` Legendre polynomials of a standardised vector, centred.
fn polynomials(values: &[f32], count: u8) -> impl Iterator<Item = Vec<f32>> {
    (1..=count).map(|degree| {
        let mut polynomial = Shape::Legendre(degree).of(values);
        centre(&mut polynomial);
        polynomial
    })
}

pub fn mean(from: &Sources) -> Probes {
    let modelled = from.model.means.iter().map(|channel| &channel.residuals);
    let singly = Vec::from_iter(modelled.chain(&from.model.small_classes).cloned());
    Probes { jointly: Vec::from_iter((singly.len() > 1).then(|| singly.clone())), singly }
}

pub fn unweighted(from: &Sources) -> Probes {
    singly(from.model.unweighted.clone())
}

/// With the candidate's values, this is the classical t test of a regression coefficient.
pub fn values(from: &Sources) -> Probes {
    singly(from.model.raw.clone())
}

pub fn value_products(from: &Sources) -> Probes {
    let values = || from.roles.leaders().iter().map(|variable| variable.values());
    singly(from.model.raw.iter().flat_map(|raw| times(raw, values())))
}

pub fn spread(from: &Sources) -> Probes {
    singly(from.model.spread.iter().map(|spread| spread.residuals.clone()))
}

pub fn scores(from: &Sources) -> Probes {
    from.for_each_mean(|mean| Probes {
        singly: times(&mean.residuals, from.roles.all.iter().map(|variable| &variable.scores)),
        jointly: with_residuals(mean, times(&mean.residuals, from.scores())),
    })
}

/// The joint test is for a candidate that joins the others inside an unknown link.
pub fn slopes(from: &Sources) -> Probes {
    from.for_each_mean(|mean| {
        let links = mean.fit.iter().flat_map(|fit| polynomials(fit, 3));
        Probes {
            singly: times(&mean.residuals, mean.slopes.iter().chain(&mean.fit)),
            jointly: with_residuals(mean, times(&mean.residuals, links)),
        }
    })
}

pub fn pairs(from: &Sources) -> Probes {
    let core = from.roles.core();
    let pair = |b: usize| (0..b).map(move |a| product(&core[a].scores, &core[b].scores));
    from.for_each_mean(|mean| singly(times(&mean.residuals, (0..core.len()).flat_map(pair))))
}

/// For a candidate whose effect differs in any way between the cells of a table: of one discrete
/// leader, of a pair of the foremost ones, or of as many as the rows allow.
pub fn cells(from: &Sources) -> Probes {
    let discrete = || from.roles.leaders().iter().filter_map(|variable| variable.cells.as_ref());
    let several = discrete().filter(|cells| cells.count > 2);
    let mut tables = Vec::from_iter(several.map(|cells| cells.pooled(MOST_PROBED_CELLS / 2)));
    let pooled = Vec::from_iter(discrete().map(|cells| cells.pooled(MOST_CROSSED_LEVELS)));
    for b in 0..pooled.len().min(FOREMOST) {
        tables.extend(pooled[..b].iter().map(|earlier| earlier.by(&pooled[b])));
    }
    let sizes = pooled.iter().scan(1_usize, |size, cells| {
        *size = size.saturating_mul(cells.count);
        Some(*size)
    });
    let most = MOST_PROBED_CELLS.min(from.problem.n / SLICE_ROWS);
    if let [first, rest @ ..] = &pooled[..sizes.take_while(|&size| size <= most).count()]
        && rest.len() > 1
    {
        tables.push(rest.iter().fold(first.clone(), |table: Cells, cells| table.by(cells)));
    }
    from.for_each_mean(|r| jointly(tables.iter().map(|own| times(&r.residuals, own.indicators()))))
}

pub fn spread_slopes(from: &Sources) -> Probes {
    singly(
        from.model.spread.iter().flat_map(|s| times(&s.residuals, s.slopes.iter().chain(&s.fit))),
    )
}

/// For a candidate whose regression on one selected variable differs between slices of r.
pub fn sliced_scores(from: &Sources) -> Probes {
    let Some(mean) = from.model.spread.as_ref().and(from.model.means.first()) else {
        return Probes::default();
    };
    let mut standard = mean.residuals.clone();
    standardize(&mut standard);
    let contrasts = Vec::from_iter(polynomials(&standard, 4));
    jointly(from.scores().take(FOREMOST).map(|z| times(&Shape::Legendre(1).of(z), &contrasts)))
}

pub fn inverse(from: &Sources) -> Probes {
    let scores = Vec::from_iter(from.scores().map(Vec::as_slice));
    if scores.is_empty() || from.model.means.is_empty() || from.problem.slices.is_empty() {
        return Probes::default();
    }
    singly(super::inverse::slopes(&scores, &from.problem.slices))
}
