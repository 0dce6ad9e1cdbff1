//! Numbered jobs, taken in order by as many threads as memory allows.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::Plan;

impl Plan {
    /// Each thread adds its results to a list of its own, and the lists are joined.
    pub(super) fn in_parallel<T: Send>(
        &self,
        jobs: u64,
        work: impl Fn(u64, &mut Vec<T>) + Sync,
        is_over: impl Fn() -> bool + Sync,
    ) -> Vec<T> {
        let (next, all) = (AtomicU64::new(0), Mutex::new(Vec::new()));
        let thread = || {
            let mut own = Vec::new();
            while !self.is_stopping() && !is_over() {
                match next.fetch_add(1, Ordering::Relaxed) {
                    job if job < jobs => work(job, &mut own),
                    _ => break,
                }
            }
            all.lock().unwrap_or_else(PoisonError::into_inner).append(&mut own);
        };
        let threads = self.study.concurrency(rayon::current_num_threads());
        rayon::scope(|scope| (0..threads).for_each(|_| scope.spawn(|_| thread())));
        all.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
