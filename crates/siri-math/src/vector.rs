//! Sums and updates of vectors. Each inlines, so call it inside [`crate::simd::vectorized`].

const LANES: usize = 8;

/// Σ term(aᵢ, bᵢ) over the common length, in eight running sums.
#[inline(always)]
pub fn sum_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let length = a.len().min(b.len());
    let (a_chunks, a_tail) = a[..length].as_chunks::<LANES>();
    let (b_chunks, b_tail) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let tail: f64 = a_tail.iter().zip(b_tail).map(|(&a, &b)| term(a, b)).sum();
    // Summing in lane order keeps the compiler from narrowing the loop above to pairs.
    sums.iter().fold(tail, |total, sum| total + sum)
}

/// Σ aᵢ·bᵢ.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_pairs(a, b, |a, b| a * b)
}

/// Σ aᵢ.
#[inline(always)]
pub fn sum(a: &[f64]) -> f64 {
    sum_pairs(a, a, |a, _| a)
}

/// The mean, taken about the first value so that a constant vector gives that constant exactly.
#[inline(always)]
pub fn mean(a: &[f64]) -> f64 {
    let first = a.first().copied().unwrap_or(f64::NAN);
    first + sum_pairs(a, a, |a, _| a - first) / a.len() as f64
}

/// target += factor · source.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// Subtracts the mean and divides by the standard deviation (divisor n), and returns those two.
/// A constant vector becomes zeros, with a standard deviation of zero.
#[inline(always)]
pub fn standardize(a: &mut [f64]) -> (f64, f64) {
    let centre = mean(a);
    a.iter_mut().for_each(|value| *value -= centre);
    let deviation = (dot(a, a) / a.len() as f64).sqrt();
    let factor = if deviation > 0.0 { 1.0 / deviation } else { 0.0 };
    a.iter_mut().for_each(|value| *value *= factor);
    (centre, deviation)
}

/// Standardises `training`, and treats `test` in the same way.
pub fn standardize_with(training: &mut [f64], test: &mut [f64]) {
    let (mean, deviation) = standardize(training);
    let factor = if deviation > 0.0 { deviation.recip() } else { 0.0 };
    test.iter_mut().for_each(|value| *value = (*value - mean) * factor);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dot_matches_the_sum_of_squares_formula_at_every_length() {
        for n in 0..40 {
            let a: Vec<f64> = (1..=n).map(f64::from).collect();
            assert_eq!(dot(&a, &a), f64::from(n * (n + 1) * (2 * n + 1) / 6));
        }
    }

    #[test]
    fn a_constant_vector_has_no_spread() {
        let mut a = [0.1; 37];
        assert_eq!(standardize(&mut a), (0.1, 0.0));
        assert_eq!(a, [0.0; 37]);
    }
}
