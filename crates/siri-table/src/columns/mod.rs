//! What each column is for: a predictor, the response, or the names of the samples.

pub(crate) mod choice;
pub(crate) mod identifier;
pub(crate) mod key;
pub(crate) mod predictors;
pub(crate) mod response;
pub(crate) mod response_file;
pub(crate) mod role;
mod roles;
pub(crate) mod sample_names;
