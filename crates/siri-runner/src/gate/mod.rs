//! The accuracy gate: did anything get worse than a baseline, beyond Monte Carlo error?

mod findings;
mod interval;
mod measure;
mod permutation;
mod tally;
mod tolerance;

use std::collections::BTreeSet;

pub use findings::{Fault, GateReport, Movement};
use measure::Measure;
pub use tolerance::Tolerances;

use crate::error::unknown;
use crate::external::TIMED_OUT;
use crate::metric::FAILED;
use crate::{Direction, Error, Metric, Results, Setting, Shard, Study, Variant};

/// The chance that the whole table raises an alarm when nothing has changed.
const FALSE_ALARM_RATE: f64 = 0.01;

/// The metrics that are tested, each in its own direction. Others follow from these, and would only
/// thin out the false-alarm rate, unless the baseline's study lists them or a tolerance names them.
fn is_tested(study: &Study, metric: Metric) -> bool {
    use Metric::*;
    let is_basic = matches!(
        metric,
        FalsePositives
            | FalseNegatives
            | Screened(_)
            | MinModelSize
            | TestMse
            | TestError
            | Covered
            | FalseSignals
            | Returned(..)
    );
    (is_basic || study.lists(metric)) && metric.direction() != Direction::Neither
}

/// Checks every cell of `baseline` against the cell of `current` with the same labels.
///
/// The errors of selection, ranking and prediction, the study's own metrics and the failure rate
/// get a one-sided permutation test, at
/// Bonferroni's share of a 1% false-alarm rate. A missing or unfinished cell is a fault too.
pub fn check(current: &Results, baseline: &Results) -> Result<GateReport, Error> {
    check_within(current, baseline, &Tolerances::default())
}

/// As [`check`], and it is also a fault if the 95% interval of a loss passes its tolerance.
pub fn check_within(
    current: &Results,
    baseline: &Results,
    tolerances: &Tolerances,
) -> Result<GateReport, Error> {
    if baseline.missing() > 0 || baseline.pending(Shard::WHOLE) == baseline.study().fits() {
        let problem =
            "the baseline is unfinished or has no successful fit; run its study to the end";
        return Err(Error::Request(problem.into()));
    }
    check_names(tolerances, baseline)?;
    let paired = current.study().seed == baseline.study().seed;
    let (measures, mut faults) = measures(current, baseline, tolerances, paired);

    let has_test = |measure: &&Measure| {
        measure.metric.is_none_or(|metric| is_tested(baseline.study(), metric))
    };
    let tests: Vec<_> =
        measures.iter().filter(has_test).map(|measure| (measure, measure.test())).collect();
    let tested = tests.iter().filter(|(_, test)| test.can_vary()).count();
    let level = FALSE_ALARM_RATE / tested.max(1) as f64;
    let mut underpowered = false;
    for (measure, test) in tests {
        if measure.least_p_value() > level {
            underpowered = true;
            faults.extend(cut_short(measure));
        }
        let rejects = test.can_vary() && test.rejects(level, &mut measure.stream());
        faults.extend(match measure.metric {
            Some(_) => rejects.then(|| worse(measure)),
            None => new_failures(measure, rejects),
        });
    }
    let mut bounded = 0;
    for measure in &measures {
        if let Some(tolerance) = tolerances.of(&measure.name()) {
            bounded += 1;
            faults.extend(beyond(measure, tolerance));
        }
    }
    Ok(GateReport {
        faults,
        movements: measures.iter().filter_map(Measure::movement).collect(),
        compared: measures.iter().filter(|measure| measure.metric.is_some()).count(),
        tested,
        bounded,
        paired,
        underpowered,
    })
}

/// A tolerance that covers nothing would pass whatever happened.
fn check_names(tolerances: &Tolerances, baseline: &Results) -> Result<(), Error> {
    if tolerances.names().next().is_none() {
        return Ok(());
    }
    let rows = baseline
        .summary()
        .into_iter()
        .filter(|row| row.replicates > 0 && !Metric::PERCENTILES.contains(&row.metric));
    let measures: BTreeSet<_> =
        rows.map(|row| row.metric.to_string()).chain([FAILED.into()]).collect();
    let is_idle = |name: &&str| !measures.iter().any(|measure| tolerance::covers(name, measure));
    let Some(name) = tolerances.names().find(is_idle) else { return Ok(()) };
    let families: BTreeSet<_> = measures.iter().filter_map(|name| name.split(':').next()).collect();
    Err(Error::Request(format!("tolerance: {}", unknown("metric", name, families))))
}

/// What can be compared in each cell of the baseline, and a fault for what cannot.
fn measures<'a>(
    current: &'a Results,
    baseline: &'a Results,
    tolerances: &Tolerances,
    paired: bool,
) -> (Vec<Measure<'a>>, Vec<Fault>) {
    let (mut measures, mut faults) = (Vec::new(), Vec::new());
    for (setting, method) in baseline.study().cells() {
        let missing = |problem| {
            let (setting, method) = (setting.label.clone(), method.label.clone());
            Fault { setting, method, metric: None, problem }
        };
        let cells = match counterpart(current, setting, method) {
            Ok(now) if draws_other_data([(current, now.0), (baseline, setting)], paired) => {
                faults.push(missing("missing: the generator's data are not the baseline's".into()));
                continue;
            }
            Ok(now) => [(current, now.0, now.1), (baseline, setting, method)],
            Err(problem) => {
                faults.push(missing(problem));
                continue;
            }
        };
        measures.push(Measure::new(cells, None, paired));
        let is_wanted = |&metric: &Metric| {
            is_tested(baseline.study(), metric) || tolerances.of(&metric.to_string()).is_some()
        };
        for metric in baseline.metrics(setting, method).into_iter().filter(is_wanted) {
            let measure = Measure::new(cells, Some(metric), paired);
            if measure.size() > 0 {
                measures.push(measure);
            } else if measure.counts[1] > 0 {
                faults.push(missing(format!("{metric} is missing")));
            }
        }
    }
    (measures, faults)
}

/// The finished cell of `current` that stands for a cell of the baseline, or why there is none.
fn counterpart<'a>(
    current: &'a Results,
    setting: &Setting,
    method: &Variant,
) -> Result<(&'a Setting, &'a Variant), String> {
    let study = current.study();
    let found = study.setting(&setting.label).ok().zip(study.method(&method.label).ok());
    let Some((now_setting, now_method)) = found.filter(|(setting, method)| method.runs_on(setting))
    else {
        return Err("missing: the study has no such cell".into());
    };
    if !now_setting.is_same_problem(setting) {
        return Err("missing: the scenario's definition is not the baseline's".into());
    }
    let (stored, planned) = (
        current.records(now_setting, now_method).count() as u64,
        study.planned(now_setting, now_method),
    );
    if stored < planned {
        return Err(format!("missing: only {stored} of {planned} replicates are stored"));
    }
    Ok((now_setting, now_method))
}

/// A generator may share its file with the method under test, so where the seeds allow, its data
/// are compared and not its files.
fn draws_other_data(sides: [(&Results, &Setting); 2], paired: bool) -> bool {
    let [now, before] = sides.map(|(results, setting)| {
        let files = &setting.function.as_ref()?.command.files;
        Some((results.manifest().data.get(&setting.label), files))
    });
    now.zip(before).is_some_and(|pair| match pair {
        ((Some(now), _), (Some(before), _)) if paired => now != before,
        ((_, now), (_, before)) => now != before,
    })
}

/// Running fewer replicates must not be a way past the gate.
fn cut_short(measure: &Measure) -> Option<Fault> {
    let [now, before] = measure.counts;
    (measure.metric.is_none() && now < before).then(|| {
        measure.fault(format!(
            "missing: {now} replicates are fewer than the baseline's, and too few to test"
        ))
    })
}

fn worse(measure: &Measure) -> Fault {
    let [now, before] = measure.means();
    let name = measure.name();
    measure.fault(format!("{name} is worse: {now:.3}, against {before:.3} in the baseline"))
}

fn beyond(measure: &Measure, tolerance: f64) -> Option<Fault> {
    let (_, most) = measure.losses().interval();
    (most > tolerance).then(|| {
        let name = measure.name();
        measure.fault(format!("{name} may be worse by {most:.3}, and its tolerance is {tolerance}"))
    })
}

/// Besides what the test finds, one paired failure is enough if the method is repeatable from its
/// seed and never failed in the baseline, since chance then has no part in it. A time-out may be
/// the machine's doing.
fn new_failures(rate: &Measure, rejects: bool) -> Option<Fault> {
    let [(current, setting, method), (baseline, _, old_method)] = rate.cells;
    let worse = rate.worse();
    let is_new = |failure: &(u64, &str)| worse.is_empty() || worse.contains(&failure.0);
    let new: Vec<_> = current.errors(setting, method).filter(is_new).collect();
    let is_certain = !worse.is_empty()
        && new.iter().any(|(_, message)| !message.contains(TIMED_OUT))
        && current.is_repeatable(method)
        && baseline.first_tries(old_method).failed == 0;
    let (number, message) = new.first().filter(|_| rejects || is_certain)?;
    let [now, before] = rate.means().map(|share| 100.0 * share);
    Some(rate.fault(format!(
        "new failures: {now:.1}% of replicates, against {before:.1}% in the baseline; the first is \
         replicate {number}: {message}"
    )))
}
