//! The studies in this folder, carried in the program so that it works from anywhere.

macro_rules! studies {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!($name, ".toml")))),*]
    };
}

/// The name and the text of each shipped study that needs no files.
pub const STUDIES: &[(&str, &str)] = studies![
    "discoveries",
    "fanfengsong2011",
    "fanli2001",
    "fansamworthwu2009",
    "haofengzhang2018",
    "jiangliu2014",
    "lizhongzhu2012",
    "paper",
    "plus",
    "plus-ablation",
    "plus-anywhere",
    "plus-covariates",
    "plus-development",
    "plus-exact",
    "plus-fdr",
    "plus-held-out",
    "plus-null",
    "plus-probes",
    "plus-rows",
    "plus-screening",
    "promises",
    "readings",
    "regression",
    "robustness",
    "screening",
    "signal-to-noise",
    "slices",
    "table1",
    "table2",
    "table3",
    "table4",
    "table5",
    "table6",
    "taddy2017",
    "tuning",
    "weaknesses",
];

/// The same for those that read real tables, which are not shipped.
pub const STUDIES_OF_DATA: &[(&str, &str)] =
    studies!["benchmarks", "plus-stand-ins", "survival", "table7", "table8",];

macro_rules! files {
    ($($name:literal,)*) => { &[$(($name, include_str!($name))),*] };
}

/// The name and the text of each file of published values that a shipped study names.
pub const VALUES: &[(&str, &str)] = files![
    "fanfengsong2011.csv",
    "fanli2001.csv",
    "fansamworthwu2009.csv",
    "haofengzhang2018.csv",
    "jiangliu2014.csv",
    "lizhongzhu2012.csv",
    "taddy2017.csv",
];

/// The study whose scenarios are the built-in ones.
pub const PAPER: &str = include_str!("paper.toml");

/// Every cell of the tables of Jiang and Liu (2014), as CSV. Real data have NaN for `rho`.
pub const PUBLISHED: &str = include_str!("published.csv");

/// One printed value of a real-data table, 7 or 8.
pub fn printed(table: u8, method: &str, metric: &str) -> Option<usize> {
    PUBLISHED.lines().find_map(|line| match line.split(',').collect::<Vec<_>>()[..] {
        [number, .., its_method, its_metric, value, _]
            if (number.parse(), its_method, its_metric) == (Ok(table), method, metric) =>
        {
            value.parse().ok()
        }
        _ => None,
    })
}
