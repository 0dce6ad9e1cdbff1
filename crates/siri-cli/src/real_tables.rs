//! Tables 7 and 8 of the paper, which need real data.

use std::fs;
use std::path::Path;

use siri_analysis::real_data::{self, PUBLISHED_RANKS};
use siri_methods::{Catalogue, Parameters};
use siri_report::{Format, Style, Table, leukemia_table, stem_cells_table};

use crate::execution::StudyOptions;
use crate::{Outcome, console};

const SPLITS: u64 = 100;
const SEED: u64 = 1;

/// Computes a table, writes it to `folder` as text and JSON, and returns it.
pub fn run(
    number: u8,
    listed: Option<&[String]>,
    data: Option<&Path>,
    options: &StudyOptions,
    folder: &Path,
) -> Outcome<Table> {
    let catalogue = Catalogue::built_in();
    let methods: Vec<&str> = match listed {
        Some(ids) => ids.iter().map(String::as_str).collect(),
        None if number == 7 => vec!["siri-ce", "sis-scad-ld", "shrunken-centroids", "siri-plus"],
        None => vec!["siri-ae", "cop", "siri-plus"],
    };
    methods.iter().try_for_each(|id| catalogue.kind(id).map(drop))?;
    let build = |id: &str, changes: Parameters| Ok(catalogue.configure(id, &changes)?.into());
    let bar = console::progress_bar(0, "fits");
    let progress = |total: usize| {
        bar.set_length(total as u64);
        bar.inc(1);
    };
    let seed = options.seed.unwrap_or(SEED);
    let computed = if number == 7 {
        let splits = usize::try_from(options.replicates.unwrap_or(SPLITS))?;
        real_data::leukemia(data, &methods, &build, (splits, seed), &progress)
            .map(|rows| (leukemia_table(&rows), serde_json::json!({"seed": seed, "rows": rows})))
    } else {
        real_data::stem_cells(data, &methods, &build, seed, &progress).map(|ranks| {
            let factors = PUBLISHED_RANKS.map(|published| published.0);
            (
                stem_cells_table(&ranks),
                serde_json::json!({"seed": seed, "factors": factors, "rows": ranks}),
            )
        })
    };
    bar.finish_and_clear();
    let (table, json) = computed.map_err(|error| format!("Table {number}: {error}"))?;
    let text = table.render(Style { format: Format::Text, colour: false });
    let write = |extension: &str, text: String| {
        let path = folder.join(format!("table{number}.{extension}"));
        siri_runner::replace_file(&path, |file| file.write_all(text.as_bytes()))
    };
    fs::create_dir_all(folder)
        .and_then(|()| write("txt", text))
        .and_then(|()| write("json", format!("{json:#}\n")))
        .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
    console::note(format!("Table {number} is in {}.", folder.display()));
    Ok(table)
}
