//! What an analysis says about a selection.

use std::convert::identity;

use approx::assert_relative_eq;
use siri_analysis::{ScreenOptions, screen, stability};
use siri_core::Transform;

use crate::{analysis, dataset, selector, simulate};

fn product(rows: usize) -> String {
    simulate(rows, identity, |x| (x[0] * x[1] + 0.35 * x[2] + 0.2 * x[6]).to_string())
}

#[test]
fn only_the_interacting_pair_differs_across_slices() {
    let found = analysis(&product(1000), Transform::None);
    assert_eq!(found.pairs.len(), 3);
    let mut names = found.pairs[0].names.clone();
    names.sort();
    assert_eq!(names, ["a", "b"]);
    assert_eq!(
        found.pairs.iter().map(|pair| pair.differs).collect::<Vec<_>>(),
        [true, false, false]
    );
    let correlations = &found.pairs[0].correlations;
    assert!(correlations[0].unwrap() < -0.4 && correlations[4].unwrap() > 0.4);
}

#[test]
fn the_first_direction_is_that_of_the_index_in_standard_units() {
    let text = simulate(10_000, identity, |x| (-3.0 * x[0] + 4.0 * x[1] + x[6]).to_string());
    let mut data = dataset(&text);
    data.x.column_mut(0).mapv_inplace(|value| 1e9 + 1e3 * value);
    let found = siri_analysis::analyse(&data, &selector(Transform::None), 1).unwrap();
    let sir = found.sir.unwrap();
    assert_eq!(sir.variables, ["b", "a"]);
    let first = &sir.directions[0];
    assert_relative_eq!(first.loadings[..], [0.8, -0.6], epsilon = 0.02);

    let mut sums = [0.0; 5];
    found.slice_of_row.iter().zip(&first.projections).for_each(|(&h, value)| sums[h] += value);
    let between: f64 = sums.iter().map(|sum| sum * sum / 2000.0).sum();
    let total: f64 = first.projections.iter().map(|value| value * value).sum();
    assert_relative_eq!(first.profile_r_squared, between / total, max_relative = 1e-8);
}

#[test]
fn the_screening_statistic_follows_from_the_slice_spreads() {
    let found = analysis(&product(500), Transform::None);
    let variable = &found.variables[0];
    let spread = ndarray::aview1(&variable.values).std(0.0);
    let expected: f64 = variable.slice_spreads.iter().map(|s| 200.0 * (spread / s).ln()).sum();
    let ranking = found.screening.unwrap().ranking;
    let ranked = ranking.iter().find(|ranked| ranked.name == variable.name).unwrap();
    assert_relative_eq!(ranked.statistic, expected, max_relative = 1e-8);
}

#[test]
fn conditioning_brings_out_the_partner() {
    let mut options = ScreenOptions::default();
    options.given = vec!["A".into()];
    let screening = screen(&dataset(&product(500)), &options).unwrap();
    assert_eq!((screening.ranking[0].name.as_str(), screening.degrees_of_freedom), ("b", 12));
    assert_eq!(screening.candidates, 5);
}

#[test]
fn odd_margins_are_warned_of_and_normal_ones_are_not() {
    let warnings = |margin, transform| {
        analysis(&simulate(200, margin, |x| (x[0] + x[6]).to_string()), transform)
            .warnings
            .join("\n")
    };
    assert_eq!(warnings(identity, Transform::None), "");
    assert_eq!(warnings(f64::exp, Transform::NormalScores), "");
    for (margin, word) in [(f64::exp as fn(f64) -> f64, "heavy-tailed"), (f64::signum, "discrete")]
    {
        let text = warnings(margin, Transform::None);
        assert!(text.contains(word) && text.contains("`transform=normal-scores`"), "{text}");
    }
}

#[test]
fn true_variables_are_stable_and_noise_is_not() {
    let data = dataset(&product(1000));
    let found = stability(&data, &selector(Transform::None), 20, 1, &|| ()).unwrap();
    assert_eq!((found.rows, found.failed), (500, 0));
    assert!(["a", "b", "c"].iter().all(|name| found.share(name) == 1.0), "{found:?}");
    assert!(["d", "e", "f"].iter().all(|name| found.share(name) < 0.3), "{found:?}");
}
