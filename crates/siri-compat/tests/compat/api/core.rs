//! siri-core 0.1.0.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::RangeInclusive;

use ndarray::{Array2, ArrayView2};
use serde::Serialize;
use siri_core::model::{Factor, Forward, Groups, Inverse, Margin, Model, Prediction, Term};
use siri_core::{
    Action, Addition, Cell, Configurable, Context, Criterion, CrossValidation, Data, Error, Fit,
    Folds, Method, Response, Scanner, Sets, Sir, Siri, SisStar, Slicing, Step, Transform,
    TunedSiri, Tuning, Warning,
};
use siri_math::simd::Instructions;

use super::{Auto, Plain, Stored};

fn factor() {
    implements!(Factor: Plain + Stored);
    variants!(Factor {
        Linear { column: usize, centre: f64, scale: f64 },
        Spline { column: usize, knots: Vec<f64>, pieces: Vec<Vec<f64>> }
    });
    let _: fn(&Factor) -> usize = Factor::column;
    let _: fn(&Factor, f64) -> f64 = Factor::at;
}

fn forward() {
    implements!(Forward: Plain + Stored);
    literal!(Forward { intercepts: Vec<f64>, terms: Vec<Term> });
}

fn term() {
    implements!(Term: Plain + Stored);
    literal!(Term { factors: Vec<Factor>, weights: Vec<f64> });
}

fn inverse() {
    implements!(Inverse: Plain + Stored);
}

fn margin() {
    implements!(Margin: Plain + Stored);
}

fn groups() {
    implements!(Groups: Plain + Stored);
    variants!(Groups { Slices { means: Vec<f64> }, Classes { codes: Vec<usize> } });
    let _: fn(&Groups) -> usize = Groups::count;
}

fn model() {
    implements!(Model: Plain + Stored);
    variants!(Model {
        Regression { score: Forward }, Indicator { score: Forward, codes: [usize; 2] },
        Softmax { scores: Forward, groups: Groups }, Inverse { laws: Inverse, groups: Groups },
        Transformed { margins: Vec<Margin>, model: Box<Model> }
    });
    let _: fn(&Scanner<'_>, &Sets) -> Result<Model, Error> = Model::inverse;
    let _: fn(&Model) -> Option<&Groups> = Model::groups;
    let _: fn(&Model) -> Vec<usize> = Model::columns;
    let _: fn(&Model, usize) -> Result<(), Error> = Model::check;
    let _: fn(&Model, ArrayView2<'_, f64>) -> Result<Prediction, Error> = Model::predict;
    fn renumber(this: &mut Model, new_column: impl FnMut(usize) -> usize) {
        Model::renumber(this, new_column)
    }
}

fn prediction() {
    implements!(Prediction: Plain);
    fields!(Prediction { response: Response, probabilities: Option<Array2<f64>> });
}

fn data<'a>() {
    implements!(Data<'a>: Auto + Clone + Copy + Debug);
    let _: fn(&Data<'a>) -> ArrayView2<'a, f64> = Data::x;
    let _: fn(&Data<'a>) -> &'a Response = Data::y;
    let _: fn(&Data<'a>) -> usize = Data::n;
    let _: fn(&Data<'a>) -> usize = Data::p;
    fn new<'a, 'x: 'a>(x: ArrayView2<'x, f64>, y: &'a Response) -> Result<Data<'a>, Error> {
        Data::new(x, y)
    }
    fn new_in_parallel<'a, 'x: 'a>(
        x: ArrayView2<'x, f64>,
        y: &'a Response,
    ) -> Result<Data<'a>, Error> {
        Data::new_in_parallel(x, y)
    }
}

fn response() {
    implements!(Response: Plain);
    exhaustive!(Response { Numeric { 0: Vec<f64> }, Classes { 0: Vec<usize> } });
    let _: fn(&Response) -> usize = Response::rows;
    let _: fn(&Response) -> Vec<f64> = Response::to_numbers;
    let _: fn(&Response, &[usize]) -> Response = Response::subset;
    let _: fn(&Response) -> Result<(), Error> = Response::check;
}

fn error() {
    implements!(Error: Plain + Display + std::error::Error);
    variants!(Error {
        Parameter { name: &'static str, value: String, valid: String },
        TooFewRows { rows: usize, needed: usize, purpose: String },
        BadPredictor { row: usize, column: usize, value: f64 },
        BadResponse { row: usize, value: f64 }, ConstantResponse, Unsuitable { 0: String },
        Failed { 0: String }
    });
    fn parameter(name: &'static str, value: impl Display, valid: impl Into<String>) -> Error {
        Error::parameter(name, value, valid)
    }
    fn check_range<T: PartialOrd + Display>(
        name: &'static str,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<(), Error> {
        Error::check_range(name, value, range)
    }
    fn check_rows(rows: usize, needed: usize, purpose: impl Display) -> Result<(), Error> {
        Error::check_rows(rows, needed, purpose)
    }
}

fn action() {
    implements!(Action: Plain + Copy + Eq + Serialize);
    exhaustive!(Action { Add, Delete });
}

fn cell() {
    implements!(Cell: Plain + Serialize);
    fields!(Cell { values: Vec<f64>, size: usize, score: Option<f64> });
    let _: fn(Vec<f64>, usize, Option<f64>) -> Cell = Cell::new;
}

fn fit() {
    implements!(Fit: Plain + Default);
    fields!(Fit {
        selected: Vec<usize>, ranking: Vec<usize>, sets: Option<Sets>, trace: Vec<Step>,
        tuning: Option<Tuning>, model: Option<Model>, warnings: Vec<Warning>, seconds: Option<f64>
    });
    let _: fn(Vec<usize>) -> Fit = Fit::new;
}

fn sets() {
    implements!(Sets: Plain + Default + Eq + Hash);
    fields!(Sets { first_order: Vec<usize>, second_order: Vec<usize>, directions: usize });
    let _: fn(Vec<usize>, Vec<usize>, usize) -> Sets = Sets::new;
    let _: fn(&Sets) -> Vec<usize> = Sets::columns;
}

fn step() {
    implements!(Step: Plain);
    fields!(Step {
        stage: Cow<'static, str>, action: Action, column: usize, statistic: f64,
        threshold: Option<f64>
    });
    fn new(
        stage: impl Into<Cow<'static, str>>,
        action: Action,
        column: usize,
        statistic: f64,
        threshold: Option<f64>,
    ) -> Step {
        Step::new(stage, action, column, statistic, threshold)
    }
}

fn tuning() {
    implements!(Tuning: Plain + Serialize);
    fields!(Tuning {
        criterion: &'static str, parameters: Vec<&'static str>, cells: Vec<Cell>,
        winner: Option<usize>
    });
    let _: fn(&'static str, Vec<&'static str>, Vec<Cell>, Option<usize>) -> Tuning = Tuning::new;
}

fn warning() {
    implements!(Warning: Plain + Display);
    variants!(Warning {
        ConstantColumns { 0: Vec<usize> }, ExplainedColumns { 0: Vec<usize> },
        SmallSlice { 0: usize }, Void { 0: usize }, NotConverged { 0: String },
        Other { 0: String }
    });
    fn describe(this: &Warning, name: impl Fn(usize) -> String) -> String {
        Warning::describe(this, name)
    }
}

fn folds() {
    implements!(Folds: Plain + Eq);
    let _: fn(&Response, usize, u64) -> Result<Folds, Error> = Folds::random;
    let _: fn(usize) -> Result<(), Error> = Folds::check_count;
    let _: fn(&Folds) -> usize = Folds::count;
    let _: fn(&Folds) -> &[usize] = Folds::of_row;
    let _: fn(&Folds, usize) -> (Vec<usize>, Vec<usize>) = Folds::split;
}

fn context() {
    implements!(Context: Auto + Clone + Copy + Debug + Default);
    fields!(Context { seed: u64, parallel: bool });
    let _: fn(u64) -> Context = Context::new;
    let _: fn(Context) -> Context = Context::in_parallel;
}

fn addition() {
    implements!(Addition: Plain + Copy + Default + Eq + Stored);
    variants!(Addition { Best, Sequential });
}

fn siri() {
    implements!(Siri: Plain + Configurable + Default + Method + Stored);
    fields!(Siri {
        slices: usize, directions: usize, level: f64, screen_size: Option<usize>, rounds: usize,
        repeat_first_order: bool, addition: Addition
    });
}

fn sis_star() {
    implements!(SisStar: Plain + Configurable + Default + Method + Stored);
    fields!(SisStar { slices: usize, screen_size: Option<usize>, rounds: usize });
}

fn slicing() {
    implements!(Slicing: Plain);
    let _: fn(&Response, usize) -> Result<Slicing, Error> = Slicing::new;
    let _: fn(&Slicing) -> usize = Slicing::count;
    let _: fn(&Slicing) -> &[usize] = Slicing::sizes;
    let _: fn(&Slicing) -> &[(f64, f64)] = Slicing::bounds;
    let _: fn(&Slicing) -> &Groups = Slicing::groups;
    let _: fn(&Slicing, f64) -> Option<usize> = Slicing::slice_of;
    let _: fn(&Slicing) -> Option<Warning> = Slicing::warning;
    fn members(this: &Slicing) -> impl Iterator<Item = (usize, usize)> + Clone {
        Slicing::members(this)
    }
}

fn scanner<'a>() {
    implements!(Scanner<'a>: Auto + Clone + Copy + Debug);
    let _: fn(Scanner<'a>, bool) -> Scanner<'a> = Scanner::parallel;
    let _: fn(Scanner<'a>, Instructions) -> Scanner<'a> = Scanner::with_instructions;
    let _: fn(&Scanner<'a>, &[usize]) -> Result<Vec<f64>, Error> = Scanner::second_order;
    let _: fn(&Scanner<'a>, &[usize], usize, &[usize]) -> Result<Vec<f64>, Error> =
        Scanner::first_order;
    let _: fn(&Scanner<'a>, &[usize]) -> Result<Sir, Error> = Scanner::sir;
    fn new<'a, 'x: 'a>(x: ArrayView2<'x, f64>, slicing: &'a Slicing) -> Result<Scanner<'a>, Error> {
        Scanner::new(x, slicing)
    }
}

fn sir() {
    implements!(Sir: Plain);
    fields!(Sir { profile_r_squared: Vec<f64>, directions: Vec<Vec<f64>> });
}

fn transform() {
    implements!(Transform: Plain + Copy + Default + Eq + Stored);
    variants!(Transform { None, NormalScores });
    let _: fn(Transform, &Data<'_>) -> Option<Array2<f64>> = Transform::apply;
    let _: fn(Transform, &dyn Method, &Data<'_>, &Context) -> Result<Fit, Error> = Transform::fit;
}

fn criterion() {
    implements!(Criterion: Plain + Copy + Eq + Stored);
    variants!(Criterion { Ae, Ce });
}

fn cross_validation() {
    implements!(CrossValidation: Plain + Copy + Eq + Stored);
    variants!(CrossValidation { Refit, Nested });
}

fn tuned_siri() {
    implements!(TunedSiri: Plain + Configurable + Method + Stored);
    fields!(TunedSiri {
        criterion: Criterion, max_directions: usize, levels: Vec<f64>, folds: usize,
        cv: CrossValidation, ae_power: f64, slices: usize, screen_size: Option<usize>,
        rounds: usize, repeat_first_order: bool, addition: Addition
    });
    let _: fn(Criterion) -> TunedSiri = TunedSiri::new;
}

fn free_items() {
    let _: fn(usize, usize) -> usize = siri_core::default_screen_size;
}
