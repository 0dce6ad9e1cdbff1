//! The methods `siri-ae` and `siri-ce`: a grid of selections, and cross-validation to choose one.

use serde::{Deserialize, Serialize};

use super::held_out::{HeldOut, Models};
use super::{SEARCH, check_directions, check_level, check_screening, finish};
use crate::search::{self, Quantiles, Rules, Selection};
use crate::slicing::SortedResponse;
use crate::{
    Addition, Cell, Configurable, Context, Data, Error, Fit, Folds, Method, Response, Scanner,
    Siri, Tuning,
};

const MAX_LEVELS: usize = 100;

/// The held-out error that tuning minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Criterion {
    /// The mean absolute error of the predicted response.
    Ae,
    /// The share of rows put in the wrong slice.
    Ce,
}

/// What each fold repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CrossValidation {
    /// The slicing and the prediction model, on the variables selected from all rows.
    Refit,
    /// The selection too.
    Nested,
}

/// SIRI with its directions and level chosen by cross-validation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct TunedSiri {
    /// AE or CE.
    pub criterion: Criterion,
    /// The grid has q = 0 up to this, or up to H − 1 if that is less.
    pub max_directions: usize,
    /// The grid's values of [`Siri::level`].
    pub levels: Vec<f64>,
    /// Random folds, shared by the cells.
    pub folds: usize,
    /// What each fold repeats.
    pub cv: CrossValidation,
    /// AE raises the slice probabilities to this power. Predictions never do.
    pub ae_power: f64,
    /// See [`Siri::slices`].
    pub slices: usize,
    /// See [`Siri::screen_size`].
    pub screen_size: Option<usize>,
    /// See [`Siri::rounds`].
    pub rounds: usize,
    /// See [`Siri::repeat_first_order`].
    pub repeat_first_order: bool,
    /// See [`Siri::addition`].
    pub addition: Addition,
}

crate::setters!(TunedSiri {
    criterion: Criterion,
    max_directions: usize,
    levels: &[f64],
    folds: usize,
    cv: CrossValidation,
    ae_power: f64,
    slices: usize,
    screen_size: usize,
    rounds: usize,
    repeat_first_order: bool,
    addition: Addition,
});

impl TunedSiri {
    /// The settings that reproduce the paper's tables.
    pub fn new(criterion: Criterion) -> Self {
        let Siri { slices, screen_size, rounds, repeat_first_order, addition, .. } =
            Siri::default();
        Self {
            criterion,
            max_directions: 2,
            levels: vec![1.0, 0.5, 0.1, 0.05, 0.01],
            folds: 10,
            cv: CrossValidation::Refit,
            ae_power: 2.0,
            slices,
            screen_size,
            rounds,
            repeat_first_order,
            addition,
        }
    }

    fn rules(&self, abandon_void: bool, full_ranking: bool) -> Rules {
        let Self { screen_size, rounds, repeat_first_order, addition, .. } = *self;
        Rules { screen_size, rounds, repeat_first_order, addition, abandon_void, full_ranking }
    }

    /// Directions rising, then levels falling, which is the order that breaks ties.
    fn grid(&self, slices: usize) -> Vec<Selection> {
        let mut levels = self.levels.clone();
        levels.sort_by(|a, b| b.total_cmp(a));
        levels.dedup();
        let cells = |q| levels.iter().map(move |&level| Selection::new(q, level));
        (0..=self.max_directions.min(slices - 1)).flat_map(cells).collect()
    }

    /// The mean held-out error of each cell.
    fn errors(
        &self,
        (data, context): (&Data, &Context),
        response: &SortedResponse,
        cells: &[&Selection],
        quantiles: &mut Quantiles,
    ) -> Result<Vec<f64>, Error> {
        let folds = Folds::of(data, self.folds, context.seed)?;
        let mut errors = vec![0.0; cells.len()];
        let mut models = Models::new(cells.iter().copied());
        let watch = data.progress();
        watch.begin("cross-validating", folds.count());
        for fold in 0..folds.count() {
            watch.checkpoint()?;
            let slicing = response.slice(|row| folds.of_row()[row] != fold);
            let scanner = Scanner::new(data.x(), &slicing)?.parallel(context.parallel);
            if self.cv == CrossValidation::Nested {
                let fresh = |cell: &&Selection| Selection::new(cell.sets.directions, cell.level);
                let mut reselected: Vec<Selection> = cells.iter().map(fresh).collect();
                search::select(
                    scanner,
                    self.rules(false, false),
                    &mut reselected,
                    quantiles,
                    watch.quiet(),
                )?;
                models = Models::new(reselected.iter());
            }
            let rows = (0..data.n()).filter(|&row| folds.of_row()[row] == fold).collect();
            let held_out = HeldOut { scanner, rows, response: &response.values, method: self };
            errors.iter_mut().zip(held_out.errors(&models)).for_each(|(sum, error)| *sum += error);
            watch.advance(1);
        }
        Ok(errors.into_iter().map(|sum| sum / data.n() as f64).collect())
    }
}

impl Configurable for TunedSiri {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        let own = [
            ("criterion", "\"ae\", absolute error, or \"ce\", classification error"),
            ("max_directions", "the grid tries 0 to this many SIR directions"),
            ("levels", "the grid's levels; a variable enters at a tail of level / max(p, 20)"),
            ("folds", "folds of the cross-validation"),
            ("cv", "each fold does a \"refit\" of the model, or a \"nested\" selection"),
            ("ae_power", "AE raises the slice probabilities to this power"),
        ];
        [&own[..], &SEARCH].concat()
    }

    fn check(&self) -> Result<(), Error> {
        check_screening(self.slices, self.screen_size, self.rounds)?;
        check_directions("max_directions", self.max_directions)?;
        if !(1..=MAX_LEVELS).contains(&self.levels.len()) {
            let given = format!("a list of {}", self.levels.len());
            return Err(Error::parameter(
                "levels",
                given,
                format!("a list of 1 to {MAX_LEVELS} levels"),
            ));
        }
        self.levels.iter().try_for_each(|&level| check_level("levels", level))?;
        Folds::check_count(self.folds)?;
        Error::check_range("ae_power", self.ae_power, 0.01..=100.0)
    }
}

impl Method for TunedSiri {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        if self.criterion == Criterion::Ae && matches!(data.y(), Response::Classes(_)) {
            return Err(Error::Unsuitable(
                "the absolute error needs a numeric response, and this one is categorical; use `siri-ce`".into(),
            ));
        }
        let response = SortedResponse::new(data.y(), self.slices)?;
        let slicing = response.slice_all()?;
        let scanner = Scanner::new(data.x(), &slicing)?.parallel(context.parallel);
        let mut cells = self.grid(slicing.count());
        let mut quantiles = Quantiles::default();
        let rules = self.rules(true, context.full_ranking);
        let mut screens =
            search::select(scanner, rules, &mut cells, &mut quantiles, data.progress())?;

        let live: Vec<usize> = (0..cells.len())
            .filter(|&at| !cells[at].is_void() && !cells[at].entered.is_empty())
            .collect();
        let scored: Vec<&Selection> = live.iter().map(|&at| &cells[at]).collect();
        let mut scores = vec![None; cells.len()];
        if !live.is_empty() {
            let errors = self.errors((data, context), &response, &scored, &mut quantiles)?;
            live.iter().zip(errors).for_each(|(&at, error)| scores[at] = Some(error));
        }
        let winner = live.into_iter().min_by(|&a, &b| {
            let by_error = scores[a].partial_cmp(&scores[b]).unwrap_or(std::cmp::Ordering::Equal);
            by_error.then(cells[a].entered.len().cmp(&cells[b].entered.len()))
        });

        let summary = |(cell, score): (&Selection, _)| {
            Cell::new(vec![cell.sets.directions as f64, cell.level], cell.entered.len(), score)
        };
        let criterion = match self.criterion {
            Criterion::Ae => "cross-validated absolute error",
            Criterion::Ce => "cross-validated classification error",
        };
        let grid = cells.iter().zip(scores).map(summary).collect();
        let tuning = Tuning::new(criterion, vec!["directions", "level"], grid, winner);
        let chosen = winner.map_or_else(|| Selection::new(0, 0.0), |at| cells.swap_remove(at));
        Ok(Fit { tuning: Some(tuning), ..finish(&scanner, &mut screens, chosen) })
    }
}
