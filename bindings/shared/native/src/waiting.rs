//! Work on threads of its own, while the interpreter's thread watches for an interrupt.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use siri::Progress;
use siri_math::words::{Wording, speaking};

/// How often the interpreter is asked whether its user has interrupted.
const POLL: Duration = Duration::from_millis(50);
const MOST_THREADS: usize = 4096;

/// Why a call gave no result.
#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    /// The caller's fault, with its cure.
    Input(String),
    /// Ours.
    Panic(String),
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Input(error.to_string())
    }
}

/// What a piece of work knows of its caller.
pub struct Job {
    pub(crate) progress: Progress,
    /// A study's own flag, once it has one.
    pub(crate) stop: OnceLock<Arc<AtomicBool>>,
}

/// Does the work on so many threads, or with 0 on every core, and calls `interrupted` meanwhile. Its
/// first error cancels the work, and is returned once that has ended.
///
/// Each call has a pool of its own, since the threads of a shared one would not survive a fork.
pub fn wait<T: Send, E>(
    threads: usize,
    wording: Wording,
    work: impl FnOnce(&Job) -> Result<T, Failure> + Send,
    mut interrupted: impl FnMut() -> Result<(), E>,
) -> Result<Result<T, Failure>, E> {
    let pool = match rayon::ThreadPoolBuilder::new().num_threads(threads.min(MOST_THREADS)).build()
    {
        Ok(pool) => pool,
        Err(error) => {
            return Ok(Err(Failure::Input(format!("cannot start {threads} threads: {error}"))));
        }
    };
    let job = &Job { progress: Progress::default(), stop: OnceLock::new() };
    let (sender, receiver) = mpsc::channel();
    pool.in_place_scope(|scope| {
        let work = AssertUnwindSafe(move || speaking(wording, || work(job)));
        scope.spawn(move |_| drop(sender.send(catch_unwind(work))));
        let mut interrupt = Ok(());
        let ended = loop {
            match receiver.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) => {
                    interrupt = interrupt.and_then(|()| interrupted())
                }
                ended => break ended.unwrap_or_else(|_| Err(Box::new(()))),
            }
            if interrupt.is_err() {
                job.progress.cancel();
                job.stop.get().inspect(|stop| stop.store(true, Ordering::Relaxed));
            }
        };
        interrupt.map(|()| match ended {
            Ok(result) => result,
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
                Err(Failure::Panic(format!("siri has a fault, and could not go on: {text}")))
            }
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_a_failure() {
        let work = |_: &Job| -> Result<(), Failure> { panic!("out of bounds") };
        let ended = wait(1, |_| String::new(), work, || Ok::<(), ()>(()));
        assert!(matches!(ended, Ok(Err(Failure::Panic(text))) if text.ends_with("out of bounds")));
    }

    #[test]
    fn an_interrupt_cancels_the_work() {
        let work = |job: &Job| {
            while !siri::fitting::Watch::from(&job.progress).is_cancelled() {
                std::thread::yield_now();
            }
            Ok(())
        };
        assert_eq!(wait(1, |_| String::new(), work, || Err("pressed")), Err("pressed"));
    }
}
