//! The workers of one function, and what they have loaded.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ndarray::ArrayView2;
use serde_json::Value;

use super::marks::Mark;
use super::patience::Patience;
use super::pool::Pool;
use super::worker::{Reply, Worker};
use crate::files::{Hashes, Watch, fingerprint, path_from};
use crate::{Command, Environment, Language};

/// Loading packages is no part of a fit, so a short `timeout` does not cut it off.
const START_UP_SECONDS: f64 = 120.0;

/// Every variant of a function shares these.
#[derive(Debug)]
pub struct Workers {
    command: Command,
    pub language: Language,
    idle: Pool<Worker>,
    stop: Arc<AtomicBool>,
    /// What has been loaded so far, and the first package that two workers saw in two versions.
    loaded: Mutex<(Environment, Option<String>)>,
    /// Those that the study names, and those that have been imported.
    files: Watch,
    signature: OnceLock<Vec<Mark>>,
}

impl Workers {
    /// The `earlier` workers of this function, or else new ones.
    pub fn of<'a>(
        command: &Command,
        stop: &Arc<AtomicBool>,
        mut earlier: impl Iterator<Item = &'a Arc<Self>>,
    ) -> Arc<Self> {
        earlier.find(|workers| workers.command == *command).cloned().unwrap_or_else(|| {
            let on_disk = if command.peer.is_some() { &Hashes::new() } else { &command.files };
            Arc::new(Self {
                command: command.clone(),
                language: command.language.unwrap_or(Language::Python),
                idle: Pool::new(),
                stop: stop.clone(),
                loaded: Mutex::default(),
                files: Watch::new(&command.folder, on_disk),
                signature: OnceLock::new(),
            })
        })
    }

    /// Calls the function on an idle worker, or else on a new one. `read` gets the reply while the
    /// worker is still in hand. A worker that crashed, timed out or ran out of memory is not used again.
    pub fn call<T>(
        &self,
        arrays: &[ArrayView2<f64>],
        request: &Value,
        read: impl FnOnce(Reply, &mut Worker) -> Result<T, String>,
    ) -> Result<T, String> {
        let alive = std::iter::from_fn(|| self.idle.take())
            .find_map(|mut worker| worker.is_alive().then_some(worker));
        let mut worker = alive.map_or_else(|| self.start(), Ok)?;
        worker.write(arrays).map_err(|error| format!("could not be given its data: {error}"))?;
        let reply = worker.ask(request, &Patience::new(self.command.timeout, &self.stop))?;
        let is_sound = !reply.exhausted;
        let outcome = self.digest(reply).and_then(|reply| read(reply, &mut worker));
        if is_sound {
            self.idle.put(worker);
        }
        outcome
    }

    /// The marks that the function names as arguments. It is loaded, if it has not been.
    pub fn signature(&self) -> Result<Vec<Mark>, String> {
        if self.signature.get().is_none() {
            self.idle.put(self.start()?);
        }
        Ok(self.signature.get().cloned().unwrap_or_default())
    }

    /// As the study names it.
    pub fn name(&self) -> String {
        self.command.arguments.concat()
    }

    fn start(&self) -> Result<Worker, String> {
        let mut worker = Worker::start(&self.command, self.language)
            .map_err(|error| format!("could not be started: {error}"))??;
        let patience = Patience::new(self.command.timeout.max(START_UP_SECONDS), &self.stop);
        _ = self.signature.set(self.digest(worker.reply(&patience)?)?.signature);
        Ok(worker)
    }

    /// Notes what the worker has loaded. An error in the function becomes an error here.
    fn digest(&self, mut reply: Reply) -> Result<Reply, String> {
        let Command { files, folder, .. } = &self.command;
        let is_new = |name: &String| !files.contains_key(name) && !self.command.is_output(name);
        let hash = |name: String| fingerprint(&folder.join(&name)).ok().map(|hash| (name, hash));
        let from_folder = |name: String| match Path::new(&name).is_absolute() {
            true => path_from(folder, name.as_ref()).to_string_lossy().into_owned(),
            false => name,
        };
        let news = Environment {
            files: reply.files.drain(..).map(from_folder).filter(is_new).filter_map(hash).collect(),
            packages: reply.packages.drain(..).collect(),
        };
        self.files.add(&news.files);
        let (known, clash) = &mut *self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        *clash = clash.take().or(known.absorb(&news).pop());
        match reply.error.take() {
            Some(error) => Err(format!("failed: {}", error.replace(char::is_control, " "))),
            None => Ok(reply),
        }
    }

    pub fn environment(&self) -> Environment {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner).0.clone()
    }

    /// How the function is no longer the one that the study was read with, if it is not.
    pub fn change(&self) -> Option<String> {
        let clash = || self.loaded.lock().unwrap_or_else(PoisonError::into_inner).1.clone();
        self.files.change().or_else(clash)
    }

    pub fn rest(&self) {
        self.idle.clear();
    }
}

/// R takes only seeds that fit a signed 32-bit integer.
pub fn small_seed(seed: u64) -> u32 {
    (seed >> 33) as u32
}
