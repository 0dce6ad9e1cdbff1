//! A study in its own `[[table]]`s, with our values over the published ones.

use siri_runner::{Layout, Metric, Results, Setting, Study, Variant, show_value};

use crate::caveats::{failures, shortfalls};
use crate::claims;
use crate::document::Document;
use crate::grid::{Grid, Look, Tally};
use crate::plot::place_of;
use crate::study::{VERDICT_RULE, times};
use crate::words::count;
use crate::{Format, Style, Table};

pub fn title(study: &Study) -> String {
    match study.names_a_paper() {
        true => format!("The simulations of {}, run again", study.paper()),
        false => format!("Study {}", study.name),
    }
}

/// One table's settings and methods, as the results have them.
pub struct PaperTable<'a> {
    number: usize,
    layout: &'a Layout,
    settings: Vec<&'a Setting>,
    methods: Vec<&'a Variant>,
}

/// Those of the study's tables that the results can fill, unless some cell is in none of them. A
/// method that no table lists joins each table on all of whose settings it runs.
pub fn covered(results: &Results) -> Option<Vec<PaperTable<'_>>> {
    let study = results.study();
    let mut layouts = Vec::from_iter((1..).zip(&study.tables));
    layouts.retain(|(_, table)| table.settings.iter().all(|label| study.setting(label).is_ok()));
    let is_extra =
        |method: &&Variant| layouts.iter().all(|it| !it.1.methods.contains(&method.label));
    let mut tables = Vec::new();
    for &(number, layout) in &layouts {
        let mut table = PaperTable::new(results, number, layout, &layout.methods);
        table.methods.extend(study.methods.iter().filter(is_extra));
        table.methods.retain(|method| table.settings.iter().all(|setting| method.runs_on(setting)));
        tables.extend((!table.methods.is_empty()).then_some(table));
    }
    let is_shown = |(setting, method)| {
        tables
            .iter()
            .any(|table| table.settings.contains(&setting) && table.methods.contains(&method))
    };
    (!tables.is_empty() && study.cells().all(is_shown)).then_some(tables)
}

pub fn document(results: &Results, tables: &[PaperTable], style: Style) -> Document {
    let (grids, study) = (grids(results, tables, style), results.study());
    let (mut closing, tally) =
        (shortfalls(results), Tally::of(grids.iter().flat_map(|grid| &grid.shown)));
    let mut opening = format!(
        "Our mean (standard error) of {}, seed {}",
        count(study.replicates, "replicate"),
        study.seed
    );
    if grids.iter().flat_map(|grid| &grid.shown).any(|row| row.published.is_some()) {
        closing.extend([VERDICT_RULE.into(), tally.line()]);
        opening += ", and how it compares with the paper's, below it";
    }
    let tables = grids.into_iter().map(|grid| grid.table).chain(claims::table(&results.claims()));
    Document {
        title: title(study),
        opening: vec![opening + "."],
        tables: tables.chain(failures(results)).collect(),
        closing,
    }
}

pub fn grids<'a>(results: &'a Results, tables: &[PaperTable<'a>], style: Style) -> Vec<Grid<'a>> {
    tables
        .iter()
        .map(|table| table.grid(results, style).explained(&format!("table {}", table.number)))
        .collect()
}

impl<'a> PaperTable<'a> {
    /// With the methods of these labels.
    pub fn new(
        results: &'a Results,
        number: usize,
        layout: &'a Layout,
        methods: &[String],
    ) -> Self {
        let study = results.study();
        let settings = layout.settings.iter().filter_map(|label| study.setting(label).ok());
        let methods = methods.iter().filter_map(|label| study.method(label).ok());
        Self { number, layout, settings: settings.collect(), methods: methods.collect() }
    }

    fn metrics(&self, results: &Results, setting: &Setting) -> Vec<Metric> {
        self.layout.metrics.iter().flat_map(|name| results.metrics_named(name, setting)).collect()
    }

    fn grid(&self, results: &'a Results, style: Style) -> Grid<'a> {
        let Self { layout: Layout { title, metrics, .. }, settings, methods, .. } = self;
        let varies_alike = |pair: &[&Setting]| {
            !pair[0].varied.is_empty() && pair[0].varied.keys().eq(pair[1].varied.keys())
        };
        let has_several = settings.iter().any(|setting| setting.scenario != settings[0].scenario);
        if metrics[..] == ["seconds"] {
            times(results, title, settings, methods)
        } else if has_several && settings.windows(2).all(varies_alike) {
            self.stacked(results, matches!(style.format, Format::Text | Format::Latex))
        } else {
            let metrics = |setting: &Setting| self.metrics(results, setting);
            Grid::by_setting(results, (title, Look::Full), settings, methods, metrics)
        }
    }

    /// Scenarios across, and a section for each combination of the values that they all vary.
    fn stacked(&self, results: &'a Results, narrow: bool) -> Grid<'a> {
        let design = |setting: &Setting| {
            let each = setting.varied.iter().map(|(key, value)| {
                format!("{} = {}", if key == "rho" { "ρ" } else { key }, show_value(value))
            });
            Vec::from_iter(each).join(", ")
        };
        let (mut scenarios, mut designs, mut metrics) = (Vec::new(), Vec::new(), Vec::new());
        for setting in &self.settings {
            place_of(&mut scenarios, &setting.scenario);
            place_of(&mut designs, design(setting));
            self.metrics(results, setting)
                .into_iter()
                .for_each(|it| _ = place_of(&mut metrics, it));
        }
        let place = |metric: &Metric| {
            self.layout
                .metrics
                .iter()
                .position(|name| name == metric.family() || *name == metric.to_string())
        };
        metrics.sort_by_key(|metric| (place(metric), metric.variable()));
        let headings = crate::metrics::headings(&metrics);
        let table = scenarios
            .iter()
            .fold(Table::new(&self.layout.title).left("Method"), |table, scenario| {
                table.group(format!("Scenario {scenario}"), &headings)
            });
        let mut grid = Grid::new(results, table, if narrow { Look::Narrow } else { Look::Full });
        for section in designs {
            let mut columns = Vec::new();
            for &scenario in &scenarios {
                let setting =
                    self.settings.iter().find(|s| s.scenario == *scenario && design(s) == section);
                let own = setting.map(|setting| self.metrics(results, setting)).unwrap_or_default();
                columns.extend(
                    metrics
                        .iter()
                        .map(|metric| Some((*setting.filter(|_| own.contains(metric))?, *metric))),
                );
            }
            grid.table.section(section);
            self.methods.iter().for_each(|method| grid.add(method, &columns));
        }
        if narrow {
            grid.table.note("= agrees, ▲ ours is better, ▼ ours is worse.");
        }
        grid
    }
}
