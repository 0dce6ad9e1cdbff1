//! The methods that can be named. A new method is one line here.

use siri_core::{Configurable, Criterion, Siri, SisStar, TunedSiri};
use siri_math::names::unknown;
use siri_plus::SiriPlus;
use siri_rivals::{
    Cop, DcSis, HierNet, Isis, Lasso, Ols, SSoda, ShrunkenCentroids, Sis, SisScadLd, Spam,
};

use crate::kind::{Configured, MethodKind};
use crate::value::{Error, Parameters};

/// The id of the method that selects when none is named.
pub const DEFAULT_METHOD: &str = "siri-plus";

/// The built-in method with this id, at its defaults. [`Configured::set`] changes them.
pub fn method(id: &str) -> Result<Configured, Error> {
    Catalogue::built_in().configure(id, &Parameters::new())
}

/// Methods by id.
#[derive(Clone, Debug)]
pub struct Catalogue(Vec<MethodKind>);

impl Catalogue {
    /// The methods that ship with siri.
    #[rustfmt::skip]
    pub fn built_in() -> Self {
        let mut all = Self(Vec::new());
        all.add("siri", "SIRI at fixed thresholds", Siri::default());
        all.add("siri-ae", "SIRI tuned by absolute error", TunedSiri::new(Criterion::Ae));
        all.add("siri-ce", "SIRI tuned by classification error", TunedSiri::new(Criterion::Ce));
        all.add("siri-plus", "this project's extension of SIRI, with nothing to tune", SiriPlus::default());
        all.add("sis-star", "screening by the second-order statistic", SisStar::default());
        all.add("lasso", "the lasso, tuned by the one-standard-error rule", Lasso::default());
        all.add("ols", "least squares on every column, with t intervals", Ols::default());
        all.add("sis", "screening by plain correlation", Sis::default());
        all.add("isis", "iterated sure independence screening", Isis::screener());
        all.add("isis-scad", "ISIS with a SCAD fit", Isis::scad(1));
        all.add("isis-scad-plain", "ISIS-SCAD as its authors ran it: no split, and the ordinary BIC", Isis::scad_plain());
        all.add("isis-scad-2", "ISIS-SCAD on all squares and pairwise products", Isis::scad(2)).pairwise();
        all.add("dc-sis", "screening by distance correlation", DcSis::default());
        all.add("dc-sis-scad-2", "DC-SIS, then ISIS-SCAD on products of up to two", Isis::dc_sis_scad(2));
        all.add("dc-sis-scad-3", "DC-SIS, then ISIS-SCAD on products of up to three", Isis::dc_sis_scad(3));
        all.add("cop", "correlation pursuit: stepwise sliced inverse regression", Cop::default());
        all.add("spam", "sparse additive model on natural splines", Spam::default());
        all.add("hiernet", "lasso for interactions under weak hierarchy", HierNet::default()).pairwise();
        all.add("s-soda", "stepwise quadratic logistic model of the slices", SSoda::default());
        all.add("sis-scad-ld", "screening, SCAD, then linear discrimination", SisScadLd::default());
        all.add("shrunken-centroids", "nearest shrunken centroids", ShrunkenCentroids::default());
        all
    }

    /// Adds a method with these default parameters, in place of any with the same id.
    pub fn add<M: Configurable>(
        &mut self,
        id: &str,
        summary: &str,
        defaults: M,
    ) -> &mut MethodKind {
        self.0.retain(|kind| kind.id() != id);
        self.0.push_mut(MethodKind::new(id, summary, &defaults))
    }

    /// Every method, in the order added.
    pub fn kinds(&self) -> &[MethodKind] {
        &self.0
    }

    /// The method with this id.
    pub fn kind(&self, id: &str) -> Result<&MethodKind, Error> {
        let found = self.0.iter().find(|kind| kind.id() == id);
        found.ok_or_else(|| {
            Error::new("id", unknown("method", id, self.0.iter().map(MethodKind::id)))
        })
    }

    /// The method with this id, with some parameters changed from their defaults.
    pub fn configure(&self, id: &str, changes: &Parameters) -> Result<Configured, Error> {
        let has = |kind: &MethodKind, key: &str| {
            kind.parameters().iter().any(|parameter| parameter.0 == key)
        };
        let kind = self.kind(id)?;
        kind.configure(changes).map_err(|fault| {
            let others: Vec<&str> =
                self.0.iter().filter(|other| has(other, &fault.key)).map(MethodKind::id).collect();
            Error::new(
                &fault.key,
                match has(kind, &fault.key) || others.is_empty() {
                    true => fault.problem,
                    false => format!(
                        "`{id}` has no parameter `{}`; these methods do: {}",
                        fault.key,
                        others.join(", ")
                    ),
                },
            )
        })
    }
}
