//! The matrix product in double precision, a tile at a time so that each load serves several sums.

use std::array::from_fn;

use crate::simd::vectorized;

const LANES: usize = 8;
const TILE: usize = 4;

/// The inner product of each of `left` with each of `right`, row-major. All have one length.
/// An entry has the same bits wherever it stands, and with `left` and `right` exchanged.
pub fn inner_products(left: &[&[f64]], right: &[&[f64]]) -> Vec<f64> {
    let mut products = vec![0.0; left.len() * right.len()];
    if products.is_empty() {
        return products;
    }
    for (rows, out) in left.chunks(TILE).zip(products.chunks_mut(TILE * right.len())) {
        match *rows {
            [a] => band([a], right, out),
            [a, b] => band([a, b], right, out),
            [a, b, c] => band([a, b, c], right, out),
            _ => band::<TILE>(from_fn(|k| rows[k]), right, out),
        }
    }
    products
}

fn band<const ROWS: usize>(left: [&[f64]; ROWS], right: &[&[f64]], out: &mut [f64]) {
    let whole = left[0].len() / LANES * LANES;
    for (block, columns) in right.chunks(TILE).enumerate() {
        let sums = tile(left, from_fn(|k| columns[k.min(columns.len() - 1)]));
        for (row, sums) in sums.iter().enumerate() {
            for (k, (column, s)) in columns.iter().zip(sums).enumerate() {
                let tail = left[row][whole..].iter().zip(&column[whole..]);
                let body = ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]));
                out[row * right.len() + block * TILE + k] = tail.fold(body, |s, (a, b)| s + a * b);
            }
        }
    }
}

/// The running sums of a tile. They are added up elsewhere, or the compiler narrows this loop.
#[inline(never)]
fn tile<const ROWS: usize>(
    left: [&[f64]; ROWS],
    right: [&[f64]; TILE],
) -> [[[f64; LANES]; TILE]; ROWS] {
    vectorized(
        #[inline(always)]
        || {
            let chunks = left[0].len() / LANES;
            let left = left.map(|vector| &vector.as_chunks::<LANES>().0[..chunks]);
            let right = right.map(|vector| &vector.as_chunks::<LANES>().0[..chunks]);
            // Stated here, this frees the loop of bounds checks.
            assert!(
                left.iter().all(|v| v.len() == chunks) && right.iter().all(|v| v.len() == chunks)
            );
            let mut sums = [[[0.0; LANES]; TILE]; ROWS];
            for chunk in 0..chunks {
                for row in 0..ROWS {
                    for k in 0..TILE {
                        let (a, b) = (left[row][chunk], right[k][chunk]);
                        for lane in 0..LANES {
                            sums[row][k][lane] += a[lane] * b[lane];
                        }
                    }
                }
            }
            sums
        },
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_shape_matches_plain_sums() {
        for (rows, length) in [(1, 3), (2, 8), (7, 21), (9, 40)] {
            let vector = |k: usize| (0..length).map(|i| ((i * k + 3) % 11) as f64).collect();
            let vectors: Vec<Vec<f64>> = (0..9).map(vector).collect();
            let all: Vec<&[f64]> = vectors.iter().map(Vec::as_slice).collect();
            let products = super::inner_products(&all[..rows], &all);
            for (place, product) in products.into_iter().enumerate() {
                let plain = all[place / 9].iter().zip(all[place % 9]).map(|(a, b)| a * b).sum();
                assert_eq!(product, plain);
            }
        }
    }
}
