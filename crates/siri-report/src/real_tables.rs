//! Tables 7 and 8 of the paper, which need real data.

use siri_analysis::real_data::{Classification, Classifier, DECOYS, FactorRanks, PUBLISHED_RANKS};
use siri_runner::show_value;

use crate::Table;
use crate::words::{ABSENT, count};

/// Table 7: each method's errors on the leukemia data.
pub fn leukemia_table(rows: &[Classifier]) -> Table {
    let splits = rows.first().map_or(0, |row| row.splits.count);
    let mut table = Table::new("Table 7. Leukemia classification")
        .left("Method")
        .group("Ours", ["Train", "Test", "Genes"])
        .group("Published", ["Train", "Test", "Genes"])
        .group(count(splits, "random split"), ["Test errors", "Genes"]);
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

/// Table 8: the place at which each transcription factor entered.
pub fn stem_cells_table(found: &[FactorRanks]) -> Table {
    let mut table =
        Table::new("Table 8. Stem-cell transcription factors (a stand-in, not a reproduction)")
            .left("Factor")
            .group("Rank among decoys", found.iter().map(|ranks| ranks.method.as_str()))
            .group("Published rank", ["SIRI-AE", "COP"]);
    let show = |rank: Option<usize>| rank.map_or(ABSENT.into(), |rank| rank.to_string());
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
