//! The methods that SIRI is compared with.
