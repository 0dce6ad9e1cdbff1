//! The `siri` program, run as users run it.

mod commands;
#[cfg(unix)]
mod external;
mod hard_data;
#[cfg(unix)]
mod interruption;
mod own_data;
mod real_data;
mod released;
mod reproduce;
mod slurm;
mod support;
mod tables;
