//! Missing values: which rows stay, and what fills the gaps in them.

use ndarray::Array2;

use crate::advice::{DROP, MISSING_DROP, MISSING_MEDIAN, RESPONSE};
use crate::cells::frame::Frame;
use crate::cells::grid::Cell;
use crate::names::{count, quote};
use crate::values::response::RawResponse;
use crate::{Error, ErrorKind, Missing, Options};

/// The samples that stay under the rule for missing values. `with_gaps` are the predictors to
/// which it applies.
pub(crate) fn kept_samples(
    frame: &Frame,
    with_gaps: &[usize],
    response: Option<&RawResponse>,
    options: &Options,
) -> Result<Vec<usize>, Error> {
    let missing = options.missing;
    let tolerates = matches!(missing, Missing::Median | Missing::Keep);
    let gap = |i: usize| with_gaps.iter().copied().find(|&j| frame.cell(i, j) == Cell::Missing);
    let answered = |i: usize| response.is_none_or(|response| response.has(i));
    let keep = |&i: &usize| answered(i) && (tolerates || gap(i).is_none());
    let kept: Vec<_> = (0..frame.samples).filter(keep).collect();
    let Some(first) = (0..frame.samples).find(|i| !keep(i)) else { return Ok(kept) };
    if missing != Missing::Refuse && (options.accounts_for_rows() || !kept.is_empty()) {
        return Ok(kept);
    }
    let place = gap(first)
        .map(|variable| frame.place(first, variable))
        .or_else(|| response?.first_gap.clone())
        .unwrap_or_else(|| "the response file".into());
    let cells = with_gaps.iter().map(|&j| frame.tallies[j].missing as usize).sum::<usize>()
        + (0..frame.samples).filter(|&i| !answered(i)).count();
    let cure = match missing {
        Missing::Refuse => &format!(
            "pass {MISSING_DROP} to leave those rows out, or {MISSING_MEDIAN} to impute each \
             predictor's median"
        ),
        _ if response.is_some_and(|response| !(0..frame.samples).any(|i| response.has(i))) => {
            "no row has a response"
        }
        _ => &format!("no row would be left, so leave out the emptiest columns with {DROP}"),
    };
    let aside = match response.filter(|_| !answered(first)) {
        Some(response) => {
            format!(" (the response is {}; {RESPONSE} names another)", quote(&response.name))
        }
        None => String::new(),
    };
    let message = format!(
        "{} in {}, the first at {place}: {cure}{aside}",
        count(cells, "missing value"),
        count(frame.samples - kept.len(), "row")
    );
    Err(Error::new(ErrorKind::Missing, message))
}

/// Fills the gaps in these columns, and counts them.
pub(crate) fn impute(
    x: &mut Array2<f64>,
    columns: impl Iterator<Item = usize>,
    names: &[String],
    options: &Options,
) -> Result<usize, Error> {
    let mut filled = 0;
    for k in columns {
        let mut column = x.column_mut(k);
        let fill = match &options.pick {
            Some(picks) => Some(picks[k].median),
            None => median(column.iter().copied()),
        };
        let fill = fill.ok_or_else(|| {
            let name = quote(&names[k]);
            let message =
                format!("{name} has no value in a row with a response: leave it out with {DROP}");
            Error::new(ErrorKind::Missing, message)
        })?;
        for value in column.iter_mut().filter(|value| value.is_nan()) {
            *value = fill;
            filled += 1;
        }
    }
    Ok(filled)
}

/// The median of the values that are not NaN, if there are any.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let (lower, upper) = (values.len().checked_sub(1)? / 2, values.len() / 2);
    let mut ranked = |rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    Some(ranked(lower).midpoint(ranked(upper)))
}
