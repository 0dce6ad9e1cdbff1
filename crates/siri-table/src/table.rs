//! From a file to predictors and a response.

use ndarray::{Array2, Axis};

use crate::columns::{self, Role};
use crate::frame::{Frame, Tally};
use crate::grid::Cell;
use crate::response::{self, RawResponse};
use crate::text::{count, quote};
use crate::{Error, ErrorKind, Missing, Notice, Options, Response, ResponseColumn, Source};

/// A table of finite numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The predictors, one row a sample, in the memory order of the file.
    pub x: Array2<f64>,
    /// The predictors' names.
    pub names: Vec<String>,
    /// The response, unless none was asked for.
    pub response: Option<Response>,
    /// The samples' names, if the file has any.
    pub sample_names: Option<Vec<String>>,
    /// Each sample's position among those of the file, from 0. Dropped rows leave gaps.
    pub positions: Vec<usize>,
    /// What was left out or assumed.
    pub notices: Vec<Notice>,
}

/// Reads a table.
pub fn read<'a>(source: Source<'a>, options: &Options<'a>) -> Result<Table, Error> {
    read_unnamed(source, options).map_err(|error| error.in_file(&source.name()))
}

fn read_unnamed<'a>(source: Source<'a>, options: &Options<'a>) -> Result<Table, Error> {
    let mut notices = Vec::new();
    let mut frame = Frame::read(source, options, &known_names(options), &mut notices)?;
    let tallies = frame.tallies();
    let roles: Vec<Role> =
        (0..tallies.len()).map(|j| columns::role(&frame, j, tallies[j])).collect();

    let mut excluded = dropped(&frame, &options.drop)?;
    let response_column = match options.response_file {
        Some(_) => None,
        None => response::choose(&frame, &options.response, |j| !excluded[j])?,
    };
    if let Some(column) = response_column {
        excluded[column] = true;
    }
    let predictors = match &options.pick {
        Some(picks) => columns::picked(&frame, picks)?,
        None => columns::all_predictors(&frame, &roles, &excluded, &mut notices)?,
    };
    columns::check_names(&frame, predictors.iter().copied().chain(response_column))?;
    let cure = if options.pick.is_some() { "" } else { ", or leave the variable out with --drop" };
    for &variable in predictors.iter().filter(|&&j| tallies[j].texts > 0) {
        columns::check_numbers(&frame, variable, cure)?;
    }
    frame.check_sizes(predictors.iter().copied().chain(response_column))?;

    let sample_names = sample_names(&frame, &roles, response_column);
    let response = match (options.response_file, response_column) {
        (Some(file), _) if options.response != ResponseColumn::None => {
            let samples = response::check_samples(sample_names.as_deref())?;
            let response = RawResponse::from_file(file, samples, options, &mut notices);
            Some(response.map_err(|error| error.in_file(&file.name()))?)
        }
        (_, Some(column)) => {
            let samples = (0..frame.samples).map(Some);
            Some(RawResponse::new(&frame, column, samples, options.categorical)?)
        }
        _ => None,
    };
    let positions =
        kept_samples(&frame, &tallies, &predictors, response.as_ref(), options.missing)?;
    if positions.len() < frame.samples {
        notices.push(Notice::DroppedRows(frame.samples - positions.len()));
    }

    let names = predictors.iter().map(|&j| frame.take_title(j)).collect::<Vec<_>>();
    let mut x = matrix(frame, &positions, &predictors);
    let with_gaps = (0..predictors.len()).filter(|&k| tallies[predictors[k]].missing > 0);
    let filled = impute(&mut x, with_gaps, &names, options)?;
    notices.extend((filled > 0).then_some(Notice::Imputed(filled)));
    let response = response.map(|response| response.finish(&positions, &mut notices));
    let sample_names = sample_names
        .map(|mut all| positions.iter().map(|&i| std::mem::take(&mut all[i])).collect());
    Ok(Table { x, names, response, sample_names, positions, notices })
}

fn known_names<'a>(options: &'a Options) -> Vec<&'a str> {
    let picks = options.pick.iter().flatten().map(|pick| &pick.name);
    let response = match &options.response {
        ResponseColumn::Named(name) if options.response_file.is_none() => Some(name),
        _ => None,
    };
    picks.chain(&options.drop).chain(response).map(String::as_str).collect()
}

/// Marks every column that has one of these names.
fn dropped(frame: &Frame, names: &[String]) -> Result<Vec<bool>, Error> {
    let mut dropped = vec![false; frame.names.len()];
    for name in names {
        let found = frame.find(name, "to drop")?;
        for (j, name) in frame.names.iter().enumerate() {
            dropped[j] |= j == found || (!name.is_empty() && *name == frame.names[found]);
        }
    }
    Ok(dropped)
}

fn sample_names(frame: &Frame, roles: &[Role], response: Option<usize>) -> Option<Vec<String>> {
    frame.header_samples().or_else(|| {
        let column = columns::sample_column(frame, roles, response)?;
        Some((0..frame.samples).map(|i| frame.label(i, column).unwrap_or_default()).collect())
    })
}

/// The samples that stay under the rule for missing values.
fn kept_samples(
    frame: &Frame,
    tallies: &[Tally],
    predictors: &[usize],
    response: Option<&RawResponse>,
    missing: Missing,
) -> Result<Vec<usize>, Error> {
    let with_gaps: Vec<_> =
        predictors.iter().copied().filter(|&j| tallies[j].missing > 0).collect();
    let gap = |i: usize| with_gaps.iter().copied().find(|&j| frame.cell(i, j) == Cell::Missing);
    let answered = |i: usize| response.is_none_or(|response| response.has(i));
    let keep = |&i: &usize| answered(i) && (missing == Missing::Median || gap(i).is_none());
    let kept: Vec<_> = (0..frame.samples).filter(keep).collect();
    let Some(first) = (0..frame.samples).find(|i| !keep(i)) else { return Ok(kept) };
    if missing != Missing::Refuse && !kept.is_empty() {
        return Ok(kept);
    }
    let place = gap(first)
        .map(|variable| frame.place(first, variable))
        .or_else(|| response?.first_gap.clone())
        .unwrap_or_else(|| "the response file".into());
    let cells = with_gaps.iter().map(|&j| tallies[j].missing as usize).sum::<usize>()
        + (0..frame.samples).filter(|&i| !answered(i)).count();
    let cure = match missing {
        Missing::Refuse => {
            "pass --missing drop to leave those rows out, or --missing median to impute each \
             predictor's median"
        }
        _ => "no row would be left, so leave out the emptiest columns with --drop",
    };
    let aside = match response.filter(|_| !answered(first)) {
        Some(response) => {
            format!(" (the response is {}; --response names another)", quote(&response.name))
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

fn matrix(frame: Frame, samples: &[usize], predictors: &[usize]) -> Array2<f64> {
    if predictors.is_sorted() {
        return frame.into_matrix(samples, predictors);
    }
    let mut rising = predictors.to_vec();
    rising.sort_unstable();
    let order: Vec<_> = predictors.iter().map(|j| rising.partition_point(|k| k < j)).collect();
    frame.into_matrix(samples, &rising).select(Axis(1), &order)
}

/// Fills the gaps in these columns, and counts them.
fn impute(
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
            let message = format!("{name} has no value in a row with a response: --drop it");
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
