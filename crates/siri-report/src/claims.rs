//! The table of a study's claims, and what its replicates show of each.

use serde_json::{Value, json};
use siri_runner::{ClaimResult, Standing, Verdict};

use crate::Table;
use crate::table::Cell;
use crate::words::{ABSENT, count, significant, thousands};

/// None if there are no claims.
pub fn table(claims: &[ClaimResult]) -> Option<Table> {
    let mut table = Table::new("Claims").left("Setting").left("Method").left("Claim");
    table = table.repeat_columns().right("Ours").right("Replicates").right("Standing");
    for found in claims {
        let error = found.se.map(|se| format!("({})", significant(se))).unwrap_or_default();
        let verdict = match found.standing {
            Standing::Holds => Some(Verdict::Agrees),
            Standing::Broken => Some(Verdict::Worse),
            Standing::Undecided => None,
        };
        table.main_row(vec![
            (&found.setting).into(),
            (&found.method).into(),
            found.claim.to_string().into(),
            Cell { aside: error, ..found.mean.map_or(ABSENT.into(), significant).into() },
            thousands(found.replicates as u64).into(),
            Cell { aside: found.standing.to_string(), verdict, ..Cell::default() },
        ]);
    }
    if claims.iter().any(|found| found.standing == Standing::Undecided) {
        table.note("An undecided claim is within Monte Carlo error of its bound, or has fits that gave no value.");
    }
    (!claims.is_empty()).then_some(table)
}

/// "3 claims: 2 hold, 0 broken, 1 undecided".
pub fn tally(claims: &[ClaimResult]) -> String {
    let [holds, broken, undecided] = [Standing::Holds, Standing::Broken, Standing::Undecided]
        .map(|standing| claims.iter().filter(|found| found.standing == standing).count());
    format!(
        "{}: {holds} shown to hold, {broken} broken, {undecided} undecided",
        count(claims.len(), "claim")
    )
}

pub fn json(claims: &[ClaimResult]) -> Value {
    let object = |found: &ClaimResult| {
        json!({
            "setting": found.setting,
            "method": found.method,
            "claim": found.claim.to_string(),
            "mean": found.mean,
            "se": found.se,
            "replicates": found.replicates,
            "standing": found.standing.to_string(),
        })
    };
    claims.iter().map(object).collect()
}
