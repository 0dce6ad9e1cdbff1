//! Values of a response as class codes.

use siri_core::Response;
use siri_math::order::{Arrange, sort_numbers};

/// The classes numbered 0, 1, … in order of value.
pub(crate) fn numbered(values: &[f64]) -> Response {
    let mut distinct = sorted(values);
    distinct.dedup();
    places(values, &distinct)
}

/// Each class coded by the number of rows below it, which is what a `command` gets from a formula
/// without `rbern`.
pub(crate) fn ranked(values: &[f64]) -> Response {
    places(values, &sorted(values))
}

/// The codes of other values, given the `codes` of some `known` ones. A new class gets NaN.
pub(crate) fn codes_like(values: &[f64], known: &[f64], codes: &Response) -> Vec<f64> {
    let mut pairs: Vec<(f64, f64)> = known.iter().copied().zip(codes.to_numbers()).collect();
    pairs.arrange_by(|a, b| a.0.total_cmp(&b.0));
    let code = |&value: &f64| {
        let pair = pairs.get(pairs.partition_point(|pair| pair.0 < value));
        pair.filter(|pair| pair.0 == value).map_or(f64::NAN, |pair| pair.1)
    };
    values.iter().map(code).collect()
}

fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sort_numbers(&mut sorted);
    sorted
}

fn places(values: &[f64], sorted: &[f64]) -> Response {
    Response::Classes(values.iter().map(|y| sorted.partition_point(|other| other < y)).collect())
}
