//! Passes over the data: against the speed of memory, and against scalar code.

use std::hint::black_box;

use ndarray::{Array2, ShapeBuilder};
use rayon::prelude::*;
use siri_core::{Scanner, Slicing};
use siri_math::simd::{Instructions, vectorized};

use crate::measure::{Amount, Sheet, Target, pool, replicate, side_by_side};

/// Thirty-two running sums, so that memory is the only limit.
fn plain_sum(values: &[f64]) -> f64 {
    vectorized(
        #[inline(always)]
        || {
            let mut sums = [0.0; 32];
            for chunk in values.as_chunks::<32>().0 {
                (0..32).for_each(|lane| sums[lane] += chunk[lane]);
            }
            sums.iter().sum()
        },
    )
}

pub fn marginal_screen(sheet: &mut Sheet) {
    let (n, p) = (1000, 250_000);
    let data = replicate(n, p, 1);
    let slicing = Slicing::new(&data.response, 5).unwrap();
    let values = data.sample.x.as_slice_memory_order().unwrap();
    for (order, by_column) in [("column", true), ("row", false)] {
        let x = ndarray::ArrayView2::from_shape((n, p).set_f(by_column), values).unwrap();
        let scanner = Scanner::new(x, &slicing).unwrap().parallel(true);
        for (threads, named) in [(1, "one thread"), (2, "two threads")] {
            let [screen, sum] = pool(threads).install(|| {
                let mut sum =
                    || _ = black_box(values.par_chunks(1 << 20).map(plain_sum).sum::<f64>());
                side_by_side(7, [&mut || _ = black_box(scanner.second_order(&[])), &mut sum])
            });
            let work = format!("Marginal screen of 2 GB, {order}-major, {named}");
            sheet.row(&work, "a vectorised sum", Amount::Seconds(screen, sum), Target::AtMost(2.0));
        }
    }
}

pub fn kernels(sheet: &mut Sheet) {
    let data = replicate(200, 1000, 1);
    let slicing = Slicing::new(&data.response, 5).unwrap();
    let by_row: Array2<f64> = data.sample.x.as_standard_layout().into_owned();
    let sets = Instructions::supported();
    for (order, x) in [("column", &data.sample.x), ("row", &by_row)] {
        let scanner = Scanner::new(x.view(), &slicing).unwrap();
        // The two scans of a usual fit.
        let scans = |set| {
            _ = black_box(
                [&[][..], &[0, 1, 2, 3, 4]]
                    .map(|given| scanner.with_instructions(set).second_order(given)),
            )
        };
        for &set in &sets[1..] {
            let [vector, scalar] = side_by_side(501, [&mut || scans(set), &mut || scans(sets[0])]);
            let work = format!("Scans given 0 and 5 variables, {order}-major, {}", set.name());
            sheet.row(
                &work,
                "the scalar path",
                Amount::Seconds(vector, scalar),
                Target::TimesAsFast(2.5),
            );
        }
    }
}
