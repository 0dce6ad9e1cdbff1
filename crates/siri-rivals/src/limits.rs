//! Quick refusals of problems that would take a method far too long, or too much memory.

use siri_core::{Error, Response, Slicing};

/// The most memory that a method may plan for, where that is many times the data's.
const MOST_BYTES: f64 = 6e9;

/// Refuses a problem that would need too many `bytes`.
pub(crate) fn check_memory(method: &str, bytes: f64, cure: &str) -> Result<(), Error> {
    if bytes <= MOST_BYTES {
        return Ok(());
    }
    Err(Error::Unsuitable(format!(
        "this problem is too large for {method}: it would need about {:.1} GB of memory, and the \
         limit is {:.0} GB; {cure}",
        1e-9 * bytes,
        1e-9 * MOST_BYTES
    )))
}

/// Refuses a problem whose `amount` of work, described by `measure`, passes `limit`.
pub(crate) fn check_size(
    method: &str,
    measure: &str,
    amount: f64,
    limit: f64,
) -> Result<(), Error> {
    if amount <= limit {
        return Ok(());
    }
    Err(Error::Unsuitable(format!(
        "this problem is too large for {method}: {measure} is {amount:.1e}, and the limit is \
         {limit:.0e}; keep fewer columns first, for example with `siri screen`"
    )))
}

/// Slices a response, and refuses more than `most` classes.
pub(crate) fn slices(
    y: &Response,
    slices: usize,
    most: usize,
    method: &str,
) -> Result<Slicing, Error> {
    let slicing = Slicing::new(y, slices)?;
    if slicing.count() > most {
        return Err(Error::Unsuitable(format!(
            "the response has {} classes, and {method} takes at most {most}: merge classes, or use \
             `siri-ce`",
            slicing.count()
        )));
    }
    Ok(slicing)
}
