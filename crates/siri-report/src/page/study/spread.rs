//! How each method's scores vary from one replicate to the next.

use siri_math::order::quantile;
use siri_runner::{Metric, Setting};

use super::view::{View, axis, design_row, is_comparable};
use crate::grid::setting_title;
use crate::page::Page;
use crate::plot::{Figure, Mark, Mean, Panel};
use crate::words::significant;

const PERCENTILES: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];
/// Half the height of a box, in rows.
const BOX: f64 = 0.3;

/// A method's label and symbol, its mean between its outer percentiles, and all of them.
type Spread<'a> = (&'a str, Mark, Mean, [f64; 5]);

fn spreads<'a>(view: &View<'a>, setting: &Setting, metric: Metric) -> Vec<Spread<'a>> {
    let spread = |&(method, mark): &(&'a siri_runner::Variant, Mark)| {
        let values = view.results.values(setting, method, metric);
        let mut values = Vec::from_iter(values.into_iter().map(|value| value.1));
        values.sort_unstable_by(f64::total_cmp);
        let at = (values.len() > 1).then(|| PERCENTILES.map(|share| quantile(&values, share)))?;
        let mean = Mean { value: siri_math::vector::mean(&values), low: at[0], high: at[4] };
        Some((&*method.label, mark, mean, at))
    };
    view.methods.iter().filter_map(spread).collect()
}

pub fn section(page: &mut Page, view: &View) {
    let of_setting = |&setting: &&'_ Setting| {
        let metric = view.headline(setting).filter(|&metric| metric != Metric::Stability)?;
        let spreads = Some(spreads(view, setting, metric)).filter(|all| !all.is_empty())?;
        Some((
            setting_title(setting),
            design_row(&setting.scenario, &setting.varied),
            metric,
            spreads,
        ))
    };
    let all = Vec::from_iter(view.settings.iter().filter_map(of_setting));
    let panel = |(title, row, metric, spreads): &(String, String, Metric, Vec<Spread>)| {
        let sharing =
            all.iter().filter(|it| it.2 == *metric && (is_comparable(*metric) || it.0 == *title));
        let ends = sharing.flat_map(|it| &it.3).flat_map(|it| [it.2, it.2.value.into()]);
        let across = axis(*metric, &Vec::from_iter(ends));
        let mut panel = Panel::rows(title, across, spreads.iter().map(|it| it.0)).in_row(row);
        for (y, &(label, mark, mean, at)) in (0..).map(f64::from).zip(spreads) {
            panel.estimate(label, (mean, y.into()), mark.colour);
            panel.rectangle((at[1], y - BOX), (at[3], y + BOX), mark.colour);
            panel.line([(at[2], y - BOX), (at[2], y + BOX)], mark.colour);
            let [mean_text, median] = [mean.value, at[2]].map(significant);
            panel.point(
                (mean.value, y),
                mark,
                &format!("{label}: mean {mean_text}, median {median}"),
            );
        }
        panel
    };
    let explanation = "A box holds the middle half of the replicates, with a bar at the median. \
                       The line holds the middle 90%, and the symbol is the mean.";
    page.illustrate("Spread over replicates", explanation, &Figure::of(all.iter().map(panel)));
}
