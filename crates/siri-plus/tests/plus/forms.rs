//! The same data give the same fit, whatever form they are stored in.

use ndarray::Axis;
use siri_core::{AsColumns, Context, Data, Method, Scanner, Slicing, StoredColumns, Transform};
use siri_datagen::Design;
use siri_math::columns::{Column, TwoBit};
use siri_plus::Goal;

use crate::support::{Case, define, method};

fn assert_same_fits(case: &Case, form: &StoredColumns) {
    let groups = Vec::from_iter((0..case.x.nrows()).map(|row| row / 3));
    let both = [case.x.as_columns(), form.as_columns()].map(|x| {
        let data = Data::of_columns(x, &case.y).unwrap().with_factors(&case.factors).unwrap();
        let (plain, context) = (method(|plus| plus.look_ahead = 20.0), Context::new(1));
        let slicing = Slicing::new(&case.y, 5).unwrap();
        let scanner = Scanner::of_columns(x, &slicing).unwrap();
        let fits = [
            plain.fit(&data, &context.with_full_ranking()),
            plain.fit(&data.with_given(&[1]).unwrap().with_groups(&groups).unwrap(), &context),
            Transform::NormalScores.fit(&plain, &data, &context),
            method(|plus| (plus.goal, plus.look_ahead) = (Goal::Predict, 0.0)).fit(&data, &context),
        ];
        (fits.map(Result::unwrap), scanner.screening(&[1, 20]).unwrap())
    });
    assert_eq!(case.errors(&both[0].0[0]), (0, 0));
    assert_eq!(both[0], both[1]);
}

#[test]
fn two_bit_genotypes_fit_as_dense_ones() {
    let formula = "x20 + 1.5 * (x35 == 1) * (x50 == 1) + 0.5 * eps";
    let mut case = Case::draw(&define(formula, 403, 70, 0.3, Design::Genotype), 0);
    // A filled call may be a fourth value, and a category or a measurement may stand among them.
    let [low, high] =
        [f64::min, f64::max].map(|end| case.x.column(40).fold(0.0, |a, &b| end(a, b)));
    case.x[[5, 40]] = 0.3 * low + 0.7 * high;
    case.x.column_mut(0).indexed_iter_mut().for_each(|(row, code)| *code = (row % 3) as f64);
    case.x.column_mut(1).indexed_iter_mut().for_each(|(row, age)| *age = (row as f64).sin());
    case.x.column_mut(60).fill(2.0);
    case.factors = vec![0];
    let column = |values: Vec<f64>| TwoBit::of(&values).map_or(values.into(), Column::TwoBit);
    let columns = case.x.axis_iter(Axis(1)).map(|own| column(own.to_vec()));
    assert_same_fits(&case, &StoredColumns::new(403, columns.collect()));
}

#[test]
fn sparse_and_single_precision_columns_fit_as_dense_ones() {
    let mut case = Case::new("max(x20 - 1.3, 0) - (x35 > 1.3) + 0.1 * eps", 401, 70);
    for ((_, column), value) in case.x.indexed_iter_mut() {
        let kept = if *value > 1.3 || *value < -2.5 || column >= 64 { *value as f32 } else { 0.0 };
        *value = if column % 7 == 0 { kept.round() } else { kept }.into();
    }
    let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
    for column in case.x.columns() {
        // A zero may be listed.
        for (row, &value) in (0..).zip(column).filter(|own| *own.1 != 0.0 || own.0 == 9) {
            rows.push(row);
            values.push(value);
        }
        starts.push(rows.len());
    }
    assert_same_fits(&case, &StoredColumns::sparse(401, &starts, &rows, &values).unwrap());
    assert_same_fits(&case, &case.x.mapv(|value| value as f32).view().into());
}
