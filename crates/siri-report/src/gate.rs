//! The gate's findings: what moved, what is at fault, and a last line that claims no more.

use serde_json::{Value, json};
use siri_runner::{Fault, GateReport, Movement, Outcome};

use crate::words::{count, significant};
use crate::{Format, Style, Table, claims, escape};

/// So many of the replicates that changed are named.
const REPLICATES_LISTED: usize = 5;

/// What moved, the claims and the faults, as text, Markdown or JSON. The last line of the text
/// starts with `PASS`, `FAIL` or `INCONCLUSIVE`.
pub fn gate(report: &GateReport, style: Style) -> String {
    if style.format == Format::Json {
        return format!("{:#}\n", object(report));
    }
    let moved = (!report.movements.is_empty()).then(|| movements(report));
    let tables = moved.into_iter().chain(claims::table(&report.claims));
    let mut parts = Vec::from_iter(tables.map(|table| table.render(style)));
    let is_markdown = style.format == Format::Markdown;
    let line = |text: &str| if is_markdown { escape::markdown(text) } else { text.into() } + "\n";
    parts.extend(report.notes.iter().map(|note| line(note)));
    if !report.faults.is_empty() {
        let (heading, bullet) = if is_markdown { ("### Faults\n", "- ") } else { ("Faults", "  ") };
        let item = |fault: &Fault| format!("{bullet}{}", line(&fault.to_string()));
        parts.push(format!("{heading}\n{}", String::from_iter(report.faults.iter().map(item))));
    }
    if is_markdown {
        parts.insert(0, format!("## siri check: {}\n", word(report)));
    }
    parts.push(line(&last_line(report)));
    parts.join("\n")
}

/// The same findings as JUnit XML, with one test for each cell.
pub fn gate_junit(report: &GateReport) -> String {
    let mut cells = report.cells.clone();
    cells.extend(report.faults.iter().map(|fault| (fault.setting.clone(), fault.method.clone())));
    let (mut cases, mut failures) = (String::new(), 0);
    for (setting, method) in &cells {
        let own = report.faults.iter().filter(|it| (&it.setting, &it.method) == (setting, method));
        let problems = Vec::from_iter(own.map(|fault| escape::html(&fault.problem)));
        let [class, name] = [setting, method].map(|label| escape::html(label));
        cases += &format!("    <testcase classname=\"{class}\" name=\"{name}\">");
        if let Some(first) = problems.first() {
            failures += 1;
            cases += &format!("<failure message=\"{first}\">{}</failure>", problems.join("\n"));
        } else if report.outcome() == Outcome::Inconclusive {
            cases += &format!("<skipped message=\"{}\"/>", escape::html(&last_line(report)));
        }
        cases += "</testcase>\n";
    }
    let counts = format!("tests=\"{}\" failures=\"{failures}\" errors=\"0\"", cells.len());
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"siri check\" {counts}>\n\
         {cases}    <system-out>{}</system-out>\n  </testsuite>\n</testsuites>\n",
        escape::html(&last_line(report))
    )
}

fn word(report: &GateReport) -> &'static str {
    match report.outcome() {
        Outcome::Pass => "PASS",
        Outcome::Inconclusive => "INCONCLUSIVE",
        Outcome::Fail => "FAIL",
    }
}

/// The outcome, its reason, and what was compared.
fn last_line(report: &GateReport) -> String {
    let mut compared = Vec::new();
    if report.has_baseline {
        let pairing =
            if report.paired { "paired by replicate" } else { "unpaired because the seeds differ" };
        compared.push(format!("{} compared, {pairing}", count(report.compared, "measure")));
    }
    compared.extend((!report.claims.is_empty()).then(|| claims::tally(&report.claims)));
    if report.published > 0 {
        let cells = count(report.published, "published cell");
        compared.push(format!("{cells}, {} with the verdict worse", report.worse_than_published));
    }
    let reason = match report.outcome() {
        Outcome::Fail => count(report.faults.len(), "fault"),
        Outcome::Inconclusive if report.doubts.is_empty() => {
            format!(
                "{}; some cells have too few replicates for any result to fail",
                no_fault(report)
            )
        }
        Outcome::Inconclusive => format!("no fault, but {}", report.doubts.join(", and ")),
        Outcome::Pass => no_fault(report),
    };
    let compared =
        if compared.is_empty() { "nothing compared".into() } else { compared.join("; ") };
    format!("{}: {reason} ({compared}).", word(report))
}

fn no_fault(report: &GateReport) -> String {
    let losses = report.movements.iter().filter(|movement| movement.is_loss).count();
    let undirected = report.movements.iter().filter(|movement| !movement.is_directed).count();
    let mut moved = match losses {
        _ if !report.has_baseline => return "no fault beyond Monte Carlo error".into(),
        0 if report.is_unchanged && report.movements.is_empty() => "no replicate changed".into(),
        0 => "no mean moved the wrong way".into(),
        _ => format!("{} moved the wrong way", count(losses, "mean")),
    };
    if report.bounded > 0 {
        let allowance = match report.margins {
            0 => "tolerance",
            margins if margins == report.bounded => "margin",
            _ => "tolerance or margin",
        };
        moved += &format!(
            ", and each of {} is within its {allowance}",
            count(report.bounded, "measure")
        );
    } else if losses > 0 && !report.underpowered {
        moved += ", but not past the test's threshold; a loss is not ruled out";
    }
    if undirected > 0 {
        moved += &format!("; {} with no direction moved, untested", count(undirected, "metric"));
    }
    moved
}

fn object(report: &GateReport) -> Value {
    let fault = |fault: &Fault| {
        let metric = fault.metric.map(|metric| metric.to_string());
        json!({"setting": fault.setting, "method": fault.method, "metric": metric, "problem": fault.problem})
    };
    let movement = |moved: &Movement| {
        let (lower, upper) = moved.interval();
        json!({
            "setting": moved.setting,
            "method": moved.method,
            "measure": moved.measure,
            "baseline": moved.before,
            "now": moved.now,
            "lower": lower,
            "upper": upper,
            "loss": moved.is_loss,
            "worse": moved.worse,
            "better": moved.better,
        })
    };
    json!({
        "outcome": word(report),
        "passed": report.faults.is_empty(),
        "summary": last_line(report),
        "faults": Value::from_iter(report.faults.iter().map(fault)),
        "movements": Value::from_iter(report.movements.iter().map(movement)),
        "claims": claims::json(&report.claims),
        "compared": report.compared,
        "paired": report.paired,
        "published": report.published,
        "notes": report.notes,
    })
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
    if report.paired && report.movements.iter().any(|movement| !movement.is_directed) {
        table.note("For a metric with no direction, a rise is listed as worse. `better` gives it one, and a test.");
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
