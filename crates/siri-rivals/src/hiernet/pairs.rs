//! The scan of all p(p − 1)/2 products against a residual.
//!
//! It runs in single precision and only proposes pairs: the solver prices those again in double
//! precision, and allows for the rounding of the rest.

use siri_core::Watch;
use siri_math::panels::{LANES, Lanes, TILE, interleave, tile_products};
use siri_math::simd::vectorized;

use crate::design::Design;

/// A single-precision copy of a design: panels of columns, each stored row by row.
pub(super) struct Panels {
    p: usize,
    panels: Vec<Vec<Lanes>>,
}

/// The pairs of greatest score, and a score that no other pair exceeds.
pub(super) struct Leaders {
    pub pairs: Vec<(f32, u32, u32)>,
    pub bar: f32,
    count: usize,
}

impl Leaders {
    /// Offers the pairs that pass the bar, where `sums[k][j]` is that of `first_j + j` and
    /// `first_k + k`.
    fn collect(&mut self, sums: &[Lanes], first_j: usize, first_k: usize, heads: &[f32]) {
        let own = &heads.as_chunks::<LANES>().0[first_j / LANES];
        vectorized(
            #[inline(always)]
            || {
                for (k, sums) in (first_k..).zip(sums) {
                    let (head, bar) = (heads[k], self.bar);
                    let score =
                        |j: usize| sums[j].abs() + if head > own[j] { head } else { own[j] };
                    let mut above =
                        (0..LANES).fold(0_u32, |bits, j| bits | u32::from(score(j) > bar) << j);
                    while above != 0 {
                        let j = above.trailing_zeros() as usize;
                        above &= above - 1;
                        if first_j + j < k && score(j) > self.bar {
                            self.offer(score(j), first_j + j, k);
                        }
                    }
                }
            },
        );
    }

    fn offer(&mut self, score: f32, j: usize, k: usize) {
        self.pairs.push((score, j as u32, k as u32));
        if self.pairs.len() == 2 * self.count {
            self.trim();
        }
    }

    fn trim(&mut self) {
        if self.pairs.len() > self.count {
            self.bar =
                self.pairs.select_nth_unstable_by(self.count, |a, b| b.0.total_cmp(&a.0)).1.0;
            self.pairs.truncate(self.count);
        }
    }
}

impl Panels {
    pub fn new(design: &Design) -> Self {
        let (p, narrow) = (design.p(), |j| design.column(j).iter().map(|&x| x as f32).collect());
        let panel = |first: usize| {
            let columns: Vec<Vec<f32>> = (first..p.min(first + LANES)).map(narrow).collect();
            interleave(&columns)
        };
        Self { p, panels: (0..p).step_by(LANES).map(panel).collect() }
    }

    /// Up to `count` pairs j < k that lead by max(headsⱼ, headsₖ) + |Σᵢ weightᵢ·xᵢⱼ·xᵢₖ|, among
    /// those above `bar`. It ends early if `watch` is cancelled.
    pub fn leaders(
        &self,
        weights: &[f32],
        heads: &[f32],
        bar: f32,
        count: usize,
        watch: Watch,
    ) -> Leaders {
        let mut leaders = Leaders { pairs: Vec::new(), bar, count };
        let mut padded = heads.to_vec();
        padded.resize(self.p.next_multiple_of(LANES), 0.0);
        let mut tiles = [(); LANES / TILE].map(|()| vec![[0.0; TILE]; weights.len()]);
        for (right, panel) in self.panels.iter().enumerate().take_while(|_| !watch.is_cancelled()) {
            for (part, tile) in tiles.iter_mut().enumerate() {
                for ((target, row), weight) in tile.iter_mut().zip(panel).zip(weights) {
                    *target = row.as_chunks().0[part].map(|value| value * weight);
                }
            }
            for (left, panel) in self.panels[..=right].iter().enumerate() {
                for (tile, first) in tiles.iter().zip((right * LANES..self.p).step_by(TILE)) {
                    let sums = tile_products(tile, panel);
                    let sums = &sums[..TILE.min(self.p - first)];
                    leaders.collect(sums, left * LANES, first, &padded);
                }
            }
        }
        leaders.trim();
        leaders.pairs.sort_unstable_by_key(|&(_, j, k)| (j, k));
        leaders
    }
}
