//! How well a model predicts, beside how well no predictors do.

use siri_analysis::{Analysis, Loss};

use crate::Table;
use crate::words::{count, significant};

/// None if the method does not predict.
pub fn table(analysis: &Analysis) -> Option<Table> {
    let found = analysis.performance.as_ref()?;
    let mut table = Table::new("Prediction").left("").left("");
    let mut add = |label: &str, error: String, auc: Option<f64>, log_loss: Option<f64>| {
        table.row([label, &error]);
        let scores = [
            auc.map(|auc| format!("AUC {auc:.3}")),
            log_loss.map(|loss| format!("log loss {loss:.3}")),
        ];
        if scores.iter().any(Option::is_some) {
            table.row(["", &Vec::from_iter(scores.into_iter().flatten()).join(", ")]);
        }
    };
    let on_rows = |error: f64, baseline: f64, rows: usize| {
        let (error, baseline) = (stated(found.loss, error), stated(found.loss, baseline));
        let words = match found.loss {
            Loss::WrongClasses => format!("of {rows} rows in the wrong class"),
            loss => format!("{} in {}", name(loss), count(rows, "row")),
        };
        format!("{error} {words}; {baseline} with no predictors")
    };
    let training = on_rows(found.train_error, found.train_baseline, analysis.n);
    add("Training", training, found.train_auc, found.train_log_loss);
    if let (Some(error), Some(baseline), Some(rows)) =
        (found.test_error, found.test_baseline, found.test_rows)
    {
        add("Test", on_rows(error, baseline, rows), found.test_auc, found.test_log_loss);
    }
    if let Some(cv) = &analysis.cv {
        let (error, se, baseline, name) = match found.loss {
            Loss::WrongClasses => {
                (percent(cv.error), percent(cv.se), percent(cv.baseline), "in the wrong class")
            }
            loss => {
                (stated(loss, cv.error), significant(cv.se), stated(loss, cv.baseline), name(loss))
            }
        };
        let text = format!("{error} {name} (SE {se}); {baseline} with no predictors");
        add(&format!("In {}", count(cv.folds, "fold")), text, cv.auc, cv.log_loss);
    }
    table.note("The training figure is optimistic: those rows chose the model.");
    Some(table)
}

/// An error as readers know it.
fn stated(loss: Loss, error: f64) -> String {
    match loss {
        Loss::WrongClasses => error.to_string(),
        Loss::Discordance => format!("{:.3}", 1.0 - error),
        _ => significant(error),
    }
}

fn name(loss: Loss) -> &'static str {
    if loss == Loss::Discordance { "concordance" } else { "mean absolute error" }
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}
