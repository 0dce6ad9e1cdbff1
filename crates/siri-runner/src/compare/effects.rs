//! Which varied keys matter: the main effects in a table of means.

use siri_math::order::Arrange;

use crate::{Parameters, Setting, Variant, show_value};

/// A key with more values than this was sampled, not laid out in a grid.
const MOST_VALUES: usize = 40;

/// What one key does to the metric.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KeyEffect {
    /// The key, or several that always change together. `scenario` and `method` stand for names.
    pub key: String,
    /// Whether it is a key of methods, and not of scenarios.
    pub of_methods: bool,
    /// Each value, with the mean of the cells that have it.
    pub values: Vec<(String, f64)>,
    /// Its share of the sum of squares of all the cells' means.
    pub share: f64,
}

/// A setting or a method: its section's name, its varied keys, and its mean over the other kind.
type Margin<'a> = (&'a str, &'a Parameters, f64);

pub fn effects(
    settings: &[&Setting],
    methods: &[&Variant],
    mean: &dyn Fn(usize, usize) -> f64,
) -> Vec<KeyEffect> {
    let (rows, columns) = (0..settings.len(), 0..methods.len());
    let cells = rows.clone().flat_map(|s| columns.clone().map(move |m| mean(s, m)));
    let centre = average(cells.clone());
    let variance = average(cells.map(|cell| (cell - centre).powi(2)));
    let of_settings = settings.iter().enumerate().map(|(s, setting)| {
        (&*setting.scenario, &setting.varied, average(columns.clone().map(|m| mean(s, m))))
    });
    let of_methods = methods.iter().enumerate().map(|(m, method)| {
        (&*method.name, &method.varied, average(rows.clone().map(|s| mean(s, m))))
    });
    let mut all = of_margins(&Vec::from_iter(of_methods), true);
    all.extend(of_margins(&Vec::from_iter(of_settings), false));
    for effect in &mut all {
        effect.share = if variance > 0.0 { effect.share / variance } else { 0.0 };
    }
    all.arrange_by(|a, b| b.share.total_cmp(&a.share));
    all
}

fn average(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// For each item, the place of the first that equals it.
fn classes<T: PartialEq>(items: &[T]) -> Vec<usize> {
    let mut firsts: Vec<usize> = Vec::new();
    let class = |(place, item): (usize, &T)| {
        firsts.iter().copied().find(|&first| items[first] == *item).unwrap_or_else(|| {
            firsts.push(place);
            place
        })
    };
    items.iter().enumerate().map(class).collect()
}

/// Each margin's class's mean.
fn class_means(margins: &[Margin], classes: &[usize]) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); margins.len()];
    for (margin, &class) in margins.iter().zip(classes) {
        sums[class] = (sums[class].0 + margin.2, sums[class].1 + 1.0);
    }
    classes.iter().map(|&class| sums[class].0 / sums[class].1).collect()
}

/// A key's effect is taken within each section, so that it is not credited with their differences.
/// The shares are still variances.
fn of_margins(margins: &[Margin], of_methods: bool) -> Vec<KeyEffect> {
    let mut keys: Vec<(String, Vec<Option<String>>)> = Vec::new();
    let mut seen = Vec::new();
    for key in margins.iter().flat_map(|margin| margin.1.keys()) {
        if seen.contains(&key) {
            continue;
        }
        seen.push(key);
        let values = Vec::from_iter(margins.iter().map(|margin| margin.1.get(key).map(show_value)));
        match keys.iter_mut().find(|known| classes(&known.1) == classes(&values)) {
            Some(known) => {
                known.0 += &format!(", {key}");
                for (known, value) in known.1.iter_mut().zip(values) {
                    *known = known.take().zip(value).map(|(a, b)| format!("{a}, {b}"));
                }
            }
            None => keys.push((key.clone(), values)),
        }
    }
    let names = Vec::from_iter(margins.iter().map(|margin| Some(margin.0.to_owned())));
    let by_name = class_means(margins, &classes(&names));
    let effect = |key: &str, values: &[Option<String>], around: &[f64]| {
        let own = classes(values);
        let means = class_means(margins, &own);
        let firsts = (0..margins.len()).filter(|&place| own[place] == place);
        let listed = firsts.filter_map(|place| Some((values[place].clone()?, means[place])));
        let listed = Vec::from_iter(listed);
        let within = class_means(margins, &classes(&Vec::from_iter(names.iter().zip(&own))));
        let share = average(within.iter().zip(around).map(|(a, b)| (a - b).powi(2)));
        let is_grid = (2..=MOST_VALUES).contains(&listed.len());
        is_grid.then(|| KeyEffect { key: key.into(), of_methods, values: listed, share })
    };
    let centre = vec![average(margins.iter().map(|margin| margin.2)); margins.len()];
    let of_names = effect(if of_methods { "method" } else { "scenario" }, &names, &centre);
    keys.iter().filter_map(|(key, values)| effect(key, values, &by_name)).chain(of_names).collect()
}
