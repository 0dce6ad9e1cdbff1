//! Columns that the true ones predict in ways that no line does.

use siri_core::Response;
use siri_datagen::{Definition, Design};

use crate::support::{Case, define, total_errors};

#[test]
fn noisy_functions_of_two_true_columns_stay_out_on_many_rows() {
    let mut definition =
        Definition::new("sin(x1 * x2) + tanh(2 * x3) + 0.5 * x1 + 0.8 * eps", 4000, 8);
    let made = ["x1 * x2", "max(x1, x3)", "abs(x2 - x3)", "x1 / (1 + x2^2)"];
    let noisy = |(k, own)| (format!("x{k}"), format!("{own} + 0.6 * rnorm()"));
    definition.columns = (4..).zip(made).map(noisy).collect();
    assert_eq!(total_errors(&definition, 2, |case| case.relevant = vec![0, 1, 2]), (0, 0));
}

#[test]
fn two_rows_that_are_far_out_in_everything_select_little() {
    let errors = total_errors(&Definition::new("eps", 200, 60), 40, |case| {
        let mut y = case.y.to_numbers();
        for row in 0..2 {
            case.x.row_mut(row).mapv_inplace(|x| 10.0 * x);
            y[row] *= 10.0;
        }
        case.y = Response::Numeric(y);
    });
    assert!(errors.0 <= 7, "{errors:?}");
}

#[test]
fn a_noisy_product_gives_way_to_its_factors_unless_it_is_the_true_column() {
    for replicate in 0..6 {
        let mut case =
            Case::draw(&define("x1 + x2 * x3 + eps", 1500, 20, 0.3, Design::T3), replicate);
        let proxy = &case.x.column(1) * &case.x.column(2) + 0.5 * &case.x.column(15);
        case.x.column_mut(3).assign(&proxy);
        case.x.column_mut(15).fill(0.0);
        assert_eq!(case.errors(&case.fit()), (0, 0), "replicate {replicate}");

        let y = ndarray::Array1::from(case.y.to_numbers()) - &case.x.column(1) * &case.x.column(2);
        (case.y, case.relevant) = (siri_core::Response::Numeric((y + proxy).to_vec()), vec![0, 3]);
        assert_eq!(case.errors(&case.fit()), (0, 0), "replicate {replicate}");
    }
}
