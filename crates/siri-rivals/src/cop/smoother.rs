//! Local quadratic regression on the response, with tricube weights and a span of 0.75.
//!
//! As in loess, it is solved at a few vertices, and a cubic joins their values and slopes.

use siri_core::Response;
use siri_math::vector::dot;
use siri_math::{cholesky, order};

const SPAN: f64 = 0.75;
const CELLS: usize = 8;

/// The fit at one value of the response, as weights on the training rows.
struct Vertex {
    at: f64,
    value: Vec<f64>,
    slope: Vec<f64>,
}

impl Vertex {
    /// With a `radius` of zero, the mean of the rows at this value.
    fn new(y: &[f64], at: f64, radius: f64) -> Self {
        let radius = radius.max(f64::MIN_POSITIVE);
        let offsets: Vec<f64> = y.iter().map(|y| ((y - at) / radius).clamp(-1.0, 1.0)).collect();
        let weights: Vec<f64> = offsets.iter().map(|t| (1.0 - t.abs().powi(3)).powi(3)).collect();
        let mut moments = [0.0; 5];
        for (t, &weight) in offsets.iter().zip(&weights) {
            let mut power = weight;
            for moment in &mut moments {
                *moment += power;
                power *= t;
            }
        }
        let mut gram: [f64; 9] = std::array::from_fn(|place| moments[place / 3 + place % 3]);
        cholesky::factor(&mut gram, 3, 1e-9);
        let coefficient = |mut c: [f64; 3], unit: f64| {
            cholesky::solve(&gram, 3, &mut c);
            let rows = offsets.iter().zip(&weights);
            rows.map(|(t, weight)| weight * (c[0] + t * (c[1] + t * c[2])) / unit).collect()
        };
        let value = coefficient([1.0, 0.0, 0.0], 1.0);
        Self { at, value, slope: coefficient([0.0, 1.0, 0.0], radius) }
    }
}

/// A smoother against one response. For classes it gives the mean of each class.
pub(super) struct Smoother(Vec<Vertex>);

impl Smoother {
    pub fn new(response: &Response) -> Self {
        let y = response.to_numbers();
        let sorted: Vec<f64> = order::ascending(&y).into_iter().map(|row| y[row]).collect();
        let mut places = sorted.clone();
        places.dedup();
        if let Response::Classes(_) = response {
            return Self(places.into_iter().map(|at| Vertex::new(&y, at, 0.0)).collect());
        }
        if places.len() > CELLS + 1 {
            places = (0..=CELLS).map(|cell| sorted[(y.len() - 1) * cell / CELLS]).collect();
            places.dedup();
        }
        let neighbours = ((SPAN * y.len() as f64) as usize).max(1);
        let vertex = |at: f64| {
            let reach = |run: &[f64]| (at - run[0]).max(run[neighbours - 1] - at);
            Vertex::new(&y, at, sorted.windows(neighbours).map(reach).fold(f64::MAX, f64::min))
        };
        Self(places.into_iter().map(vertex).collect())
    }

    /// Smooths the training rows' `values`, at new responses clamped to the training range.
    pub fn smooth(&self, values: &[f64], responses: &[f64]) -> Vec<f64> {
        let fits: Vec<_> =
            self.0.iter().map(|v| (v.at, dot(&v.value, values), dot(&v.slope, values))).collect();
        let at = |&y: &f64| {
            let above = fits.partition_point(|fit| fit.0 <= y);
            let (low, high) = (fits[above.saturating_sub(1)], fits[above.min(fits.len() - 1)]);
            let width = high.0 - low.0;
            let t = if width > 0.0 { (y - low.0) / width } else { 0.0 };
            let bend = width * t * (1.0 - t) * ((1.0 - t) * low.2 - t * high.2);
            low.1 + (high.1 - low.1) * t * t * (3.0 - 2.0 * t) + bend
        };
        responses.iter().map(at).collect()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn a_quadratic_is_reproduced() {
        let y: Vec<f64> = (0..50).map(|row| f64::from(row * 7 % 50).sqrt()).collect();
        let quadratic = |y: f64| 2.0 - y + 0.3 * y * y;
        let values: Vec<f64> = y.iter().map(|&y| quadratic(y)).collect();
        let smooth = Smoother::new(&Response::Numeric(y)).smooth(&values, &[-1.0, 0.4, 5.5, 9.0]);
        assert_abs_diff_eq!(smooth[..], [0.0, 0.4, 5.5, 7.0].map(quadratic), epsilon = 1e-9);
    }

    #[test]
    fn vertices_match_loess_in_r() {
        // loess(sin(y) ~ y, data.frame(y = (1:40)^2 / 200), surface = "direct") at rows 1, 20, 40.
        let y: Vec<f64> = (1..=40).map(|row| f64::from(row * row) / 200.0).collect();
        let values: Vec<f64> = y.iter().map(|y| y.sin()).collect();
        let smooth = Smoother::new(&Response::Numeric(y)).smooth(&values, &[0.005, 2.0, 8.0]);
        assert_abs_diff_eq!(
            smooth[..],
            [-0.0126874366, 0.8883135318, 1.4601657640],
            epsilon = 1e-9
        );
    }

    #[test]
    fn classes_get_their_means() {
        let smoother = Smoother::new(&Response::Classes(vec![4, 0, 4, 1, 0]));
        let smooth = smoother.smooth(&[1.0, 2.0, 5.0, 7.0, 8.0], &[0.0, 1.0, 4.0]);
        assert_abs_diff_eq!(smooth[..], [5.0, 7.0, 3.0], epsilon = 1e-12);
    }
}
