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
    /// PLINK's key: each sample's family and its name in the family, with a tab between.
    pub people: Vec<String>,
    /// The variable that holds the sex, if some variants are on chromosome X.
    pub sex_covariate: Option<usize>,
    /// The caller knows the variables by their names, so none can be renamed.
    pub fixed_names: bool,
}

impl Hints {
    pub fn declare(&mut self, variable: usize, declared: Declared) {
        self.declared.resize(self.declared.len().max(variable + 1), None);
        self.declared[variable] = Some(declared);
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Declared {
    /// Levels of a category, even if they are numbers or differ only in letter case.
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
