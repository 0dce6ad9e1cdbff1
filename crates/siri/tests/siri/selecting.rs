//! From arrays to a fit, an analysis and a model.

use siri::table::Values;
use siri::{
    Catalogue, Dataset, Error, FitError, Progress, Response, Select, Selector, Siri, stored,
};

use crate::{draw, sorted};

#[test]
fn a_view_in_either_order_and_a_slice_select_alike() {
    let (x, y) = draw("x2 * x5 + 0.2 * eps", 200, 8);
    let rows: Vec<f64> = x.iter().copied().collect();
    let columns = siri::ndarray::Array2::from_shape_vec((8, 200), x.t().iter().copied().collect());
    let fit = siri::select(&rows, &y).unwrap();
    assert_eq!(fit.support(8), [false, true, false, false, true, false, false, false]);
    assert_eq!(siri::select(columns.unwrap().t(), &y).unwrap(), fit);
    let message = siri::select(&rows[1..], &y).unwrap_err().to_string();
    assert!(message.contains("`x` has 1599 values"), "{message}");
}

#[test]
fn a_setter_and_a_name_set_the_same_parameter() {
    let (x, y) = draw("x1 + x2^2 + 0.5 * eps", 200, 8);
    let typed = Siri::default().slices(3).screen_size(4).select(&x, &y).unwrap();
    let named = siri::method("siri").unwrap().set("slices", 3).unwrap().set("screen_size", 4);
    assert_eq!(named.unwrap().select(&x, &y).unwrap(), typed);
    assert_ne!(Siri::default().select(&x, &y).unwrap(), typed);
    let message = Siri::default().slices(1).select(&x, &y).unwrap_err().to_string();
    assert!(message.starts_with("`slices` = 1"), "{message}");
}

#[test]
fn every_methods_fit_is_read_back_whole() {
    let (x, y) = draw("x1 + x1 * x2 + 0.3 * eps", 60, 4);
    let classes = Response::Classes(y.iter().map(|&y| usize::from(y > 0.0)).collect());
    for kind in Catalogue::built_in().kinds() {
        let method = siri::method(kind.id()).unwrap();
        let fit = method.select(&x, &y).or_else(|_| method.select(&x, classes.clone())).unwrap();
        assert_eq!(stored::from_json(&stored::to_json(&fit)).unwrap(), fit, "{}", kind.id());
    }
}

#[test]
fn a_fit_of_version_1_opens_and_a_later_one_asks_for_an_update() {
    let text = include_str!("../fixtures/fit_v1.json");
    let fit = stored::from_json(text).unwrap();
    assert_eq!((&fit.selected[..], fit.trace[0].statistic), (&[1][..], f64::INFINITY));
    assert_eq!(fit.tuning.unwrap().parameters, ["lambda"]);
    let predicted = fit.model.unwrap().predict(siri::ndarray::array![[0.0, 5.0]].view()).unwrap();
    assert_eq!(predicted.response, Response::Numeric(vec![1.0 + 3.0 * (5.0 - 1.0) / 2.0]));
    let later = stored::from_json(&text.replace("\"version\": 1", "\"version\": 2"));
    assert!(later.unwrap_err().to_string().contains("update siri"));
}

#[test]
fn a_cancelled_analysis_ends_with_that_error() {
    let (x, y) = draw("x1 + eps", 100, 5);
    let (dataset, progress) = (Dataset::from_arrays(x.view(), y), Progress::default());
    let selector = Selector::from(siri::method("siri").unwrap()).watched_by(&progress);
    siri::stability(&dataset, &selector, 3, 1, &|| ()).unwrap();
    assert_eq!((progress.stage().name, progress.stage().done), ("subsampling", 3));
    progress.cancel();
    let cancelled = Error::Method(FitError::Cancelled);
    assert_eq!(siri::analyse(&dataset, &selector, 1).unwrap_err(), cancelled);
    assert_eq!(siri::stability(&dataset, &selector, 3, 1, &|| ()).unwrap_err(), cancelled);
}

#[test]
fn arrays_get_names_labels_and_a_model_that_finds_them() {
    let (x, y) = draw("x1 + x3", 120, 3);
    let codes = Response::Classes(y.iter().map(|&y| if y > 0.0 { 7 } else { 2 }).collect());
    let dataset = Dataset::from_arrays(x.view(), codes).with_names(["a", "b", "c"]).unwrap();
    let dataset = dataset.with_classes(["low", "high"]).unwrap();
    let analysis = siri::analyse(&dataset, &siri::method("siri-ce").unwrap().into(), 1).unwrap();
    assert_eq!(sorted(&analysis.selected), ["a", "c"]);
    assert_eq!(siri::screen(&dataset, &Default::default()).unwrap().ranking[2].name, "b");

    let new = siri::ndarray::array![[1.0, 1.0], [-1.0, -1.0]];
    let model = analysis.require_model().unwrap();
    let predicted = model.predict_named(new.view(), &["c".into(), "a".into()]).unwrap();
    let labels = vec!["low".into(), "high".into()];
    assert_eq!(predicted.values, Values::Classes { labels, codes: vec![1, 0] });
    assert!(model.predict_named(new.view(), &["c".into(), "b".into()]).is_err());
    assert!(dataset.clone().with_names(["a", "b"]).is_err());
    assert!(dataset.with_names(["a", "b", "a"]).is_err());
}

#[test]
fn the_dependence_of_a_linear_model_has_its_slope() {
    let (x, y) = draw("2 * x1 - x2", 200, 4);
    let dataset = Dataset::from_arrays(x.view(), y);
    let analysis = siri::analyse(&dataset, &siri::method("isis-scad").unwrap().into(), 1).unwrap();
    let found = analysis.dependence("x1", &[("x2", 3.0)]).unwrap();
    for (value, mean) in found.grid.iter().zip(&found.curves[0]) {
        assert!((mean - (2.0 * value - 3.0)).abs() < 1e-3, "{value} {mean}");
    }
}
