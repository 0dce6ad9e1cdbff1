//! One selection at fixed thresholds, for many cells of the tuning grid at once.
//!
//! The cells advance round by round together, so that one pass over the data screens for all of
//! them, and they share every statistic that they have in common.

mod evidence;
mod members;
mod screen;
mod stepwise;
mod thresholds;

use serde::{Deserialize, Serialize};
pub(crate) use siri_math::order::sorted;

pub(crate) use members::final_evidence;
pub(crate) use screen::Screens;
use stepwise::{Order, Stepwise};
pub(crate) use thresholds::Quantiles;
use thresholds::Thresholds;

use crate::{Error, Scanner, Sets, Step, Watch};

/// How a stepwise search adds variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Addition {
    /// The candidate with the largest statistic.
    #[default]
    Best,
    /// Every candidate that passes, in column order: the paper's modified step.
    Sequential,
}

/// The parameters that all cells share.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub screen_size: Option<usize>,
    pub rounds: usize,
    pub repeat_first_order: bool,
    pub addition: Addition,
    /// Whether a void cell may stop at once, because tuning will skip it.
    pub abandon_void: bool,
    pub full_ranking: bool,
}

/// The state of one cell.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub level: f64,
    pub sets: Sets,
    /// C, in order of entry.
    pub entered: Vec<usize>,
    pub trace: Vec<Step>,
}

impl Selection {
    pub fn new(directions: usize, level: f64) -> Self {
        let sets = Sets::new(Vec::new(), Vec::new(), directions);
        Self { level, sets, entered: Vec::new(), trace: Vec::new() }
    }

    pub fn is_void(&self) -> bool {
        self.sets.first_order.len() < self.sets.directions
    }
}

/// Runs every cell to its end, and returns the screenings that they made.
pub(crate) fn select<'a>(
    scanner: Scanner<'a>,
    rules: Rules,
    cells: &mut [Selection],
    quantiles: &mut Quantiles,
    watch: Watch,
) -> Result<Screens<'a>, Error> {
    watch.checkpoint()?;
    watch.begin("screening and searching", rules.rounds);
    let mut screens = Screens::new(scanner, rules.screen_size, rules.full_ranking);
    screens.preview();
    // Each cell that is still moving, with the sets that it has screened on.
    let mut moving: Vec<(&mut Selection, Vec<Vec<usize>>)> =
        cells.iter_mut().map(|cell| (cell, Vec::new())).collect();
    for round in 0..rules.rounds {
        let first_order = round == 0 || rules.repeat_first_order;
        moving.retain_mut(|(cell, screened)| {
            let set = sorted(&cell.entered);
            let thresholds = Thresholds::new(&scanner, cell, quantiles);
            let can_grow = first_order || thresholds.second_order_has_room(&cell.sets);
            screened.push(set);
            can_grow && !screened[..round].contains(&screened[round])
        });
        screens.prepare(moving.iter().map(|(_, screened)| &screened[round]));
        // The screening alone shows when nothing can enter, which is the usual end.
        moving.retain(|(cell, screened)| {
            let mut thresholds = Thresholds::new(&scanner, cell, quantiles);
            first_order
                || screens.best(&screened[round])
                    >= thresholds.second_order_entry(cell.entered.len())
        });
        if moving.is_empty() {
            break;
        }
        let sets: Vec<&[usize]> = moving.iter().map(|(_, screened)| &screened[round][..]).collect();
        let candidates: Vec<Vec<usize>> =
            sets.iter().map(|set| sorted(screens.candidates(set))).collect();
        let evidence = screens.evidence_for(&sets);
        let mut still_moving = Vec::with_capacity(moving.len());
        for ((cell, screened), candidates) in moving.into_iter().zip(candidates) {
            let thresholds = Thresholds::new(&scanner, cell, quantiles);
            let mut search = Stepwise::new(evidence, thresholds, &candidates, cell);
            if first_order {
                search.run(Order::First, rules.addition, watch)?;
            }
            let abandoned =
                rules.abandon_void && !rules.repeat_first_order && search.cell.is_void();
            if !abandoned {
                search.run(Order::Second, rules.addition, watch)?;
                still_moving.push((cell, screened));
            }
        }
        moving = still_moving;
        watch.advance(1);
    }
    watch.checkpoint().map(|()| screens)
}
