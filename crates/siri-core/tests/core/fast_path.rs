use ndarray::{Array2, ArrayView2, ShapeBuilder, s};
use siri_core::{Context, Criterion, Data, Method, Response, Scanner, Slicing, TunedSiri};
use siri_math::simd::Instructions;

use crate::support::{fit, normals, simulate};

/// n·D* by Gram–Schmidt on the rows themselves.
fn plain_second_order(
    x: ArrayView2<f64>,
    slicing: &Slicing,
    given: &[usize],
    candidate: usize,
) -> f64 {
    let weighted_log_variance = |slice: Option<usize>| {
        let rows: Vec<usize> =
            slicing.members().filter(|m| slice.is_none_or(|h| h == m.1)).map(|m| m.0).collect();
        let mut basis = vec![ndarray::Array1::from_elem(rows.len(), 1.0)];
        for &column in given.iter().chain([&candidate]) {
            let values = rows.iter().map(|&row| x[[row, column]]).collect();
            basis.push(basis.iter().fold(values, |left: ndarray::Array1<f64>, b| {
                &left - &(b * (left.dot(b) / b.dot(b)))
            }));
        }
        rows.len() as f64 * basis.last().unwrap().pow2().mean().unwrap().ln()
    };
    weighted_log_variance(None)
        - (0..slicing.count()).map(|h| weighted_log_variance(Some(h))).sum::<f64>()
}

#[test]
fn every_layout_and_instruction_set_gives_the_plain_formula_with_the_same_bits() {
    for (n, p, given, slices) in
        [(31, 1, 0, 2), (103, 13, 3, 5), (600, 531, 11, 7), (257, 40, 17, 3), (400, 9, 1, 40)]
    {
        let wide = normals(n, 2 * p, 1);
        let strided = wide.slice(s![..;-1, ..;2]);
        let by_row = Array2::from_shape_fn((n, p), |at| strided[at]);
        let by_column = Array2::from_shape_fn((n, p).f(), |at| strided[at]);
        let slicing = Slicing::new(&Response::Numeric(wide.column(1).to_vec()), slices).unwrap();
        let given: Vec<usize> = (1..=given).rev().collect();
        let expected = Scanner::new(strided, &slicing).unwrap().second_order(&given).unwrap();
        for candidate in [0, p - 1] {
            assert!(
                (expected[candidate] - plain_second_order(strided, &slicing, &given, candidate))
                    .abs()
                    < 1e-8
            );
        }
        for x in [by_row.view(), by_column.view()] {
            for (instructions, parallel) in
                Instructions::supported().into_iter().flat_map(|set| [(set, false), (set, true)])
            {
                let scanner = Scanner::new(x, &slicing).unwrap().with_instructions(instructions);
                assert_eq!(scanner.parallel(parallel).second_order(&given).unwrap(), expected);
            }
        }
    }
}

#[test]
fn a_cell_of_the_grid_selects_what_it_would_alone() {
    for replicate in 0..30 {
        let p = [30, 400][replicate as usize % 2];
        let (x, y) = simulate("x1 + x1 * x2 + x1 * x3 + 0.2 * eps", 200, p, replicate);
        let tuned = fit(&TunedSiri::new(Criterion::Ce), x.view(), &y);
        let tuning = tuned.tuning.unwrap();
        for (at, cell) in tuning.cells.iter().enumerate().filter(|(_, cell)| cell.score.is_some()) {
            let alone =
                fit(&crate::support::siri(cell.values[0] as usize, cell.values[1]), x.view(), &y);
            assert_eq!(alone.selected.len(), cell.size);
            if tuning.winner == Some(at) {
                assert_eq!((&alone.trace, &alone.ranking), (&tuned.trace, &tuned.ranking));
            }
        }
    }
}

#[test]
fn threads_do_not_change_a_fit() {
    let (x, y) = simulate("x1 * x2 + x1 * x3 + 0.2 * eps", 300, 3000, 1);
    let (data, method) = (Data::new(x.view(), &y).unwrap(), TunedSiri::new(Criterion::Ae));
    assert_eq!(
        method.fit(&data, &Context::new(1)),
        method.fit(&data, &Context::new(1).in_parallel())
    );
}

#[test]
fn a_tall_table_selects_the_same_whether_or_not_its_first_rows_are_a_fair_preview() {
    let (x, y) = simulate("x1 * x2 + x3 + 0.03 * x9 + eps", 9000, 30, 1);
    let order = siri_math::order::ascending(&y.to_numbers());
    let method = crate::support::siri(1, 0.1);
    let sorted = fit(&method, x.select(ndarray::Axis(0), &order).view(), &y.subset(&order));
    let shuffled = fit(&method, x.view(), &y);
    assert!(shuffled.selected.len() >= 3);
    assert_eq!((shuffled.selected, shuffled.ranking), (sorted.selected, sorted.ranking));
}
