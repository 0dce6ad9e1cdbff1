//! Each selected variable with its evidence, the kind of its effect, and its stand-ins.

use siri_analysis::{Analysis, Finding, StandIns};
use siri_core::Effect;

use crate::Table;
use crate::words::{count, decimal, significant};

/// A long table is cut here; the JSON has all of it.
pub const MOST_ROWS: usize = 60;
/// Of the partners or the stand-ins of one variable.
const MOST_NAMED: usize = 4;

pub fn add_rows(table: &mut Table, rows: Vec<Vec<String>>) {
    let hidden = rows.len().saturating_sub(MOST_ROWS);
    rows.into_iter().take(MOST_ROWS).for_each(|row| table.row(row));
    if hidden > 0 {
        table.note(format!("The JSON has {}.", count(hidden, "more row")));
    }
}

pub fn p_value(p: f64) -> String {
    match p {
        ..1e-300 => "<1e-300".into(),
        ..0.001 => format!("{p:.1e}"),
        _ => format!("{p:.3}"),
    }
}

/// A library's message as a sentence.
pub fn sentence(message: &str) -> String {
    let mut text = message.trim_end_matches('.').to_owned() + ".";
    // A first word with a digit or an underscore is a variable's name.
    if text.split(' ').next().is_some_and(|word| word.bytes().all(|b| b.is_ascii_lowercase())) {
        text[..1].make_ascii_uppercase();
    }
    text
}

/// None if the method gives no evidence.
pub fn table(analysis: &Analysis) -> Option<Table> {
    let findings = Some(&analysis.evidence).filter(|findings| !findings.is_empty())?;
    let tested = findings.iter().all(|finding| finding.p_value.is_some());
    let explained = analysis.names_effects();
    let has_stand_ins = analysis.signals.iter().any(|signal| signal.candidates.len() > 1);
    let mut table = Table::new("Each variable, given the others").left("Variable");
    table = table.right(if tested { "p-value" } else { "Statistic" });
    if explained {
        table = table.left("Effect");
    }
    if has_stand_ins {
        table = table.right("Probability").left("Stand-ins");
    }
    let row = |finding: &Finding| {
        let evidence = finding.p_value.filter(|_| tested).map(p_value);
        let mut cells = vec![
            finding.variable.clone(),
            evidence.unwrap_or_else(|| significant(finding.statistic)),
        ];
        cells.extend(explained.then(|| effects(analysis, finding)));
        let signal = analysis.signals.iter().find(|signal| signal.variable == finding.variable);
        cells.extend(signal.into_iter().filter(|_| has_stand_ins).flat_map(stand_ins));
        cells
    };
    add_rows(&mut table, findings.iter().map(row).collect());
    if tested {
        table.note("The p-values are descriptive: the same rows chose the variables.");
    }
    if has_stand_ins {
        table.note(
            "Probability is the chance that the variable itself carries its signal, and not a \
             correlated stand-in.",
        );
    }
    Some(table)
}

fn effects(analysis: &Analysis, finding: &Finding) -> String {
    let mut partners: Vec<String> = Vec::new();
    for group in analysis.interactions.iter().filter(|group| group.contains(&finding.variable)) {
        let others = group.iter().filter(|name| **name != finding.variable);
        partners.push(others.map(String::as_str).collect::<Vec<_>>().join(" × "));
    }
    let alone = finding.effects.iter().filter_map(|effect| match effect {
        Effect::Trend => Some("trend"),
        Effect::Curve => Some("curve"),
        Effect::Levels => Some("levels differ"),
        Effect::Spread => Some("spread"),
        Effect::Interaction if partners.is_empty() => Some("depends on others"),
        _ => None,
    });
    let with = (!partners.is_empty()).then(|| format!("with {}", first_few(&partners)));
    alone.chain(with.as_deref()).collect::<Vec<_>>().join(", ")
}

/// The variable's own probability, and the other candidates with theirs.
fn stand_ins(signal: &StandIns) -> [String; 2] {
    let (own, others): (Vec<_>, Vec<_>) =
        signal.candidates.iter().partition(|candidate| candidate.name == signal.variable);
    let others =
        others.iter().map(|other| format!("{} ({})", other.name, decimal(other.probability)));
    let own = own.first().map_or("<0.05".into(), |own| decimal(own.probability));
    [own, first_few(&others.collect::<Vec<_>>())]
}

fn first_few(items: &[String]) -> String {
    match items.len().saturating_sub(MOST_NAMED) {
        0 => items.join(", "),
        more => format!("{} and {more} more", items[..MOST_NAMED].join(", ")),
    }
}
