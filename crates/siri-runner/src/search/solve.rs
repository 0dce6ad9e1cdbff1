//! The value of a scenario's key at which a method meets a target.
//!
//! Small rounds close in on the crossing. A last round on fresh replicates gives the interval: from
//! each side, the values are tested in turn until one is not shown to be on that side of the
//! target. That needs no model of the curve but that it is monotone.

use siri_math::distribution::student_upper_quantile;
use siri_math::order::Arrange;
use siri_math::words::option;

use super::bench::{Bench, Unscored};
use crate::results::Mean;
use crate::study::{Change, Interval, Template, number};
use crate::{Claim, Error, Study};

/// The values in a round.
const VALUES: usize = 9;
const FIRST_REPLICATES: u64 = 20;
/// When a round fails to halve the window, the next has so many times the replicates.
const GROWTH: u64 = 4;
/// A jump is closed in on without end, and this is close enough.
const MOST_ROUNDS: usize = 12;
/// A small round leaves out the values that are this many standard errors from the target.
const CLEAR: f64 = 2.0;
const TAIL: f64 = 0.025;
/// The chance of saying that a monotone curve is not.
const TURN_ERROR: f64 = 0.01;

/// What to solve for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solve {
    /// A scenario's numeric key. One inside a table is written as `groups.icc`.
    pub key: String,
    /// The least and the most that it may be.
    pub between: (f64, f64),
    /// What a method must meet.
    pub target: Claim,
}

/// The solutions of a study.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// The key.
    pub key: String,
    /// Its range.
    pub between: (f64, f64),
    /// The target.
    pub target: Claim,
    /// By setting and method.
    pub solutions: Vec<Solution>,
    /// The fits behind them.
    pub fits: u64,
}

/// Where one method crosses the target in one setting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The setting's label.
    pub setting: String,
    /// The method's label.
    pub method: String,
    /// The crossing, unless it is outside the range.
    pub value: Option<f64>,
    /// The lower end of its 95% interval, unless that is below the range.
    pub lower: Option<f64>,
    /// The upper end, unless that is above the range.
    pub upper: Option<f64>,
    /// Whether the target is met above the crossing, and not below it.
    pub is_met_above: bool,
    /// Whether any value that was tried in the last round met the target.
    pub is_met: bool,
    /// False if no value of the first round had scores, so that nothing was sought.
    pub is_scored: bool,
    /// False if the curve is shown both to rise and to fall. The crossing is then its first.
    pub is_monotone: bool,
    /// Each value that was tried, rising, with its setting's label.
    pub tried: Vec<(f64, String)>,
}

/// A value of the key, and the excess over the target there. With no scores there is none.
type Look = (f64, Option<Mean>);

/// The search along one key for one method.
struct Curve<'a> {
    solve: &'a Solve,
    template: &'a Template,
    setting: usize,
    method: usize,
    range: Interval,
    tried: Vec<(f64, String)>,
}

impl Solve {
    /// Asks for the value of `key`, between two others, at which `target` is met.
    pub fn new(key: &str, between: (f64, f64), target: Claim) -> Self {
        Self { key: key.into(), between, target }
    }

    fn change(&self, value: f64) -> [Change; 1] {
        [(self.key.split('.').map(String::from).collect(), number(value))]
    }

    pub(super) fn check(&self, study: &Study, templates: &[Template]) -> Result<(), Error> {
        let (low, high) = self.between;
        if !(low < high && (high - low).is_finite()) {
            let problem = format!("{} needs two numbers, the lower first", option("between"));
            return Err(Error::Request(problem));
        }
        if study.replicates < 2 {
            return Err(Error::Request("an interval needs two replicates or more".into()));
        }
        for (template, setting) in templates.iter().zip(&study.settings) {
            for end in [low, high] {
                template.at(&self.change(end)).map_err(|problem| {
                    let (label, key) = (&setting.label, &self.key);
                    Error::Request(format!("setting {label} at {key} = {end}: {problem}"))
                })?;
            }
        }
        Ok(())
    }

    pub(super) fn run(&self, bench: &mut Bench, templates: &[Template]) -> Result<Solved, Error> {
        let (study, (low, high)) = (bench.plan.study.clone(), self.between);
        let (mut solutions, mut solved) = (Vec::new(), Vec::new());
        for (setting, template) in templates.iter().enumerate() {
            // Settings that differ only in the key are one curve.
            let mut rest = study.settings[setting].varied.clone();
            rest.shift_remove(&self.key);
            let name = study.settings[setting].scenario.clone();
            let label = rest.iter().fold(name, |label, (key, value)| {
                format!("{label} {key}={}", crate::show_value(value))
            });
            let is_whole =
                template.at(&self.change(low + 0.5_f64.min((high - low) / 2.0))).is_err();
            for (method, variant) in study.methods.iter().enumerate() {
                let replicates = study.most_replicates(&study.settings[setting], variant);
                if replicates == 0 || solved.contains(&(label.clone(), method)) {
                    continue;
                }
                solved.push((label.clone(), method));
                let range = Interval { low, high, is_whole };
                let curve = Curve { solve: self, template, setting, method, range, tried: vec![] };
                solutions.push(curve.solve(bench, replicates, &label)?);
            }
        }
        bench.results().chosen_metric(Some(&self.target.metric))?;
        let (key, target, fits) =
            (self.key.clone(), self.target.clone(), bench.results().study().fits());
        Ok(Solved { key, between: self.between, target, solutions, fits })
    }
}

fn excess(look: &Look) -> f64 {
    look.1.map_or(f64::INFINITY, |mean| mean.value)
}

/// How many standard errors `first` is above `second`.
fn lead(first: &Look, second: &Look) -> f64 {
    let gap =
        first.1.zip(second.1).and_then(|(a, b)| Some((a.value - b.value) / a.se?.hypot(b.se?)));
    gap.filter(|gap| !gap.is_nan()).unwrap_or(0.0)
}

impl Curve<'_> {
    fn look(&mut self, bench: &mut Bench, at: &[f64], replicates: u64) -> Result<Vec<Look>, Error> {
        let mut places = Vec::new();
        for &value in at {
            let setting = self.template.at(&self.solve.change(value)).map_err(|problem| {
                Error::Request(format!("at {} = {value}: {problem}", self.solve.key))
            })?;
            self.tried.push((value, setting.label.clone()));
            places.push(bench.place(setting, self.setting)?);
        }
        let starts = bench.afresh(&places, &[self.method], replicates)?;
        let excess = |(&place, start)| {
            bench.excess((place, self.method), &self.solve.target, start, Unscored::Worst)
        };
        Ok(at.iter().copied().zip(places.iter().zip(starts).map(excess)).collect())
    }

    /// Evenly spread values from one end of a window to the other.
    fn spread(&self, (from, to): (f64, f64)) -> Vec<f64> {
        let window = Interval { low: from.min(to), high: from.max(to), ..self.range };
        let step = 1.0 / (VALUES - 1) as f64;
        let inner =
            (1..VALUES - 1).map(|place| window.rounded(place as f64 * step, true, step / 4.0));
        let mut values = Vec::from_iter([window.low].into_iter().chain(inner).chain([window.high]));
        values.dedup();
        if from > to {
            values.reverse();
        }
        values
    }

    /// The value about `by` beyond `from` on the way to `end`.
    fn beyond(&self, from: f64, end: f64, by: f64) -> f64 {
        let by = by.max(if self.range.is_whole { 1.0 } else { (end - from).abs() / 64.0 });
        let rest = Interval { low: from.min(end), high: from.max(end), ..self.range };
        match by / (rest.high - rest.low) {
            share if share < 1.0 => {
                rest.rounded(if from < end { share } else { 1.0 - share }, false, share / 4.0)
            }
            _ => end,
        }
    }

    /// Whether the scan's clearest rise and clearest fall both show again on fresh replicates.
    fn turns(&mut self, bench: &mut Bench, scan: &[Look], replicates: u64) -> Result<bool, Error> {
        let pairs = || (0..scan.len()).flat_map(|a| (a + 1..scan.len()).map(move |b| (a, b)));
        let gap = |&(a, b): &(usize, usize)| lead(&scan[a], &scan[b]);
        let clearest = |sign: f64| {
            let found = pairs().max_by(|x, y| (sign * gap(x)).total_cmp(&(sign * gap(y))));
            found.filter(|pair| sign * gap(pair) > CLEAR)
        };
        let Some(changes) = clearest(1.0).zip(clearest(-1.0)) else { return Ok(false) };
        let mut changes = [(changes.0, 1.0), (changes.1, -1.0)];
        // The fainter goes first, since it is the likelier to end the matter.
        changes.arrange_by(|x, y| gap(&x.0).abs().total_cmp(&gap(&y.0).abs()));
        let least = student_upper_quantile(TURN_ERROR, replicates as f64 - 1.0);
        for ((a, b), sign) in changes {
            let again = self.look(bench, &[scan[a].0, scan[b].0], replicates)?;
            if sign * lead(&again[0], &again[1]) <= least {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn solve(mut self, bench: &mut Bench, most: u64, label: &str) -> Result<Solution, Error> {
        let mut replicates = FIRST_REPLICATES.min(most);
        let whole = self.spread((self.range.low, self.range.high));
        let mut looks = self.look(bench, &whole, replicates)?;
        let unsolved = Solution {
            setting: label.into(),
            method: bench.plan.study.methods[self.method].label.clone(),
            value: None,
            lower: None,
            upper: None,
            is_met_above: true,
            is_met: false,
            is_scored: looks.iter().any(|look| look.1.is_some()),
            is_monotone: true,
            tried: Vec::new(),
        };
        if !unsolved.is_scored {
            return Ok(unsolved);
        }
        let is_monotone = !self.turns(bench, &looks, most)?;
        let is_met_above =
            if is_monotone { is_falling(&looks) } else { keep_first_run(&mut looks) };
        // From here on, values go from the side that misses the target to the side that meets it.
        if !is_met_above {
            looks.reverse();
        }
        let ends = (looks[0].0, looks[looks.len() - 1].0);
        let mut window = ends;
        for _ in 0..MOST_ROUNDS {
            let width = (window.1 - window.0).abs();
            window = self.narrowed(&looks, ends);
            if (window.1 - window.0).abs() >= width / 2.0 {
                replicates *= GROWTH;
            }
            if 2 * replicates > most.max(2 * FIRST_REPLICATES) {
                break;
            }
            looks = self.look(bench, &self.spread(window), replicates.min(most))?;
        }

        let mut looks = self.look(bench, &self.spread(window), most)?;
        let misses = |look: &Look| look.1.is_none_or(|mean| mean.is_positive(TAIL));
        let meets = |look: &Look| look.1.is_some_and(|mean| mean.negated().is_positive(TAIL));
        let mut outwards = |looks: &mut Vec<Look>, end: f64, is_shown: &dyn Fn(&Look) -> bool| {
            let mut by = (window.1 - window.0).abs() / 4.0;
            while let Some(&last) = looks.last().filter(|last| !is_shown(last) && last.0 != end) {
                let next = self.beyond(last.0, end, by);
                by = 2.0 * (next - last.0).abs().max(by);
                looks.extend(self.look(bench, &[next], most)?);
            }
            let bound =
                looks.iter().rev().take_while(|look| is_shown(look)).last().map(|look| look.0);
            looks.reverse();
            Ok::<_, Error>(bound)
        };
        let meeting = outwards(&mut looks, ends.1, &meets)?;
        let missing = outwards(&mut looks, ends.0, &misses)?;
        let (lower, upper) = if is_met_above { (missing, meeting) } else { (meeting, missing) };
        let value = self.crossing(&looks).map(|value| {
            value.max(lower.unwrap_or(f64::NEG_INFINITY)).min(upper.unwrap_or(f64::INFINITY))
        });
        self.tried.arrange_by(|a, b| a.0.total_cmp(&b.0));
        self.tried.dedup();
        Ok(Solution {
            value,
            lower,
            upper,
            is_met_above,
            is_met: looks.iter().any(|look| excess(look) <= 0.0),
            is_monotone,
            tried: self.tried,
            ..unsolved
        })
    }

    /// The window between the values that clearly miss and those that clearly meet. It opens on a
    /// side that has none.
    fn narrowed(&self, looks: &[Look], ends: (f64, f64)) -> (f64, f64) {
        let (first, last) = (looks[0].0, looks[looks.len() - 1].0);
        let margin = |look: &Look| CLEAR * look.1.and_then(|mean| mean.se).unwrap_or(0.0);
        let missing = looks.iter().take_while(|look| excess(look) > margin(look)).last();
        let meeting = looks.iter().rev().take_while(|look| excess(look) <= -margin(look)).last();
        let opened = |from: f64, end: f64| self.beyond(from, end, (last - first).abs() / 2.0);
        (
            missing.map_or_else(|| opened(first, ends.0), |look| look.0),
            meeting.map_or_else(|| opened(last, ends.1), |look| look.0),
        )
    }

    /// Where the means cross the target once they are sorted, which is the nearest monotone curve
    /// with the same values. A whole number is rounded to the side that meets it.
    fn crossing(&self, looks: &[Look]) -> Option<f64> {
        let mut excesses = Vec::from_iter(looks.iter().map(excess));
        excesses.arrange_by(|a, b| b.total_cmp(a));
        let met = excesses.iter().position(|&excess| excess <= 0.0).filter(|&met| met > 0)?;
        let (from, to) = (looks[met - 1].0, looks[met].0);
        let share = (excesses[met - 1] / (excesses[met - 1] - excesses[met])).min(1.0);
        let gap = Interval { low: from.min(to), high: from.max(to), ..self.range };
        Some(match (self.range.is_whole, from < to) {
            (true, true) => gap.at(share, false).ceil(),
            (true, false) => gap.at(1.0 - share, false).floor(),
            (false, is_rising) => {
                gap.rounded(if is_rising { share } else { 1.0 - share }, false, 0.2)
            }
        })
    }
}

/// Whether the excess falls as the key rises. Values with no scores miss more than any other.
fn is_falling(looks: &[Look]) -> bool {
    let scored = looks.iter().filter_map(|look| look.1).map(|mean| mean.value);
    let worst = scored.fold(0.0, f64::max) + 1.0;
    let ends = looks.iter().zip(looks.iter().rev()).take(looks.len() / 2).enumerate();
    let fall = |(place, (low, high))| {
        (looks.len() - 2 * place) as f64 * (excess(low).min(worst) - excess(high).min(worst))
    };
    ends.map(fall).sum::<f64>() >= 0.0
}

/// Cuts a curve that turns at its first extreme across the target from where it starts, or at its
/// nearest approach. Returns whether it starts by missing the target.
fn keep_first_run(looks: &mut Vec<Look>) -> bool {
    let starts_missing = excess(&looks[0]) > 0.0;
    let depth = |place: &usize| excess(&looks[*place]) * if starts_missing { -1.0 } else { 1.0 };
    let is_across = |place: &usize| (excess(&looks[*place]) > 0.0) != starts_missing;
    let mut run =
        Vec::from_iter((0..looks.len()).skip_while(|at| !is_across(at)).take_while(is_across));
    if run.is_empty() {
        run.extend(0..looks.len());
    }
    let extreme = run.into_iter().max_by(|a, b| depth(a).total_cmp(&depth(b)));
    looks.truncate(extreme.unwrap_or(0) + 1);
    starts_missing
}
