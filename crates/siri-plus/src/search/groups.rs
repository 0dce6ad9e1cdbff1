//! What a search of pairs or triples finds, and what it had to leave out.

/// Columns that are related to the residuals together.
pub struct Group {
    /// Those that are not yet selected.
    pub columns: Vec<usize>,
    pub evidence: f64,
    /// The logarithm of the number of groups of this kind, searched or not.
    pub log_choices: f64,
}

/// The values of `look_ahead` at which a search covers every pair, and every triple.
#[derive(Clone, Copy, Default)]
pub struct FullBudget {
    pub pairs: f64,
    pub triples: f64,
}

/// The multiplications in one unit of `look_ahead`.
pub const BUDGET_UNIT: f64 = 1e6;
