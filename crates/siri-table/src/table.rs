//! From cells to predictors and a response: the one path that every format takes.

use std::collections::{BTreeMap, HashSet};

use ndarray::Array2;
use siri_math::columns::{AsColumns, Column, StoredColumns};

use crate::advice::{CATEGORICAL, DROP, FACTORS};
use crate::cells::frame::Frame;
use crate::cells::grid::Grid;
use crate::columns::choice::{self, Choice};
use crate::columns::predictors;
use crate::values::informative::Strata;
use crate::values::labels::Labeller;
use crate::values::{categories, design, far_codes, gaps, numbers, response};
use crate::{
    Error, Events, Groups, MISSING_LEVEL, Missing, Notice, Options, Response, Source, formats,
    limits,
};

/// A table of finite numbers, but for the NaN of [`Missing::Keep`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table<X = Array2<f64>> {
    /// The predictors, one row a sample, in the memory order of the file.
    pub x: X,
    /// The predictors' names.
    pub names: Vec<String>,
    /// The levels of each categorical predictor, by its column of `x`, which holds positions in
    /// them. They are in the order of [`Values::Classes`](crate::Values::Classes), and gaps are a
    /// last level, [`MISSING_LEVEL`](crate::MISSING_LEVEL).
    pub levels: BTreeMap<usize, Vec<String>>,
    /// The response, unless none was asked for.
    pub response: Option<Response>,
    /// The groups of [`Options::groups`].
    pub groups: Option<Groups>,
    /// The events of [`Options::event`].
    pub events: Option<Events>,
    /// The predictors that the format says to adjust for: the sex, beside variants on chromosome X.
    pub covariates: Vec<usize>,
    /// The samples' names, if the file has any.
    pub sample_names: Option<Vec<String>>,
    /// No two samples have one name, so rows that are equal are still different samples.
    pub distinct_rows: bool,
    /// Each sample's position among those of the file, from 0. Dropped rows leave gaps.
    pub positions: Vec<usize>,
    /// The position and the name of each sample that was dropped for its missing values.
    pub dropped: Vec<(usize, Option<String>)>,
    /// What was left out or assumed.
    pub notices: Vec<Notice>,
}

type Stored = Table<StoredColumns<'static>>;

/// Reads a table.
pub fn read<'a>(source: Source<'a>, options: &Options<'a>) -> Result<Table, Error> {
    read_columns(source, options)?.into_dense().map_err(|error| error.in_file(&source.name()))
}

/// The same, but genotypes stay at two bits each.
pub fn read_columns<'a>(source: Source<'a>, options: &Options<'a>) -> Result<Stored, Error> {
    let mut notices = Vec::new();
    formats::read_data(source, options, &mut notices)
        .and_then(|grid| from_grid(grid, options, notices))
        .map_err(|error| error.in_file(&source.name()))
}

pub(crate) fn from_grid(
    grid: Grid,
    options: &Options,
    mut notices: Vec<Notice>,
) -> Result<Stored, Error> {
    let mut frame = Frame::new(grid, options, &mut notices);
    let choice = choice::choose(&mut frame, options, &mut notices)?;
    check(&frame, &choice, options)?;
    let needed = choice.needed();
    let Choice { predictors, categorical, covariates, response, groups, event, mut sample_names } =
        choice;

    let with_gaps = (0..predictors.len()).filter(|&k| frame.tallies[predictors[k]].missing > 0);
    let with_gaps: Vec<_> = with_gaps.collect();
    let counted =
        with_gaps.iter().filter(|&&k| !categorical[k] || options.missing == Missing::CompleteRows);
    let counted: Vec<_> = counted.map(|&k| predictors[k]).collect();
    let positions =
        gaps::kept_samples(&frame, &counted, (&needed, response.map(|r| r.0)), options)?;
    let mut take_name = |i: usize| sample_names.as_mut().map(|all| std::mem::take(&mut all[i]));
    let mut kept = positions.iter().peekable();
    let dropped = (0..frame.samples).filter(|i| kept.next_if_eq(&i).is_none());
    let dropped: Vec<_> = dropped.map(|i| (i, take_name(i))).collect();
    if !dropped.is_empty() && !options.accounts_for_rows() {
        notices.push(Notice::DroppedRows(dropped.len()));
    }
    let sample_names: Option<Vec<_>> = sample_names
        .map(|mut all| positions.iter().map(|&i| std::mem::take(&mut all[i])).collect());
    let distinct_rows = sample_names
        .as_ref()
        .is_some_and(|all| all.iter().collect::<HashSet<_>>().len() == all.len());

    let mut labeller = Labeller::new(options.exact_labels);
    let coded = (0..predictors.len()).filter(|&k| categorical[k]).map(|k| (k, predictors[k]));
    let coded: Vec<_> = coded.collect();
    let coded =
        categories::encode(&frame, &coded, &positions, options, &mut labeller, &mut notices)?;
    let response = response
        .map(|chosen| response::read(&frame, chosen, &positions, &mut labeller, &mut notices));
    let groups = groups.map(|variable| design::groups(&frame, variable, &positions));
    let is_test = options.pick.as_ref().is_some_and(|picks| !picks.is_empty());
    let events = event
        .map(|event| design::events(&frame, event, &positions, (&mut labeller, is_test)))
        .transpose()?;

    let covariates = covariates.iter().filter_map(|j| predictors.binary_search(j).ok()).collect();
    let names = predictors.iter().map(|&j| frame.take_title(j)).collect::<Vec<_>>();
    let (mut x, mut levels) = (frame.into_columns(&positions, &predictors), BTreeMap::new());
    for (column, (labels, codes)) in coded {
        x.update(column, &mut |mut own| {
            own.iter_mut().zip(&codes).for_each(|(cell, &code)| *cell = code.into())
        });
        levels.insert(column, labels);
    }
    notices.extend(far_codes::in_columns(x.as_columns(), &names, &categorical));
    notices.extend(labeller.notices());
    let mut table = Table {
        x,
        names,
        levels,
        response,
        groups,
        events,
        covariates,
        sample_names,
        distinct_rows,
        positions,
        dropped,
        notices,
    };
    table.settle_gaps(&with_gaps, options);
    Ok(table)
}

fn check(frame: &Frame, choice: &Choice, options: &Options) -> Result<(), Error> {
    predictors::check_names(frame, &choice.predictors, choice.response.map(|r| r.0))?;
    let numeric = choice.predictors.iter().zip(&choice.categorical).filter(|&(_, is)| !is);
    let numeric: Vec<_> = numeric.map(|(&variable, _)| variable).collect();
    let cure = match options.pick {
        Some(_) => "",
        None => &format!("; {FACTORS} reads the variable as a category, and {DROP} leaves it out"),
    };
    numbers::check(frame, &numeric, cure)?;
    let Some((response, false)) = choice.response else { return Ok(()) };
    numbers::check(frame, &[response], &format!(", or pass {CATEGORICAL} if these are classes"))
}

impl Stored {
    pub(crate) fn into_dense(self) -> Result<Table, Error> {
        let (samples, variants) = (self.positions.len(), self.x.as_columns().list().len());
        if samples.saturating_mul(variants) > limits::CELLS {
            let limit = format!("the limit of {} cells in a dense matrix", limits::CELLS);
            return Err(formats::plink::too_large(variants, samples, 8.0, &limit));
        }
        Ok(Table {
            x: self.x.into_dense(),
            names: self.names,
            levels: self.levels,
            response: self.response,
            groups: self.groups,
            events: self.events,
            covariates: self.covariates,
            sample_names: self.sample_names,
            distinct_rows: self.distinct_rows,
            positions: self.positions,
            dropped: self.dropped,
            notices: self.notices,
        })
    }

    /// Fills the gaps of these columns if the options say so, and tells of any that are informative.
    fn settle_gaps(&mut self, columns: &[usize], options: &Options) {
        let is_training =
            options.pick.is_none() && (options.categories || options.missing == Missing::Fill);
        let informative = if is_training { self.informative_gaps(columns) } else { Vec::new() };
        let (mut medians, mut drawn) = (0, 0);
        for &k in
            columns.iter().filter(|_| matches!(options.missing, Missing::Median | Missing::Fill))
        {
            let draws = options.missing == Missing::Fill && informative.binary_search(&k).is_ok();
            let filled = gaps::fill(&mut self.x, (k, &self.names[k]), draws, options);
            *(if draws { &mut drawn } else { &mut medians }) += filled;
        }
        let names: Vec<_> = informative.iter().map(|&k| self.names[k].clone()).collect();
        self.notices.extend((medians > 0).then_some(Notice::Imputed(medians)));
        self.notices.extend((!names.is_empty()).then_some(Notice::InformativeGaps(names)));
        self.notices.extend((drawn > 0).then_some(Notice::Drawn(drawn)));
    }

    /// Those of the columns whose gaps go with the response.
    fn informative_gaps(&self, columns: &[usize]) -> Vec<usize> {
        let Some(response) = self.response.as_ref().filter(|_| !columns.is_empty()) else {
            return Vec::new();
        };
        let strata = Strata::new(&response.values);
        let is_informative = |&k: &usize| {
            let level =
                self.levels.get(&k).and_then(|all| all.iter().position(|l| l == MISSING_LEVEL));
            let is_gap =
                |value: &f64| value.is_nan() || level.is_some_and(|code| code as f64 == *value);
            let gaps = match self.x.as_columns().column(k) {
                Column::TwoBit(calls) if level.is_none() => calls.gaps(),
                other => (0..)
                    .zip(other.to_vec())
                    .filter(|own| is_gap(&own.1))
                    .map(|own| own.0)
                    .collect(),
            };
            strata.differ(&gaps, columns.len())
        };
        columns.iter().copied().filter(is_informative).collect()
    }
}
