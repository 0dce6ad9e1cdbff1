//! Missing values: which rows stay, and what fills the gaps in them.

use siri_math::columns::{StoredColumns, TwoBit};
use siri_math::order::Arrange;
use siri_math::seed::derive;

use crate::advice::{DROP, MISSING_DROP, MISSING_MEDIAN, RESPONSE};
use crate::cells::frame::Frame;
use crate::cells::grid::Cell;
use crate::names::{count, list_names, quote};
use crate::{Error, ErrorKind, Missing, Options, ResponseColumn};

/// The samples that stay under the rule for missing values. `with_gaps` are the predictors to
/// which it applies. A row cannot do without the `needed` variables: its response, group or event.
pub(crate) fn kept_samples(
    frame: &Frame,
    with_gaps: &[usize],
    (needed, response): (&[usize], Option<usize>),
    options: &Options,
) -> Result<Vec<usize>, Error> {
    let tolerates = matches!(options.missing, Missing::Median | Missing::Fill | Missing::Keep);
    let mut variables = [if tolerates { &[] } else { with_gaps }, needed].concat();
    variables.retain(|&j| frame.tallies[j].missing > 0);
    let gap = |i: usize| variables.iter().copied().find(|&j| frame.cell(i, j) == Cell::Missing);
    let kept: Vec<_> = (0..frame.samples).filter(|&i| gap(i).is_none()).collect();
    let may_drop =
        options.missing != Missing::Refuse && (options.accounts_for_rows() || !kept.is_empty());
    let first = (0..frame.samples).find_map(|i| Some((i, gap(i)?))).filter(|_| !may_drop);
    let Some((sample, variable)) = first else { return Ok(kept) };
    let cure = match options.missing {
        Missing::Refuse => format!(
            "pass {MISSING_DROP} to leave those rows out, or {MISSING_MEDIAN} to fill the gaps in \
             the predictors"
        ),
        _ if response.is_some_and(|j| frame.present(j) == 0) => "no row has a response".into(),
        _ => format!("no row would be left, so leave out the emptiest columns with {DROP}"),
    };
    let guessed = response.filter(|&j| {
        options.response == ResponseColumn::Last && frame.cell(sample, j) == Cell::Missing
    });
    let aside =
        |j| format!(" (the response is {}; {RESPONSE} names another)", quote(&frame.title(j)));
    variables.arrange_by_key(|&j| frame.present(j));
    let message = format!(
        "{} in {}, the first at {}: {cure}{}{}",
        count(
            variables.iter().map(|&j| frame.samples - frame.present(j)).sum::<usize>(),
            "missing value"
        ),
        count(frame.samples - kept.len(), "row"),
        frame.place(sample, variable),
        guessed.map(aside).unwrap_or_default(),
        match variables[..] {
            [_] => String::new(),
            _ => {
                let names: Vec<_> = variables.iter().map(|&j| frame.title(j)).collect();
                format!("; the emptiest first, they are in {}", list_names(&names))
            }
        }
    );
    Err(Error::new(ErrorKind::Missing, message))
}

/// Fills the gaps of the predictor in this `place`, which has some values unless it is a pick.
/// `draws` takes the values from random rows, which loses more than the median does. Returns how
/// many gaps there were.
pub(crate) fn fill(
    x: &mut StoredColumns,
    (place, name): (usize, &str),
    draws: bool,
    options: &Options,
) -> usize {
    let known = options.pick.as_ref().map(|picks| picks[place].median);
    if let Some(calls) = x.two_bit_mut(place).filter(|_| !draws) {
        let (filling, counts) = (known.unwrap_or_else(|| median_call(calls)), calls.counts());
        let gaps = calls.values.iter_mut().zip(counts).filter(|own| own.0.is_nan());
        return gaps.fold(0, |filled, (value, rows)| {
            *value = filling;
            filled + rows as usize
        });
    }
    let mut filled = 0;
    x.update(place, &mut |mut column| {
        let observed = || column.iter().copied().filter(|value| !value.is_nan());
        let pool: Vec<f64> = match known {
            Some(median) => vec![median],
            None if draws => observed().collect(),
            None => Vec::from_iter(median(observed())),
        };
        for (row, value) in (0..).zip(&mut column).filter(|(_, value)| value.is_nan()) {
            *value = pool[(derive(row, name) % pool.len() as u64) as usize];
            filled += 1;
        }
    });
    filled
}

/// The [`median`] of a genotype, from its counts.
fn median_call(calls: &TwoBit) -> f64 {
    let mut levels = Vec::from_iter(calls.values.into_iter().zip(calls.counts()));
    levels.retain(|level| !level.0.is_nan());
    levels.arrange_by(|a, b| a.0.total_cmp(&b.0));
    let up_to = |last: usize| levels[..=last].iter().map(|level| level.1).sum::<u32>();
    let ranked = |rank| (0..levels.len()).find(|&k| up_to(k) > rank).map_or(0.0, |k| levels[k].0);
    let rows: u32 = levels.iter().map(|level| level.1).sum();
    ranked(rows.saturating_sub(1) / 2).midpoint(ranked(rows / 2))
}

/// The median of the values that are not NaN, if there are any.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let (lower, upper) = (values.len().checked_sub(1)? / 2, values.len() / 2);
    let mut ranked = |rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    Some(ranked(lower).midpoint(ranked(upper)))
}
