//! How far each selected variable moves the prediction, how surely, and how much it matters.

pub(crate) mod basis;
pub(crate) mod refit;

use ndarray::{Array2, Axis};
use rayon::prelude::*;
use serde::Serialize;
use siri_core::{Data, Fit};
use siri_math::order::{Arrange, quantile, sort_numbers};
use siri_math::vector::mean;

use self::refit::Refit;
use crate::outcome::{Outcome, Outputs, Predictor, outcome};
use crate::{Analysis, Error, Loss, SavedModel};

/// Each variable takes a dozen predictions from a model that grows with their number.
const MOST_VARIABLES: usize = 200;
const MOST_LEVELS: usize = 50;
/// The rows that effects are averaged over: this many over the square of the variables, within bounds.
const ROWS: (usize, [usize; 2]) = (100_000, [200, 4000]);
/// An importance averages each row's prediction over so many evenly spread values of the variable.
const SPREAD_VALUES: usize = 10;

/// The effect of one selected variable.
///
/// A change is in the response's units, in the log odds of the second of two classes, or in the log
/// hazard. Its 95% interval is for the same contrast of the true mean, and makes no allowance for
/// the selection.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// The variable.
    pub variable: String,
    /// Its lower quartile, or its least value if the quartiles tie. None for a category.
    pub from: Option<f64>,
    /// Its upper quartile, or its greatest value.
    pub to: Option<f64>,
    /// The mean change in the prediction between them. None for more than two classes.
    pub change: Option<f64>,
    /// The interval's lower end. None if the rows are too few for so many variables.
    pub lower: Option<f64>,
    /// Its upper end.
    pub upper: Option<f64>,
    /// The share of the explained loss that is lost when predictions are averaged over the variable's
    /// permuted values. It shows a U shape or an interaction, whose change may be zero.
    pub importance: f64,
    /// For a category, how each level differs from the commonest.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<LevelSize>,
}

/// The effect of one level of a category.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LevelSize {
    /// The level.
    pub level: String,
    /// The commonest level.
    pub against: String,
    /// The mean change in the prediction from that to this.
    pub change: f64,
    /// The lower end of its 95% interval.
    pub lower: Option<f64>,
    /// The upper end.
    pub upper: Option<f64>,
}

/// The sampling error in the shape of a [`crate::Dependence`], at each point of its grid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The variable's values.
    pub grid: Vec<f64>,
    /// The lower edge: for two classes, of the second one's probability.
    pub lower: Vec<f64>,
    /// The upper edge.
    pub upper: Vec<f64>,
}

/// A model, and some training rows to try it on.
struct Trial<'a> {
    model: &'a SavedModel,
    predictor: Predictor,
    inputs: Array2<f64>,
    outcome: Box<dyn Outcome>,
}

impl Trial<'_> {
    fn outputs_at(&self, name: &str, values: &[f64]) -> Result<Vec<Outputs>, Error> {
        let place = self.model.predictor(name).map(|found| found.0);
        self.predictor.outputs_at(self.inputs.view(), place, values)
    }

    /// The change from the first value to each other. None if the model has no scale on which
    /// effects add.
    fn changes(&self, name: &str, values: &[f64]) -> Result<Vec<Option<f64>>, Error> {
        if self.outcome.linear_scores(&self.outcome.uninformed(1)).is_none() {
            return Ok(vec![None; values.len() - 1]);
        }
        let level = |outputs: &Outputs| {
            let scores = self.outcome.linear_scores(outputs)?;
            self.predictor.scored_classes.is_none().then(|| mean(&scores))
        };
        let levels = Vec::from_iter(self.outputs_at(name, values)?.iter().map(level));
        Ok(levels[1..].iter().map(|&level| Some(level? - levels[0]?)).collect())
    }

    fn deviance_without(&self, name: &str, sorted: &[f64]) -> Result<f64, Error> {
        let spread =
            (0..SPREAD_VALUES).map(|k| sorted[(2 * k + 1) * sorted.len() / (2 * SPREAD_VALUES)]);
        let spread = Vec::from_iter(spread);
        let (values, rows): (Vec<_>, Vec<_>) =
            spread.chunk_by(|a, b| a == b).map(|tie| (tie[0], tie.len())).unzip();
        let mut average = Outputs::zeros(self.outcome.uninformed(self.inputs.nrows()).dim());
        for (outputs, rows) in self.outputs_at(name, &values)?.into_iter().zip(rows) {
            average += &(outputs * (rows as f64 / SPREAD_VALUES as f64));
        }
        Ok(self.outcome.deviance(&average))
    }
}

impl Analysis {
    pub(crate) fn add_sizes(&mut self, data: &Data, fit: &Fit) -> Result<(), Error> {
        let Some(model) = self.model.as_ref().filter(|_| !fit.selected.is_empty()) else {
            return Ok(());
        };
        let place = |j: &usize| fit.selected.iter().position(|other| other == j);
        let interactions =
            fit.interactions.iter().map(|set| set.iter().filter_map(place).collect());
        let columns = [&fit.selected[..], data.given()].concat();
        let is_possible = self.classes.len() <= 2 && columns.len() < basis::MOST_FEATURES;
        self.refit = is_possible
            .then(|| Refit::new(data, &columns, &Vec::from_iter(interactions), self.seed))
            .flatten();

        let count = (ROWS.0 / columns.len().pow(2)).clamp(ROWS.1[0], ROWS.1[1]).min(self.n);
        let rows: Vec<usize> = (0..count).map(|k| k * self.n / count).collect();
        let events = data.events().map(|events| rows.iter().map(|&row| events[row]).collect());
        let trial = Trial {
            model,
            predictor: Predictor::new(model.inner(), self.classes.len()),
            inputs: self.model_inputs.select(Axis(0), &rows),
            outcome: outcome(data.y().subset(&rows), events, self.classes.len()),
        };
        let deviance = trial.outcome.deviance(&trial.predictor.outputs(trial.inputs.view())?);
        let explained = trial.outcome.null_deviance(count) - deviance;
        let size = |place: usize| {
            let mut values = data.columns().column(columns[place]).to_vec();
            sort_numbers(&mut values);
            let lost = trial.deviance_without(&self.selected[place], &values)? - deviance;
            let importance = if explained > 0.0 { (lost / explained).clamp(0.0, 1.0) } else { 0.0 };
            Ok(Size { importance, ..self.size(place, &values, &trial)? })
        };
        let places = 0..fit.selected.len().min(MOST_VARIABLES);
        self.sizes = places.into_par_iter().map(size).collect::<Result<_, Error>>()?;
        Ok(())
    }

    fn size(&self, place: usize, sorted: &[f64], trial: &Trial) -> Result<Size, Error> {
        let (variable, labels) = (self.selected[place].clone(), &self.variables[place].levels);
        let between = |[from, to]: [f64; 2], change: Option<f64>| {
            let refitted =
                self.refit.as_ref().map(|refit| refit.contrast(place, &[(from, -1.0), (to, 1.0)]));
            let change = change.or(refitted.map(|found| found.0));
            // The interval is the refit's, stretched if need be to hold the model's own change.
            let ends = |(change, (centre, reach)): (f64, (f64, f64))| {
                (change.min(centre - reach), change.max(centre + reach))
            };
            (change, change.zip(refitted).map(ends).unzip())
        };
        let (mut ends, mut levels) = (None, Vec::new());
        if labels.is_empty() {
            let quartiles = [0.25, 0.75].map(|share| quantile(sorted, share));
            let extremes = [sorted[0], sorted[sorted.len() - 1]];
            ends = Some(if quartiles[0] < quartiles[1] { quartiles } else { extremes });
        } else {
            let mut ties: Vec<&[f64]> = sorted.chunk_by(|a, b| a == b).collect();
            ties.arrange_by_key(|tie| std::cmp::Reverse(tie.len()));
            ties.truncate(MOST_LEVELS);
            ties[1..].arrange_by(|a, b| a[0].total_cmp(&b[0]));
            let changes =
                trial.changes(&variable, &Vec::from_iter(ties.iter().map(|tie| tie[0])))?;
            for (codes, change) in ties[1..].iter().map(|tie| [ties[0][0], tie[0]]).zip(changes) {
                let (Some(change), (lower, upper)) = between(codes, change) else { break };
                let [against, level] = codes.map(|code| labels[code as usize].clone());
                levels.push(LevelSize { level, against, change, lower, upper });
            }
        }
        let (change, (lower, upper)) = match ends {
            Some(ends) => between(ends, trial.changes(&variable, &ends)?[0]),
            None => Default::default(),
        };
        let (from, to) = ends.map(Into::into).unzip();
        Ok(Size { variable, from, to, change, lower, upper, importance: 0.0, levels })
    }

    /// What each [`Size::change`] is measured in, in a few words.
    pub fn size_units(&self) -> String {
        match (&self.classes[..], self.performance.as_ref().map(|performance| performance.loss)) {
            (_, Some(Loss::Discordance)) => "log hazard".into(),
            ([_, second], _) => format!("log odds of {second}"),
            _ => self.response.clone(),
        }
    }

    /// A band around [`Self::dependence`] with nothing held. At each point it is a 95% interval for
    /// that point's difference from the curve's mean. None if the model gives classes without
    /// probabilities.
    pub fn band(&self, name: &str) -> Option<Band> {
        let place = self.selected.iter().position(|selected| selected == name)?;
        let (refit, model, outcome) = (self.refit.as_ref()?, self.model.as_ref()?, self.outcome());
        if Predictor::new(model.inner(), self.classes.len()).scored_classes.is_some() {
            return None;
        }
        let mut own = Vec::new();
        let mut see =
            |outputs: &Outputs| own.push(outcome.linear_scores(outputs).map(|s| mean(&s)));
        let mut found = self.dependence_by_row(name, &[], &mut see)?;
        let own: Vec<f64> = own.into_iter().collect::<Option<_>>()?;
        let (grid, curve) = (found.grid, found.curves.pop()?);
        let edges = |k: usize| {
            let all = grid.iter().map(|&other| (other, -1.0 / grid.len() as f64));
            let (centre, reach) =
                refit.contrast(place, &Vec::from_iter(all.chain([(grid[k], 1.0)])));
            let shifted = |by: f64| match self.classes.is_empty() {
                true => curve[k] + by,
                false => {
                    curve[k] / (curve[k] + (1.0 - curve[k]) * (-by.clamp(-700.0, 700.0)).exp())
                }
            };
            // The model's curve is shrunk, so the interval is the refit's, stretched to hold it.
            let gap = centre - (own[k] - mean(&own));
            (shifted((gap - reach).min(0.0)), shifted((gap + reach).max(0.0)))
        };
        let (lower, upper) = (0..grid.len()).map(edges).unzip();
        Some(Band { grid, lower, upper })
    }
}
