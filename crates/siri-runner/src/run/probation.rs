//! Giving up on a method whose first fits all fail in the same way.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::results::kind_of;

/// Enough that a method which fails half the time is all but never stopped.
pub const FIRST_FITS: usize = 20;

/// Later fits wait for the verdict on the first ones, so what is stored does not depend on threads.
pub struct Probation {
    /// The job of the last of the first fits.
    last_job: u64,
    fits: usize,
    state: Mutex<State>,
}

enum State {
    /// So many have failed, all like this one.
    Open(usize, Option<String>),
    Passed,
}

impl Probation {
    /// `jobs` are the method's, in order. There is no need of one if they are only a few.
    pub fn new(mut jobs: impl Iterator<Item = u64>, fits: usize) -> Option<Self> {
        let last_job = jobs.nth(fits - 1)?;
        jobs.next().map(|_| Self { last_job, fits, state: Mutex::new(State::Open(0, None)) })
    }

    /// Whether a job may run. It waits for the first fits, unless the run `is_over`.
    pub fn admits(&self, job: u64, is_over: impl Fn() -> bool) -> bool {
        if job <= self.last_job {
            return true;
        }
        loop {
            match *self.state() {
                State::Passed => return true,
                State::Open(failed, _) if failed == self.fits || is_over() => return false,
                State::Open(..) => {}
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Notes a fit's failure. Anything else, such as a success, ends the probation.
    pub fn note(&self, failure: Option<&str>) {
        let mut state = self.state();
        match (&mut *state, failure) {
            (State::Open(failed, first), Some(message))
                if first.as_deref().is_none_or(|first| kind_of(first) == kind_of(message)) =>
            {
                *failed += 1;
                first.get_or_insert_with(|| message.into());
            }
            _ => *state = State::Passed,
        }
    }

    /// Why the method was given up, if it was.
    pub fn verdict(&self) -> Option<String> {
        match &*self.state() {
            State::Open(failed, Some(message)) if *failed == self.fits => {
                Some(format!("its first {failed} fits all failed in the same way: {message}"))
            }
            _ => None,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
