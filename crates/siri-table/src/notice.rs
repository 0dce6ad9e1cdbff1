//! What the reader left out or assumed.

use std::fmt;

use siri_math::words::{Advice, option};

use crate::advice::MISSING_COMPLETE;
use crate::names::{count, list_names, quote};

/// Something that the reader left out or assumed, which the user should be told.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// The worksheet that was read, of several.
    Sheet(String),
    /// Rows above the data, counted from 1, that are neither names nor data.
    SkippedRows(Vec<usize>),
    /// This row is the first that is not UTF-8, and was read as Windows-1252.
    Windows1252(usize),
    /// This many rows among the data start with `#`, and were skipped.
    Comments(usize),
    /// The file has no names.
    NoHeader,
    /// This row was taken for the names although it holds numbers.
    NumericHeader(usize),
    /// Numbers such as `1,234` were read as thousands, though nothing in the file confirms it.
    ThousandsCommas(String),
    /// A last row with this label was left out.
    SummaryRow(String),
    /// Columns of row names, identifiers or dates were left out.
    Identifiers(Vec<String>),
    /// Columns of text were left out.
    TextColumns(Vec<String>),
    /// Columns without a value were left out.
    EmptyColumns(Vec<String>),
    /// In a file of variables in rows, columns that describe the variables were left out.
    Annotations(Vec<String>),
    /// A predictor counts the rows.
    RowCounter(String),
    /// These spellings were joined with a class that differs only in letter case or a full stop.
    JoinedLabels(Vec<String>),
    /// This many samples of the response file are not in the data.
    UnusedResponses(usize),
    /// This many rows with missing values were left out.
    DroppedRows(usize),
    /// This many missing values were replaced by medians.
    Imputed(usize),
    /// These predictors were read as categories.
    Categories(Vec<String>),
    /// In these categories, missing values are a level.
    MissingLevels(Vec<String>),
    /// A picked category holds labels that are not among its levels.
    UnseenLevels {
        /// The category.
        column: String,
        /// The labels.
        labels: Vec<String>,
        /// How many rows have one of them.
        rows: usize,
        /// The level that took their place.
        read_as: String,
    },
    /// These labels were kept apart although they differ only in letter case.
    AlikeLabels(Vec<String>),
    /// Columns of rising whole numbers were left out.
    Serials(Vec<String>),
    /// Facts about the samples, which the format keeps apart from the measurements, were left out.
    Descriptions(Vec<String>),
    /// The default response is not the last column, because that is an identifier.
    EarlierResponse {
        /// The column that was taken.
        response: String,
        /// The identifiers after it.
        passed: Vec<String>,
    },
    /// Numbers that lie far from all others, and that often stand for a missing value.
    FarCodes {
        /// The numbers.
        codes: Vec<String>,
        /// The columns that hold them.
        columns: Vec<String>,
    },
    /// These names of variables in rows are repeated, and the repeats were numbered.
    RepeatedNames(Vec<String>),
    /// The file that was read, of several in a zip file.
    Member(String),
    /// The file was taken for this format, which has variables in rows or a response of its own.
    Format(&'static str),
    /// A GCT file has another size than its second line states.
    Miscounted {
        /// The variables and samples that it states.
        stated: (usize, usize),
        /// Those that it has.
        found: (usize, usize),
    },
    /// Genotypes were read for a model, which may have counted the other allele of a variant.
    CountedAlleles,
    /// The response file was joined on these of its columns.
    Joined(Vec<String>),
    /// This row was taken for the names, although the rows below it could be.
    FirstHeader(usize),
    /// The rows from this one on were left out as notes.
    Notes(usize),
    /// These predictors are whole numbers that rise with every row.
    Rising(Vec<String>),
    /// These columns name subjects or the like, and their values repeat.
    RepeatedIdentifiers(Vec<String>),
    /// These columns were read with the decimal mark that the rest of the file does not use.
    OtherDecimalMark(Vec<String>),
    /// In these columns, a cell such as `1,2` was read as a list of answers.
    AnswerLists(Vec<String>),
    /// Among the classes of this response, `NA` was taken for a missing value.
    NaClass(String),
    /// A workbook's durations were read as days.
    Durations,
    /// This many variants have a negative position, and were left out.
    ExcludedVariants(usize),
    /// `SEX` is among [`Table::covariates`](crate::Table::covariates).
    SexCovariate,
    /// This many informative gaps were filled with values of other rows.
    Drawn(usize),
    /// Whether these predictors are missing is related to the response.
    InformativeGaps(Vec<String>),
}

impl Notice {
    /// Whether the result may well be wrong unless the user acts.
    pub fn is_warning(&self) -> bool {
        matches!(
            self,
            Self::FarCodes { .. }
                | Self::RowCounter(_)
                | Self::EarlierResponse { .. }
                | Self::Miscounted { .. }
                | Self::CountedAlleles
                | Self::Rising(_)
                | Self::RepeatedIdentifiers(_)
                | Self::InformativeGaps(_)
        )
    }

    /// What happened, without the advice that follows it when the notice is printed.
    pub fn fact(&self) -> String {
        let listed = |verb: &str, names: &[String], noun: &str, what: &str| {
            format!("{verb} {}{what}: {}", count(names.len(), noun), list_names(names))
        };
        let left_out = |names, what| listed("left out", names, "column", what);
        match self {
            Self::Identifiers(names) => left_out(names, " of row names, identifiers or dates"),
            Self::TextColumns(names) => left_out(names, " of text"),
            Self::Serials(names) => left_out(names, " of serial numbers"),
            Self::EmptyColumns(names) => left_out(names, " without values"),
            Self::Annotations(names) => left_out(names, " of annotation beside the samples"),
            Self::Descriptions(names) => {
                listed("left out", names, "description", " of the samples")
            }
            Self::Categories(names) => listed("found", names, "categorical predictor", ""),
            Self::RepeatedNames(names) => {
                listed("numbered the repeats of", names, "repeated name", ", with .1, .2 and so on")
            }
            Self::Sheet(name) => format!("read the worksheet {}", quote(name)),
            Self::Member(name) => format!("read {}, the largest file in it", quote(name)),
            Self::Format(format) => format!("read it as {format}"),
            Self::SkippedRows(rows) => format!(
                "skipped {} of titles, comments or units above the data, from row {}",
                count(rows.len(), "row"),
                rows.first().unwrap_or(&1)
            ),
            Self::Windows1252(row) => format!(
                "row {row} is not UTF-8, so it was read as Windows-1252; if names look wrong, save \
                 the file as UTF-8"
            ),
            Self::Comments(rows) => format!("skipped {} starting with #", count(*rows, "row")),
            Self::NoHeader => "found no header, so the columns are called x1, x2, ...".into(),
            Self::NumericHeader(row) => {
                format!("took row {row} for the header although it holds numbers")
            }
            Self::ThousandsCommas(cell) => {
                format!("read the comma in {} as a thousands separator", quote(cell))
            }
            Self::SummaryRow(label) => {
                format!("left out the last row labelled {}, as a summary", quote(label))
            }
            Self::RowCounter(name) => {
                format!("the predictor {} counts the rows, or rises as a count does", quote(name))
            }
            Self::JoinedLabels(labels) => format!(
                "joined {} with the label that differs only in letter case, a full stop or a final .0",
                list_names(labels)
            ),
            Self::AlikeLabels(labels) => format!(
                "kept {} apart although they differ only in letter case; if they mean the same, \
                 spell them alike",
                list_names(labels)
            ),
            Self::UnusedResponses(samples) => {
                format!("the response file has {} that the data lack", count(*samples, "sample"))
            }
            Self::DroppedRows(rows) => {
                format!("left out {} with missing values", count(*rows, "row"))
            }
            Self::Imputed(cells) => {
                format!("filled in the median for {}", count(*cells, "missing value"))
            }
            Self::MissingLevels(names) => {
                format!("missing values are a level of their own in {}", list_names(names))
            }
            Self::UnseenLevels { column, labels, rows, read_as } => format!(
                "{} has levels that the model has not seen, in {}: {}; they were read as {}, the \
                 commonest level in training",
                quote(column),
                count(*rows, "row"),
                list_names(labels),
                quote(read_as)
            ),
            Self::EarlierResponse { response, passed } => format!(
                "took {} for the response, and {} after it for identifiers",
                quote(response),
                list_names(passed)
            ),
            Self::FarCodes { codes, columns } => format!(
                "{} lies far from the other values of {}",
                codes.join(" or "),
                list_names(columns)
            ),
            Self::Miscounted { stated, found } => format!(
                "row 2 states {} variables and {} samples, but the file has {} and {}: it may be \
                 cut short",
                stated.0, stated.1, found.0, found.1
            ),
            Self::Joined(key) => format!("joined the response file on its {}", list_names(key)),
            Self::FirstHeader(row) => {
                format!("took row {row} for the header, the first that could be")
            }
            Self::Notes(row) => format!("left out the rows from {row} on, as notes"),
            Self::Rising(names) => {
                listed("kept", names, "column", " of whole numbers that only rise")
            }
            Self::RepeatedIdentifiers(names) => format!(
                "values repeat in {}, as with several rows for each subject, and rows that depend \
                 on each other give false selections",
                list_names(names)
            ),
            Self::OtherDecimalMark(names) => {
                listed("read", names, "column", " with another decimal mark than the rest")
            }
            Self::AnswerLists(names) => {
                listed("read cells such as 1,2 as lists of answers in", names, "column", "")
            }
            Self::NaClass(name) => format!("took `NA` in {} for a missing value", quote(name)),
            Self::Durations => "read durations as numbers of days".into(),
            Self::ExcludedVariants(variants) => {
                format!(
                    "left out {} with a negative position, as PLINK does",
                    count(*variants, "variant")
                )
            }
            Self::SexCovariate => {
                "added `SEX` as a covariate, as PLINK does for chromosome X".into()
            }
            Self::Drawn(cells) => {
                format!(
                    "filled {} there from random rows, as medians would pass for an effect",
                    count(*cells, "missing value")
                )
            }
            Self::InformativeGaps(names) => format!(
                "the gaps in {} go with the response, whatever the values do; to test or use that, \
                 add a column that marks the gaps",
                list_names(names)
            ),
            Self::CountedAlleles => {
                "genotypes count the allele in column 5 of the .bim file, which \
                must be the one counted in training; `plink1.9 --a1-allele TRAIN.bim 5 2 \
                --make-bed` makes it so"
                    .into()
            }
        }
    }

    /// The name of the option that overrules what happened, if one does.
    pub fn option(&self) -> Option<&'static str> {
        self.cure().map(|(name, _)| name)
    }

    /// That option's name, and the advice to use it.
    fn cure(&self) -> Option<(&'static str, String)> {
        let does = |name, what| (name, format!("{} {what}", option(name)));
        let pass = |case, name, value: Option<&str>| {
            (name, format!("if {case} {}", Advice::Option(name, value)))
        };
        Some(match self {
            Self::Identifiers(_)
            | Self::TextColumns(_)
            | Self::Serials(_)
            | Self::Annotations(_) => does("use", "keeps one"),
            Self::Descriptions(_) => does("use", "makes one a predictor"),
            Self::Sheet(_) | Self::Member(_) => does("sheet", "chooses another"),
            Self::SummaryRow(_) => does("every_row", "keeps it"),
            Self::Notes(_) => does("last_row", "sets the end of the data"),
            Self::Joined(_) => does("key", "names another column"),
            Self::FirstHeader(_) => does("header_row", "chooses another"),
            Self::NaClass(_) => does("na_is_label", "keeps it as a class"),
            Self::SexCovariate => does("drop", "leaves it out"),
            Self::RepeatedIdentifiers(names) => {
                pass("they do, pass", "groups", names.first().map(String::as_str))
            }
            Self::Rising(_) => pass("one is an identifier, leave it out with", "drop", None),
            Self::AnswerLists(_) => pass("they are numbers, pass", "decimal", Some("comma")),
            Self::JoinedLabels(_) => does("exact_labels", "keeps them apart"),
            Self::EarlierResponse { .. } => does("response", "names another"),
            Self::MissingLevels(_) => {
                ("missing", format!("{MISSING_COMPLETE} leaves those rows out"))
            }
            Self::NoHeader => pass("the first row holds names, pass", "header_row", Some("1")),
            Self::NumericHeader(_) => pass("it is data, pass", "no_header", None),
            Self::ThousandsCommas(_) => {
                pass("it is the decimal mark, pass", "decimal", Some("comma"))
            }
            Self::RowCounter(_) => pass("it is an identifier, leave it out with", "drop", None),
            Self::FarCodes { codes, .. } => {
                pass("it means a missing value, pass", "na", Some(&codes.join(",")))
            }
            _ => return None,
        })
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.fact())?;
        self.cure().map_or(Ok(()), |(_, advice)| write!(f, "; {advice}"))
    }
}
