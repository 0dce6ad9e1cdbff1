//! Studies, stores, comparisons and the gate, through the library.

mod claims;
mod comparing;
mod conformance;
mod dependent_rows;
mod formats;
mod gate;
mod metrics;
mod published;
mod real_tables;
mod scenarios;
mod storing;
mod studies;
mod support;
