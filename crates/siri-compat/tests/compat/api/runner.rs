//! siri-runner 0.1.0.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ndarray::ArrayView2;
use serde_json::{Map, Value};
use siri_core::{Configurable, Fit, Method, Response, Transform};
use siri_datagen::{Definition, Sample, Scenario};
use siri_runner::paper::Rows;
use siri_runner::{
    Command, Comparison, Configured, Difference, Error, Estimate, Failure, Fault, GateReport,
    Machine, Manifest, Merged, MethodKind, Metric, Parameters, Plan, Program, Published, Record,
    Registry, Replicate, Results, Setting, Shard, Store, Study, SummaryRow, TimeRatio, Variant,
    Verdict, paper,
};

use super::{Auto, Plain, Stored};

fn rows() {
    implements!(Rows: Plain + Eq);
    variants!(Rows { Siri, All, Listed { 0: Vec<String> } });
}

fn comparison<'a>() {
    implements!(Comparison<'a>: Plain);
    fields!(Comparison<'a> {
        baseline: &'a Variant, differences: Vec<Difference<'a>>, time_ratios: Vec<TimeRatio<'a>>
    });
}

fn difference<'a>() {
    implements!(Difference<'a>: Plain);
    fields!(Difference<'a> {
        setting: &'a Setting, method: &'a Variant, metric: Metric, pairs: usize, mean: Option<f64>,
        se: Option<f64>, interval: Option<(f64, f64)>, wins: usize, ties: usize, losses: usize
    });
}

fn time_ratio<'a>() {
    implements!(TimeRatio<'a>: Plain);
    fields!(TimeRatio<'a> { setting: &'a Setting, method: &'a Variant, ratio: Option<f64> });
}

fn error() {
    implements!(Error: Debug + Display + Send + Sync + Unpin + std::error::Error);
    variants!(Error {
        File { file: PathBuf, line: Option<usize>, problem: String },
        Conflict { folder: PathBuf, differences: Vec<String> },
        Io { action: &'static str, path: PathBuf, source: std::io::Error }, Request { 0: String }
    });
    fn io(action: &'static str, path: &Path) -> impl FnOnce(std::io::Error) -> Error {
        Error::io(action, path)
    }
}

fn estimate() {
    implements!(Estimate: Plain);
    fields!(Estimate { fits: u64, threads: usize, seconds: f64, bytes: u64, untimed: Vec<String> });
}

fn fault() {
    implements!(Fault: Plain + Display);
    fields!(Fault { setting: String, method: String, metric: Option<Metric>, problem: String });
}

fn gate_report() {
    implements!(GateReport: Plain);
    fields!(GateReport {
        faults: Vec<Fault>, compared: usize, tested: usize, paired: bool, underpowered: bool
    });
}

fn merged() {
    implements!(Merged: Auto);
    fields!(Merged { store: Store, missing: Vec<Shard>, empty: Vec<PathBuf> });
}

fn metric() {
    implements!(Metric: Plain + Copy + Display + Eq + Hash + Ord + PartialOrd);
    variants!(Metric {
        FalsePositives, FalseNegatives, Errors, Exact, Size, FalseDiscoveryProportion,
        Found { 0: usize }, Screened { 0: usize }, Seconds
    });
    let _: fn(Metric) -> bool = Metric::higher_is_better;
    fn of_summary(setting: &Setting) -> impl Iterator<Item = Metric> {
        Metric::of_summary(setting)
    }
}

fn configured() {
    implements!(Configured: Method + Send + Sync + Unpin);
    fields!(Configured { parameters: Parameters, transform: Transform });
}

fn method_kind() {
    implements!(MethodKind: Auto + Clone + Debug);
    let _: fn(&mut MethodKind) = MethodKind::pairwise;
    let _: fn(&MethodKind) -> &str = MethodKind::id;
    let _: fn(&MethodKind) -> &str = MethodKind::summary;
    let _: fn(&MethodKind) -> Vec<(&str, Value, &str)> = MethodKind::parameters;
}

fn plan() {
    implements!(Plan: Send + Sync + Unpin);
    let _: fn(&Plan, &Results, Shard, &Registry) -> Result<Estimate, Error> = Plan::estimate;
    let _: fn(Study, &Registry) -> Result<Plan, Error> = Plan::new;
    let _: fn(&Plan) -> &Study = Plan::study;
    let _: fn(&Plan) -> Arc<AtomicBool> = Plan::stop_flag;
    let _: fn(&Plan, &mut Store, Shard, &(dyn Fn() + Sync)) -> Result<(), Error> = Plan::run;
    let _: fn(&Plan) -> Result<Results, Error> = Plan::run_in_memory;
    let _: fn(&Plan, &str, &str, u64) -> Result<(Replicate, Result<Fit, String>), Error> =
        Plan::replay;
}

fn shard() {
    implements!(
        Shard: Plain + Copy + Display + Eq + FromStr<Err = Error> + Into<String> + Ord + PartialOrd + Stored + TryFrom<String, Error = Error>
    );
    const _: Shard = Shard::WHOLE;
    let _: fn(u64, u64) -> Result<Shard, Error> = Shard::new;
    let _: fn(Shard) -> u64 = Shard::index;
}

fn published() {
    implements!(Published: Plain + Copy);
    fields!(Published { value: f64, se: Option<f64> });
    let _: fn(&Setting, &Variant, Metric) -> Option<Published> = Published::find;
    let _: fn(&Setting, Metric) -> Vec<(&'static str, Published)> = Published::all;
    let _: fn(&Published, Metric, f64, f64, usize) -> Option<Verdict> = Published::verdict;
}

fn verdict() {
    implements!(Verdict: Plain + Copy + Display + Eq);
    exhaustive!(Verdict { Agrees, Better, Worse });
}

fn registry() {
    implements!(Registry: Auto + Clone + Debug);
    let _: fn() -> Registry = Registry::built_in;
    let _: fn(&Registry) -> &[MethodKind] = Registry::kinds;
    let _: for<'s> fn(&'s Registry, &str) -> Result<&'s MethodKind, Error> = Registry::kind;
    let _: fn(&Registry, &str, &Parameters) -> Result<Configured, Error> = Registry::configure;
    fn add<'s, M: Configurable>(
        this: &'s mut Registry,
        id: &str,
        summary: &str,
        defaults: M,
    ) -> &'s mut MethodKind {
        Registry::add(this, id, summary, defaults)
    }
}

fn failure<'a>() {
    implements!(Failure<'a>: Plain);
    fields!(Failure<'a> {
        setting: &'a Setting, method: &'a Variant, replicates: Vec<u64>, message: &'a str
    });
}

fn record() {
    implements!(Record: Plain + Default + Stored);
    fields!(Record {
        selected: Vec<usize>, screened: Option<Vec<usize>>, seconds: f64, unconverged: bool,
        error: Option<String>
    });
    let _: fn(&Setting, &Result<Fit, String>) -> Record = Record::new;
}

fn results() {
    implements!(Results: Auto + Clone + Debug);
    let _: for<'s> fn(&'s Results, &str) -> Result<Comparison<'s>, Error> = Results::compare;
    let _: fn(Manifest) -> Results = Results::new;
    let _: fn(&Results) -> &Manifest = Results::manifest;
    let _: fn(&Results) -> &Study = Results::study;
    let _: fn(&Results) -> &[usize] = Results::damaged_lines;
    let _: fn(&mut Results, &str, &str, u64, Record) -> bool = Results::insert;
    let _: for<'s> fn(&'s Results, &Setting, &Variant, u64) -> Option<&'s Record> = Results::record;
    let _: fn(&Results, Shard) -> u64 = Results::pending;
    let _: fn(&Results, Shard) -> Vec<Shard> = Results::unfinished;
    let _: fn(&Results) -> u64 = Results::missing;
    let _: fn(&Results) -> u64 = Results::set_aside;
    let _: fn(&Results) -> Vec<Failure<'_>> = Results::failures;
    let _: fn(&Path) -> Result<Results, Error> = Results::load;
    let _: fn(&Path) -> bool = Results::exist_in;
    let _: fn(&[u8], &[u8]) -> Result<Results, Error> = Results::from_bytes;
    let _: fn(&Path, Manifest) -> Result<Results, Error> = Results::resumable;
    let _: fn(&Results) -> Vec<SummaryRow<'_>> = Results::summary;
    let _: fn(&Results) -> Vec<SummaryRow<'_>> = Results::timing;
    fn records<'a>(
        this: &'a Results,
        setting: &Setting,
        method: &Variant,
    ) -> impl Iterator<Item = (u64, &'a Record)> + use<'a> {
        Results::records(this, setting, method)
    }
    fn summarize<'a>(
        this: &Results,
        setting: &'a Setting,
        method: &'a Variant,
        metric: Metric,
    ) -> SummaryRow<'a> {
        Results::summarize(this, setting, method, metric)
    }
}

fn replicate() {
    implements!(Replicate: Auto + Clone + Debug);
    fields!(Replicate { sample: Sample, response: Response });
    let _: fn(&Scenario, u64, u64) -> Result<Replicate, siri_datagen::Error> = Replicate::draw;
    let _: fn(&Replicate, &dyn Method) -> Result<Fit, String> = Replicate::fit;
}

fn machine() {
    implements!(Machine: Plain + Eq + Stored);
    fields!(Machine { processor: String, system: String, cores: usize, instructions: String });
    let _: fn() -> Machine = Machine::current;
}

fn manifest() {
    implements!(Manifest: Plain + Stored);
    fields!(Manifest {
        format_version: u64, program: Program, machine: Machine, command: Vec<String>,
        shards: Vec<Shard>, study: Study
    });
    let _: fn(Study) -> Result<Manifest, Error> = Manifest::new;
}

fn program() {
    implements!(Program: Plain + Eq + Stored);
    fields!(Program { version: String, build: String });
    let _: fn() -> Result<Program, Error> = Program::current;
}

fn store() {
    implements!(Store: Auto);
    let _: fn(&Path, Manifest, bool) -> Result<Store, Error> = Store::open;
    let _: fn(&Store) -> &Results = Store::results;
    let _: fn(&mut Store, &Results, Shard) -> Result<(), Error> = Store::absorb;
    let _: fn(&mut Store) -> Result<(), Error> = Store::write_summaries;
    let _: fn(&Store, &str) -> Result<(), Error> = Store::write_report;
}

fn command() {
    implements!(Command: Plain + Stored);
    fields!(Command {
        arguments: Vec<String>, folder: PathBuf, timeout: f64, files: BTreeMap<String, String>
    });
}

fn setting() {
    implements!(Setting: Plain + Stored);
    fields!(Setting {
        label: String, scenario: String, varied: Parameters, definition: Definition,
        relevant: Vec<usize>, identity: String
    });
    let _: fn(&str, &Parameters) -> Result<Setting, Error> = Setting::built_in;
    let _: fn(&Setting) -> Result<Scenario, Error> = Setting::generator;
}

fn study() {
    implements!(Study: Plain + Stored);
    fields!(Study {
        name: String, seed: u64, replicates: u64, settings: Vec<Setting>, methods: Vec<Variant>
    });
    let _: fn(&Path, &Registry) -> Result<Study, Error> = Study::read;
    let _: fn(&str, &Registry) -> Result<Study, Error> = Study::shipped;
    let _: fn(&str, &Path, &Registry) -> Result<Study, Error> = Study::parse;
    let _: fn(&mut Study, u64) = Study::set_replicates;
    let _: fn(&Study, &Setting, &Variant) -> u64 = Study::planned;
    let _: fn(&Study) -> u64 = Study::fits;
    let _: for<'s> fn(&'s Study, &str) -> Result<&'s Setting, Error> = Study::setting;
    let _: for<'s> fn(&'s Study, &str) -> Result<&'s Variant, Error> = Study::method;
    let _: fn(&Study) -> PathBuf = Study::default_folder;
    fn shipped_names() -> impl Iterator<Item = &'static str> {
        Study::shipped_names()
    }
    fn shipped_subjects() -> impl Iterator<Item = (&'static str, String)> {
        Study::shipped_subjects()
    }
    fn cells(this: &Study) -> impl Iterator<Item = (&Setting, &Variant)> {
        Study::cells(this)
    }
}

fn variant() {
    implements!(Variant: Plain + Stored);
    fields!(Variant {
        label: String, name: String, id: Option<String>, command: Option<Command>,
        parameters: Parameters, varied: Parameters, replicates: Option<u64>,
        settings: Option<Vec<String>>
    });
    let _: fn(&Variant, &Setting) -> bool = Variant::runs_on;
}

fn summary_row<'a>() {
    implements!(SummaryRow<'a>: Plain);
    fields!(SummaryRow<'a> {
        setting: &'a Setting, method: &'a Variant, metric: Metric, mean: Option<f64>,
        se: Option<f64>, replicates: usize, failed: usize, planned: u64, unconverged: usize,
        published: Option<Published>, verdict: Option<Verdict>
    });
}

fn paper_module() {
    const _: &str = paper::NAME;
    const _: [u8; 6] = paper::SIMULATED;
    let _: fn(&[u8], &Rows, &Registry) -> Result<Vec<(u8, Study)>, Error> = paper::tables;
    let _: fn(&[(u8, Study)]) -> Result<Study, Error> = paper::joint_study;
}

fn free_items() {
    let _: fn(&Results, &Results) -> Result<GateReport, Error> = siri_runner::check;
    let _: fn(&[PathBuf], &Path) -> Result<Merged, Error> = siri_runner::merge;
    let _: fn(siri_runner::Parameters) = drop::<Map<String, Value>>;
    let _: fn(&str) -> Result<(String, Value), Error> = siri_runner::parse_assignment;
    let _: fn(&Value) -> String = siri_runner::show_value;
    let _: fn() -> &'static [Setting] = siri_runner::built_in_scenarios;
    fn write_data(x: ArrayView2<'_, f64>, y: &[f64], writer: impl Write) -> std::io::Result<()> {
        siri_runner::write_data(x, y, writer)
    }
    fn write_csv(rows: &[SummaryRow<'_>], writer: impl Write) -> std::io::Result<()> {
        siri_runner::write_csv(rows, writer)
    }
}
