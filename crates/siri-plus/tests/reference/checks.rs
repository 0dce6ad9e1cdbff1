//! The fast path against the reference, and both against the uniform law.

use ndarray::Array2;
use siri_core::{Data, Response};
use siri_datagen::{Definition, Scenario};

use super::Given;
use crate::SiriPlus;
use crate::evidence::{Battery, FAMILIES};
use crate::problem::Problem;

/// A draw before it becomes a problem.
pub struct Draw {
    x: Array2<f64>,
    y: Response,
    categories: Vec<usize>,
    covariates: Vec<usize>,
    groups: Vec<usize>,
    is_series: bool,
    events: Vec<bool>,
}

type Change = fn(&mut Draw);

/// Draws 300 columns, of which neighbours have a correlation of a half.
pub fn with_problem(
    formula: &str,
    n: usize,
    change: Change,
    options: &SiriPlus,
    replicate: u64,
    check: impl FnOnce(&Data, &Problem),
) {
    let mut definition = Definition::new(formula, n, 300);
    definition.rho = 0.5;
    let sample = Scenario::new(definition).unwrap().draw(1, replicate).unwrap();
    let (categories, covariates, groups, is_series, events) = Default::default();
    let (x, y) = (sample.x, Response::Numeric(sample.y));
    let mut draw = Draw { x, y, categories, covariates, groups, is_series, events };
    change(&mut draw);
    let mut data =
        Data::new(draw.x.view(), &draw.y).unwrap().with_factors(&draw.categories).unwrap();
    data = data.with_given(&draw.covariates).unwrap();
    data = if draw.groups.is_empty() { data } else { data.with_groups(&draw.groups).unwrap() };
    data = if draw.events.is_empty() { data } else { data.with_events(&draw.events).unwrap() };
    data = if draw.is_series { data.in_series() } else { data };
    check(&data, &Problem::new(&data, options, false));
}

fn with_both(data: &Data, problem: &Problem, set: &[usize], check: impl FnOnce(Battery, Given)) {
    let columns = problem.covariates.iter().chain(set);
    let variables = Vec::from_iter(columns.map(|&column| problem.variable(column)));
    let variables = Vec::from_iter(&variables);
    check(Battery::new(problem, &variables), Given::new(data, problem, set, &variables));
}

fn genotypes(draw: &mut Draw) {
    draw.x.mapv_inplace(|x| f64::from(x > 0.0) + f64::from(x > 1.0));
}

fn classes(draw: &mut Draw) {
    draw.y = Response::Classes(draw.y.to_numbers().iter().map(|&y| y as usize).collect());
}

/// Adds the row before to each row, in the columns and the response, unless it `starts` a run.
fn carry(draw: &mut Draw, starts: impl Fn(usize) -> bool) {
    let mut y = draw.y.to_numbers();
    for row in (1..y.len()).filter(|&row| !starts(row)) {
        let before = 0.7 * &draw.x.row(row - 1);
        draw.x.row_mut(row).zip_mut_with(&before, |own, before| *own += before);
        y[row] += 0.7 * y[row - 1];
    }
    draw.y = Response::Numeric(y);
}

/// Groups of one to five rows.
fn grouped(draw: &mut Draw) {
    let groups = Vec::from_iter(
        (0..draw.y.rows())
            .map(|row| row / 15 * 5 + (8 * (row % 15) + 1).isqrt().div_ceil(2).min(5) - 1),
    );
    carry(draw, |row| groups[row] != groups[row - 1]);
    draw.groups = groups;
}

fn cases() -> [(&'static str, Change); 13] {
    [
        ("x1 + x2 * x3 + x5 + eps", grouped),
        ("x1 + x5 + eps", |draw| {
            grouped(draw);
            let (y, first) = (draw.y.to_numbers(), |own: &usize| {
                draw.groups.partition_point(|other| other < own)
            });
            draw.y = Response::Numeric(draw.groups.iter().map(|own| y[first(own)]).collect());
        }),
        ("x1 + x2 + x5 + eps", |draw| {
            carry(draw, |_| false);
            draw.is_series = true;
        }),
        ("x1 + x2 + x5 + eps", |draw| {
            carry(draw, |row| row % 20 == 0);
            (draw.groups, draw.is_series) =
                ((0..draw.y.rows()).map(|row| row / 20).collect(), true);
        }),
        ("rexp() / exp(x1 * x2 + 0.7 * x5)", |draw| {
            draw.events = Vec::from_iter(draw.x.column(8).mapv(|x| x < 0.5))
        }),
        ("sin(x1 * x2) + x3 + 0.5 * eps", |draw| {
            let proxy = &draw.x.column(0) * &draw.x.column(1) + 0.5 * &draw.x.column(4);
            draw.x.column_mut(4).assign(&proxy);
        }),
        ("x1 + x2 + x3 + x5 + eps", |_| ()),
        ("x1 * x2 + x3 * x5 + exp(0.7 * x1) * eps", |_| ()),
        ("x1^2 + sin(x2 + x3 + x5) + 0.3 * eps", |draw| draw.x.mapv_inplace(f64::exp)),
        ("x1 * x2 * x3 + x5 + 0.5 * eps", genotypes),
        ("(x1 * x5 > 0) + (x2 + eps > 0.5) + 3 * (x3 > 2.1)", classes),
        ("x1 + x2 * x5 + x4 + eps", |draw| draw.covariates = vec![3]),
        ("abs(x1) + x2 * x5 + 0.5 * eps", |draw| {
            draw.categories = vec![0, 4, 7];
            draw.categories
                .iter()
                .for_each(|&j| draw.x.column_mut(j).mapv_inplace(|x| (x + 3.0).abs().floor()));
        }),
    ]
}

/// The largest gap between the two, as a share of the evidence or of ten.
fn largest_gap(
    options: &SiriPlus,
    n: usize,
    replicates: u64,
    sets: &[&[usize]],
    columns: &[usize],
) -> f64 {
    let (mut largest, mut families) = (0.0_f64, std::collections::BTreeSet::new());
    for ((formula, change), replicate) in
        cases().into_iter().flat_map(|own| (0..replicates).map(move |k| (own, k)))
    {
        with_problem(formula, n, change, options, replicate, |data, problem| {
            for set in sets {
                with_both(data, problem, set, |battery, given| {
                    let tests = given.tests();
                    families.extend(tests.iter().map(|test| test.family));
                    for &column in columns {
                        let (fast, plain) = (
                            battery.evidence(problem, column, 0.0),
                            given.evidence(&tests, column),
                        );
                        let gap = (fast.unwrap() - plain).abs() / plain.max(10.0);
                        assert!(gap.is_finite(), "{formula}: {fast:?} against {plain}");
                        largest = largest.max(gap);
                    }
                });
            }
        });
    }
    assert_eq!(families.len(), FAMILIES.len());
    largest
}

#[test]
fn uncorrected_evidence_is_that_of_the_reference_but_for_rounding() {
    let options = SiriPlus { tail_correction: false, ..SiriPlus::default() };
    let large = Vec::from_iter((0..3).chain(20..32));
    let gap = largest_gap(&options, 250, 3, &[&[], &[0], &[0, 1, 2], &large], &[4, 5, 7, 40]);
    assert!(gap < 0.005, "{gap}");
}

/// The fast path's saddlepoint works on histograms.
#[test]
fn corrected_evidence_is_close_to_that_of_the_reference() {
    let gap = largest_gap(&SiriPlus::default().exact(true), 100, 1, &[&[0, 1, 2]], &[4, 7]);
    assert!(gap < 0.01, "{gap}");
}

/// Columns this far from the true ones, and from each other, are as good as independent.
fn null_columns() -> impl Iterator<Item = usize> {
    (20..300).step_by(4)
}

#[test]
fn each_familys_p_values_are_uniform_on_irrelevant_columns() {
    let options = SiriPlus { tail_correction: false, ..SiriPlus::default() };
    // Dependent rows are held to the level only with their correction.
    let independent = cases().into_iter().skip(3);
    let mut found = std::collections::BTreeMap::<&str, Vec<f64>>::new();
    for ((formula, change), replicate) in independent.flat_map(|own| [(own, 0), (own, 1)]) {
        with_problem(formula, 250, change, &options, replicate, |data, problem| {
            with_both(data, problem, &[0, 1, 2], |_, given| {
                let tests = given.tests();
                for column in null_columns() {
                    let all = Vec::from_iter(tests.iter().zip(given.p_values(&tests, column, &[])));
                    // One test of each family, in turn, so that the p-values are independent.
                    for own in all.chunk_by(|a, b| a.0.family == b.0.family) {
                        found
                            .entry(own[0].0.family)
                            .or_default()
                            .extend(own[column / 4 % own.len()].1);
                    }
                }
            });
        });
    }
    assert_eq!(found.len(), FAMILIES.len());
    for (family, mut p_values) in found {
        p_values.sort_by(f64::total_cmp);
        let count = p_values.len() as f64;
        let gaps = p_values.iter().zip(0..).map(|(p, k)| (p - (f64::from(k) + 0.5) / count).abs());
        // Kolmogorov's statistic passes 2 with a chance of 1 in 1500.
        let statistic = gaps.fold(0.0, f64::max) * count.sqrt();
        assert!(statistic < 2.0, "{family}: {statistic} of {count}");
    }
}

#[test]
fn the_evidence_of_irrelevant_columns_has_the_tail_of_a_p_value() {
    let mut found = Vec::new();
    for ((formula, change), replicate) in
        cases().into_iter().flat_map(|own| (0..20).map(move |k| (own, k)))
    {
        with_problem(formula, 250, change, &SiriPlus::default(), replicate, |data, problem| {
            with_both(data, problem, &[0, 1, 2], |battery, _| {
                found.extend(
                    null_columns().filter_map(|column| battery.evidence(problem, column, 0.0)),
                );
            });
        });
    }
    // A harmonic mean is too liberal at large levels, which the search never uses.
    for level in [0.01_f64, 0.001] {
        let count = found.iter().filter(|&&evidence| evidence > -level.ln()).count() as f64;
        let expected = level * found.len() as f64;
        assert!((count - expected).abs() < 3.0 * expected.sqrt(), "{count} at {level}");
    }
}

#[test]
fn the_manual_lists_the_families_and_their_weights() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/siri-plus.md");
    let page = std::fs::read_to_string(page).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| Family |")).skip(2);
    let listed = table.take_while(|line| line.starts_with('|')).map(|line| {
        let cells: Vec<&str> = line.split(" | ").collect();
        format!("{} | {}", cells[0], cells[2..].join(" | "))
    });
    let expected = FAMILIES.iter().flat_map(|family| {
        let used = [family.singly, family.jointly].into_iter().filter(|own| *own != [0.0; 5]);
        let shown = |weight: f64| if weight > 0.0 { weight.to_string() } else { "–".into() };
        used.map(move |weights| {
            format!("| `{}` | {} |", family.name, weights.map(shown).join(" | "))
        })
    });
    assert_eq!(Vec::from_iter(listed), Vec::from_iter(expected));
}
