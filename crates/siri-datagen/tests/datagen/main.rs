//! The generator against plain formulas and known distributions.

mod designs;
mod formulas;
mod laws;
mod rows_and_columns;
mod signals;
mod streams;

/// The mean and the variance.
fn moments(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values = ndarray::Array1::from_iter(values);
    (values.mean().unwrap(), values.var(1.0))
}
