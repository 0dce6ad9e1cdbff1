//! Clocks, memory, test data and the table of results.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use siri_core::{Context, Data, Method};
use siri_runner::{
    Configured, Machine, Metric, Parameters, Plan, Registry, Replicate, Results, Setting, Study,
};

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
}

/// The median time of each piece of work. They take turns, so that noise falls on all alike.
pub fn side_by_side<const N: usize>(rounds: usize, mut work: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut times = [(); N].map(|()| Vec::new());
    for _ in 0..rounds {
        times.iter_mut().zip(&mut work).for_each(|(times, work)| times.push(seconds(work)));
    }
    times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[rounds / 2]
    })
}

pub fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

/// Scenario 2.3 at this size.
pub fn replicate(n: usize, p: usize, number: u64) -> Replicate {
    let size = Parameters::from_iter([("n".into(), n.into()), ("p".into(), p.into())]);
    Replicate::draw(&Setting::built_in("2.3", &size).unwrap().generator().unwrap(), 1, number)
        .unwrap()
}

pub fn method(id: &str, changes: &[(&str, &str)]) -> Configured {
    let changes = changes.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    Registry::built_in().configure(id, &changes).unwrap()
}

/// A whole fit, with the check of its input.
pub fn fit(method: &dyn Method, replicate: &Replicate, context: Context) {
    let check = if context.parallel { Data::new_in_parallel } else { Data::new };
    let data = check(replicate.sample.x.view(), &replicate.response).unwrap();
    black_box(method.fit(&data, &context).unwrap());
}

/// The most memory that a process has held, in bytes. Linux only.
pub fn peak_memory(process: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(1024.0 * kilobytes.trim().parse::<f64>().ok()?)
}

/// The wall time and the peak memory of a command, whose output is dropped.
pub fn time_and_peak(command: &mut Command) -> (f64, f64) {
    let mut peak = 0.0;
    let time = seconds(|| {
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while child.try_wait().unwrap().is_none() {
            peak = peak_memory(&child.id().to_string()).unwrap_or(peak);
            std::thread::sleep(std::time::Duration::from_millis(3));
        }
        assert!(child.wait().unwrap().success(), "{command:?}");
    });
    (time, peak)
}

/// The number that a command prints.
pub fn printed_by(command: &mut Command) -> f64 {
    all_printed_by(command)[0]
}

pub fn all_printed_by(command: &mut Command) -> Vec<f64> {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    text.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

/// The peak memory of one job, in a process of its own.
pub fn peak_of(job: &[&str]) -> f64 {
    printed_by(Command::new(std::env::current_exe().unwrap()).args(job))
}

pub fn peak_of_fit(id: &str, n: usize, p: usize) -> f64 {
    peak_of(&["peak-of-fit", id, &n.to_string(), &p.to_string()])
}

pub fn script(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scripts").join(name)
}

/// The mean time of a fit in a one-setting study.
pub fn mean_seconds(results: &Results, method: &str) -> f64 {
    let study = results.study();
    assert!(results.failures().is_empty(), "{}", results.failures()[0].message);
    results
        .summarize(&study.settings[0], study.method(method).unwrap(), Metric::Seconds)
        .mean
        .unwrap()
}

/// Runs a study on one thread. Its paths start from `scripts/`.
pub fn run_study(text: &str) -> Results {
    let registry = Registry::built_in();
    let study = Study::parse(text, &script("study.toml"), &registry).unwrap();
    pool(1).install(|| Plan::new(study, &registry).unwrap().run_in_memory().unwrap())
}

#[derive(Clone, Copy)]
pub enum Amount {
    Seconds(f64, f64),
    Bytes(f64, f64),
}

#[derive(Clone, Copy)]
pub enum Target {
    /// The work over its yardstick is at most this.
    AtMost(f64),
    /// The yardstick over the work is at least this.
    TimesAsFast(f64),
}

/// The table, printed row by row.
pub struct Sheet(());

impl Sheet {
    pub fn start() -> Self {
        let Machine { processor, cores, instructions, system, .. } = Machine::current();
        println!("Hardware: {processor}, {cores} cores, {instructions}, {system}.\n");
        println!("| Work | Beside | Measured | Ratio | Target | Met |\n|---|---|---|---|---|---|");
        Self(())
    }

    pub fn row(&mut self, work: &str, beside: &str, amount: Amount, target: Target) {
        let (Amount::Seconds(ours, theirs) | Amount::Bytes(ours, theirs)) = amount;
        let show = |value: f64| match amount {
            Amount::Seconds(..) if value < 1.0 => format!("{} ms", rounded(1e3 * value)),
            Amount::Seconds(..) => format!("{} s", rounded(value)),
            Amount::Bytes(..) => format!("{} MB", rounded(1e-6 * value)),
        };
        let (ratio, goal, met) = match target {
            Target::AtMost(most) => {
                (rounded(ours / theirs), format!("≤ {most}"), ours / theirs <= most)
            }
            Target::TimesAsFast(least) => (
                format!("{}× as fast", rounded(theirs / ours)),
                format!("≥ {least}×"),
                theirs / ours >= least,
            ),
        };
        let met = if met { "yes" } else { "**no**" };
        println!(
            "| {work} | {beside} | {}, {} | {ratio} | {goal} | {met} |",
            show(ours),
            show(theirs)
        );
    }
}

/// Three significant digits.
fn rounded(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize)
}
