//! Iterative sure independence screening with SCAD, on columns or on their products.

mod search;
mod terms;

use serde::{Deserialize, Serialize};
use siri_core::{Configurable, Context, Data, Error, Fit, Folds, Method};

use crate::linear::scad::{Criterion, ScadSolver};
use crate::path::{check_kept, check_lambda};

/// Which rows a round ranks the terms on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Screening {
    /// All rows at once.
    Plain,
    /// Two random halves: a candidate must rank high in both.
    Split,
    /// The same with the first and the second half of the rows, as in SIS 0.6.
    SplitInOrder,
}

/// What a term is ranked by, in least squares on it and the kept terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RankBy {
    /// The residual sum of squares, as in SIS 0.6.
    Residual,
    /// The size of its standardised slope, as in SIS 0.7.
    Coefficient,
}

/// ISIS: each round screens for terms that add to the kept ones, fits SCAD to them all, and keeps
/// those with a non-zero slope. The default is ISIS-SCAD.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Isis {
    /// The terms are the products of up to this many standardised columns, powers included.
    pub degree: usize,
    /// Whether DC-SIS first cuts down the columns.
    pub prescreen: bool,
    /// How many columns DC-SIS keeps: by default ⌊n / ln n⌋.
    pub prescreen_size: Option<usize>,
    /// Which rows a round ranks the terms on.
    pub screening: Screening,
    /// What the terms are ranked by.
    pub rank_by: RankBy,
    /// The most terms in any fit: by default ⌊n / ln n⌋, but no more than 200 or the number of
    /// columns, whichever is larger.
    pub screen_size: Option<usize>,
    /// The most rounds.
    pub rounds: usize,
    /// How each SCAD fit is made.
    pub solver: ScadSolver,
    /// How each round chooses its penalty.
    pub criterion: Criterion,
    /// In BIC a slope costs ln n + 2·`gamma`·ln(number of terms).
    pub gamma: f64,
    /// The variance of the noise in BIC: by default estimated by each fit.
    pub noise_variance: Option<f64>,
    /// The penalty of every round, in place of one chosen by the criterion.
    pub lambda: Option<f64>,
    /// Whether a last fit to the kept terms, tuned by cross-validation, follows the rounds.
    pub closing_fit: bool,
    /// The number of folds.
    pub folds: usize,
    /// Whether the selection is filled up to `screen_size` from the ranking, as a screener's is.
    /// The model is then least squares on all of it.
    pub fill: bool,
}

siri_core::setters!(Isis {
    degree: usize,
    prescreen: bool,
    prescreen_size: usize,
    screening: Screening,
    rank_by: RankBy,
    screen_size: usize,
    rounds: usize,
    solver: ScadSolver,
    criterion: Criterion,
    gamma: f64,
    noise_variance: f64,
    lambda: f64,
    closing_fit: bool,
    folds: usize,
    fill: bool
});

impl Default for Isis {
    fn default() -> Self {
        Self {
            degree: 1,
            prescreen: false,
            prescreen_size: None,
            screening: Screening::Split,
            rank_by: RankBy::Residual,
            screen_size: None,
            rounds: 6,
            solver: ScadSolver::OneStep,
            criterion: Criterion::Bic,
            gamma: 1.0,
            noise_variance: None,
            lambda: None,
            closing_fit: true,
            folds: 10,
            fill: false,
        }
    }
}

impl Isis {
    /// ISIS as a screener, which selects ⌊n / ln n⌋ columns. Its BIC is milder, because a variable
    /// that is not kept cannot reveal the ones that matter only beside it.
    pub fn screener() -> Self {
        Self {
            screening: Screening::Plain,
            gamma: 0.5,
            closing_fit: false,
            fill: true,
            ..Self::default()
        }
    }

    /// ISIS-SCAD-k: ISIS-SCAD on all products of up to `degree` columns.
    pub fn scad(degree: usize) -> Self {
        Self { degree, ..Self::default() }
    }

    /// ISIS-SCAD as Fan, Samworth and Wu (2009) ran it: on all rows at once, with the ordinary BIC.
    pub fn scad_plain() -> Self {
        Self { screening: Screening::Plain, gamma: 0.0, ..Self::default() }
    }

    /// DC-SIS-SCAD-k: ISIS-SCAD-k on the columns that DC-SIS keeps.
    pub fn dc_sis_scad(degree: usize) -> Self {
        Self { prescreen: true, ..Self::scad(degree) }
    }
}

impl Configurable for Isis {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![
            ("degree", "terms are products of up to this many variables: 1, 2 or 3"),
            ("prescreen", "whether DC-SIS first cuts down the variables"),
            ("prescreen_size", "how many variables DC-SIS keeps; by default n / ln n"),
            ("screening", "plain, or split or split-in-order: a term must pass in both halves"),
            ("rank_by", "what ranks a term given the kept ones: residual or coefficient"),
            ("screen_size", "the most terms in any fit; by default n / ln n, up to max(p, 200)"),
            ("rounds", "the most rounds of screening and fitting"),
            ("solver", "how SCAD is fitted: path, one-step or one-step-raw"),
            ("criterion", "how each round chooses its penalty: bic or cv"),
            ("gamma", "in BIC a slope costs ln n + 2 gamma ln(number of terms)"),
            ("noise_variance", "the noise variance in BIC; by default estimated"),
            ("lambda", "the penalty of every round; by default chosen by the criterion"),
            ("closing_fit", "whether a last fit, tuned by cross-validation, follows the rounds"),
            ("folds", "the number of cross-validation folds"),
            ("fill", "whether the selection is filled up to screen_size from the ranking"),
        ]
    }

    fn check(&self) -> Result<(), Error> {
        Error::check_range("degree", self.degree, 1..=3)?;
        check_kept("prescreen_size", self.prescreen_size)?;
        check_kept("screen_size", self.screen_size)?;
        Error::check_range("rounds", self.rounds, 1..=100)?;
        Error::check_range("gamma", self.gamma, 0.0..=10.0)?;
        if let Some(variance) = self.noise_variance.filter(|&v| !(v > 0.0 && v.is_finite())) {
            return Err(Error::parameter("noise_variance", variance, "positive and finite"));
        }
        check_lambda(self.lambda)?;
        Folds::check_count(self.folds)
    }
}

impl Method for Isis {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        search::run(self, data, context)
    }
}
