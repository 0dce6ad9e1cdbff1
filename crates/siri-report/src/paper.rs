//! The paper's Tables 1 to 6, with our values over the published ones.

use siri_runner::paper::{NAME, Rows, SIMULATED};
use siri_runner::{Metric, Registry, Results, Setting, Study, Variant};

use crate::caveats::{failures, shortfalls};
use crate::document::Document;
use crate::grid::{ERRORS, Grid, Look, Tally};
use crate::plot::place_of;
use crate::study::{VERDICT_RULE, times};
use crate::words::count;
use crate::{Format, Style, Table};

pub const TITLE: &str = "The simulations of Jiang and Liu (2014), run again";

/// One table's settings and methods, as the results have them.
pub struct PaperTable<'a> {
    number: u8,
    settings: Vec<&'a Setting>,
    methods: Vec<&'a Variant>,
}

/// The paper's tables that hold these results, if they are the reproduction's and none is left over.
pub fn covered(results: &Results) -> Option<Vec<PaperTable<'_>>> {
    let study = results.study();
    if study.name != NAME {
        return None;
    }
    let registry = Registry::built_in();
    let table = |number| siri_runner::paper::tables(&[number], &Rows::All, &registry).ok()?.pop();
    let mut printed: Vec<_> = SIMULATED.into_iter().filter_map(table).collect();
    printed
        .retain(|(_, table)| table.settings.iter().all(|setting| study.settings.contains(setting)));
    let is_extra = |method: &&Variant| {
        !printed.iter().flat_map(|(_, table)| &table.methods).any(|row| row.label == method.label)
    };
    let mut tables = Vec::new();
    for (number, table) in &printed {
        let mut table = PaperTable::new(results, *number, table);
        table.methods.extend(study.methods.iter().filter(is_extra));
        table.methods.retain(|method| table.settings.iter().all(|setting| method.runs_on(setting)));
        tables.extend((!table.methods.is_empty()).then_some(table));
    }
    let is_shown = |(setting, method)| {
        tables
            .iter()
            .any(|table| table.settings.contains(&setting) && table.methods.contains(&method))
    };
    study.cells().all(is_shown).then_some(tables)
}

pub fn document(results: &Results, tables: &[PaperTable], style: Style) -> Document {
    let (grids, study) = (grids(results, tables, style), results.study());
    let mut closing = shortfalls(results);
    closing
        .extend([VERDICT_RULE.into(), Tally::of(grids.iter().flat_map(|grid| &grid.shown)).line()]);
    let (replicates, seed) = (count(study.replicates, "replicate"), study.seed);
    Document {
        title: TITLE.into(),
        opening: vec![format!(
            "Our mean (standard error) of {replicates}, seed {seed}, and how it compares with the paper's, below it."
        )],
        tables: grids.into_iter().map(|grid| grid.table).chain(failures(results)).collect(),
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
    pub fn new(results: &'a Results, number: u8, table: &Study) -> Self {
        let study = results.study();
        let settings =
            table.settings.iter().filter_map(|setting| study.setting(&setting.label).ok());
        let methods = table.methods.iter().filter_map(|method| study.method(&method.label).ok());
        Self { number, settings: settings.collect(), methods: methods.collect() }
    }

    fn grid(&self, results: &'a Results, style: Style) -> Grid<'a> {
        let Self { number, settings, methods } = self;
        let subject = match number {
            1 => {
                return self
                    .screening(results, matches!(style.format, Format::Text | Format::Latex));
            }
            6 => return times(results, "Table 6. Seconds for one fit", settings, methods),
            2 => " in index models",
            3 => " with two-way interactions",
            4 => " with a three-way interaction",
            5 => " with a squared factor and with a ratio",
            _ => "",
        };
        let title =
            format!("Table {number}. False positives (FP) and false negatives (FN){subject}");
        Grid::by_setting(results, (&title, Look::Full), settings, methods, |_| ERRORS.into())
    }

    /// Table 1: scenarios across, and a section for each p and ρ.
    fn screening(&self, results: &'a Results, narrow: bool) -> Grid<'a> {
        let design = |setting: &Setting| (setting.definition.p, setting.definition.rho);
        let (mut scenarios, mut designs, mut variables) = (Vec::new(), Vec::new(), Vec::new());
        for setting in &self.settings {
            place_of(&mut scenarios, &setting.scenario);
            place_of(&mut designs, design(setting));
            variables.extend(&setting.relevant);
        }
        variables.sort_unstable();
        variables.dedup();
        let title =
            "Table 1. Share of replicates with a true variable in the top n / ln n of the ranking";
        let table = scenarios.iter().fold(Table::new(title).left("Method"), |table, scenario| {
            table.group(
                format!("Scenario {scenario}"),
                variables.iter().map(|variable: &usize| format!("x{variable}")),
            )
        });
        let mut grid = Grid::new(results, table, if narrow { Look::Narrow } else { Look::Full });
        for (p, rho) in designs {
            grid.table.section(format!("p = {p}, ρ = {rho}"));
            let mut columns = Vec::new();
            for &scenario in &scenarios {
                let setting =
                    self.settings.iter().find(|s| s.scenario == *scenario && design(s) == (p, rho));
                columns.extend(variables.iter().map(|&variable| {
                    let setting = setting.filter(|setting| setting.relevant.contains(&variable))?;
                    Some((*setting, Metric::Screened(variable)))
                }));
            }
            self.methods.iter().for_each(|method| grid.add(method, &columns));
        }
        if narrow {
            grid.table.note("= agrees, ▲ ours is better, ▼ ours is worse.");
        }
        grid
    }
}
