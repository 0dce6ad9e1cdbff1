//! Vectors in double precision, by the textbook formulas.

use siri_math::distribution::normal_quantile;

pub type Vector = Vec<f64>;

pub fn wide(values: &[f32]) -> Vector {
    values.iter().map(|&value| value.into()).collect()
}

pub fn map(a: &[f64], f: impl Fn(f64) -> f64) -> Vector {
    a.iter().map(|&value| f(value)).collect()
}

pub fn times(a: &[f64], b: &[f64]) -> Vector {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    times(a, b).iter().sum()
}

/// a + factor · b.
pub fn plus(a: &[f64], factor: f64, b: &[f64]) -> Vector {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

pub fn centred(a: &[f64]) -> Vector {
    let mean = a.iter().sum::<f64>() / a.len() as f64;
    map(a, |value| value - mean)
}

pub fn unit(a: &[f64]) -> Vector {
    let length = dot(a, a).sqrt();
    map(a, |value| value / length)
}

pub fn standardized(a: &[f64]) -> Vector {
    map(&unit(&centred(a)), |value| value * (a.len() as f64).sqrt())
}

/// Equal values share the mean of their ranks' normal quantiles.
pub fn normal_scores(values: &[f64]) -> Vector {
    let score = |value: f64| {
        let below = values.iter().filter(|&&other| other < value).count();
        let equal = values.iter().filter(|&&other| other == value).count();
        let quantile = |rank: usize| normal_quantile((rank as f64 + 0.5) / values.len() as f64);
        (below..below + equal).map(quantile).sum::<f64>() / equal as f64
    };
    standardized(&map(values, score))
}

/// L_k(v), by Bonnet's recursion.
pub fn legendre(degree: usize, values: &[f64]) -> Vector {
    map(values, |v| {
        let t = v / (v * v + 1.5).sqrt();
        let next = |(before, last): (f64, f64), k: f64| {
            (last, ((2.0 * k + 1.0) * t * last - k * before) / (k + 1.0))
        };
        (1..degree).map(|k| k as f64).fold((1.0, t), next).1
    })
}

/// What least squares on orthonormal vectors leaves of `a`.
pub fn left(a: &[f64], span: &[Vector]) -> Vector {
    span.iter().fold(a.to_vec(), |rest, unit| plus(&rest, -dot(&rest, unit), unit))
}

/// Orthonormal vectors for what the `new` ones add to a span, each beyond rounding.
pub fn beyond(span: &[Vector], new: impl IntoIterator<Item = Vector>) -> Vec<Vector> {
    let mut all = span.to_vec();
    for vector in new {
        let rest = left(&vector, &all);
        if dot(&rest, &rest) > 1e-4 * dot(&vector, &vector) {
            all.push(unit(&rest));
        }
    }
    all.split_off(span.len())
}

/// The largest value of a concave function from zero to `high`.
pub fn maximum(f: impl Fn(f64) -> f64, mut high: f64) -> f64 {
    let mut low = 0.0;
    for _ in 0..14 {
        let (middle, step) = (0.5 * (low + high), 1e-3 * (high - low));
        (low, high) =
            if f(middle + step) > f(middle) { (middle, high) } else { (low, middle + step) };
    }
    f(0.5 * (low + high))
}
