//! The response: which column it is, and its numbers or classes.

use crate::columns::check_numbers;
use crate::frame::Frame;
use crate::grid::Cell;
use crate::hints::DefaultResponse;
use crate::labels::Labeller;
use crate::roles::{Role, names_rows};
use crate::text::{fold, list_names};
use crate::{Error, ErrorKind, Notice, Options, ResponseColumn, far_codes};

/// The response column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Response {
    /// Its name, as the file spells it.
    pub name: String,
    /// A value for each row.
    pub values: Values,
}

/// The values of a response.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    /// Numbers.
    Numeric(Vec<f64>),
    /// Classes.
    Classes {
        /// The classes in order: numbers by size, and words alphabetically, ignoring case.
        labels: Vec<String>,
        /// Each row's position in `labels`.
        codes: Vec<usize>,
    },
}

/// A response before the rows are settled. It may have gaps.
pub(crate) struct RawResponse {
    pub name: String,
    values: RawValues,
    /// Where the first gap is, for a message.
    pub first_gap: Option<String>,
}

enum RawValues {
    /// NaN is a gap.
    Numbers(Vec<f64>),
    Labels(Vec<Option<String>>),
}

/// The variable that the options name, or else the default among those that are `eligible`.
pub(crate) fn choose(
    frame: &Frame,
    roles: &[Role],
    options: &Options,
    eligible: &dyn Fn(usize) -> bool,
    notices: &mut Vec<Notice>,
) -> Result<Option<usize>, Error> {
    let variable = match (&options.response, frame.hints().response) {
        (ResponseColumn::None, _) => return Ok(None),
        (ResponseColumn::Named(name), _) => frame.find(name, "for the response")?,
        (_, DefaultResponse::Variable(variable)) if eligible(variable) => variable,
        (_, DefaultResponse::Last) => last(frame, roles, options.categories, eligible, notices)?,
        _ => only_description(frame, roles, eligible)?,
    };
    Ok(Some(variable))
}

/// The last variable that is not mere padding nor, if `judge` is set, an identifier.
fn last(
    frame: &Frame,
    roles: &[Role],
    judge: bool,
    eligible: &dyn Fn(usize) -> bool,
    notices: &mut Vec<Notice>,
) -> Result<usize, Error> {
    const RESPONSES: [&str; 4] = ["y", "response", "outcome", "target"];
    let all_rise = {
        let rising = roles.iter().filter(|&&role| role == Role::Serial).count();
        rising > 1 && !roles.iter().any(|role| role.is_predictor())
    };
    let identifies = |j: usize| match roles[j] {
        // A table may be sorted by its response, or be one rising curve.
        Role::Serial => !RESPONSES.contains(&fold(&frame.names[j]).as_str()) && !all_rise,
        Role::Text => names_rows(frame, j),
        role => role == Role::Identifier,
    };
    let mut passed = Vec::new();
    for j in (0..roles.len()).rev().filter(|&j| eligible(j) && !frame.is_padding(j)) {
        if judge && identifies(j) {
            passed.push(frame.title(j));
            continue;
        }
        if !passed.is_empty() {
            notices.push(Notice::EarlierResponse { response: frame.title(j), passed });
        }
        return Ok(j);
    }
    let message = match passed.is_empty() {
        true => "no column is left for the response".into(),
        false => format!(
            "{} look like identifiers, and no other column is left for the response: name it \
             with option `response`",
            list_names(&passed)
        ),
    };
    Err(Error::new(ErrorKind::Shape, message))
}

/// The one description that varies and does not merely name the samples.
fn only_description(
    frame: &Frame,
    roles: &[Role],
    eligible: &dyn Fn(usize) -> bool,
) -> Result<usize, Error> {
    let varies = |j: usize| {
        let mut values = frame.cells(j).filter(|&cell| cell != Cell::Missing);
        values.next().is_some_and(|first| values.any(|value| value != first))
    };
    let usable = |&j: &usize| roles[j] == Role::Description && eligible(j) && varies(j);
    let candidates: Vec<_> = (0..roles.len()).filter(usable).collect();
    let names: Vec<_> = candidates.iter().map(|&j| frame.title(j)).collect();
    let message = match candidates[..] {
        [only] => return Ok(only),
        [] => "the file has no response: give one with option `response_file`".into(),
        _ => format!("choose the response with option `response`, from {}", list_names(&names)),
    };
    Err(Error::new(ErrorKind::Name, message))
}

impl RawResponse {
    /// The values of `variable` in the frame's `samples`, or else in all of them.
    pub fn new(
        frame: &Frame,
        variable: usize,
        samples: Option<&[Option<usize>]>,
        categorical: bool,
    ) -> Result<Self, Error> {
        let rows = 0..samples.map_or(frame.samples, <[_]>::len);
        let samples = rows.map(|row| samples.map_or(Some(row), |samples| samples[row]));
        let values = if !categorical && frame.is_meant_numeric(variable) {
            check_numbers(frame, variable, ", or pass option `categorical` if these are classes")?;
            let number = |sample| match frame.cell(sample, variable) {
                Cell::Number(value) => Some(value),
                _ => None,
            };
            RawValues::Numbers(
                samples.clone().map(|i| i.and_then(number).unwrap_or(f64::NAN)).collect(),
            )
        } else {
            let label = |sample: Option<usize>| Some(frame.label(sample?, variable)?.into());
            RawValues::Labels(samples.clone().map(label).collect())
        };
        let has_gaps = frame.present(variable) < frame.samples;
        let gap = samples
            .flatten()
            .filter(|_| has_gaps)
            .find(|&i| frame.cell(i, variable) == Cell::Missing);
        let first_gap = gap.map(|sample| frame.place(sample, variable));
        Ok(Self { name: frame.title(variable), values, first_gap })
    }

    pub fn has(&self, sample: usize) -> bool {
        match &self.values {
            RawValues::Numbers(values) => !values[sample].is_nan(),
            RawValues::Labels(labels) => labels[sample].is_some(),
        }
    }

    /// The response of the samples that are kept, none of which has a gap.
    pub fn finish(
        self,
        samples: &[usize],
        labeller: &mut Labeller,
        notices: &mut Vec<Notice>,
    ) -> Response {
        let mut warn = |numbers: &[f64]| notices.extend(far_codes::in_column(numbers, &self.name));
        let values = match &self.values {
            RawValues::Numbers(values) => {
                let values: Vec<_> = samples.iter().map(|&i| values[i]).collect();
                warn(&values);
                Values::Numeric(values)
            }
            RawValues::Labels(labels) => {
                let labels: Vec<_> = samples.iter().filter_map(|&i| labels[i].as_deref()).collect();
                warn(&labels.iter().filter_map(|label| label.parse().ok()).collect::<Vec<_>>());
                let (labels, codes) = labeller.levels(&labels);
                Values::Classes { labels, codes }
            }
        };
        Response { name: self.name, values }
    }
}
