//! Did anything get worse than in a baseline, beyond Monte Carlo error or beyond what is allowed?

use std::collections::BTreeSet;

use siri_math::order::{Arrange, set_of};
use siri_math::words::count;

use super::findings::apart;
use super::measure::{Cell, Measure, Subject};
use super::tolerance::covers;
use super::{Fault, Gate, GateReport, counterpart};
use crate::error::unknown;
use crate::external::TIMED_OUT;
use crate::metric::FAILED;
use crate::results::FALSE_ALARM_RATE;
use crate::{Direction, Error, Metric, Results, Shard, Study};

/// The metrics that are compared. Others follow from these, and would only thin out the
/// false-alarm rate, unless the baseline's study lists them or a tolerance names them.
fn is_compared(study: &Study, metric: Metric) -> bool {
    use Metric::*;
    let is_of_selection =
        matches!(metric, FalsePositives | FalseNegatives | Covered | FalseSignals);
    let is_of_estimates =
        matches!(metric, L2Error | Bias(_) | Coverage(_) | InteractionFp | InteractionFn);
    let is_other = matches!(
        metric,
        Screened(_) | MinModelSize | TestMse | TestError | ModelError | Concordance
    );
    is_of_selection
        || is_of_estimates
        || is_other
        || matches!(metric, Returned(..))
        || study.lists(metric)
}

impl Gate {
    /// The false alarms are shared with so many `other_tests`.
    pub(super) fn compare(
        &self,
        current: &Results,
        baseline: &Results,
        other_tests: usize,
    ) -> Result<GateReport, Error> {
        if baseline.missing() > 0 || baseline.pending(Shard::WHOLE) == baseline.study().fits() {
            let problem =
                "the baseline is unfinished or has no successful fit; run its study to the end";
            return Err(Error::Request(problem.into()));
        }
        let paired = current.study().seed == baseline.study().seed;
        let mut report = GateReport {
            paired,
            has_baseline: true,
            is_unchanged: paired,
            ..GateReport::default()
        };
        let mut measures = Vec::new();
        for (setting, method) in baseline.study().cells() {
            report.note_cell(&setting.label, &method.label);
            let before = (baseline, setting, method);
            match counterpart::find(current, before, paired) {
                Ok(now) => measures.extend(self.measures([now, before], &mut report)),
                Err(problem) => report.faults.push(Fault::of_cell(setting, method, problem)),
            }
        }
        self.check_names(baseline)?;
        self.test(&measures, other_tests, &mut report);
        for measure in &measures {
            let name = measure.name();
            let allowed = [
                (&self.tolerances, &*name, "tolerance"),
                (&self.margins, self.under_margin(&name), "margin"),
            ]
            .into_iter();
            for (allowances, name, word) in
                allowed.filter(|_| !matches!(measure.subject, Subject::Absence(_)))
            {
                let Some(most) = allowances.of(name, measure.means()[1]) else { continue };
                report.bounded += 1;
                report.margins += usize::from(word == "margin");
                report.faults.extend(beyond(measure, most, word));
            }
        }
        let is_bounded = |measure: &Measure| self.bounds(&measure.name());
        report.movements = measures.iter().filter_map(|it| it.movement(is_bounded(it))).collect();
        report.compared =
            measures.iter().filter(|it| matches!(it.subject, Subject::Metric(_))).count();
        Ok(report)
    }

    /// The name whose margin holds a measure. The errors of signals follow those of the variables,
    /// so a test of them would fail the very loss that a margin has accepted.
    fn under_margin<'a>(&self, measure: &'a str) -> &'a str {
        match measure {
            _ if self.margins.names().any(|name| name == measure) => measure,
            "false_signals" => "fp",
            "covered" => "fn",
            _ => measure,
        }
    }

    fn bounds(&self, measure: &str) -> bool {
        self.tolerances.names().chain(self.margins.names()).any(|name| covers(name, measure))
    }

    /// The metrics of a cell, with those that are only there for a tolerance or a margin.
    fn metrics(&self, (results, setting, method): Cell) -> Vec<Metric> {
        let mut metrics = results.metrics(setting, method);
        for name in self.tolerances.names().chain(self.margins.names()) {
            for metric in results.metrics_named(name, setting) {
                let is_new = metric != Metric::Seconds && !metrics.contains(&metric);
                if is_new && !results.values(setting, method, metric).is_empty() {
                    metrics.push(metric);
                }
            }
        }
        metrics
    }

    /// A tolerance that covers nothing would pass whatever happened.
    fn check_names(&self, baseline: &Results) -> Result<(), Error> {
        let tolerances = self.tolerances.names().map(|name| ("tolerance", name));
        let names =
            Vec::from_iter(tolerances.chain(self.margins.names().map(|name| ("margin", name))));
        if names.is_empty() {
            return Ok(());
        }
        let mut measures = set_of([FAILED.to_owned()]);
        for (setting, method) in baseline.study().cells() {
            let metrics = self.metrics((baseline, setting, method)).into_iter();
            let measured = metrics.filter(|&it| !baseline.values(setting, method, it).is_empty());
            measures.extend(measured.map(|metric| metric.to_string()));
        }
        let is_idle = |(_, name): &&(&str, &str)| !measures.iter().any(|it| covers(name, it));
        let Some((option, name)) = names.iter().find(is_idle) else { return Ok(()) };
        let families: BTreeSet<_> =
            measures.iter().filter_map(|name| name.split(':').next()).collect();
        // In the summary's order, so that of two names equally near, the commoner is suggested.
        let mut families = Vec::from_iter(families);
        families.arrange_by_key(|&name| Metric::families().take_while(|&it| it != name).count());
        Err(Error::Request(format!("{option}: {}", unknown("metric", name, families))))
    }

    /// What can be compared in a cell. The report is told of what cannot.
    fn measures<'a>(&self, cells: [Cell<'a>; 2], report: &mut GateReport) -> Vec<Measure<'a>> {
        let ([now, before], paired) = (cells, report.paired);
        let failures = Measure::new(cells, Subject::Failure, paired);
        report.is_unchanged &= selects_alike(cells);
        if counterpart::is_judged_by_one_replicate(now, before) {
            report.note(format!(
                "The generator of {} has been edited, and a folder of an earlier release can only show that its first replicate is the same.",
                before.1.label
            ));
        }
        if let [ours, theirs] = failures.counts
            && ours < theirs
            // With `precision`, a cell stops where its own errors allow.
            && now.0.study().precision.is_empty()
        {
            let shortfall = format!("only {ours} of the baseline's {theirs} replicates were run");
            match self.strict || self.margins.names().next().is_some() {
                true => report.faults.push(failures.fault(format!("missing: {shortfall}"))),
                false => report.doubt(shortfall),
            }
        }
        let successes = cells.map(|(results, setting, method)| {
            results.records(setting, method).filter(|fit| fit.1.error.is_none()).count()
        });
        let mut measures = vec![failures];
        for metric in self.metrics(before) {
            if !is_compared(before.0.study(), metric) && !self.bounds(&metric.to_string()) {
                continue;
            }
            let measure = Measure::new(cells, Subject::Metric(metric), paired);
            if measure.size() > 0 {
                // These exist only where something was selected, which is tested already.
                let has_gaps = measure.counts != successes
                    && !matches!(metric, Metric::Candidates | Metric::Stability);
                measures.push(measure);
                measures.extend(
                    has_gaps.then(|| Measure::new(cells, Subject::Absence(metric), paired)),
                );
            } else if measure.counts[1] > 0 {
                report.faults.push(Fault::of_cell(
                    before.1,
                    before.2,
                    format!("{metric} is missing"),
                ));
            }
        }
        measures
    }

    fn test(&self, measures: &[Measure], other_tests: usize, report: &mut GateReport) {
        let has_test = |measure: &&Measure| match measure.subject {
            Subject::Absence(_) => true,
            _ if self
                .margins
                .names()
                .any(|name| covers(name, self.under_margin(&measure.name()))) =>
            {
                false
            }
            Subject::Failure => true,
            Subject::Metric(metric) => {
                is_compared(measure.cells[1].0.study(), metric)
                    && metric.direction() != Direction::Neither
            }
        };
        let tests = Vec::from_iter(measures.iter().filter(has_test).map(|it| (it, it.test())));
        report.tested = tests.iter().filter(|(_, test)| test.can_vary()).count();
        let level = FALSE_ALARM_RATE / (report.tested + other_tests).max(1) as f64;
        for (measure, test) in tests {
            if measure.least_p_value() > level {
                report.underpowered = true;
                report.faults.extend(cut_short(measure));
            }
            let rejects = test.can_vary() && test.rejects(level, &mut measure.stream());
            report.faults.extend(match measure.subject {
                Subject::Metric(_) => rejects.then(|| self.worse(measure)),
                Subject::Failure => new_failures(measure, rejects),
                Subject::Absence(metric) => gone(measure, metric, rejects),
            });
        }
    }

    fn worse(&self, measure: &Measure) -> Fault {
        let (name, [now, before]) = (measure.name(), measure.means());
        let is_within = |most| beyond(measure, most, "").is_none();
        let cure = match self.tolerances.of(&name, before).is_some_and(is_within) {
            true => {
                "; the loss is within the tolerance, and --margin in place of --tolerance would pass it"
            }
            false => "",
        };
        let [now, before] = apart(now, before);
        measure.fault(format!("{name} is worse: {now}, against {before} in the baseline{cure}"))
    }
}

/// Whether each replicate that both have selected the same variables.
fn selects_alike([(current, setting, method), before]: [Cell; 2]) -> bool {
    before.0.records(before.1, before.2).all(|(number, theirs)| {
        current.record(setting, method, number).is_none_or(|ours| {
            siri_math::order::sorted(&ours.selected) == siri_math::order::sorted(&theirs.selected)
        })
    })
}

/// Running fewer replicates must not be a way past the gate.
fn cut_short(measure: &Measure) -> Option<Fault> {
    let [now, before] = measure.counts;
    (measure.subject == Subject::Failure && now < before).then(|| {
        measure.fault(format!(
            "missing: {now} replicates are fewer than the baseline's, and too few to test"
        ))
    })
}

fn beyond(measure: &Measure, allowed: f64, word: &str) -> Option<Fault> {
    let (_, most) = measure.losses().interval();
    (most > allowed).then(|| {
        let (name, [most, allowed]) = (measure.name(), apart(most, allowed));
        let allowed = allowed.parse::<f64>().unwrap_or_default();
        measure.fault(format!("{name} may be worse by {most}, and its {word} is {allowed}"))
    })
}

/// A number that the baseline had in every fit must be in every fit still. Where it was sometimes
/// absent, only the test can tell.
fn gone(absence: &Measure, metric: Metric, rejects: bool) -> Option<Fault> {
    let [(current, _, method), _] = absence.cells;
    let [now, before] = absence.means();
    let is_certain = before == 0.0 && !absence.worse().is_empty() && current.is_repeatable(method);
    (rejects || is_certain).then(|| {
        let [now, before] = [now, before].map(|share| 100.0 * share);
        absence.fault(format!(
            "{metric} is missing or not finite in {now:.1}% of {}, against {before:.1}% in the baseline",
            count(absence.size(), "replicate")
        ))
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
