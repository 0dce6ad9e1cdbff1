//! Vector arithmetic. Sums run in a fixed order, so every instruction set gives the same bits.
//!
//! Pass `move` closures: a number captured by reference might alias the output, and that stops
//! the loop from being vectorised.

use std::hint::black_box;

use siri_math::panels::{LANES, Lanes};
use siri_math::simd::vectorized;

/// The sum of the lanes.
#[inline(always)]
pub fn total(sums: Lanes) -> f32 {
    let mut fours = [0.0; 4];
    for k in 0..4 {
        fours[k] = (sums[k] + sums[k + 4]) + (sums[k + 8] + sums[k + 12]);
    }
    (fours[0] + fours[2]) + (fours[1] + fours[3])
}

#[inline(always)]
fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let length = a.len().min(b.len());
    let (a_chunks, a_tail) = a[..length].as_chunks::<LANES>();
    let (b_chunks, b_tail) = b[..length].as_chunks::<LANES>();
    vectorized(
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for (a, b) in a_chunks.iter().zip(b_chunks) {
                for lane in 0..LANES {
                    sums[lane] += term(a[lane], b[lane]);
                }
            }
            // Hidden from the compiler, which would otherwise narrow the loop to fit the fold.
            let body = total(black_box(sums));
            let mut tail = 0.0;
            for (&a, &b) in a_tail.iter().zip(b_tail) {
                tail += term(a, b);
            }
            body + tail
        },
    )
}

/// Σ aᵢ·bᵢ over the common length.
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

/// The mean of f(aᵢ).
pub fn mean_of(a: &[f32], f: impl Fn(f32) -> f32) -> f32 {
    sum_pairs(a, a, |a, _| f(a)) / a.len() as f32
}

pub fn mean_square(a: &[f32]) -> f32 {
    dot(a, a) / a.len() as f32
}

/// targetᵢ ← f(targetᵢ, sourceᵢ).
#[inline(always)]
pub fn update(target: &mut [f32], source: &[f32], f: impl Fn(f32, f32) -> f32) {
    vectorized(
        #[inline(always)]
        move || {
            for (target, &source) in target.iter_mut().zip(source) {
                *target = f(*target, source);
            }
        },
    );
}

/// aᵢ ← f(aᵢ).
#[inline(always)]
pub fn apply(a: &mut [f32], f: impl Fn(f32) -> f32) {
    vectorized(
        #[inline(always)]
        move || {
            for value in a {
                *value = f(*value);
            }
        },
    );
}

/// f(aᵢ).
#[inline(always)]
pub fn map(a: &[f32], f: impl Fn(f32) -> f32) -> Vec<f32> {
    let mut result = a.to_vec();
    apply(&mut result, f);
    result
}

/// f(aᵢ, bᵢ) over the common length.
#[inline(always)]
pub fn zip(a: &[f32], b: &[f32], f: impl Fn(f32, f32) -> f32) -> Vec<f32> {
    let mut result = a[..a.len().min(b.len())].to_vec();
    update(&mut result, b, f);
    result
}

pub fn product(a: &[f32], b: &[f32]) -> Vec<f32> {
    zip(a, b, |a, b| a * b)
}

pub fn difference(a: &[f32], b: &[f32]) -> Vec<f32> {
    zip(a, b, |a, b| a - b)
}

/// target += factor · source.
pub fn add_scaled(target: &mut [f32], factor: f32, source: &[f32]) {
    update(target, source, move |target, source| target + factor * source);
}

/// Σ weightₖ · vectorₖ, for vectors of `length` or more values.
pub fn combine(vectors: &[impl AsRef<[f32]>], weights: &[f32], length: usize) -> Vec<f32> {
    let mut sum = vec![0.0; length];
    vectors.iter().zip(weights).for_each(|(v, &weight)| add_scaled(&mut sum, weight, v.as_ref()));
    sum
}

/// Subtracts the mean, and returns it.
pub fn centre(a: &mut [f32]) -> f32 {
    let first = a[0];
    let mean = first + mean_of(a, |value| value - first);
    apply(a, move |value| value - mean);
    mean
}

/// Centres and scales to unit variance, and returns the mean and the standard deviation. A
/// constant vector becomes zeros.
pub fn standardize(a: &mut [f32]) -> (f32, f32) {
    let mean = centre(a);
    let deviation = mean_square(a).sqrt();
    let factor = if deviation > 0.0 { deviation.recip() } else { 0.0 };
    apply(a, move |value| value * factor);
    (mean, deviation)
}

/// Double-precision values of any offset and scale, standardised.
pub fn standardized(values: &[f64]) -> (Vec<f32>, f64, f64) {
    let mut values = values.to_vec();
    // Scaling first keeps the squares of very small values from vanishing.
    let largest = values.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
    let unit = largest.log2().floor().exp2();
    values.iter_mut().for_each(|value| *value /= unit);
    let (mean, deviation) = siri_math::vector::standardize(&mut values);
    (values.into_iter().map(|value| value as f32).collect(), mean * unit, deviation * unit)
}

#[cfg(test)]
mod tests {
    #[test]
    fn dot_matches_the_sum_of_squares_formula_at_every_length() {
        for n in 0..70_u16 {
            let a: Vec<f32> = (1..=n).map(f32::from).collect();
            let n = f32::from(n);
            assert_eq!(super::dot(&a, &a), n * (n + 1.0) * (2.0 * n + 1.0) / 6.0);
        }
    }
}
