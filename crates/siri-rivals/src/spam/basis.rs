//! An orthonormal basis of one column's natural cubic splines, on the training rows of a fold.
//!
//! A basis is a few numbers, and its values are worked out as they are needed. So the folds share
//! one copy of the data, and a pass over it reads a third of what stored bases would take.

use std::array::from_fn;

use siri_core::Error;
use siri_core::model::Factor;
use siri_math::cholesky;
use siri_math::simd::vectorized;

use crate::design::Design;
use crate::work::Work;

/// The dimension of a column's splines.
pub(super) const SIZE: usize = 3;
const LANES: usize = 8;
/// Knots nearer than this share of the range are one knot.
const SAME_KNOT: f64 = 1e-9;
/// A function is dropped if those before it leave less than this share of its variance.
const DEPENDENT: f64 = 1e-9;

/// The rows of each column from its smallest value to its largest, shared by the folds.
pub(super) struct Orders(Vec<Vec<u32>>);

impl Orders {
    pub fn new(design: &Design, work: Work) -> Result<Self, Error> {
        let orders = work.stage("sorting the columns", design.p(), |j| {
            let order = siri_math::order::ascending(design.column(j));
            order.into_iter().map(|row| row as u32).collect()
        });
        orders.map(Self)
    }

    /// The minimum, tertiles and maximum of column `j` over the `count` rows of weight 1.
    pub fn knots(&self, design: &Design, j: usize, weights: &[f64], count: usize) -> [f64; 4] {
        let (order, x) = (&self.0[j], design.column(j));
        let (mut place, mut seen) = (0, 0);
        let kept = |row: &&u32| weights[**row as usize] > 0.0;
        let value = |row: Option<&u32>| row.map_or(0.0, |&row| x[row as usize]);
        let mut tertile = |third: usize| {
            let position = (count - 1) * third;
            // Each pass could at most reach the wanted rank, so it needs no test inside.
            while seen < position / 3 {
                let stride = position / 3 - seen;
                seen += order[place..][..stride].iter().filter(kept).count();
                place += stride;
            }
            let mut rest = order[place..].iter().filter(kept);
            let low = value(rest.next());
            low + (value(rest.next()) - low) * ((position % 3) as f64 / 3.0)
        };
        [value(order.iter().find(kept)), tertile(1), tertile(2), value(order.iter().rfind(kept))]
    }
}

/// The raw functions: x, a spline that is zero above the upper inner knot, and one that is zero
/// below the lower. Unlike truncated powers, these stay distinct on a very skewed column.
#[derive(Clone, Copy)]
struct Shape {
    /// Repeated where ties merge them.
    knots: [f64; 4],
    /// The weights of the cubes about the two inner knots, in each of the two splines.
    below: [f64; 2],
    above: [f64; 2],
}

impl Shape {
    fn new([low, a, b, high]: [f64; 4]) -> Self {
        let apart = |from: f64, to: f64| to - from > SAME_KNOT * (high - low);
        let inner = |knot: f64| apart(low, knot) && apart(knot, high);
        let (a, b, below, above) = if inner(a) && inner(b) && apart(a, b) {
            (a, b, [(b - low) / (a - low), -1.0], [1.0, (a - high) / (high - b)])
        } else if let Some(knot) = [a, b].into_iter().find(|&knot| inner(knot)) {
            (knot, high, [(high - low) / (knot - low), -1.0], [0.0; 2])
        } else {
            (low, low, [0.0; 2], [0.0; 2])
        };
        Self { knots: [low, a, b, high], below, above }
    }

    /// The raw functions at `x`, which is within the outer knots.
    #[inline(always)]
    fn at(&self, x: f64) -> [f64; SIZE] {
        let parts = |knot: f64| {
            let cube = (x - knot) * (x - knot) * (x - knot);
            let negative = if cube < 0.0 { cube } else { 0.0 };
            (negative, cube - negative)
        };
        let (a, b) = (parts(self.knots[1]), parts(self.knots[2]));
        [
            x - self.knots[1],
            self.below[0] * a.0 + self.below[1] * b.0,
            self.above[0] * a.1 + self.above[1] * b.1,
        ]
    }
}

/// The raw functions, with what centres them and makes them orthonormal.
pub(super) struct Basis {
    shape: Shape,
    means: [f64; SIZE],
    /// The Cholesky factor of their centred Gram matrix.
    factor: [f64; SIZE * SIZE],
}

impl Basis {
    /// For the `count` rows of `x` whose weight is 1. The other weights are 0.
    pub fn new(knots: [f64; 4], x: &[f64], weights: &[f64], count: usize) -> Self {
        let shape = Shape::new(knots);
        let [u, v, w, uu, uv, vv, uw, vw, ww] = sums(
            x,
            weights,
            #[inline(always)]
            |x, weight| {
                let [u, v, w] = shape.at(x);
                let (a, b, c) = (u * weight, v * weight, w * weight);
                [a, b, c, a * u, a * v, b * v, a * w, b * w, c * w]
            },
        );
        let means = [u, v, w].map(|sum| sum / count as f64);
        let mut factor = [uu, uv, uw, uv, vv, vw, uw, vw, ww];
        for (place, entry) in factor.iter_mut().enumerate() {
            *entry -= count as f64 * means[place / SIZE] * means[place % SIZE];
        }
        cholesky::factor(&mut factor, SIZE, DEPENDENT);
        Self { shape, means, factor }
    }

    /// Whether the column is constant on the training rows.
    pub fn is_empty(&self) -> bool {
        self.factor[0] == 0.0
    }

    /// The length of the projection of a centred residual, which is zero on the held-out rows.
    pub fn projection(&self, x: &[f64], residual: &[f64]) -> f64 {
        let mut products = sums(
            x,
            residual,
            #[inline(always)]
            |x, residual| {
                let [u, v, w] = self.shape.at(x);
                [u * residual, v * residual, w * residual]
            },
        );
        cholesky::solve_lower(&self.factor, SIZE, &mut products);
        products.iter().map(|product| product * product).sum::<f64>().sqrt()
    }

    /// The orthonormal functions at each row, times the row's weight.
    pub fn values(&self, x: &[f64], weights: &[f64]) -> [Vec<f64>; SIZE] {
        from_fn(|k| {
            let spline = self.spline(from_fn(|other| f64::from(other == k)));
            let mut values = weights.to_vec();
            vectorized(
                #[inline(always)]
                || {
                    for (value, &x) in values.iter_mut().zip(x) {
                        *value *= spline(x);
                    }
                },
            );
            values
        })
    }

    /// The spline with these coordinates, as a factor that reads the raw column `j`.
    pub fn factor(&self, coordinates: [f64; SIZE], design: &Design, j: usize) -> Factor {
        let raw = |knot: f64| design.centre(j) + design.scale(j) * knot;
        let mut knots = self.shape.knots.to_vec();
        knots.dedup_by(|later, earlier| raw(*later) <= raw(*earlier));
        if knots.len() == 1 {
            knots.push(knots[0] + 1.0);
        }
        let spline = self.spline(coordinates);
        let piece = |ends: &[f64]| {
            // The cubic through four evenly spaced values.
            let [a, b, c, d] = from_fn(|k| spline(ends[0] + (ends[1] - ends[0]) * k as f64 / 3.0));
            let (first, second, third) = (b - a, c - 2.0 * b + a, d - 3.0 * (c - b) - a);
            vec![a, 3.0 * first - 1.5 * second + third, 4.5 * (second - third), 4.5 * third]
        };
        let pieces = knots.windows(2).map(piece).collect();
        Factor::Spline { column: j, knots: knots.into_iter().map(raw).collect(), pieces }
    }

    fn spline(&self, mut coordinates: [f64; SIZE]) -> impl Fn(f64) -> f64 + use<> {
        cholesky::solve_upper(&self.factor, SIZE, &mut coordinates);
        let (shape, [a, b, c]) = (self.shape, coordinates);
        let mean = a * self.means[0] + b * self.means[1] + c * self.means[2];
        #[inline(always)]
        move |x| {
            let [u, v, w] = shape.at(x);
            a * u + b * v + c * w - mean
        }
    }
}

/// Σ terms(xᵢ, weightᵢ), several sums at once.
#[inline(always)]
fn sums<const COUNT: usize>(
    x: &[f64],
    weights: &[f64],
    terms: impl Fn(f64, f64) -> [f64; COUNT],
) -> [f64; COUNT] {
    let (x, x_tail) = x.as_chunks::<LANES>();
    let (weights, weights_tail) = weights.as_chunks::<LANES>();
    // Opaque, or the compiler vectorises across the sums and not across the rows.
    let running = std::hint::black_box(vectorized(
        #[inline(always)]
        || {
            let mut running = [[0.0; LANES]; COUNT];
            for (x, weights) in x.iter().zip(weights) {
                for lane in 0..LANES {
                    let terms = terms(x[lane], weights[lane]);
                    for k in 0..COUNT {
                        running[k][lane] += terms[k];
                    }
                }
            }
            running
        },
    ));
    let mut totals = running.map(|lanes| lanes.iter().sum::<f64>());
    for (&x, &weight) in x_tail.iter().zip(weights_tail) {
        totals.iter_mut().zip(terms(x, weight)).for_each(|(total, term)| *total += term);
    }
    totals
}
