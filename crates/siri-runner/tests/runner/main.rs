//! Studies, stores, comparisons and the gate, through the library.

mod comparing;
mod conformance;
mod formats;
mod gate;
mod metrics;
mod real_tables;
mod scenarios;
mod storing;
mod studies;
mod support;
