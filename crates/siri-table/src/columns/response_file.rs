//! The response, and other columns that the options name, from a second table.

use std::collections::HashSet;

use super::key::{self, Key};
use super::role::Role;
use super::roles;
use super::{predictors, response, sample_names};
use crate::advice::{DROP, MISSING_DROP};
use crate::cells::frame::{Frame, Joined};
use crate::formats::{self, plink_codes};
use crate::names::{count, find_name, list_names};
use crate::{Error, ErrorKind, Header, Missing, Notice, Options, ResponseColumn, Source};

/// What a join leaves to know, by positions in the data's frame.
pub(crate) struct Join {
    /// The data's column of sample names.
    pub key: Option<usize>,
    pub response: Option<usize>,
}

/// Adds those columns to the `data` and to its `roles`. `named` could name its samples.
pub(crate) fn join<'a>(
    (data, roles): (&mut Frame, &mut Vec<Role>),
    named: &[usize],
    source: Source<'a>,
    options: &Options<'a>,
    notices: &mut Vec<Notice>,
) -> Result<Join, Error> {
    let samples = sample_names::names(data, named.first().copied()).unwrap_or_default();
    let mut sheet = read(source, &samples, options, notices)?;
    let response = match &options.response {
        ResponseColumn::Named(name) => Some(sheet.find(name, "for the response")?),
        _ => None,
    };
    let key = key::find((data, named), (&sheet, response), options)?;
    notices.push(Notice::Joined(key.columns.iter().map(|&j| sheet.title(j)).collect()));
    account_for_samples(&key, &sheet, options, notices)?;

    let lacking = options.wanted_names().filter(|name| find_name(name, &data.names).is_none());
    let mut variables: Vec<_> = lacking.filter_map(|name| find_name(name, &sheet.names)).collect();
    let guessed = roles::guess(&sheet, options.categories);
    let is_free = |j| !key.columns.contains(&j) && !variables.contains(&j);
    let response = response::choose(&sheet, &guessed, options, &is_free, notices)?;
    predictors::check_names(&sheet, &[], response)?;
    variables.extend(response);
    variables.sort_unstable();
    variables.dedup();
    sheet.blank(&options.na);
    if !data.hints().people.is_empty() {
        let is_plinks = key.columns.len() > 1 || sheet.names[key.columns[0]].ends_with("IID");
        plink_codes::settle_sheet(&mut sheet, &variables, response.filter(|_| is_plinks));
    }

    // The data may hold a copy of the response, which would explain all of it.
    if let Some(copy) =
        response.and_then(|j| data.names.iter().position(|name| *name == sheet.title(j)))
    {
        roles[copy] = Role::Description;
    }
    if let Some(column) = key.in_data.filter(|&column| roles[column].is_predictor()) {
        roles[column] = Role::Identifier;
    }
    let response = response.map(|j| roles.len() + variables.partition_point(|&other| other < j));
    roles.extend(variables.iter().map(|&j| guessed[j]));
    data.join(Joined { file: source.name(), frame: sheet, samples: key.rows, variables });
    Ok(Join { key: key.in_data, response })
}

fn read<'a>(
    source: Source<'a>,
    samples: &[String],
    options: &Options<'a>,
    notices: &mut Vec<Notice>,
) -> Result<Frame, Error> {
    let mut plain = Options {
        response: options.response.clone(),
        key: options.key.clone(),
        groups: options.groups.clone(),
        event: options.event.clone(),
        categorical: options.categorical,
        categories: options.categories,
        na: options.na.clone(),
        decimal: options.decimal,
        ..Options::default()
    };
    let frame = |options: &Options<'a>| {
        let mut told = Vec::new();
        let grid = formats::read(source, options, &mut told)?;
        Ok::<_, Error>((Frame::new(grid, options, &mut told), told))
    };
    let (mut sheet, mut told) = frame(&plain)?;
    // In a table of words alone, only the samples tell a first row of data from a header.
    let wanted: HashSet<_> = samples.iter().map(|name| key::plain(name)).collect();
    let is_sample = |name: &String| wanted.contains(&key::plain(name));
    if !sheet.numbered_columns && sheet.names.iter().any(is_sample) && source.rereads() {
        plain.header = Header::Absent;
        (sheet, told) = frame(&plain)?;
    }
    notices.extend(told);
    Ok(sheet)
}

/// Tells of the samples that only one of the two tables has.
fn account_for_samples(
    key: &Key,
    sheet: &Frame,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<(), Error> {
    let absent = key.names.iter().zip(&key.rows).filter(|(_, row)| row.is_none());
    let absent: Vec<_> = absent.map(|(name, _)| name.replace('\t', " ")).collect();
    if !absent.is_empty() && options.missing == Missing::Refuse {
        let by_name = format!(" or, by name, with {DROP}");
        let message = format!(
            "there is no row for {} of the data: {}; add them, or leave them out with \
             {MISSING_DROP}{}",
            count(absent.len(), "sample"),
            list_names(&absent),
            if options.variables_in_rows { &by_name } else { "" }
        );
        return Err(Error::new(ErrorKind::Missing, message));
    }
    let unused = sheet.samples - key.rows.iter().flatten().collect::<HashSet<_>>().len();
    notices.extend((unused > 0).then_some(Notice::UnusedResponses(unused)));
    Ok(())
}
