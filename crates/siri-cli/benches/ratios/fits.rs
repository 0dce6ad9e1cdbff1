//! One tuned fit, at the usual size and at a very large one.

use std::hint::black_box;
use std::process::Command;

use rand::RngExt;
use siri_core::{Context, Method};
use siri_math::simd::Instructions;

use crate::measure::{
    Amount, Sheet, Target, all_printed_by, fit, method, peak_memory, peak_of_fit, pool, replicate,
    side_by_side,
};

const DATA_SETS: u64 = 100;
const DRAWING: &str = "200,000 normals from ChaCha8";

/// The mean times of drawing as many normals as the data have, and of three tuned fits.
fn usual_times() -> [f64; 4] {
    let (ae, ce, nested) =
        (method("siri-ae", &[]), method("siri-ce", &[]), method("siri-ae", &[("cv", "nested")]));
    let mut rng = siri_math::seed::stream(1, "yardstick");
    let mut means = [0.0; 4];
    for number in 1..=DATA_SETS {
        let (data, context) = (replicate(200, 1000, number), Context::new(number));
        let mut draw = || {
            black_box(
                (0..200_000).map(|_| rng.sample::<f64, _>(rand_distr::StandardNormal)).sum::<f64>(),
            );
        };
        let times = side_by_side(
            5,
            [
                &mut draw,
                &mut || fit(&ae, &data, context),
                &mut || fit(&ce, &data, context),
                &mut || fit(&nested, &data, context),
            ],
        );
        means.iter_mut().zip(times).for_each(|(mean, time)| *mean += time / DATA_SETS as f64);
    }
    means
}

pub fn print_fit_and_draw() {
    let [normals, ae, ..] = usual_times();
    println!("{ae} {normals}");
}

pub fn tuned_fit(sheet: &mut Sheet) {
    let [normals, ae, ce, nested] = usual_times();
    for (id, time) in [("siri-ae", ae), ("siri-ce", ce)] {
        sheet.row(
            &format!("A `{id}` fit"),
            DRAWING,
            Amount::Seconds(time, normals),
            Target::AtMost(0.7),
        );
    }
    if Instructions::supported().iter().any(|set| set.name() == "avx2") {
        let mut narrower = Command::new(std::env::current_exe().unwrap());
        let times = all_printed_by(narrower.arg("fit-and-draw").env("SIRI_SIMD", "avx2"));
        let amount = Amount::Seconds(times[0], times[1]);
        sheet.row("A `siri-ae` fit with AVX2 alone", DRAWING, amount, Target::AtMost(0.7));
    }
    sheet.row(
        "A `siri-ae` fit, nested",
        "the fit with refit",
        Amount::Seconds(nested, ae),
        Target::AtMost(12.0),
    );
}

pub fn large_fit(sheet: &mut Sheet) {
    let (n, p) = (1000, 500_000);
    let peak = peak_of_fit("siri-ae", n, p);
    sheet.row(
        "Peak memory of `siri-ae`, n = 1000, p = 500,000",
        "the matrix",
        Amount::Bytes(peak, (8 * n * p) as f64),
        Target::AtMost(1.3),
    );
    on_two_threads(sheet, &method("siri-ae", &[]), (n, p), 1.6);
}

pub fn on_two_threads(sheet: &mut Sheet, tuned: &dyn Method, (n, p): (usize, usize), least: f64) {
    let (data, pools) = (replicate(n, p, 1), [pool(1), pool(2)]);
    let on = |pool: &rayon::ThreadPool| {
        pool.install(|| fit(tuned, &data, Context::new(1).in_parallel()))
    };
    let [one, two] = side_by_side(5, [&mut || on(&pools[0]), &mut || on(&pools[1])]);
    sheet.row(
        "That fit on two threads",
        "one thread",
        Amount::Seconds(two, one),
        Target::TimesAsFast(least),
    );
}

pub fn print_peak(id: &str, n: usize, p: usize) {
    fit(&method(id, &[]), &replicate(n, p, 1), Context::new(1));
    println!("{}", peak_memory("self").unwrap());
}
