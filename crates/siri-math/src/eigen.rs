//! Eigenvalues of small symmetric matrices, by cyclic Jacobi rotations.

const MAX_SWEEPS: usize = 60;

/// Eigenvalues and eigenvectors of a symmetric matrix.
#[derive(Clone, Debug, Default)]
pub struct Eigen {
    /// Largest first.
    pub values: Vec<f64>,
    /// Row k is the unit eigenvector of `values[k]`.
    pub vectors: Vec<f64>,
}

/// Decomposes the full row-major matrix `a` of order `d`, and destroys it.
pub fn decompose(a: &mut [f64], d: usize) -> Eigen {
    let mut rotated = vec![0.0; d * d];
    rotated.iter_mut().step_by(d + 1).for_each(|one| *one = 1.0);
    diagonalize(a, d, &mut rotated);
    let mut order: Vec<usize> = (0..d).collect();
    order.sort_by(|&i, &j| a[j * d + j].total_cmp(&a[i * d + i]));
    let mut vectors = Vec::with_capacity(d * d);
    order.iter().for_each(|&k| vectors.extend_from_slice(&rotated[k * d..][..d]));
    Eigen { values: order.iter().map(|&k| a[k * d + k]).collect(), vectors }
}

/// The eigenvalues alone, largest first, left in the first `d` places of `a`.
pub fn values(a: &mut [f64], d: usize) -> &[f64] {
    diagonalize(a, d, &mut []);
    for k in 0..d {
        a[k] = a[k * d + k];
    }
    a[..d].sort_unstable_by(|a, b| b.total_cmp(a));
    &a[..d]
}

fn diagonalize(a: &mut [f64], d: usize, vectors: &mut [f64]) {
    let size: f64 = (0..d).map(|k| a[k * d + k].abs()).sum::<f64>()
        + a[..d * d].iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let negligible = 1e-14 * size;
    for _ in 0..MAX_SWEEPS {
        let mut settled = true;
        for i in 0..d {
            for j in i + 1..d {
                if a[i * d + j].abs() > negligible {
                    rotate(a, d, i, j, vectors);
                    settled = false;
                }
            }
        }
        if settled {
            return;
        }
    }
}

/// Zeroes entry (i, j).
#[inline]
fn rotate(a: &mut [f64], d: usize, i: usize, j: usize, vectors: &mut [f64]) {
    let (first, second, off) = (a[i * d + i], a[j * d + j], a[i * d + j]);
    let half_gap = 0.5 * (second - first);
    let tangent = off / (half_gap + (half_gap * half_gap + off * off).sqrt().copysign(half_gap));
    let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
    let sine = tangent * cosine;
    let turn = |rows: &mut [f64]| {
        let (upper, lower) = rows.split_at_mut(j * d);
        for (u, v) in upper[i * d..][..d].iter_mut().zip(lower) {
            (*u, *v) = (cosine * *u - sine * *v, sine * *u + cosine * *v);
        }
    };
    turn(a);
    (a[i * d + i], a[i * d + j]) = (first - tangent * off, 0.0);
    (a[j * d + i], a[j * d + j]) = (0.0, second + tangent * off);
    for k in 0..d {
        a[k * d + i] = a[i * d + k];
        a[k * d + j] = a[j * d + k];
    }
    if !vectors.is_empty() {
        turn(vectors);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_second_difference_matrix_has_its_known_spectrum() {
        for d in 1..9_usize {
            let entry = |k: usize| [2.0, -1.0, 0.0][(k / d).abs_diff(k % d).min(2)];
            let a: Vec<f64> = (0..d * d).map(entry).collect();
            let eigen = decompose(&mut a.clone(), d);
            assert_eq!(values(&mut a.clone(), d), eigen.values);
            for (k, vector) in eigen.vectors.chunks(d).enumerate() {
                let angle = std::f64::consts::PI * (k + 1) as f64 / (d + 1) as f64;
                assert_abs_diff_eq!(eigen.values[k], 2.0 + 2.0 * angle.cos(), epsilon = 1e-12);
                for (row, part) in a.chunks(d).zip(vector) {
                    let image = crate::vector::dot(row, vector);
                    assert_abs_diff_eq!(image, eigen.values[k] * part, epsilon = 1e-12);
                }
            }
        }
    }
}
