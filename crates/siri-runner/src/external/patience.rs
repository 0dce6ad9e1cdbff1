//! When to stop waiting for another process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// In the message of every time-out.
pub const TIMED_OUT: &str = "timed out after";
/// So much of the end of a process's own message is kept.
pub const MESSAGE_BYTES: usize = 1000;
/// The longest time between two looks at a process.
pub const POLL: Duration = Duration::from_millis(20);

pub struct Patience<'a> {
    pub start: Instant,
    seconds: f64,
    stop: &'a AtomicBool,
}

impl<'a> Patience<'a> {
    pub fn new(seconds: f64, stop: &'a AtomicBool) -> Self {
        Self { start: Instant::now(), seconds, stop }
    }

    /// Why the wait is over, if it is.
    pub fn check(&self) -> Result<(), String> {
        if self.start.elapsed().as_secs_f64() > self.seconds {
            let seconds = self.seconds;
            return Err(format!("{TIMED_OUT} {seconds} s; raise `timeout` if it needs longer"));
        }
        if self.stop.load(Ordering::Relaxed) { Err("was interrupted".into()) } else { Ok(()) }
    }
}

/// A problem, with the last words of the process if it had any.
pub fn quoting(problem: String, said: &str) -> String {
    match said.trim() {
        "" => problem,
        said => format!("{problem}; it said: {}", said.replace(char::is_control, " ")),
    }
}
