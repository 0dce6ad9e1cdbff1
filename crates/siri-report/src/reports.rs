//! The reports on results, each sent to the writer of the format that is asked for.

use siri_runner::{Comparison, Error, Metric, Ranking, Results, Study, SummaryRow, write_csv};

use crate::arranged::Arrangement;
use crate::paper::{self, PaperTable};
use crate::{FigureFile, Format, Style, Table, frame, json, page};

/// What a report shows beyond its usual tables.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Detail {
    /// Every method and setting of a large study, which is otherwise summarised.
    pub all: bool,
    /// The keys down a table, outermost first: varied ones, `scenario`, `method` or `metric`.
    pub rows: Vec<String>,
    /// The keys across it.
    pub columns: Vec<String>,
    /// Every score of every fit, in place of the means.
    pub per_replicate: bool,
}

/// A study's ranking, its design and its tables. CSV is `summary.csv`, and HTML is
/// `report.html`. A study with `[[table]]`s of its own is laid out as those.
pub fn study(results: &Results, style: Style) -> String {
    match style.format {
        Format::Csv => csv(&results.summary()),
        Format::Json => json::study(results, &results.summary(), &results.timing()),
        format => match (paper::covered(results), format) {
            (tables, Format::Html) => page::study::page(results, tables.as_deref()).finish(),
            (Some(tables), _) => paper::document(results, &tables, style).render(style),
            (None, _) => crate::study::document(results, false).render(style),
        },
    }
}

/// The same, in more detail or in another layout.
pub fn study_with(results: &Results, detail: &Detail, style: Style) -> Result<String, Error> {
    let is_text = ![Format::Csv, Format::Json, Format::Html].contains(&style.format);
    Ok(if detail.per_replicate {
        let scores = frame::per_replicate(results);
        match style.format {
            Format::Csv => scores.csv(),
            Format::Json => json::report(results, [("scores", scores.objects())]),
            _ => scores.table("Every score of every fit").render(style),
        }
    } else if !detail.rows.is_empty() || !detail.columns.is_empty() {
        let arrangement = Arrangement::new(results.study(), &detail.rows, &detail.columns)?;
        let is_exact = [Format::Csv, Format::Json].contains(&style.format);
        let document = crate::study::arranged(results, &arrangement, is_exact);
        match document.tables.first() {
            Some(table) if is_exact => table.render(style),
            _ if is_text => document.render(style),
            _ => page::Page::of_document(&document).finish(),
        }
    } else if detail.all && is_text && paper::covered(results).is_none() {
        crate::study::document(results, true).render(style)
    } else if detail.all && style.format == Format::Html {
        page::Page::of_document(&crate::study::document(results, true)).finish()
    } else {
        study(results, style)
    })
}

/// One row a method, best first, and what each varied key does. CSV has the rows alone.
pub fn ranking(results: &Results, ranking: &Ranking, detail: &Detail, style: Style) -> String {
    let document = || crate::ranking::document(results, ranking, detail.all);
    match style.format {
        Format::Csv => crate::ranking::frame(ranking).csv(),
        Format::Json => json::report(results, crate::ranking::json(ranking)),
        Format::Html => page::Page::of_document(&document()).finish(),
        _ => document().render(style),
    }
}

/// Each plot of a study's page, as an SVG file and the numbers that it draws.
pub fn figures(results: &Results) -> Vec<FigureFile> {
    page::study::page(results, paper::covered(results).as_deref()).figures()
}

/// The chosen tables in the paper's layout, ending with a count of the verdicts. `tables` comes
/// from [`siri_runner::paper::tables`]. CSV and JSON hold the cells that the tables print.
pub fn paper_tables(results: &Results, tables: &[(u8, Study)], style: Style) -> String {
    let chosen = |(number, table): &(u8, Study)| {
        let number = usize::from(*number);
        let layout = siri_runner::paper::study().tables.get(number.checked_sub(1)?)?;
        let methods = Vec::from_iter(table.methods.iter().map(|method| method.label.clone()));
        Some(PaperTable::new(results, number, layout, &methods))
    };
    let tables = Vec::from_iter(tables.iter().filter_map(chosen));
    let shown = || paper::grids(results, &tables, style).into_iter().flat_map(|grid| grid.shown);
    match style.format {
        Format::Csv => csv(&shown().collect::<Vec<_>>()),
        Format::Json => {
            let (timing, summary): (Vec<_>, Vec<_>) =
                shown().partition(|row| row.metric == Metric::Seconds);
            json::study(results, &summary, &timing)
        }
        Format::Html => page::study::page(results, Some(&tables)).finish(),
        _ => paper::document(results, &tables, style).render(style),
    }
}

/// For each setting, method and metric: the mean difference from the baseline, its 95% interval,
/// and the wins, ties and losses. Each method's time is given as a ratio.
pub fn comparison(results: &Results, comparison: &Comparison, style: Style) -> String {
    comparison_with(results, comparison, &Detail::default(), style)
}

/// The same, with every method's table in a large study if `detail` says so.
pub fn comparison_with(
    results: &Results,
    comparison: &Comparison,
    detail: &Detail,
    style: Style,
) -> String {
    match style.format {
        Format::Csv => differences_csv(comparison).render(style),
        Format::Json => json::comparison(results, comparison),
        Format::Html => page::study::comparison(results, comparison, detail.all),
        _ => crate::comparison::document(results, comparison, usize::MAX, detail.all).render(style),
    }
}

fn csv(rows: &[SummaryRow]) -> String {
    let mut bytes = Vec::new();
    write_csv(rows, &mut bytes).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&bytes).into_owned()
}

fn differences_csv(comparison: &Comparison) -> Table {
    let rows = json::differences(comparison);
    let names = rows.first().into_iter().flat_map(|row| row.keys());
    let mut table = names.fold(Table::new(""), Table::right);
    for row in &rows {
        table.row(row.values().map(|value| match value {
            serde_json::Value::Null => String::new(),
            serde_json::Value::String(text) => text.clone(),
            number => number.to_string(),
        }));
    }
    table
}
