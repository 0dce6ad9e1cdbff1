//! Where probes and shapes meet: whitened if the rows are dependent, and less the selected variables.

use std::sync::{Arc, OnceLock};

use super::surface::Surface;
use crate::dependence::Whitening;
use crate::forward::{CORE, Roles, Shape, WorkingModel, pieces, surface};
use crate::numeric::basis::Basis;
use crate::numeric::vector::{centre, dot, product};
use crate::problem::Problem;

/// A column is curved if one of m functions of the leaders predicts it with a χ² this far above
/// 2·ln m, which chance gives about once in a hundred.
const CURVED_MARGIN: f32 = 6.0;
/// A surface takes at most one row in this many, and at most so many functions, which bounds its time.
const ROWS_PER_SURFACE_TERM: usize = 8;
const MOST_SURFACE_TERMS: usize = 250;

#[derive(Clone, Default)]
pub struct Space {
    /// The covariates' curves, and the selected variables' scores or levels.
    pub given: Arc<Basis>,
    /// The same, whitened.
    pub(super) shed: Arc<Basis>,
    pub whitening: Option<Whitening>,
    /// The leaders' plainest curves, orthogonal to `shed`.
    pub(super) curves: Basis,
    /// The leaders' values, orthogonal to `shed`, if any test reads a candidate's values.
    pub(super) values: Basis,
    /// The standardised fits of the mean and the spread, or else the first variable.
    pub(super) fits: Vec<Vec<f32>>,
    /// See [`WorkingModel::exposure`].
    pub(super) exposure: Option<Vec<f32>>,
    /// Each leader's scores and values.
    leaders: Vec<[Vec<f32>; 2]>,
    surface: OnceLock<Arc<Surface>>,
}

impl Space {
    /// What a span leaves of independent rows.
    pub fn of(given: Basis) -> Self {
        let given = Arc::new(given);
        Self { shed: given.clone(), given, ..Self::default() }
    }

    pub fn new(problem: &Problem, given: Basis, roles: &Roles, model: &WorkingModel) -> Self {
        let mut space = Self::of(given);
        if let (Some(rows), Some(mean)) = (&problem.dependence, model.means.first()) {
            let mut residuals = mean.residuals.clone();
            space.given.project_out(&mut residuals);
            let (whitening, mut shed) = (Whitening::fit(rows, &residuals), Basis::default());
            shed.extend_by_all(&mut space.given.vectors.iter().map(|unit| whitening.apply(unit)));
            (space.whitening, space.shed) = (Some(whitening.given(&shed)), Arc::new(shed));
        }
        let shapes = [Shape::Absolute, Shape::Value, Shape::Square, Shape::Legendre(3)];
        let curves = shapes.into_iter().flat_map(|shape| {
            roles.leaders().iter().filter_map(move |own| Some(own.whole(own.place(shape)?)))
        });
        let mut span = Basis::clone(&space.shed);
        span.extend_by_all(&mut curves.map(|curve| space.whitened(curve.into_owned())));
        space.curves.vectors = span.vectors.split_off(space.shed.vectors.len());
        for variable in roles.leaders().iter().filter(|_| model.raw.is_some()) {
            space.remainder(variable.values().to_vec()).map(|left| space.values.extend(left));
        }
        let channels = model.means.iter().take(1).chain(&model.spread);
        let mut fits = Vec::from_iter(channels.filter_map(|channel| channel.fit.clone()));
        fits.extend(roles.all.first().filter(|_| fits.is_empty()).map(|own| own.scores.clone()));
        let leaders = roles.leaders().iter().map(|own| [own.scores.clone(), own.values().to_vec()]);
        Self { fits, exposure: model.exposure.clone(), leaders: leaders.collect(), ..space }
    }

    /// The same for a scan alone, which reads no curves.
    pub fn plain(&self) -> Self {
        let (given, shed, whitening) =
            (self.given.clone(), self.shed.clone(), self.whitening.clone());
        Self { given, shed, whitening, ..Self::default() }
    }

    pub(super) fn whitened(&self, values: Vec<f32>) -> Vec<f32> {
        self.whitening.as_ref().map(|whitening| whitening.apply(&values)).unwrap_or(values)
    }

    /// The unit vector along what the selected variables leave of a whitened vector, if anything.
    pub(super) fn remainder(&self, values: Vec<f32>) -> Option<Vec<f32>> {
        self.shed.remainder(self.whitened(values))
    }

    /// Whitens the model's residuals, and says whether it did. Their products with the selected
    /// variables are then whiter, and sharper, than products whitened later. But if only the groups'
    /// means count, those must be taken last.
    pub(super) fn whiten(&self, model: &mut WorkingModel) -> bool {
        let Some(whitening) = self.whitening.as_ref().filter(|own| !own.is_per_group()) else {
            return false;
        };
        let channels =
            model.means.iter_mut().chain(&mut model.spread).map(|own| &mut own.residuals);
        for residuals in channels
            .chain(&mut model.small_classes)
            .chain(&mut model.unweighted)
            .chain(&mut model.raw)
        {
            *residuals = whitening.apply(residuals);
        }
        true
    }

    pub fn dimension(&self) -> usize {
        let rank = self.whitening.as_ref().map_or(self.given.vectors[0].len(), Whitening::rank);
        rank.saturating_sub(self.shed.vectors.len())
    }

    /// How many vectors it holds.
    pub fn vectors(&self) -> usize {
        let surface = self.surface.get().map_or(0, |own| own.functions.len());
        self.given.vectors.len() + self.curves.vectors.len() + 3 * self.leaders.len() + surface
    }

    /// Whether the leaders predict the mean or the size of a column's scores, beyond a linear fit.
    pub(super) fn is_curved(&self, mut scores: Vec<f32>) -> bool {
        self.given.project_out(&mut scores);
        let mut sizes = Shape::Absolute.of(&scores);
        centre(&mut sizes);
        let mut chi_squares = Vec::new();
        for (k, [z, _]) in self.leaders.iter().enumerate() {
            let earlier =
                self.leaders[..k].iter().filter(|_| k < CORE).map(|own| product(z, &own[0]));
            let curves = [Shape::Score, Shape::Absolute, Shape::Legendre(3), Shape::Legendre(4)];
            for mut function in curves.into_iter().map(|shape| shape.of(z)).chain(earlier) {
                centre(&mut function);
                chi_squares.extend([&scores, &sizes].map(|own| {
                    let terms = product(own, &function);
                    dot(own, &function).powi(2) / dot(&terms, &terms)
                }));
            }
        }
        let bar = CURVED_MARGIN + 2.0 * (chi_squares.len() as f32).ln();
        chi_squares.iter().any(|&own| own > bar)
    }

    /// `shed`, with broken lines of the leaders and their products in pairs, as fine as the rows allow.
    pub(super) fn surface(&self) -> &Arc<Surface> {
        self.surface.get_or_init(|| {
            let most = (self.dimension() / ROWS_PER_SURFACE_TERM).min(MOST_SURFACE_TERMS);
            let lines = surface(&self.leaders, pieces(self.dimension()), most);
            let known = self.shed.vectors.iter().chain(&self.curves.vectors).cloned();
            Arc::new(Surface::new(
                known.chain(lines.into_iter().map(|own| self.whitened(own))).collect(),
            ))
        })
    }
}
