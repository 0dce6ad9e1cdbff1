//! The search for interactions of any shape, in tables of two and three columns. At least one
//! column of a table is discrete, and a continuous one is cut into thirds.

use std::collections::BTreeMap;

use siri_math::order::{Arrange, sorted};
use siri_math::panels::LANES;

use super::bits::{MOST_SEARCHED_CELLS, Panel, Partition, Signs};
use super::{BUDGET_UNIT, FullBudget, Group, Pass, residuals};
use crate::cells::Cells;
use crate::evidence::{Battery, Candidate};
use crate::problem::Problem;
use crate::shortlists::{FINALISTS, KEPT_CELLS, SHORTLIST};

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
        columns.arrange_by_key(
            |&j| if problem.is_discrete(j) { problem.ties[j].distinct } else { !0 },
        );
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
            singles.arrange_by(|a, b| priority(b).total_cmp(&priority(a)));
            singles.truncate(affordable(costs.pairs));
            singles.iter_mut().for_each(|task| task.1 = 0);
        }
        let (probes, mut groups) = (residuals(problem, battery), Vec::new());
        for &probe in &probes {
            let signs = Signs::new(&battery.against_columns()[probe], &problem.order.rows);
            let mut kept = Vec::new();
            let pairs = self.best(&signs, &mut kept, &singles);
            let doubles: Vec<Task> = if budget >= full.triples {
                (0..self.discrete).flat_map(|b| (0..b).map(move |a| (vec![a, b], b + 1))).collect()
            } else {
                pairs.iter().take(affordable(costs.triples)).map(|own| (own.1.clone(), 0)).collect()
            };
            let triples = self.best(&signs, &mut kept, &doubles);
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

    fn partition(&self, signs: &Signs, place: usize) -> Partition {
        match self.problem.two_bit(self.columns[place]) {
            Some(calls) => signs.partition_of_calls(calls),
            None => signs.partition(&self.cells(self.columns[place])),
        }
    }

    /// The tables with the strongest interactions, best first. Panels are made a stretch at a time,
    /// and the first stretch is `kept` for the next call.
    fn best(&self, signs: &Signs, kept: &mut Vec<Panel>, tasks: &[Task]) -> Vec<Found> {
        let (problem, mut found) = (self.problem, Vec::new());
        let mut places = sorted(&Vec::from_iter(tasks.iter().flat_map(|task| &task.0).copied()));
        places.dedup();
        let partitions = problem.map(places.len(), |k| self.partition(signs, places[k]));
        let of = BTreeMap::from_iter(places.into_iter().zip(partitions));
        // Tasks share each pass over the panels, which keeps a panel in the cache.
        let batches = Vec::from_iter(tasks.chunks(2 * LANES));
        // A few bits a cell, where the numbers that are kept have 32.
        let stretch = (8 * KEPT_CELLS).div_ceil(problem.n).next_multiple_of(LANES);
        let starts = (0..self.columns.len()).step_by(stretch);
        for start in starts.take_while(|_| !tasks.is_empty() && !problem.watch.is_cancelled()) {
            let end = self.columns.len().min(start + stretch);
            let panel = |k: usize| {
                let places = (start + k * LANES..end).take(LANES);
                let own =
                    |place| of.get(&place).cloned().unwrap_or_else(|| self.partition(signs, place));
                signs.panel(&Vec::from_iter(places.map(own)))
            };
            let mut later = Vec::new();
            let panels = if start == 0 { &mut *kept } else { &mut later };
            if panels.is_empty() {
                *panels = problem.map((end - start).div_ceil(LANES), panel);
            }
            let panels = (start, &panels[..]);
            found.extend(
                problem.map(batches.len(), |k| self.cross(signs, &of, panels, batches[k])).concat(),
            );
            self.keep_best(&mut found);
        }
        found
    }

    fn keep_best(&self, found: &mut Vec<Found>) {
        found.arrange_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
        found.dedup_by(|a, b| a.1 == b.1);
        found.truncate(self.problem.shortlist(2 * SHORTLIST));
    }

    /// The best tables of some tasks by the columns of panels, which begin at a place.
    fn cross(
        &self,
        signs: &Signs,
        of: &BTreeMap<usize, Partition>,
        (start, panels): (usize, &[Panel]),
        tasks: &[Task],
    ) -> Vec<Found> {
        let left = |(places, _): &Task| match places[..] {
            [a, b] => signs.cross(&of[&a], &of[&b]),
            _ => of[&places[0]].clone(),
        };
        let (lefts, kept) =
            (Vec::from_iter(tasks.iter().map(left)), self.problem.shortlist(2 * SHORTLIST));
        let (mut found, mut bar) =
            (Vec::new(), if self.problem.options.exact { f32::MIN } else { 0.0 });
        for (first, panel) in (start..).step_by(LANES).zip(panels) {
            if self.problem.watch.is_cancelled() {
                break;
            }
            for ((places, from), left) in tasks.iter().zip(&lefts) {
                if first + LANES <= *from {
                    continue;
                }
                let scores = signs.interactions(left, panel);
                if scores.iter().fold(true, |all, &score| all & (score <= bar)) {
                    continue;
                }
                for (place, score) in (first..self.columns.len()).zip(scores) {
                    if score > bar && place >= *from && !places.contains(&place) {
                        found.push((score, sorted(&[&places[..], &[place]].concat())));
                    }
                }
            }
            if found.len() / 2 >= kept {
                self.keep_best(&mut found);
                bar = found.get(kept - 1).map_or(bar, |last| last.0);
            }
        }
        self.keep_best(&mut found);
        found
    }
}
