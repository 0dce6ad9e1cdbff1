//! The distance correlation of every column with the response, without an n × n matrix.
//!
//! With the rows in order of the response, Σ_{l<i} |xᵢ − x_l|·|yᵢ − y_l| = Σᵢ yᵢ·(Eᵢ − Lᵢ), where
//! Eᵢ and Lᵢ sum the distances from xᵢ to the earlier and to the later rows. Those two sums give
//! everything else too, and ties need no special care: they add zeros.

use std::ops::Range;

use ndarray::s;
use siri_core::{Data, Error, Response};
use siri_math::order::ascending;
use siri_math::simd::vectorized;
use siri_math::vector::{self, dot, sum};

use crate::design::Design;
use crate::lanes::Lanes;
use crate::work::Work;

const LANES: usize = 8;
type Row = Lanes<LANES>;
const ZEROS: Row = Lanes([0.0; LANES]);
/// Columns are copied and scored this many at a time, if they are short.
const BLOCK: usize = 8 * LANES;
/// Rows compared at once with each earlier row.
const GROUP: usize = 4;
/// From this many rows, sorting beats visiting every pair.
const SORT_FROM: usize = 700;

/// The distance correlation of each column, or −∞ for a constant one. Any two classes are at
/// distance 1.
pub(crate) fn distance_correlations(data: &Data, work: Work) -> Result<Vec<f64>, Error> {
    let rows = ascending(&data.y().to_numbers());
    let response = Distances::new(&data.y().subset(&rows));
    let width = if rows.len() < SORT_FROM { BLOCK } else { LANES };
    let block = |index: usize| {
        let columns = index * width..data.p().min((index + 1) * width);
        let design = Design::of_rows(data.x().slice(s![.., columns]), &rows);
        vectorized(
            #[inline(always)]
            || response.correlations(&design),
        )
    };
    Ok(work.stage("screening", data.p().div_ceil(width), block)?.concat())
}

/// The distances among the sorted responses.
struct Distances {
    kind: Kind,
    /// Each row's summed distance to all rows.
    totals: Vec<f64>,
    variance: f64,
}

enum Kind {
    /// Standardised values.
    Numeric(Vec<f64>),
    /// The rows of each class.
    Classes(Vec<Range<usize>>),
}

impl Distances {
    fn new(sorted: &Response) -> Self {
        let n = sorted.rows();
        let mut values = sorted.to_numbers();
        if let Response::Numeric(_) = sorted {
            vector::standardize(&mut values);
            let totals = by_sorting(&values).totals;
            let variance = covariance(2.0 * (n * n) as f64, &totals, &totals);
            return Self { kind: Kind::Numeric(values), totals, variance };
        }
        let (mut classes, mut totals) = (Vec::new(), Vec::new());
        for class in values.chunk_by(|a, b| a == b) {
            classes.push(totals.len()..totals.len() + class.len());
            totals.extend(class.iter().map(|_| (n - class.len()) as f64));
        }
        let variance = covariance(sum(&totals), &totals, &totals);
        Self { kind: Kind::Classes(classes), totals, variance }
    }

    #[inline(always)]
    fn correlations(&self, design: &Design) -> Vec<f64> {
        let n = design.n();
        let mut correlations = Vec::with_capacity(design.p());
        for first in (0..design.p()).step_by(LANES) {
            let mut within = [0.0; LANES];
            if let Kind::Classes(classes) = &self.kind {
                for rows in classes {
                    let sums = row_sums(design, first, rows.clone());
                    within.iter_mut().zip(sums).for_each(|(all, sums)| *all += sum(&sums.totals));
                }
            }
            for (Sums { earlier, totals }, within) in
                row_sums(design, first, 0..n).iter().zip(within)
            {
                let products = match &self.kind {
                    Kind::Numeric(y) => 2.0 * (2.0 * dot(y, earlier) - dot(y, totals)),
                    Kind::Classes(_) => sum(totals) - within,
                };
                let shared = covariance(products, totals, &self.totals);
                // The squared distances within a standardised column sum to 2n².
                let variance = covariance(2.0 * (n * n) as f64, totals, totals);
                correlations.push((shared / (variance * self.variance).sqrt()).max(0.0).sqrt());
            }
        }
        design.without_constants(correlations)
    }
}

/// The squared distance covariance, from the sum of the products of two distance matrices and
/// the row sums of each.
#[inline(always)]
fn covariance(products: f64, a: &[f64], b: &[f64]) -> f64 {
    let n = a.len() as f64;
    (products - 2.0 * dot(a, b) / n + sum(a) * sum(b) / (n * n)) / (n * n)
}

/// Each row's summed distance to the rows before it, and to all rows.
struct Sums {
    earlier: Vec<f64>,
    totals: Vec<f64>,
}

/// The sums among `rows` for up to `LANES` columns from `first`.
fn row_sums(design: &Design, first: usize, rows: Range<usize>) -> Vec<Sums> {
    let columns = first..design.p().min(first + LANES);
    if rows.len() >= SORT_FROM {
        return columns.map(|j| by_sorting(&design.column(j)[rows.clone()])).collect();
    }
    let panel = design.panel(first);
    let (earlier, later) = vectorized(
        #[inline(always)]
        || by_pairs(&panel[rows]),
    );
    let of_lane = |lane: usize| Sums {
        earlier: earlier.iter().map(|row| row[lane]).collect(),
        totals: earlier.iter().zip(&later).map(|(a, b)| a[lane] + b[lane]).collect(),
    };
    (0..columns.len()).map(of_lane).collect()
}

/// The sums to earlier and to later rows, from all pairs: O(n²), but eight columns at a time.
#[inline(always)]
fn by_pairs(x: &[Row]) -> (Vec<Row>, Vec<Row>) {
    let (mut earlier, mut later) = (vec![ZEROS; x.len()], vec![ZEROS; x.len()]);
    for start in (0..x.len()).step_by(GROUP) {
        let mut done = 0;
        if let Some(group) = x[start..].first_chunk::<GROUP>() {
            let mut sums = [ZEROS; GROUP];
            for (other, later) in x[..start].iter().zip(&mut later) {
                let mut total = *later;
                for member in 0..GROUP {
                    add_distance(&group[member], other, &mut sums[member], &mut total);
                }
                *later = total;
            }
            earlier[start..][..GROUP].copy_from_slice(&sums);
            done = start;
        }
        for i in start..x.len().min(start + GROUP) {
            for l in done..i {
                add_distance(&x[i], &x[l], &mut earlier[i], &mut later[l]);
            }
        }
    }
    (earlier, later)
}

#[inline(always)]
fn add_distance(a: &Row, b: &Row, to_a: &mut Row, to_b: &mut Row) {
    for lane in 0..LANES {
        let distance = (a[lane] - b[lane]).abs();
        to_a[lane] += distance;
        to_b[lane] += distance;
    }
}

/// The sums in O(n log n): a Fenwick tree over the ranks counts and sums the smaller earlier values.
fn by_sorting(x: &[f64]) -> Sums {
    let n = x.len();
    let distance = |value: f64, smaller: [f64; 2], all: [f64; 2]| {
        value * (2.0 * smaller[0] - all[0]) - (2.0 * smaller[1] - all[1])
    };
    let (mut ranks, mut totals) = (vec![0; n], vec![0.0; n]);
    let (all, mut below) = ([n as f64, sum(x)], 0.0);
    for (rank, row) in ascending(x).into_iter().enumerate() {
        ranks[row] = rank;
        totals[row] = distance(x[row], [rank as f64, below], all);
        below += x[row];
    }
    let (mut tree, mut seen) = (vec![[0.0; 2]; n + 1], [0.0; 2]);
    let add = |to: &mut [f64; 2], more: [f64; 2]| *to = [to[0] + more[0], to[1] + more[1]];
    let visit = |(&value, rank): (&f64, usize)| {
        let (mut smaller, mut node) = ([0.0; 2], rank);
        while node > 0 {
            add(&mut smaller, tree[node]);
            node &= node - 1;
        }
        node = rank + 1;
        while node <= n {
            add(&mut tree[node], [1.0, value]);
            node += node & node.wrapping_neg();
        }
        let earlier = distance(value, smaller, seen);
        add(&mut seen, [1.0, value]);
        earlier
    };
    Sums { earlier: x.iter().zip(ranks).map(visit).collect(), totals }
}
