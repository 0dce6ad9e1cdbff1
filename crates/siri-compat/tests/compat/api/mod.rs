//! Every public item of each release, with its types and traits. The compiler is the test, so
//! nothing here is called.
//!
//! A plain function is held to its exact type. A generic one is called from a function with the
//! released signature.

#![allow(dead_code, clippy::type_complexity, clippy::extra_unused_lifetimes)]

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The traits that a private field can take away unnoticed.
trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Auto for T {}

trait Plain: Auto + Clone + Debug + PartialEq {}
impl<T: Auto + Clone + Debug + PartialEq> Plain for T {}

trait Stored: Serialize + DeserializeOwned {}
impl<T: Serialize + DeserializeOwned> Stored for T {}

fn any<T>() -> T {
    unreachable!()
}

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        check::<$type>();
    }};
}

/// The struct has these public fields, and may gain others.
macro_rules! fields {
    ($type:ty { $($field:tt: $kind:ty),+ }) => {
        $(let _: $kind = super::any::<$type>().$field;)+
    };
}

/// The struct has these fields and no others, so it can be written as a literal.
macro_rules! literal {
    ($name:ident { $($field:tt: $kind:ty),+ }) => {
        let _ = $name { $($field: super::any::<$kind>()),+ };
    };
}

/// The enum has these variants, each with exactly these fields, and may gain other variants.
macro_rules! variants {
    ($name:ident { $($variant:ident $({ $($field:tt: $kind:ty),+ })?),+ }) => {
        $(let _: $name = $name::$variant $({ $($field: super::any::<$kind>()),+ })?;)+
    };
}

/// The enum has no other variants, so a match needs no wildcard.
macro_rules! exhaustive {
    ($name:ident { $($variant:ident $({ $($fields:tt)+ })?),+ }) => {
        variants!($name { $($variant $({ $($fields)+ })?),+ });
        match super::any::<$name>() {
            $($name::$variant { .. } => {})+
        }
    };
}

mod analysis;
mod core;
mod datagen;
#[allow(unused, non_local_definitions, clippy::all)]
#[rustfmt::skip]
#[path = "../../fixtures/2903437/api.rs"]
mod generated;
mod math;
mod plus;
mod report;
mod rivals;
mod runner;
mod table;

const _: &[(&str, &str)] = siri_scenarios::STUDIES;
const _: [&str; 2] = [siri_scenarios::PAPER, siri_scenarios::PUBLISHED];
