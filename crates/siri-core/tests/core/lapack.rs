use rand::RngExt;
use siri_core::{Response, Scanner, Slicing, reference};

use crate::support::normals;

/// The largest gap between the two paths over seeded random problems. Column 1 and the candidate
/// are column 0 plus `separation` times their own noise.
fn largest_gap(badly_scaled: bool, separation: Option<f64>) -> f64 {
    let mut rng = siri_math::seed::stream(1, "lapack");
    let mut largest: f64 = 0.0;
    for seed in 0..100 {
        let (n, d, slices) =
            (rng.random_range(150..500), rng.random_range(0..9), rng.random_range(2..8));
        let mut x = normals(n, 12, seed);
        let y = Response::Numeric(
            x.rows().into_iter().map(|row| row[0] + row[1] * row[10] + row[11]).collect(),
        );
        if let Some(separation) = separation {
            for column in [1, 10] {
                let near = &x.column(0) + separation * &x.column(column);
                x.column_mut(column).assign(&near);
            }
        }
        for mut column in x.columns_mut().into_iter().filter(|_| badly_scaled) {
            let (scale, offset) =
                (10_f64.powi(rng.random_range(-8..=8)), 10_f64.powi(rng.random_range(0..=9)));
            column.mapv_inplace(|value| scale * (value + offset));
        }
        let slicing = Slicing::new(&y, slices).unwrap();
        let scanner = Scanner::new(x.view(), &slicing).unwrap();
        let (given, q) = (Vec::from_iter(0..d), rng.random_range(1..slices));
        for (fast, plain) in [
            (
                scanner.second_order(&given).unwrap()[10],
                reference::second_order(x.view(), &slicing, &given, 10),
            ),
            (
                scanner.first_order(&given, q, &[10]).unwrap()[0],
                reference::first_order(x.view(), &slicing, &given, q, 10),
            ),
        ] {
            assert!(fast.is_finite());
            largest = largest.max((fast - plain.unwrap()).abs());
        }
    }
    largest
}

#[test]
fn the_fast_path_matches_lapack_at_any_scale_and_offset() {
    for badly_scaled in [false, true] {
        let gap = largest_gap(badly_scaled, None);
        assert!(gap < 1e-8, "{gap}");
    }
}

/// Cross-products lose n·ε/separation² of accuracy, where a QR factorisation loses its root.
#[test]
fn nearly_collinear_columns_cost_only_what_cross_products_must() {
    for separation in [1e-2, 1e-3, 1e-4] {
        let gap = largest_gap(true, Some(separation));
        assert!(
            gap < 50.0 * 500.0 * f64::EPSILON / (separation * separation),
            "{separation}: {gap}"
        );
    }
}
