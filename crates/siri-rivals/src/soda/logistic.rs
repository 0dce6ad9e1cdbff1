//! The multinomial logistic model: its likelihood, gradient and information.
//!
//! The last slice is the baseline. Coefficients are stored term by term, H − 1 for each, and
//! tables of probabilities slice by slice.

use siri_core::Slicing;
use siri_math::elementary;
use siri_math::product::inner_products;
use siri_math::simd::vectorized;
use siri_math::vector::{self, add_scaled, dot};

/// A coefficient is held still if the others leave less than this share of its information.
pub(super) const DEPENDENT: f64 = 1e-11;

/// Coefficients, with what they imply.
#[derive(Clone)]
pub(super) struct Point {
    pub coefficients: Vec<f64>,
    pub probabilities: Vec<f64>,
    /// −2·log-likelihood.
    pub deviance: f64,
}

/// The slice of each row.
pub(super) struct Logistic {
    pub n: usize,
    /// H − 1.
    pub free: usize,
    indicators: Vec<f64>,
}

impl Logistic {
    pub fn new(slicing: &Slicing, n: usize) -> Self {
        let mut indicators = vec![0.0; slicing.count() * n];
        slicing.members().for_each(|(row, h)| indicators[h * n + row] = 1.0);
        Self { n, free: slicing.count() - 1, indicators }
    }

    /// The score of each slice at each row; those of the baseline are zero.
    #[inline(always)]
    pub fn scores(&self, terms: &[&[f64]], coefficients: &[f64]) -> Vec<f64> {
        let mut scores = vec![0.0; self.indicators.len()];
        for (h, scores) in scores.chunks_mut(self.n).take(self.free).enumerate() {
            let weight = |term: usize| coefficients[term * self.free + h];
            let (fours, rest) = terms.as_chunks::<4>();
            for (place, [a, b, c, d]) in fours.iter().enumerate() {
                let w: [f64; 4] = std::array::from_fn(|k| weight(4 * place + k));
                let values = a.iter().zip(*b).zip(*c).zip(*d);
                for (score, (((a, b), c), d)) in scores.iter_mut().zip(values) {
                    *score += (w[0] * a + w[1] * b) + (w[2] * c + w[3] * d);
                }
            }
            for (place, term) in rest.iter().enumerate() {
                add_scaled(scores, weight(4 * fours.len() + place), term);
            }
        }
        scores
    }

    pub fn point(&self, terms: &[&[f64]], coefficients: Vec<f64>) -> Point {
        let n = self.n;
        vectorized(
            #[inline(always)]
            || {
                let mut table = self.scores(terms, &coefficients);
                let (mut largest, mut totals) = (vec![0.0; n], vec![0.0; n]);
                for scores in table.chunks(n) {
                    combine(&mut largest, scores, |a, b| if a > b { a } else { b });
                }
                let mut likelihood = 0.0;
                for (scores, indicators) in table.chunks_mut(n).zip(self.indicators.chunks(n)) {
                    add_scaled(scores, -1.0, &largest);
                    likelihood += dot(scores, indicators);
                    // Stopping at e^−200 keeps products of probabilities clear of subnormals.
                    for score in scores.iter_mut() {
                        *score = elementary::exp(if *score > -200.0 { *score } else { -200.0 });
                    }
                    add_scaled(&mut totals, 1.0, scores);
                }
                for (total, logarithm) in totals.iter_mut().zip(&mut largest) {
                    (*total, *logarithm) = (1.0 / *total, elementary::ln(*total));
                }
                likelihood -= vector::sum(&largest);
                for weights in table.chunks_mut(n) {
                    combine(weights, &totals, |a, b| a * b);
                }
                Point { coefficients, probabilities: table, deviance: -2.0 * likelihood }
            },
        )
    }

    /// Xᵀ(Y − P): the slope of the log-likelihood.
    pub fn gradient(&self, terms: &[&[f64]], probabilities: &[f64]) -> Vec<f64> {
        let mut misses = self.indicators[..self.free * self.n].to_vec();
        vectorized(
            #[inline(always)]
            || add_scaled(&mut misses, -1.0, probabilities),
        );
        inner_products(terms, &misses.chunks(self.n).collect::<Vec<_>>())
    }

    /// Each row's covariance of the indicators of slices h and l, for l ≤ h < H − 1.
    pub fn covariances(&self, point: &Point) -> Vec<Vec<f64>> {
        let of = |h: usize| &point.probabilities[h * self.n..][..self.n];
        let pairs = (0..self.free).flat_map(|h| (0..=h).map(move |l| (h, l)));
        let covariance = |(h, l)| {
            let same = f64::from(h == l);
            of(h).iter().zip(of(l)).map(|(a, b)| a * (same - b)).collect()
        };
        pairs.map(covariance).collect()
    }

    /// The information matrix of some terms, of which only the lower triangle is of use.
    pub fn information(&self, terms: &[&[f64]], covariances: &[Vec<f64>]) -> Vec<f64> {
        const BATCH: usize = 4;
        let (free, order) = (self.free, self.free * terms.len());
        let covariances: Vec<&[f64]> = covariances.iter().map(Vec::as_slice).collect();
        let pairs: Vec<_> = (0..terms.len()).flat_map(|s| (0..=s).map(move |t| (s, t))).collect();
        let mut matrix = vec![0.0; order * order];
        let mut products = vec![0.0; BATCH.min(pairs.len()) * self.n];
        for pairs in pairs.chunks(BATCH) {
            vectorized(
                #[inline(always)]
                || {
                    for (product, &(s, t)) in products.chunks_mut(self.n).zip(pairs) {
                        let factors = terms[s].iter().zip(terms[t]);
                        for (product, (a, b)) in product.iter_mut().zip(factors) {
                            *product = a * b;
                        }
                    }
                },
            );
            let products: Vec<&[f64]> = products.chunks(self.n).take(pairs.len()).collect();
            let sums = inner_products(&products, &covariances);
            for (&(s, t), sums) in pairs.iter().zip(sums.chunks(covariances.len())) {
                for h in 0..free {
                    for l in 0..free {
                        matrix[(s * free + h) * order + t * free + l] = sums[pair_place(h, l)];
                    }
                }
            }
        }
        matrix
    }
}

/// Where the covariance of slices `h` and `l` is kept.
pub(super) fn pair_place(h: usize, l: usize) -> usize {
    h.max(l) * (h.max(l) + 1) / 2 + h.min(l)
}

#[inline(always)]
fn combine(target: &mut [f64], source: &[f64], rule: impl Fn(f64, f64) -> f64) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target = rule(*target, source);
    }
}
