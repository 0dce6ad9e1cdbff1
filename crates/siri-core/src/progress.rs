//! Watching a long fit from another thread, and cancelling it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Error;

/// Shared between a fit and whoever waits for it. See [`crate::Data::watched_by`].
#[derive(Debug, Default)]
pub struct Progress {
    cancelled: AtomicBool,
    stage: Mutex<Stage>,
}

/// What a fit is doing. A search does not know how many stages lie ahead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stage {
    /// A few words, such as `cross-validating`. Empty before the first stage.
    pub name: &'static str,
    /// The units of work done.
    pub done: u64,
    /// The most units that this stage can take.
    pub total: u64,
}

impl Progress {
    /// The stage that the fit has reached.
    pub fn stage(&self) -> Stage {
        *self.lock()
    }

    /// Asks the fit to end with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    fn lock(&self) -> MutexGuard<'_, Stage> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A method's side of a [`Progress`]. If nobody watches, it does nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Watch<'a> {
    progress: Option<&'a Progress>,
    quiet: bool,
}

impl<'a> From<&'a Progress> for Watch<'a> {
    fn from(progress: &'a Progress) -> Self {
        Self { progress: Some(progress), quiet: false }
    }
}

impl Watch<'_> {
    /// For the fits inside a stage: they can be cancelled, but report no stages of their own.
    pub fn quiet(self) -> Self {
        Self { quiet: true, ..self }
    }

    /// Starts a stage of at most `total` units of work.
    pub fn begin(self, name: &'static str, total: usize) {
        self.update(|stage| *stage = Stage { name, done: 0, total: total as u64 });
    }

    /// Counts units of work as done, from any thread.
    pub fn advance(self, units: usize) {
        self.update(|stage| stage.done = (stage.done + units as u64).min(stage.total));
    }

    /// Whether the result is no longer wanted. A loop that cannot return an error may end early
    /// on this, so long as a [`Self::checkpoint`] follows it.
    pub fn is_cancelled(self) -> bool {
        self.progress.is_some_and(|progress| progress.cancelled.load(Ordering::Relaxed))
    }

    /// An error once the fit has been cancelled.
    pub fn checkpoint(self) -> Result<(), Error> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn update(self, change: impl FnOnce(&mut Stage)) {
        if let Some(progress) = self.progress.filter(|_| !self.quiet) {
            change(&mut progress.lock());
        }
    }
}
