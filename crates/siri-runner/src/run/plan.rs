//! A study made ready to run.

use std::mem::take;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use siri_core::{Context, Data, Fit, Method};
use siri_datagen::Scenario;

use crate::external::{Drawing, External, Workers};
use crate::{Configured, Error, Language, Record, Registry, Replicate, Setting, Study, Variant};

/// A study with its generators and methods built.
pub struct Plan {
    pub(crate) study: Study,
    pub(crate) generators: Vec<Scenario>,
    /// By setting, the workers of the function that draws it, if one does.
    pub(crate) drawers: Vec<Option<Arc<Workers>>>,
    pub(crate) methods: Vec<Fitter>,
    pub(crate) gives_up: bool,
    pub(crate) is_inquiry: bool,
    left_out: Vec<String>,
    stop: Arc<AtomicBool>,
    pub(crate) scheduled: Arc<AtomicU64>,
    nanoseconds_drawing: AtomicU64,
}

pub(crate) enum Fitter {
    Registered(Box<Configured>),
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
        let (methods, settings) = (take(&mut study.methods), take(&mut study.settings));
        let mut plan = Self {
            study,
            generators: Vec::new(),
            drawers: Vec::new(),
            methods: Vec::new(),
            gives_up: false,
            is_inquiry: false,
            left_out,
            stop: Arc::default(),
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
            .map(|function| Drawing::new(function, &self.stop, self.drawers.iter().flatten()));
        let workers = drawing.as_ref().map(|drawing| drawing.workers.clone());
        self.generators.push(match drawing.map(|drawing| drawing.scenario(&setting.definition)) {
            Some(scenario) => scenario.map_err(|error| Error::Request(error.to_string()))?,
            None => setting.generator()?,
        });
        self.drawers.push(workers);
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
        let fit = replicate.fit(&self.methods[method]);
        Ok((replicate, fit))
    }

    /// One replicate of the setting in this place.
    pub(crate) fn draw(&self, setting: usize, number: u64) -> Result<Replicate, String> {
        let start = Instant::now();
        let drawn = Replicate::draw(&self.generators[setting], self.study.seed, number);
        self.nanoseconds_drawing.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        drawn.map_err(|error| error.to_string())
    }

    /// The time that drawing data has taken so far, added over the threads.
    pub fn seconds_drawing(&self) -> f64 {
        self.nanoseconds_drawing.load(Ordering::Relaxed) as f64 / 1e9
    }

    /// Fits and scores the method in this place.
    pub(crate) fn record(&self, setting: usize, method: usize, replicate: &Replicate) -> Record {
        let (method, mut predicted) = (&self.methods[method], None);
        let outcome = replicate.fit_by(|data, context| {
            let Some(external) = method.external() else { return method.fit(data, context) };
            let test_rows = replicate.sample.test.as_ref().map(|test| test.x.view());
            let (fit, own) =
                external.fit(data, context, test_rows).map_err(siri_core::Error::Failed)?;
            predicted = own;
            Ok(fit)
        });
        Record::scored(&self.study.settings[setting], replicate, &outcome, predicted)
    }

    /// Ends every process that is kept between fits.
    pub(crate) fn rest(&self) {
        self.methods.iter().filter_map(Fitter::external).for_each(External::rest);
        self.drawers.iter().flatten().for_each(|workers| workers.rest());
    }
}

impl Fitter {
    pub fn external(&self) -> Option<&External> {
        match self {
            Self::External(external) => Some(external),
            Self::Registered(_) => None,
        }
    }
}

impl Method for Fitter {
    fn fit(&self, data: &Data, context: &Context) -> Result<Fit, siri_core::Error> {
        match self {
            Self::Registered(method) => method.fit(data, context),
            Self::External(external) => external
                .fit(data, context, None)
                .map(|fitted| fitted.0)
                .map_err(siri_core::Error::Failed),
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
