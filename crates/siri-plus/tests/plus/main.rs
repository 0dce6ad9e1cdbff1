//! siri-plus on simulated data, whose truth the tests know and the method does not.

mod awkward_data;
mod censored;
mod covariates;
mod dependent_rows;
mod discrete;
mod findings;
mod forms;
mod goals;
mod invariance;
mod level;
mod misfit;
mod parameters;
mod pinned;
mod prediction;
mod recovery;
mod support;
