//! Checks on the columns that must hold numbers. One error names every column with the fault.

use crate::advice::NA;
use crate::cells::cell::any_number;
use crate::cells::frame::Frame;
use crate::cells::grid::Cell;
use crate::names::{count, likewise, quote};
use crate::{Error, ErrorKind, limits};

/// Refuses texts and numbers that are too large. `cure` is the other way out for a text.
pub(crate) fn check(frame: &Frame, variables: &[usize], cure: &str) -> Result<(), Error> {
    let with_texts = variables.iter().filter(|&&j| frame.tallies[j].texts > 0);
    if let Some(Fault { sample, variable, others }) =
        find(frame, with_texts, &|cell| matches!(cell, Cell::Text(_)))
    {
        let text = frame.label(sample, variable).unwrap_or_default();
        let fault = match any_number(text.as_bytes()) {
            Some(value) if value.is_infinite() => "is infinite: write a finite number or NA",
            Some(_) => "has another decimal mark than the rest of its column: use one throughout",
            None => &format!(
                "is not a number: write a plain number, or name it with {NA} if it is missing"
            ),
        };
        let more = match frame.tallies[variable].texts - 1 {
            0 => String::new(),
            more => format!(" (here and in {})", count(more, "other cell")),
        };
        let (place, text) = (frame.place(sample, variable), quote(&text));
        return Err(Error::new(
            ErrorKind::Cell,
            format!("{place}: {text} {fault}{more}{cure}{others}"),
        ));
    }
    let too_large = |value: f64| value.abs() > limits::VALUE;
    // One pass in memory order spares a walk down each column.
    let any = frame.any(too_large);
    let suspect = variables.iter().filter(|&&j| any || frame.is_joined(j));
    let Some(fault) = find(frame, suspect, &|cell| too_large(cell.number())) else { return Ok(()) };
    let (place, limit) = (frame.place(fault.sample, fault.variable), limits::VALUE);
    let message =
        format!("{place}: the number is larger than {limit:e}: rescale it{}", fault.others);
    Err(Error::new(ErrorKind::Limit, message))
}

/// The first faulty cell, and the words for the other variables that have one.
struct Fault {
    sample: usize,
    variable: usize,
    others: String,
}

fn find<'a>(
    frame: &Frame,
    variables: impl Iterator<Item = &'a usize>,
    is_faulty: &dyn Fn(Cell) -> bool,
) -> Option<Fault> {
    let mut faults = variables.filter_map(|&j| Some((frame.cells(j).position(is_faulty)?, j)));
    let (sample, variable) = faults.next()?;
    let others: Vec<_> = faults.map(|(_, j)| frame.title(j)).collect();
    Some(Fault { sample, variable, others: likewise(&others) })
}
