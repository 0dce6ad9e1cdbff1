//! The interface that every selection method shares.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Data, Error, Fit};

/// A way to select variables. It sees the data and its own parameters, and nothing else.
pub trait Method: Send + Sync {
    /// Selects variables. The same data and seed give the same fit, on any number of threads.
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, Error>;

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
