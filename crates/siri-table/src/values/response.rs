//! The response's numbers or classes.

use super::far_codes;
use super::labels::Labeller;
use crate::Notice;
use crate::cells::frame::Frame;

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

/// The response of the samples that are kept, none of which has a gap.
pub(crate) fn read(
    frame: &Frame,
    (variable, as_classes): (usize, bool),
    samples: &[usize],
    labeller: &mut Labeller,
    notices: &mut Vec<Notice>,
) -> Response {
    let name = frame.title(variable);
    let (values, numbers): (_, Vec<f64>) = if as_classes {
        let (labels, codes) = labeller.of(frame, variable, samples);
        let numbers = codes.iter().filter_map(|&code| labels[code].parse().ok()).collect();
        (Values::Classes { labels, codes }, numbers)
    } else {
        let numbers: Vec<_> = samples.iter().map(|&i| frame.cell(i, variable).number()).collect();
        (Values::Numeric(numbers.clone()), numbers)
    };
    notices.extend(far_codes::in_column(&numbers, &name));
    Response { name, values }
}
