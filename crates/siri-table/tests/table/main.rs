//! The reader, through its public interface.

mod columns;
mod dialects;
mod errors;
mod properties;

use siri_table::{Error, Options, Source, Table, Values};

fn read_with(bytes: impl AsRef<[u8]>, set: impl FnOnce(&mut Options)) -> Result<Table, Error> {
    let mut options = Options::default();
    set(&mut options);
    siri_table::read(Source::bytes("data.csv", bytes.as_ref()), &options)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Table, Error> {
    read_with(bytes, |_| {})
}

fn numbers(table: &Table) -> &[f64] {
    match &table.response.as_ref().unwrap().values {
        Values::Numeric(values) => values,
        classes => panic!("the response is {classes:?}"),
    }
}
