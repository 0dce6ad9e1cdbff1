//! Every tuning constant of the method, with its reason. The weights of the tests are in
//! [`crate::evidence::BATTERY`].

use std::ops::{Range, RangeInclusive};

// The response.

/// A response with more classes is a number or an identifier that was read as classes.
pub const MOST_CLASSES: usize = 200;
/// A smaller class gets no model of its own, and gives the tests little power.
pub const FEWEST_CLASS_ROWS: usize = 5;
/// Each class with a model multiplies the number of probes.
pub const MOST_MODELLED_CLASSES: usize = 8;
/// A slice of a numeric response has about this many rows, enough for a small covariance.
pub const SLICE_ROWS: usize = 30;
/// Three slices can show a symmetric effect, and more than eight add only degrees of freedom.
pub const SLICE_COUNTS: RangeInclusive<usize> = 3..=8;
/// Normal scores are far from normal once one value holds more than one row in this many.
pub const HEAVY_TIES_ONE_IN: usize = 10;

// Single precision.

/// A vector with less than this share of its sum of squares left is taken to lie in the span.
pub const SPANNED: f32 = 1e-4;
/// A shape or a term with less than this share left outside the earlier ones is not worth its noise.
pub const LEAST_NEW_SHARE: f32 = 2e-3;
/// Pivots below this share of their diagonal are rounding error.
pub const COLLINEAR: f64 = 1e-5;
/// Terms stop once they leave less than this share of the variance.
pub const EXACT_TERMS: f32 = 1e-10;
/// A refit of such terms on all rows leaves less than this, and is taken to be exact.
pub const EXACT_FIT: f32 = 10.0 * EXACT_TERMS;
/// A factor that is this well correlated with an earlier one repeats it.
pub const REPEATED_FACTOR: f32 = 0.9999;
/// A factor with a smaller standard deviation is constant.
pub const CONSTANT_FACTOR: f32 = 1e-4;
/// So is a term with a smaller variance.
pub const CONSTANT_TERM: f32 = 1e-6;
/// The floor of an unexplained share under a logarithm, where rounding could make it negative.
pub const LEAST_UNEXPLAINED: f32 = 1e-6;
/// The same for the gain of one term, whose running sums are rougher.
pub const LEAST_UNEXPLAINED_BY_TERM: f32 = 1e-5;
/// A term must gain this factor more than an earlier, simpler one, so rounding breaks no ties.
pub const TIE_MARGIN: f32 = 1.001;

// Shapes.

/// z / √(z² + this) is close to uniform on (−1, 1), where Legendre polynomials are orthogonal.
pub const LEGENDRE_SCALE: f32 = 1.5;
/// The knots of steps, in normal scores: near the quantiles 0.16, 0.31, 0.5, 0.69 and 0.84.
pub const STEP_KNOTS: [f32; 5] = [0.0, -0.5, 0.5, -1.0, 1.0];
/// The knots of hinges: near the quartiles.
pub const HINGE_KNOTS: [f32; 3] = [-0.6, 0.6, 0.0];
/// A step is a ramp of this slope, so that it still fits when the true knot is a little off.
pub const STEP_STEEPNESS: f32 = 8.0;
/// Slopes are differences over this distance either way, so that a step has one too.
pub const SLOPE_REACH: f32 = 0.4;

// The forward model. Penalties are in units of χ², and each grows by 2·ln d for each free choice
// of a variable, as the largest of so many χ² values does.

/// Terms are chosen on at most this many rows, for speed. Their coefficients use all.
pub const TERM_CHOOSING_ROWS: usize = 2000;
/// A selected variable is likely to have a trend, so the bar is near Akaike's.
pub const LINEAR_PENALTY: f32 = 3.0;
/// A curve is the best of some fifteen.
pub const CURVE_PENALTY: f32 = 7.0;
/// Each fitted weight of an index costs this much.
pub const INDEX_WEIGHT_PENALTY: f32 = 1.5;
/// A product of two values.
pub const PAIR_PENALTY: f32 = 5.0;
/// A product of two bounded scores, or of three values, yields to the plain pair.
pub const RARER_PRODUCT_PENALTY: f32 = 6.0;
/// A term times another factor is the best of many more.
pub const GROWN_PRODUCT_PENALTY: f32 = 9.0;
/// Only the first terms are multiplied further, since each adds 4·d candidates.
pub const MOST_PARENT_TERMS: usize = 8;
/// Products are offered for variables that entered at most this far apart, as partners tend to.
pub const PAIR_TERM_REACH: usize = 12;
/// The same for products of three, of which there are many more.
pub const TRIPLE_TERM_REACH: usize = 4;
/// Each term needs this many rows, unless it is one of the first d.
pub const ROWS_PER_TERM: usize = 5;
/// A model has at most this many terms, plus [`TERMS_PER_VARIABLE`], which bounds its time.
pub const SPARE_TERMS: usize = 20;
/// A trend and a curve.
pub const TERMS_PER_VARIABLE: usize = 2;
/// A term with more than this of Σv⁴ / (Σv²)² rests on one or two rows, and would fit only them.
pub const LOPSIDED_TERM: f32 = 0.4;
/// With fewer rows for each variable, an index is mostly noise.
pub const ROWS_PER_INDEX_WEIGHT: usize = 8;
/// Gauss–Newton steps for an index. It only aims tests, so it need not converge.
pub const INDEX_STEPS: usize = 2;
/// Residuals are clipped at this many standard deviations, so that no row carries a test.
pub const RESIDUAL_CLIP: f32 = 2.5;
/// This share of the mean |residual| is added before its logarithm, which would be wild near zero.
pub const LOG_RESIDUAL_FLOOR: f32 = 0.2;
/// The standardised fit of the spread is kept in this range: a wrong large weight is the worse error.
pub const SPREAD_FIT_RANGE: RangeInclusive<f32> = -1.5..=3.0;
/// The prior precision of each logistic coefficient, which keeps separable classes finite.
pub const LOGISTIC_RIDGE: f64 = 0.1;
/// Newton's method needs about this many steps when classes are separable.
pub const MOST_NEWTON_STEPS: usize = 12;
/// It stops once a step gains less deviance than this.
pub const NEWTON_TOLERANCE: f64 = 0.05;
/// A row's weight is at least this times its squared error, which damps steps that would overshoot.
pub const NEWTON_DAMPING: f32 = 0.25;
/// Lower log odds give a probability of zero in single precision anyway.
pub const LEAST_LOG_ODDS: f32 = -30.0;

// The test of a column.

/// The costlier families of probes use at most this many selected variables.
pub const MOST_PARTNERS: usize = 12;
/// Two selected variables multiply a probe together if they entered at most this far apart.
pub const PAIR_PROBE_REACH: usize = 4;
/// Only the latest variables multiply the slices of the residuals, which cost four probes each.
pub const SLICED_PARTNERS: usize = 4;
/// Added to each variance within a slice, so that no slice's law is singular.
pub const SLICE_RIDGE: f64 = 0.02;
/// The pooled covariance counts as this many rows of a slice for each variable.
pub const POOLED_ROWS_PER_VARIABLE: f64 = 2.0;
/// A candidate sheds a curve of a selected variable if their correlation has this χ² (p = 0.005).
pub const RELATED_CURVE: f32 = 8.0;
/// The selection predicts a candidate if its χ² passes the mean by this many deviations, plus this.
pub const PREDICTED_MARGIN: f32 = 3.0;
/// A shape with a larger kurtosis needs the correction for long tails.
pub const NORMAL_KURTOSIS: f32 = 3.3;
/// Tests that add less than e to minus this to the sum of weight / p are not worth correcting.
pub const NEGLIGIBLE_TEST: f64 = 4.0;
/// Nor are tests with less weighted evidence than this, which decide nothing.
pub const LEAST_CORRECTED: f64 = 1.0;
/// The saddlepoint works on histograms of this many bins, at a cost of their square.
pub const SADDLEPOINT_BINS: usize = 24;
/// The steepest tilt tried, as a log ratio between the largest and smallest value's weights.
pub const STEEPEST_TILT: f64 = 40.0;
/// Enough bisections to reach [`SADDLEPOINT_TOLERANCE`] if Newton's steps fail.
pub const MOST_SADDLEPOINT_STEPS: usize = 20;
/// The relative error of the exponent, far below that of the approximation itself.
pub const SADDLEPOINT_TOLERANCE: f64 = 2e-3;

// The scan.

/// Below this many cells, a pass is quicker than sharing it out.
pub const PARALLEL_CELLS: usize = 200_000;
/// The shapes of all columns are kept, at 20 bytes a cell, up to this many cells.
pub const KEPT_CELLS: usize = 8_000_000;
/// A scan compares tests by how far they pass their critical value at this level.
pub const SCAN_LEVEL: f64 = 1e-4;
/// The leaders of a scan get the full test, so many at a time.
pub const SCAN_FINALISTS: usize = 8;
/// A scan flatters columns with long tails, so up to this many batches are tested.
pub const FINALIST_BATCHES: usize = 4;
/// No further batch is tested once a finalist comes this close to ln p, the best that chance gives.
pub const CHANCE_MARGIN: f64 = 1.5;
/// A factor of a product shows mostly in the spread, so its χ² for the mean counts only this much.
pub const MAIN_EFFECT_PRIORITY: f32 = 0.2;

// The search.

/// The share of the expected false selections that single columns get.
pub const SINGLE_SHARE: f64 = 0.8;
/// The share that each of the four kinds of group gets.
pub const GROUP_SHARE: f64 = 0.05;
/// However lax the level, a column needs a p-value below this.
pub const LAXEST_LEVEL: f64 = 0.5;
/// Each variable needs this many rows, or the tests have too few degrees of freedom left.
pub const ROWS_PER_VARIABLE: usize = 3;
/// An overshoot is expected to beat chance by this much evidence a step.
pub const OVERSHOOT_PACE: f64 = 3.0;
/// It ends once it is this far behind that pace: about five steps on noise.
pub const OVERSHOOT_PATIENCE: f64 = 15.0;
/// Every move reaches a new set, so the search ends; this bounds how late.
pub const MOST_MOVES: usize = 60;
/// A member is compared with at most this many columns, since each needs the full test.
pub const MOST_NEIGHBOURS: usize = 4;
/// Columns less correlated than this neither stand in for each other nor hide each other.
pub const CORRELATED: Range<f32> = 0.5..0.999;
/// A neighbour with less than this share of a member's evidence is not worth a direct comparison.
pub const RIVAL_SHARE: f64 = 0.9;
/// From this size on, the search takes short cuts with unrelated columns.
pub const LARGE_SELECTION: usize = 12;
/// Columns less correlated than this barely change each other's evidence.
pub const UNRELATED: f32 = 0.2;
/// In a large selection, a member with this many times the threshold is not tested again.
pub const SAFE_MULTIPLE: f64 = 2.0;
/// So many columns, the most correlated with the residuals, are tried with every correlated one.
pub const CONTRAST_LEADERS: usize = 128;
/// The largest products of each search get the full test.
pub const PRODUCT_FINALISTS: usize = 6;
/// The same for each selected variable that multiplies a pair.
pub const ANCHORED_FINALISTS: usize = 2;
/// The most residual vectors that share the budget. Smaller classes are left out.
pub const MOST_SEARCHED_RESIDUALS: usize = 3;
/// The share of the budget for triples, which are too many for any budget to cover.
pub const TRIPLE_BUDGET_SHARE: f64 = 0.05;
/// The share for pairs that act on the spread, which are rarer than those for the mean.
pub const SPREAD_BUDGET_SHARE: f64 = 0.15;
/// A group this far below the best that chance gives is still tried member by member.
pub const NEAR_MISS_MARGIN: f64 = 1.0;

// Prediction.

/// The final terms are chosen once, so on more rows than those that aim the tests.
pub const FINAL_CHOOSING_ROWS: usize = 10_000;
/// A curved factor is saved as a broken line of at most this many pieces.
pub const SAVED_PIECES: usize = 64;
/// The slices that carry a fit of the normal scores back to the response's scale.
pub const LINK_SLICES: usize = 30;
/// Slices so narrow cannot express a smaller unexplained share.
pub const LEAST_LINK_NOISE: f64 = 2e-3;
/// Terms are chosen for at most this many classes, the largest.
pub const CHOOSING_CLASSES: usize = 20;
/// Passes over three or more classes, each fitted against the rest.
pub const MULTINOMIAL_SWEEPS: usize = 6;
/// SIRI's Gaussian model needs this many rows in each slice for each variable.
pub const INVERSE_ROWS_PER_VARIABLE: usize = 5;
/// A chosen term counts as this many parameters: its weight, and its choice.
pub const PARAMETERS_PER_TERM: usize = 2;
/// The floor of the share of degrees of freedom left, by which an error is divided.
pub const LEAST_FREEDOM_SHARE: f64 = 0.05;
