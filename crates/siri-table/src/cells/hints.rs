//! What a format knows about its cells, beyond the cells themselves.

/// A plain table has none of these, and everything is told from its cells.
#[derive(Default)]
pub(crate) struct Hints {
    /// Each row is a variable, and each column a sample.
    pub variables_in_rows: bool,
    /// With variables in rows: how many columns name and describe them, before the samples.
    pub leading_columns: Option<usize>,
    /// What the first variables are, where that is known.
    pub declared: Vec<Option<Declared>>,
    /// Columns of numbers are measurements, whatever their names and order.
    pub typed: bool,
    pub response: DefaultResponse,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Declared {
    /// Levels of a category, even if they are numbers.
    Nominal,
    /// Texts, even if they look like numbers.
    Labels,
    /// The samples' names.
    Names,
    /// A fact about the samples, beside the measurements. It is a predictor only on request.
    Description,
}

/// The response when none is named.
#[derive(Clone, Copy, Default)]
pub(crate) enum DefaultResponse {
    #[default]
    Last,
    Variable(usize),
    /// The one description that could be a response. No measurement is.
    OnlyDescription,
}
