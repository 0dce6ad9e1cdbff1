//! COP: correlation pursuit (Zhong, Zhang, Zhu and Liu, 2012), a stepwise search on the
//! eigenvalues of sliced inverse regression.

mod profile;
mod score;
mod search;
mod smoother;

use serde::{Deserialize, Serialize};
use siri_core::model::Model;
use siri_core::{
    Cell, Configurable, Context, Data, Error, Fit, Folds, Method, Scanner, Sets, Tuning,
    default_screen_size,
};
use siri_math::distribution::chi_square_upper_quantile;
use siri_math::order::best_first;

use crate::design::Design;
use crate::limits::slices;
use crate::path::first_minimum;
use crate::ranking::ranking_length;
use crate::work::Work;
use search::{Search, Thresholds};

/// Each step solves an eigenproblem of this order.
const MOST_SLICES: usize = 50;
/// Tails are shares of at least this many columns, so that they stay small when p is.
const FEWEST_COLUMNS: usize = 20;

/// Where the search of [`Cop`] begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CopStart {
    /// With nothing: every column has to pass the test.
    Empty,
    /// As the R package does: with the first k columns whatever their merit, or for k = 1 with
    /// the best column and an inflated eigenvalue. The result depends on the order of columns.
    Package,
}

/// How [`Cop`] joins the squared held-out correlations of a set's k directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CopScore {
    /// Their mean.
    Mean,
    /// Their sum, as in the R package, which leaves a single correlation unsquared. A direction
    /// of pure noise adds to it.
    Sum,
}

/// Adds and deletes columns by n·Σ (eᵢ(A + j) − eᵢ(A)) / (1 − eᵢ(A + j)) over the k leading SIR
/// eigenvalues. Cross-validation chooses k and the thresholds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cop {
    /// H, the number of slices of a numeric response.
    pub slices: usize,
    /// k, which is cut to H − 1. `None` tries 1 to `max_directions`.
    pub directions: Option<usize>,
    /// The largest k tried.
    pub max_directions: usize,
    /// For each c, a column enters at the upper c / max(p, 20) quantile of χ²(k), and leaves at a
    /// tail 0.05 larger.
    pub levels: Vec<f64>,
    /// The search ends at this many columns. `None` is ⌊n / ln n⌋.
    pub max_size: Option<usize>,
    /// The number of folds, lowered if a fold would have fewer than 3 rows.
    pub folds: usize,
    /// Where the search begins.
    pub start: CopStart,
    /// How a set is scored.
    pub score: CopScore,
}

siri_core::setters!(Cop {
    slices: usize,
    directions: usize,
    max_directions: usize,
    levels: &[f64],
    max_size: usize,
    folds: usize,
    start: CopStart,
    score: CopScore
});

impl Default for Cop {
    fn default() -> Self {
        Self {
            slices: 5,
            directions: None,
            max_directions: 4,
            levels: vec![1.0, 0.5, 0.1, 0.05, 0.01],
            max_size: None,
            folds: 10,
            start: CopStart::Empty,
            score: CopScore::Mean,
        }
    }
}

impl Method for Cop {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        let work = Work::start(data, context)?;
        let slicing = slices(data.y(), self.slices, MOST_SLICES, "cop")?;
        let design = Design::new(data.x());
        let screen_size = default_screen_size(data.n(), data.p());
        let mut search = Search::new(&design, &slicing, self.max_size.unwrap_or(screen_size));
        let most = self.directions.unwrap_or(self.max_directions).min(slicing.count() - 1);
        let (mut grid, mut fits) = (Vec::new(), Vec::new());
        let fewest = self.directions.map_or(1, |_| most);
        work.watch.begin("searching", (most + 1 - fewest) * self.levels.len());
        for k in fewest..=most {
            for &level in &self.levels {
                let tail = level / data.p().max(FEWEST_COLUMNS) as f64;
                let quantile = |tail| chi_square_upper_quantile(tail, k as f64);
                let thresholds = Thresholds { entry: quantile(tail), exit: quantile(tail + 0.05) };
                grid.push((k, level));
                fits.push(search.run(k, thresholds, self.start, work.watch)?);
                work.watch.advance(1);
            }
        }

        let tuning =
            (grid.len() > 1).then(|| self.tune(data, context, &grid, &fits)).transpose()?;
        let winner = tuning.as_ref().and_then(|tuning| tuning.winner).unwrap_or(0);
        let (k, mut fit) = (grid[winner].0, fits.swap_remove(winner));
        let wanted = ranking_length(data, context).saturating_sub(fit.selected.len());
        let next = search.leaders(&fit.selected, k, wanted);
        fit.evidence = search.evidence(&fit.selected, k);
        fit.ranking = fit.selected.iter().copied().chain(next).collect();
        fit.tuning = tuning;
        let sets = Sets::new(fit.selected.clone(), Vec::new(), k);
        fit.model = Some(Model::inverse(&Scanner::new(data.x(), &slicing)?, &sets)?);
        fit.warnings.extend(design.warnings().into_iter().chain(slicing.warning()));
        Ok(fit)
    }
}

impl Cop {
    /// The best score wins, then the smaller set, then the earlier cell.
    fn tune(
        &self,
        data: &Data,
        context: &Context,
        grid: &[(usize, f64)],
        fits: &[Fit],
    ) -> Result<Tuning, Error> {
        let folds = Folds::of(data, self.folds.min(data.n() / 3), context.seed)?;
        let sets: Vec<&[usize]> = fits.iter().map(|fit| fit.selected.as_slice()).collect();
        let directions: Vec<usize> = grid.iter().map(|cell| cell.0).collect();
        let work = Work::start(data, context)?;
        let scores = score::cross_validate(data, &folds, &sets, &directions, self.score, work)?;
        let cell = |place: usize| {
            let (k, level) = grid[place];
            Cell::new(vec![k as f64, level], sets[place].len(), scores[place].map(|score| -score))
        };
        let cells: Vec<Cell> = (0..grid.len()).map(cell).collect();
        let scored: Vec<usize> = (0..grid.len()).filter(|&c| scores[c].is_some()).collect();
        let scored = best_first(&scored, |&place| -(sets[place].len() as f64));
        let losses: Vec<f64> = scored.iter().filter_map(|&place| cells[place].score).collect();
        let winner = scored.get(first_minimum(&losses)).copied();
        let criterion = "minus the held-out profile correlation score";
        Ok(Tuning::new(criterion, vec!["directions", "level"], cells, winner))
    }
}

impl Configurable for Cop {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![
            ("slices", "the number of slices of a numeric response"),
            ("directions", "the number of SIR directions; cross-validated if unset"),
            ("max_directions", "the most directions tried"),
            ("levels", "entry tail probabilities to try, each times max(p, 20)"),
            ("max_size", "the most columns selected; n / ln n if unset"),
            ("folds", "the number of cross-validation folds"),
            ("start", "\"empty\", or \"package\" to begin with the first columns as R's COP does"),
            ("score", "\"mean\" or \"sum\" of the directions' squared held-out correlations"),
        ]
    }

    fn check(&self) -> Result<(), Error> {
        Error::check_range("slices", self.slices, 2..=MOST_SLICES)?;
        Error::check_range("directions", self.directions.unwrap_or(1), 1..=MOST_SLICES - 1)?;
        Error::check_range("max_directions", self.max_directions, 1..=MOST_SLICES - 1)?;
        Error::check_range("max_size", self.max_size.unwrap_or(1), 1..=10_000)?;
        let sound = |&level: &f64| level > 0.0 && level <= 10.0;
        if !(1..=100).contains(&self.levels.len()) || !self.levels.iter().all(sound) {
            let valid = "a list of 1 to 100 numbers, each above 0 and at most 10";
            return Err(Error::parameter("levels", format!("{:?}", self.levels), valid));
        }
        Folds::check_count(self.folds)
    }
}
