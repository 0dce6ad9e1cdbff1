//! Methods and generators in other processes: any program, or a function in Python or R.

mod command;
mod drawing;
mod function;
mod group;
mod interpreter;
mod marks;
mod patience;
mod pool;
mod program;
mod reply;
mod worker;
mod workers;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use command::{Command, Environment, Language};
pub(crate) use drawing::Drawing;
pub use drawing::Generator;
pub(crate) use function::score;
pub(crate) use marks::Mark;
use ndarray::ArrayView2;
use patience::Patience;
pub(crate) use patience::TIMED_OUT;
use program::Groups;
pub use program::{write_data, write_rows};
pub(crate) use reply::not_finite;
use siri_core::{Context, Data, Fit, Response};
pub(crate) use workers::Workers;
use workers::small_seed;

use crate::Parameters;
use crate::files::Watch;

pub(crate) struct External {
    command: Command,
    parameters: Parameters,
    runner: Runner,
    stop: Arc<AtomicBool>,
}

/// What a method made of a replicate.
pub(crate) struct Answer {
    pub fit: Fit,
    /// A function's own, for the test rows.
    pub predictions: Option<Response>,
    /// What the method was not adjusted for.
    pub ignored: Vec<Mark>,
}

impl From<Fit> for Answer {
    fn from(fit: Fit) -> Self {
        Self { fit, predictions: None, ignored: Vec::new() }
    }
}

enum Runner {
    Program(Groups, Watch),
    Function(Arc<Workers>),
}

impl External {
    /// It shares the workers of any `earlier` variant of the same function.
    pub fn new<'a>(
        command: &Command,
        parameters: &Parameters,
        stop: &Arc<AtomicBool>,
        earlier: impl Iterator<Item = &'a Self>,
    ) -> Self {
        let runner = match command.language {
            Some(_) => {
                Runner::Function(Workers::of(command, stop, earlier.filter_map(Self::workers)))
            }
            None => {
                let files = Watch::new(&command.folder, &command.files);
                Runner::Program(Groups::new(), files.with_possible_outputs(&command.operands()))
            }
        };
        Self {
            command: command.clone(),
            parameters: parameters.clone(),
            runner,
            stop: stop.clone(),
        }
    }

    pub fn workers(&self) -> Option<&Arc<Workers>> {
        match &self.runner {
            Runner::Function(workers) => Some(workers),
            Runner::Program(..) => None,
        }
    }

    /// The fit, and a function's own predictions for `new_rows`.
    pub fn fit(
        &self,
        data: &Data,
        context: &Context,
        new_rows: Option<ArrayView2<f64>>,
    ) -> Result<Answer, String> {
        let outcome = match &self.runner {
            Runner::Function(workers) => {
                function::call(workers, &self.parameters, (data, context), new_rows)
            }
            Runner::Program(groups, files) => {
                let cure = "write it as a function with an argument `event`";
                Mark::ignored(&Mark::of(data), &self.command.reads, cure).and_then(|ignored| {
                    let seed = small_seed(context.seed);
                    let process = program::process(&self.command, &self.parameters, data, seed);
                    let patience = || Patience::new(self.command.timeout, &self.stop);
                    let outcome = program::call(groups, process, data, patience);
                    files.forget_outputs();
                    let fit = outcome
                        .unwrap_or_else(|error| Err(format!("could not be run: {error}")))?;
                    Ok(Answer { ignored, ..fit.into() })
                })
            }
        };
        let name = self.command.arguments.first().map_or("", String::as_str);
        outcome.map_err(|problem| format!("`{name}` {problem}"))
    }

    /// The files and packages that a function has loaded so far.
    pub fn environment(&self) -> Option<Environment> {
        self.workers().map(|workers| workers.environment())
    }

    /// How the method is no longer the one that the study was read with, if it is not.
    pub fn change(&self) -> Option<String> {
        match &self.runner {
            Runner::Program(_, files) => files.change(),
            Runner::Function(workers) => workers.change(),
        }
    }

    /// Ends every process that is kept between fits.
    pub fn rest(&self) {
        match &self.runner {
            Runner::Program(groups, _) => groups.clear(),
            Runner::Function(workers) => workers.rest(),
        }
    }
}
