//! Tables 7 and 8 of the paper, which need real data.

use std::fs;
use std::path::Path;

use siri_analysis::real_data::{
    self, Classification, Classifier, DECOYS, FactorRanks, PUBLISHED_RANKS,
};
use siri_report::{Format, Style, Table};
use siri_runner::{Parameters, Registry, show_value};

use crate::commands::selector;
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
    let registry = Registry::built_in();
    let methods: Vec<&str> = match listed {
        Some(ids) => ids.iter().map(String::as_str).collect(),
        None if number == 7 => vec!["siri-ce", "sis-scad-ld", "shrunken-centroids", "siri-plus"],
        None => vec!["siri-ae", "cop", "siri-plus"],
    };
    methods.iter().try_for_each(|id| registry.kind(id).map(drop))?;
    let build = |id: &str, changes: Parameters| {
        selector(id, &changes).map_err(|error| siri_analysis::Error::Request(error.to_string()))
    };
    let bar = console::progress_bar(0, "fits");
    let progress = |total: usize| {
        bar.set_length(total as u64);
        bar.inc(1);
    };
    let seed = options.seed.unwrap_or(SEED);
    let computed = if number == 7 {
        let splits = usize::try_from(options.replicates.unwrap_or(SPLITS))?;
        real_data::leukemia(data, &methods, &build, (splits, seed), &progress)
            .map(|rows| (leukemia(&rows), serde_json::json!({"seed": seed, "rows": rows})))
    } else {
        real_data::stem_cells(data, &methods, &build, seed, &progress).map(|ranks| {
            let factors = PUBLISHED_RANKS.map(|published| published.0);
            (
                stem_cells(&ranks),
                serde_json::json!({"seed": seed, "factors": factors, "rows": ranks}),
            )
        })
    };
    bar.finish_and_clear();
    let (table, json) = computed.map_err(|error| format!("Table {number}: {error}"))?;
    let text = table.render(Style { format: Format::Text, colour: false });
    fs::create_dir_all(folder)
        .and_then(|()| fs::write(folder.join(format!("table{number}.txt")), text))
        .and_then(|()| fs::write(folder.join(format!("table{number}.json")), format!("{json:#}\n")))
        .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
    console::note(format!("Table {number} is in {}.", folder.display()));
    Ok(table)
}

fn leukemia(rows: &[Classifier]) -> Table {
    let splits = rows.first().map_or(0, |row| row.splits.count);
    let mut table = Table::new("Table 7: leukemia classification")
        .left("Method")
        .group("Ours", ["Train", "Test", "Genes"])
        .group("Published", ["Train", "Test", "Genes"])
        .group(console::count(splits, "random split"), ["Test errors", "Genes"]);
    for row in rows {
        let cells = |outcome: Option<Classification>| match outcome {
            Some(Classification { train_errors, test_errors, genes, .. }) => [
                format!("{train_errors}/{}", row.samples[0]),
                format!("{test_errors}/{}", row.samples[1]),
                genes.to_string(),
            ],
            None => Default::default(),
        };
        let changes = row.parameters.iter().map(|(key, value)| match key.as_str() {
            "transform" => format!(", {}", show_value(value)),
            _ => format!(", {key} {}", show_value(value)),
        });
        let label = row.method.clone() + &changes.collect::<String>();
        let error =
            row.splits.standard_error.map(|error| format!(" ({error:.2})")).unwrap_or_default();
        let means = [
            format!("{:.2}{error}", row.splits.mean_test_errors),
            format!("{:.1}", row.splits.mean_genes),
        ];
        table.row(
            [label]
                .into_iter()
                .chain(cells(Some(row.ours)))
                .chain(cells(row.published))
                .chain(means),
        );
    }
    table.note(
        "Train and Test count wrongly classified samples. Rows use the raw values unless they say \
         normal-scores; the paper does not give its preprocessing. The threshold of 5 is the one \
         that gives the published number of genes; without it, cross-validation chooses.",
    );
    table.note(
        "The random splits have the sizes of the paper's, class by class. Their means are over the \
         same samples, so the standard error in brackets covers the choice of splits alone.",
    );
    table
}

fn stem_cells(found: &[FactorRanks]) -> Table {
    let mut table =
        Table::new("Table 8: stem-cell transcription factors (a stand-in, not a reproduction)")
            .left("Factor")
            .group("Rank among decoys", found.iter().map(|ranks| ranks.method.as_str()))
            .group("Published rank", ["SIRI-AE", "COP"]);
    let show = |rank: Option<usize>| rank.map_or("–".into(), |rank| rank.to_string());
    let mut add = |label: &str, ours: &dyn Fn(&FactorRanks) -> String, published: [String; 2]| {
        table.row([label.to_owned()].into_iter().chain(found.iter().map(ours)).chain(published));
    };
    for (place, (name, siri, cop)) in PUBLISHED_RANKS.into_iter().enumerate() {
        add(name, &|ranks| show(ranks.ranks[place]), [show(Some(siri)), show(cop)]);
    }
    let by_cop = PUBLISHED_RANKS.iter().filter_map(|published| published.2).count();
    let factors = |ranks: &FactorRanks| ranks.ranks.iter().flatten().count().to_string();
    add(
        "Factors selected",
        &factors,
        [PUBLISHED_RANKS.len(), by_cop].map(|count| count.to_string()),
    );
    add("Decoys selected", &|ranks| ranks.decoys.to_string(), Default::default());
    table.note(format!(
        "A rank is the place of entry; – is not selected. The paper ranks these factors among 300 \
         motif scores, on 12,408 genes, and neither is public. Here they compete with {DECOYS} \
         row-permuted copies of themselves, on {} genes, so the ranks are not comparable with the \
         published ones. Every decoy selected is a false positive.",
        found.first().map_or(0, |ranks| ranks.genes)
    ));
    table
}
