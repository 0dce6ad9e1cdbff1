//! Line charts on logarithmic axes.

use crate::plot::{Axis, Figure, Mark, Panel, Scale, brief, place_of};

/// One panel of [`log_log_svg`].
#[derive(Clone, Debug)]
pub struct Chart {
    title: String,
    x_label: String,
    y_label: String,
    series: Vec<(String, Vec<(f64, f64)>)>,
}

impl Chart {
    /// No lines yet.
    pub fn new(
        title: impl Into<String>,
        x_label: impl Into<String>,
        y_label: impl Into<String>,
    ) -> Self {
        Self {
            title: title.into(),
            x_label: x_label.into(),
            y_label: y_label.into(),
            series: Vec::new(),
        }
    }

    /// Adds a line through the points `(x, y)`. Those that are not positive and finite are left out.
    pub fn series(
        mut self,
        name: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let drawable =
            |&(x, y): &(f64, f64)| [x, y].iter().all(|value| *value > 0.0 && value.is_finite());
        self.series.push((name.into(), points.into_iter().filter(drawable).collect()));
        self
    }
}

/// Charts side by side as an SVG file, on its own white ground. A series has the same symbol in
/// every chart.
///
/// ```
/// use siri_report::{Chart, log_log_svg};
///
/// let squares = [1.0, 10.0, 100.0].map(|x| (x, x * x));
/// let svg = log_log_svg("Growth", &[Chart::new("Powers", "x", "y").series("square", squares)]);
/// assert!(svg.starts_with("<svg"));
/// ```
pub fn log_log_svg(title: &str, charts: &[Chart]) -> String {
    let mut names = Vec::new();
    let panel = |chart: &Chart| {
        let points = || chart.series.iter().flat_map(|series| &series.1);
        let x = Axis::new(&chart.x_label, Scale::Log, points().map(|point| point.0));
        let y = Axis::new(&chart.y_label, Scale::Log, points().map(|point| point.1));
        let mut panel = Panel::new(&chart.title, x, y);
        for (name, points) in &chart.series {
            let mark = Mark::nth(place_of(&mut names, name.clone()));
            panel.line(points.iter().copied(), mark.colour);
            for &(x, y) in points {
                panel.point(
                    (x, y),
                    mark,
                    &format!("{name}: {}, {}", brief(x), crate::words::significant(y)),
                );
            }
        }
        panel
    };
    let figure = Figure::of(charts.iter().map(panel));
    figure.keyed(names.into_iter().zip((0..).map(Mark::nth))).svg(title)
}
