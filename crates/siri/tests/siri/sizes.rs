//! Effect sizes, errors beside their baselines, and cross-validation.

use std::f64::consts::TAU;

use siri::ndarray::Axis;
use siri::simulate::{Definition, Grouping, Sample, Scenario};
use siri::{Analysis, Dataset, Response, Selector};

use crate::draw;

fn selector(id: &str) -> Selector<'static> {
    siri::method(id).unwrap().into()
}

fn analyse(formula: &str, n: usize) -> Analysis {
    let (x, y) = draw(formula, n, 6);
    siri::analyse(&Dataset::from_arrays(x, y), &selector("siri-plus"), 1).unwrap()
}

fn classes(y: &[f64]) -> Response {
    Response::Classes(y.iter().map(|&y| y as usize).collect())
}

#[test]
fn a_u_shape_and_a_pure_interaction_have_no_change_but_all_their_importance() {
    // The four parts have the variances 4, 2, 2 and 2 again, of 8 in all.
    let analysis = analyse("2 * x1 + x2^2 + sqrt(2) * x3 * x4 + 0.3 * eps", 2000);
    for (name, slope, share) in
        [("x1", 2.0, 0.5), ("x2", 0.0, 0.25), ("x3", 0.0, 0.25), ("x4", 0.0, 0.25)]
    {
        let size = analysis.sizes.iter().find(|size| size.variable == name).unwrap();
        let change = slope * (size.to.unwrap() - size.from.unwrap());
        assert!((size.change.unwrap() - change).abs() < 0.2, "{size:?}");
        assert!((size.importance - share).abs() < 0.07, "{size:?}");
    }
    let (band, curve) = (analysis.band("x2").unwrap(), analysis.dependence("x2", &[]).unwrap());
    assert!((0..30).all(|k| (band.lower[k]..=band.upper[k]).contains(&curve.curves[0][k])));
}

#[test]
fn a_categorys_levels_are_measured_from_the_commonest() {
    let (mut x, mut y) = draw("0.5 * eps", 400, 3);
    for row in 0..400 {
        x[[row, 0]] = [0.0, 1.0, 1.0, 2.0][row % 4];
        y[row] += [3.0, 1.0, 1.0, 0.0][row % 4];
    }
    let mean = |first| y[first..].iter().step_by(4).sum::<f64>() / 100.0;
    let [a, c] = [0, 3].map(|first| mean(first) - 0.5 * (mean(1) + mean(2)));
    let dataset = Dataset::from_arrays(x, y).with_levels("x1", ["a", "b", "c"]).unwrap();
    let size = siri::analyse(&dataset, &selector("siri-plus"), 1).unwrap().sizes.remove(0);
    assert_eq!((size.change, size.levels.len()), (None, 2));
    for (found, (level, change)) in size.levels.iter().zip([("a", a), ("c", c)]) {
        assert_eq!((&*found.level, &*found.against), (level, "b"));
        let [lower, upper] = [found.lower, found.upper].map(Option::unwrap);
        assert!(
            (found.change - change).abs() < 0.01 && (lower + upper - 2.0 * change).abs() < 1e-4
        );
        let error = 0.5 * (1.0 / 100.0 + 1.0 / 200.0_f64).sqrt();
        assert!(((upper - lower) / (2.0 * 1.96 * error) - 1.0).abs() < 0.25, "{found:?}");
    }
}

/// A design, and the true mean's dependence on x1 on the scale of the change.
type Design = (&'static str, &'static str, fn(&mut Definition), fn(f64) -> f64);

const DESIGNS: [Design; 16] = [
    ("line", "x1 - x2 + eps", |_| (), |x| x),
    ("groups", "x1 - x2 + eps", |d| d.groups = Some(Grouping::new(10, 0.5)), |x| x),
    ("curve", "2 * sin(2 * x1) + x2^2 + eps", |_| (), |x| 2.0 * (2.0 * x).sin()),
    ("classes", "rbern(logistic(1.5 * x1 - x2))", |_| (), |x| 1.5 * x),
    ("unequal spread", "x1 + x2 + exp(0.5 * x1) * rt(4)", |_| (), |x| x),
    ("skewed", "log(x1) + x2 + eps", |d| d.design = siri::simulate::Design::Lognormal, f64::ln),
    ("product", "x1 + x1 * x2 + eps", |_| (), |x| x),
    ("kink", "2 * max(x1, 0) + x2 + eps", |_| (), |x| 2.0 * x.max(0.0)),
    (
        "curved classes",
        "rbern(logistic(2 * tanh(2 * x1) - x2))",
        |_| (),
        |x| 2.0 * (2.0 * x).tanh(),
    ),
    ("step", "2 * (x1 > 0.3) + x2 + eps", |_| (), |x| 2.0 * f64::from(x > 0.3)),
    ("few groups", "2 * x1 + eps", |d| d.groups = Some(Grouping::new(30, 0.9)), |x| 2.0 * x),
    ("series", "x1 - x2 + eps", |d| d.series = Some(0.8), |x| x),
    ("ratio", "x1 * exp(0.5 * x2) + eps", |d| d.rho = 0.0, |x| x * 0.125_f64.exp()),
    ("near the threshold", "0.2 * x1 + eps", |_| (), |x| 0.2 * x),
    ("seldom found", "0.1 * x1 + eps", |_| (), |x| 0.1 * x),
    (
        "times",
        "rexp() / exp(0.7 * x1 - x2)",
        |d| d.censoring = Some("2 * rexp()".into()),
        |x| 0.7 * x,
    ),
];

/// Over the replicates that select x1.
#[derive(Debug)]
struct Coverage {
    found: usize,
    interval: f64,
    change_over_truth: f64,
    /// The band's coverage, averaged over its points, and at the point where it is least.
    band: f64,
    band_at_worst: f64,
}

/// Whether the band holds the true curve at each point, once both are centred.
fn band_covers(analysis: &Analysis, truth: fn(f64) -> f64) -> Option<Vec<f64>> {
    let (band, curve) = (analysis.band("x1")?, analysis.dependence("x1", &[])?.curves.pop()?);
    let is_probability = !analysis.classes.is_empty();
    let linear = |y: f64| if is_probability { (y / (1.0 - y)).ln() } else { y };
    // The curve of classes is a probability, averaged over a standard normal x2.
    let averaged = |score: f64| {
        let term = |z: f64| (-0.5 * z * z).exp() / TAU.sqrt() / (1.0 + (z - score).exp());
        linear((-60..=60).map(|k| 0.1 * term(0.1 * f64::from(k))).sum())
    };
    let height = |&x: &f64| if is_probability { averaged(truth(x)) } else { truth(x) };
    let heights = Vec::from_iter(band.grid.iter().map(height));
    let shift = mean(&Vec::from_iter(curve.into_iter().map(linear))) - mean(&heights);
    let holds = |k: usize| {
        f64::from((linear(band.lower[k])..=linear(band.upper[k])).contains(&(heights[k] + shift)))
    };
    Some((0..heights.len()).map(holds).collect())
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn coverage(&(_, formula, change, truth): &Design, replicates: u64) -> Coverage {
    let mut definition = Definition::new(formula, 300, 10);
    definition.rho = 0.5;
    change(&mut definition);
    let scenario = Scenario::new(definition).unwrap();
    let one = |sample: Sample| {
        let y = if formula.starts_with("rbern") { classes(&sample.y) } else { sample.y.into() };
        let mut dataset = Dataset::from_arrays(sample.x, y);
        (dataset.groups, dataset.series, dataset.events) =
            (sample.groups, sample.series, sample.events);
        let analysis = siri::analyse(&dataset, &selector("siri-plus"), 1).unwrap();
        let band = band_covers(&analysis, truth)?;
        let size = analysis.sizes.into_iter().find(|size| size.variable == "x1")?;
        let truth = truth(size.to?) - truth(size.from?);
        Some((
            f64::from((size.lower.unwrap()..=size.upper.unwrap()).contains(&truth)),
            size.change? / truth,
            band,
        ))
    };
    let (covered, ratios, bands): (Vec<_>, Vec<_>, Vec<_>) =
        (1..=replicates).filter_map(|k| one(scenario.draw(1, k).unwrap())).collect();
    let at_point = |k: usize| mean(&Vec::from_iter(bands.iter().map(|band| band[k])));
    let by_point = Vec::from_iter((0..bands[0].len()).map(at_point));
    Coverage {
        found: covered.len(),
        interval: mean(&covered),
        change_over_truth: mean(&ratios),
        band: mean(&by_point),
        band_at_worst: by_point.into_iter().fold(1.0, f64::min),
    }
}

#[test]
fn intervals_cover_clear_effects_with_groups_too() {
    for design in &DESIGNS[..3] {
        let own = coverage(design, 30);
        assert!(
            own.found == 30 && own.interval >= 0.85 && own.band >= 0.9,
            "{}: {own:?}",
            design.0
        );
    }
}

/// Prints the figures that the manual gives.
fn check_coverage(designs: &[Design]) {
    let mut least: f64 = 1.0;
    for design in designs {
        let Coverage { found, interval, change_over_truth, band, band_at_worst } =
            coverage(design, 200);
        println!(
            "{}: found {found}, covered {interval:.3}, change over truth {change_over_truth:.2}, \
             band {band:.3}, at its worst point {band_at_worst:.3}",
            design.0
        );
        least = least.min(if found < 180 { 1.0 } else { interval });
        // No smooth curve follows a jump, as the manual says.
        assert!(band >= if design.0 == "step" { 0.8 } else { 0.9 }, "{}: {band}", design.0);
    }
    assert!(least >= 0.9, "{least}");
}

#[test]
#[ignore = "takes a minute"]
fn intervals_of_shapes_and_spreads() {
    check_coverage(&DESIGNS[..8]);
}

#[test]
#[ignore = "takes a minute"]
fn intervals_of_dependent_rows_weak_effects_and_times() {
    check_coverage(&DESIGNS[8..]);
}

#[test]
fn errors_stand_beside_those_of_the_commonest_class() {
    let (x, y) = draw("rbern(logistic(2 * x1 - 2))", 400, 4);
    let ones = y.iter().sum::<f64>();
    let dataset = Dataset::from_arrays(x.view(), classes(&y));
    let analysis = siri::analyse(&dataset, &selector("siri-plus"), 1).unwrap();
    let model = analysis.require_model().unwrap();
    let risks = model.predict_named(x.view(), &dataset.names).unwrap().probabilities;
    let pairs = (0..400).flat_map(|a| (0..400).map(move |b| (a, b))).filter(|&(a, b)| y[a] > y[b]);
    let auc = pairs.map(|(a, b)| f64::from(risks[[a, 1]] > risks[[b, 1]])).sum::<f64>()
        / (ones * (400.0 - ones));
    let log_loss = -(0..400).map(|row| risks[[row, y[row] as usize]].ln()).sum::<f64>() / 400.0;
    let found = analysis.performance.unwrap();
    assert_eq!(found.train_baseline, ones);
    assert!(
        (found.train_auc.unwrap() - auc).abs() < 1e-3
            && (found.train_log_loss.unwrap() - log_loss).abs() < 1e-12
    );

    let cv = siri::cross_validate(&dataset, &selector("siri-plus"), 5, 1).unwrap();
    assert!((cv.baseline - ones / 400.0).abs() < 1e-12 && cv.error < cv.baseline, "{cv:?}");
    assert!((cv.auc.unwrap() - auc).abs() < 0.03 && cv.log_loss.unwrap() > log_loss, "{cv:?}");
}

#[test]
fn cross_validation_finds_no_skill_in_noise_even_if_rows_repeat() {
    let (x, y) = draw("eps", 60, 40);
    let twice: Vec<usize> = (0..120).map(|row| row % 60).collect();
    let dataset = Dataset::from_arrays(x.select(Axis(0), &twice), [y.clone(), y].concat());
    let overfitter = Selector::from(siri::method("lasso").unwrap().set("lambda", 0.01).unwrap());
    let cv = siri::cross_validate(&dataset, &overfitter, 5, 1).unwrap();
    assert!(cv.error > cv.baseline, "{cv:?}");
    let training = siri::analyse(&dataset, &overfitter, 1).unwrap().performance.unwrap();
    assert!(training.train_error < 0.8 * training.train_baseline);
    let refusal = siri::cross_validate(&dataset, &selector("sis"), 5, 1).unwrap_err();
    assert!(refusal.to_string().contains("gives no model"), "{refusal}");
}
