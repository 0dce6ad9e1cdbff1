//! Each method against the numbers of its R package, and against its optimality conditions.

#[allow(dead_code)]
mod fixtures;
mod hiernet;
mod spam;
