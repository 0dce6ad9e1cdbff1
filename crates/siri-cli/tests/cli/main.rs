//! The `siri` program, run as users run it.

mod commands;
#[cfg(unix)]
mod external;
#[cfg(unix)]
mod interruption;
mod reproduce;
mod slurm;
mod support;
