//! Which column names the samples.

use siri_math::order::Arrange;

use crate::Options;
use crate::cells::frame::Frame;
use crate::cells::grid::Cell;
use crate::cells::hints::Declared;
use crate::columns::identifier::gaps_if_distinct;
use crate::columns::role::Role;

/// The samples' names, from this column or else from the header.
pub(crate) fn names(frame: &Frame, column: Option<usize>) -> Option<Vec<String>> {
    frame.header_samples().or_else(|| column.map(|column| labels(frame, column)))
}

pub(crate) fn labels(frame: &Frame, column: usize) -> Vec<String> {
    (0..frame.samples).map(|i| frame.label(i, column).unwrap_or_default().into_owned()).collect()
}

/// The columns that could name the samples and are not `taken` for something else, the likeliest
/// first: those without repeats, words before numbers or dates, a named column before an index, and
/// a column of names before other text.
pub(crate) fn columns(
    frame: &Frame,
    roles: &[Role],
    taken: &dyn Fn(usize) -> bool,
    options: &Options,
) -> Vec<usize> {
    let could_name = |role| match role {
        Role::Identifier | Role::Text => true,
        // Predictions go by row number unless the file clearly names its rows.
        Role::Serial => options.pick.is_none() || options.response_file.is_some(),
        Role::Rising | Role::Subjects => options.response_file.is_some(),
        _ => false,
    };
    let candidates = (0..roles.len()).filter(|&j| could_name(roles[j]) && !taken(j));
    let rank = |&j: &usize| {
        let name = &frame.names[j];
        let (numbers, dates) = match frame.cell(0, j) {
            Cell::Text(text) => (
                false,
                text.split(['-', '/', '.']).filter(|part| part.parse::<u32>().is_ok()).count() > 1,
            ),
            _ => (true, false),
        };
        (
            frame.declared(j) != Some(Declared::Names),
            dates || name.to_lowercase().contains("date"),
            matches!(roles[j], Role::Serial | Role::Rising),
            numbers && (name.is_empty() || name.starts_with("Unnamed")),
            roles[j] == Role::Text,
            numbers,
        )
    };
    // A row of empty cells lacks its name too. Further right, a text with gaps is seldom a name.
    let allowed = |j| if options.every_row && j == 0 { frame.samples / 2 } else { 0 };
    let is_distinct =
        |&j: &usize| gaps_if_distinct(frame, j).is_some_and(|gaps| gaps <= allowed(j));
    let (mut distinct, mut repeating): (Vec<_>, Vec<_>) = candidates.partition(is_distinct);
    repeating.retain(|&j| roles[j] != Role::Text);
    distinct.arrange_by_key(rank);
    repeating.arrange_by_key(rank);
    [distinct, repeating].concat()
}
