//! From cells to predictors and a response: the one path that every format takes.

use std::collections::BTreeMap;

use ndarray::{Array2, Axis};

use crate::advice::{DROP, FACTORS};
use crate::cells::frame::Frame;
use crate::cells::grid::Grid;
use crate::cells::hints::DefaultResponse;
use crate::columns::roles::{self, Role};
use crate::columns::{predictors, response, response_file, sample_names};
use crate::formats;
use crate::values::labels::Labeller;
use crate::values::response::RawResponse;
use crate::values::{categories, far_codes, gaps};
use crate::{Error, Missing, Notice, Options, Response, ResponseColumn, Source};

/// A table of finite numbers, but for the NaN of [`Missing::Keep`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The predictors, one row a sample, in the memory order of the file.
    pub x: Array2<f64>,
    /// The predictors' names.
    pub names: Vec<String>,
    /// The levels of each categorical predictor, by its column of `x`, which holds positions in
    /// them. They are in the order of [`Values::Classes`](crate::Values::Classes), and gaps are a
    /// last level, [`MISSING_LEVEL`](crate::MISSING_LEVEL).
    pub levels: BTreeMap<usize, Vec<String>>,
    /// The response, unless none was asked for.
    pub response: Option<Response>,
    /// The samples' names, if the file has any.
    pub sample_names: Option<Vec<String>>,
    /// Each sample's position among those of the file, from 0. Dropped rows leave gaps.
    pub positions: Vec<usize>,
    /// The position and the name of each sample that was dropped for its missing values.
    pub dropped: Vec<(usize, Option<String>)>,
    /// What was left out or assumed.
    pub notices: Vec<Notice>,
}

/// Reads a table.
pub fn read<'a>(source: Source<'a>, options: &Options<'a>) -> Result<Table, Error> {
    let mut notices = Vec::new();
    formats::read_data(source, options, &mut notices)
        .and_then(|grid| from_grid(grid, options, notices))
        .map_err(|error| error.in_file(&source.name()))
}

/// The variables that are used, by their positions in the frame.
struct Chosen {
    predictors: Vec<usize>,
    /// Whether each predictor is a category.
    categorical: Vec<bool>,
    response: Option<usize>,
    /// The response is asked for as classes.
    classes: bool,
    sample_names: Option<Vec<String>>,
}

pub(crate) fn from_grid(
    grid: Grid,
    options: &Options,
    mut notices: Vec<Notice>,
) -> Result<Table, Error> {
    let mut frame = Frame::new(grid, options, &mut notices);
    let chosen = choose(&mut frame, options, &mut notices)?;
    check(&frame, &chosen, options)?;
    let response = raw_response(&frame, &chosen, options, &mut notices)?;
    let Chosen { predictors, categorical, mut sample_names, .. } = chosen;

    let gaps_count = |k: usize| !categorical[k] || options.missing == Missing::CompleteRows;
    let with_gaps = (0..predictors.len()).filter(|&k| frame.tallies[predictors[k]].missing > 0);
    let with_gaps: Vec<_> = with_gaps.filter(|&k| gaps_count(k)).collect();
    let variables: Vec<_> = with_gaps.iter().map(|&k| predictors[k]).collect();
    let positions = gaps::kept_samples(&frame, &variables, response.as_ref(), options)?;
    let mut take_name = |i: usize| sample_names.as_mut().map(|all| std::mem::take(&mut all[i]));
    let mut kept = positions.iter().peekable();
    let dropped = (0..frame.samples).filter(|i| kept.next_if_eq(&i).is_none());
    let dropped: Vec<_> = dropped.map(|i| (i, take_name(i))).collect();
    if !dropped.is_empty() && !options.accounts_for_rows() {
        notices.push(Notice::DroppedRows(dropped.len()));
    }
    let sample_names = sample_names
        .map(|mut all| positions.iter().map(|&i| std::mem::take(&mut all[i])).collect());

    let mut labeller = Labeller::new(options.exact_labels);
    let coded = (0..predictors.len()).filter(|&k| categorical[k]).map(|k| (k, predictors[k]));
    let coded: Vec<_> = coded.collect();
    let levels =
        categories::encode(&mut frame, &coded, &positions, options, &mut labeller, &mut notices)?;

    let names = predictors.iter().map(|&j| frame.take_title(j)).collect::<Vec<_>>();
    let mut x = matrix(frame, &positions, &predictors);
    notices.extend(far_codes::in_columns(x.view(), &names, &categorical));
    if options.missing == Missing::Median {
        let filled = gaps::impute(&mut x, with_gaps.into_iter(), &names, options)?;
        notices.extend((filled > 0).then_some(Notice::Imputed(filled)));
    }
    let response = response.map(|raw| raw.finish(&positions, &mut labeller, &mut notices));
    notices.extend(labeller.notices());
    Ok(Table { x, names, levels, response, sample_names, positions, dropped, notices })
}

/// Guesses what each variable is for, and lets the options overrule that.
fn choose(
    frame: &mut Frame,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Chosen, Error> {
    let guessed = roles::guess(frame, options.categories);
    let kept = predictors::listed(frame, &options.keep, "to use", options)?;
    let factors = predictors::listed(frame, &options.factors, "to read as a category", options)?;
    let mut excluded = vec![false; guessed.len()];
    for variable in predictors::listed(frame, &options.drop, "to drop", options)? {
        excluded[variable] = true;
    }
    let response = match options.response_file {
        Some(_) => None,
        None => response::choose(frame, &guessed, options, &|j| !excluded[j], notices)?,
    };
    if let Some(variable) = response {
        excluded[variable] = true;
    }
    let picked = options.pick.as_ref().map(|picks| predictors::picked(frame, picks)).transpose()?;
    let is_taken = |j: usize| Some(j) == response || picked.iter().flatten().any(|&k| k == j);
    let sample_names = sample_names::find(frame, &guessed, &is_taken, options);

    let mut roles = guessed;
    // A format's own response would mask the predictors of any other that is chosen.
    if let DefaultResponse::Variable(variable) = frame.hints().response {
        roles[variable] = Role::Description;
    }
    kept.iter().for_each(|&j| roles[j] = roles::kept(frame, j, roles[j]));
    factors.iter().for_each(|&j| roles[j] = Role::Category);
    frame.blank(&options.na);
    (0..roles.len()).filter(|&j| frame.present(j) == 0).for_each(|j| roles[j] = Role::Empty);
    let (categorical, predictors) = match picked {
        Some(picked) => {
            ((0..picked.len()).map(|k| options.pick_levels.contains_key(&k)).collect(), picked)
        }
        None => {
            let all = predictors::all_predictors(frame, &roles, &excluded, notices)?;
            (all.iter().map(|&j| roles[j] == Role::Category).collect(), all)
        }
    };
    let classes = options.categorical || response.is_some_and(|j| factors.contains(&j));
    Ok(Chosen { predictors, categorical, response, classes, sample_names })
}

fn check(frame: &Frame, chosen: &Chosen, options: &Options) -> Result<(), Error> {
    predictors::check_names(frame, chosen.predictors.iter().copied().chain(chosen.response))?;
    let numeric = chosen.predictors.iter().zip(&chosen.categorical).filter(|&(_, is)| !is);
    let numeric = numeric.map(|(&variable, _)| variable);
    let cure = match options.pick {
        Some(_) => "",
        None => &format!("; {FACTORS} reads the variable as a category, and {DROP} leaves it out"),
    };
    for variable in numeric.clone().filter(|&j| frame.tallies[j].texts > 0) {
        frame.check_numbers(variable, cure)?;
    }
    frame.check_sizes(numeric.chain(chosen.response))
}

fn raw_response(
    frame: &Frame,
    chosen: &Chosen,
    options: &Options,
    notices: &mut Vec<Notice>,
) -> Result<Option<RawResponse>, Error> {
    match (options.response_file, chosen.response) {
        (Some(file), _) if options.response != ResponseColumn::None => {
            let samples = response_file::check_samples(chosen.sample_names.as_deref())?;
            let response = response_file::read(file, samples, options, notices);
            response.map(Some).map_err(|error| error.in_file(&file.name()))
        }
        (_, Some(variable)) => RawResponse::new(frame, variable, None, chosen.classes).map(Some),
        _ => Ok(None),
    }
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
