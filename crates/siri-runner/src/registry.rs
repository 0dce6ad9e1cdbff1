//! The catalogue of methods, with the runner's errors.

use siri_core::Configurable;
use siri_methods::{Catalogue, Configured, MethodKind, Parameters};

use crate::Error;

/// The methods that a study can name: a [`Catalogue`] whose errors are this crate's.
#[derive(Clone, Debug)]
pub struct Registry(pub(crate) Catalogue);

impl From<Catalogue> for Registry {
    fn from(catalogue: Catalogue) -> Self {
        Self(catalogue)
    }
}

impl Registry {
    /// See [`Catalogue::built_in`].
    pub fn built_in() -> Self {
        Self(Catalogue::built_in())
    }

    /// See [`Catalogue::add`].
    pub fn add<M: Configurable>(
        &mut self,
        id: &str,
        summary: &str,
        defaults: M,
    ) -> &mut MethodKind {
        self.0.add(id, summary, defaults)
    }

    /// See [`Catalogue::kinds`].
    pub fn kinds(&self) -> &[MethodKind] {
        self.0.kinds()
    }

    /// See [`Catalogue::kind`].
    pub fn kind(&self, id: &str) -> Result<&MethodKind, Error> {
        self.0.kind(id).map_err(|fault| Error::Request(fault.problem))
    }

    /// See [`Catalogue::configure`].
    pub fn configure(&self, id: &str, changes: &Parameters) -> Result<Configured, Error> {
        self.0.configure(id, changes).map_err(|fault| Error::Request(fault.problem))
    }
}
