//! The matrix product of 16-bit integers. Its sums are exact, so their order does not matter.
//!
//! Sums wrap, so only each whole inner product has to fit in 32 bits.

use std::array::from_fn;

use crate::panels::LANES;
use crate::simd::Instructions;

/// Two rows of one vector, which one instruction multiplies and adds.
pub type Pair = [i16; 2];
/// Two rows of [`LANES`] columns.
pub type Rows = [Pair; LANES];
/// One sum for each column.
pub type Sums = [i32; LANES];

/// Adds to `sums[k]` the products of the columns with `vectors[k * stride..]`.
pub fn add_products(
    instructions: Instructions,
    sums: &mut [Sums],
    (vectors, stride): (&[Pair], usize),
    columns: &[Rows],
) {
    let operands = Operands { vectors, stride, columns };
    #[cfg(target_arch = "x86_64")]
    if x86::add_products(instructions, sums, operands) {
        return;
    }
    let _ = instructions;
    operands.in_tiles::<_, 4>(sums, |mut sums: Sums, [a, b], rows: &Rows| {
        for lane in 0..LANES {
            let first = sums[lane].wrapping_add(i32::from(a) * i32::from(rows[lane][0]));
            sums[lane] = first.wrapping_add(i32::from(b) * i32::from(rows[lane][1]));
        }
        sums
    });
}

#[derive(Clone, Copy)]
struct Operands<'a> {
    vectors: &'a [Pair],
    stride: usize,
    columns: &'a [Rows],
}

impl Operands<'_> {
    /// Takes as many vectors at a time as their sums fill the registers, and then the last few.
    #[inline(always)]
    fn in_tiles<Register: pulp::bytemuck::Pod, const TILE: usize>(
        self,
        sums: &mut [Sums],
        add: impl Fn(Register, Pair, &Rows) -> Register + Copy,
    ) {
        let done = self.tiles::<_, TILE>(sums, 0, add);
        let done = self.tiles::<_, 4>(sums, done, add);
        let done = self.tiles::<_, 2>(sums, done, add);
        self.tiles::<_, 1>(sums, done, add);
    }

    #[inline(always)]
    fn tiles<Register: pulp::bytemuck::Pod, const TILE: usize>(
        self,
        sums: &mut [Sums],
        mut done: usize,
        add: impl Fn(Register, Pair, &Rows) -> Register,
    ) -> usize {
        let length = self.columns.len();
        for tile in sums[done..].as_chunks_mut::<TILE>().0 {
            let mut vectors = [&self.vectors[..length]; TILE];
            let mut running: [Register; TILE] = from_fn(|k| pulp::bytemuck::cast(tile[k]));
            for k in 0..TILE {
                vectors[k] = &self.vectors[(done + k) * self.stride..][..length];
            }
            // Otherwise each address is worked out from the last, in the loop.
            let vectors = std::hint::black_box(vectors).map(|vector| &vector[..length]);
            for row in 0..length {
                for k in 0..TILE {
                    running[k] = add(running[k], vectors[k][row], &self.columns[row]);
                }
            }
            for k in 0..TILE {
                tile[k] = pulp::bytemuck::cast(running[k]);
            }
            done += TILE;
        }
        done
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256i, __m512i, _mm512_dpwssd_epi32, _mm512_set1_epi32};

    use pulp::bytemuck::cast;

    use super::{Instructions, Operands, Rows, Sums};

    /// Returns whether there are vector instructions to do it with.
    pub fn add_products(instructions: Instructions, sums: &mut [Sums], operands: Operands) -> bool {
        if instructions.avx512().is_some() && is_x86_feature_detected!("avx512vnni") {
            #[allow(unsafe_code)]
            // SAFETY: the processor has the instructions, as was just checked.
            unsafe {
                with_vnni(sums, operands)
            };
        } else if let Some(simd) = instructions.avx512() {
            let (wide, words) = (simd.avx512f, simd.avx512bw);
            simd.vectorize(
                #[inline(always)]
                || {
                    operands.in_tiles::<_, 8>(
                        sums,
                        #[inline(always)]
                        |sums: __m512i, pair, rows: &Rows| {
                            let pair = wide._mm512_set1_epi32(cast(pair));
                            wide._mm512_add_epi32(sums, words._mm512_madd_epi16(pair, cast(*rows)))
                        },
                    )
                },
            );
        } else if let Some(simd) = instructions.avx2() {
            let (avx, avx2) = (simd.avx, simd.avx2);
            simd.vectorize(
                #[inline(always)]
                || {
                    operands.in_tiles::<_, 4>(
                        sums,
                        #[inline(always)]
                        |sums: [__m256i; 2], pair, rows: &Rows| {
                            let pair = avx._mm256_set1_epi32(cast(pair));
                            let [left, right]: [__m256i; 2] = cast(*rows);
                            [
                                avx2._mm256_add_epi32(sums[0], avx2._mm256_madd_epi16(pair, left)),
                                avx2._mm256_add_epi32(sums[1], avx2._mm256_madd_epi16(pair, right)),
                            ]
                        },
                    )
                },
            );
        }
        instructions.avx2().is_some()
    }

    /// One instruction in place of three.
    #[target_feature(enable = "avx512f,avx512vnni")]
    fn with_vnni(sums: &mut [Sums], operands: Operands) {
        operands.in_tiles::<_, 8>(sums, |sums: __m512i, pair, rows: &Rows| {
            _mm512_dpwssd_epi32(sums, cast(*rows), _mm512_set1_epi32(cast(pair)))
        });
    }
}

#[test]
fn every_instruction_set_matches_plain_sums() {
    let number = |seed: usize| (seed * seed * 7919 % 12_001) as i16 - 6000;
    let columns: Vec<Rows> =
        (0..21).map(|row| from_fn(|j| [number(row + 30 * j), number(row * j + 1)])).collect();
    let vectors: Vec<Pair> = (0..15 * 25).map(|k| [number(k), number(3 * k)]).collect();
    for instructions in Instructions::supported() {
        let mut sums = [[7; LANES]; 15];
        add_products(instructions, &mut sums, (&vectors, 25), &columns);
        for (k, j) in (0..15 * LANES).map(|place| (place / LANES, place % LANES)) {
            let cells = columns
                .iter()
                .zip(&vectors[25 * k..])
                .flat_map(|(a, b)| a[j].iter().zip(b).map(|(&a, &b)| i64::from(a) * i64::from(b)));
            assert_eq!(i64::from(sums[k][j]), 7 + cells.sum::<i64>());
        }
    }
}
