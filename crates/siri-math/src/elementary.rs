//! A logarithm and an exponential without branches or calls, so that loops over them vectorise.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Adding this to a small number leaves its nearest integer in the low bits.
pub const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// ln x for a positive, normal x, to a few units in the last place.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    // Split x into 2^exponent times a mantissa between √½ and √2.
    let shifted = x.to_bits().wrapping_add(1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(ROUNDER.to_bits() | (shifted >> 52)) - (ROUNDER + 1023.0);
    let mantissa = f64::from_bits((shifted & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    // ln m = 2·atanh s.
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let square = s * s;
    let mut series = 0.0;
    for odd in [19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series * square + 2.0 / odd;
    }
    exponent * LN_2 + s * series
}

/// eˣ for x ≤ 700, to a relative 1e-13. Arguments below −700 count as −700.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let x = if x > -700.0 { x } else { -700.0 };
    let rounded = x * LOG2_E + ROUNDER;
    let rest = x - (rounded - ROUNDER) * LN_2;
    let mut series = 1.0;
    for k in [12.0, 11.0, 10.0, 9.0, 8.0, 7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0] {
        series = 1.0 + series * (rest * (1.0 / k));
    }
    series * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    #[test]
    fn both_match_the_standard_library() {
        for step in -5000..5000 {
            let x = f64::from(step) * 0.1371;
            assert_relative_eq!(super::exp(x) / x.exp(), 1.0, epsilon = 2e-13);
            assert_relative_eq!(super::ln(x.exp()), x.exp().ln(), max_relative = 1e-15);
        }
        assert_eq!(super::ln(1.0), 0.0);
    }
}
