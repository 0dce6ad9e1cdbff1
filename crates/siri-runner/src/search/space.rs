//! The settings that a scenario's `ranges` allow, and random draws from them.

use rand::RngExt;
use serde_json::Value;
use siri_math::seed::Generator;

use crate::study::{Change, Range, Span, Template, number};
use crate::{Error, Parameters, Setting, show_value};

/// A drawn number has the digits that tell apart so many steps of its interval.
const STEPS: f64 = 200.0;
/// The draws that may be needed to find a valid setting with a given value.
const TRIES: usize = 200;

/// What each range was given: a number, or the place of a choice. None is the scenario's own.
pub type Draw = Vec<Option<f64>>;

pub struct Space<'a> {
    pub template: &'a Template,
    pub ranges: Vec<Range>,
}

impl<'a> Space<'a> {
    /// Finds which intervals hold only whole numbers, and refuses a range or a choice that is in no
    /// valid setting, since it would go untested without a word.
    pub fn new(template: &'a Template, label: &str) -> Result<Self, Error> {
        let mut space = Self { template, ranges: template.ranges.clone() };
        let rng = &mut siri_math::seed::stream(0, "ranges");
        for place in 0..space.ranges.len() {
            let values = match &space.ranges[place].span {
                Span::Interval(_) => vec![None],
                Span::Values(values) => (0..values.len()).map(|at| Some(at as f64)).collect(),
                Span::Either(count) => (0..*count).map(|at| Some(at as f64)).collect(),
            };
            for value in values {
                let mut draw = space.valid_with(place, value, rng).map_err(|problem| {
                    Error::Request(format!("in the `ranges` of {label}: {problem}"))
                })?;
                if let Span::Interval(mut interval) = space.ranges[place].span {
                    let own = draw[place].unwrap_or(interval.low);
                    draw[place] = Some(if own < interval.high { own + 0.5 } else { own - 0.5 });
                    interval.is_whole = interval.is_whole && space.setting(&draw).is_err();
                    space.ranges[place].span = Span::Interval(interval);
                }
            }
        }
        Ok(space)
    }

    fn valid_with(
        &self,
        at: usize,
        value: Option<f64>,
        rng: &mut Generator,
    ) -> Result<Draw, String> {
        let mut problem = String::new();
        for _ in 0..TRIES {
            let (mut draw, mut place) = (self.draw(rng), at);
            draw[at] = value.or(draw[at]);
            while let Some((either, choice)) = self.ranges[place].within {
                (draw[either], place) = (Some(choice as f64), either);
            }
            match self.setting(&draw) {
                Ok(_) => return Ok(draw),
                Err(latest) => problem = latest,
            }
        }
        Err(problem)
    }

    /// Half the draws spread a wide interval in equal ratios, and half in equal steps, so that a
    /// region is met whichever way its size is reckoned.
    pub fn draw(&self, rng: &mut Generator) -> Draw {
        let by_ratio = rng.random();
        let one = |range: &Range| match &range.span {
            Span::Interval(interval) if interval.is_whole && !interval.is_wide() => {
                rng.random_range(interval.low as i64..=interval.high as i64) as f64
            }
            Span::Interval(interval) => interval.rounded(rng.random(), by_ratio, 1.0 / STEPS),
            Span::Values(values) => rng.random_range(0..values.len() as u64) as f64,
            Span::Either(count) => rng.random_range(0..*count as u64) as f64,
        };
        self.ranges.iter().map(one).map(Some).collect()
    }

    /// Whether a range has a value, and every `either` around it has chosen it.
    pub fn is_set(&self, draw: &Draw, place: usize) -> bool {
        let is_chosen = |(either, choice): (usize, usize)| {
            draw[either] == Some(choice as f64) && self.is_set(draw, either)
        };
        draw[place].is_some() && self.ranges[place].within.is_none_or(is_chosen)
    }

    pub fn changes(&self, draw: &Draw) -> Vec<Change> {
        let change = |(place, range): (usize, &Range)| {
            let drawn = draw[place].filter(|_| self.is_set(draw, place))?;
            let value = match &range.span {
                Span::Interval(_) => number(drawn),
                Span::Values(values) => values[drawn as usize].clone(),
                Span::Either(_) => return None,
            };
            // An empty table stands for the scenario's own value.
            value
                .as_object()
                .is_none_or(|keys| !keys.is_empty())
                .then(|| (range.path.clone(), value))
        };
        self.ranges.iter().enumerate().filter_map(change).collect()
    }

    pub fn setting(&self, draw: &Draw) -> Result<Setting, String> {
        self.template.at(&self.changes(draw))
    }

    fn keyed(&self) -> impl Iterator<Item = &Range> {
        self.ranges.iter().filter(|range| !matches!(range.span, Span::Either(_)))
    }

    /// The value of each key that has a range. It is null where a setting does without the key.
    pub fn values(&self, setting: &Setting) -> Parameters {
        let value = |range: &Range| {
            let key = range.path.join(".");
            let own = || self.template.own(&range.path).cloned().or_else(|| setting.value(&key));
            let value = setting.varied.get(&key).cloned().or_else(own).unwrap_or(Value::Null);
            (key, value)
        };
        self.keyed().map(value).collect()
    }

    /// Each key, with its range in words.
    pub fn describe(&self) -> Vec<(String, String)> {
        let words = |range: &Range| match &range.span {
            Span::Interval(interval) => format!("{} to {}", interval.low, interval.high),
            Span::Values(values) => Vec::from_iter(values.iter().map(show_value)).join(", "),
            Span::Either(_) => String::new(),
        };
        self.keyed().map(|range| (range.path.join("."), words(range))).collect()
    }
}
