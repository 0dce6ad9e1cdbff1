//! The `siri` program, run as users run it.

#[cfg(unix)]
mod archive;
mod categories;
mod commands;
#[cfg(unix)]
mod designs;
mod external;
#[cfg(unix)]
mod functions;
#[cfg(unix)]
mod gate;
#[cfg(unix)]
mod generators;
mod hard_data;
#[cfg(unix)]
mod interruption;
#[cfg(target_os = "linux")]
mod orphans;
mod own_data;
mod real_data;
mod released;
mod reproduce;
mod rounds;
mod scenarios;
#[cfg(unix)]
mod scripted;
mod slurm;
#[cfg(unix)]
mod slurm_stand_ins;
mod support;
mod table_cases;
mod tables;
#[cfg(unix)]
mod told;
#[cfg(unix)]
mod troubles;
#[cfg(unix)]
mod versions;
