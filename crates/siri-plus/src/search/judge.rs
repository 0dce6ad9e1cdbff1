//! Evidence by set of selected variables, remembered.

use std::collections::BTreeMap;
use std::rc::Rc;

use siri_core::default_screen_size;
use siri_math::order::top;

use crate::evidence::{Battery, Screen, Screener};
use crate::forward::Variable;
use crate::numeric::vector::dot;
use crate::problem::Problem;
use crate::tuning::{
    CHANCE_MARGIN, CORRELATED, FINALIST_BATCHES, LARGE_SELECTION, MOST_NEIGHBOURS, SAFE_MULTIPLE,
    SCAN_FINALISTS, UNRELATED,
};

/// A column and its evidence.
pub type Rated = (usize, f64);

/// All columns, judged given one set.
pub struct Scan {
    /// Best first.
    pub finalists: Vec<Rated>,
    /// The finalists, then the other leaders of the screening.
    pub ranking: Vec<usize>,
}

/// One member of a set, judged given the others.
#[derive(Clone, Copy)]
pub struct Review {
    pub evidence: f64,
    /// The best of the columns that resemble it, given the same others.
    pub rival: Option<Rated>,
}

struct Member {
    variable: Variable,
    neighbours: Vec<usize>,
}

pub struct Judge<'a> {
    problem: &'a Problem<'a>,
    threshold: f64,
    screener: Screener<'a>,
    members: BTreeMap<usize, Member>,
    scans: BTreeMap<Vec<usize>, Rc<Scan>>,
    /// For each column, the sets that it was reviewed given.
    reviews: BTreeMap<usize, Vec<(Vec<usize>, Review)>>,
    /// For each column, the last scan in which it was a finalist.
    entries: BTreeMap<usize, (Vec<usize>, Review)>,
}

impl<'a> Judge<'a> {
    pub fn new(problem: &'a Problem<'a>, threshold: f64) -> Self {
        let (members, scans, reviews, entries) = Default::default();
        Self {
            problem,
            threshold,
            screener: Screener::new(problem),
            members,
            scans,
            reviews,
            entries,
        }
    }

    pub fn battery(&mut self, set: &[usize]) -> Battery {
        self.admit(set);
        battery(self.problem, &self.members, set)
    }

    pub fn screen(&self, battery: &Battery) -> Screen {
        self.screener.screen(battery)
    }

    pub fn scan(&mut self, set: &[usize]) -> Rc<Scan> {
        if let Some(scan) = self.scans.get(set) {
            return scan.clone();
        }
        let (problem, battery) = (self.problem, self.battery(set));
        let length =
            default_screen_size(problem.n, problem.p).max(FINALIST_BATCHES * SCAN_FINALISTS);
        let leaders = top(&self.screen(&battery).strength, length);
        let mut finalists: Vec<Rated> = Vec::new();
        // The screening flatters columns with long tails, so go on while none lives up to it.
        let chance = (problem.p as f64).ln() - CHANCE_MARGIN;
        for batch in leaders.chunks(SCAN_FINALISTS).take(FINALIST_BATCHES) {
            let evidence =
                problem.map(batch.len(), |place| battery.evidence(problem, batch[place]));
            finalists.extend(batch.iter().zip(evidence).filter_map(|(&j, e)| Some((j, e?))));
            if finalists.iter().any(|finalist| finalist.1 > chance) {
                break;
            }
        }
        finalists.sort_by(|a, b| b.1.total_cmp(&a.1));
        for &(column, evidence) in &finalists {
            self.entries.insert(column, (set.to_vec(), Review { evidence, rival: None }));
        }
        let mut ranking: Vec<usize> = finalists.iter().map(|finalist| finalist.0).collect();
        ranking
            .extend(leaders.iter().filter(|&&j| finalists.iter().all(|finalist| finalist.0 != j)));
        let scan = Rc::new(Scan { finalists, ranking });
        self.scans.insert(set.to_vec(), scan.clone());
        scan
    }

    /// Reviews each of `columns`, given the rest of `set`.
    pub fn review(&mut self, set: &[usize], columns: &[usize]) -> Vec<Review> {
        self.admit(set);
        let others = |column: usize| Vec::from_iter(set.iter().copied().filter(|&j| j != column));
        let mut new: Vec<_> = columns.iter().map(|&column| (others(column), column)).collect();
        new.retain(|(others, column)| self.recall(others, *column).is_none());
        let (problem, members) = (self.problem, &self.members);
        let reviews = problem.map(new.len(), |place| {
            let (others, column) = &new[place];
            let battery = battery(problem, members, others);
            let rivals = members[column].neighbours.iter();
            let rivals = rivals.filter_map(|&j| Some((j, battery.evidence(problem, j)?)));
            Review {
                evidence: battery.evidence(problem, *column).unwrap_or(0.0),
                rival: rivals.max_by(|a, b| a.1.total_cmp(&b.1)),
            }
        });
        for ((others, column), review) in new.into_iter().zip(reviews) {
            self.reviews.entry(column).or_default().push((others, review));
        }
        columns.iter().filter_map(|&column| self.recall(&others(column), column)).collect()
    }

    /// An earlier review given these others. In a large set, one that the column passed easily
    /// stands as long as only unrelated columns have come or gone.
    fn recall(&self, others: &[usize], column: usize) -> Option<Review> {
        let earlier = self.reviews.get(&column).map_or(&[][..], Vec::as_slice);
        let still_stands = |(given, review): &&(Vec<usize>, Review)| {
            let mut changed =
                given.iter().chain(others).filter(|j| given.contains(j) != others.contains(j));
            others.len() >= LARGE_SELECTION
                && review.evidence >= SAFE_MULTIPLE * self.threshold
                && changed.all(|&other| self.are_unrelated(column, other))
        };
        let same = earlier.iter().find(|(given, _)| given == others);
        same.or_else(|| earlier.last().or(self.entries.get(&column)).filter(still_stands))
            .map(|&(_, review)| review)
    }

    pub fn are_unrelated(&self, a: usize, b: usize) -> bool {
        let product = dot(&self.problem.scores(a), &self.problem.scores(b));
        product.abs() < UNRELATED * self.problem.n as f32
    }

    /// The evidence for a column outside `set`.
    pub fn evidence(&mut self, set: &[usize], column: usize) -> f64 {
        self.review(&[set, &[column]].concat(), &[column])[0].evidence
    }

    fn admit(&mut self, set: &[usize]) {
        let problem = self.problem;
        for &column in set {
            self.members.entry(column).or_insert_with(|| Member {
                variable: problem.variable(column),
                neighbours: if problem.options.swaps {
                    neighbours(problem, column)
                } else {
                    Vec::new()
                },
            });
        }
    }
}

fn battery(problem: &Problem, members: &BTreeMap<usize, Member>, set: &[usize]) -> Battery {
    let variables: Vec<&Variable> = set.iter().map(|column| &members[column].variable).collect();
    Battery::new(problem, &variables)
}

/// The columns whose scores are most correlated with this one's.
fn neighbours(problem: &Problem, column: usize) -> Vec<usize> {
    let products = problem.products(&problem.scores(column));
    let correlation = |product: &f32| f64::from(product.abs()) / problem.n as f64;
    let mut sizes: Vec<f64> = products.iter().map(correlation).collect();
    sizes[column] = 0.0;
    top(&sizes, MOST_NEIGHBOURS)
        .into_iter()
        .filter(|&j| sizes[j] >= f64::from(CORRELATED.start))
        .collect()
}
