//! The accuracy gate: did anything get worse than a baseline, beyond Monte Carlo error?

mod permutation;

use std::fmt;

use permutation::Test;

use crate::metric::mean_and_deviation;
use crate::results::paired_differences;
use crate::{Error, Metric, Results, Setting, Variant};

/// The chance that the whole table raises an alarm when nothing has changed.
const FALSE_ALARM_RATE: f64 = 0.01;

/// One reason for the gate to fail.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// The setting's label.
    pub setting: String,
    /// The method's label.
    pub method: String,
    /// The metric that got worse, unless the cell is missing or has new failures.
    pub metric: Option<Metric>,
    /// What is wrong.
    pub problem: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "setting {}, method {}: {}", self.setting, self.method, self.problem)
    }
}

/// The gate's findings. It passes if there are no faults.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GateReport {
    /// Missing cells and new failures first, then what the tests found.
    pub faults: Vec<Fault>,
    /// The metrics compared, over all cells.
    pub compared: usize,
    /// Those of them that were not identical throughout, and so share the false-alarm rate.
    pub tested: usize,
    /// Whether replicates were paired, because the seeds match.
    pub paired: bool,
    /// Whether some cell has so few replicates that no result could have failed it.
    pub underpowered: bool,
}

struct Candidate {
    fault: Fault,
    test: Test,
    /// The least p-value that this many replicates can give, roughly.
    least_p_value: f64,
    /// The replicates, if they are fewer than the baseline's.
    fewer: Option<usize>,
}

/// Checks every cell of `baseline` against the cell of `current` with the same labels.
///
/// FP, FN and each screening proportion get a one-sided permutation test, at Bonferroni's share
/// of a 1% false-alarm rate. A missing or unfinished cell, or a new failure, is a fault too.
pub fn check(current: &Results, baseline: &Results) -> Result<GateReport, Error> {
    let paired = current.study().seed == baseline.study().seed;
    let (mut faults, mut candidates) = (Vec::new(), Vec::new());
    if baseline.missing() > 0 || baseline.pending(crate::Shard::WHOLE) == baseline.study().fits() {
        let problem =
            "the baseline is unfinished or has no successful fit; run its study to the end";
        return Err(Error::Request(problem.into()));
    }
    for (setting, method) in baseline.study().cells() {
        let fault = |metric, problem| Fault {
            setting: setting.label.clone(),
            method: method.label.clone(),
            metric,
            problem,
        };
        let (now_setting, now_method) = match counterpart(current, setting, method) {
            Ok(cell) => cell,
            Err(problem) => {
                faults.push(fault(None, problem));
                continue;
            }
        };
        let cells = [(current, now_setting, now_method), (baseline, setting, method)];
        faults.extend(new_failures(cells, paired).map(|problem| fault(None, problem)));
        let gated = |metric: &Metric| {
            matches!(metric, Metric::FalsePositives | Metric::FalseNegatives | Metric::Screened(_))
        };
        for metric in Metric::of_summary(setting).filter(gated) {
            let [now, before] =
                cells.map(|(results, setting, method)| results.values(setting, method, metric));
            if now.is_empty() && !before.is_empty() {
                faults.push(fault(None, format!("{metric} is missing")));
            } else if !before.is_empty() {
                candidates.push(Candidate::new(metric, &now, &before, paired, |problem| {
                    fault(Some(metric), problem)
                }));
            }
        }
    }
    let compared = candidates.len();
    let tested = candidates.iter().filter(|candidate| candidate.test.can_vary()).count();
    let level = FALSE_ALARM_RATE / tested.max(1) as f64;
    let underpowered = candidates.iter().any(|candidate| candidate.least_p_value > level);
    for Candidate { fault, test, least_p_value, fewer } in candidates {
        if let Some(count) =
            fewer.filter(|_| least_p_value > level && fault.metric == Some(Metric::FalsePositives))
        {
            let problem = format!(
                "missing: {count} replicates are fewer than the baseline's, and too few to test"
            );
            faults.push(Fault { metric: None, problem, ..fault.clone() });
        }
        if test.can_vary()
            && test.rejects(level, &mut siri_math::seed::stream(0, &fault.to_string()))
        {
            faults.push(fault);
        }
    }
    Ok(GateReport { faults, compared, tested, paired, underpowered })
}

impl Candidate {
    fn new(
        metric: Metric,
        now: &[(u64, f64)],
        before: &[(u64, f64)],
        paired: bool,
        fault: impl Fn(String) -> Fault,
    ) -> Self {
        let sign = if metric.higher_is_better() { -1.0 } else { 1.0 };
        let losses =
            |values: &[(u64, f64)]| values.iter().map(|pair| sign * pair.1).collect::<Vec<_>>();
        let mean =
            |values| mean_and_deviation(&losses(values)).0.map_or(0.0, |mean| (sign * mean).abs());
        let fewest = now.len().min(before.len()) as f64;
        let (test, least_p_value) = if paired {
            let differences: Vec<f64> =
                paired_differences(now, before).iter().map(|gap| sign * gap).collect();
            (Test::paired(&differences), 0.5_f64.powf(fewest))
        } else {
            (
                Test::unpaired(&losses(now), &losses(before)),
                0.25_f64.powf(fewest) * (4.0 * fewest).sqrt(),
            )
        };
        let problem = format!(
            "{metric} is worse: {:.3}, against {:.3} in the baseline",
            mean(now),
            mean(before)
        );
        Self {
            fault: fault(problem),
            test,
            least_p_value,
            fewer: (now.len() < before.len()).then_some(now.len()),
        }
    }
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

fn new_failures(cells: [(&Results, &Setting, &Variant); 2], paired: bool) -> Option<String> {
    let [(now, now_planned), (before, before_planned)] = cells.map(|(results, setting, method)| {
        let failed = results
            .records(setting, method)
            .filter_map(|(number, record)| Some((number, record.error.as_deref()?)));
        (failed.collect::<Vec<_>>(), results.study().planned(setting, method))
    });
    let new: Vec<_> = match paired {
        true => now
            .iter()
            .filter(|failure| before.binary_search_by_key(&failure.0, |old| old.0).is_err())
            .collect(),
        false if now.len() as u64 * before_planned > before.len() as u64 * now_planned => {
            now.iter().collect()
        }
        false => Vec::new(),
    };
    new.first().map(|(number, message)| {
        format!("new failures: {}, the first in replicate {number}: {message}", new.len())
    })
}
