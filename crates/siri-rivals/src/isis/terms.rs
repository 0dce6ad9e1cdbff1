//! Screening every product of up to three columns, without storing any.

use std::ops::Range;

use siri_core::Error;
use siri_math::order::top;
use siri_math::simd::vectorized;
use siri_math::vector::{add_scaled, dot};

use super::RankBy;
use crate::design::Design;
use crate::lanes::Lanes;
use crate::linear::scad::{EXACT_FIT, EXPLAINED};
use crate::work::Work;

const WIDTH: usize = 16;
type Row = [f64; WIDTH];
/// One pass over a panel takes products with up to this many vectors.
const GROUP: usize = 6;
/// About how many terms make one job.
const JOB: usize = 4096;

/// The columns that are multiplied together, never falling.
pub(super) type Term = Vec<usize>;

/// How many terms `p` columns have up to a degree.
pub(super) fn count(p: usize, degree: usize) -> f64 {
    (1..=degree).fold(1.0, |count, k| count * (p + k) as f64 / k as f64) - 1.0
}

/// A term that passed a screening.
#[derive(Clone)]
pub(super) struct Scored {
    pub term: Term,
    /// The squared partial correlation, or the squared standardised slope.
    pub score: f64,
}

/// The terms of a design, each a *stem* of lower degree times one more column.
pub(super) struct Terms<'a> {
    design: &'a Design,
    panels: Vec<Vec<Lanes<WIDTH>>>,
    /// In order of their last column, the empty stem first.
    stems: Vec<Term>,
}

impl<'a> Terms<'a> {
    pub fn new(design: &'a Design, degree: usize) -> Self {
        let mut stems = vec![Term::new()];
        for last in (0..design.p()).filter(|_| degree > 1) {
            stems.push(vec![last]);
            if degree > 2 {
                stems.extend((0..=last).map(|first| vec![first, last]));
            }
        }
        let panel = |first| design.panel(first);
        Self { design, panels: (0..design.p()).step_by(WIDTH).map(panel).collect(), stems }
    }

    /// A term's values in some rows.
    #[inline(always)]
    pub fn values(&self, term: &[usize], rows: Range<usize>) -> Vec<f64> {
        let Some((&first, rest)) = term.split_first() else { return vec![1.0; rows.len()] };
        let mut values = self.design.column(first)[rows.clone()].to_vec();
        for &j in rest {
            let column = &self.design.column(j)[rows.clone()];
            values.iter_mut().zip(column).for_each(|(value, factor)| *value *= factor);
        }
        values
    }

    /// The `count` terms that add most to the least-squares fit of `y` on `kept`, within `rows`.
    /// There are none if that fit is exact.
    pub fn screen(
        &self,
        (y, rows): (&[f64], Range<usize>),
        kept: &[Term],
        (rank_by, count): (RankBy, usize),
        work: Work,
    ) -> Result<Vec<Scored>, Error> {
        let mut basis = Vec::new();
        for term in std::iter::once(&Term::new()).chain(kept) {
            work.watch.checkpoint()?;
            basis.extend(orthonormal(self.values(term, rows.clone()), &basis, EXPLAINED));
        }
        let Some(residual) = orthonormal(y[rows.clone()].to_vec(), &basis, EXACT_FIT) else {
            return Ok(Vec::new());
        };
        basis.insert(0, residual);
        let panels = (JOB / WIDTH / self.stems.len()).max(1);
        let job = |index: usize| {
            let panels = index * panels..self.panels.len().min((index + 1) * panels);
            vectorized(
                #[inline(always)]
                || self.best_of(panels, &rows, &basis, rank_by, count, work),
            )
        };
        let found = work.stage("screening", self.panels.len().div_ceil(panels), job)?.concat();
        let scores: Vec<f64> = found.iter().map(|scored| scored.score).collect();
        Ok(top(&scores, count).into_iter().map(|place| found[place].clone()).collect())
    }

    /// The best terms whose last column is in these panels. `vectors` are orthonormal: the
    /// residual, the constant, and then the rest of the kept terms' span.
    #[inline(always)]
    fn best_of(
        &self,
        panels: Range<usize>,
        rows: &Range<usize>,
        vectors: &[Vec<f64>],
        rank_by: RankBy,
        count: usize,
        work: Work,
    ) -> Vec<Scored> {
        let last = |stem: &Term| stem.last().copied().unwrap_or(0);
        let stems =
            &self.stems[..self.stems.partition_point(|stem| last(stem) < panels.end * WIDTH)];
        let mut scores = Vec::with_capacity(stems.len() * panels.len() * WIDTH);
        let mut products = vec![[0.0; WIDTH]; vectors.len()];
        for stem in stems {
            if work.watch.is_cancelled() {
                return Vec::new();
            }
            let weights = self.values(stem, rows.clone());
            for index in panels.clone() {
                let panel = &self.panels[index][rows.clone()];
                let squares = project(panel, &weights, vectors, &mut products);
                let mut lanes = score(squares, &products, rank_by);
                // These terms belong to another stem.
                lanes[..last(stem).saturating_sub(index * WIDTH).min(WIDTH)]
                    .fill(f64::NEG_INFINITY);
                scores.extend(lanes);
            }
        }
        let width = panels.len() * WIDTH;
        let scored = |place: usize| Scored {
            term: [&stems[place / width][..], &[panels.start * WIDTH + place % width]].concat(),
            score: scores[place],
        };
        top(&scores, count).into_iter().map(scored).collect()
    }
}

/// The unit vector along what `basis` leaves of `v`, unless that is at most a `least` share of it.
fn orthonormal(mut v: Vec<f64>, basis: &[Vec<f64>], least: f64) -> Option<Vec<f64>> {
    let before = dot(&v, &v);
    // The second pass removes the rounding error of the first.
    for unit in basis.iter().chain(basis) {
        let along = dot(unit, &v);
        add_scaled(&mut v, -along, unit);
    }
    let after = dot(&v, &v);
    let factor = after.sqrt().recip();
    (after > least * before).then(|| v.iter().map(|value| value * factor).collect())
}

#[inline(always)]
fn score(squares: Row, products: &[Row], rank_by: RankBy) -> Row {
    let mut left = squares;
    for along in &products[1..] {
        for lane in 0..WIDTH {
            left[lane] -= along[lane] * along[lane];
        }
    }
    let mut scores = [0.0; WIDTH];
    for lane in 0..WIDTH {
        let mut score = products[0][lane] * products[0][lane] / left[lane];
        if rank_by == RankBy::Coefficient {
            score *= (squares[lane] - products[1][lane] * products[1][lane]) / left[lane];
        }
        let usable = left[lane] > EXPLAINED * squares[lane].max(EXPLAINED);
        scores[lane] = if usable { score } else { f64::NEG_INFINITY };
    }
    scores
}

/// For each column of a panel times `weights`: stores its inner product with each vector, and
/// returns its sum of squares.
#[inline(always)]
fn project(
    panel: &[Lanes<WIDTH>],
    weights: &[f64],
    vectors: &[Vec<f64>],
    products: &mut [Row],
) -> Row {
    let mut squares = [0.0; WIDTH];
    for (vectors, products) in vectors.chunks(GROUP).zip(products.chunks_mut(GROUP)) {
        squares = match vectors.len() {
            1 => project_group::<1>(panel, weights, vectors, products),
            2 => project_group::<2>(panel, weights, vectors, products),
            3 => project_group::<3>(panel, weights, vectors, products),
            4 => project_group::<4>(panel, weights, vectors, products),
            5 => project_group::<5>(panel, weights, vectors, products),
            _ => project_group::<GROUP>(panel, weights, vectors, products),
        };
    }
    squares
}

/// The count is a constant so that the running sums stay in registers.
#[inline(always)]
fn project_group<const COUNT: usize>(
    panel: &[Lanes<WIDTH>],
    weights: &[f64],
    vectors: &[Vec<f64>],
    products: &mut [Row],
) -> Row {
    let n = panel.len();
    let weights = &weights[..n];
    let mut factors = [weights; COUNT];
    for k in 0..COUNT {
        factors[k] = &vectors[k][..n];
    }
    let (mut sums, mut squares) = ([[0.0; WIDTH]; COUNT], [0.0; WIDTH]);
    for row in 0..n {
        let mut term = *panel[row];
        for lane in 0..WIDTH {
            term[lane] *= weights[row];
            squares[lane] += term[lane] * term[lane];
        }
        for k in 0..COUNT {
            let factor = factors[k][row];
            for lane in 0..WIDTH {
                sums[k][lane] += factor * term[lane];
            }
        }
    }
    products.copy_from_slice(&sums);
    squares
}
