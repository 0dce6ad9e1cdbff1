//! siri-math 0.1.0.

use std::fmt::Debug;

use pulp::{Simd, WithSimd};
use siri_math::eigen::Eigen;
use siri_math::simd::Instructions;
use siri_math::transpose::Tile;
use siri_math::{
    cholesky, distribution, eigen, elementary, order, parallel, seed, simd, transpose, vector,
};

use super::{Auto, Plain};

fn eigen() {
    implements!(Eigen: Auto + Clone + Debug + Default);
    literal!(Eigen { values: Vec<f64>, vectors: Vec<f64> });
}

fn instructions() {
    implements!(Instructions: Auto + Clone + Copy + Debug);
    let _: fn() -> Instructions = Instructions::detect;
    let _: fn() -> Vec<Instructions> = Instructions::supported;
    let _: fn(Instructions) -> &'static str = Instructions::name;
    fn dispatch<Kernel: WithSimd>(this: Instructions, kernel: Kernel) -> Kernel::Output {
        Instructions::dispatch(this, kernel)
    }
    fn run<R>(this: Instructions, work: impl FnOnce() -> R) -> R {
        Instructions::run(this, work)
    }
}

fn cholesky_module() {
    let _: fn(&mut [f64], usize, f64) -> bool = cholesky::factor;
    let _: fn(&[f64], usize, &mut [f64]) = cholesky::solve_lower;
    let _: fn(&[f64], usize, &mut [f64]) = cholesky::solve_upper;
    let _: fn(&[f64], usize, &mut [f64]) = cholesky::solve;
    let _: fn(f64) -> f64 = cholesky::reciprocal;
    fn factor_with(a: &mut [f64], d: usize, pivot: impl FnMut(usize, f64) -> f64) {
        cholesky::factor_with(a, d, pivot)
    }
}

fn distribution_module() {
    let _: fn(f64) -> f64 = distribution::normal_tail;
    let _: fn(f64) -> f64 = distribution::normal_quantile;
    let _: fn(f64, f64) -> f64 = distribution::chi_square_tail;
    let _: fn(f64, f64) -> f64 = distribution::chi_square_upper_quantile;
    let _: fn(f64, f64) -> f64 = distribution::student_tail;
    let _: fn(f64, f64) -> f64 = distribution::student_upper_quantile;
}

fn eigen_module() {
    let _: fn(&mut [f64], usize) -> Eigen = eigen::decompose;
    let _: fn(&mut [f64], usize) -> &[f64] = eigen::values;
}

fn elementary_module() {
    let _: fn(f64) -> f64 = elementary::ln;
    let _: fn(f64) -> f64 = elementary::exp;
}

fn order_module() {
    let _: fn(&[f64], usize) -> Vec<usize> = order::top;
    let _: fn(&[f64]) -> Vec<usize> = order::ascending;
    let _: fn(&[usize]) -> Vec<usize> = order::sorted;
    let _: fn(&[f64], f64) -> f64 = order::quantile;
}

fn parallel_module() {
    fn map<T: Send>(
        count: usize,
        parallel: bool,
        work: impl Fn(usize) -> T + Send + Sync,
    ) -> Vec<T> {
        parallel::map(count, parallel, work)
    }
}

fn seed_module() {
    let _: fn(u64, &str) -> u64 = seed::derive;
    let _: fn(u64, &str) -> seed::Generator = seed::stream;
    implements!(seed::Generator: Plain + rand::Rng + rand::SeedableRng);
}

fn simd_module() {
    fn vectorized<R>(work: impl FnOnce() -> R) -> R {
        simd::vectorized(work)
    }
    fn plus<S: Simd, const N: usize>(
        simd: S,
        sum: [f64; N],
        factor: f64,
        term: [f64; N],
    ) -> [f64; N] {
        simd::plus(simd, sum, factor, term)
    }
    fn plus_square<S: Simd, const N: usize>(
        simd: S,
        sum: [f64; N],
        factor: f64,
        term: [f64; N],
    ) -> [f64; N] {
        simd::plus_square(simd, sum, factor, term)
    }
    fn prefetch<const LEVEL: u8>(address: *const f64) {
        simd::prefetch::<LEVEL>(address)
    }
}

fn transpose_module() {
    const _: usize = transpose::TILE_WIDTH;
    const _: usize = transpose::TILE_ROWS;
    let _: fn(transpose::Tile) = drop::<[[f64; 8]; 256]>;
    let _: fn(Instructions, [&[f64]; 8], &[u8], &mut Tile, *const f64) = transpose::interleave;
}

fn vector_module() {
    let _: fn(&[f64], &[f64]) -> f64 = vector::dot;
    let _: fn(&[f64]) -> f64 = vector::sum;
    let _: fn(&[f64]) -> f64 = vector::mean;
    let _: fn(&mut [f64], f64, &[f64]) = vector::add_scaled;
    let _: fn(&mut [f64]) -> (f64, f64) = vector::standardize;
    fn sum_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
        vector::sum_pairs(a, b, term)
    }
}
