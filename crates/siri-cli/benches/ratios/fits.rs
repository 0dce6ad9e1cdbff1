//! One tuned fit, at the usual size and at a very large one.

use std::hint::black_box;

use rand::RngExt;
use siri_core::Context;

use crate::measure::{
    Amount, Sheet, Target, fit, method, peak_memory, peak_of, pool, replicate, side_by_side,
};

const DATA_SETS: u64 = 100;

pub fn tuned_fit(sheet: &mut Sheet) {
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
    let [normals, ae, ce, nested] = means;
    for (id, time) in [("siri-ae", ae), ("siri-ce", ce)] {
        sheet.row(
            &format!("A `{id}` fit"),
            "200,000 normals from ChaCha8",
            Amount::Seconds(time, normals),
            Target::AtMost(0.7),
        );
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
    let peak = peak_of(&["peak-of-fit", &n.to_string(), &p.to_string()]);
    sheet.row(
        "Peak memory, n = 1000, p = 500,000",
        "the matrix",
        Amount::Bytes(peak, (8 * n * p) as f64),
        Target::AtMost(1.3),
    );

    let (tuned, data, pools) = (method("siri-ae", &[]), replicate(n, p, 1), [pool(1), pool(2)]);
    let on = |pool: &rayon::ThreadPool| {
        pool.install(|| fit(&tuned, &data, Context::new(1).in_parallel()))
    };
    let [one, two] = side_by_side(5, [&mut || on(&pools[0]), &mut || on(&pools[1])]);
    sheet.row(
        "That fit on two threads",
        "one thread",
        Amount::Seconds(two, one),
        Target::TimesAsFast(1.6),
    );
}

pub fn print_peak(n: usize, p: usize) {
    fit(&method("siri-ae", &[]), &replicate(n, p, 1), Context::new(1));
    println!("{}", peak_memory("self").unwrap());
}
