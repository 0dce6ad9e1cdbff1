//! Groups, series and events: copies keep them, and folds follow them.

use std::collections::BTreeSet;

use ndarray::Array2;
use siri_core::model::Expansion;
use siri_core::{Capabilities, Data, Folds, Response};

fn table() -> (Array2<f64>, Response) {
    let x = Array2::from_shape_fn((60, 3), |(row, j)| ((row * (j + 1)) % (3 + 5 * j)) as f64);
    (x, Response::Numeric((0..60).map(f64::from).collect()))
}

#[test]
fn copies_of_rows_and_of_columns_keep_every_mark() {
    let (x, y) = table();
    let (groups, events): (Vec<_>, Vec<_>) = (0..60).map(|row| (row / 2, row % 3 == 0)).unzip();
    let data =
        Data::new(x.view(), &y).unwrap().with_factors(&[0]).unwrap().with_given(&[2]).unwrap();
    let data = data.with_groups(&groups).unwrap().with_events(&events).unwrap().in_series();
    let data = data.with_validation(x.view(), &y).unwrap();

    let rows = data.subset_rows(&[50, 51, 3, 2, 9, 59]).unwrap();
    let columns = [Expansion::new(2, None), Expansion::new(0, Some(1)), Expansion::new(0, None)];
    let copy = rows.data().with_columns(&columns).unwrap();
    let copy = copy.data();
    assert_eq!(copy.groups().unwrap(), [0, 0, 1, 1, 2, 3]);
    assert_eq!(copy.events().unwrap(), [false, true, true, false, true, false]);
    assert_eq!((copy.given(), copy.factors(), copy.is_series()), (&[0][..], &[2][..], true));
    assert_eq!(copy.validation().unwrap().0.column(0), x.column(2));
    assert!(data.with_values(rows.data().x(), rows.data().y()).is_err());
}

#[test]
fn folds_keep_unequal_shuffled_groups_whole_and_share_out_classes() {
    let (x, _) = table();
    let groups: Vec<usize> = (0..60).map(|row| (row * row + row / 7) % 19).collect();
    let y = Response::Classes(groups.iter().map(|&group| usize::from(group < 5)).collect());
    let data = Data::new(x.view(), &y).unwrap().with_groups(&groups).unwrap();
    let all: BTreeSet<_> =
        (0..20).map(|seed| Folds::of(&data, 4, seed).unwrap().of_row().to_vec()).collect();
    assert!(all.len() > 10);
    for folds in all {
        let pairs = BTreeSet::from_iter(groups.iter().zip(&folds));
        assert_eq!(pairs.len(), BTreeSet::from_iter(&groups).len());
        assert_eq!(BTreeSet::from_iter(pairs.iter().map(|pair| (*pair.0 < 5, pair.1))).len(), 8);
    }
}

#[test]
fn folds_of_a_series_are_blocks_in_whatever_order_its_rows_are_copied() {
    let (x, y) = table();
    let data = Data::new(x.view(), &y).unwrap().in_series();
    let rows: Vec<usize> = (0..60).map(|place| place * 7 % 60).collect();
    let blocks: Vec<usize> = rows.iter().map(|row| row / 12).collect();
    assert_eq!(Folds::of_rows(&data, &rows, 5, 1).unwrap().of_row(), blocks);
}

#[test]
fn a_method_refuses_censoring_and_admits_to_ignoring_dependence() {
    let (x, y) = table();
    let (data, plain) = (Data::new(x.view(), &y).unwrap(), Capabilities::default());
    assert_eq!(plain.check("m", &data), Ok(None));
    let warning = plain.check("m", &data.in_series()).unwrap().unwrap();
    assert!(warning.to_string().starts_with("`m` does not allow for the series"));
    assert_eq!(plain.series(true).check("m", &data.in_series()), Ok(None));
    let refusal = plain.check("m", &data.with_events(&[true; 60]).unwrap()).unwrap_err();
    assert!(refusal.to_string().starts_with("`m` cannot fit the censored times"));
}
