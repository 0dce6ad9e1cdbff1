//! Processes kept between fits.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// The idle ones. A thread takes one or makes one, so there are never more than threads.
#[derive(Debug)]
pub struct Pool<T>(Mutex<Vec<T>>);

impl<T> Pool<T> {
    pub fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn take(&self) -> Option<T> {
        self.idle().pop()
    }

    pub fn put(&self, item: T) {
        self.idle().push(item);
    }

    pub fn clear(&self) {
        self.idle().clear();
    }

    fn idle(&self) -> MutexGuard<'_, Vec<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
