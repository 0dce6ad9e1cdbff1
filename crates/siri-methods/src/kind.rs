//! A method's parameters as users type them, checked against its defaults.

use serde_json::Value;
use siri_core::{Capabilities, Configurable, Context, Data, Fit, Method, Transform};
use siri_math::names::unknown;

use crate::indicators::OnIndicators;
use crate::value::{Error, Parameters, typed, wrong_type};

/// Every method has this parameter.
const TRANSFORM: (&str, &str) = ("transform", "\"none\", or \"normal-scores\" of each predictor");

/// The method, its parameters as it writes them, and its own verdict on them.
type Built = (Box<dyn Method>, Parameters, Result<(), siri_core::Error>);

/// A registered method, before its parameters are set.
#[derive(Clone, Debug)]
pub struct MethodKind {
    id: String,
    summary: String,
    defaults: Parameters,
    meanings: Vec<(&'static str, &'static str)>,
    build: fn(&Parameters) -> Result<Built, serde_json::Error>,
    pairwise: bool,
}

/// A method with all its parameters set and checked.
#[non_exhaustive]
pub struct Configured {
    /// Every parameter, defaults included.
    pub parameters: Parameters,
    /// What is done to the predictors first.
    pub transform: Transform,
    /// The slices that the method cuts a numeric response into, if it has that parameter.
    pub slices: Option<usize>,
    kind: MethodKind,
    method: Box<dyn Method>,
}

impl Configured {
    /// The same method with one parameter changed.
    pub fn set(mut self, key: &str, value: impl Into<Value>) -> Result<Self, Error> {
        self.parameters.insert(key.into(), value.into());
        self.kind.configure(&self.parameters)
    }

    /// The method's id.
    pub fn id(&self) -> &str {
        self.kind.id()
    }
}

impl Method for Configured {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, siri_core::Error> {
        let warning = self.capabilities().check(self.id(), data)?;
        let mut fit = self.transform.fit(&OnIndicators(&*self.method), data, context)?;
        fit.warnings.extend(warning);
        // A method may have cut its work short without saying so.
        data.progress().checkpoint().map(|()| fit)
    }

    fn capabilities(&self) -> Capabilities {
        self.method.capabilities().factors(true)
    }

    fn takes_factors(&self) -> bool {
        true
    }

    fn takes_given(&self) -> bool {
        self.capabilities().given
    }

    fn needs_regular_predictors(&self) -> bool {
        !self.capabilities().irregular_predictors
    }

    fn minds_repeats(&self) -> bool {
        self.capabilities().repeats
    }
}

fn to_parameters(method: &impl serde::Serialize) -> Parameters {
    match serde_json::to_value(method) {
        Ok(Value::Object(parameters)) => parameters,
        _ => Parameters::new(),
    }
}

impl MethodKind {
    pub(crate) fn new<M: Configurable>(id: &str, summary: &str, defaults: &M) -> Self {
        Self {
            id: id.into(),
            summary: summary.into(),
            defaults: to_parameters(defaults),
            meanings: M::parameters(),
            build: |parameters| {
                let method: M = serde_json::from_value(Value::Object(parameters.clone()))?;
                let (parameters, checked) = (to_parameters(&method), method.check());
                Ok((Box::new(method), parameters, checked))
            },
            pairwise: false,
        }
    }

    /// Notes that the cost grows with p², for estimates of time.
    pub fn pairwise(&mut self) {
        self.pairwise = true;
    }

    /// Whether the cost grows with p².
    pub fn is_pairwise(&self) -> bool {
        self.pairwise
    }

    /// The name that studies use.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What it is, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// Each parameter's name, default and meaning. A null default is chosen from the data.
    pub fn parameters(&self) -> Vec<(&str, Value, &str)> {
        let meaning = |name: &str| {
            self.meanings.iter().find(|known| known.0 == name).map_or("", |known| known.1)
        };
        let own =
            self.defaults.iter().map(|(name, value)| (name.as_str(), value.clone(), meaning(name)));
        own.chain([(TRANSFORM.0, "none".into(), TRANSFORM.1)]).collect()
    }

    /// The method with some parameters changed from their defaults.
    pub fn configure(&self, changes: &Parameters) -> Result<Configured, Error> {
        let mut parameters = self.defaults.clone();
        let mut transform = Transform::None;
        for (key, value) in changes {
            if key == TRANSFORM.0 {
                transform = typed(key, value)?;
                continue;
            }
            let Some(default) = self.defaults.get(key) else {
                let kind = format!("`{}` parameter", self.id);
                let valid = self.defaults.keys().map(String::as_str).chain([TRANSFORM.0]);
                return Err(Error::new(key, unknown(&kind, key, valid)));
            };
            let listed = default.is_array() && !value.is_array();
            parameters[key] = if listed { vec![value.clone()].into() } else { value.clone() };
            // Types are checked key by key, to name the key; ranges once all are set.
            drop((self.build)(&parameters).map_err(|error| wrong_type(key, value, &error))?);
        }
        let (method, mut parameters, checked) =
            (self.build)(&parameters).map_err(|error| Error::new("id", error.to_string()))?;
        checked.map_err(|error| match &error {
            siri_core::Error::Parameter { name, .. } => Error::new(name, error.to_string()),
            _ => Error::new("id", error.to_string()),
        })?;
        parameters.insert(TRANSFORM.0.into(), serde_json::json!(transform));
        let slices = parameters.get("slices").and_then(|value| typed("slices", value).ok());
        Ok(Configured { parameters, transform, slices, kind: self.clone(), method })
    }
}
