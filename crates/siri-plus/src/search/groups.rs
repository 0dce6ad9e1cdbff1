//! What a search of pairs or triples finds, and what it had to leave out.

/// Columns that are related to the residuals together.
pub struct Group {
    /// Those that are not yet selected.
    pub columns: Vec<usize>,
    pub evidence: f64,
    /// The logarithm of the number of groups of this kind, searched or not.
    pub log_choices: f64,
}

/// What it takes to cover every pair, and every triple.
#[derive(Clone, Copy, Default)]
pub struct FullBudget {
    pub pairs: Cost,
    pub triples: Cost,
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub look_ahead: f64,
    /// For one pass, on a usual core.
    pub seconds: f64,
}

impl Cost {
    /// So many steps at `speed` a second, of which a multiplication of the budget buys `share`.
    pub fn new(steps: f64, share: f64, speed: f64) -> Self {
        Self { look_ahead: steps / (share * BUDGET_UNIT), seconds: steps / speed }
    }

    /// Of two searches, each of which has the whole budget.
    pub fn and(self, other: Self) -> Self {
        let seconds = self.seconds + other.seconds;
        Self { look_ahead: self.look_ahead.max(other.look_ahead), seconds }
    }
}

/// The multiplications in one unit of `look_ahead`.
pub const BUDGET_UNIT: f64 = 1e6;
