//! Results as people read them: tables in six formats, plots, and pages that need no network.
//! Everything is returned as a string; nothing is printed.
//!
//! ```
//! use siri_report::{Format, Style, Table};
//!
//! let mut table = Table::new("Leukemia").left("Method").group("Errors", ["Training", "Test"]);
//! table.row(["siri-ce", "0/38", "1/34"]);
//! table.note("The test set took no part in the tuning.");
//! let markdown = table.render(Style { format: Format::Markdown, colour: false });
//! assert!(markdown.contains("| siri-ce | 0/38 | 1/34 |"));
//! ```

mod answer;
mod arranged;
mod caveats;
mod chart;
mod claims;
mod comparison;
mod design;
mod document;
mod escape;
mod frame;
mod gate;
mod grid;
mod json;
mod metrics;
mod page;
mod paper;
mod plot;
mod ranking;
mod real_tables;
mod reports;
mod selection;
mod shell;
mod study;
mod style;
mod table;
mod words;

pub use answer::answer;
pub use chart::{Chart, log_log_svg};
pub use gate::{gate, gate_junit};
pub use page::FigureFile;
pub use page::analysis::analysis_page;
pub use page::study::agreement_svg;
pub use real_tables::{leukemia_table, stem_cells_table};
pub use reports::{
    Detail, comparison, comparison_with, figures, paper_tables, ranking, study, study_with,
};
pub use selection::{screening_table, selection, selection_details};
pub use style::{Format, Style};
pub use table::Table;
pub use words::significant;
