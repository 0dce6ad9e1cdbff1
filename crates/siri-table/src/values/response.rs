//! The response's numbers or classes.

use super::far_codes;
use super::labels::Labeller;
use crate::advice::CATEGORICAL;
use crate::cells::frame::Frame;
use crate::cells::grid::Cell;
use crate::{Error, Notice};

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
            frame.check_numbers(
                variable,
                &format!(", or pass {CATEGORICAL} if these are classes"),
            )?;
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
