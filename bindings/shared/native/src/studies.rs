//! Simulating, running studies, and reading their results.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};
use siri::Parameters;
use siri::report::{Detail, Format, Style};
use siri::simulate::Sample;
use siri::study::{
    Answer, Error, Explore, Inquiry, Manifest, Plan, Program, Question, Registry, Results,
    Resumption, Setting, Shard, Solve, Store, StudyFile, Tune, toml_text,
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
    /// What to answer in rounds, in place of running the whole study.
    question: Option<Asked>,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Asked {
    Tune { metric: Option<String>, require: Vec<String>, baseline: Option<String> },
    Solve { key: String, between: (f64, f64), target: String },
    Explore { fits: u64, baseline: Option<String>, metric: Option<String> },
}

impl Asked {
    fn question(self) -> Result<Question, Error> {
        Ok(match self {
            Self::Tune { metric, require, baseline } => {
                let mut tune = Tune::default();
                tune.require =
                    require.iter().map(|claim| claim.parse()).collect::<Result<_, _>>()?;
                (tune.metric, tune.baseline) = (metric, baseline);
                Question::Tune(tune)
            }
            Self::Solve { key, between, target } => {
                Question::Solve(Solve::new(&key, between, target.parse()?))
            }
            Self::Explore { fits, baseline, metric } => {
                let mut explore = Explore::default();
                (explore.fits, explore.baseline, explore.metric) = (fits, baseline, metric);
                Question::Explore(explore)
            }
        })
    }
}

fn style(format: Format) -> Style {
    Style { format, colour: false }
}

/// The answer if there is one, and else the study's own report.
fn report(results: &Results, answer: Option<&Answer>, format: Format) -> String {
    match answer {
        Some(answer) => siri::report::answer(results, answer, style(format)),
        None => siri::report::study(results, style(format)),
    }
}

/// A `table` as CSV, an answer's `fields`, and `warnings` of what failed or was left out.
pub fn run_study(job: &Job, request: Value) -> Result<Value, Failure> {
    let mut request: Run = parse(request)?;
    Program::loaded_from(&request.library);
    let (registry, file) = (Registry::built_in(), request.file()?);
    let mut study = file.study(&registry)?;
    request.replicates.inspect(|&replicates| study.set_replicates(replicates));
    study.seed = request.seed.unwrap_or(study.seed);
    let plan = Plan::new(study, &registry)?.giving_up();
    job.stop.get_or_init(|| plan.stop_flag());
    let left_out = plan.left_out().to_vec();
    let reply = |results: &Results, answer: Option<&Answer>| {
        let fields = answer.map(|_| report(results, answer, Format::Json));
        reply(results, report(results, answer, Format::Csv), fields, left_out.clone())
    };

    let (mut store, outcome) = match request.question.take() {
        Some(asked) => {
            let inquiry = Inquiry::new(asked.question()?, plan, &file, &registry)?;
            let Some(mut store) = request.open(inquiry.plan())? else {
                let (answer, results) = inquiry.run_in_memory()?;
                return reply(&results, Some(&answer));
            };
            let outcome = inquiry.run(&mut store, &|| ());
            (store, outcome.map(Some))
        }
        None => {
            let Some(mut store) = request.open(&plan)? else {
                return reply(&plan.run_in_memory()?, None);
            };
            let outcome = plan.run(&mut store, Shard::WHOLE, &|| ());
            (store, outcome.map(|()| None))
        }
    };
    store.write_summaries()?;
    let answer = outcome.as_ref().ok().and_then(Option::as_ref);
    store.write_report(&report(store.results(), answer, Format::Html))?;
    reply(store.results(), outcome?.as_ref())
}

impl Run {
    fn file(&self) -> Result<StudyFile, Failure> {
        let file = match &self.study {
            Value::String(name) => StudyFile::find(Path::new(name))?,
            Value::Object(keys) => StudyFile::new(toml_text(keys), Path::new(UNNAMED)),
            _ => return Err(Failure::Input("`study` must be a path, a name, or its keys".into())),
        };
        Ok(file.with_methods(self.methods.iter().filter_map(Value::as_object).cloned().collect()))
    }

    fn open(&self, plan: &Plan) -> Result<Option<Store>, Error> {
        let mut resumption = Resumption::default();
        (resumption.fresh, resumption.redo) = (self.fresh, self.redo.clone());
        let open = |folder| plan.open(folder, Manifest::new(plan.study().clone())?, &resumption);
        self.out.as_deref().map(open).transpose()
    }
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Read {
    Rank { folder: PathBuf, metric: Option<String> },
    Report { folder: PathBuf, rows: Vec<String>, columns: Vec<String>, per_replicate: bool },
}

/// A table of a results folder, in the form that [`run_study`] gives.
pub fn read_study(request: Value) -> Result<Value, Failure> {
    let (request, mut detail) = (parse(request)?, Detail::default());
    let (Read::Rank { folder, .. } | Read::Report { folder, .. }) = &request;
    let results = Results::load(folder)?;
    let missing = Some(results.missing()).filter(|&fits| fits > 0);
    let warnings =
        Vec::from_iter(missing.map(|fits| format!("no result yet for {}", count(fits, "fit"))));
    match request {
        Read::Rank { metric, .. } => {
            let ranking = results.rank(metric.as_deref())?;
            let written =
                |format| siri::report::ranking(&results, &ranking, &detail, style(format));
            reply(&results, written(Format::Csv), Some(written(Format::Json)), warnings)
        }
        Read::Report { rows, columns, per_replicate, .. } => {
            (detail.rows, detail.columns, detail.per_replicate) = (rows, columns, per_replicate);
            let table = siri::report::study_with(&results, &detail, style(Format::Csv))?;
            reply(&results, table, None, warnings)
        }
    }
}

fn reply(
    results: &Results,
    table: String,
    fields: Option<String>,
    mut warnings: Vec<String>,
) -> Result<Value, Failure> {
    warnings.extend(results.failures().iter().map(|failure| {
        format!(
            "{} of {} failed in setting {}: {}",
            count(failure.replicates.len(), "replicate"),
            failure.method.label,
            failure.setting.label,
            failure.message
        )
    }));
    let fields: Option<Value> = fields.as_deref().map(serde_json::from_str).transpose()?;
    Ok(json!({"table": table, "fields": fields, "warnings": warnings}))
}
