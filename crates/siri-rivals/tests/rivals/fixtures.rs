//! The reference data and solutions in `tests/fixtures`, and seeded random problems.

use std::path::Path;

use ndarray::Array2;
use rand_distr::{Distribution, StandardNormal};
use siri_core::{Context, Data, Fit, Method, Response};
use siri_math::seed;

/// A CSV file with a header.
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// The fixture `name`.csv.
    pub fn load(name: &str) -> Self {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
        Self::read(&folder.join(format!("{name}.csv")))
    }

    pub fn read(path: &Path) -> Self {
        let mut reader = csv::Reader::from_path(path).unwrap();
        let strings = |record: &csv::StringRecord| record.iter().map(String::from).collect();
        let header = strings(reader.headers().unwrap());
        Self { header, rows: reader.records().map(|record| strings(&record.unwrap())).collect() }
    }

    pub fn texts(&self, column: &str) -> Vec<&str> {
        let place = self.header.iter().position(|name| name == column).expect(column);
        self.rows.iter().map(|row| row[place].as_str()).collect()
    }

    pub fn numbers(&self, column: &str) -> Vec<f64> {
        self.texts(column).iter().map(|text| text.parse().unwrap()).collect()
    }

    /// The columns `x1` … `xp`.
    pub fn matrix(&self, p: usize) -> Array2<f64> {
        let columns: Vec<_> = (1..=p).map(|j| self.numbers(&format!("x{j}"))).collect();
        Array2::from_shape_fn((self.rows.len(), p), |(row, j)| columns[j][row])
    }
}

/// The 120 × 30 predictors of the reference data, with its numeric response.
pub fn regression() -> (Array2<f64>, Response) {
    let table = Table::load("data");
    (table.matrix(30), Response::Numeric(table.numbers("y")))
}

/// The same predictors, with class A as 0 and B as 1.
pub fn classification() -> (Array2<f64>, Response) {
    let table = Table::load("data");
    let codes = table.texts("class").iter().map(|&class| usize::from(class == "B")).collect();
    (table.matrix(30), Response::Classes(codes))
}

/// "x1 x5" as [0, 4].
pub fn columns(names: &str) -> Vec<usize> {
    names.split_whitespace().map(|name| name[1..].parse::<usize>().unwrap() - 1).collect()
}

pub fn sorted(columns: &[usize]) -> Vec<usize> {
    let mut columns = columns.to_vec();
    columns.sort_unstable();
    columns
}

/// Standard normal columns with correlation `rho`^|i − j|, and y = `formula`(row, normal noise).
pub fn simulate(
    (n, p): (usize, usize),
    rho: f64,
    seed: u64,
    formula: impl Fn(&[f64], f64) -> f64,
) -> (Array2<f64>, Response) {
    let mut generator = seed::stream(seed, "test problem");
    let mut normal = || -> f64 { StandardNormal.sample(&mut generator) };
    let (mut x, mut y) = (Vec::new(), Vec::new());
    for row in 0..n {
        let mut value = normal();
        for _ in 0..p {
            x.push(value);
            value = rho * value + (1.0 - rho * rho).sqrt() * normal();
        }
        y.push(formula(&x[row * p..], normal()));
    }
    (Array2::from_shape_vec((n, p), x).unwrap(), Response::Numeric(y))
}

/// A fit that must succeed, with seed 1.
pub fn fit(method: &impl Method, x: &Array2<f64>, y: &Response) -> Fit {
    method.fit(&Data::new(x.view(), y).unwrap(), &Context::new(1)).unwrap()
}

/// What a fit's model predicts for each row of `x`.
pub fn predictions(fit: &Fit, x: &Array2<f64>) -> Vec<f64> {
    fit.model.as_ref().unwrap().predict(x.view()).unwrap().response.to_numbers()
}
