//! Vector arithmetic. Sums run in a fixed order, so every instruction set gives the same bits.
//!
//! Pass `move` closures: a number captured by reference might alias the output, and that stops
//! the loop from being vectorised.

use std::hint::black_box;

use siri_math::panels::{LANES, Lanes, add_products};
use siri_math::simd::vectorized;

/// The sum of the lanes.
#[inline(always)]
pub(super) fn total(sums: Lanes) -> f32 {
    let mut fours = [0.0; 4];
    for k in 0..4 {
        fours[k] = (sums[k] + sums[k + 4]) + (sums[k + 8] + sums[k + 12]);
    }
    (fours[0] + fours[2]) + (fours[1] + fours[3])
}

/// The last [`LANES`] values, with zeros before them if there are fewer. A sum takes those that
/// follow its whole chunks from here, since one by one they would cost more than a short vector.
#[inline(always)]
pub(super) fn ending(a: &[f32]) -> Lanes {
    a.last_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0.0; LANES];
        padded[LANES - a.len()..].copy_from_slice(a);
        padded
    })
}

/// An ending of so many values, with zeros in the lanes that whole chunks cover.
#[inline(always)]
pub(super) fn uncovered(mut ending: Lanes, length: usize) -> Lanes {
    static KEPT: [[u32; LANES]; 2] = [[0; LANES], [!0; LANES]];
    let kept = &KEPT.as_flattened()[length % LANES..][..LANES];
    for lane in 0..LANES {
        ending[lane] = f32::from_bits(ending[lane].to_bits() & kept[lane]);
    }
    ending
}

#[inline(always)]
fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let length = a.len().min(b.len());
    let (a, b) = (&a[..length], &b[..length]);
    vectorized(
        #[inline(always)]
        || {
            let (mut last, others) = (ending(a), ending(b));
            for lane in 0..LANES {
                last[lane] = term(last[lane], others[lane]);
            }
            let mut sums = uncovered(last, length);
            for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
                for lane in 0..LANES {
                    sums[lane] += term(a[lane], b[lane]);
                }
            }
            // Hidden from the compiler, which would otherwise narrow the loop to fit the fold.
            total(black_box(sums))
        },
    )
}

/// Σ aᵢ·bᵢ over the common length.
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

/// Four inner products in one pass, since one alone waits on memory and on its own sums.
pub fn four_dots(vector: &[f32], others: [&[f32]; 4]) -> [f32; 4] {
    let [a, b, c, d] = others.map(|other| &other[..vector.len()]);
    vectorized(
        #[inline(always)]
        || {
            let (last, zeros) = (uncovered(ending(vector), vector.len()), [-0.0; LANES]);
            let mut sa = add_products(zeros, &last, &ending(a));
            let mut sb = add_products(zeros, &last, &ending(b));
            let mut sc = add_products(zeros, &last, &ending(c));
            let mut sd = add_products(zeros, &last, &ending(d));
            let [v, a, b, c, d] = [vector, a, b, c, d].map(|own| own.as_chunks::<LANES>().0);
            for ((((v, a), b), c), d) in v.iter().zip(a).zip(b).zip(c).zip(d) {
                (sa, sb) = (add_products(sa, v, a), add_products(sb, v, b));
                (sc, sd) = (add_products(sc, v, c), add_products(sd, v, d));
            }
            let [sa, sb, sc, sd] = black_box([sa, sb, sc, sd]);
            [total(sa), total(sb), total(sc), total(sd)]
        },
    )
}

/// The inner product of a vector with each of the others, which are no shorter.
pub fn dots<'a>(vector: &[f32], others: impl IntoIterator<Item = &'a [f32]>) -> Vec<f32> {
    let others = others.into_iter();
    let (mut dots, mut four) = (Vec::with_capacity(others.size_hint().0), [vector; 4]);
    let mut waiting = 0;
    for other in others {
        four[waiting] = other;
        waiting = (waiting + 1) % 4;
        if waiting == 0 {
            dots.extend(four_dots(vector, four));
        }
    }
    dots.extend(four[..waiting].iter().map(|other| dot(vector, other)));
    dots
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
    zip(a, a, move |a, _| f(a))
}

/// f(aᵢ, bᵢ) over the common length.
#[inline(always)]
pub fn zip(a: &[f32], b: &[f32], f: impl Fn(f32, f32) -> f32) -> Vec<f32> {
    let length = a.len().min(b.len());
    let mut result = Vec::with_capacity(length);
    let slots = &mut result.spare_capacity_mut()[..length];
    // `collect` is not always inlined, and would then lose the wide instructions.
    vectorized(
        #[inline(always)]
        move || {
            for ((slot, &a), &b) in slots.iter_mut().zip(a).zip(b) {
                slot.write(f(a, b));
            }
        },
    );
    #[allow(unsafe_code)]
    // SAFETY: the loop wrote that many values.
    unsafe {
        result.set_len(length)
    };
    result
}

/// eˣ. It is never so small that its products would be subnormal, and slow.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    siri_math::elementary::exp(f64::from(x.max(-30.0))) as f32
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

/// Visits each place whose value is at least `bar` from zero. A visit may raise the bar.
pub fn visit_reaching(values: &[f32], bar: &mut f32, mut visit: impl FnMut(usize, &mut f32)) {
    let mut next = 0;
    while let Some(skipped) = first_reaching(&values[next..], *bar) {
        visit(next + skipped, bar);
        next += skipped + 1;
    }
}

fn first_reaching(values: &[f32], bar: f32) -> Option<usize> {
    let skipped = vectorized(
        #[inline(always)]
        || {
            let mut skipped = 0;
            for own in values.as_chunks::<LANES>().0 {
                if (0..LANES).fold(0_u32, |bits, k| bits | u32::from(own[k].abs() >= bar) << k) != 0
                {
                    break;
                }
                skipped += LANES;
            }
            skipped
        },
    );
    (skipped..values.len()).find(|&place| values[place].abs() >= bar)
}

/// Subtracts the mean, and returns it.
pub fn centre(a: &mut [f32]) -> f32 {
    let first = a[0];
    let mean = first + mean_of(a, |value| value - first);
    apply(a, move |value| value - mean);
    mean
}

/// Centres `a`, and returns Σ aᵢ², Σ aᵢ⁴ and Σ aᵢ·bᵢ from the same pass.
pub fn moments(a: &mut [f32], b: &[f32]) -> [f32; 3] {
    let mean = mean_of(a, |value| value);
    let ((chunks, tail), (others, other_tail)) = (a.as_chunks_mut::<LANES>(), b.as_chunks());
    let sums = vectorized(
        #[inline(always)]
        move || {
            let [mut second, mut fourth, mut cross] = [[0.0; LANES]; 3];
            for (a, b) in chunks.iter_mut().zip(others) {
                let centred = std::array::from_fn(|lane| a[lane] - mean);
                let squares = add_products([-0.0; LANES], &centred, &centred);
                second = add_products(second, &centred, &centred);
                fourth = add_products(fourth, &squares, &squares);
                cross = add_products(cross, &centred, b);
                *a = centred;
            }
            black_box([second, fourth, cross])
        },
    );
    tail.iter_mut().zip(other_tail).fold(sums.map(total), |[second, fourth, cross], (a, b)| {
        *a -= mean;
        [second + *a * *a, fourth + (*a * *a) * (*a * *a), cross + *a * b]
    })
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
    let (mut scaled, mut narrow) = (values.to_vec(), vec![0.0; values.len()]);
    let (mean, deviation) = vectorized(
        #[inline(always)]
        || {
            // Scaling by a power of two first keeps the squares of very small values from vanishing.
            let mut largest = f64::MIN_POSITIVE.to_bits() as i64;
            for value in values {
                largest = largest.max((value.to_bits() & f64::INFINITY.to_bits()) as i64);
            }
            let unit = f64::from_bits(largest as u64);
            let factor = unit.recip();
            for value in &mut scaled {
                *value *= factor;
            }
            let (mean, deviation) = siri_math::vector::standardize(&mut scaled);
            for (narrow, &value) in narrow.iter_mut().zip(&scaled) {
                *narrow = value as f32;
            }
            (mean * unit, deviation * unit)
        },
    );
    (narrow, mean, deviation)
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
