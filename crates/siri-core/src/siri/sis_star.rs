//! The method `sis-star`: screening by n·D*, once or iterated.

use serde::{Deserialize, Serialize};

use super::{SCREEN_SIZE, SLICES, check_screening};
use crate::search::{Screens, sorted};
use crate::{Action, Configurable, Context, Data, Error, Fit, Method, Scanner, Slicing, Step};

/// Sure independence screening by the second-order statistic. It selects the top of its ranking.
///
/// After each round but the last, the leading column joins a set that the next round conditions
/// on. The ranking is that set, then the last and the first screening taken in turn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SisStar {
    /// H, for a numeric response.
    pub slices: usize,
    /// The variables to keep; by default min(p, ⌊n / ln n⌋).
    pub screen_size: Option<usize>,
    /// The most screenings.
    pub rounds: usize,
}

impl Default for SisStar {
    fn default() -> Self {
        Self { slices: 5, screen_size: None, rounds: 1 }
    }
}

crate::setters!(SisStar { slices: usize, screen_size: usize, rounds: usize });

impl Configurable for SisStar {
    fn parameters() -> Vec<(&'static str, &'static str)> {
        vec![
            SLICES,
            SCREEN_SIZE,
            ("rounds", "screenings, each given the leaders of the earlier ones"),
        ]
    }

    fn check(&self) -> Result<(), Error> {
        check_screening(self.slices, self.screen_size, self.rounds)
    }
}

impl Method for SisStar {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error> {
        self.check()?;
        let slicing = Slicing::new(data.y(), self.slices)?;
        let scanner = Scanner::new(data.x(), &slicing)?.parallel(context.parallel);
        let mut screens = Screens::new(scanner, self.screen_size, context.full_ranking);
        let watch = data.progress();
        watch.begin("screening", self.rounds);
        let (mut given, mut trace) = (Vec::new(), Vec::new());
        while given.len() + 1 < self.rounds.min(screens.size())
            && given.len() + 4 <= slicing.smallest()
        {
            watch.checkpoint()?;
            let set = sorted(&given);
            screens.prepare([&set]);
            let Some(&leader) = screens.leaders(&set).first() else { break };
            trace.push(Step::new("screening", Action::Add, leader, screens.best(&set), None));
            given.push(leader);
            watch.advance(1);
        }
        watch.checkpoint()?;
        let (ranking, mut warnings) = screens.ranking(&given);
        watch.advance(1);
        warnings.extend(slicing.warning());
        let selected = ranking.iter().copied().take(screens.size()).collect();
        Ok(Fit { ranking, trace, warnings, ..Fit::new(selected) })
    }
}
