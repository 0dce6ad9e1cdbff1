//! The output of featureCounts: a plain table of genes in rows, known by its first six columns.

use crate::Notice;
use crate::cells::hints::{DefaultResponse, Hints};

const LEADING: [&str; 6] = ["Geneid", "Chr", "Start", "End", "Strand", "Length"];

/// The samples are found as in any table, since `--extraAttributes` adds columns before them.
pub(super) fn recognise(header: Option<&[String]>, hints: &mut Hints, notices: &mut Vec<Notice>) {
    let Some(header) = header.filter(|header| header.len() > LEADING.len()) else { return };
    let matches = LEADING.iter().zip(header).all(|(known, name)| name.eq_ignore_ascii_case(known));
    if matches {
        hints.response = DefaultResponse::OnlyDescription;
    }
    if matches && !hints.variables_in_rows {
        hints.variables_in_rows = true;
        notices.push(Notice::Format("featureCounts output, with a gene in each row"));
    }
}
