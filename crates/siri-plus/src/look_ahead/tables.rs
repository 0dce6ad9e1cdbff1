//! The search for interactions of any shape, in tables of two and three columns. At least one
//! column of a table is discrete, and a continuous one is cut into thirds.

use siri_math::order::sorted;
use siri_math::panels::LANES;

use super::bits::{MOST_SEARCHED_CELLS, Panel, Partition, Signs};
use super::{BUDGET_UNIT, FullBudget, Group, Pass, residuals};
use crate::cells::Cells;
use crate::evidence::{Battery, Candidate};
use crate::problem::Problem;
use crate::shortlists::{FINALISTS, SHORTLIST};

/// The words of 64 rows that tables of pairs may count, for each multiplication of the budget. Pure
/// interactions are what discrete data are searched for, so this reaches 10,000 SNPs of 2000 rows.
const TABLE_PAIR_BUDGET: f64 = 8.0;
/// The same for tables of three: all triples of about 100 such SNPs.
const TABLE_TRIPLE_BUDGET: f64 = 0.1;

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
        let probes = residuals(self.problem, battery).len().max(1) as f64;
        // Each cell counts words of 64 rows, and its share of χ² costs about as much as four more.
        let cell = probes * (self.problem.n as f64 / 64.0 + 4.0) / BUDGET_UNIT;
        let (discrete, any) = self.freedom();
        let pair = discrete * any * cell;
        let triples = triples * (discrete + 2.0) * pair / TABLE_TRIPLE_BUDGET;
        FullBudget { pairs: pairs * pair / TABLE_PAIR_BUDGET, triples }
    }

    pub fn full_budget(&self, battery: &Battery) -> FullBudget {
        self.costs(battery, self.choices())
    }

    /// The best pairs and triples for each residual. If the budget does not reach all triples, the
    /// best pairs are extended.
    pub fn best_groups(&self, pass: &Pass) -> Vec<Group> {
        let Pass { problem, battery, priority, .. } = *pass;
        let (budget, full) = (problem.options.look_ahead, self.full_budget(battery));
        let (choices, costs) = (self.choices(), self.costs(battery, (1.0, 1.0)));
        let affordable = |cost: f64| (budget / (cost * self.columns.len() as f64)) as usize;
        let mut singles = Vec::from_iter((0..self.discrete).map(|a| (vec![a], a + 1)));
        if budget < full.pairs {
            let priority = |task: &Task| priority[self.columns[task.0[0]]];
            singles.sort_by(|a, b| priority(b).total_cmp(&priority(a)));
            singles.truncate(affordable(costs.pairs));
            singles.iter_mut().for_each(|task| task.1 = 0);
        }
        let (probes, mut groups) = (residuals(problem, battery), Vec::new());
        for &probe in &probes {
            let signs = Signs::new(&battery.against_columns()[probe]);
            let partition = |place: usize| signs.partition(&self.cells(self.columns[place]));
            let partitions = problem.map(self.columns.len(), partition);
            let panels = Vec::from_iter(partitions.chunks(LANES).map(|some| signs.panel(some)));
            let pairs = self.best(&signs, &partitions, &panels, &singles);
            let doubles: Vec<Task> = if budget >= full.triples {
                (0..self.discrete).flat_map(|b| (0..b).map(move |a| (vec![a, b], b + 1))).collect()
            } else {
                pairs.iter().take(affordable(costs.triples)).map(|own| (own.1.clone(), 0)).collect()
            };
            let triples = self.best(&signs, &partitions, &panels, &doubles);
            for (found, choices) in [(pairs, choices.0), (triples, choices.1)] {
                let columns = |own: Found| own.1.iter().map(|&place| self.columns[place]).collect();
                let found = found.into_iter().map(columns).filter(|own: &Vec<_>| pass.has_new(own));
                let finalists = found.take(problem.shortlist(FINALISTS)).collect();
                groups.extend(pass.test(
                    finalists,
                    choices * probes.len() as f64,
                    |columns, bar| {
                        let cells = columns.iter().map(|&j| self.cells(j)).reduce(|a, b| a.by(&b));
                        let table =
                            cells.and_then(|cells| Candidate::table(&battery.space, &cells, false));
                        battery.group_evidence(problem, probe, table, bar)
                    },
                ));
            }
        }
        groups
    }

    fn cells(&self, column: usize) -> Cells {
        self.problem.cells(column).pooled(MOST_SEARCHED_CELLS)
    }

    /// The tables with the strongest interactions, best first.
    fn best(
        &self,
        signs: &Signs,
        of: &[Partition],
        panels: &[Panel],
        tasks: &[Task],
    ) -> Vec<Found> {
        let kept = self.problem.shortlist(2 * SHORTLIST);
        let keep_best = |found: &mut Vec<Found>| {
            found.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
            found.dedup_by(|a, b| a.1 == b.1);
            found.truncate(kept);
        };
        // Tasks share each pass over the panels, which keeps a panel in the cache.
        let batches = Vec::from_iter(tasks.chunks(2 * LANES));
        let batches = self.problem.map(batches.len(), |batch| {
            let tasks = batches[batch];
            let cross = |task: &Task| task.0.get(1).map(|&b| signs.cross(&of[task.0[0]], &of[b]));
            let crossed: Vec<Option<Partition>> = tasks.iter().map(cross).collect();
            let (mut found, mut bar) =
                (Vec::new(), if self.problem.options.exact { f32::MIN } else { 0.0 });
            for (first, panel) in (0..).step_by(LANES).zip(panels) {
                if self.problem.watch.is_cancelled() {
                    break;
                }
                for ((places, from), crossed) in tasks.iter().zip(&crossed) {
                    if first + LANES <= *from {
                        continue;
                    }
                    let left = crossed.as_ref().unwrap_or(&of[places[0]]);
                    let scores = signs.interactions(left, panel);
                    if scores.iter().fold(true, |all, &score| all & (score <= bar)) {
                        continue;
                    }
                    for (place, score) in (first..of.len()).zip(scores) {
                        if score > bar && place >= *from && !places.contains(&place) {
                            found.push((score, sorted(&[&places[..], &[place]].concat())));
                        }
                    }
                }
                if found.len() / 2 >= kept {
                    keep_best(&mut found);
                    bar = found.get(kept - 1).map_or(bar, |last| last.0);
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
