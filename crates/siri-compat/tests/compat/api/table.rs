//! siri-table 0.1.0.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::path::Path;

use ndarray::Array2;
use siri_table::{
    Decimal, Error, ErrorKind, Header, Missing, Notice, Options, Pick, Progress, Response,
    ResponseColumn, Source, Table, Values, limits,
};

use super::{Auto, Plain};

fn error() {
    implements!(Error: Plain + Display + Eq + From<std::io::Error> + std::error::Error);
    let _: fn(&Error) -> ErrorKind = Error::kind;
}

fn error_kind() {
    implements!(ErrorKind: Plain + Copy + Eq);
    variants!(ErrorKind { Io, Format, Shape, Name, Cell, Missing, Ambiguous, Limit });
}

fn notice() {
    implements!(Notice: Plain + Display + Eq);
    variants!(Notice {
        Sheet { 0: String }, SkippedRows { 0: Vec<usize> }, Windows1252 { 0: usize },
        Comments { 0: usize }, NoHeader, NumericHeader { 0: usize }, ThousandsCommas { 0: String },
        SummaryRow { 0: String }, Identifiers { 0: Vec<String> }, TextColumns { 0: Vec<String> },
        EmptyColumns { 0: Vec<String> }, Annotations { 0: Vec<String> }, RowCounter { 0: String },
        JoinedLabels { 0: Vec<String> }, UnusedResponses { 0: usize }, DroppedRows { 0: usize },
        Imputed { 0: usize }
    });
}

fn decimal() {
    implements!(Decimal: Plain + Copy + Eq);
    exhaustive!(Decimal { Point, Comma });
}

fn header() {
    implements!(Header: Plain + Copy + Default + Eq);
    variants!(Header { Detect, Row { 0: usize }, Absent });
}

fn missing() {
    implements!(Missing: Plain + Copy + Default + Eq);
    variants!(Missing { Refuse, DropRows, Median });
}

fn options<'a>() {
    implements!(Options<'a>: Clone + Default + Send + Sync + Unpin);
    fields!(Options<'a> {
        response: ResponseColumn, response_file: Option<Source<'a>>, categorical: bool,
        drop: Vec<String>, pick: Option<Vec<Pick>>, variables_in_rows: bool, missing: Missing,
        header: Header, decimal: Option<Decimal>, sheet: Option<String>,
        progress: Option<Progress<'a>>
    });
}

fn pick() {
    implements!(Pick: Plain);
    literal!(Pick { name: String, median: f64 });
}

fn response_column() {
    implements!(ResponseColumn: Plain + Default + Eq);
    variants!(ResponseColumn { Last, Named { 0: String }, None });
}

fn response() {
    implements!(Response: Plain);
    fields!(Response { name: String, values: Values });
}

fn values() {
    implements!(Values: Plain);
    exhaustive!(Values {
        Numeric { 0: Vec<f64> }, Classes { labels: Vec<String>, codes: Vec<usize> }
    });
}

fn source<'a>() {
    implements!(Source<'a>: Auto + Clone + Copy + Debug);
    let _: fn(&'a Path) -> Source<'a> = Source::path;
    let _: fn(&'a str, &'a [u8]) -> Source<'a> = Source::bytes;
    let _: fn(&Source<'a>) -> String = Source::name;
}

fn table() {
    implements!(Table: Plain);
    fields!(Table {
        x: Array2<f64>, names: Vec<String>, response: Option<Response>,
        sample_names: Option<Vec<String>>, positions: Vec<usize>, notices: Vec<Notice>
    });
}

fn limits_module() {
    const _: usize = limits::COLUMNS;
    const _: usize = limits::CELLS;
    const _: usize = limits::ROW_BYTES;
    const _: usize = limits::TEXT_BYTES;
    const _: usize = limits::SHEET_CELLS;
    const _: usize = limits::WORKBOOK_BYTES;
    const _: f64 = limits::VALUE;
}

fn free_items() {
    let _: fn(&[u8]) -> Result<String, Error> = siri_table::decode_text;
    let _: fn(siri_table::Progress<'static>) = drop::<&'static (dyn Fn(u64, Option<u64>) + Sync)>;
    let _: fn(&str, &[String]) -> Option<usize> = siri_table::find_name;
    let _: fn(&str) -> Cow<'_, str> = siri_table::spreadsheet_text;
    fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
        siri_table::median(values)
    }
    fn read<'a>(source: Source<'a>, options: &Options<'a>) -> Result<Table, Error> {
        siri_table::read(source, options)
    }
    fn list_names(names: &[impl AsRef<str>]) -> String {
        siri_table::list_names(names)
    }
    fn nearest<'a>(name: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        siri_table::nearest(name, valid)
    }
}
