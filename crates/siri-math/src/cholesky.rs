//! Cholesky factors of small symmetric matrices, stored row-major with order `d`.

/// From this length on, a row is worth vector instructions.
const LONG_ROW: usize = 16;

/// Overwrites the lower triangle of `a` with L, where a = L·Lᵀ. The upper triangle is not read.
///
/// `pivot(k, value)` gives the k-th squared pivot to use in place of the computed one, so a caller
/// can floor it. Returning zero drops that variable: its column of L becomes zeros.
#[inline(always)]
pub fn factor_with(a: &mut [f64], d: usize, mut pivot: impl FnMut(usize, f64) -> f64) {
    for k in 0..d {
        let (head, below) = a[..d * d].split_at_mut((k + 1) * d);
        let (row, rest) = head[k * d..].split_at_mut(k);
        let root = pivot(k, rest[0] - inner(row, row)).sqrt();
        rest[0] = root;
        let inverse = reciprocal(root);
        for other in below.chunks_exact_mut(d) {
            other[k] = (other[k] - inner(row, other)) * inverse;
        }
    }
}

/// Factors `a`, dropping each variable whose pivot is at most `tolerance` times its diagonal
/// entry. Returns whether none was dropped.
pub fn factor(a: &mut [f64], d: usize, tolerance: f64) -> bool {
    let diagonal: Vec<f64> = (0..d).map(|k| a[k * d + k]).collect();
    let pivot = |k: usize, pivot| if pivot > tolerance * diagonal[k] { pivot } else { 0.0 };
    match d < LONG_ROW {
        true => factor_with(a, d, pivot),
        false => crate::simd::vectorized(
            #[inline(always)]
            || factor_with(a, d, pivot),
        ),
    }
    (0..d).all(|k| a[k * d + k] > 0.0)
}

/// b ← L⁻¹·b, with zeros for dropped variables. A shorter `b` uses the leading block of L.
#[inline(always)]
pub fn solve_lower(l: &[f64], d: usize, b: &mut [f64]) {
    for k in 0..b.len() {
        let row = &l[k * d..=k * d + k];
        b[k] = (b[k] - inner(&row[..k], b)) * reciprocal(row[k]);
    }
}

/// b ← L⁻ᵀ·b, with zeros for dropped variables. A shorter `b` uses the leading block of L.
#[inline(always)]
pub fn solve_upper(l: &[f64], d: usize, b: &mut [f64]) {
    for k in (0..b.len()).rev() {
        let value = b[k] * reciprocal(l[k * d + k]);
        b[k] = value;
        crate::vector::add_scaled(&mut b[..k], -value, &l[k * d..k * d + k]);
    }
}

/// b ← (L·Lᵀ)⁻¹·b.
pub fn solve(l: &[f64], d: usize, b: &mut [f64]) {
    solve_lower(l, d, b);
    solve_upper(l, d, b);
}

/// 1 / pivot, or zero for a dropped variable.
#[inline(always)]
pub fn reciprocal(pivot: f64) -> f64 {
    if pivot > 0.0 { 1.0 / pivot } else { 0.0 }
}

#[inline(always)]
fn inner(a: &[f64], b: &[f64]) -> f64 {
    if a.len() >= LONG_ROW {
        return crate::vector::dot(a, b);
    }
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_known_system() {
        let mut a = [4.0, 12.0, -16.0, 12.0, 37.0, -43.0, -16.0, -43.0, 98.0];
        let mut b = [-20.0, -43.0, 192.0];
        assert!(factor(&mut a, 3, 1e-12));
        solve(&a, 3, &mut b);
        approx::assert_abs_diff_eq!(b[..], [1.0, 2.0, 3.0][..], epsilon = 1e-10);
    }

    #[test]
    fn a_repeated_variable_is_dropped() {
        let mut a = [1.0, 1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 4.0];
        let mut b = [2.0, 2.0, 4.0];
        assert!(!factor(&mut a, 3, 1e-12));
        solve(&a, 3, &mut b);
        assert_eq!(b, [2.0, 0.0, 1.0]);
    }
}
