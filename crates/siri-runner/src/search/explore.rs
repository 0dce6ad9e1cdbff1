//! A search of a scenario's `ranges` for a setting that breaks a claim.
//!
//! It samples settings, gives more replicates to those that may be worst, confirms on fresh
//! replicates, and then moves back every key that the breach does not need.

use rand::RngExt;
use siri_math::seed::Generator;
use siri_math::words::option;

use super::bench::{Bench, Unscored, mean_at};
use super::space::{Draw, Space};
use super::tune::Measured;
use crate::results::Mean;
use crate::study::Template;
use crate::{Claim, Error, Manifest, Metric, Parameters, Results, Study};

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
/// The chance of confirming anything where every claim holds. It is half of what is promised, since
/// skewed scores stretch the tail of Student's law.
const FALSE_ALARM: f64 = 0.01;
const TAIL: f64 = 0.025;
/// A key matters if moving it back leaves less than this share of the breach.
const KEPT_BREACH: f64 = 0.5;
/// Sampled settings in all, which leaves a study room for the rest.
const MOST_SAMPLED: usize = 4000;
/// For each claim. Fewer leave some stage with none.
const LEAST_FITS: u64 = 200;

/// The options of an exploration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explore {
    /// The most fits to spend.
    pub fits: u64,
    /// The label of a method. If given, the search is for where another loses to it, and not for a
    /// broken claim.
    pub baseline: Option<String>,
    /// The metric of that loss, if not the [usual one](crate::Results::chosen_metric).
    pub metric: Option<String>,
}

impl Default for Explore {
    fn default() -> Self {
        Self { fits: 20_000, baseline: None, metric: None }
    }
}

/// What an exploration found, and what it covered.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explored {
    /// At most one for each search.
    pub found: Vec<Breach>,
    /// By scenario, method and claim.
    pub searches: Vec<Searched>,
    /// The fits that were spent.
    pub fits: u64,
}

/// A setting in which a claim is confirmed to be broken.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breach {
    /// The place of its search.
    pub search: usize,
    /// The setting's label.
    pub setting: String,
    /// The value there of each key that has a range.
    pub values: Parameters,
    /// The keys that could not be moved back to the scenario's own values.
    pub matters: Vec<String>,
    /// The claim's metric there, or the method's minus the baseline's.
    pub measured: Measured,
    /// The setting as a `[[scenario]]`.
    pub section: String,
}

/// The search for a breach of one claim by one method.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Searched {
    /// The label of the scenario whose ranges were searched.
    pub scenario: String,
    /// The method's label.
    pub method: String,
    /// The claim, or the loss to the baseline, in words.
    pub claim: String,
    /// What the means are of.
    pub quantity: String,
    /// The value that they must not pass.
    pub bound: f64,
    /// Each key, with its range in words.
    pub ranges: Vec<(String, String)>,
    /// The draws that were valid settings.
    pub sampled: usize,
    /// Those that were not, and the reason of the first.
    pub refused: (usize, String),
    /// The values and the mean of each setting that was tried and has scores.
    pub tried: Vec<(Parameters, f64)>,
    /// The worst that the true mean of any of those may be, at 95%.
    pub worst_possible: Option<f64>,
}

/// What a method must not do.
#[derive(Clone, PartialEq)]
enum Test {
    Break(Claim),
    LoseTo(usize),
}

/// Each with its method's place.
type Tests = Vec<(usize, Test)>;

/// One scenario's search.
struct Search<'a, 'b> {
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

impl Explore {
    /// Each scenario's place, with its methods and what they must not do.
    fn tests(&self, study: &Study, templates: &[Template]) -> Result<Vec<(usize, Tests)>, Error> {
        let blank = Results::new(Manifest::new(study.clone())?);
        let baseline =
            study.methods.iter().position(|it| Some(&it.label) == self.baseline.as_ref());
        let mut all = Vec::new();
        for (place, setting) in study.settings.iter().enumerate() {
            let mut tests = Tests::new();
            let methods = study.methods.iter().enumerate().filter(|it| it.1.runs_on(setting));
            for (method, variant) in methods.filter(|_| !templates[place].ranges.is_empty()) {
                if let Some(other) = baseline {
                    let is_pair = other != method && study.methods[other].runs_on(setting);
                    tests.extend(is_pair.then_some((method, Test::LoseTo(other))));
                    continue;
                }
                for claim in study.claims(setting, variant) {
                    let metrics = blank.metrics_named(&claim.metric, setting).into_iter();
                    for metric in metrics.filter(|metric| metric.base().can_be_in(setting)) {
                        if metric.percent().is_some() {
                            let problem =
                                format!("only a claim on a mean can be explored; remove `{claim}`");
                            return Err(Error::Request(problem));
                        }
                        let test = (
                            method,
                            Test::Break(Claim { metric: metric.to_string(), ..claim.clone() }),
                        );
                        tests.extend((!tests.contains(&test)).then_some(test));
                    }
                }
            }
            all.extend((!tests.is_empty()).then_some((place, tests)));
        }
        Ok(all)
    }

    pub(super) fn check(&self, study: &Study, templates: &[Template]) -> Result<(), Error> {
        self.baseline.iter().try_for_each(|label| study.method(label).map(drop))?;
        let tests = self.tests(study, templates)?;
        for &(place, _) in &tests {
            Space::new(&templates[place], &study.settings[place].label)?;
        }
        let most = tests.iter().map(|tests| tests.1.len()).max().unwrap_or(0);
        let least =
            LEAST_FITS * (most * tests.len()) as u64 * (1 + self.baseline.iter().len() as u64);
        Err(Error::Request(match &self.baseline {
            _ if templates.iter().all(|template| template.ranges.is_empty()) => {
                "no scenario has `ranges`; add some, as in ranges = { n = [100, 5000] }".into()
            }
            None if tests.is_empty() => format!(
                "there is nothing to break in a scenario with `ranges`; add a claim, as in \
                 expect = [\"fp <= 0.05\"], or name a method with {}",
                option("baseline")
            ),
            None if self.metric.is_some() => {
                format!(
                    "a claim has its own metric; {} needs {}",
                    option("metric"),
                    option("baseline")
                )
            }
            Some(label) if tests.is_empty() => {
                format!("no other method shares a scenario with `ranges` with `{label}`; add one")
            }
            _ if self.fits < least => format!("raise {} to {least} or more", option("fits")),
            _ => return Ok(()),
        }))
    }

    pub(super) fn run(&self, bench: &mut Bench, templates: &[Template]) -> Result<Explored, Error> {
        let all = self.tests(&bench.plan.study, templates)?;
        let (scenarios, mut found, mut searches) = (all.len(), Vec::new(), Vec::new());
        for (parent, tests) in all {
            let label = bench.plan.study.settings[parent].label.clone();
            let mut search = Search {
                rng: siri_math::seed::stream(bench.plan.study.seed, &format!("explore {label}")),
                bench,
                space: Space::new(&templates[parent], &label)?,
                parent,
                tests,
                points: Vec::new(),
                metric: Metric::Errors,
                fits: self.fits as f64 / scenarios as f64,
            };
            let (sampled, refused, replicates) = search.sample(MOST_SAMPLED / scenarios)?;
            for (_, test) in &search.tests {
                let name = match test {
                    Test::Break(claim) => Some(&claim.metric),
                    Test::LoseTo(_) => self.metric.as_ref(),
                };
                search.metric = search.bench.results().chosen_metric(name.map(String::as_str))?;
            }
            search.add_neighbours(replicates)?;
            search.follow()?;
            let confirmed = search.confirm(FALSE_ALARM / scenarios as f64)?;
            for (test, confirmed) in confirmed.into_iter().enumerate() {
                if let Some((draw, excess)) = confirmed {
                    let (draw, excess) = search.shrink(test, draw, excess)?;
                    found.push(search.breach(
                        test,
                        &draw,
                        excess,
                        (searches.len(), found.len()),
                    )?);
                }
                searches.push(search.account(test, sampled, refused.clone()));
            }
        }
        Ok(Explored { found, searches, fits: bench.results().study().fits() })
    }
}

impl Search<'_, '_> {
    fn methods(&self, test: usize) -> Vec<usize> {
        match self.tests[test] {
            (method, Test::Break(_)) => vec![method],
            (method, Test::LoseTo(other)) => vec![method, other],
        }
    }

    fn all_methods(&self) -> Vec<usize> {
        let all = (0..self.tests.len()).flat_map(|test| self.methods(test));
        Vec::from_iter(std::collections::BTreeSet::from_iter(all))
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
        all.sort_by(|a, b| key(&b.1).total_cmp(&key(&a.1)));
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
        let name = format!("{} breach {}", setting.scenario, places.1 + 1);
        Ok(Breach {
            search: places.0,
            values: self.space.values(&setting),
            matters: changes.iter().map(|change| change.0.join(".")).collect(),
            measured: Measured::new(excess, self.mean(test, excess.value)),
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
            worst_possible: worst.map(|worst| self.mean(test, worst)),
        }
    }
}
