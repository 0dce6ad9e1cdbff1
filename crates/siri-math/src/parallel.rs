//! Work that runs on one thread or many, with the same result.

use rayon::prelude::*;

/// `work(0)`, `work(1)`, … in order, on the current rayon pool if `parallel`.
pub fn map<T: Send>(
    count: usize,
    parallel: bool,
    work: impl Fn(usize) -> T + Send + Sync,
) -> Vec<T> {
    if parallel {
        (0..count).into_par_iter().map(work).collect()
    } else {
        (0..count).map(work).collect()
    }
}
