//! Guesses what each variable is for, and lets the options overrule that.

use super::identifier::distinct_values;
use super::response_file::{self, Join};
use super::role::Role;
use super::roles;
use super::{predictors, response, sample_names};
use crate::cells::frame::Frame;
use crate::cells::grid::Cell;
use crate::cells::hints::DefaultResponse;
use crate::names::{find_name, quote};
use crate::{Error, ErrorKind, Missing, Notice, Options};

/// The variables that are used, by their positions in the frame.
pub(crate) struct Choice<'a> {
    pub predictors: Vec<usize>,
    /// Whether each predictor is a category.
    pub categorical: Vec<bool>,
    /// The predictors that the format makes covariates.
    pub covariates: Vec<usize>,
    /// With whether it has classes.
    pub response: Option<(usize, bool)>,
    pub groups: Option<usize>,
    /// With the value that marks an event, if one is named.
    pub event: Option<(usize, Option<&'a str>)>,
    pub sample_names: Option<Vec<String>>,
}

impl Choice<'_> {
    /// The variables without which a row is of no use.
    pub fn needed(&self) -> Vec<usize> {
        let all = [self.response.map(|r| r.0), self.groups, self.event.map(|e| e.0)];
        all.into_iter().flatten().collect()
    }
}

pub(crate) fn choose<'a>(
    frame: &mut Frame,
    options: &'a Options,
    notices: &mut Vec<Notice>,
) -> Result<Choice<'a>, Error> {
    let mut roles = roles::guess(frame, options.categories);
    let join = join(frame, &mut roles, options, notices)?;
    let kept = predictors::listed(frame, &options.keep, "to use", options)?;
    let factors = predictors::listed(frame, &options.factors, "to read as a category", options)?;
    let groups =
        options.groups.as_ref().map(|name| frame.find(name, "for the groups")).transpose()?;
    let event = options.event.as_deref().map(|text| find_event(frame, text)).transpose()?;
    let design = [groups, event.map(|(variable, _)| variable)];
    let mut excluded = vec![false; roles.len()];
    let dropped = predictors::listed(frame, &options.drop, "to drop", options)?;
    dropped.iter().chain(design.iter().flatten()).for_each(|&j| excluded[j] = true);
    let response = match &join {
        Some(join) => join.response,
        None => response::choose(frame, &roles, options, &|j| !excluded[j], notices)?,
    };
    if let Some(variable) = response {
        if design.contains(&response) {
            let name = quote(&frame.title(variable));
            let message =
                format!("{name} is the response, so it cannot mark the groups or the events");
            return Err(Error::new(ErrorKind::Name, message));
        }
        excluded[variable] = true;
    }
    // Groups may be a covariate as well.
    groups.into_iter().filter(|j| kept.contains(j)).for_each(|j| excluded[j] = false);
    let picked = options.pick.as_ref().map(|picks| predictors::picked(frame, picks)).transpose()?;
    let is_taken = |j: usize| Some(j) == response || picked.iter().flatten().any(|&k| k == j);
    let likeliest = || sample_names::columns(frame, &roles, &is_taken, options).first().copied();
    let sample_names =
        sample_names::names(frame, join.and_then(|join| join.key).or_else(likeliest));

    // A format's own response would mask the predictors of any other that is chosen.
    if let DefaultResponse::Variable(variable) = frame.hints().response {
        roles[variable] = Role::Description;
    }
    let sex = frame.hints().sex_covariate.filter(|&j| !excluded[j] && picked.is_none());
    let covariates = Vec::from_iter(sex.filter(|&j| distinct_values(frame, j) > 1));
    notices.extend(covariates.first().map(|_| Notice::SexCovariate));
    kept.iter().for_each(|&j| roles[j] = roles::kept(frame, j, roles[j]));
    factors.iter().chain(&covariates).for_each(|&j| roles[j] = Role::Category);
    frame.blank(&options.na);
    let has_classes = |j| options.categorical || factors.contains(&j) || !frame.is_meant_numeric(j);
    let response = response.map(|j| (j, has_classes(j)));
    let (predictors, categorical) = Default::default();
    let mut choice =
        Choice { predictors, categorical, covariates, response, groups, event, sample_names };
    settle_na(frame, &roles, (&choice, picked.as_deref()), options, notices)?;

    if let Some(picked) = picked {
        choice.categorical =
            (0..picked.len()).map(|k| options.pick_levels.contains_key(&k)).collect();
        return Ok(Choice { predictors: picked, ..choice });
    }
    mark_empty(frame, &mut roles, &choice.needed(), options);
    choice.predictors = predictors::all_predictors(frame, &roles, &excluded, notices)?;
    choice.categorical = choice.predictors.iter().map(|&j| roles[j] == Role::Category).collect();
    if options.categories && groups.is_none() && response.is_some() {
        let repeats = |&j: &usize| {
            response.is_none_or(|r| r.0 != j) && roles::names_groups(frame, j, roles[j])
        };
        let names: Vec<_> = (0..roles.len()).filter(repeats).map(|j| frame.title(j)).collect();
        notices.extend((!names.is_empty()).then_some(Notice::RepeatedIdentifiers(names)));
    }
    Ok(choice)
}

fn join(
    frame: &mut Frame,
    roles: &mut Vec<Role>,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Option<Join>, Error> {
    // A model may need nothing of the response file, and rows to predict need not be in it.
    let lacks = |name| find_name(name, &frame.names).is_none();
    let is_needed =
        options.response != crate::ResponseColumn::None || options.wanted_names().any(lacks);
    let Some(file) = options.response_file.filter(|_| is_needed) else { return Ok(None) };
    let picks = options.pick.iter().flatten();
    let picked: Vec<_> = picks.filter_map(|pick| find_name(&pick.name, &frame.names)).collect();
    let named = sample_names::columns(frame, roles, &|j| picked.contains(&j), options);
    let join = response_file::join((frame, roles), &named, file, options, notices);
    join.map(Some).map_err(|error| error.in_file(&file.name()))
}

/// `COL` or `COL=VALUE`.
fn find_event<'a>(frame: &Frame, text: &'a str) -> Result<(usize, Option<&'a str>), Error> {
    let (name, value) = match text.rsplit_once('=') {
        Some((name, value)) if find_name(text, &frame.names).is_none() => (name, Some(value)),
        _ => (text, None),
    };
    Ok((frame.find(name, "for the events")?, value))
}

/// Makes `NA` a label where the options or a model's levels say so. Among classes it may be one
/// unasked, so the guess is told.
fn settle_na(
    frame: &mut Frame,
    roles: &[Role],
    (choice, picked): (&Choice, Option<&[usize]>),
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<(), Error> {
    let mut labelled = Vec::from_iter(choice.groups.filter(|_| options.na_is_label));
    match picked {
        Some(picked) => {
            let known =
                options.pick_levels.iter().filter(|(_, levels)| levels.contains(&"NA".into()));
            labelled.extend(known.filter_map(|(&place, _)| picked.get(place)));
        }
        None if options.na_is_label => {
            labelled.extend((0..roles.len()).filter(|&j| roles[j] == Role::Category));
        }
        None => {}
    }
    labelled.into_iter().try_for_each(|j| frame.find_na(j, true).map(drop))?;
    if let Some((variable, true)) = choice.response {
        let has_words = frame.tallies[variable].texts > 0;
        if frame.find_na(variable, options.na_is_label)? && has_words && !options.na_is_label {
            notices.push(Notice::NaClass(frame.title(variable)));
        }
    }
    Ok(())
}

/// A column is empty if it has no value in any row that has the `needed` variables.
fn mark_empty(frame: &Frame, roles: &mut [Role], needed: &[usize], options: &Options) {
    let is_usable = |&i: &usize| needed.iter().all(|&j| frame.cell(i, j) != Cell::Missing);
    let usable: Vec<_> = (0..frame.samples).filter(is_usable).collect();
    // A caller that keeps gaps may fill them from other files.
    let by_usable = !usable.is_empty() && options.missing != Missing::Keep;
    for (j, role) in roles.iter_mut().enumerate() {
        let may_be = by_usable && frame.tallies[j].missing as usize >= usable.len();
        if frame.present(j) == 0
            || (may_be && usable.iter().all(|&i| frame.cell(i, j) == Cell::Missing))
        {
            *role = Role::Empty;
        }
    }
}
