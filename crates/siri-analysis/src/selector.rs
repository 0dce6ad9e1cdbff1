//! A method, with what an analysis needs to know about it.

use siri_core::{Context, Data, Fit, Method, OnDistinctRows, Progress, Transform, Watch};
use siri_methods::{Configured, Parameters, typed};

/// A method, with the id and the parameters that it was built from.
pub struct Selector<'a> {
    pub(crate) id: String,
    pub(crate) parameters: Parameters,
    pub(crate) transform: Transform,
    pub(crate) slices: Option<usize>,
    pub(crate) watch: Watch<'a>,
    pub(crate) method: Box<dyn Method + 'a>,
}

impl From<Configured> for Selector<'_> {
    fn from(method: Configured) -> Self {
        Self {
            id: method.id().into(),
            parameters: method.parameters.clone(),
            transform: method.transform,
            slices: method.slices,
            watch: Watch::default(),
            method: Box::new(method),
        }
    }
}

impl<'a> Selector<'a> {
    /// For a method from outside the catalogue; [`Selector::from`] takes one from it. `method`
    /// applies any `transform` among the parameters itself. That parameter and `slices` also shape
    /// the summaries of an [`crate::Analysis`].
    pub fn new(id: &str, parameters: Parameters, method: Box<dyn Method + 'a>) -> Self {
        let transform = parameters.get("transform").and_then(|value| typed("", value).ok());
        let slices = parameters.get("slices").and_then(|value| typed("", value).ok());
        let (transform, watch) = (transform.unwrap_or_default(), Watch::default());
        Self { id: id.into(), parameters, transform, slices, watch, method }
    }

    /// Has every analysis with this selector report to `progress`, which can also cancel it.
    pub fn watched_by(self, progress: &'a Progress) -> Self {
        Self { watch: progress.into(), ..self }
    }

    pub(crate) fn fit(&self, data: &Data, context: &Context) -> Result<Fit, siri_core::Error> {
        let warning = self.method.capabilities().check(&self.id, data)?;
        let mut fit = OnDistinctRows(&*self.method).fit(data, context)?;
        // A method from the catalogue has said it already.
        fit.warnings.extend(warning.filter(|warning| !fit.warnings.contains(warning)));
        Ok(fit)
    }
}
