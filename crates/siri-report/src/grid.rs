//! The paper's layout: methods down, settings across, and the published values under ours.

use siri_runner::{Metric, Published, Results, Setting, SummaryRow, Variant, Verdict};

use crate::Table;
use crate::metrics::{OVERLAP_NOTE, REFIT_MARK, REFIT_NOTE, headings, printer};
use crate::table::Cell;
use crate::words::{ABSENT, count, decimal, shorten, significant, thousands};

pub const ERRORS: [Metric; 2] = [Metric::FalsePositives, Metric::FalseNegatives];

/// The summaries across one row. There is none where the method does not run or has no such metric.
type Across<'a> = Vec<Option<SummaryRow<'a>>>;

/// A table being filled, and the summaries that it shows.
pub struct Grid<'a> {
    results: &'a Results,
    pub table: Table,
    pub shown: Vec<SummaryRow<'a>>,
    pub look: Look,
}

/// How much a cell says.
#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    /// The mean, its standard error and the verdict, over the published value.
    Full,
    /// For many columns: standard errors go on their own line, and verdicts become signs.
    Narrow,
    /// A share alone, on a ground as dark as it is large.
    Shaded,
}

/// "Scenario 2.3" for the paper's numbers. A user's own name, or a long label, stays as it is.
pub fn setting_title(setting: &Setting) -> String {
    let numbered =
        siri_runner::built_in_scenarios().iter().any(|known| known.label == setting.scenario);
    if numbered && setting.varied.len() < 2 {
        format!("Scenario {}", setting.label)
    } else {
        setting.label.clone()
    }
}

pub fn as_printed(cell: Published) -> String {
    format!("{:.*}", cell.decimals.clamp(0, 8) as usize, cell.value)
}

fn sign(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Agrees => "=",
        Verdict::Better => "▲",
        Verdict::Worse => "▼",
    }
}

/// Our mean, its standard error and the verdict on it. A time's error says little, since the
/// machine's load varies.
pub fn ours(row: &SummaryRow) -> Cell {
    let Some(mean) = row.mean else { return ABSENT.into() };
    if row.metric == Metric::Seconds {
        return significant(mean).into();
    }
    let usual = printer(row.metric, mean);
    // Ours has as many digits as the paper's below it, if that has more than the usual two.
    let print = |value: f64| match row.published.filter(|cell| (3..=4).contains(&cell.decimals)) {
        Some(cell) => format!("{value:.*}", cell.decimals as usize),
        None => usual(value),
    };
    let error = row.se.map(|se| format!("({})", print(se)));
    let mark = (row.refit > 0).then(|| REFIT_MARK.to_owned());
    let aside: Vec<_> =
        error.into_iter().chain(mark).chain(row.verdict.map(|word| word.to_string())).collect();
    Cell { aside: aside.join(" "), verdict: row.verdict, ..print(mean).into() }
}

impl<'a> Grid<'a> {
    pub fn new(results: &'a Results, table: Table, look: Look) -> Self {
        Self { results, table, shown: Vec::new(), look }
    }

    /// One group of columns a setting.
    pub fn by_setting(
        results: &'a Results,
        (title, look): (&str, Look),
        settings: &[&'a Setting],
        methods: &[&'a Variant],
        metrics: impl Fn(&Setting) -> Vec<Metric>,
    ) -> Self {
        let (mut table, mut columns) = (Table::new(title).left("Method"), Vec::new());
        let metrics: Vec<Vec<Metric>> = settings.iter().map(|setting| metrics(setting)).collect();
        // The title then names it.
        let is_one_metric = metrics.concat().windows(2).all(|pair| pair[0] == pair[1])
            && metrics.concat().iter().all(|it| it.variable().is_none() && it.percent().is_none());
        for (&setting, metrics) in settings.iter().zip(metrics) {
            table = match metrics[..] {
                [_] if is_one_metric => table.right(setting_title(setting)),
                _ => table.group(setting_title(setting), headings(&metrics)),
            };
            columns.extend(metrics.into_iter().map(|metric| Some((setting, metric))));
        }
        let mut grid = Self::new(results, table, look);
        methods.iter().for_each(|method| grid.add(method, &columns));
        grid
    }

    /// Adds a method's row and, below it, the published values and any counts that fall short.
    pub fn add(&mut self, method: &'a Variant, columns: &[Option<(&'a Setting, Metric)>]) {
        let summary = |column: &Option<(&'a Setting, Metric)>| {
            let (setting, metric) =
                column.filter(|it| self.results.study().planned(it.0, method) > 0)?;
            let row = self.results.summarize(setting, method, metric);
            let ranks = row.replicates > 0 || row.published.is_some();
            let needs_ranking =
                matches!(metric.family(), "screened" | "all_screened" | "min_model_size");
            (ranks || !needs_ranking).then_some(row)
        };
        let across: Across = columns.iter().map(summary).collect();
        if across.iter().all(Option::is_none) {
            return;
        }
        let look = self.look;
        let cell = |row: &SummaryRow| match look {
            Look::Full => ours(row),
            Look::Narrow => Cell { aside: row.verdict.map_or("", sign).into(), ..ours(row) },
            Look::Shaded => Cell { shade: row.mean, ..ours(row).text.into() },
        };
        let cells = across.iter().map(|row| row.as_ref().map(cell).unwrap_or_default());
        self.table.main_row([Cell::from(&method.label)].into_iter().chain(cells).collect());
        if look == Look::Narrow {
            self.detail("s.e.", &across, |row| Some(decimal(row.se?).into()));
        }
        if look != Look::Shaded {
            self.detail("paper", &across, |row| Some(as_printed(row.published?).into()));
            self.counts(&across);
        }
        self.shown.extend(across.into_iter().flatten());
    }

    /// Adds the notes that the cells call for, and the caption and the label that LaTeX shows.
    pub fn explained(mut self, name: &str) -> Self {
        let study = self.results.study();
        let any = |has: &dyn Fn(&SummaryRow) -> bool| self.shown.iter().any(has);
        let is_percentile = any(&|row| row.metric.percent().is_some());
        let has_errors = any(&|row| row.se.is_some() && row.metric != Metric::Seconds);
        let counts = self.shown.iter().map(|row| row.replicates).filter(|&count| count > 0);
        let replicates = match (counts.clone().min().unwrap_or(0), counts.max().unwrap_or(0)) {
            (least, most) if least == most => count(most, "replicate"),
            (least, most) => format!("{least} to {}", count(most, "replicate")),
        };
        let errors = match self.look {
            _ if !has_errors => "",
            Look::Narrow => ", with standard errors (s.e.) below",
            _ => ", with standard errors in brackets",
        };
        let kind = if is_percentile { "Percentiles" } else { "Means" };
        let has_refit = any(&|row| row.refit > 0);
        let has_overlap = has_errors && any(&|row| row.setting.is_resampled());
        let has_published = any(&|row| row.published.is_some());
        self.table.label(&format!("{} {name}", shorten(&study.name, 30)));
        self.table.caption(&format!("{kind} over {replicates}{errors}."));
        if has_published {
            self.table.caption(&format!(
                "The rows \u{2018}paper\u{2019} are those of {}.",
                study.paper()
            ));
        }
        if has_overlap {
            self.table.caption(OVERLAP_NOTE);
        }
        if has_refit {
            self.table.note(REFIT_NOTE);
        }
        self
    }

    fn counts(&mut self, across: &Across) {
        let full = self.results.study().replicates as usize;
        let unless =
            |usual: usize, count: usize| (count != usual).then(|| thousands(count as u64).into());
        self.detail("replicates", across, |row| unless(full, row.replicates));
        self.detail("failed", across, |row| unless(0, row.failed));
        self.detail("unadjusted", across, |row| unless(0, row.unadjusted));
        self.detail("unconverged", across, |row| unless(0, row.unconverged));
    }

    fn detail(&mut self, label: &str, across: &Across, cell: impl Fn(&SummaryRow) -> Option<Cell>) {
        let cells: Vec<Option<Cell>> = across.iter().map(|row| cell(row.as_ref()?)).collect();
        if cells.iter().any(Option::is_some) {
            let cells = cells.into_iter().map(Option::unwrap_or_default);
            self.table.detail_row([label.into()].into_iter().chain(cells).collect());
        }
    }
}

/// How many cells got each verdict.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub agrees: usize,
    pub better: usize,
    pub worse: usize,
    /// Published cells for which we have fewer than two replicates.
    pub unjudged: usize,
}

impl Tally {
    pub fn of<'a>(rows: impl IntoIterator<Item = &'a SummaryRow<'a>>) -> Self {
        let mut tally = Self::default();
        for row in rows
            .into_iter()
            .filter(|row| row.published.is_some() && row.metric.base() != Metric::Seconds)
        {
            *match row.verdict {
                Some(Verdict::Agrees) => &mut tally.agrees,
                Some(Verdict::Better) => &mut tally.better,
                Some(Verdict::Worse) => &mut tally.worse,
                None => &mut tally.unjudged,
            } += 1;
        }
        tally
    }

    pub fn total(self) -> usize {
        self.agrees + self.better + self.worse + self.unjudged
    }

    pub fn line(self) -> String {
        let Self { agrees, better, worse, unjudged } = self;
        let rest = match unjudged {
            0 => String::new(),
            _ => format!(", {unjudged} with too few replicates"),
        };
        let total = count(self.total(), "published cell");
        format!("Verdicts on {total}: {agrees} agree, {better} better, {worse} worse{rest}.")
    }
}
