//! The gate's findings: what moved, what is at fault, and a last line that claims no more.

use siri_runner::{GateReport, Movement};

use crate::words::{count, significant};
use crate::{Style, Table};

/// So many of the replicates that changed are named.
const REPLICATES_LISTED: usize = 5;

/// The cells that moved and the faults, as text. The last line starts with `PASS`, `FAIL` or
/// `INCONCLUSIVE`.
pub fn gate(report: &GateReport, style: Style) -> String {
    let mut parts = Vec::new();
    if !report.movements.is_empty() {
        parts.push(movements(report).render(style));
    }
    if !report.faults.is_empty() {
        let lines: String = report.faults.iter().map(|fault| format!("  {fault}\n")).collect();
        parts.push(format!("Faults\n{lines}"));
    }
    let pairing =
        if report.paired { "paired by replicate" } else { "unpaired because the seeds differ" };
    let compared = count(report.compared, "measure");
    parts.push(format!("{} ({compared} compared, {pairing}).\n", verdict(report)));
    parts.join("\n")
}

fn verdict(report: &GateReport) -> String {
    let losses = report.movements.iter().filter(|movement| movement.is_loss).count();
    let moved = match losses {
        0 if report.paired && report.movements.is_empty() => "no replicate changed".into(),
        0 => "no mean moved the wrong way".into(),
        _ => format!("{} moved the wrong way", count(losses, "mean")),
    };
    if !report.faults.is_empty() {
        format!("FAIL: {}", count(report.faults.len(), "fault"))
    } else if report.bounded > 0 {
        format!(
            "PASS: {moved}, and each of {} is within its tolerance",
            count(report.bounded, "measure")
        )
    } else if report.underpowered {
        format!("INCONCLUSIVE: {moved}; some cells have too few replicates for any result to fail")
    } else if losses > 0 {
        format!("PASS: {moved}, but not past the test's threshold; a loss is not ruled out")
    } else {
        format!("PASS: {moved}")
    }
}

fn movements(report: &GateReport) -> Table {
    let mut table = Table::new("What moved").left("Measure").right("Baseline").right("Now");
    table = table.right("Change, 95% interval");
    if report.paired {
        table = table.left("Replicates worse").left("Replicates better");
    }
    let same_cell = |a: &Movement, b: &Movement| a.setting == b.setting && a.method == b.method;
    for cell in report.movements.chunk_by(same_cell) {
        table.section(format!("Setting {}, method {}", cell[0].setting, cell[0].method));
        for movement in cell {
            let (low, high) = movement.interval();
            table.row([
                movement.measure.clone(),
                significant(movement.before),
                significant(movement.now),
                format!("{} to {}", significant(low), significant(high)),
                replicates(&movement.worse),
                replicates(&movement.better),
            ]);
        }
    }
    table
}

/// "2: #3 #8".
fn replicates(numbers: &[u64]) -> String {
    if numbers.is_empty() {
        return "0".into();
    }
    let listed: Vec<_> = numbers.iter().take(REPLICATES_LISTED).map(|k| format!("#{k}")).collect();
    let rest = if numbers.len() > listed.len() { " …" } else { "" };
    format!("{}: {}{rest}", numbers.len(), listed.join(" "))
}
