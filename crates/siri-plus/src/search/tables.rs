//! The search for interactions of any shape, in tables of two and three columns. At least one
//! column of a table is discrete, and a continuous one is cut into thirds.

use super::bits::{Panel, Partition, Signs, WIDTH};
use super::groups::{Cost, FullBudget, Group};
use crate::cells::Cells;
use crate::evidence::Battery;
use crate::problem::Problem;
use crate::tuning::{
    CELL_OVERHEAD, EXTENDED_PAIRS, GROUP_FINALISTS, MOST_SEARCHED_CELLS, MOST_SEARCHED_RESIDUALS,
    TABLE_PAIR_BUDGET, TABLE_SPEED, TABLE_TRIPLE_BUDGET,
};

/// A score, and the places in [`Tables::columns`] of a table's columns.
type Found = (f32, Vec<usize>);
/// Some places, to be crossed with each later one from the second onward.
type Task = (Vec<usize>, usize);

pub struct Tables<'a> {
    problem: &'a Problem<'a>,
    /// The columns that vary: the discrete ones by their number of cells, then the rest.
    columns: Vec<usize>,
    discrete: usize,
}

impl<'a> Tables<'a> {
    /// Nothing, if no column is discrete.
    pub fn new(problem: &'a Problem<'a>) -> Option<Self> {
        let mut columns = Vec::from_iter((0..problem.p).filter(|&j| !problem.is_constant(j)));
        let discrete = columns.iter().filter(|&&column| problem.is_discrete(column)).count();
        columns
            .sort_by_key(|&j| if problem.is_discrete(j) { problem.ties[j].distinct } else { !0 });
        (discrete > 0).then_some(Self { problem, columns, discrete })
    }

    pub fn has_every_column(&self) -> bool {
        self.discrete == self.columns.len()
    }

    /// The mean number of cells beyond the first, of the discrete columns and of all.
    fn freedom(&self) -> (f64, f64) {
        let own = |&j: &usize| (self.problem.ties[j].distinct.min(MOST_SEARCHED_CELLS) - 1) as f64;
        let discrete: f64 = self.columns[..self.discrete].iter().map(own).sum();
        let others = 2.0 * (self.columns.len() - self.discrete) as f64;
        (discrete / self.discrete as f64, (discrete + others) / self.columns.len() as f64)
    }

    /// The pairs that hold a discrete column, and the triples that hold two.
    fn choices(&self) -> (f64, f64) {
        let (d, others) = (self.discrete as f64, (self.columns.len() - self.discrete) as f64);
        let pairs = 0.5 * d * (d - 1.0);
        (pairs + d * others, pairs * ((d - 2.0) / 3.0 + others))
    }

    /// What so many tables of two columns cost, and so many of three.
    fn costs(&self, battery: &Battery, (pairs, triples): (f64, f64)) -> FullBudget {
        let probes = battery.residuals().len().clamp(1, MOST_SEARCHED_RESIDUALS) as f64;
        let cell = probes * (self.problem.n as f64 / 64.0 + CELL_OVERHEAD);
        let (discrete, any) = self.freedom();
        let pair = discrete * any * cell;
        FullBudget {
            pairs: Cost::new(pairs * pair, TABLE_PAIR_BUDGET, TABLE_SPEED),
            triples: Cost::new(triples * (discrete + 2.0) * pair, TABLE_TRIPLE_BUDGET, TABLE_SPEED),
        }
    }

    pub fn full_budget(&self, battery: &Battery) -> FullBudget {
        self.costs(battery, self.choices())
    }

    /// The best pair and the best triple for each residual. If the budget does not reach all pairs,
    /// `priority` says which columns to try. If not all triples, the best pairs are extended.
    pub fn best_groups(&self, battery: &Battery, set: &[usize], priority: &[f64]) -> Vec<Group> {
        let problem = self.problem;
        let (budget, full) = (problem.options.look_ahead, self.full_budget(battery));
        let (choices, costs) = (self.choices(), self.costs(battery, (1.0, 1.0)));
        let affordable =
            |cost: Cost| (budget / (cost.look_ahead * self.columns.len() as f64)) as usize;
        let mut singles = Vec::from_iter((0..self.discrete).map(|a| (vec![a], a + 1)));
        if budget < full.pairs.look_ahead {
            let priority = |task: &Task| priority[self.columns[task.0[0]]];
            singles.sort_by(|a, b| priority(b).total_cmp(&priority(a)));
            singles.truncate(affordable(costs.pairs));
            singles.iter_mut().for_each(|task| task.1 = 0);
        }
        let is_new = |j: &usize| !set.contains(j) && !problem.covariates.contains(j);
        let probes = &battery.residuals()[..battery.residuals().len().min(MOST_SEARCHED_RESIDUALS)];
        let mut groups = Vec::new();
        for probe in probes {
            let signs = Signs::new(probe);
            let partition = |place: usize| signs.partition(&self.cells(place));
            let partitions = problem.map(self.columns.len(), partition);
            let panels = Vec::from_iter(partitions.chunks(WIDTH).map(|some| signs.panel(some)));
            let pairs = self.best(&signs, &partitions, &panels, &singles);
            let doubles: Vec<Task> = if budget >= full.triples.look_ahead {
                (0..self.discrete).flat_map(|b| (0..b).map(move |a| (vec![a, b], b + 1))).collect()
            } else {
                pairs
                    .iter()
                    .take(affordable(costs.triples))
                    .map(|pair| (pair.1.clone(), 0))
                    .collect()
            };
            let triples = self.best(&signs, &partitions, &panels, &doubles);
            for (found, choices) in [(pairs, choices.0), (triples, choices.1)] {
                let log_choices = (choices.max(1.0) * probes.len() as f64).ln();
                let tested = found.into_iter().filter_map(|(_, places)| {
                    let columns = places.iter().map(|&place| self.columns[place]).filter(is_new);
                    let mut columns =
                        Some(Vec::from_iter(columns)).filter(|new| !new.is_empty())?;
                    columns.sort_by(|&a, &b| priority[b].total_cmp(&priority[a]));
                    let cells = places.iter().map(|&k| self.cells(k)).reduce(|a, b| a.by(&b))?;
                    let evidence = battery.table_evidence(problem, probe, &cells);
                    Some(Group { columns, evidence, log_choices })
                });
                let finalists = tested.take(GROUP_FINALISTS);
                groups.extend(finalists.max_by(|a, b| a.evidence.total_cmp(&b.evidence)));
            }
        }
        groups
    }

    fn cells(&self, place: usize) -> Cells {
        self.problem.cells(self.columns[place]).pooled(MOST_SEARCHED_CELLS)
    }

    /// The tables with the strongest interactions, best first.
    fn best(
        &self,
        signs: &Signs,
        of: &[Partition],
        panels: &[Panel],
        tasks: &[Task],
    ) -> Vec<Found> {
        /// Tasks that share each pass over the panels, which keeps a panel in the cache.
        const BATCH: usize = 32;
        let keep_best = |found: &mut Vec<Found>| {
            found.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
            found.dedup_by(|a, b| a.1 == b.1);
            found.truncate(EXTENDED_PAIRS);
        };
        let batches = self.problem.map(tasks.len().div_ceil(BATCH), |batch| {
            let tasks = &tasks[batch * BATCH..tasks.len().min((batch + 1) * BATCH)];
            let cross = |task: &Task| task.0.get(1).map(|&b| signs.cross(&of[task.0[0]], &of[b]));
            let crossed: Vec<Option<Partition>> = tasks.iter().map(cross).collect();
            let (mut found, mut bar) = (Vec::new(), 0.0);
            for (first, panel) in (0..).step_by(WIDTH).zip(panels) {
                if self.problem.watch.is_cancelled() {
                    break;
                }
                for ((places, from), crossed) in tasks.iter().zip(&crossed) {
                    if first + WIDTH <= *from {
                        continue;
                    }
                    let left = crossed.as_ref().unwrap_or(&of[places[0]]);
                    let scores = signs.interactions(left, panel);
                    if scores.iter().fold(true, |all, &score| all & (score <= bar)) {
                        continue;
                    }
                    for (place, score) in (first..of.len()).zip(scores) {
                        if score > bar && place >= *from && !places.contains(&place) {
                            found.push((
                                score,
                                siri_math::order::sorted(&[&places[..], &[place]].concat()),
                            ));
                        }
                    }
                }
                if found.len() >= 2 * EXTENDED_PAIRS {
                    keep_best(&mut found);
                    bar = found.get(EXTENDED_PAIRS - 1).map_or(bar, |last| last.0);
                }
            }
            keep_best(&mut found);
            found
        });
        let mut found = batches.concat();
        keep_best(&mut found);
        found
    }
}
