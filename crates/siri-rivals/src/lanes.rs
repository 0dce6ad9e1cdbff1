//! One row of several columns, for kernels that give each column a vector lane.

use std::ops::{Deref, DerefMut};

/// An array that starts on a cache line, so that no vector load straddles two.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Lanes<const WIDTH: usize>(pub [f64; WIDTH]);

impl<const WIDTH: usize> Deref for Lanes<WIDTH> {
    type Target = [f64; WIDTH];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<const WIDTH: usize> DerefMut for Lanes<WIDTH> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
