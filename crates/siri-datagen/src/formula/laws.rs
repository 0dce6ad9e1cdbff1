//! Each law as an increasing map of one standard normal, so that settings which differ in its
//! parameter still share their noise. A parameter out of range gives NaN.

use siri_math::distribution::{chi_square_tail, normal_tail, student_upper_quantile};

/// Above this mean the normal expansion of a Poisson quantile is all but never off by one.
const LARGE_MEAN: f64 = 1e6;
/// Below these degrees of freedom the library's quantile is cut short in the tails. Above them it
/// may never converge, and Fisher's expansion is good to eight digits.
const LIBRARY_FREEDOM: (f64, f64) = (0.5, 1e4);

pub fn exponential(z: f64) -> f64 {
    -normal_tail(z).ln()
}

pub fn student(freedom: f64, z: f64) -> f64 {
    if freedom < LIBRARY_FREEDOM.0 {
        return f64::NAN;
    }
    if freedom > LIBRARY_FREEDOM.1 {
        let square = z * z;
        let second = (5.0 * square * square + 16.0 * square + 3.0) / 96.0;
        return z * (1.0 + ((square + 1.0) / 4.0 + second / freedom) / freedom);
    }
    student_upper_quantile(normal_tail(z.abs()), freedom).abs().copysign(z)
}

pub fn bernoulli(probability: f64, z: f64) -> f64 {
    match (0.0..=1.0).contains(&probability) {
        true => f64::from(normal_tail(z) <= probability),
        false => f64::NAN,
    }
}

/// The least count k with P(X > k) ≤ P(Z > z), found from the Cornish–Fisher guess.
pub fn poisson(mean: f64, z: f64) -> f64 {
    if !(mean >= 0.0 && mean.is_finite()) {
        return f64::NAN;
    }
    let mut count = (mean + mean.sqrt() * z + (z * z - 1.0) / 6.0).round().max(0.0);
    if mean > LARGE_MEAN {
        return count;
    }
    let below = normal_tail(-z);
    let at_most = |count: f64| chi_square_tail(2.0 * mean, 2.0 * (count + 1.0));
    while at_most(count) < below {
        count += 1.0;
    }
    while count > 0.0 && at_most(count - 1.0) >= below {
        count -= 1.0;
    }
    count
}

#[cfg(test)]
mod tests {
    use siri_math::distribution::{normal_tail, student_tail};

    #[test]
    fn a_t_draw_has_the_tail_of_its_normal_at_any_freedom() {
        for z in [-4.0, -0.01, 0.7, 3.0] {
            for freedom in [1.0, 3.0, 50.0, 9999.0, 10_001.0, 1e5] {
                let tail = student_tail(super::student(freedom, z), freedom);
                approx::assert_relative_eq!(tail, normal_tail(z), max_relative = 1e-5);
            }
            assert_eq!([1e30, f64::INFINITY].map(|freedom| super::student(freedom, z)), [z, z]);
        }
    }
}
