//! The scan of all p(p − 1)/2 products against a residual.
//!
//! It runs in single precision and only proposes pairs: the solver prices those again in double
//! precision, and allows for the rounding of the rest.

use pulp::{Simd, WithSimd};
use siri_core::Watch;
use siri_math::simd::Instructions;

use crate::design::Design;

/// Columns stored side by side.
const PANEL: usize = 32;

/// One row of a panel.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([f32; PANEL]);

/// A single-precision copy of a design: panels of columns, each stored row by row.
pub(super) struct Panels {
    n: usize,
    p: usize,
    lines: Vec<Line>,
}

/// The pairs of greatest score, and a score that no other pair exceeds.
pub(super) struct Leaders {
    pub pairs: Vec<(f32, u32, u32)>,
    pub bar: f32,
    count: usize,
}

impl Leaders {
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
        let (n, p) = (design.n(), design.p());
        let mut lines = vec![Line([0.0; PANEL]); n * p.div_ceil(PANEL)];
        for j in 0..p {
            for (line, &value) in lines[j / PANEL * n..].iter_mut().zip(design.column(j)) {
                line.0[j % PANEL] = value as f32;
            }
        }
        Self { n, p, lines }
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
        let mut heads = heads.to_vec();
        heads.resize(self.p.next_multiple_of(PANEL), 0.0);
        let scan = Scan { panels: self, weights, heads: &heads, leaders: &mut leaders, watch };
        Instructions::detect().dispatch(scan);
        leaders.trim();
        leaders.pairs.sort_unstable_by_key(|&(_, j, k)| (j, k));
        leaders
    }
}

struct Scan<'a> {
    panels: &'a Panels,
    weights: &'a [f32],
    heads: &'a [f32],
    leaders: &'a mut Leaders,
    watch: Watch<'a>,
}

impl WithSimd for Scan<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let Panels { n, p, lines } = self.panels;
        let mut weighted = lines[..*n].to_vec();
        let mut block = [Line([0.0; PANEL]); PANEL];
        for (right, panel) in lines.chunks(*n).enumerate() {
            if self.watch.is_cancelled() {
                return;
            }
            for ((target, line), weight) in weighted.iter_mut().zip(panel).zip(self.weights) {
                for k in 0..PANEL {
                    target.0[k] = line.0[k] * weight;
                }
            }
            for (left, panel) in lines.chunks(*n).enumerate().take(right + 1) {
                let rows = PANEL.min(p - left * PANEL);
                match S::REGISTER_COUNT {
                    32.. => multiply::<S, 8>(simd, panel, &weighted, &mut block, rows),
                    _ => multiply::<S, 4>(simd, panel, &weighted, &mut block, rows),
                }
                self.collect(&block[..rows], left * PANEL, right * PANEL);
            }
        }
    }
}

impl Scan<'_> {
    #[inline(always)]
    fn collect(&mut self, block: &[Line], first_j: usize, first_k: usize) {
        let heads = &self.heads[first_k..][..PANEL];
        for (j, line) in (first_j..).zip(block) {
            let (head, bar) = (self.heads[j], self.leaders.bar);
            let score = |k: usize| line.0[k].abs() + if head > heads[k] { head } else { heads[k] };
            let mut above = (0..PANEL).fold(0_u32, |bits, k| bits | u32::from(score(k) > bar) << k);
            while above != 0 {
                let k = above.trailing_zeros() as usize;
                above &= above - 1;
                if (j + 1..self.panels.p).contains(&(first_k + k)) && score(k) > self.leaders.bar {
                    self.leaders.offer(score(k), j, first_k + k);
                }
            }
        }
    }
}

/// The first `rows` rows of leftᵀ·right, in tiles of `ROWS` by two vectors held in registers.
#[inline(always)]
fn multiply<S: Simd, const ROWS: usize>(
    simd: S,
    left: &[Line],
    right: &[Line],
    block: &mut [Line; PANEL],
    rows: usize,
) {
    for tile in 0..rows.div_ceil(ROWS).min(PANEL / ROWS) {
        for pair in 0..PANEL / (2 * S::F32_LANES) {
            let mut sums = [[simd.splat_f32s(0.0); 2]; ROWS];
            for (left, right) in left.iter().zip(right) {
                let right = &S::as_simd_f32s(&right.0).0[2 * pair..][..2];
                for row in 0..ROWS {
                    let factor = simd.splat_f32s(left.0[tile * ROWS + row]);
                    for half in 0..2 {
                        let product = simd.mul_f32s(factor, right[half]);
                        sums[row][half] = simd.add_f32s(sums[row][half], product);
                    }
                }
            }
            for row in 0..ROWS {
                let out = S::as_mut_simd_f32s(&mut block[tile * ROWS + row].0).0;
                out[2 * pair..][..2].copy_from_slice(&sums[row]);
            }
        }
    }
}
