//! A variable of the forward model, with the factors that its terms may use.

use std::borrow::Cow;

use super::Shape;
use crate::cells::Cells;
use crate::numeric::SPANNED;
use crate::numeric::vector::{apply, dots, map, standardize, update, zip};

/// Slopes are differences over this distance either way, so that a step has one too.
const SLOPE_REACH: f32 = 0.4;

/// The final terms are chosen once, so on more rows than those that aim the tests.
pub const FINAL_CHOOSING_ROWS: usize = 10_000;

/// A shape of one variable, standardised.
pub struct Factor {
    pub shape: Shape,
    /// At least the rows that terms are chosen on. [`Variable::whole`] gives all.
    pub values: Vec<f32>,
    mean: f32,
    deviation: f32,
}

/// A selected column, or a combination of them, with its distinct factors. The first is its value.
pub struct Variable {
    pub scores: Vec<f32>,
    pub factors: Vec<Factor>,
    /// The levels of a discrete variable, and the places of the factors that mark them.
    pub cells: Option<Cells>,
    pub levels: Vec<usize>,
    pub is_category: bool,
}

impl Variable {
    /// A column of numbers, with its `cells` if it has only a few values.
    pub fn column(values: Vec<f32>, scores: Vec<f32>, cells: Option<Cells>) -> Self {
        let mut variable = Self::with_shapes(&values, scores, Shape::all());
        let shapes = variable.factors.split_off(1);
        match &cells {
            Some(Cells { count: 2, .. }) => variable.levels = vec![0],
            Some(cells) if cells.count > 2 => variable.add_levels(cells),
            _ => {}
        }
        // A column with few values has few distinct shapes.
        for factor in shapes {
            let overlaps = dots(&factor.values, variable.factors.iter().map(|own| &own.values[..]));
            let repeats = |overlap: &f32| overlap.abs() > (1.0 - SPANNED) * values.len() as f32;
            if factor.deviation > SPANNED && !overlaps.iter().any(repeats) {
                variable.factors.push(factor);
            }
        }
        Self { cells, ..variable }.trimmed()
    }

    /// A category. Its levels have no order, so its value and score are the level's mean `response`.
    pub fn category(cells: Cells, response: &[f32]) -> Self {
        let mut means = cells.means(response);
        standardize(&mut means);
        let mut variable = Self::with_link(means, &[Shape::Value]);
        variable.add_levels(&cells);
        Self { cells: Some(cells), is_category: true, ..variable }.trimmed()
    }

    /// A tall table has no room for every row of every factor.
    fn trimmed(mut self) -> Self {
        for factor in &mut self.factors[1..] {
            // Shrinking in place would leave holes that no later vector fits.
            if let Some((first, [_, ..])) = factor.values.split_at_checked(FINAL_CHOOSING_ROWS) {
                factor.values = first.to_vec();
            }
        }
        self
    }

    /// Every row of a factor.
    pub fn whole(&self, factor: usize) -> Cow<'_, [f32]> {
        let Factor { shape, ref values, mean, deviation } = self.factors[factor];
        if values.len() == self.scores.len() {
            return values.into();
        }
        let cell = self.levels.iter().position(|&level| level == factor);
        let mut values = match self.cells.as_ref().zip(cell) {
            Some((cells, cell)) => cells.indicator(cell),
            None => shape.of(if shape.reads_value() { self.values() } else { &self.scores }),
        };
        let scale = if deviation > 0.0 { deviation.recip() } else { 0.0 };
        apply(&mut values, move |value| (value - mean) * scale);
        values.into()
    }

    fn add_levels(&mut self, cells: &Cells) {
        for mut values in cells.indicators() {
            let (mean, deviation) = standardize(&mut values);
            self.levels.push(self.factors.len());
            self.factors.push(Factor { shape: Shape::Level, values, mean, deviation });
        }
    }

    /// A standardised combination of columns, which serves as its own score.
    pub fn index(values: Vec<f32>) -> Self {
        Self::with_link(values, &Shape::SMOOTH).trimmed()
    }

    /// The same, with these shapes alone.
    pub fn with_link(values: Vec<f32>, shapes: &[Shape]) -> Self {
        Self::with_shapes(&values, values.clone(), shapes.iter().copied())
    }

    fn with_shapes(values: &[f32], scores: Vec<f32>, shapes: impl Iterator<Item = Shape>) -> Self {
        let factor = |shape: Shape| {
            let mut values = shape.of(if shape.reads_value() { values } else { &scores });
            let (mean, deviation) = standardize(&mut values);
            Factor { shape, values, mean, deviation }
        };
        let factors = shapes.map(factor).collect();
        Self { factors, scores, cells: None, levels: Vec::new(), is_category: false }
    }

    pub fn values(&self) -> &[f32] {
        &self.factors[0].values
    }

    /// The scores if `shape` is [`Shape::Score`], or else the values.
    pub fn trend(&self, shape: Shape) -> &[f32] {
        if shape == Shape::Score { &self.scores } else { self.values() }
    }

    /// What every candidate is adjusted for once the variable is selected.
    pub fn main_effect(&self) -> Vec<Vec<f32>> {
        match self.is_category {
            true => self.levels[1..].iter().map(|&level| self.whole(level).into_owned()).collect(),
            false => vec![self.scores.clone()],
        }
    }

    /// Multiplies the first rows of a vector by a factor.
    pub fn multiply(&self, factor: usize, target: &mut [f32]) {
        match self.factors[factor].values.get(..target.len()) {
            Some(values) => update(target, values, |a, b| a * b),
            None => update(target, &self.whole(factor), |a, b| a * b),
        }
    }

    /// The place of the factor with this shape, unless it repeated another.
    pub fn place(&self, shape: Shape) -> Option<usize> {
        self.factors.iter().position(|factor| factor.shape == shape)
    }

    /// The slope of one factor at each row.
    pub fn slope(&self, factor: usize) -> Vec<f32> {
        let Factor { shape, deviation, .. } = self.factors[factor];
        let arguments = if shape.reads_value() { self.values() } else { &self.scores };
        let shifted = |shift: f32| shape.of(&map(arguments, move |argument| argument + shift));
        let run = 2.0 * SLOPE_REACH * deviation.max(SPANNED);
        zip(&shifted(SLOPE_REACH), &shifted(-SLOPE_REACH), move |above, below| {
            (above - below) / run
        })
    }
}
