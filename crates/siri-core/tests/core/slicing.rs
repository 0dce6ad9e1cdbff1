use rand::RngExt;
use siri_core::{Response, Slicing};

fn sizes(values: impl Iterator<Item = usize>, slices: usize) -> Vec<usize> {
    let y = Response::Numeric(values.map(|value| value as f64).collect());
    Slicing::new(&y, slices).unwrap().sizes().to_vec()
}

#[test]
fn distinct_values_are_cut_as_evenly_as_possible() {
    for n in 24..130 {
        for slices in 2..=8 {
            let sizes = sizes(0..n, slices);
            assert_eq!(sizes.len(), slices);
            assert!(
                sizes.iter().all(|&size| size == n / slices || size == n.div_ceil(slices)),
                "{sizes:?}"
            );
        }
    }
}

#[test]
fn a_large_block_of_ties_is_one_slice_and_the_rest_are_even() {
    assert_eq!(sizes((0..200).map(|i| i.max(119)), 5), [120, 20, 20, 20, 20]);
    assert_eq!(
        sizes((0..200).map(|i| if (60..180).contains(&i) { 60 } else { i }), 5),
        [20, 20, 20, 120, 20]
    );
}

#[test]
fn a_slice_too_small_to_fit_joins_its_neighbour() {
    assert_eq!(sizes((0..100).map(|i| if (1..60).contains(&i) { 1 } else { i }), 3), [60, 40]);
}

#[test]
fn few_values_and_classes_have_a_slice_each() {
    assert_eq!(sizes((0..100).map(|i| i.min(4)), 5), [1, 1, 1, 1, 96]);
    let classes = Response::Classes((0..70).map(|i| 10 * (i % 7)).collect());
    let slicing = Slicing::new(&classes, 5).unwrap();
    assert_eq!(slicing.sizes(), [10; 7]);
    assert_eq!((slicing.slice_of(20.0), slicing.slice_of(21.0)), (Some(2), None));
}

#[test]
fn new_rows_are_cut_midway_between_slices() {
    let slicing = Slicing::new(&Response::Numeric((0..10).map(f64::from).collect()), 2).unwrap();
    assert_eq!([-9.0, 4.4, 4.6, 99.0].map(|y| slicing.slice_of(y).unwrap()), [0, 0, 1, 1]);
}

#[test]
fn ties_always_share_a_slice() {
    let mut rng = siri_math::seed::stream(1, "ties");
    for _ in 0..500 {
        let (n, slices, spread) =
            (rng.random_range(40..200), rng.random_range(2..9), rng.random_range(10.0..40.0));
        let y: Vec<f64> = (0..n).map(|_| (rng.random::<f64>().powi(3) * spread).floor()).collect();
        let slicing = Slicing::new(&Response::Numeric(y.clone()), slices).unwrap();
        assert!(slicing.count() <= slices);
        assert_eq!(slicing.members().count(), n);
        assert!(slicing.members().all(|(row, slice)| slicing.slice_of(y[row]) == Some(slice)));
    }
}
