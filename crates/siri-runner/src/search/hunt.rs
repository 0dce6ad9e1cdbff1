//! One scenario's part of an exploration.
//!
//! It samples settings, gives more replicates to those that may be worst, confirms on fresh
//! replicates, and then moves back every key that the breach does not need.

use rand::RngExt;
use siri_math::order::{Arrange, set_of};
use siri_math::seed::Generator;

use super::bench::{Bench, Unscored, mean_at};
use super::findings::{Breach, Explored, Searched};
use super::space::{Draw, Space};
use super::tune::Measured;
use crate::results::Mean;
use crate::study::Template;
use crate::{Claim, Error, Metric};

/// The shares of the fits that go to each stage. They add up to 1.
const SAMPLING: f64 = 0.3;
const NEIGHBOURS: f64 = 0.08;
const FOLLOWING: f64 = 0.32;
const CONFIRMING: f64 = 0.15;
const SHRINKING: f64 = 0.15;

const FOLLOWING_ROUNDS: u64 = 8;
/// So many of the worst settings have neighbours drawn.
const PARENTS: usize = 5;
/// So many settings are tried afresh for each claim.
const CANDIDATES: usize = 2;
const TAIL: f64 = 0.025;
/// A key matters if moving it back leaves less than this share of the breach.
const KEPT_BREACH: f64 = 0.5;
/// The chance of confirming anything where every claim holds. It is half of what is promised, since
/// skewed scores stretch the tail of Student's law.
const FALSE_ALARM: f64 = 0.01;
/// Sampled settings in all, which leaves a study room for the rest.
const MOST_SAMPLED: usize = 4000;

/// What a method must not do.
#[derive(Clone, PartialEq)]
pub enum Test {
    Break(Claim),
    LoseTo(usize),
}

/// Each with its method's place.
pub type Tests = Vec<(usize, Test)>;

pub struct Hunt<'a, 'b> {
    bench: &'a mut Bench<'b>,
    space: Space<'a>,
    parent: usize,
    tests: Tests,
    /// Each setting's place, and its draw.
    points: Vec<(usize, Draw)>,
    /// That of a loss to the baseline.
    metric: Metric,
    fits: f64,
    rng: Generator,
}

impl<'a, 'b> Hunt<'a, 'b> {
    pub fn new(
        bench: &'a mut Bench<'b>,
        (parent, template): (usize, &'a Template),
        tests: Tests,
        fits: f64,
    ) -> Result<Self, Error> {
        let (study, points) = (&bench.plan.study, Vec::new());
        let label = &study.settings[parent].label;
        let rng = siri_math::seed::stream(study.seed, &format!("explore {label}"));
        let space = Space::new(template, label)?;
        Ok(Self { bench, space, parent, tests, points, metric: Metric::Errors, fits, rng })
    }

    /// Adds this scenario's part to an exploration of so many. `metric` is that of a loss.
    pub fn run(
        mut self,
        metric: Option<&str>,
        scenarios: usize,
        all: &mut Explored,
    ) -> Result<(), Error> {
        let (sampled, refused, replicates) = self.sample(MOST_SAMPLED / scenarios)?;
        for (_, test) in &self.tests {
            match test {
                Test::Break(claim) => {
                    _ = self.bench.results().chosen_metric(Some(&claim.metric))?
                }
                Test::LoseTo(_) => self.metric = self.bench.results().chosen_metric(metric)?,
            }
        }
        self.add_neighbours(replicates)?;
        self.follow()?;
        let confirmed = self.confirm(FALSE_ALARM / scenarios as f64)?;
        for (test, confirmed) in confirmed.into_iter().enumerate() {
            if let Some((draw, excess)) = confirmed {
                let (draw, excess) = self.shrink(test, draw, excess)?;
                let places = (all.searches.len(), all.found.len());
                all.found.push(self.breach(test, &draw, excess, places)?);
            }
            all.searches.push(self.account(test, sampled, refused.clone()));
        }
        Ok(())
    }

    fn methods(&self, test: usize) -> Vec<usize> {
        match self.tests[test] {
            (method, Test::Break(_)) => vec![method],
            (method, Test::LoseTo(other)) => vec![method, other],
        }
    }

    fn all_methods(&self) -> Vec<usize> {
        let all = (0..self.tests.len()).flat_map(|test| self.methods(test));
        Vec::from_iter(set_of(all))
    }

    /// The replicates that one test may have in a stage.
    fn allowance(&self, share: f64) -> u64 {
        (share * self.fits) as u64 / (self.tests.len() * self.methods(0).len()) as u64
    }

    fn excess(&self, test: usize, setting: usize, after: u64) -> Option<Mean> {
        match &self.tests[test] {
            (method, Test::Break(claim)) => {
                self.bench.excess((setting, *method), claim, after, Unscored::LeftOut)
            }
            (method, Test::LoseTo(other)) => {
                self.bench.loss((setting, *method), *other, self.metric, after)
            }
        }
    }

    /// The metric of a test that is a claim.
    fn claimed(&self, test: usize) -> Option<Metric> {
        let Test::Break(claim) = &self.tests[test].1 else { return None };
        Some(self.bench.results().metric(&claim.metric))
    }

    /// The mean that has this excess.
    fn mean(&self, test: usize, excess: f64) -> f64 {
        match &self.tests[test].1 {
            Test::Break(claim) => mean_at(claim, excess),
            Test::LoseTo(_) if self.metric.higher_is_better() => 0.0 - excess,
            Test::LoseTo(_) => excess,
        }
    }

    /// The places among the points of those with scores, worst first once each excess has been
    /// moved up by so many standard errors.
    fn worst(&self, test: usize, shift: f64) -> Vec<(usize, Mean)> {
        let scored = |point: usize| Some((point, self.excess(test, self.points[point].0, 0)?));
        let mut all = Vec::from_iter((0..self.points.len()).filter_map(scored));
        let key = |mean: &Mean| mean.value + shift * mean.cautious_se(shift);
        all.arrange_by(|a, b| key(&b.1).total_cmp(&key(&a.1)));
        all
    }

    /// The place in the study of a draw's setting, or why it is not one.
    fn place(&mut self, draw: &Draw) -> Result<Result<usize, String>, Error> {
        let setting = match self.space.setting(draw) {
            Ok(setting) => setting,
            Err(problem) => return Ok(Err(problem)),
        };
        let place = self.bench.place(setting, self.parent)?;
        if self.points.iter().all(|point| point.0 != place) {
            self.points.push((place, draw.clone()));
        }
        Ok(Ok(place))
    }

    fn fit_all(&mut self, replicates: u64) -> Result<(), Error> {
        let methods = self.all_methods();
        let cells =
            self.points.iter().flat_map(|at| methods.iter().map(|&m| (at.0, m, replicates)));
        self.bench.raise(&Vec::from_iter(cells))
    }

    /// Fits the scenario's own setting and random ones. Returns how many draws were valid, those
    /// that were not, and the replicates of each.
    fn sample(&mut self, most: usize) -> Result<(usize, (usize, String), u64), Error> {
        let budget = SAMPLING * self.fits / self.all_methods().len() as f64;
        // More fits buy both more settings and more replicates: 6,000 are 300 settings of 20.
        let wanted = ((15.0 * budget).sqrt().min(budget / 5.0) as usize).clamp(2, most.max(2));
        let (mut sampled, mut refused) = (0, (0, String::new()));
        _ = self.place(&vec![None; self.space.ranges.len()])?;
        while sampled + 1 < wanted && refused.0 < 20 * wanted {
            let draw = self.space.draw(&mut self.rng);
            match self.place(&draw)? {
                Ok(_) => sampled += 1,
                Err(problem) if refused.0 == 0 => refused = (1, problem),
                Err(_) => refused.0 += 1,
            }
        }
        let replicates = budget as u64 / self.points.len() as u64;
        self.fit_all(replicates)?;
        Ok((sampled, refused, replicates))
    }

    /// A breach is often worse in a corner that no draw fell in, so the worst settings are tried
    /// again with one key drawn anew.
    fn add_neighbours(&mut self, replicates: u64) -> Result<(), Error> {
        let each = replicates * (self.all_methods().len() * self.tests.len()) as u64;
        let count = (NEIGHBOURS * self.fits) as u64 / each;
        let worst = Vec::from_iter((0..self.tests.len()).map(|test| self.worst(test, 0.0)));
        for worst in worst {
            for &(point, _) in worst.iter().take(PARENTS).cycle().take(count as usize) {
                let (mut draw, other) =
                    (self.points[point].1.clone(), self.space.draw(&mut self.rng));
                let key = self.rng.random_range(0..draw.len() as u64) as usize;
                draw[key] = other[key];
                _ = self.place(&draw)?;
            }
        }
        self.fit_all(replicates)
    }

    /// Each round doubles the replicates of the settings whose upper bounds are highest.
    fn follow(&mut self) -> Result<(), Error> {
        let allowance = self.allowance(FOLLOWING) / FOLLOWING_ROUNDS;
        for _ in 0..FOLLOWING_ROUNDS {
            let mut raises = Vec::new();
            for test in 0..self.tests.len() {
                let (mut left, methods) = (allowance, self.methods(test));
                for (point, _) in self.worst(test, 2.0) {
                    let setting = self.points[point].0;
                    let count = self.bench.rounds.count(setting, methods[0]);
                    let more = count.min(left).min(allowance.div_ceil(4));
                    raises.extend(methods.iter().map(|&method| (setting, method, count + more)));
                    left -= more;
                }
            }
            self.bench.raise(&raises)?;
        }
        Ok(())
    }

    fn afresh(&mut self, test: usize, setting: usize, count: u64) -> Result<Option<Mean>, Error> {
        let starts = self.bench.afresh(&[setting], &self.methods(test), count)?;
        Ok(self.excess(test, setting, starts[0]))
    }

    /// For each test, a setting whose breach shows on fresh replicates. Every try that might be
    /// made shares the chance of a false alarm.
    fn confirm(&mut self, false_alarm: f64) -> Result<Vec<Option<(Draw, Mean)>>, Error> {
        let candidates = |test: usize| {
            let breaking = self.worst(test, -2.0).into_iter().filter(|one| one.1.value > 0.0);
            Vec::from_iter(breaking.take(CANDIDATES).map(|one| self.points[one.0].clone()))
        };
        let candidates = Vec::from_iter((0..self.tests.len()).map(candidates));
        let tail = false_alarm / candidates.iter().map(Vec::len).sum::<usize>() as f64;
        let mut confirmed = vec![None; self.tests.len()];
        for (test, candidates) in candidates.into_iter().enumerate() {
            let replicates = self.allowance(CONFIRMING) / candidates.len().max(1) as u64;
            for (setting, draw) in candidates {
                let excess = self.afresh(test, setting, replicates)?;
                if let Some(excess) = excess.filter(|excess| excess.is_positive(tail)) {
                    confirmed[test] = Some((draw, excess));
                    break;
                }
            }
        }
        Ok(confirmed)
    }

    /// Moves keys back one at a time, a whole table before its parts, while the breach stays. What
    /// is left is measured afresh, and stands only if the breach still shows.
    fn shrink(&mut self, test: usize, start: Draw, excess: Mean) -> Result<(Draw, Mean), Error> {
        /// The last measurement gets the replicates of so many tries.
        const LAST: u64 = 3;
        let ranges = &self.space.ranges;
        let set = Vec::from_iter((0..ranges.len()).filter(|&at| self.space.is_set(&start, at)));
        let tables = set.chunk_by(|&a, &b| ranges[a].path[0] == ranges[b].path[0]);
        let moves = tables.filter(|keys| keys.len() > 1).chain(set.chunks(1));
        let moves = Vec::from_iter(moves.map(<[usize]>::to_vec));
        let replicates = self.allowance(SHRINKING) / (moves.len() as u64 + LAST);
        let mut draw = start.clone();
        for keys in moves {
            let mut simpler = draw.clone();
            keys.iter().for_each(|&key| simpler[key] = None);
            let is_same = self.space.changes(&simpler) == self.space.changes(&draw);
            let Ok(setting) = self.place(&simpler)? else { continue };
            let stays = |left: Mean| left.value >= KEPT_BREACH * excess.value;
            if is_same || self.afresh(test, setting, replicates)?.is_some_and(stays) {
                draw = simpler;
            }
        }
        let setting = self.place(&draw)?.map_err(Error::Request)?;
        let last = self.afresh(test, setting, LAST * replicates)?;
        Ok(last.filter(|last| last.is_positive(TAIL)).map_or((start, excess), |last| (draw, last)))
    }

    /// `places` are those of the search and of the breach.
    fn breach(
        &self,
        test: usize,
        draw: &Draw,
        excess: Mean,
        places: (usize, usize),
    ) -> Result<Breach, Error> {
        let (setting, changes) = (self.space.setting(draw), self.space.changes(draw));
        let setting = setting.map_err(Error::Request)?;
        let measured = Measured::new(excess, self.mean(test, excess.value));
        let name = format!("{} breach {}", setting.scenario, places.1 + 1);
        Ok(Breach {
            search: places.0,
            values: self.space.values(&setting),
            matters: changes.iter().map(|change| change.0.join(".")).collect(),
            measured: self.claimed(test).map_or(measured, |metric| measured.of(metric)),
            section: self.space.template.section(&name, &changes, &setting),
            setting: setting.label,
        })
    }

    fn account(&self, test: usize, sampled: usize, refused: (usize, String)) -> Searched {
        let (study, metric, tried) = (&self.bench.plan.study, self.metric, self.worst(test, 0.0));
        let (claim, quantity) = match &self.tests[test].1 {
            Test::Break(claim) => (claim.to_string(), claim.metric.clone()),
            Test::LoseTo(other) => {
                let other = &study.methods[*other].label;
                (format!("{metric} no worse than {other}"), format!("{metric} minus {other}'s"))
            }
        };
        // The worst setting's own bound is among these, so they need no allowance for their number.
        let bounds = tried.iter().map(|(_, excess)| excess.value + excess.reach(TAIL));
        let worst = bounds.reduce(f64::max).filter(|worst| worst.is_finite());
        let worst = worst.map(|worst| self.mean(test, worst));
        let point = |(point, excess): &(usize, Mean)| {
            let setting = &study.settings[self.points[*point].0];
            (self.space.values(setting), self.mean(test, excess.value))
        };
        Searched {
            scenario: study.settings[self.parent].label.clone(),
            method: study.methods[self.tests[test].0].label.clone(),
            claim,
            quantity,
            bound: self.mean(test, 0.0),
            ranges: self.space.describe(),
            sampled,
            refused,
            tried: tried.iter().map(point).collect(),
            worst_possible: worst
                .map(|worst| self.claimed(test).map_or(worst, |it| it.nearest(worst))),
        }
    }
}
