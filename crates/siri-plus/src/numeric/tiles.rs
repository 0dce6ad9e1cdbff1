//! Products of many vectors with many, four by four. Long vectors wait on memory, and a tile reads
//! each a quarter as often. The sums are those of [`dot`], bit for bit.

use std::hint::black_box;

use siri_math::panels::{LANES, add_products};
use siri_math::simd::{Instructions, vectorized};

use super::vector::{dot, ending, four_dots, total, uncovered};

/// A quarter of a megabyte, which any second-level cache holds.
const CACHED_NUMBERS: usize = 1 << 16;

/// How many vectors of this length stay in the cache while others pass: a multiple of four.
pub fn cached_count(length: usize) -> usize {
    (CACHED_NUMBERS / length.max(1) / 4).max(1) * 4
}

/// The inner products of each of a few `rows` with each of `others`, which are no shorter.
pub fn all_dots(rows: &[&[f32]], others: &[&[f32]]) -> Vec<Vec<f32>> {
    let mut all = Vec::from_iter((0..rows.len()).map(|_| Vec::with_capacity(others.len())));
    let (fours, rest) = rows.as_chunks::<4>();
    let (tiles, last) = others.as_chunks::<4>();
    for &tile in tiles {
        let (of_fours, of_rest) = all.as_chunks_mut::<4>();
        for (own, &four) in of_fours.iter_mut().zip(fours) {
            own.iter_mut().zip(sixteen_dots(four, tile)).for_each(|(own, dots)| own.extend(dots));
        }
        of_rest.iter_mut().zip(rest).for_each(|(own, row)| own.extend(four_dots(row, tile)));
    }
    all.iter_mut()
        .zip(rows)
        .for_each(|(own, row)| own.extend(last.iter().map(|other| dot(row, other))));
    all
}

pub fn sixteen_dots(rows: [&[f32]; 4], others: [&[f32]; 4]) -> [[f32; 4]; 4] {
    // Only the widest registers hold sixteen sums.
    if Instructions::detect().name() != "avx512" {
        return rows.map(|row| four_dots(row, others));
    }
    let length = rows[0].len();
    let sums = vectorized(
        #[inline(always)]
        || {
            let mut sums = [[[-0.0; LANES]; 4]; 4];
            for (sums, row) in sums.iter_mut().zip(rows) {
                for (sum, other) in sums.iter_mut().zip(others) {
                    let last = uncovered(ending(&row[..length]), length);
                    *sum = add_products(*sum, &last, &ending(&other[..length]));
                }
            }
            let count = length / LANES;
            let [a, b, c, d] = rows.map(|own| &own.as_chunks::<LANES>().0[..count]);
            let [e, f, g, h] = others.map(|own| &own.as_chunks::<LANES>().0[..count]);
            let [mut sa, mut sb, mut sc, mut sd] = sums;
            for k in 0..count {
                // Spelt out, so that the sums stay in registers.
                macro_rules! add {
                    ($($sums:ident $row:ident),*) => {$(
                        $sums[0] = add_products($sums[0], &$row[k], &e[k]);
                        $sums[1] = add_products($sums[1], &$row[k], &f[k]);
                        $sums[2] = add_products($sums[2], &$row[k], &g[k]);
                        $sums[3] = add_products($sums[3], &$row[k], &h[k]);
                    )*};
                }
                add!(sa a, sb b, sc c, sd d);
            }
            black_box([sa, sb, sc, sd])
        },
    );
    sums.map(|own| own.map(total))
}

/// Subtracts from a vector so much of each of four others.
pub fn subtract_four(vector: &mut [f32], [a, b, c, d]: [&[f32]; 4], weights: [f32; 4]) {
    vectorized(
        #[inline(always)]
        move || {
            for ((((v, a), b), c), d) in vector.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                *v -= (weights[0] * a + weights[1] * b) + (weights[2] * c + weights[3] * d);
            }
        },
    );
}

/// The same for four vectors, a stretch at a time, so that the others stay in the nearest cache.
pub fn subtract_sixteen(vectors: &mut [Vec<f32>; 4], others: [&[f32]; 4], weights: [[f32; 4]; 4]) {
    const STRETCH: usize = 1024;
    for start in (0..vectors[0].len()).step_by(STRETCH) {
        let others = others.map(|own| &own[start..own.len().min(start + STRETCH)]);
        for (vector, weights) in vectors.iter_mut().zip(weights) {
            subtract_four(&mut vector[start..], others, weights);
        }
    }
}

#[test]
fn tiles_have_the_bits_of_single_products() {
    for length in [5, 16, 77] {
        let vector = |k: usize| Vec::from_iter((0..length).map(|i| ((i * k + 3) as f32).sin()));
        let vectors = Vec::from_iter((0..11).map(vector));
        let views = Vec::from_iter(vectors.iter().map(Vec::as_slice));
        for (k, row) in all_dots(&views, &views).iter().enumerate() {
            assert!((0..11).all(|l| row[l] == dot(views[k], views[l])));
        }
    }
}
