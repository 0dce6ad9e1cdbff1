//! The studies in this folder, carried in the program so that it works from anywhere.

macro_rules! studies {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!($name, ".toml")))),*]
    };
}

/// Each shipped study's name and text.
pub const STUDIES: &[(&str, &str)] = studies![
    "paper",
    "plus",
    "plus-ablation",
    "plus-development",
    "plus-held-out",
    "plus-null",
    "plus-screening",
    "readings",
    "regression",
    "robustness",
    "slices",
    "table1",
    "table2",
    "table3",
    "table4",
    "table5",
    "table6",
];

/// The study whose scenarios are the built-in ones.
pub const PAPER: &str = include_str!("paper.toml");

/// Every cell of Tables 1 to 6 of Jiang and Liu (2014), as CSV.
pub const PUBLISHED: &str = include_str!("published.csv");
