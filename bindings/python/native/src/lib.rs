//! `siri_select._native`: NumPy arrays in and JSON text out. The package's Python does the rest.

use std::ffi::OsString;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use serde_json::Value;
use siri_bindings::siri::table::Column;
use siri_bindings::siri::{self, Analysis};
use siri_bindings::{Advice, Failure, Frame, Job, Predictors};

#[derive(FromPyObject)]
enum Values<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Labels(Vec<Option<String>>),
}

impl Values<'_> {
    fn column(&self) -> Column<'_> {
        match self {
            Self::Numbers(numbers) => Column::Numbers(numbers.as_array()),
            Self::Labels(labels) => Column::Labels(labels.clone()),
        }
    }
}

#[derive(FromPyObject)]
enum Cells<'py> {
    Matrix(PyReadonlyArray2<'py, f64>),
    Single(PyReadonlyArray2<'py, f32>),
    Sparse(PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i32>, PyReadonlyArray1<'py, f64>),
    Columns(Vec<Values<'py>>),
}

/// The names, the number of rows, and the cells.
#[derive(FromPyObject)]
struct Table<'py>(Vec<String>, usize, Cells<'py>);

impl Table<'_> {
    fn frame(&self) -> PyResult<Frame<'_>> {
        let predictors = match &self.2 {
            Cells::Matrix(x) => Predictors::Matrix(x.as_array()),
            Cells::Single(x) => Predictors::Stored(x.as_array().into()),
            Cells::Sparse(starts, listed, values) => {
                let starts = Vec::from_iter(starts.as_array().iter().map(|&start| start as usize));
                Predictors::sparse(self.1, &starts, listed.as_slice()?, values.as_slice()?)
                    .map_err(PyValueError::new_err)?
            }
            Cells::Columns(all) => Predictors::Columns(all.iter().map(Values::column).collect()),
        };
        Ok(Frame { names: self.0.clone(), rows: self.1, predictors })
    }
}

fn as_argument(advice: Advice) -> String {
    match advice {
        Advice::Option(name @ ("categorical" | "series" | "keep_repeats"), None) => {
            format!("`{name}=True`")
        }
        // The packages keep a column of text by naming it as a category.
        Advice::Option("use", None) => "`factors`".into(),
        Advice::Option("event", Some(event)) => {
            let vector =
                |(_, value)| format!(" for a column, or `event=(status == {value})` for a vector");
            format!("`event=\"{event}\"`{}", event.rsplit_once('=').map(vector).unwrap_or_default())
        }
        Advice::Option(name, None) => format!("`{name}`"),
        Advice::Option(name, Some(value)) | Advice::Parameter(name, value) => {
            let quote = if value.parse::<f64>().is_ok() { "" } else { "\"" };
            format!("`{name}={quote}{value}{quote}`")
        }
    }
}

/// Does the work without the GIL, and lets Ctrl-C end it.
fn run<T: Send>(
    py: Python,
    threads: usize,
    work: impl FnOnce(&Job) -> Result<T, Failure> + Send,
) -> PyResult<T> {
    let interrupted = || Python::attach(|py| py.check_signals());
    let ended = py.detach(|| siri_bindings::wait(threads, as_argument, work, interrupted))?;
    ended.map_err(|failure| match failure {
        Failure::Input(message) => PyValueError::new_err(message),
        Failure::Panic(message) => PyRuntimeError::new_err(message),
    })
}

fn parsed(request: &str) -> Result<Value, Failure> {
    Ok(request.parse()?)
}

/// An analysis that can still be drawn.
#[pyclass(frozen)]
struct Page(Analysis);

#[pymethods]
impl Page {
    fn html(&self, py: Python) -> PyResult<String> {
        run(py, 1, |_| Ok(siri::report::analysis_page(&self.0)))
    }

    fn drawings(&self, py: Python) -> PyResult<String> {
        run(py, 1, |_| Ok(siri_bindings::drawings(&self.0).to_string()))
    }
}

#[pyfunction]
fn select(
    py: Python,
    x: Table,
    y: Values,
    request: &str,
    threads: usize,
) -> PyResult<(String, Page)> {
    let (x, y) = (x.frame()?, y.column());
    let (analysis, value) =
        run(py, threads, |job| siri_bindings::select(job, (&x, y), parsed(request)?))?;
    Ok((value.to_string(), Page(analysis)))
}

#[pyfunction]
fn screen(py: Python, x: Table, y: Values, request: &str, threads: usize) -> PyResult<String> {
    let (x, y) = (x.frame()?, y.column());
    Ok(run(py, threads, |_| siri_bindings::screen((&x, y), parsed(request)?))?.to_string())
}

#[pyfunction]
fn predict(py: Python, model: &[u8], x: Table, missing: &str, times: Vec<f64>) -> PyResult<String> {
    let x = x.frame()?;
    Ok(run(py, 1, |_| siri_bindings::predict(model, &x, missing, &times))?.to_string())
}

/// A saved model in its current form, once it has been checked.
#[pyfunction]
fn read_model(py: Python, bytes: &[u8]) -> PyResult<String> {
    run(py, 1, |_| Ok(siri::SavedModel::from_json(bytes)?.to_json()))
}

type Drawn<'py> = (
    Bound<'py, PyArray2<f64>>,
    Bound<'py, PyArray1<f64>>,
    Vec<usize>,
    Option<Vec<usize>>,
    Option<Vec<bool>>,
);

#[pyfunction]
fn simulate<'py>(py: Python<'py>, request: &str) -> PyResult<Drawn<'py>> {
    let sample = run(py, 1, |_| siri_bindings::simulate(parsed(request)?))?;
    Ok((
        sample.x.into_pyarray(py),
        sample.y.into_pyarray(py),
        sample.relevant,
        sample.groups,
        sample.events,
    ))
}

#[pyfunction]
fn run_study(py: Python, request: &str, threads: usize) -> PyResult<String> {
    Ok(run(py, threads, |job| siri_bindings::run_study(job, parsed(request)?))?.to_string())
}

#[pyfunction]
fn read_study(py: Python, request: &str) -> PyResult<String> {
    Ok(run(py, 1, |_| siri_bindings::read_study(parsed(request)?))?.to_string())
}

#[pyfunction]
fn methods() -> String {
    siri_bindings::methods().to_string()
}

/// Runs the `siri` command, and gives its exit status.
#[pyfunction]
fn command(py: Python, launcher: Vec<OsString>, arguments: Vec<OsString>, library: PathBuf) -> u8 {
    py.detach(|| siri_cli::run_embedded(launcher, arguments, &library))
}

#[pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    use super::{
        Page, command, methods, predict, read_model, read_study, run_study, screen, select,
        simulate,
    };
}
