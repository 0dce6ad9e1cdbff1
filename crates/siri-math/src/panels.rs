//! The single-precision matrix product: many columns, sixteen to a panel, against a few vectors,
//! eight to a tile.

use std::hint::black_box;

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

/// Vectors laid out to be multiplied with panels.
pub struct Tiles(pub Vec<Vec<[f32; TILE]>>);

impl Tiles {
    /// Tiles of these vectors, which have one length.
    pub fn new(vectors: &[impl AsRef<[f32]>]) -> Self {
        Self(vectors.chunks(TILE).map(interleave).collect())
    }

    /// For each vector, its inner products with the panel's columns.
    #[inline]
    pub fn products(&self, panel: &[Lanes]) -> Vec<Lanes> {
        let products: Vec<_> = self.0.iter().map(|tile| tile_products(tile, panel)).collect();
        products.into_flattened()
    }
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

/// The inner product of each column of one panel with the same column of another.
#[inline]
pub fn column_dots(a: &[Lanes], b: &[Lanes]) -> Lanes {
    vectorized(
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for (a, b) in a.iter().zip(b) {
                sums = add_products(sums, a, b);
            }
            sums
        },
    )
}

/// target ← keep · target + add · source, with factors for each column.
#[inline]
pub fn blend_columns(target: &mut [Lanes], keep: Lanes, source: &[Lanes], add: Lanes) {
    vectorized(
        #[inline(always)]
        || {
            for (target, &source) in target.iter_mut().zip(source) {
                let mut row = *target;
                for lane in 0..LANES {
                    row[lane] = keep[lane] * row[lane] + add[lane] * source[lane];
                }
                *target = row;
                // Without a barrier the compiler vectorises down the rows, with slow gathers.
                black_box(());
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_times_a_panel_match_plain_sums() {
        let vector = |k: usize| (0..21).map(|i| ((i * k + 3) % 11) as f32).collect();
        let vectors: Vec<Vec<f32>> = (0..13).map(vector).collect();
        let products = Tiles::new(&vectors[2..]).products(&interleave(&vectors));
        for (left, products) in vectors[2..].iter().zip(products) {
            for (right, product) in vectors.iter().zip(products) {
                assert_eq!(product, left.iter().zip(right).map(|(a, b)| a * b).sum::<f32>());
            }
        }
    }
}
