//! Methods in other processes: any program, or a function in Python or R.

mod function;
mod group;
mod interpreter;
mod patience;
mod pool;
mod program;
mod reply;
mod worker;
mod workers;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ndarray::ArrayView2;
use patience::Patience;
pub(crate) use patience::TIMED_OUT;
use program::Groups;
pub use program::write_data;
use siri_core::{Context, Data, Fit, Response};
use workers::Workers;

use crate::files::{Hashes, Watch};
use crate::{Command, Environment, Language, Parameters, Variant};

pub(crate) struct External {
    command: Command,
    parameters: Parameters,
    runner: Runner,
    files: Watch,
    stop: Arc<AtomicBool>,
}

enum Runner {
    Program(Groups),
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
        let shared = earlier.filter_map(Self::workers).find(|workers| workers.serves(command));
        let runner = match (shared, command.language) {
            (Some(workers), _) => Runner::Function(workers.clone()),
            (None, Some(language)) => {
                Runner::Function(Arc::new(Workers::new(command, language, stop.clone())))
            }
            (None, None) => Runner::Program(Groups::new()),
        };
        let on_disk = if command.peer.is_some() { &Hashes::new() } else { &command.files };
        Self {
            files: Watch::new(&command.folder, on_disk),
            command: command.clone(),
            parameters: parameters.clone(),
            runner,
            stop: stop.clone(),
        }
    }

    fn workers(&self) -> Option<&Arc<Workers>> {
        match &self.runner {
            Runner::Function(workers) => Some(workers),
            Runner::Program(_) => None,
        }
    }

    /// The fit, and a function's own predictions for `new_rows`.
    pub fn fit(
        &self,
        data: &Data,
        context: &Context,
        new_rows: Option<ArrayView2<f64>>,
    ) -> Result<(Fit, Option<Response>), String> {
        let seed = small_seed(context.seed);
        let outcome = match &self.runner {
            Runner::Function(workers) => {
                function::call(workers, &self.parameters, (data, seed), new_rows)
            }
            Runner::Program(groups) => {
                let process = program::process(&self.command, &self.parameters, data, seed);
                let patience = || Patience::new(self.command.timeout, &self.stop);
                let outcome = program::call(groups, process, data, patience);
                let fit = outcome.unwrap_or_else(|error| Err(format!("could not be run: {error}")));
                fit.map(|fit| (fit, None))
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
        match self.files.changed().or_else(|| self.workers()?.edited()) {
            Some(file) => Some(format!(
                "{file} changed during the run (if the method writes it, list it in `outputs`)"
            )),
            None => self.workers()?.clash(),
        }
    }

    /// Ends every process that is kept between fits.
    pub fn rest(&self) {
        match &self.runner {
            Runner::Program(groups) => groups.clear(),
            Runner::Function(workers) => workers.rest(),
        }
    }
}

/// R takes only seeds that fit a signed 32-bit integer.
fn small_seed(seed: u64) -> u32 {
    (seed >> 33) as u32
}

/// Removes the peers whose packages are not installed, and says what each needs.
pub(crate) fn remove_absent_peers(methods: &mut Vec<Variant>) -> Vec<String> {
    let mut notes = Vec::new();
    for language in [Language::Python, Language::R] {
        let peer = |method: &Variant| {
            method.command.as_ref().filter(|command| command.language == Some(language))?.carried()
        };
        let wanted: Vec<&str> = methods.iter().filter_map(peer).map(|peer| peer.package).collect();
        if wanted.is_empty() {
            continue;
        }
        let installed = language.installed(&wanted);
        methods.retain(|method| {
            let absent = peer(method).filter(|peer| !installed.contains(&peer.package));
            notes.extend(absent.map(|peer| {
                format!("{} is left out, since it needs {}", method.label, peer.needs)
            }));
            absent.is_none()
        });
    }
    notes
}
