//! The cells of the chosen columns as numbers, levels and gaps.

pub(crate) mod categories;
pub(crate) mod design;
pub(crate) mod far_codes;
pub(crate) mod gaps;
pub(crate) mod informative;
pub(crate) mod labels;
pub(crate) mod numbers;
pub(crate) mod response;
