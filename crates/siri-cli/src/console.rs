//! Results to standard output; progress and warnings to standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use siri_core::Progress;
use siri_math::words::Advice;
pub use siri_math::words::count;
use siri_report::{Format, Style};

use crate::Outcome;

/// The `--format` option.
#[derive(clap::Args)]
pub struct FormatOption {
    /// text, markdown, csv, json, latex or html
    #[arg(long, default_value = "text", value_name = "F")]
    format: Format,
}

impl FormatOption {
    pub fn style(&self) -> Style {
        style(self.format)
    }
}

/// Colour only on a terminal, and never under `NO_COLOR`.
pub fn style(format: Format) -> Style {
    let wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    // An older Windows console has to be asked, and may refuse.
    let is_able = || anstyle_query::windows::enable_ansi_colors().unwrap_or(true);
    Style { format, colour: wanted && io::stdout().is_terminal() && is_able() }
}

/// Writes results. A reader that has gone, as `head` does, is no error.
pub fn write(results: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
    let mut output = io::stdout().lock();
    match results(&mut output).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes text that ends with its own newline.
pub fn print(text: impl Display) -> Outcome<()> {
    write(|output| write!(output, "{text}"))
}

/// A line on standard error. There is nowhere to report a failure to write it.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// How the command words a library's advice.
pub fn as_flag(advice: Advice) -> String {
    match advice {
        Advice::Option(name, value) => {
            let value = value.map(|value| format!(" {value}")).unwrap_or_default();
            format!("--{}{value}", name.replace('_', "-"))
        }
        Advice::Parameter(name, value) => format!("--set {name}={value}"),
    }
}

pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// A bar that counts `things`, with the time left. It shows only on a terminal.
pub fn progress_bar(total: u64, things: &'static str) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} {msg}, {eta} left ");
    ProgressBar::new(total)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(things)
}

/// Does some work while a bar follows the stages that it reports. It shows only on a terminal.
pub fn showing<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    const REDRAW: Duration = Duration::from_millis(150);
    let style = ProgressStyle::with_template("{wide_bar} {msg}, {elapsed} ");
    let bar =
        ProgressBar::new(1).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (working, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                let stage = progress.stage();
                bar.set_message(if stage.name.is_empty() { "selecting" } else { stage.name });
                bar.set_length(stage.total.max(1));
                bar.set_position(stage.done);
            }
            bar.finish_and_clear();
        });
        let _dropped_at_the_end = working;
        work()
    })
}
