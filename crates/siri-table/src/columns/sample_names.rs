//! Which column names the samples.

use crate::Options;
use crate::cells::frame::Frame;
use crate::cells::grid::Cell;
use crate::cells::hints::Declared;
use crate::columns::identifier::gaps_if_distinct;
use crate::columns::roles::Role;

/// The samples' names, from the header or from a column that is not `taken` for something else.
pub(crate) fn find(
    frame: &Frame,
    roles: &[Role],
    taken: &dyn Fn(usize) -> bool,
    options: &Options,
) -> Option<Vec<String>> {
    frame.header_samples().or_else(|| {
        let column = best_column(frame, roles, taken, options)?;
        let name = |sample| frame.label(sample, column).unwrap_or_default().into_owned();
        Some((0..frame.samples).map(name).collect())
    })
}

/// Words before numbers or dates, a named column before an index, and a column of names before
/// other text.
fn best_column(
    frame: &Frame,
    roles: &[Role],
    taken: &dyn Fn(usize) -> bool,
    options: &Options,
) -> Option<usize> {
    // Predictions go by row number unless the file clearly names its rows.
    let serial_will_do = options.pick.is_none() || options.response_file.is_some();
    let could_name = |role| {
        matches!(role, Role::Identifier | Role::Text) || (role == Role::Serial && serial_will_do)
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
            roles[j] == Role::Serial,
            numbers && (name.is_empty() || name.starts_with("Unnamed")),
            roles[j] == Role::Text,
            numbers,
        )
    };
    // A row of empty cells lacks its name too. Further right, a text with gaps is seldom a name.
    let allowed = |j| if options.every_row && j == 0 { frame.samples / 2 } else { 0 };
    let is_distinct =
        |&j: &usize| gaps_if_distinct(frame, j).is_some_and(|gaps| gaps <= allowed(j));
    let repeating =
        || candidates.clone().filter(|&j| roles[j] == Role::Identifier).min_by_key(rank);
    candidates.clone().filter(is_distinct).min_by_key(rank).or_else(repeating)
}
