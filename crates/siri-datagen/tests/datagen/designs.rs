use ndarray::{Array2, ArrayView1, Axis, array};
use siri_datagen::{Correlation, Covariance, Definition, Design, Frequency, Scenario};
use statrs::distribution::{ContinuousCDF, LogNormal, Normal, StudentsT, Uniform};

const N: usize = 20_000;

fn draw(design: Design, correlation: Correlation, rho: f64) -> Array2<f64> {
    let mut definition = Definition::new("eps", N, 4);
    (definition.design, definition.correlation, definition.rho) = (design, correlation, rho);
    Scenario::new(definition).unwrap().draw(1, 1).unwrap().x
}

fn kolmogorov_distance(values: ArrayView1<f64>, law: impl ContinuousCDF<f64, f64>) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let gaps = sorted.iter().enumerate().map(|(i, &x)| (law.cdf(x) - i as f64 / N as f64).abs());
    gaps.fold(0.0, f64::max)
}

#[test]
fn each_margin_follows_its_law() {
    let last = |design| draw(design, Correlation::Ar1, 0.7).column(3).to_owned();
    for distance in [
        kolmogorov_distance(last(Design::Normal).view(), Normal::standard()),
        kolmogorov_distance(last(Design::Uniform).view(), Uniform::new(-2.0, 2.0).unwrap()),
        kolmogorov_distance(last(Design::T3).view(), StudentsT::new(0.0, 1.0, 3.0).unwrap()),
        kolmogorov_distance(last(Design::Lognormal).view(), LogNormal::new(0.0, 1.0).unwrap()),
    ] {
        assert!(distance * (N as f64).sqrt() < 1.95, "beyond the 0.1% point: {distance}");
    }
    let genotypes = last(Design::Genotype);
    for (copies, share) in [(0.0, 0.49), (1.0, 0.42), (2.0, 0.09)] {
        let found = genotypes.iter().filter(|&&value| value == copies).count() as f64 / N as f64;
        assert!((found - share).abs() < 0.012, "{copies}: {found}");
    }
}

#[test]
fn both_structures_give_their_covariances() {
    for (correlation, rho) in [(Correlation::Ar1, -0.6_f64), (Correlation::Equal, 0.4)] {
        let x = draw(Design::Normal, correlation, rho);
        for ((i, j), found) in (x.t().dot(&x) / N as f64).indexed_iter() {
            let most = if correlation == Correlation::Equal { 1 } else { 3 };
            assert!(
                (found - rho.powi(i.abs_diff(j).min(most) as i32)).abs() < 0.04,
                "{i} {j}: {found}"
            );
        }
    }
}

fn assert_covariances(scenario: Scenario, expected: impl Fn(usize, usize) -> f64) {
    let x = scenario.draw(1, 1).unwrap().x;
    for ((i, j), found) in (x.t().dot(&x) / N as f64).indexed_iter() {
        let unit = (expected(i, i) * expected(j, j)).sqrt();
        assert!((found - expected(i, j)).abs() < 0.04 * unit, "{i} {j}: {found}");
    }
}

#[test]
fn blocks_are_correlated_inside_and_independent_between() {
    let mut definition = Definition::new("eps", N, 7);
    (definition.correlation, definition.block) = (Correlation::Block, Some(3));
    definition.rho = 0.6;
    let expected = |i: usize, j: usize| if i == j { 1.0 } else { 0.6 * f64::from(i / 3 == j / 3) };
    assert_covariances(Scenario::new(definition).unwrap(), expected);
}

#[test]
fn a_given_covariance_is_drawn_whole_or_by_its_leading_block() {
    let sigma = array![[4.0, -1.2, 0.0], [-1.2, 1.0, 0.9], [0.0, 0.9, 9.0]];
    let covariance = Covariance::new("s.csv".into(), sigma.view()).unwrap();
    for p in [2, 3] {
        let scenario = Scenario::with_covariance(Definition::new("eps", N, p), &covariance);
        assert_covariances(scenario.unwrap(), |i, j| sigma[[i, j]]);
    }
}

#[test]
fn a_matrix_that_is_no_covariance_is_refused_with_the_reason() {
    for (matrix, words) in [
        (array![[1.0, 0.9, 0.0], [0.9, 1.0, 0.9], [0.0, 0.9, 1.0]], "not positive definite: x3"),
        (array![[1.0, 1.0], [1.0, 1.0]], "not positive definite: x2"),
        (array![[1.0, 0.0], [0.0, -1.0]], "not positive definite: the variance of x2"),
        (array![[1.0, 0.5], [0.0, 1.0]], "not symmetric: row 1, column 2"),
        (array![[1.0, 0.5]], "square"),
    ] {
        let message = Covariance::new("s.csv".into(), matrix.view()).unwrap_err().to_string();
        assert!(message.contains(words) && message.contains("s.csv"), "{message}");
    }
}

#[test]
fn binary_and_genotype_columns_have_their_frequencies() {
    for (design, copies) in [(Design::Binary, 1.0), (Design::Genotype, 2.0)] {
        let frequencies = |frequency, replicate| {
            let mut definition = Definition::new("eps", N, 30);
            (definition.design, definition.frequency) = (design, Some(frequency));
            definition.rho = 0.5;
            let x = Scenario::new(definition).unwrap().draw(1, replicate).unwrap().x;
            x.mean_axis(Axis(0)).unwrap() / copies
        };
        assert!(frequencies(Frequency::Common(0.2), 1).iter().all(|f| (f - 0.2).abs() < 0.012));
        let [first, second] = [1, 2].map(|k| frequencies(Frequency::Between(0.05, 0.5), k));
        assert!(first.iter().all(|f| (0.04..0.515).contains(f)));
        assert!(first.std(0.0) > 0.09, "a uniform law on this range has 0.13");
        assert!((first - second).iter().all(|gap| gap.abs() < 0.02));
    }
}

#[test]
fn a_real_table_gives_its_own_rows_and_its_own_identity() {
    let table = ndarray::Array::from_shape_fn((10, 2), |(i, j)| (i * (j + 1)) as f64);
    let build = |table: &Array2<f64>| {
        Scenario::on_table(Definition::new("x1", 10, 2), "t.csv".into(), table.view()).unwrap()
    };
    let mut y = build(&table).draw(1, 1).unwrap().y;
    y.sort_by(f64::total_cmp);
    for (i, value) in y.iter().enumerate() {
        assert!((value - (i as f64 - 4.5) / 8.25_f64.sqrt()).abs() < 1e-12);
    }
    assert_ne!(build(&table).identity(), build(&(&table + 1.0)).identity());
}

#[test]
fn a_bad_definition_names_its_key_and_range() {
    let mut correlated = Definition::new("x1", 100, 5);
    correlated.rho = f64::NAN;
    let with = |change: fn(&mut Definition)| {
        let mut definition = Definition::new("x1", 100, 5);
        change(&mut definition);
        definition
    };
    for (definition, words) in [
        (with(|d| d.correlation = Correlation::Block), "block = 10"),
        (with(|d| d.block = Some(2)), "correlation = \"block\""),
        (with(|d| d.frequency = Some(Frequency::Common(0.2))), "design = \"binary\""),
        (with(|d| d.snr = Some(0.0)), "above 0"),
        (with(|d| (d.formula, d.snr) = ("x1 + eps".into(), Some(1.0))), "remove `eps`"),
        (with(|d| d.constants = [("x2".into(), 1.0)].into()), "`x2` has a meaning"),
        (with(|d| d.random = [("b".into(), "x1".into())].into()), "the same in every row"),
        (with(|d| d.test_n = usize::MAX), "`test_n`"),
        (Definition::new("x1", 2, 5), "`n`: 2 is not valid: it must be from 6"),
        (Definition::new("x1", 100, 0), "`p`: 0"),
        (Definition::new("x1", 1_000_000, 1_000_000), "8 GB"),
        (Definition::new("x9", 100, 5), "the last variable is x5"),
        (correlated, "above -1 and below 1"),
    ] {
        let message = Scenario::new(definition).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
