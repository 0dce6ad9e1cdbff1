//! Scales and their ticks.

use super::estimate::Mean;
use crate::words::thousands;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    /// Spreads out the small counts where good methods differ, and keeps zero.
    Root,
    Log,
}

impl Scale {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Root => value.max(0.0).sqrt(),
            Self::Log => value.log10(),
        }
    }
}

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    scale: Scale,
    /// On the scale.
    ends: (f64, f64),
    /// Where labels would collide, the earlier is kept.
    pub ticks: Vec<(f64, String)>,
    /// Whether the ticks name categories, whose labels are cut to fit.
    pub categorical: bool,
    /// The name at 0, 1, 2 and so on, if the values are not numbers.
    names: Vec<String>,
}

/// The least and the greatest of the finite values.
pub fn extremes(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// A round number as briefly as it can be written.
pub fn brief(value: f64) -> String {
    rounded(value, 13)
}

/// With at most so many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        size if !(1e-4..1e7).contains(&size) => {
            let forms = [format!("{rounded:e}"), rounded.to_string()];
            forms.into_iter().min_by_key(String::len).unwrap_or_default()
        }
        _ if rounded >= 1e4 && rounded.fract() == 0.0 => thousands(rounded as u64),
        _ => rounded.to_string(),
    }
}

fn linear_ticks(low: f64, high: f64) -> Vec<f64> {
    let least = high / 6.0 - low / 6.0;
    let power = 10_f64.powf(least.log10().floor());
    let step =
        [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0) * power;
    let first = (low / step).ceil();
    (0..8).map(|k| (first + f64::from(k)) * step).filter(|&tick| tick <= high).collect()
}

/// Powers of ten, and then the round numbers between them if there are few.
fn log_ticks(low: f64, high: f64) -> Vec<f64> {
    let factors: &[f64] = if high / low > 150.0 { &[1.0] } else { &[1.0, 5.0, 2.0] };
    let powers = || {
        (low.log10().floor().max(-308.0) as i32..=high.log10().min(308.0) as i32)
            .map(|k| 10_f64.powi(k))
    };
    let all = factors.iter().flat_map(|factor| powers().map(move |power| factor * power));
    let ticks: Vec<f64> = all.filter(|tick| (low..=high).contains(tick)).collect();
    if ticks.len() < 2 { linear_ticks(low, high) } else { ticks }
}

impl Axis {
    /// An axis that holds the values, with a little room at each end.
    pub fn new(
        label: impl Into<String>,
        scale: Scale,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        let (mut low, mut high) =
            extremes(values.into_iter().map(|v| scale.apply(v))).unwrap_or((0.0, 1.0));
        if scale == Scale::Root {
            (low, high) = (0.0, high.max(0.5));
        } else if high - low <= 1e-12 * high.abs() {
            let half = if scale == Scale::Log || high == 0.0 { 0.5 } else { high.abs() / 2.0 };
            (low, high) = (low - half, high + half);
        }
        let margin = 0.06 * high - 0.06 * low;
        let (low, high) = (low - margin, high + margin);
        let ticks = match scale {
            Scale::Linear => linear_ticks(low, high),
            Scale::Log => log_ticks(10_f64.powf(low), 10_f64.powf(high)),
            Scale::Root => {
                let top = high * high;
                [
                    vec![0.0],
                    log_ticks(top / 140.0, top),
                    Vec::from_iter(linear_ticks(0.0, top).pop()),
                ]
                .concat()
            }
        };
        let axis = Self {
            label: label.into(),
            scale,
            ends: (low, high),
            ticks: Vec::new(),
            categorical: false,
            names: Vec::new(),
        };
        axis.with_ticks(ticks)
    }

    /// For a parameter: ticks at its values, on a log scale if they are spaced more like that.
    pub fn of_parameter(label: impl Into<String>, values: &[f64]) -> Self {
        let mut values = values.to_vec();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let spread =
            values.len() > 2 && values[0] > 0.0 && values[values.len() - 1] >= 10.0 * values[0];
        let middle = || values[values.len() / 2] < 0.4 * values[values.len() - 1];
        let scale = if spread && middle() { Scale::Log } else { Scale::Linear };
        let axis = Self::new(label, scale, values.iter().copied());
        let round = values.len() <= 12 && values.iter().all(|&value| brief(value).len() <= 7);
        if round { axis.with_ticks(values) } else { axis }
    }

    /// Names at 0, 1, 2 and so on.
    pub fn categories(
        label: impl Into<String>,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let ticks: Vec<_> = (0..).map(f64::from).zip(names.clone()).collect();
        let ends = (-0.5, ticks.len().max(1) as f64 - 0.5);
        Self { label: label.into(), scale: Scale::Linear, ends, ticks, categorical: true, names }
    }

    /// What the categories are in full, where the ticks abbreviate them.
    pub fn standing_for(self, names: &[String]) -> Self {
        Self { names: names.into(), ..self }
    }

    /// The axis's name, a value and its interval, as a table has them.
    pub(super) fn cells(&self, mean: Mean) -> [String; 4] {
        let label =
            self.label.trim_end_matches(" (log scale)").trim_end_matches(" (square-root scale)");
        let value = self.names.get(mean.value as usize).cloned().unwrap_or(mean.value.to_string());
        let end = |end: f64| if mean.low == mean.high { String::new() } else { end.to_string() };
        [label.into(), value, end(mean.low), end(mean.high)]
    }

    pub fn with_ticks(self, values: Vec<f64>) -> Self {
        Self { ticks: values.into_iter().map(|value| (value, brief(value))).collect(), ..self }
    }

    /// For a count.
    pub fn whole(mut self) -> Self {
        self.ticks.retain(|tick| tick.0.fract() == 0.0);
        self
    }

    /// For categories that are numbers: labels are dropped rather than cut.
    pub fn uncut(self) -> Self {
        Self { categorical: false, ..self }
    }

    pub fn reversed(self) -> Self {
        Self { ends: (self.ends.1, self.ends.0), ..self }
    }

    /// From 0 at the start of the axis to 1 at its end, or none for a value that the scale lacks.
    pub fn share(&self, value: f64) -> Option<f64> {
        let share = (self.scale.apply(value) - self.ends.0) / (self.ends.1 - self.ends.0);
        (value.is_finite() && share.is_finite()).then(|| share.clamp(0.0, 1.0))
    }
}
