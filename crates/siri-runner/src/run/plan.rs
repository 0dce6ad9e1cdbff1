//! A study made ready to run.

use std::mem::take;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use siri_core::Fit;
use siri_datagen::Scenario;

use crate::external::{Drawing, External, Workers};
use crate::{Configured, Error, Language, Registry, Replicate, Setting, Study, Variant};

/// A study with its generators and methods built.
pub struct Plan {
    pub(crate) study: Study,
    pub(crate) generators: Vec<Scenario>,
    /// By setting, the function that draws it, if one does.
    pub(crate) drawers: Vec<Option<Drawing>>,
    /// The functions of the study's own metrics.
    pub(crate) scorers: Vec<Arc<Workers>>,
    /// Whether the true means of the test rows are wanted.
    pub(crate) needs_means: bool,
    pub(crate) methods: Vec<Fitter>,
    pub(crate) gives_up: bool,
    pub(crate) is_inquiry: bool,
    /// The metrics that a question goes by. None stands for the usual one.
    pub(crate) wanted: Vec<Option<String>>,
    left_out: Vec<String>,
    stop: Arc<AtomicBool>,
    pub(crate) scheduled: Arc<AtomicU64>,
    pub(super) nanoseconds_drawing: AtomicU64,
}

pub(crate) enum Fitter {
    Registered(Box<Configured>),
    /// Least squares, for the true columns.
    Oracle(Box<Configured>),
    External(Box<External>),
}

impl Plan {
    /// Checks the study, and builds what it names. No data are drawn. A `peer` whose package is
    /// not installed leaves the study.
    pub fn new(mut study: Study, registry: &Registry) -> Result<Self, Error> {
        study.check().map_err(Error::Request)?;
        let left_out = remove_absent_peers(&mut study.methods);
        if study.methods.is_empty() {
            return Err(Error::Request(format!("no method can run: {}", left_out.join("; "))));
        }
        let (needs_means, stop) = (study.needs_model_error(&Default::default()), Arc::default());
        let scorers =
            study.scorers.iter().map(|it| Workers::of(it, &stop, std::iter::empty())).collect();
        let (methods, settings) = (take(&mut study.methods), take(&mut study.settings));
        let mut plan = Self {
            study,
            generators: Vec::new(),
            drawers: Vec::new(),
            methods: Vec::new(),
            gives_up: false,
            is_inquiry: false,
            wanted: Vec::new(),
            left_out,
            stop,
            scorers,
            needs_means,
            scheduled: Arc::default(),
            nanoseconds_drawing: AtomicU64::new(0),
        };
        methods.into_iter().try_for_each(|method| plan.add_method(method, registry))?;
        settings.into_iter().try_for_each(|setting| plan.add_setting(setting))?;
        Ok(plan)
    }

    pub(crate) fn add_method(&mut self, method: Variant, registry: &Registry) -> Result<(), Error> {
        let fitter = match &method.command {
            Some(command) => {
                let earlier = self.methods.iter().filter_map(Fitter::external);
                Fitter::External(
                    External::new(command, &method.parameters, &self.stop, earlier).into(),
                )
            }
            None if method.oracle => {
                Fitter::Oracle(Registry::built_in().configure("ols", &method.parameters)?.into())
            }
            None => {
                let id = method.id.as_deref().unwrap_or_default();
                Fitter::Registered(registry.configure(id, &method.parameters)?.into())
            }
        };
        self.methods.push(fitter);
        self.study.methods.push(method);
        Ok(())
    }

    pub(crate) fn add_setting(&mut self, setting: Setting) -> Result<(), Error> {
        let drawing = (setting.function.as_ref())
            .map(|function| Drawing::new(function, &self.stop, self.helpers()));
        let drawer = drawing.clone();
        self.generators.push(match drawing.map(|drawing| drawing.scenario(&setting.definition)) {
            Some(scenario) => scenario.map_err(|error| Error::Request(error.to_string()))?,
            None => setting.generator()?,
        });
        self.drawers.push(drawer);
        self.study.settings.push(setting);
        Ok(())
    }

    /// The same, but a run gives up on a method whose first 20 fits all fail in the same way. Its
    /// [`Provenance`](crate::Provenance) then says why.
    pub fn giving_up(self) -> Self {
        Self { gives_up: true, ..self }
    }

    /// The study.
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// A sentence on each peer that has left the study, with what it needs.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// Setting this flag ends a run once the fits in hand are stored, and ends external programs.
    pub fn stop_flag(&self) -> Arc<AtomicBool> {
        self.stop.clone()
    }

    /// Whether rounds will choose each cell's replicates.
    pub fn is_in_rounds(&self) -> bool {
        self.is_inquiry || !self.study.precision.is_empty()
    }

    /// The fits that rounds have set out to do so far. It stays 0 in a run that needs no rounds.
    pub fn scheduled(&self) -> Arc<AtomicU64> {
        self.scheduled.clone()
    }

    pub(crate) fn is_stopping(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Draws one replicate and fits one method to it, as a run would.
    pub fn replay(
        &self,
        setting: &str,
        method: &str,
        number: u64,
    ) -> Result<(Replicate, Result<Fit, String>), Error> {
        let (setting, method) = (self.study.setting(setting)?, self.study.method(method)?);
        let setting = self.study.settings.iter().take_while(|&other| other != setting).count();
        let method = self.study.methods.iter().take_while(|&other| other != method).count();
        let replicate = self.draw(setting, number).map_err(Error::Request)?;
        let fit = self.answer(method, &replicate, false).map(|answer| answer.fit);
        Ok((replicate, fit))
    }

    /// The time that drawing data has taken so far, added over the threads.
    pub fn seconds_drawing(&self) -> f64 {
        self.nanoseconds_drawing.load(Ordering::Relaxed) as f64 / 1e9
    }

    /// The workers of the generators and of the metrics.
    fn helpers(&self) -> impl Iterator<Item = &Arc<Workers>> {
        self.drawers.iter().flatten().map(|drawing| &drawing.workers).chain(&self.scorers)
    }

    /// How the function that draws a setting, or one that scores it, has changed in this run.
    pub(crate) fn helper_change(&self, setting: usize) -> Option<String> {
        let drawer = self.drawers[setting].iter().map(|drawing| &drawing.workers);
        drawer.chain(&self.scorers).find_map(|workers| workers.change())
    }

    /// Ends every process that is kept between fits.
    pub(crate) fn rest(&self) {
        self.methods.iter().filter_map(Fitter::external).for_each(External::rest);
        self.helpers().for_each(|workers| workers.rest());
    }
}

impl Fitter {
    pub fn external(&self) -> Option<&External> {
        match self {
            Self::External(external) => Some(external),
            Self::Registered(_) | Self::Oracle(_) => None,
        }
    }
}

/// Removes the peers whose packages are not installed, and says what each needs.
fn remove_absent_peers(methods: &mut Vec<Variant>) -> Vec<String> {
    let mut notes = Vec::new();
    for language in [Language::Python, Language::R] {
        let peer = |method: &Variant| {
            method.command.as_ref().filter(|command| command.language == Some(language))?.carried()
        };
        let wanted: Vec<&str> = methods.iter().filter_map(peer).map(|peer| peer.package).collect();
        if wanted.is_empty() {
            continue;
        }
        let installed = language.installed(&wanted);
        methods.retain(|method| {
            let absent = peer(method).filter(|peer| !installed.contains(&peer.package));
            notes.extend(absent.map(|peer| {
                format!("{} is left out, since it needs {}", method.label, peer.needs)
            }));
            absent.is_none()
        });
    }
    notes
}
