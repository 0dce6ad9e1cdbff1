//! A fit that failed is tried again, and its record remembers every attempt.

use crate::Record;

impl Record {
    /// The message of each attempt that failed, oldest first.
    pub fn failed_attempts(&self) -> impl Iterator<Item = &String> {
        self.earlier_errors.iter().chain(&self.error)
    }

    fn failures(&self) -> usize {
        self.failed_attempts().count()
    }

    /// Whether this tells something of the fit that `known` does not.
    pub(crate) fn adds_to(&self, known: &Self) -> bool {
        self.error.is_none() && known.error.is_some() || self.failures() > known.failures()
    }

    /// Joins two records of one fit. The first success stands, with the longer history, so a
    /// record that comes twice is not counted twice.
    pub(crate) fn combine(&mut self, mut other: Self) {
        if self.error.is_some() && (other.error.is_none() || other.failures() >= self.failures()) {
            std::mem::swap(self, &mut other);
        }
        if self.error.is_none() && other.failures() > self.failures() {
            self.earlier_errors = other.failed_attempts().cloned().collect();
        }
    }
}
