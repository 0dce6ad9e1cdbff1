//! siri-analysis 0.1.0.

use std::fmt::Display;
use std::path::Path;

use ndarray::{Array2, ArrayView2};
use serde::Serialize;
use serde_json::{Map, Value};
use siri_analysis::real_data::{Build, Classification, Classifier, FactorRanks, SplitErrors};
use siri_analysis::{
    Analysis, Dataset, Direction, Directions, Error, Frequency, Loss, Pair, PathStep, Performance,
    Predictions, Ranked, SavedModel, ScreenOptions, Screening, Selector, Slice, Stability,
    Variable, real_data,
};
use siri_core::{Action, Method, Response, Transform, Tuning};
use siri_table::{Options, Table, Values};

use super::Plain;

fn classification() {
    implements!(Classification: Plain + Copy + Eq + Serialize);
    fields!(Classification { train_errors: usize, test_errors: usize, genes: usize });
}

fn classifier() {
    implements!(Classifier: Plain + Serialize);
    fields!(Classifier {
        method: String, parameters: Map<String, Value>, samples: [usize; 2], ours: Classification,
        published: Option<Classification>, splits: SplitErrors
    });
}

fn split_errors() {
    implements!(SplitErrors: Plain + Copy + Serialize);
    fields!(SplitErrors {
        count: usize, mean_test_errors: f64, standard_error: Option<f64>, mean_genes: f64
    });
}

fn factor_ranks() {
    implements!(FactorRanks: Plain + Serialize);
    fields!(FactorRanks { method: String, genes: usize, ranks: Vec<Option<usize>>, decoys: usize });
}

fn analysis() {
    implements!(Analysis: Plain + Serialize);
    fields!(Analysis {
        method: String, parameters: Map<String, Value>, seed: u64, n: usize, p: usize,
        response: String, classes: Vec<String>, response_values: Vec<f64>, selected: Vec<String>,
        first_order: Option<Vec<String>>, second_order: Option<Vec<String>>, path: Vec<PathStep>,
        tuning: Option<Tuning>, slices: Vec<Slice>, slice_of_row: Vec<usize>,
        sir: Option<Directions>, variables: Vec<Variable>, pairs: Vec<Pair>,
        screening: Option<Screening>, stability: Option<Stability>,
        performance: Option<Performance>, notices: Vec<String>, warnings: Vec<String>,
        model: Option<SavedModel>
    });
    let _: fn(&Analysis) -> Result<&SavedModel, Error> = Analysis::require_model;
    let _: fn(&mut Analysis, &Table) -> Result<(), Error> = Analysis::add_test;
}

fn direction() {
    implements!(Direction: Plain + Serialize);
    fields!(Direction { profile_r_squared: f64, loadings: Vec<f64>, projections: Vec<f64> });
}

fn directions() {
    implements!(Directions: Plain + Serialize);
    fields!(Directions { variables: Vec<String>, directions: Vec<Direction> });
}

fn loss() {
    implements!(Loss: Plain + Copy + Eq + Serialize);
    variants!(Loss { WrongClasses, MeanAbsolute });
}

fn path_step() {
    implements!(PathStep: Plain + Serialize);
    fields!(PathStep {
        name: String, stage: String, action: Action, statistic: f64, threshold: Option<f64>
    });
}

fn performance() {
    implements!(Performance: Plain + Serialize);
    fields!(Performance {
        loss: Loss, train_error: f64, test_error: Option<f64>, test_rows: Option<usize>
    });
}

fn slice() {
    implements!(Slice: Plain + Serialize);
    fields!(Slice { label: String, rows: usize, range: Option<(f64, f64)> });
}

fn variable() {
    implements!(Variable: Plain + Serialize);
    fields!(Variable {
        name: String, values: Vec<f64>, slice_means: Vec<f64>, slice_spreads: Vec<f64>
    });
}

fn dataset() {
    implements!(Dataset: Plain);
    fields!(Dataset {
        x: Array2<f64>, names: Vec<String>, y: Response, response: String, classes: Vec<String>,
        notices: Vec<String>
    });
    let _: fn(Table) -> Result<Dataset, Error> = Dataset::new;
}

fn error() {
    implements!(
        Error: Plain + Display + From<siri_core::Error> + From<siri_table::Error> + std::error::Error
    );
    variants!(Error {
        Table { 0: siri_table::Error }, Method { 0: siri_core::Error }, Model { 0: String },
        Request { 0: String }
    });
}

fn pair() {
    implements!(Pair: Plain + Serialize);
    fields!(Pair {
        names: [String; 2], correlations: Vec<Option<f64>>, statistic: f64,
        degrees_of_freedom: usize, p_value: f64, differs: bool
    });
    const _: usize = Pair::VARIABLES;
}

fn predictions() {
    implements!(Predictions: Plain);
    fields!(Predictions { values: Values, groups: Vec<String>, probabilities: Array2<f64> });
}

fn saved_model() {
    implements!(SavedModel: Plain);
    const _: usize = SavedModel::MOST_BYTES;
    let _: fn(&[u8]) -> Result<SavedModel, Error> = SavedModel::from_json;
    let _: fn(&SavedModel) -> String = SavedModel::to_json;
    let _: fn(&SavedModel, &mut Options<'_>, bool) = SavedModel::prepare;
    let _: fn(&SavedModel, ArrayView2<'_, f64>) -> Result<Predictions, Error> = SavedModel::predict;
}

fn ranked() {
    implements!(Ranked: Plain + Serialize);
    fields!(Ranked { name: String, statistic: f64, p_value: f64, null_quantile: f64 });
}

fn screen_options() {
    implements!(ScreenOptions: Plain + Default);
    fields!(ScreenOptions { given: Vec<String>, top: usize, slices: usize, transform: Transform });
}

fn screening() {
    implements!(Screening: Plain + Serialize);
    fields!(Screening {
        given: Vec<String>, slices: usize, candidates: usize, degrees_of_freedom: usize,
        ranking: Vec<Ranked>, warnings: Vec<String>
    });
}

fn selector<'a>() {
    implements!(Selector<'a>: Send + Sync + Unpin);
    let _: fn(&str, Map<String, Value>, Box<dyn Method + 'a>) -> Selector<'a> = Selector::new;
}

fn frequency() {
    implements!(Frequency: Plain + Serialize);
    fields!(Frequency { name: String, share: f64 });
}

fn stability() {
    implements!(Stability: Plain + Serialize);
    fields!(Stability {
        subsamples: usize, failed: usize, rows: usize, frequencies: Vec<Frequency>
    });
    let _: fn(&Stability, &str) -> f64 = Stability::share;
}

fn real_data_module() {
    let _: fn(
        Option<&Path>,
        &[&str],
        Build<'_>,
        (usize, u64),
        &(dyn Fn(usize) + Sync),
    ) -> Result<Vec<Classifier>, Error> = real_data::leukemia;
    const _: usize = real_data::DECOYS;
    const _: [(&str, usize, Option<usize>); 12] = real_data::PUBLISHED_RANKS;
    let _: fn(
        Option<&Path>,
        &[&str],
        Build<'_>,
        u64,
        &(dyn Fn(usize) + Sync),
    ) -> Result<Vec<FactorRanks>, Error> = real_data::stem_cells;
    let _: fn(real_data::Build<'static>) =
        drop::<&'static dyn Fn(&str, Map<String, Value>) -> Result<Selector<'static>, Error>>;
}

fn free_items() {
    let _: fn(&Dataset, &ScreenOptions) -> Result<Screening, Error> = siri_analysis::screen;
    let _: fn(&Dataset, &Selector<'_>, u64) -> Result<Analysis, Error> = siri_analysis::analyse;
    let _: fn(&Dataset, &Selector<'_>, usize, u64, &(dyn Fn() + Sync)) -> Result<Stability, Error> =
        siri_analysis::stability;
}
