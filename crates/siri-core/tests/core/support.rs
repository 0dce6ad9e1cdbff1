use ndarray::{Array2, ArrayView2};
use rand::RngExt;
use siri_core::{Context, Data, Fit, Method, Response, Siri};
use siri_datagen::{Definition, Scenario};

pub fn simulate(formula: &str, n: usize, p: usize, replicate: u64) -> (Array2<f64>, Response) {
    let sample = Scenario::new(Definition::new(formula, n, p)).unwrap().draw(1, replicate).unwrap();
    (sample.x, Response::Numeric(sample.y))
}

pub fn normals(n: usize, p: usize, seed: u64) -> Array2<f64> {
    let mut rng = siri_math::seed::stream(seed, "test");
    Array2::from_shape_simple_fn((n, p), || rng.sample(rand_distr::StandardNormal))
}

pub fn fit(method: &dyn Method, x: ArrayView2<f64>, y: &Response) -> Fit {
    method.fit(&Data::new(x, y).unwrap(), &Context::new(1)).unwrap()
}

pub fn siri(directions: usize, level: f64) -> Siri {
    let mut method = Siri::default();
    (method.directions, method.level) = (directions, level);
    method
}

pub fn sorted(mut columns: Vec<usize>) -> Vec<usize> {
    columns.sort_unstable();
    columns
}
