//! The method `siri`: one selection at fixed thresholds. The paper's other methods build on it.

mod held_out;
mod sis_star;
mod tuned;

use serde::{Deserialize, Serialize};
pub use sis_star::SisStar;
pub use tuned::{Criterion, CrossValidation, TunedSiri};

use crate::model::{Inverse, Model};
use crate::search::{self, Quantiles, Rules, Screens, Selection};
use crate::statistics::Pool;
use crate::{Addition, Configurable, Context, Data, Error, Fit, Method, Scanner, Slicing, Warning};

/// SIRI at a fixed number of directions and a fixed level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Siri {
    /// H, for a numeric response.
    pub slices: usize,
    /// q, the SIR directions of the first-order step; 0 skips it. At most H − 1 are used.
    pub directions: usize,
    /// A variable enters at a tail probability of `level` / max(p, 20).
    pub level: f64,
    /// The variables that a screening keeps; by default min(p, ⌊n / ln n⌋).
    pub screen_size: Option<usize>,
    /// The most screenings.
    pub rounds: usize,
    /// Whether the first-order step follows every screening, or only the first.
    pub repeat_first_order: bool,
    /// The addition step.
    pub addition: Addition,
}

impl Default for Siri {
    fn default() -> Self {
        Self {
            slices: 5,
            directions: 1,
            level: 1.0,
            screen_size: None,
            rounds: 2,
            repeat_first_order: false,
            addition: Addition::Best,
        }
    }
}

crate::setters!(Siri {
    slices: usize,
    directions: usize,
    level: f64,
    screen_size: usize,
    rounds: usize,
    repeat_first_order: bool,
    addition: Addition,
});

const SLICES: (&str, &str) = ("slices", "slices of a numeric response");
const SCREEN_SIZE: (&str, &str) =
    ("screen_size", "variables kept by a screening; unset means min(p, n / ln n)");
const SEARCH: [(&str, &str); 5] = [
    SLICES,
    SCREEN_SIZE,
    ("rounds", "the most screenings"),
    ("repeat_first_order", "repeat the first-order step after every screening"),
    ("addition", "\"best\" candidate, or \"sequential\" in column order"),
];

fn check_screening(slices: usize, screen_size: Option<usize>, rounds: usize) -> Result<(), Error> {
    Slicing::check_count(slices)?;
    Error::check_range("screen_size", screen_size.unwrap_or(1), 1..=1_000_000_000)?;
    Error::check_range("rounds", rounds, 1..=1000)
}

fn check_level(name: &'static str, level: f64) -> Result<(), Error> {
    if (1e-100..=1000.0).contains(&level) {
        return Ok(());
    }
    Err(Error::parameter(name, level, "from 1e-100 to 1000"))
}

fn check_directions(name: &'static str, directions: usize) -> Result<(), Error> {
    Error::check_range(name, directions, 0..=199)
}

impl Configurable for Siri {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        let own = [
            ("directions", "SIR directions in the first-order step; 0 skips it"),
            ("level", "a variable enters at a tail of level / max(p, 20)"),
        ];
        [&own[..], &SEARCH].concat()
    }

    fn check(&self) -> Result<(), Error> {
        check_screening(self.slices, self.screen_size, self.rounds)?;
        check_directions("directions", self.directions)?;
        check_level("level", self.level)
    }
}

impl Method for Siri {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        let slicing = Slicing::new(data.y(), self.slices)?;
        let scanner = Scanner::new(data.x(), &slicing)?.parallel(context.parallel);
        let Self { screen_size, rounds, repeat_first_order, addition, .. } = *self;
        let rules = Rules {
            screen_size,
            rounds,
            repeat_first_order,
            addition,
            abandon_void: false,
            full_ranking: context.full_ranking,
        };
        let directions = self.directions.min(slicing.count() - 1);
        let mut cells = [Selection::new(directions, self.level)];
        let mut screens =
            search::select(scanner, rules, &mut cells, &mut Quantiles::default(), data.progress())?;
        let [cell] = cells;
        let void = cell.is_void();
        let mut fit = finish(&scanner, &mut screens, cell);
        if directions < self.directions {
            fit.warnings.push(Warning::Other(format!(
                "`directions` = {} is more than {} slices allow, so {directions} was used",
                self.directions,
                slicing.count()
            )));
        }
        fit.warnings.extend(void.then_some(Warning::Void(directions)));
        Ok(fit)
    }
}

/// The fit that one cell's selection amounts to.
fn finish(scanner: &Scanner, screens: &mut Screens, cell: Selection) -> Fit {
    let (ranking, mut warnings) = screens.ranking(&cell.entered);
    warnings.extend(scanner.slicing.warning());
    let pool = Pool::complete(*scanner, cell.sets.columns()).minding_rare_values();
    let (laws, groups) = (Inverse::fit(&pool, &cell.sets), scanner.slicing.groups().clone());
    Fit {
        model: Some(Model::Inverse { laws, groups }),
        evidence: search::final_evidence(&pool, scanner.slicing, &cell),
        selected: cell.entered,
        ranking,
        sets: Some(cell.sets),
        trace: cell.trace,
        warnings,
        ..Fit::default()
    }
}
