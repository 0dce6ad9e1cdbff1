//! What a column can be for.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Numbers,
    Category,
    /// Row names, identifiers or dates, by name and values.
    Identifier,
    /// Whole numbers that count the rows, under any name.
    Serial,
    /// Whole numbers that rise by uneven steps: a measurement, or perhaps an identifier.
    Rising,
    /// Numbers that are named like an identifier, but may be a measurement.
    Subjects,
    Text,
    Description,
    Empty,
}

impl Role {
    pub fn is_predictor(self) -> bool {
        matches!(self, Self::Numbers | Self::Category | Self::Rising | Self::Subjects)
    }
}
