//! Whole programs: studies through the `siri` command, and yardsticks in R and Python.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use siri_core::Context;
use siri_report::{Format, Style};
use siri_runner::{Manifest, Plan, Registry, Resumption, Shard, Study};
use siri_table::{Options, Source};

use crate::measure::{
    Amount, Sheet, Target, all_printed_by, fit, mean_seconds, method, peak_memory, peak_of, pool,
    printed_by, replicate, run_study, script, seconds, side_by_side, time_and_peak,
};
use crate::scaling::time;

pub fn r_packages(sheet: &mut Sheet) {
    let text = "replicates = 10
        scenario = [{ id = '2.3' }]
        method = [
            { name = 'cv.glmnet', r = 'methods/glmnet.R:select' },
            { name = 'energy::dcor', command = ['Rscript', 'bench/dcor.R'] },
        ]";
    let results = run_study(text);
    for (ours, theirs, least) in [
        ("siri-ae", "cv.glmnet", 400.0),
        ("lasso", "cv.glmnet", 5.0),
        ("dc-sis", "energy::dcor", 50.0),
    ] {
        // Apart from the study, where each fit would start on caches that R has just emptied.
        let own = time(&method(ours, &[]), (200, 1000), 10, 5);
        sheet.row(
            &format!("A `{ours}` fit"),
            &format!("R's `{theirs}`"),
            Amount::Seconds(own, mean_seconds(&results, theirs)),
            Target::TimesAsFast(least),
        );
    }
}

/// All that a fit of a trivial function costs: a long study less a short one, which has the same
/// start-up. Many variants share each replicate, so that drawing it counts for little.
pub fn function_calls(sheet: &mut Sheet) {
    const VARIANTS: u64 = 50;
    const REPLICATES: [u64; 2] = [2, 42];
    const BUDGET: f64 = 0.003;
    let (folder, registry) = (tempfile::tempdir().unwrap(), Registry::built_in());
    for (language, file, source) in [
        ("Python", "first.py", "def first(X, y, k): return [0]"),
        ("R", "first.R", "first <- function(X, y, k) 1"),
    ] {
        std::fs::write(folder.path().join(file), source).unwrap();
        let (key, variants) = (language.to_lowercase(), Vec::from_iter(0..VARIANTS));
        let [short, long] = REPLICATES.map(|replicates| {
            let text = format!(
                "replicates = {replicates}
                scenario = [{{ id = '2.3' }}]
                method = [{{ {key} = '{file}:first', vary = {{ k = {variants:?} }} }}]"
            );
            let study = Study::parse(&text, &folder.path().join("study.toml"), &registry).unwrap();
            let plan = Plan::new(study, &registry).unwrap();
            seconds(|| {
                assert!(pool(1).install(|| plan.run_in_memory().unwrap()).failures().is_empty())
            })
        });
        let each = (long - short) / (VARIANTS * (REPLICATES[1] - REPLICATES[0])) as f64;
        let work = format!("A fit of a trivial function in {language}");
        sheet.row(&work, "its budget", Amount::Seconds(each, BUDGET), Target::AtMost(1.0));
    }
}

/// A call through each installed package, which draws the same data and times itself. The gap is
/// smaller than a busy machine's drift, so calls and fits take turns, and the median pair is shown.
pub fn packages(sheet: &mut Sheet) {
    const PAIRS: usize = 61;
    let (data, plus) = (replicate(1000, 10_000, 1), method("siri-plus", &[]));
    for (language, program, file) in [("Python", "python3", "call.py"), ("R", "Rscript", "call.R")]
    {
        let mut command = Command::new(program);
        command.arg(script("bench").join(file)).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut pairs = Vec::from_iter((0..PAIRS).map(|_| {
            writeln!(child.stdin.as_ref().unwrap()).unwrap();
            let call = replies.next().unwrap_or_else(|| panic!("{file} failed: run it alone"));
            (call.unwrap().parse().unwrap(), seconds(|| fit(&plus, &data, Context::new(1))))
        }));
        child.wait().unwrap();
        pairs.sort_by(|a: &(f64, f64), b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let (call, ours) = pairs[PAIRS / 2];
        let work = format!("A `siri-plus` selection from {language}, n = 1000, p = 10,000");
        sheet.row(&work, "the Rust fit", Amount::Seconds(call, ours), Target::AtMost(1.1));
    }
}

/// The memory of a selection from Python, on matrices that it must not make dense or double.
pub fn forms(sheet: &mut Sheet) {
    let peak_and_cells =
        |form| all_printed_by(Command::new("python3").arg(script("bench/forms.py")).arg(form));
    sheet.row(
        "Peak memory of Python with a sparse matrix, n = 20,000, p = 100,000, 1% non-zero",
        "its budget",
        Amount::Bytes(peak_and_cells("sparse")[0], 1e9),
        Target::AtMost(1.0),
    );
    let single = peak_and_cells("float32");
    sheet.row(
        "Memory beyond a `float32` matrix, n = 2000, p = 50,000",
        "a byte a cell",
        Amount::Bytes(single[0], single[1]),
        Target::AtMost(3.0),
    );
}

/// The wall time and the peak memory of the `siri` command.
fn run_siri(folder: &Path, arguments: &str) -> (f64, f64) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_siri"));
    time_and_peak(command.args(arguments.split(' ')).current_dir(folder))
}

/// Within one run of a study on one thread, from its file to its printed tables: the time outside
/// drawing and fitting, and the whole.
fn overhead(file: &Path) -> (f64, f64) {
    let (start, registry) = (Instant::now(), Registry::built_in());
    let plan = Plan::new(Study::read(file, &registry).unwrap(), &registry).unwrap().giving_up();
    let manifest = Manifest::new(plan.study().clone()).unwrap();
    let folder = file.with_extension("");
    let mut store = plan.open(&folder, manifest, &Resumption::default()).unwrap();
    pool(1).install(|| plan.run(&mut store, Shard::WHOLE, &|| ())).unwrap();
    store.write_summaries().unwrap();
    let report = |format| siri_report::study(store.results(), Style { format, colour: false });
    store.write_report(&report(Format::Html)).unwrap();
    std::hint::black_box(report(Format::Text));
    let whole = start.elapsed().as_secs_f64();
    let fitting = plan.study().fits() as f64 * mean_seconds(store.results(), "siri-ae");
    (whole - plan.seconds_drawing() - fitting, whole)
}

pub fn studies(sheet: &mut Sheet) {
    const REPLICATES: u64 = 100_000;
    let folder = tempfile::tempdir().unwrap();
    let (time, peak) = run_siri(folder.path(), "reproduce --threads 2");
    sheet.row(
        "`siri reproduce` on two threads",
        "its budget",
        Amount::Seconds(time, 20.0),
        Target::AtMost(1.0),
    );
    sheet.row("Its peak memory", "its budget", Amount::Bytes(peak, 500e6), Target::AtMost(1.0));

    let text = format!(
        "replicates = {REPLICATES}\nscenario = [{{ id = '2.3', p = 100 }}]\nmethod = [{{ id = 'siri-ae' }}]"
    );
    std::fs::write(folder.path().join("many.toml"), text).unwrap();
    let (one, _) = run_siri(folder.path(), "run many.toml --threads 1 --out one");
    let (two, peak) = run_siri(folder.path(), "run many.toml --threads 2 --out two");
    let (harness, whole) = overhead(&folder.path().join("many.toml"));
    sheet.row(
        "100,000 replicates at p = 100, two threads",
        "one thread",
        Amount::Seconds(two, one),
        Target::TimesAsFast(1.8),
    );
    sheet.row(
        "Their time outside drawing and fitting",
        "the whole",
        Amount::Seconds(harness, whole),
        Target::AtMost(0.05),
    );
    sheet.row(
        "Their peak memory",
        "their data",
        Amount::Bytes(peak, 8.0 * 200.0 * 100.0 * REPLICATES as f64),
        Target::AtMost(0.01),
    );
}

pub fn csv(sheet: &mut Sheet) {
    let (n, p) = (10_500, 2000);
    let file = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
    let mut writer = BufWriter::new(File::create(file.path()).unwrap());
    writeln!(writer, "{}", Vec::from_iter((1..=p).map(|j| format!("x{j}"))).join(",")).unwrap();
    for row in replicate(n, p, 1).sample.x.rows() {
        writeln!(
            writer,
            "{}",
            Vec::from_iter(row.iter().map(|value| format!("{value:.6}"))).join(",")
        )
        .unwrap();
    }
    drop(writer);
    let mut pandas = Vec::new();
    let mut theirs = || {
        pandas.push(printed_by(
            Command::new("python3").arg(script("bench/read_csv.py")).arg(file.path()),
        ))
    };
    let [ours, _] = pool(1).install(|| side_by_side(3, [&mut || read(file.path()), &mut theirs]));
    pandas.sort_by(f64::total_cmp);
    let work = format!(
        "Reading a {} MB CSV, one thread",
        file.path().metadata().unwrap().len().div_ceil(1_000_000)
    );
    sheet.row(
        &work,
        "pandas' `read_csv`",
        Amount::Seconds(ours, pandas[1]),
        Target::TimesAsFast(1.0),
    );
    let peak = peak_of(&["peak-of-read", file.path().to_str().unwrap()]);
    sheet.row(
        "Its peak memory",
        "the matrix",
        Amount::Bytes(peak, (8 * n * p) as f64),
        Target::AtMost(2.0),
    );
}

fn read(file: &Path) {
    std::hint::black_box(siri_table::read(Source::path(file), &Options::default()).unwrap());
}

pub fn print_peak(file: &Path) {
    read(file);
    println!("{}", peak_memory("self").unwrap());
}
