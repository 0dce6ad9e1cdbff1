//! The response: numbers or classes, from the table itself or from a second file.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::columns::{check_names, check_numbers};
use crate::frame::Frame;
use crate::grid::Cell;
use crate::text::{count, fold, list_names, quote};
use crate::{Error, ErrorKind, Missing, Notice, Options, ResponseColumn, Source};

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
    Numbers(Vec<Option<f64>>),
    Labels(Vec<Option<String>>),
}

/// The variable that `choice` names, or the last that is `eligible` and is not mere padding.
pub(crate) fn choose(
    frame: &Frame,
    choice: &ResponseColumn,
    eligible: impl Fn(usize) -> bool,
) -> Result<Option<usize>, Error> {
    let is_filler =
        |j: usize| frame.names[j].is_empty() && frame.cells(j).all(|c| c == Cell::Missing);
    match choice {
        ResponseColumn::None => Ok(None),
        ResponseColumn::Named(name) => frame.find(name, "for the response").map(Some),
        ResponseColumn::Last => (0..frame.names.len())
            .rfind(|&j| eligible(j) && !is_filler(j))
            .map(Some)
            .ok_or_else(|| Error::new(ErrorKind::Shape, "no column is left for the response")),
    }
}

impl RawResponse {
    /// The values of `variable` in the frame's `samples`.
    pub fn new(
        frame: &Frame,
        variable: usize,
        samples: impl Iterator<Item = Option<usize>> + Clone,
        categorical: bool,
    ) -> Result<Self, Error> {
        let tally = frame.tally(variable);
        let values = if !categorical && frame.is_meant_numeric(variable, tally) {
            check_numbers(frame, variable, ", or pass --categorical if these are classes")?;
            let number = |sample| match frame.cell(sample, variable) {
                Cell::Number(value) => Some(value),
                _ => None,
            };
            RawValues::Numbers(samples.clone().map(|sample| sample.and_then(number)).collect())
        } else {
            RawValues::Labels(samples.clone().map(|i| frame.label(i?, variable)).collect())
        };
        let gap = samples.flatten().find(|&sample| frame.cell(sample, variable) == Cell::Missing);
        let first_gap = gap.map(|sample| frame.place(sample, variable));
        Ok(Self { name: frame.title(variable), values, first_gap })
    }

    /// Reads a table of samples and their responses, and orders it as `samples`.
    pub fn from_file<'a>(
        source: Source<'a>,
        samples: &[String],
        options: &Options<'a>,
        notices: &mut Vec<Notice>,
    ) -> Result<Self, Error> {
        let known = match &options.response {
            ResponseColumn::Named(name) => vec![name.as_str()],
            _ => Vec::new(),
        };
        let plain = Options { decimal: options.decimal, ..Options::default() };
        let mut frame = Frame::read(source, &plain, &known, notices)?;
        let wanted: HashSet<_> = samples.iter().map(|name| sample_key(name)).collect();
        // In a table of words alone, only the samples tell a first row of data from a header.
        if frame.names.iter().any(|name| wanted.contains(&sample_key(name))) && source.rereads() {
            let headless = Options { header: crate::Header::Absent, ..plain };
            frame = Frame::read(source, &headless, &[], &mut Vec::new())?;
        }
        let (key, rows) = match_samples(&frame, samples, &wanted)?;
        let absent: Vec<_> =
            (0..rows.len()).filter(|&i| rows[i].is_none()).map(|i| &samples[i]).collect();
        if !absent.is_empty() && options.missing == Missing::Refuse {
            let message = format!(
                "there is no row for {} of the data: {}; add them, or leave them out with --missing drop",
                count(absent.len(), "sample"),
                list_names(&absent)
            );
            return Err(Error::new(ErrorKind::Missing, message));
        }
        let unused = frame.samples.saturating_sub(rows.len() - absent.len());
        notices.extend((unused > 0).then_some(Notice::UnusedResponses(unused)));
        let variable = choose(&frame, &options.response, |j| j != key)?.unwrap_or(key);
        check_names(&frame, [variable].into_iter())?;
        let mut response = Self::new(&frame, variable, rows.into_iter(), options.categorical)?;
        response.first_gap =
            response.first_gap.map(|place| format!("{place} of {}", source.name()));
        Ok(response)
    }

    pub fn has(&self, sample: usize) -> bool {
        match &self.values {
            RawValues::Numbers(values) => values[sample].is_some(),
            RawValues::Labels(labels) => labels[sample].is_some(),
        }
    }

    /// The response of the samples that are kept, none of which has a gap.
    pub fn finish(self, samples: &[usize], notices: &mut Vec<Notice>) -> Response {
        let values = match &self.values {
            RawValues::Numbers(values) => {
                Values::Numeric(samples.iter().filter_map(|&i| values[i]).collect())
            }
            RawValues::Labels(labels) => {
                let labels: Vec<_> = samples.iter().filter_map(|&i| labels[i].as_deref()).collect();
                classes(&labels, notices)
            }
        };
        Response { name: self.name, values }
    }
}

/// Spellings that differ only in case or a full stop are one class, named by the commonest,
/// unless case is all that tells the classes apart, as in the genotypes AA, Aa and aa.
fn classes(spelled: &[&str], notices: &mut Vec<Notice>) -> Values {
    let mut spellings: BTreeMap<String, BTreeMap<&str, usize>> = BTreeMap::new();
    for &label in spelled {
        *spellings
            .entry(fold(label.strip_suffix('.').unwrap_or(label)))
            .or_default()
            .entry(label)
            .or_default() += 1;
    }
    let mut classes: Vec<_> = spellings.into_values().collect();
    if let [only] = &classes[..] {
        classes = only.iter().map(|(&label, &rows)| BTreeMap::from([(label, rows)])).collect();
    }
    let size = |class: &BTreeMap<&str, usize>| {
        class.keys().next().and_then(|label| label.parse().ok()).unwrap_or(f64::INFINITY)
    };
    classes.sort_by(|a, b| size(a).total_cmp(&size(b)));
    let (mut labels, mut joined, mut code_of) = (Vec::new(), Vec::new(), HashMap::new());
    for (code, class) in classes.iter().enumerate() {
        let commonest =
            class.iter().rev().max_by_key(|&(_, rows)| rows).map_or("", |(label, _)| label);
        labels.push(commonest.to_owned());
        joined.extend(
            class.keys().filter(|&&label| label != commonest).map(|&label| label.to_owned()),
        );
        code_of.extend(class.keys().map(|&label| (label, code)));
    }
    notices.extend((!joined.is_empty()).then_some(Notice::JoinedLabels(joined)));
    Values::Classes { labels, codes: spelled.iter().map(|label| code_of[label]).collect() }
}

/// Case does not matter, and nor do the leading zeros that spreadsheets strip from numbers.
fn sample_key(name: &str) -> String {
    match name.bytes().all(|byte| byte.is_ascii_digit()) && !name.is_empty() {
        true => format!("0{}", name.trim_start_matches('0')),
        false => fold(name),
    }
}

/// The column that holds the most sample names, and each sample's row in it.
fn match_samples(
    frame: &Frame,
    samples: &[String],
    wanted: &HashSet<String>,
) -> Result<(usize, Vec<Option<usize>>), Error> {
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
        let message = "the samples have no names to match with the response file: add a column \
                       `id`, or pass --variables-in-rows if the header names the samples";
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
