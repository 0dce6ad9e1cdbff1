//! The catalogue of methods, with the runner's errors.

use siri_core::Configurable;
use siri_methods::{Catalogue, Configured, MethodKind, Parameters};

use crate::Error;

/// The methods that a study can name.
#[derive(Clone, Debug)]
pub struct Registry(Catalogue);

impl Registry {
    /// The methods that ship with siri.
    pub fn built_in() -> Self {
        Self(Catalogue::built_in())
    }

    /// Adds a method with these default parameters, in place of any with the same id.
    pub fn add<M: Configurable>(
        &mut self,
        id: &str,
        summary: &str,
        defaults: M,
    ) -> &mut MethodKind {
        self.0.add(id, summary, defaults)
    }

    /// Every method, in the order added.
    pub fn kinds(&self) -> &[MethodKind] {
        self.0.kinds()
    }

    /// The method with this id.
    pub fn kind(&self, id: &str) -> Result<&MethodKind, Error> {
        self.0.kind(id).map_err(|fault| Error::Request(fault.problem))
    }

    /// The method with this id, with some parameters changed from their defaults.
    pub fn configure(&self, id: &str, changes: &Parameters) -> Result<Configured, Error> {
        self.0.configure(id, changes).map_err(|fault| Error::Request(fault.problem))
    }
}
