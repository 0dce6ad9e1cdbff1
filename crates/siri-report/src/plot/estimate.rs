//! Values with their intervals, kept so that a figure's numbers can be written beside it.

/// A value and its 95% interval, which is a point if there is none.
#[derive(Clone, Copy)]
pub struct Mean {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl From<f64> for Mean {
    fn from(value: f64) -> Self {
        Self { value, low: value, high: value }
    }
}

/// The headings of a figure's numbers.
pub const COLUMNS: [&str; 10] =
    ["panel", "series", "x_axis", "x", "x_lower", "x_upper", "y_axis", "y", "y_lower", "y_upper"];
