//! A stand-in for Table 8: 12 transcription factors among decoys.

use std::path::Path;

use serde::Serialize;
use serde_json::Map;
use siri_runner::example::Draw;
use siri_table::find_name;

use super::{Build, read};
use crate::Error;

const ORIGIN: &str = "The data of Ouyang, Zhou and Wong (2009) are in the GitHub repository \
                      uomsystemsbiology/budden2014predictive";

/// As many as the paper's motif scores, which are not public.
pub const DECOYS: usize = 300;

/// Each factor with its rank in the paper under SIRI-AE, and under COP if COP selected it.
/// A test holds it to the shipped table of published values.
pub const PUBLISHED_RANKS: [(&str, usize, Option<usize>); 12] = [
    ("E2f1", 1, Some(1)),
    ("Zfx", 3, Some(3)),
    ("Mycn", 4, Some(10)),
    ("Klf4", 5, Some(19)),
    ("Myc", 6, None),
    ("Esrrb", 8, None),
    ("Oct4", 9, Some(11)),
    ("Tcfcp2l1", 10, Some(36)),
    ("Nanog", 14, None),
    ("Stat3", 17, Some(20)),
    ("Sox2", 18, None),
    ("Smad1", 32, Some(13)),
];

/// What one method selected among the factors and the decoys.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FactorRanks {
    /// The method's id.
    pub method: String,
    /// The rows of the data.
    pub genes: usize,
    /// The place of entry, from 1, of each factor of [`PUBLISHED_RANKS`] that was selected.
    pub ranks: Vec<Option<usize>>,
    /// The decoys selected.
    pub decoys: usize,
}

/// Runs each method on the 12 factors and on [`DECOYS`] copies of them, each with its rows in a
/// random order of its own. `progress` is called as each method ends, with the number of methods.
pub fn stem_cells(
    folder: Option<&Path>,
    methods: &[&str],
    build: Build,
    seed: u64,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Vec<FactorRanks>, Error> {
    let real = read(folder, &["esc_tfas.csv"], "y", ORIGIN)?;
    let (genes, factors) = (real.response().rows(), PUBLISHED_RANKS.len());
    let mut columns = Vec::new();
    for (name, ..) in PUBLISHED_RANKS {
        let absent = || Error::Request(format!("esc_tfas.csv has no column `{name}`"));
        columns.push(find_name(name, real.names()).ok_or_else(absent)?);
    }
    let mut in_file = columns.clone();
    in_file.sort_unstable();
    let replicate = real.replicate(&Draw {
        rows: [Vec::from_iter(0..genes), Vec::new()],
        columns: in_file.clone(),
        copied: in_file.iter().copied().cycle().take(DECOYS).collect(),
        decoy_seed: seed,
        method_seed: seed,
    });
    let rank_factors = |&method: &&str| {
        let selector = build(method, Map::new())?;
        let selected = replicate.fit(&*selector.method).map_err(Error::Request)?.selected;
        progress(methods.len());
        let rank = |column| selected.iter().position(|&j| in_file.get(j) == Some(column));
        Ok(FactorRanks {
            method: method.into(),
            genes,
            ranks: columns.iter().map(|column| rank(column).map(|place| place + 1)).collect(),
            decoys: selected.iter().filter(|&&j| j >= factors).count(),
        })
    };
    methods.iter().map(rank_factors).collect()
}

#[test]
fn the_ranks_are_the_published_ones() {
    for (factor, siri, cop) in PUBLISHED_RANKS {
        let printed = |method| siri_scenarios::printed(8, method, &format!("rank:{factor}"));
        assert_eq!((printed("siri-ae"), printed("cop")), (Some(siri), cop));
    }
}
