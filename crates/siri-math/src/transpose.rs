//! Laying columns out row by row. Left to itself, the compiler does this with slow scatters.

use crate::simd::Instructions;

/// The columns in a tile: one row fills the widest vector.
pub const TILE_WIDTH: usize = 8;
/// The rows in a tile. It fits the first-level cache, and a byte indexes it with no check.
pub const TILE_ROWS: usize = 256;

/// A few columns, row by row.
pub type Tile = [[f64; TILE_WIDTH]; TILE_ROWS];

/// `tile[places[i]][j]` ← `columns[j][i]`. Call it from code compiled for `instructions`.
///
/// Meanwhile half as much memory as is copied is prefetched at `ahead`.
#[inline(always)]
pub fn interleave(
    instructions: Instructions,
    columns: [&[f64]; TILE_WIDTH],
    places: &[u8],
    tile: &mut Tile,
    ahead: *const f64,
) {
    let done = in_blocks(instructions, columns, places, tile, ahead);
    for (lane, column) in columns.iter().enumerate() {
        for (&place, &value) in places[done..].iter().zip(&column[done..]) {
            tile[usize::from(place)][lane] = value;
        }
    }
}

/// Transposes four rows at a time, and returns the rows done.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn in_blocks(
    instructions: Instructions,
    columns: [&[f64]; TILE_WIDTH],
    places: &[u8],
    tile: &mut Tile,
    ahead: *const f64,
) -> usize {
    use pulp::cast;
    let Some(avx) = instructions.avx2().map(|token| token.avx) else { return 0 };
    let blocks = places.as_chunks::<4>().0;
    let count = blocks.len();
    for half in 0..2 {
        let part = |k: usize| &columns[4 * half + k].as_chunks::<4>().0[..count];
        let (a, b, c, d) = (part(0), part(1), part(2), part(3));
        for (i, places) in blocks.iter().enumerate() {
            crate::simd::prefetch::<2>(ahead.wrapping_add((half * count + i) * TILE_WIDTH));
            let (a, b, c, d) = (cast(a[i]), cast(b[i]), cast(c[i]), cast(d[i]));
            let (even_ab, odd_ab) = (avx._mm256_unpacklo_pd(a, b), avx._mm256_unpackhi_pd(a, b));
            let (even_cd, odd_cd) = (avx._mm256_unpacklo_pd(c, d), avx._mm256_unpackhi_pd(c, d));
            let turned = [
                avx._mm256_permute2f128_pd::<0x20>(even_ab, even_cd),
                avx._mm256_permute2f128_pd::<0x20>(odd_ab, odd_cd),
                avx._mm256_permute2f128_pd::<0x31>(even_ab, even_cd),
                avx._mm256_permute2f128_pd::<0x31>(odd_ab, odd_cd),
            ];
            for k in 0..4 {
                tile[usize::from(places[k])].as_chunks_mut::<4>().0[half] = cast(turned[k]);
            }
        }
    }
    4 * count
}

#[cfg(not(target_arch = "x86_64"))]
fn in_blocks(
    _: Instructions,
    _: [&[f64]; TILE_WIDTH],
    _: &[u8],
    _: &mut Tile,
    _: *const f64,
) -> usize {
    0
}

#[test]
fn every_instruction_set_transposes_any_number_of_rows() {
    let values: Vec<f64> = (0..160).map(f64::from).collect();
    for instructions in Instructions::supported() {
        for rows in 0..20 {
            let (places, mut tile) =
                (Vec::from_iter((0..rows).map(|i| 3 * i)), [[0.0; TILE_WIDTH]; TILE_ROWS]);
            interleave(
                instructions,
                std::array::from_fn(|j| &values[20 * j..]),
                &places,
                &mut tile,
                values.as_ptr(),
            );
            assert!(
                (0..places.len())
                    .all(|i| tile[3 * i] == std::array::from_fn(|j| (20 * j + i) as f64))
            );
        }
    }
}
