//! The single-precision matrix product: many columns, sixteen to a panel, against a few vectors,
//! eight to a tile.

use crate::simd::vectorized;

/// The vectors of a tile, whose sums fit in registers.
pub const TILE: usize = 8;
/// The columns of a panel: one AVX-512 register.
pub const LANES: usize = 16;
/// One value for each of [`LANES`] columns.
pub type Lanes = [f32; LANES];

/// sums + a · b, lane by lane.
#[inline(always)]
pub fn add_products(mut sums: Lanes, a: &Lanes, b: &Lanes) -> Lanes {
    for lane in 0..LANES {
        sums[lane] += a[lane] * b[lane];
    }
    sums
}

/// Up to `WIDTH` vectors side by side, a row at a time, padded with zeros.
pub fn interleave<const WIDTH: usize>(vectors: &[impl AsRef<[f32]>]) -> Vec<[f32; WIDTH]> {
    let mut rows = vec![[0.0; WIDTH]; vectors.first().map_or(0, |v| v.as_ref().len())];
    for (place, vector) in vectors.iter().enumerate() {
        rows.iter_mut().zip(vector.as_ref()).for_each(|(row, &value)| row[place] = value);
    }
    rows
}

/// sum + weight · row.
#[inline(always)]
fn add(mut sum: Lanes, weight: f32, row: &Lanes) -> Lanes {
    for lane in 0..LANES {
        sum[lane] += weight * row[lane];
    }
    sum
}

/// The inner product of each vector of a tile with each column of a panel.
#[inline]
pub fn tile_products(tile: &[[f32; TILE]], panel: &[Lanes]) -> [Lanes; TILE] {
    vectorized(
        #[inline(always)]
        || {
            // Named sums stay in registers, where an array of them is spilled.
            let [mut a, mut b, mut c, mut d, mut e, mut f, mut g, mut h] = [[0.0; LANES]; TILE];
            for (w, row) in tile.iter().zip(panel) {
                (a, b) = (add(a, w[0], row), add(b, w[1], row));
                (c, d) = (add(c, w[2], row), add(d, w[3], row));
                (e, f) = (add(e, w[4], row), add(f, w[5], row));
                (g, h) = (add(g, w[6], row), add(h, w[7], row));
            }
            [a, b, c, d, e, f, g, h]
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tile_times_a_panel_matches_plain_sums() {
        let vector = |k: usize| (0..21).map(|i| ((i * k + 3) % 11) as f32).collect();
        let vectors: Vec<Vec<f32>> = (0..13).map(vector).collect();
        let products = tile_products(&interleave(&vectors[2..10]), &interleave(&vectors));
        for (left, products) in vectors[2..].iter().zip(products) {
            for (right, product) in vectors.iter().zip(products) {
                assert_eq!(product, left.iter().zip(right).map(|(a, b)| a * b).sum::<f32>());
            }
        }
    }
}
