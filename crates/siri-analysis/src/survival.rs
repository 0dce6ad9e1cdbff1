//! What is particular to censored times: survival by predicted risk, and screening by Cox's model.

use siri_core::Data;
use siri_math::distribution::{chi_square_tail, chi_square_upper_quantile};
use siri_math::order::{ascending, quantile, top};
use siri_math::vector::{dot, sum};

use crate::dataset::AnyDataset;
use crate::outcome::{Outcome, Times};
use crate::sizes::{basis, refit};
use crate::{Analysis, Error, Ranked, Screening};

/// A trend and a curve.
const FREEDOM: usize = 2;
/// A feature with less than this share of its information left follows from the earlier ones.
const EXPLAINED: f64 = 1e-8;
/// A level with fewer expected events than this is too rare for the χ² law, so it joins the others.
const FEWEST_EVENTS: f64 = 5.0;

/// The Kaplan–Meier estimate for some of the training rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurvivalCurve {
    /// Which rows, such as `high risk`.
    pub label: String,
    /// How many they are.
    pub rows: usize,
    /// The time of each event, rising, and last the longest time.
    pub times: Vec<f64>,
    /// The share that survives from each time on.
    pub survival: Vec<f64>,
}

impl Analysis {
    /// The survival of each third of the training rows by predicted risk, lowest first. The same rows
    /// fitted the model, so the curves lie too far apart. Empty unless the response is censored.
    pub fn survival_curves(&self) -> Vec<SurvivalCurve> {
        let (Some(events), Some(risks)) = (&self.events, self.fitted()) else { return Vec::new() };
        let sorted: Vec<f64> = ascending(&risks).into_iter().map(|row| risks[row]).collect();
        let cuts = [1.0, 2.0].map(|thirds| quantile(&sorted, thirds / 3.0));
        // Tied risks stay together, even where they fill the top two thirds.
        let third = |&risk: &f64| {
            cuts.iter().filter(|&&cut| risk > cut || risk == cut && risk > sorted[0]).count()
        };
        let thirds = siri_math::order::by_group(&Vec::from_iter(risks.iter().map(third)));
        let labels = match thirds.len() {
            1 => &["all rows"][..],
            2 => &["low risk", "high risk"],
            _ => &["low risk", "middle risk", "high risk"],
        };
        let curve = |(rows, &label): (Vec<usize>, &&str)| {
            let own: Vec<f64> = rows.iter().map(|&row| self.response_values[row]).collect();
            let longest = own.iter().copied().fold(f64::MIN, f64::max);
            let (mut times, mut survival) =
                Times::new(own, rows.iter().map(|&row| events[row]).collect()).kaplan_meier();
            times.push(longest);
            survival.push(survival.last().copied().unwrap_or(1.0));
            SurvivalCurve { label: label.into(), rows: rows.len(), times, survival }
        };
        thirds.into_iter().zip(labels).map(curve).collect()
    }
}

/// Ranks the columns by Cox's score test of a trend and a curve in their ranks, or of their levels.
pub(crate) fn screen(
    dataset: &AnyDataset,
    data: &Data,
    events: &[bool],
    given: &[usize],
    count: usize,
) -> Result<Screening, Error> {
    let (n, times) = (data.n(), Times::new(data.y().to_numbers(), events.to_vec()));
    let is_category = |column: &usize| dataset.levels.contains_key(column);
    let too_many = || {
        let events = siri_math::words::count(times.worth(), "event");
        Error::Request(format!(
            "{events} are too few to adjust for the given variables: give fewer"
        ))
    };
    let x = data.columns().select(given);
    let features = basis::features(
        x.view(),
        &Vec::from_iter(given.iter().map(is_category)),
        &[],
        times.worth().max(2),
    );
    // Cox's model has no intercept, which is the first feature.
    let known = features.ok_or_else(too_many)?.split_off(1);
    let known: Vec<Vec<f64>> =
        known.iter().map(|feature| basis::values(feature, x.view())).collect();
    let slopes = if known.is_empty() {
        Vec::new()
    } else {
        refit::maximise(&times, &known, n).ok_or_else(too_many)?.0
    };
    let scores = refit::linear_scores(&known, &slopes, n);
    let fewest_rows = FEWEST_EVENTS * n as f64 / times.worth() as f64;

    let statistic = |column: usize| {
        let own =
            shapes(&data.columns().column(column).to_vec(), is_category(&column), fewest_rows);
        let order = known.len() + own.len();
        let mut found = times.derivatives(&scores, &[&known[..], &own].concat());
        let mut gradient: Vec<f64> = found.parts.iter().map(|part| sum(part)).collect();
        siri_math::cholesky::factor(&mut found.information, order, EXPLAINED);
        siri_math::cholesky::solve_lower(&found.information, order, &mut gradient);
        let freedom =
            (known.len()..order).filter(|k| found.information[k * order + k] > 0.0).count();
        let square = dot(&gradient[known.len()..], &gradient[known.len()..]);
        match freedom {
            _ if freedom == 0 || given.contains(&column) => f64::NEG_INFINITY,
            FREEDOM => square,
            // The statistic on two degrees of freedom that has the same tail.
            _ => Some(-2.0 * chi_square_tail(square, freedom as f64).ln())
                .filter(|s| s.is_finite())
                .unwrap_or(square),
        }
    };
    let statistics = siri_math::parallel::map(data.p(), true, statistic);
    let candidates = statistics.iter().filter(|statistic| statistic.is_finite()).count();
    let ranked = |(rank, column): (usize, usize)| Ranked {
        name: dataset.names[column].clone(),
        statistic: statistics[column],
        p_value: chi_square_tail(statistics[column], FREEDOM as f64),
        floored: false,
        indicators: 1,
        null_quantile: chi_square_upper_quantile(
            (rank as f64 + 0.5) / candidates as f64,
            FREEDOM as f64,
        ),
    };
    let ranking =
        top(&statistics, count.min(candidates)).into_iter().enumerate().map(ranked).collect();
    let unranked = (0..data.p()).filter(|j| !statistics[*j].is_finite() && !given.contains(j));
    let mut warnings = dataset.warnings.clone();
    if candidates + given.len() < data.p() {
        let names = siri_table::list_names(&dataset.names_of(&Vec::from_iter(unranked)));
        warnings.push(format!(
            "not ranked, being nearly constant or explained by the given variables: {names}"
        ));
    }
    Ok(Screening {
        given: dataset.names_of(given),
        slices: 0,
        candidates,
        degrees_of_freedom: FREEDOM,
        ranking,
        warnings,
    })
}

/// The indicators of a category's common levels, or a number's centred ranks and their squares.
fn shapes(values: &[f64], is_category: bool, fewest_rows: f64) -> Vec<Vec<f64>> {
    let (n, order) = (values.len() as f64, ascending(values));
    let ties = || order.chunk_by(|&a, &b| values[a] == values[b]);
    if ties().any(|tie| n - (tie.len() as f64) < fewest_rows.min(0.25 * n)) {
        return Vec::new();
    }
    if is_category {
        let common = ties()
            .filter(|tie| tie.len() as f64 >= fewest_rows.min(0.25 * n))
            .take(basis::MOST_FEATURES);
        return common
            .map(|tie| values.iter().map(|&x| f64::from(x == values[tie[0]])).collect())
            .collect();
    }
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0.0);
    for tie in ties() {
        tie.iter().for_each(|&row| ranks[row] = (below + 0.5 * tie.len() as f64) / n - 0.5);
        below += tie.len() as f64;
    }
    let squares = ranks.iter().map(|rank| rank * rank).collect();
    vec![ranks, squares]
}
