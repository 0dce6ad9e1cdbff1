//! Laying columns out row by row. Left to itself, the compiler does this with slow scatters.

use crate::simd::Instructions;

/// The columns in a tile: one row fills the widest vector.
pub const TILE_WIDTH: usize = 8;

/// `tile[i][j]` ← `columns[j][i]`. Call it from code compiled for `instructions`.
///
/// Meanwhile half a tile's worth of memory at `ahead` is prefetched.
#[inline(always)]
pub fn interleave(
    instructions: Instructions,
    columns: [&[f64]; TILE_WIDTH],
    tile: &mut [[f64; TILE_WIDTH]],
    ahead: *const f64,
) {
    let done = in_blocks(instructions, columns, tile, ahead);
    for (lane, column) in columns.iter().enumerate() {
        tile[done..].iter_mut().zip(&column[done..]).for_each(|(row, &value)| row[lane] = value);
    }
}

/// Transposes four rows at a time, and returns the rows done.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn in_blocks(
    instructions: Instructions,
    columns: [&[f64]; TILE_WIDTH],
    tile: &mut [[f64; TILE_WIDTH]],
    ahead: *const f64,
) -> usize {
    use pulp::cast;
    let Some(avx) = instructions.avx2().map(|token| token.avx) else { return 0 };
    let blocks = tile.as_chunks_mut::<4>().0;
    let count = blocks.len();
    for half in 0..2 {
        let part = |k: usize| &columns[4 * half + k].as_chunks::<4>().0[..count];
        let (a, b, c, d) = (part(0), part(1), part(2), part(3));
        for (i, rows) in blocks.iter_mut().enumerate() {
            crate::simd::prefetch(ahead.wrapping_add((half * count + i) * TILE_WIDTH));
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
                rows[k].as_chunks_mut::<4>().0[half] = cast(turned[k]);
            }
        }
    }
    4 * count
}

#[cfg(not(target_arch = "x86_64"))]
fn in_blocks(
    _: Instructions,
    _: [&[f64]; TILE_WIDTH],
    _: &mut [[f64; TILE_WIDTH]],
    _: *const f64,
) -> usize {
    0
}

#[test]
fn every_instruction_set_transposes_any_number_of_rows() {
    let values: Vec<f64> = (0..160).map(f64::from).collect();
    for (instructions, rows) in
        Instructions::supported().into_iter().flat_map(|set| (0..20).map(move |rows| (set, rows)))
    {
        let mut tile = vec![[0.0; TILE_WIDTH]; rows];
        interleave(
            instructions,
            std::array::from_fn(|j| &values[20 * j..]),
            &mut tile,
            values.as_ptr(),
        );
        assert!((0..rows).all(|i| tile[i] == std::array::from_fn(|j| (20 * j + i) as f64)));
    }
}
