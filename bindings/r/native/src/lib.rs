//! The one entry point of the R package: a task's name, a request, and any data.

// The entry point and the check for an interrupt cross into C.
#![allow(unsafe_code, missing_docs)]

mod convert;

use savvy::{ListSexp, OwnedListSexp, OwnedRealSexp, Result, Sexp, savvy, savvy_err};
use serde_json::Value;
use siri_bindings::siri::{self, SavedModel};
use siri_bindings::{Advice, Failure, Job};

use convert::{Table, Values, from_json, to_json};

unsafe extern "C" {
    fn R_CheckUserInterrupt();
}

fn as_argument(advice: Advice) -> String {
    match advice {
        Advice::Option(name @ ("categorical" | "series" | "keep_repeats"), None) => {
            format!("`{name} = TRUE`")
        }
        // The packages keep a column of text by naming it as a category.
        Advice::Option("use", None) => "`factors`".into(),
        Advice::Option("event", Some(event)) => {
            let vector = |(_, value)| {
                format!(" for a column, or `event = (status == {value})` for a vector")
            };
            format!(
                "`event = \"{event}\"`{}",
                event.rsplit_once('=').map(vector).unwrap_or_default()
            )
        }
        Advice::Option(name, None) => format!("`{name}`"),
        Advice::Option(name, Some(value)) | Advice::Parameter(name, value) => {
            let quote = if value.parse::<f64>().is_ok() { "" } else { "\"" };
            format!("`{name} = {quote}{value}{quote}`")
        }
    }
}

/// An error if the user has interrupted. R goes on unwinding once that error reaches it.
fn interrupted() -> Result<()> {
    // SAFETY: this is R's own thread, and `unwind_protect` catches the jump that an interrupt makes.
    let checked = unsafe {
        savvy::unwind_protect(|| {
            R_CheckUserInterrupt();
            savvy::sexp::null::null()
        })
    };
    checked.map(drop)
}

fn run<T: Send>(
    threads: i32,
    work: impl FnOnce(&Job) -> std::result::Result<T, Failure> + Send,
) -> Result<T> {
    let ended = siri_bindings::wait(threads.try_into()?, as_argument, work, interrupted)?;
    ended.map_err(|(Failure::Input(message) | Failure::Panic(message))| savvy_err!("{message}"))
}

fn simulate(request: Value) -> Result<Sexp> {
    let sample = run(1, |_| siri_bindings::simulate(request))?;
    let mut list = OwnedListSexp::new(5, true)?;
    let cells = OwnedRealSexp::try_from_iter(sample.x.t().iter().copied())?;
    list.set_name_and_value(0, "x", cells)?;
    list.set_name_and_value(1, "y", OwnedRealSexp::try_from_slice(sample.y)?)?;
    list.set_name_and_value(2, "relevant", from_json(&sample.relevant.into())?)?;
    list.set_name_and_value(3, "groups", from_json(&sample.groups.into())?)?;
    list.set_name_and_value(4, "events", from_json(&sample.events.into())?)?;
    list.into()
}

#[savvy]
fn perform(task: &str, request: Sexp, threads: i32, y: Sexp, x: Option<ListSexp>) -> Result<Sexp> {
    // savvy's hook prints through R, which our threads must never call. It is put back on return.
    std::panic::set_hook(Box::new(|_| ()));
    let request = to_json(request)?;
    let text = |name: &str| request[name].as_str().unwrap_or_default().to_owned();
    let table = x.map(Table::new).transpose()?;
    let frame = table.as_ref().map(Table::frame).transpose()?;
    let y = (!y.is_null()).then(|| Values::new(y)).transpose()?;
    let found = match (task, &frame, y.as_ref().map(Values::column)) {
        ("select", Some(x), Some(y)) => run(threads, |job| {
            let wants_page = request["page"] == true;
            let (analysis, mut found) = siri_bindings::select(job, (x, y), request.clone())?;
            found["page"] = wants_page.then(|| siri::report::analysis_page(&analysis)).into();
            found["drawings"] = siri_bindings::drawings(&analysis);
            found["predictors"] = analysis.model.iter().flat_map(SavedModel::predictors).collect();
            Ok(found)
        }),
        ("screen", Some(x), Some(y)) => {
            run(threads, |_| siri_bindings::screen((x, y), request.clone()))
        }
        ("predict", Some(x), _) => run(1, |_| {
            let times: Vec<f64> = serde_json::from_value(request["times"].clone())?;
            siri_bindings::predict(text("model").as_bytes(), x, &text("missing"), &times)
        }),
        ("load", ..) => run(1, |_| {
            let model = SavedModel::from_json(&std::fs::read(text("file"))?)?;
            let predictors: Vec<_> = model.predictors().collect();
            Ok(
                serde_json::json!({"model": model.to_json(), "method": model.method(), "predictors": predictors}),
            )
        }),
        ("study", ..) => run(threads, |job| siri_bindings::run_study(job, request.clone())),
        ("read_study", ..) => run(1, |_| siri_bindings::read_study(request.clone())),
        ("methods", ..) => Ok(siri_bindings::methods()),
        ("simulate", ..) => return simulate(request),
        _ => run(1, |_| panic!("there is no task `{task}` for these arguments")),
    };
    from_json(&found?)
}
