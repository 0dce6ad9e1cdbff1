//! Tails and quantiles that stay accurate far from the centre.

use std::f64::consts::SQRT_2;

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::{erf, factorial, gamma};

/// P(Z > z) for a standard normal Z.
pub fn normal_tail(z: f64) -> f64 {
    0.5 * erf::erfc(z / SQRT_2)
}

/// The z with P(Z ≤ z) = `probability`.
pub fn normal_quantile(probability: f64) -> f64 {
    -SQRT_2 * erf::erfc_inv(2.0 * probability)
}

/// P(χ² > x).
pub fn chi_square_tail(x: f64, freedom: f64) -> f64 {
    if x <= 0.0 {
        return 1.0;
    }
    gamma::checked_gamma_ur(0.5 * freedom, 0.5 * x).unwrap_or(0.0)
}

/// The x with P(χ² > x) = `tail`, by Newton's method on the logarithm of the tail.
pub fn chi_square_upper_quantile(tail: f64, freedom: f64) -> f64 {
    if tail >= 1.0 {
        return 0.0;
    }
    let tail = tail.max(1e-250);
    let shape = 0.5 * freedom;
    let log_gamma = gamma::ln_gamma(shape);
    let spread = 2.0 / (9.0 * freedom);
    let wilson_hilferty = (1.0 - spread - normal_quantile(tail) * spread.sqrt()).powi(3);
    let mut x = (freedom * wilson_hilferty).max(1e-6);
    for _ in 0..200 {
        let reached = chi_square_tail(x, freedom);
        if reached < 1e-300 {
            x = 0.5 * (x + freedom);
            continue;
        }
        let density = 0.5 * ((shape - 1.0) * (0.5 * x).ln() - 0.5 * x - log_gamma).exp();
        let step = (reached / tail).ln() * reached / density;
        x = (x + step).max(0.1 * x);
        if step.abs() <= 1e-7 * x {
            break;
        }
    }
    x
}

/// ln(count!).
pub fn ln_factorial(count: usize) -> f64 {
    factorial::ln_factorial(count as u64)
}

/// P(T > t) for Student's T. Not a number unless `freedom` is positive.
pub fn student_tail(t: f64, freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |law| law.sf(t))
}

/// The t with P(T > t) = `tail`. Not a number unless `freedom` is positive.
pub fn student_upper_quantile(tail: f64, freedom: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |law| -law.inverse_cdf(tail))
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn two_degrees_of_freedom_give_the_exponential_quantile() {
        for tail in [0.99, 0.5, 0.05, 1e-8, 1e-15, 1e-100_f64] {
            let quantile = chi_square_upper_quantile(tail, 2.0);
            assert_relative_eq!(quantile, -2.0 * tail.ln(), max_relative = 1e-11);
        }
    }

    #[test]
    fn the_quantile_inverts_the_tail() {
        for freedom in [1.0, 3.0, 8.0, 45.0, 400.0, 20_000.0] {
            for tail in [0.999, 0.3, 0.051, 1e-5, 1e-15, 1e-240] {
                let quantile = chi_square_upper_quantile(tail, freedom);
                assert_relative_eq!(chi_square_tail(quantile, freedom) / tail, 1.0, epsilon = 1e-8);
            }
        }
    }

    #[test]
    fn tabulated_points_match() {
        assert_relative_eq!(normal_quantile(0.975), 1.959_963_985, epsilon = 1e-8);
        assert_relative_eq!(student_upper_quantile(0.025, 10.0), 2.228_138_852, epsilon = 1e-7);
        assert_relative_eq!(chi_square_upper_quantile(0.05, 8.0), 15.507_313_06, epsilon = 1e-7);
    }
}
