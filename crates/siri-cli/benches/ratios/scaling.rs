//! How the cost grows with p and with n.

use siri_core::{Context, Method};
use siri_report::{Chart, log_log_svg};

use crate::measure::{Amount, Sheet, Target, fit, method, peak_of_fit, replicate, side_by_side};

/// The mean over data sets of the median time of a fit.
pub fn time(method: &dyn Method, (n, p): (usize, usize), data_sets: u64, rounds: usize) -> f64 {
    let one = |number| {
        let data = replicate(n, p, number);
        side_by_side(rounds, [&mut || fit(method, &data, Context::new(number))])[0]
    };
    (1..=data_sets).map(one).sum::<f64>() / data_sets as f64
}

pub fn growth(sheet: &mut Sheet) {
    let tuned = method("siri-ae", &[]);
    for sizes in
        [[(200, 1000), (200, 10_000), (200, 100_000)], [(200, 1000), (2000, 1000), (20_000, 1000)]]
    {
        let times = sizes.map(|size| time(&tuned, size, 20, 3));
        let peaks = sizes.map(|(n, p)| peak_of_fit("siri-ae", n, p));
        for step in 1..3 {
            let [now, before] =
                [sizes[step], sizes[step - 1]].map(|(n, p)| format!("n = {n}, p = {p}"));
            sheet.row(
                &format!("A `siri-ae` fit, {now}"),
                &before,
                Amount::Seconds(times[step], times[step - 1]),
                Target::AtMost(12.0),
            );
            sheet.row(
                "Its peak memory",
                &before,
                Amount::Bytes(peaks[step], peaks[step - 1]),
                Target::AtMost(12.0),
            );
        }
    }
}

pub fn plot() -> String {
    let mut by_p = Chart::new("n = 200", "predictors, p", "seconds for one fit");
    let mut by_n = Chart::new("p = 1000", "rows, n", "seconds for one fit");
    for id in ["siri-ae", "siri-plus", "lasso", "isis-scad-2"] {
        let method = method(id, &[]);
        let point = |x: usize, size| (x as f64, time(&method, size, 3, 1));
        by_p = by_p.series(id, [300, 1000, 3000, 10_000, 20_000].map(|p| point(p, (200, p))));
        by_n = by_n.series(id, [100, 200, 500, 1000, 2000].map(|n| point(n, (n, 1000))));
    }
    log_log_svg("The cost of a tuned fit on scenario 2.3", &[by_p, by_n])
}
