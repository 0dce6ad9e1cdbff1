//! Guessing what each column is for.

use std::collections::{HashMap, HashSet};

use crate::cells::cell::{any_number, resembles_date, resembles_number};
use crate::cells::frame::Frame;
use crate::cells::grid::Cell;
use crate::cells::hints::Declared;
use crate::columns::identifier;
use crate::columns::role::Role;
use crate::names::words;
use crate::values::labels::truth;

/// A text column with more levels is a category only on request.
const MOST_LEVELS: usize = 100;
/// Fewer different values than this are too few for a measurement or for a list of names.
const FEW_VALUES: usize = 10;
/// The rows in which HTSeq and STAR count the reads that belong to no one gene.
const COUNTER_TOTALS: [&str; 9] = [
    "__no_feature",
    "__ambiguous",
    "__too_low_aQual",
    "__not_aligned",
    "__alignment_not_unique",
    "N_unmapped",
    "N_multimapping",
    "N_noFeature",
    "N_ambiguous",
];

/// Each variable's role. `by_content` is [`Options::categories`](crate::Options::categories).
pub(crate) fn guess(frame: &Frame, by_content: bool) -> Vec<Role> {
    let index_columns = frame.names.iter().take_while(|name| name.is_empty()).count();
    let role = |j: usize| match frame.declared(j) {
        _ if frame.present(j) == 0 => Role::Empty,
        Some(Declared::Names) => Role::Identifier,
        Some(Declared::Description) => Role::Description,
        _ if j < index_columns && is_guessed(frame) => Role::Identifier,
        _ if by_content => by_values(frame, j),
        _ => numbers_only(frame, j),
    };
    (0..frame.names.len()).map(role).collect()
}

/// The role of a variable that the user wants as a predictor.
pub(crate) fn kept(frame: &Frame, variable: usize, guessed: Role) -> Role {
    match guessed {
        Role::Numbers | Role::Category | Role::Empty => guessed,
        _ if frame.tallies[variable].texts == 0 => Role::Numbers,
        _ => Role::Category,
    }
}

/// Whether a column of numbers could be anything but a measurement.
fn is_guessed(frame: &Frame) -> bool {
    !frame.variables_in_rows() && !frame.hints().typed
}

/// Stored studies number their predictors by this rule, so it must not change.
fn numbers_only(frame: &Frame, variable: usize) -> Role {
    let marks = frame.tallies[variable].marks as usize;
    let mostly_words = 2 * (frame.words(variable) + marks) > frame.present(variable) + marks;
    if is_guessed(frame) && identifier::is_identifier_by_ending(frame, variable) {
        Role::Identifier
    } else if frame.is_meant_numeric(variable) && (!mostly_words || frame.is_censored(variable)) {
        Role::Numbers
    } else {
        Role::Text
    }
}

fn by_values(frame: &Frame, variable: usize) -> Role {
    let declared = frame.declared(variable);
    if frame.tallies[variable].texts == 0 && declared.is_none() {
        return match frame.variables_in_rows() {
            true if COUNTER_TOTALS.contains(&frame.names[variable].as_str()) => Role::Description,
            true => Role::Numbers,
            false => identifier::role(frame, variable),
        };
    }
    let (census, name) = (Census::new(frame, variable), &frame.names[variable]);
    if !frame.variables_in_rows() && identifier::labels_rows(name, &words(name), || census.values())
    {
        Role::Identifier
    } else if frame.is_meant_numeric(variable) && !census.is_codes() {
        Role::Numbers
    } else if census.is_category() || (declared == Some(Declared::Nominal) && !census.is_names()) {
        Role::Category
    } else {
        Role::Text
    }
}

/// Whether a column of text has dates, or names that its own name says are names.
pub(crate) fn names_rows(frame: &Frame, variable: usize) -> bool {
    let census = Census::new(frame, variable);
    let is_called_name = words(&frame.names[variable]).last().is_some_and(|word| word == "name");
    (is_called_name && census.is_names()) || census.is_dates()
}

/// Whether a column in this role names subjects or the like, some of which have several rows.
pub(crate) fn names_groups(frame: &Frame, variable: usize, role: Role) -> bool {
    if !matches!(role, Role::Identifier | Role::Subjects | Role::Text) || frame.variables_in_rows()
    {
        return false;
    }
    let census = Census::new(frame, variable);
    let values = identifier::distinct_values(frame, variable);
    // Other text may repeat by chance, as names do.
    let repeats = match role {
        Role::Text => 2 * values <= census.present && !census.is_remarks(),
        _ => values < census.present,
    };
    values > 1
        && repeats
        && !census.is_dates()
        && !identifier::is_called_date(&frame.names[variable])
}

/// The different values of a variable that has texts.
struct Census<'a> {
    /// How many rows have each text.
    texts: HashMap<&'a str, usize>,
    numbers: HashSet<u64>,
    present: usize,
    has_gaps: bool,
}

impl<'a> Census<'a> {
    fn new(frame: &'a Frame, variable: usize) -> Self {
        let (mut texts, mut numbers) = (HashMap::new(), HashSet::new());
        for cell in frame.cells(variable) {
            match cell {
                Cell::Number(value) => _ = numbers.insert(value.to_bits()),
                Cell::Text(text) => *texts.entry(text).or_default() += 1,
                Cell::Missing => {}
            }
        }
        let present = frame.present(variable);
        Self { texts, numbers, present, has_gaps: present < frame.samples }
    }

    fn values(&self) -> usize {
        self.texts.len() + self.numbers.len()
    }

    /// How many rows have a text that passes a test.
    fn rows(&self, test: impl Fn(&str) -> bool) -> usize {
        self.texts.iter().filter(|(text, _)| test(text)).map(|(_, rows)| rows).sum()
    }

    /// Whether numbers and texts stand side by side on purpose, and not by a slip: a few levels
    /// such as 0, 1, 2 and 3+, or many codes such as the tickets 113803 and PC 17599.
    fn is_codes(&self) -> bool {
        let all_whole = self.numbers.iter().all(|&bits| f64::from_bits(bits).fract() == 0.0);
        let is_level =
            |(text, &rows): (&&str, &usize)| rows > 1 && any_number(text.as_bytes()).is_none();
        let is_code = |text: &str| {
            text.starts_with(char::is_alphabetic)
                && text.contains(|c: char| c.is_ascii_digit())
                && !resembles_number(text)
        };
        let levels = self.values() < FEW_VALUES && self.texts.iter().all(is_level);
        let codes = self.texts.len() > 2 && 10 * self.rows(is_code) >= self.present;
        all_whole && (levels || codes)
    }

    fn is_dates(&self) -> bool {
        2 * self.rows(resembles_date) > self.present
    }

    fn is_names(&self) -> bool {
        self.values() > FEW_VALUES && 2 * self.values() > self.present
    }

    /// Remarks are mostly sentences that occur once, even if one stock phrase fills most rows.
    fn is_remarks(&self) -> bool {
        let is_remark = |(text, rows): &(&&str, &usize)| **rows == 1 && text.split(' ').count() > 3;
        self.values() > FEW_VALUES
            && 2 * self.texts.iter().filter(is_remark).count() > self.values()
    }

    fn is_category(&self) -> bool {
        let levels = self.values();
        let repeats = 2 * levels <= self.present || (levels <= 3 && levels < self.present);
        let is_truths = self.numbers.is_empty() && self.texts.keys().all(|t| truth(t).is_some());
        (levels > 1 || self.has_gaps)
            && levels <= MOST_LEVELS
            && (repeats || is_truths)
            && !self.is_dates()
            && !self.is_remarks()
    }
}
