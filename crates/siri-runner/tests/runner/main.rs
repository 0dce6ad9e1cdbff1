//! Studies, stores, comparisons and the gate, through the library.

mod claims;
mod comparing;
mod conformance;
mod dependent_rows;
mod formats;
mod gate;
mod known;
mod metrics;
mod published;
mod rates;
mod real_tables;
mod rounds;
mod scenarios;
mod storing;
mod studies;
mod support;
