//! What every search of sets shares: how many get the full test, and how much may be kept.

/// The leaders of a rough ranking get the full test, so many at a time.
pub const FINALISTS: usize = 8;
/// Long tails and correlated columns flatter a rough ranking, so it may take this many.
pub const SHORTLIST: usize = 32;
/// Evidence within this of a mark, such as the best that chance gives, is near it.
pub const CHANCE_MARGIN: f64 = 1.5;
/// A less correlated column keeps under a sixth of a member's χ², so it cannot stand in.
pub const NEIGHBOURLY: f64 = 0.4;
/// The numbers that may be held to save work: the latest batteries, or a copy of the values.
pub const KEPT_CELLS: usize = 8_000_000;

/// The set less one column.
pub fn without(set: &[usize], column: usize) -> Vec<usize> {
    set.iter().copied().filter(|&other| other != column).collect()
}
