//! Properties over random files.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use siri_table::{Header, Missing};

use crate::{fixture, judge_with, numbers, read, read_with};

const PIECES: [&str; 26] = [
    ",", ",", "\n", "\n", "\r", ";", "\t", " ", "\"", "1", "2.5", "1,234", "NA", "a", "id", "#",
    "# ", "é", "-", "Total", "inf", "\u{1}", "?", "yes", "1.0", "-999",
];

const FORMATS: [&str; 5] = [
    "characteristics_series_matrix.txt",
    "featurecounts.txt",
    "sample-metadata.gct",
    "table.csv.zip",
    "types.arff",
];

proptest! {
    #![proptest_config(Config { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_gives_a_finite_table_or_an_error(
        pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..40),
        variables_in_rows: bool,
        (categories, categorical, every_row) in any::<(bool, bool, bool)>(),
        missing in prop::sample::select(vec![Missing::Refuse, Missing::DropRows, Missing::Median]),
        header in prop::sample::select(vec![Header::Detect, Header::Absent, Header::Row(2)]),
    ) {
        let table = read_with(pieces.concat(), |options| {
            options.variables_in_rows = variables_in_rows;
            (options.categories, options.categorical) = (categories, categorical);
            options.every_row = every_row;
            options.missing = missing;
            options.header = header;
        });
        if let Ok(table) = table {
            prop_assert!(table.x.iter().all(|value| value.is_finite()));
            prop_assert_eq!(table.x.dim(), (table.positions.len(), table.names.len()));
            prop_assert!(!table.x.is_empty());
            for (&column, levels) in &table.levels {
                let codes = table.x.column(column);
                prop_assert!(codes.iter().all(|&code| code < levels.len() as f64));
                prop_assert!((0..levels.len()).all(|level| codes.iter().any(|&c| c == level as f64)));
            }
        }
    }

    #[test]
    fn a_damaged_file_of_any_format_gives_a_finite_table_or_an_error(
        name in prop::sample::select(&FORMATS[..]),
        edits in prop::collection::vec((any::<Index>(), 0..20usize, prop::sample::select(&PIECES[..])), 1..4),
    ) {
        let mut file = fixture(name);
        for (place, cut, piece) in edits {
            let start = place.index(file.len());
            file.splice(start..file.len().min(start + cut), piece.bytes());
        }
        if let Ok(table) = judge_with(file, |options| options.missing = Missing::Median) {
            prop_assert!(table.x.iter().all(|value| value.is_finite()));
        }
    }

    #[test]
    fn written_numbers_come_back_exactly(
        rows in prop::collection::vec([-1e9..1e9f64, -1e-9..1e-9f64, -9.0..9.0f64], 1..8),
        (separator, mark) in prop::sample::select(vec![(",", "."), (";", ","), ("\t", ","), (" ", ".")]),
    ) {
        let line = |row: &[f64; 3]| row.map(|v| format!("{v:?}").replace('.', mark)).join(separator);
        let lines: Vec<_> = rows.iter().map(line).collect();
        let table = read(format!("{}\n{}", ["a", "b", "y"].join(separator), lines.join("\n"))).unwrap();
        let back: Vec<_> = (0..rows.len()).map(|i| [table.x[[i, 0]], table.x[[i, 1]], numbers(&table)[i]]).collect();
        prop_assert_eq!(back, rows);
    }
}
