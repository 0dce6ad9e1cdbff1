//! A response from a second table, matched by sample name.

use std::collections::{HashMap, HashSet};

use crate::advice::{DROP, MISSING_DROP, VARIABLES_IN_ROWS};
use crate::cells::frame::Frame;
use crate::columns::predictors::check_names;
use crate::columns::{response, roles};
use crate::names::{count, fold, list_names, quote};
use crate::values::response::RawResponse;
use crate::{Error, ErrorKind, Header, Missing, Notice, Options, Source, formats};

/// Reads a table of samples and their responses, and orders it as `samples`.
pub(crate) fn read<'a>(
    source: Source<'a>,
    samples: &[String],
    options: &Options<'a>,
    notices: &mut Vec<Notice>,
) -> Result<RawResponse, Error> {
    let plain = Options {
        response: options.response.clone(),
        categorical: options.categorical,
        categories: options.categories,
        na: options.na.clone(),
        decimal: options.decimal,
        ..Options::default()
    };
    let frame = |options: &Options<'a>, notices: &mut Vec<Notice>| {
        formats::read(source, options, notices).map(|grid| Frame::new(grid, options, notices))
    };
    let mut frame = {
        let first = frame(&plain, notices)?;
        let wanted: HashSet<_> = samples.iter().map(|name| sample_key(name)).collect();
        // In a table of words alone, only the samples tell a first row of data from a header.
        if first.names.iter().any(|name| wanted.contains(&sample_key(name))) && source.rereads() {
            frame(&Options { header: Header::Absent, ..plain.clone() }, &mut Vec::new())?
        } else {
            first
        }
    };
    let (key, rows) = match_samples(&frame, samples).or_else(|error| {
        let short: Vec<_> = samples.iter().map(|name| alignment_sample(name).into()).collect();
        check_samples(Some(&short)).and_then(|short| match_samples(&frame, short)).or(Err(error))
    })?;
    let absent: Vec<_> =
        (0..rows.len()).filter(|&i| rows[i].is_none()).map(|i| &samples[i]).collect();
    if !absent.is_empty() && options.missing == Missing::Refuse {
        let message = format!(
            "there is no row for {} of the data: {}; add them, or leave them out with \
             {MISSING_DROP}{}",
            count(absent.len(), "sample"),
            list_names(&absent),
            if options.variables_in_rows {
                format!(" or, by name, with {DROP}")
            } else {
                String::new()
            }
        );
        return Err(Error::new(ErrorKind::Missing, message));
    }
    let unused = frame.samples.saturating_sub(rows.len() - absent.len());
    notices.extend((unused > 0).then_some(Notice::UnusedResponses(unused)));
    let roles = roles::guess(&frame, options.categories);
    let variable = response::choose(&frame, &roles, &plain, &|j| j != key, notices)?.unwrap_or(key);
    check_names(&frame, [variable].into_iter())?;
    frame.blank(&options.na);
    let mut response = RawResponse::new(&frame, variable, Some(&rows), options.categorical)?;
    response.first_gap = response.first_gap.map(|place| format!("{place} of {}", source.name()));
    Ok(response)
}

/// The sample in the path of an alignment, as read counters name their columns: `s1` in
/// `bam/s1.sorted.bam`.
fn alignment_sample(name: &str) -> &str {
    const STEPS: [&str; 7] =
        ["out", "sortedByCoord", "Aligned", "markdup", "dedup", "sorted", "sort"];
    let Some(path) = [".bam", ".sam", ".cram"].iter().find_map(|end| name.strip_suffix(end)) else {
        return name;
    };
    let mut sample = path.rsplit(['/', '\\']).next().unwrap_or(path);
    while let Some(rest) = STEPS.iter().find_map(|step| sample.strip_suffix(step)) {
        sample = rest.trim_end_matches(['.', '_', '-']);
    }
    sample
}

/// Case does not matter, and nor do the leading zeros that spreadsheets strip from numbers.
fn sample_key(name: &str) -> String {
    match name.bytes().all(|byte| byte.is_ascii_digit()) && !name.is_empty() {
        true => format!("0{}", name.trim_start_matches('0')),
        false => fold(name),
    }
}

/// The column that holds the most sample names, and each sample's row in it.
fn match_samples(frame: &Frame, samples: &[String]) -> Result<(usize, Vec<Option<usize>>), Error> {
    let wanted: HashSet<_> = samples.iter().map(|name| sample_key(name)).collect();
    let keys =
        |j| (0..frame.samples).filter_map(move |i| Some((sample_key(&frame.label(i, j)?), i)));
    let matches = |j| {
        keys(j).map(|(key, _)| key).filter(|key| wanted.contains(key)).collect::<HashSet<_>>().len()
    };
    let best =
        (0..frame.names.len()).rev().max_by_key(|&j| (matches(j), !frame.names[j].is_empty()));
    let Some(column) = best.filter(|&j| matches(j) > 0) else {
        let message = format!(
            "no column holds the data's sample names ({}): it needs one beside the response",
            list_names(samples)
        );
        return Err(Error::new(ErrorKind::Name, message));
    };
    let mut rows = HashMap::new();
    for (key, row) in keys(column).filter(|(key, _)| wanted.contains(key)) {
        if rows.insert(key, row).is_some() {
            let (place, name) =
                (frame.place(row, column), frame.label(row, column).unwrap_or_default());
            let message = format!("{place}: the sample {} is repeated: keep one row", quote(&name));
            return Err(Error::new(ErrorKind::Name, message));
        }
    }
    Ok((column, samples.iter().map(|name| rows.get(&sample_key(name)).copied()).collect()))
}

/// Refuses sample names that a response file could not tell apart.
pub(crate) fn check_samples(samples: Option<&[String]>) -> Result<&[String], Error> {
    let samples = samples.ok_or_else(|| {
        let message = format!(
            "the samples have no names to match with the response file: add a column \
                       `id`, or pass {VARIABLES_IN_ROWS} if the header names the samples"
        );
        Error::new(ErrorKind::Name, message)
    })?;
    let mut seen = HashSet::new();
    match samples.iter().find(|name| !seen.insert(sample_key(name))) {
        Some(name) => Err(Error::new(
            ErrorKind::Name,
            format!("the sample name {} is repeated, so its response is unclear", quote(name)),
        )),
        None => Ok(samples),
    }
}
