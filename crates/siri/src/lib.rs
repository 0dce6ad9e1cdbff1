//! Variable selection by sliced inverse regression (SIRI; Jiang and Liu, 2014), and the simulation
//! harness around it. This is the only crate to name. Columns count from 0.
//!
//! | To | Start from |
//! |---|---|
//! | Select variables | [`select`], or [`Select::select`] of [`SiriPlus`], [`TunedSiri`] or any [`method`] |
//! | Say what the response is | [`Response`] |
//! | Read the result | [`Fit`], with its [`Evidence`], [`Signal`]s and [`Warning`]s; [`stored`] keeps it |
//! | Work with named columns | [`Dataset`], then [`analyse`], [`screen`], [`stability`] or [`cross_validate`] with a [`Selector`] |
//! | Predict | [`Analysis::require_model`] gives a [`SavedModel`] |
//! | Write a method | [`Method`], which gets [`Data`] and a [`Context`] |
//! | Simulate, and compare methods | [`simulate::Scenario`] and [`study::Study`] |
//!
//! The modules hold the parts behind these, which few programs need.
//!
//! [`select`] runs the default method on an array or a plain slice. Any method has a chained setter
//! for each parameter, and [`method`] finds one by its id.
//!
//! ```
//! use siri::simulate::{Definition, Scenario};
//! use siri::{Select, SiriPlus};
//!
//! let sample = Scenario::new(Definition::new("x1 * x2 + 0.2 * eps", 300, 50))?.draw(1, 1)?;
//! let (x, y) = (sample.x.view(), &sample.y);
//!
//! let fit = SiriPlus::default().false_selections(0.01).select(x, y)?;
//! assert_eq!(fit.support(4), [true, true, false, false]);
//!
//! let fit = siri::method("siri-ae")?.set("slices", 4)?.select(x, y)?;
//! assert_eq!(siri::stored::from_json(&siri::stored::to_json(&fit))?, fit);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Dataset`] adds names, categories and covariates. It is what [`analyse`], [`screen`] and
//! [`stability`] take, and an [`Analysis`] has a saved model and a page.
//!
//! ```
//! # use siri::simulate::{Definition, Scenario};
//! # let sample = Scenario::new(Definition::new("x1 * x2 + 0.2 * eps", 300, 3))?.draw(1, 1)?;
//! # let (x, y) = (sample.x.view(), &sample.y);
//! use siri::{Dataset, Progress, Selector};
//!
//! let dataset = Dataset::from_arrays(x, y).with_names(["dose", "age", "height"])?;
//! let progress = Progress::default(); // another thread may read it, or cancel the fit
//! let selector = Selector::from(siri::method("siri-plus")?).watched_by(&progress);
//!
//! let mut analysis = siri::analyse(&dataset, &selector, 1)?;
//! analysis.stability = Some(siri::stability(&dataset, &selector, 4, 1, &|| ())?);
//! assert!(siri::report::analysis_page(&analysis).contains("dose"));
//!
//! let predictions = analysis.require_model()?.predict_named(x, &dataset.names)?;
//! assert_eq!(predictions.probabilities.nrows(), 300);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arrays;
pub mod stored;

pub use arrays::{Predictors, Select, select};
pub use ndarray;
pub use siri_analysis::{
    Analysis, CrossValidated, Dataset, Error, Predictions, SavedModel, ScreenOptions, Screening,
    Selector, Size, Stability, analyse, cross_validate, screen, stability,
};
pub use siri_core::{
    Addition, AsColumns, Capabilities, Columns, Configurable, Context, Criterion, CrossValidation,
    Data, Effect, Error as FitError, Evidence, Fit, Method, Progress, Response, Signal, Siri,
    SisStar, StoredColumns, Transform, TunedSiri, Warning,
};
pub use siri_methods::{Catalogue, Configured, DEFAULT_METHOD, Parameters, method};
pub use siri_plus::*;
#[doc(inline)]
pub use {
    siri_analysis as analysis, siri_core as fitting, siri_datagen as simulate,
    siri_report as report, siri_rivals as rivals, siri_runner as study, siri_table as table,
};

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;
