//! The inner loop of a sweep. Each vector lane is a column and sums its rows in rising order, so
//! the result has the same bits for every instruction set and memory order.

use pulp::Simd;
use pulp::bytemuck::{cast_slice, cast_slice_mut};

use super::moments::{Moments, Plane};

/// Columns are read in groups of this many: the widest vector.
pub const GROUP: usize = 8;
/// So many running cross-products fit in the registers.
pub const MOST_GIVEN: usize = 8;

/// Some rows of one slice.
pub struct Run<'a> {
    pub slice: usize,
    /// Where each row starts in the values.
    pub starts: &'a [usize],
    /// Row by row, each given variable less its mean in the slice.
    pub given: &'a [f64],
}

/// Adds a run to the sums of columns `first .. first + count` of a block. `values[start]` is the
/// first of those columns in a row, and `count` is a multiple of [`GROUP`].
#[inline(always)]
pub fn accumulate<S: Simd>(
    simd: S,
    values: &[f64],
    run: &Run,
    (first, count): (usize, usize),
    origins: &Plane,
    moments: &mut Moments,
) {
    let given = moments.products.len();
    let mut done = 0;
    loop {
        let pass = Pass { simd, values, run, first, count, origins, done };
        match given - done {
            0 => pass.add::<0>(moments),
            1 => pass.add::<1>(moments),
            2 => pass.add::<2>(moments),
            3 => pass.add::<3>(moments),
            4 => pass.add::<4>(moments),
            5 => pass.add::<5>(moments),
            6 => pass.add::<6>(moments),
            7 => pass.add::<7>(moments),
            _ => pass.add::<MOST_GIVEN>(moments),
        }
        done += MOST_GIVEN;
        if done >= given {
            return;
        }
    }
}

struct Pass<'a, S> {
    simd: S,
    values: &'a [f64],
    run: &'a Run<'a>,
    first: usize,
    count: usize,
    origins: &'a Plane,
    /// The given variables that earlier passes have dealt with.
    done: usize,
}

impl<S: Simd> Pass<'_, S> {
    #[inline(always)]
    fn add<const GIVEN: usize>(self, moments: &mut Moments) {
        let Self { simd, values, run, first, count, origins, done } = self;
        let lanes = S::F64_LANES;
        let stride = moments.products.len();
        let load =
            |values: &[f64], at: usize| cast_slice::<f64, S::f64s>(&values[at..at + lanes])[0];
        let store = |plane: &mut Plane, at: usize, value: S::f64s| {
            cast_slice_mut::<f64, S::f64s>(&mut plane.group_mut(run.slice)[at..at + lanes])[0] =
                value;
        };
        let planes = &mut moments.products[done..done + GIVEN];
        for offset in (0..count).step_by(lanes) {
            let at = first + offset;
            let origin = load(origins.group(run.slice), at);
            let mut sum = load(moments.means.group(run.slice), at);
            let mut square = load(moments.squares.group(run.slice), at);
            let mut products = [origin; GIVEN];
            for v in 0..GIVEN {
                products[v] = load(planes[v].group(run.slice), at);
            }
            let values = &values[offset..];
            let mut weights_at = done;
            for &start in run.starts {
                let value = simd.sub_f64s(load(values, start), origin);
                sum = simd.add_f64s(sum, value);
                square = simd.add_f64s(square, simd.mul_f64s(value, value));
                if GIVEN > 0 {
                    let weights = &run.given[weights_at..weights_at + GIVEN];
                    for v in 0..GIVEN {
                        let product = simd.mul_f64s(value, simd.splat_f64s(weights[v]));
                        products[v] = simd.add_f64s(products[v], product);
                    }
                    weights_at += stride;
                }
            }
            if done == 0 {
                store(&mut moments.means, at, sum);
                store(&mut moments.squares, at, square);
            }
            for v in 0..GIVEN {
                store(&mut planes[v], at, products[v]);
            }
        }
    }
}

/// Lays eight columns out row by row.
#[inline(always)]
pub fn interleave(columns: [&[f64]; GROUP], tile: &mut [[f64; GROUP]]) {
    let rows = tile.len();
    let [a, b, c, d, e, f, g, h] = columns;
    let (a, b, c, d) = (&a[..rows], &b[..rows], &c[..rows], &d[..rows]);
    let (e, f, g, h) = (&e[..rows], &f[..rows], &g[..rows], &h[..rows]);
    for i in 0..rows {
        tile[i] = [a[i], b[i], c[i], d[i], e[i], f[i], g[i], h[i]];
    }
}
