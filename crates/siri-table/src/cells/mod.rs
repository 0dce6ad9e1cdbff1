//! Text to cells, and a grid of them as samples by variables.

pub(crate) mod cell;
pub(crate) mod decimal;
pub(crate) mod frame;
pub(crate) mod grid;
pub(crate) mod hints;
pub(crate) mod records;
pub(crate) mod spelling;
pub(crate) mod transposed;
