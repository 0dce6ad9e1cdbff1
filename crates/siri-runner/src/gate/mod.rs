//! The accuracy gate: is anything worse than a baseline, a claim or a published value allows?

mod baseline;
mod counterpart;
mod findings;
mod interval;
mod measure;
mod permutation;
mod tally;
mod tolerance;

use siri_math::distribution::student_upper_quantile;

pub use findings::{Fault, GateReport, Movement, Outcome};
pub use tolerance::Tolerances;

use crate::results::{AGREEMENT, FALSE_ALARM_RATE};
use crate::{ClaimResult, Error, Results, Standing, SummaryRow, Verdict};

/// What a check demands, beyond that nothing is shown to be worse.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Gate {
    /// Each of these must also be shown to have lost no more than this.
    pub tolerances: Tolerances,
    /// The same, but a loss within its margin passes, however surely it is a loss.
    pub margins: Tolerances,
    /// Each claim must be shown to hold.
    pub strict: bool,
}

/// Checks every cell of `baseline` against the cell of `current` with the same labels.
///
/// The errors of selection, ranking and prediction, the study's own metrics and the failure rate
/// get a one-sided permutation test, at Bonferroni's share of a 1% false-alarm rate. A missing or
/// unfinished cell is a fault too, and so is a broken claim.
pub fn check(current: &Results, baseline: &Results) -> Result<GateReport, Error> {
    Gate::default().against(current, baseline)
}

/// As [`check`], and it is also a fault if the 95% interval of a loss passes its tolerance.
pub fn check_within(
    current: &Results,
    baseline: &Results,
    tolerances: &Tolerances,
) -> Result<GateReport, Error> {
    Gate { tolerances: tolerances.clone(), ..Gate::default() }.against(current, baseline)
}

impl Gate {
    /// As [`check`], with these demands.
    pub fn against(&self, current: &Results, baseline: &Results) -> Result<GateReport, Error> {
        let mut report = self.compare(current, baseline, current.claimed().len())?;
        self.hold_to_claims(current, report.tested, &mut report)?;
        Ok(report)
    }

    /// Checks results against their study's claims and its published values.
    pub fn alone(&self, results: &Results) -> Result<GateReport, Error> {
        let published = results.published_rows();
        let mut report = GateReport { notes: results.unmatched_values(), ..GateReport::default() };
        // A mistyped label must not turn a failure into a pass.
        if let Some(unmatched) = report.notes.first() {
            if self.strict {
                return Err(Error::Request(format!(
                    "{unmatched}; mend that, and run the study again"
                )));
            }
            report.doubt("some published values match no cell".into());
        }
        self.hold_to_claims(results, published.len(), &mut report)?;
        if report.claims.is_empty() && published.is_empty() {
            return Err(Error::Request(
                "the study has no claim and no published value, so there is nothing to check; \
                 add `expect` to it, or give a baseline"
                    .into(),
            ));
        }
        let level = FALSE_ALARM_RATE / (published.len() + report.claims.len()) as f64;
        for row in &published {
            report.published += usize::from(row.verdict.is_some());
            report.worse_than_published += usize::from(row.verdict == Some(Verdict::Worse));
            report.faults.extend(worse_than_published(row, level));
            report.note_cell(&row.setting.label, &row.method.label);
        }
        for (setting, method) in results.study().cells() {
            let stored = results.records(setting, method).count() as u64;
            if let Some(problem) =
                counterpart::unfinished(stored, results.study().planned(setting, method))
            {
                report.faults.push(Fault::of_cell(setting, method, problem));
            }
        }
        let failed: usize = results.failures().iter().map(|cell| cell.replicates.len()).sum();
        if failed > 0 {
            report.doubt(format!(
                "the means leave out {}",
                siri_math::words::count(failed, "failed fit")
            ));
        }
        Ok(report)
    }

    fn hold_to_claims(
        &self,
        results: &Results,
        others: usize,
        report: &mut GateReport,
    ) -> Result<(), Error> {
        results.check_claims()?;
        report.claims = results.claims_beside(others);
        for found in report.claims.clone() {
            let ClaimResult { setting, method, claim, mean, replicates, planned, .. } = found;
            report.note_cell(&setting, &method);
            let problem = match (found.standing, mean) {
                (_, None) => format!("`{claim}` cannot be checked, since no fit has the metric"),
                (Standing::Broken, Some(mean)) => {
                    format!("`{claim}` is broken: it is {}", findings::apart(mean, claim.value)[0])
                }
                (Standing::Undecided, Some(mean)) if self.strict => {
                    let mean = &findings::apart(mean, claim.value)[0];
                    let of = if replicates as u64 == planned {
                        String::new()
                    } else {
                        format!(" of {planned}")
                    };
                    format!(
                        "`{claim}` is not shown to hold: it is {mean}, in {replicates}{of} replicates"
                    )
                }
                _ => continue,
            };
            report.faults.push(Fault { setting, method, metric: Some(found.metric), problem });
        }
        Ok(())
    }
}

/// A cell must have the verdict `worse`, and be too far off for any one cell of so large a table.
fn worse_than_published(row: &SummaryRow, level: f64) -> Option<Fault> {
    let (metric, printed) = (row.metric, row.published?.value);
    let threshold = match metric.percent() {
        Some(_) => -siri_math::distribution::normal_quantile(level),
        None => student_upper_quantile(level, row.replicates as f64 - 1.0),
    };
    let problem = match (row.verdict, row.mean) {
        (Some(Verdict::Worse), Some(ours)) if row.distance > threshold.max(AGREEMENT) => {
            let [ours, printed] = findings::apart(ours, printed);
            format!("{metric} is worse than published: {ours}, against {printed}")
        }
        (None, _) => {
            format!("{metric} has too few replicates to judge against its published value")
        }
        _ => return None,
    };
    Some(Fault { metric: Some(metric), ..Fault::of_cell(row.setting, row.method, problem) })
}
