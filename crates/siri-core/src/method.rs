//! The interface that every selection method shares.

use serde::Serialize;
use serde::de::DeserializeOwned;
use siri_math::columns::MOST_DENSE_CELLS;

use crate::{Data, Error, Fit, Warning};

/// A way to select variables. It sees the data and its own parameters, and nothing else.
pub trait Method: Send + Sync {
    /// Selects variables. The same data and seed give the same fit, on any number of threads.
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error>;

    /// What `fit` allows for. By default, what the four methods below say, and nothing else.
    fn capabilities(&self) -> Capabilities {
        Capabilities::stated_by(self)
    }

    /// Whether `fit` treats [`Data::factors`] as categories. The catalogue gives any other method
    /// indicator columns in their place.
    fn takes_factors(&self) -> bool {
        false
    }

    /// Whether `fit` adjusts for [`Data::given`]. The catalogue refuses covariates to any other.
    fn takes_given(&self) -> bool {
        false
    }

    /// Whether heavy-tailed or discrete predictors can mislead it, so that a user should be warned.
    fn needs_regular_predictors(&self) -> bool {
        true
    }

    /// Whether it allows for repeated rows itself, so that [`crate::OnDistinctRows`] need not.
    fn minds_repeats(&self) -> bool {
        false
    }
}

/// What a method allows for. Start from [`Self::stated_by`] or the default, and set the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities {
    /// See [`Method::takes_factors`].
    pub factors: bool,
    /// See [`Method::takes_given`].
    pub given: bool,
    /// The opposite of [`Method::needs_regular_predictors`].
    pub irregular_predictors: bool,
    /// See [`Method::minds_repeats`].
    pub repeats: bool,
    /// Its tests allow for [`Data::groups`]. The catalogue warns of any other.
    pub groups: bool,
    /// Its tests allow for [`Data::is_series`]. The catalogue warns of any other.
    pub series: bool,
    /// It fits a censored time, by [`Data::events`]. The catalogue refuses one to any other.
    pub events: bool,
    /// It reads [`Data::columns`] and not [`Data::x`]. The catalogue refuses to any other predictors
    /// whose dense copy would be too large.
    pub columns: bool,
}

crate::setters!(Capabilities {
    factors: bool,
    given: bool,
    irregular_predictors: bool,
    repeats: bool,
    groups: bool,
    series: bool,
    events: bool,
    columns: bool
});

impl Capabilities {
    /// What [`Method::takes_factors`] and its three neighbours say.
    pub fn stated_by(method: &(impl Method + ?Sized)) -> Self {
        Self::default()
            .factors(method.takes_factors())
            .given(method.takes_given())
            .irregular_predictors(!method.needs_regular_predictors())
            .repeats(method.minds_repeats())
    }

    /// Refuses data that the method called `id` would get wrong, and warns of dependent rows that
    /// it takes to be independent.
    pub fn check(self, id: &str, data: &Data) -> Result<Option<Warning>, Error> {
        let refuse = |task: &str, name| {
            let option = siri_math::words::option(name);
            Err(Error::Unsuitable(format!("`{id}` cannot {task} of {option}; `siri-plus` can")))
        };
        if !data.given().is_empty() && !self.given {
            return refuse("adjust for the covariates", "given");
        }
        if data.events().is_some() && !self.events {
            return refuse("fit the censored times", "event");
        }
        let cells = data.n().saturating_mul(data.p());
        if cells > MOST_DENSE_CELLS && data.columns().as_dense().is_none() && !self.columns {
            return Err(Error::Unsuitable(format!(
                "`{id}` needs the predictors as a dense matrix, which would take {:.1} GB, and the \
                 limit is 8; screen them first, or select with `siri-plus`, which reads them as they are",
                8e-9 * cells as f64
            )));
        }
        let (dependence, folds) = match data.groups() {
            Some(_) if !self.groups => ("the groups", "keep them whole"),
            _ if data.is_series() && !self.series => ("the series", "keep neighbours together"),
            _ => return Ok(None),
        };
        Ok(Some(Warning::Other(format!(
            "`{id}` does not allow for {dependence}: any folds {folds}, but it otherwise takes the \
             rows to be independent, and may select too much; try `siri-plus`"
        ))))
    }
}

/// A method whose parameters can be listed, and read from a study file.
///
/// Its serialised form is a flat map from each parameter's name to its value.
pub trait Configurable: Method + Serialize + DeserializeOwned + 'static {
    /// Each parameter's name, and one line on its meaning.
    fn parameters() -> Vec<(&'static str, &'static str)>;

    /// Checks the parameters without data. [`Method::fit`] checks them too.
    fn check(&self) -> Result<(), Error>;
}

/// Gives a struct of parameters a chained setter for each field listed. For an `Option` field,
/// list the type inside it.
#[macro_export]
macro_rules! setters {
    ($method:ty { $($field:ident: $kind:ty),* $(,)? }) => {
        impl $method {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](#structfield.", stringify!($field), ").")]
            #[must_use]
            pub fn $field(mut self, value: $kind) -> Self {
                self.$field = value.into();
                self
            }
        )*}
    };
}

/// What a fit may use besides the data.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Context {
    /// The source of all randomness, such as the folds.
    pub seed: u64,
    /// Whether the fit may spread over the current rayon pool.
    pub parallel: bool,
    /// Whether [`Fit::ranking`] should hold every usable column. This changes neither the
    /// selection nor the head of the ranking.
    pub full_ranking: bool,
}

impl Context {
    /// One thread, with this seed.
    pub fn new(seed: u64) -> Self {
        Self { seed, ..Self::default() }
    }

    /// The same, allowed to use the current rayon pool.
    pub fn in_parallel(self) -> Self {
        Self { parallel: true, ..self }
    }

    /// The same, asking for a ranking of every usable column.
    pub fn with_full_ranking(self) -> Self {
        Self { full_ranking: true, ..self }
    }
}
