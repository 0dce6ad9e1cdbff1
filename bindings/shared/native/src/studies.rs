//! Simulating, and running studies.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};
use siri::Parameters;
use siri::report::{Format, Style};
use siri::simulate::Sample;
use siri::study::{
    Manifest, Plan, Program, Registry, Results, Resumption, Setting, Shard, Study, StudyFile,
    write_csv,
};
use siri_math::words::count;

use crate::{Failure, Job, parse};

/// What messages call a study that is in no file. Its paths are relative to the working folder.
const UNNAMED: &str = "study";

#[derive(Deserialize)]
struct Simulate {
    scenario: Option<String>,
    setting: Option<String>,
    seed: Option<u64>,
    replicate: u64,
    keys: Parameters,
}

/// One replicate of a built-in scenario, of a study's setting, or of a scenario given by its keys.
pub fn simulate(request: Value) -> Result<Sample, Failure> {
    let Simulate { scenario, setting, seed, replicate, keys } = parse(request)?;
    let (own_seed, setting) = match scenario {
        Some(name) if setting.is_some() || StudyFile::is_meant_by(&name) => {
            StudyFile::find(Path::new(&name))?.setting(setting.as_deref(), &keys)?
        }
        Some(id) => (1, Setting::built_in(&id, &keys)?),
        None => {
            let unnamed = StudyFile::new("[[scenario]]\nname = 'scenario'", Path::new(UNNAMED));
            unnamed.setting(None, &keys)?
        }
    };
    Ok(Setting::generator(&setting)?.draw(seed.unwrap_or(own_seed), replicate)?)
}

#[derive(Deserialize)]
struct Run {
    /// A path, a shipped study's name, or the keys of a study file.
    study: Value,
    /// More `[[method]]` sections.
    methods: Vec<Value>,
    replicates: Option<u64>,
    seed: Option<u64>,
    out: Option<PathBuf>,
    redo: Vec<String>,
    fresh: bool,
    /// The file that this code was loaded from.
    library: PathBuf,
}

/// The text of `summary.csv`, and `warnings` of what failed or was left out.
pub fn run_study(job: &Job, request: Value) -> Result<Value, Failure> {
    let request: Run = parse(request)?;
    Program::loaded_from(&request.library);
    let registry = Registry::built_in();
    let plan = Plan::new(request.study(&registry)?, &registry)?.giving_up();
    job.stop.get_or_init(|| plan.stop_flag());
    let Some(folder) = &request.out else { return summary(&plan, &plan.run_in_memory()?) };

    let mut resumption = Resumption::default();
    (resumption.fresh, resumption.redo) = (request.fresh, request.redo.clone());
    let mut store = plan.open(folder, Manifest::new(plan.study().clone())?, &resumption)?;
    let outcome = plan.run(&mut store, Shard::WHOLE, &|| ());
    store.write_summaries()?;
    let page = Style { format: Format::Html, colour: false };
    store.write_report(&siri::report::study(store.results(), page))?;
    outcome?;
    summary(&plan, store.results())
}

impl Run {
    fn study(&self, registry: &Registry) -> Result<Study, Failure> {
        let file = match &self.study {
            Value::String(name) => StudyFile::find(Path::new(name))?,
            Value::Object(keys) => StudyFile::new(lines(keys, "\n"), Path::new(UNNAMED)),
            _ => return Err(Failure::Input("`study` must be a path, a name, or its keys".into())),
        };
        let methods = self.methods.iter().filter_map(Value::as_object).cloned().collect();
        let mut study = file.with_methods(methods).study(registry)?;
        self.replicates.inspect(|&replicates| study.set_replicates(replicates));
        study.seed = self.seed.unwrap_or(study.seed);
        Ok(study)
    }
}

/// Keys and values as TOML, which writes texts and numbers as JSON does.
fn lines(keys: &Parameters, between: &str) -> String {
    let set = keys.iter().filter(|(_, value)| !value.is_null());
    let each = set.map(|(key, value)| format!("{} = {}", json!(key), inline(value)));
    each.collect::<Vec<_>>().join(between)
}

fn inline(value: &Value) -> String {
    match value {
        Value::Object(keys) => format!("{{ {} }}", lines(keys, ", ")),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        plain => plain.to_string(),
    }
}

fn summary(plan: &Plan, results: &Results) -> Result<Value, Failure> {
    let mut table = Vec::new();
    write_csv(&results.summary(), &mut table)?;
    let mut warnings = plan.left_out().to_vec();
    warnings.extend(results.failures().iter().map(|failure| {
        format!(
            "{} of {} failed in setting {}: {}",
            count(failure.replicates.len(), "replicate"),
            failure.method.label,
            failure.setting.label,
            failure.message
        )
    }));
    Ok(json!({"summary": String::from_utf8(table)?, "warnings": warnings}))
}
