//! The LaTeX against the real compiler.

use std::process::Command;

use siri_report::{Format, Table, comparison, study};
use siri_runner::paper::{Rows, SIMULATED};

use crate::layouts::{by, factorial};
use crate::tables::everywhere;
use crate::{AWKWARD, awkward_results, reproduction, style};

/// The log of a run that succeeded.
fn compile(body: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let source = format!(
        "\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\\end{{document}}\n"
    );
    std::fs::write(folder.path().join("tables.tex"), source).unwrap();
    let arguments =
        ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "tables.tex"];
    let run = Command::new("pdflatex").args(arguments).current_dir(&folder).output().unwrap();
    let log = String::from_utf8_lossy(&run.stdout).into_owned();
    assert!(run.status.success(), "{log}");
    log
}

#[test]
#[ignore = "needs pdflatex with booktabs"]
fn reports_compile_and_stay_on_the_page() {
    let latex = style(Format::Latex);
    for results in [reproduction(&SIMULATED, Rows::All).0, awkward_results()] {
        let differences = results.compare(&results.study().methods[4].label).unwrap();
        let log = compile(&(study(&results, latex) + &comparison(&results, &differences, latex)));
        assert!(!log.contains("Overfull") && !log.contains("too large"), "{log}");
    }
    let log = compile(&by(&factorial(), "method", "metric,n,rho", Format::Latex));
    assert!(!log.contains("Overfull"), "{log}");
}

#[test]
#[ignore = "needs pdflatex with booktabs"]
fn any_character_compiles() {
    let mut table = Table::new("Characters").left("Character").right("Again");
    ('\0'..='\u{460}').chain('\u{2000}'..='\u{2070}').chain(['😀']).for_each(|c| table.row([c, c]));
    let tables = AWKWARD.map(everywhere).into_iter().chain([table]);
    compile(&tables.map(|table| table.render(style(Format::Latex))).collect::<String>());
}
