//! Every tuning constant of the method, with its reason. The weights of the tests are in
//! [`crate::evidence::BATTERY`].

use std::ops::RangeInclusive;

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

// Discrete columns and covariates.

/// A column with this many values has five contrasts, which a candidate's five shapes span.
pub const MOST_DISCRETE_VALUES: usize = 6;
/// Rarer levels are pooled, since each would cost a degree of freedom and could show nothing.
pub const FEWEST_CELL_ROWS: usize = 3;
/// So are the rarest beyond this many: a test's time grows with their square.
pub const MOST_CELLS: usize = 100;
/// A covariate's spline has this many pieces times ∛n, so its bias falls faster than the noise.
pub const KNOT_DENSITY: f64 = 2.0;
/// All covariates' splines together use at most one row in this many.
pub const ROWS_PER_KNOT: usize = 4;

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
/// In a larger set, at most this many variables get curves and products, which bounds the time.
pub const MOST_LEADERS: usize = 12;
/// A variable that was selected for its trend has about this t², or more.
pub const EXPECTED_TREND: f64 = 9.0;
/// The complexity that a variable gets for having no trend at all, which makes it a leader.
pub const IDLE_COMPLEXITY: f64 = 18.0;
/// Nearly every plain trend has a complexity below this.
pub const PLAIN_COMPLEXITY: f64 = 13.0;
/// So many of a variable's commonest levels may be factors of a product.
pub const MOST_TERM_LEVELS: usize = 6;
/// The same for a product of three levels, of which there are many more.
pub const MOST_TRIPLE_LEVELS: usize = 3;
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
/// Candidate terms with more numbers than this outgrow the cache, so the hopeless ones are dropped.
pub const CROWDED_POOL: usize = 1_000_000;
/// A product is hopeless if it gains less than this share of its penalty once the main terms are in.
pub const HOPELESS_TERM: f32 = 0.15;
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
/// The response's own scale is still tested if its fit is within this deviance of the ranks' fit.
pub const RAW_SCALE_MARGIN: f32 = 15.0;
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

/// The battery's weights count as this many variables against the evidence of those selected.
pub const PRIOR_VARIABLES: f64 = 12.0;
/// About the weight that the trend tests have in the battery of a large set.
pub const TREND_WEIGHT: f64 = 0.4;
/// A variable's rarer levels beyond this many share a probe.
pub const MOST_PROBED_LEVELS: usize = 12;
/// The same where variables are crossed.
pub const MOST_CROSSED_LEVELS: usize = 4;
/// So many discrete variables are crossed in pairs, at up to 16 probes a pair.
pub const CROSSED_VARIABLES: usize = 3;
/// The table of several discrete variables has at most this many cells, each a probe.
pub const MOST_PROBED_CELLS: usize = 32;
/// It also has this many rows a cell, or its degrees of freedom would swamp any effect.
pub const ROWS_PER_PROBED_CELL: usize = 25;
/// Two selected variables multiply a probe together if they entered at most this far apart.
pub const PAIR_PROBE_REACH: usize = 4;
/// Only the latest variables multiply the slices of the residuals, which cost four probes each.
pub const SLICED_PARTNERS: usize = 4;
/// Added to each variance within a slice, so that no slice's law is singular.
pub const SLICE_RIDGE: f64 = 0.02;
/// The slices' laws are worked out for so many rows at a time, which stay in the cache.
pub const CACHED_ROWS: usize = 1024;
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
/// The beam copies the columns' values, at 2 bytes a cell, up to this many cells.
pub const COPIED_CELLS: usize = 8_000_000;
/// The latest batteries are kept, up to this many numbers in all.
pub const KEPT_BATTERY_CELLS: usize = 16_000_000;
/// Their screenings, which are long in a wide table, are kept up to this many columns in all.
pub const KEPT_SCREENED_COLUMNS: usize = 200_000;
/// Enough for a small selection's reviews and an overshoot.
pub const KEPT_BATTERIES: usize = 32;
/// So many members are reviewed at once, which bounds both the threads and the memory in use.
pub const REVIEW_BATCH: usize = 8;
/// A scan compares tests by how far they pass their critical value at this level.
pub const SCAN_LEVEL: f64 = 1e-4;
/// The leaders of a scan get the full test, so many at a time.
pub const SCAN_FINALISTS: usize = 8;
/// A scan flatters columns with long tails, so up to this many batches are tested.
pub const FINALIST_BATCHES: usize = 4;
/// No further batch is tested once a finalist comes this close to ln p, the best that chance gives.
pub const CHANCE_MARGIN: f64 = 1.5;
/// A rescan carries over this many leaders at most, and takes as many from its glance.
pub const MOST_RESCANNED: usize = 128;
/// It saves time only if there are this many times as many columns.
pub const RESCAN_SAVING: usize = 8;
/// A factor of a product shows mostly in the spread, so its χ² for the mean counts only this much.
pub const MAIN_EFFECT_PRIORITY: f32 = 0.2;

// The search.

/// The share of the expected false selections that single columns get. Groups get the rest.
pub const SINGLE_SHARE: f64 = 0.8;
/// However lax the level, a column needs a p-value below this.
pub const LAXEST_LEVEL: f64 = 0.5;
/// A stepwise search passes Benjamini and Hochberg's rate even with few members. Set by simulation.
pub const STEPWISE_FDR_SHARE: f64 = 0.9;
/// Under `fdr`, the threshold rises by this many times the selection's share of the rows. It was set
/// by simulation, on many weak effects.
pub const FLATTERY: f64 = 1.0;
/// Each variable needs this many rows, or the tests have too few degrees of freedom left.
pub const ROWS_PER_VARIABLE: usize = 3;
/// An overshoot is expected to beat chance by this much evidence a step.
pub const OVERSHOOT_PACE: f64 = 3.0;
/// It ends once it is this far behind that pace: about five steps on noise.
pub const OVERSHOOT_PATIENCE: f64 = 15.0;
/// Columns short of the threshold that explain less than this share of the residuals barely change
/// the next one's evidence, so it follows without a scan. It takes thousands of rows. At 0.03, weak
/// variables that act through one index were missed more often.
pub const SLIGHT_SHARE: f64 = 0.002;
/// Every move reaches a new set, so the search ends; this bounds how late.
pub const MOST_MOVES: usize = 60;
/// A column that has been deleted so often stays out. Where no model fits well, borderline
/// columns would otherwise come and go for long.
pub const MOST_DISMISSALS: usize = 2;
/// From this size on, the search takes short cuts with unrelated columns.
pub const LARGE_SELECTION: usize = 12;
/// A large selection grows by one column a scan for each so many members.
pub const MEMBERS_PER_STEP: usize = 8;
/// Columns less correlated than this barely change each other's evidence.
pub const UNRELATED: f32 = 0.2;
/// In a large selection, a member with this many times the threshold is not tested again.
pub const SAFE_MULTIPLE: f64 = 2.0;

// Other sets, and stand-ins.

/// Columns that hide each other show little alone, so the beam starts from this many.
pub const FIRST_BEAM_WIDTH: usize = 128;
/// It then keeps this many sets of each size.
pub const BEAM_WIDTH: usize = 32;
/// Each set has at most this many extensions, so that one set's near copies cannot fill the beam.
pub const BEAM_BRANCHES: usize = 6;
/// The members of so many of each size's best sets are replaced in turn, to undo an early choice.
pub const REVISED_SETS: usize = 12;
/// So many times, if there are proxies.
pub const BEAM_REVISIONS: usize = 2;
/// The beam goes this far beyond the selection's size, since one proxy can replace three columns.
pub const SPARE_BEAM_DEPTH: usize = 2;
/// Deeper than this, a beam of that width is no better than adding one column at a time.
pub const DEEPEST_BEAM: usize = 8;
/// The beam's best sets get the full test.
pub const PROPOSALS: usize = 3;
/// A less correlated column keeps under a sixth of a member's χ², so it cannot stand in.
pub const NEIGHBOURLY: f64 = 0.4;
/// The most columns that are weighed as stand-ins for a member.
pub const MOST_NEIGHBOURS: usize = 256;
/// A column with this much less evidence than the member has about a hundredth of its odds.
pub const RIVAL_REACH: f64 = 7.0;
/// A swap needs more log odds than rounding gives a copy.
pub const SWAP_MARGIN: f64 = 0.01;
/// Log odds are scaled by this. A missed variable or a misfit favours one column or another by more
/// than noise does, so on real matrices the plain odds are too sure.
pub const ODDS_TEMPERING: f64 = 0.65;
/// The probability that a signal's candidates hold the true column.
pub const SIGNAL_COVERAGE: f64 = 0.95;

// Pairs and triples.

/// The products of correlated columns are large by chance, so this many pairs get a quick test.
pub const SHORTLISTED_PAIRS: usize = 64;
/// The best groups of each search get the full test.
pub const GROUP_FINALISTS: usize = 6;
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

/// In the search of tables, a column's rarer levels beyond this many share a cell.
pub const MOST_SEARCHED_CELLS: usize = 8;
/// The words of 64 rows that tables of pairs may count, for each multiplication of the budget. Pure
/// interactions are what discrete data are searched for, so this reaches 10,000 SNPs of 2000 rows.
pub const TABLE_PAIR_BUDGET: f64 = 8.0;
/// The same for tables of three: all triples of about 100 such SNPs.
pub const TABLE_TRIPLE_BUDGET: f64 = 0.1;
/// A cell's share of χ² costs about as much as counting this many words.
pub const CELL_OVERHEAD: f64 = 4.0;
/// If not all triples fit, so many of the best pairs are tried with every third column.
pub const EXTENDED_PAIRS: usize = 64;

// The description of a fit.

/// In a larger selection, only this many variables are given more than a trend.
pub const MOST_DESCRIBED: usize = 48;
/// In a larger selection, members with a clear trend are not tested afresh for the report.
pub const MOST_RETESTED: usize = 24;
/// A selected variable is likely to have a trend, so naming one takes little.
pub const TREND_LEVEL: f64 = 0.01;
/// The level for all curves, all effects on the spread or all pairs. It is a tenth of what is
/// meant, since each group of terms was the best of about ten.
pub const EFFECT_LEVEL: f64 = 0.002;
/// So many related columns beyond the selection are worth a word about the other goals.
pub const MANY_RELATED: usize = 10;
/// So are this many that would pass at [`ADVISED_FDR`].
pub const MANY_WEAK: usize = 4;
/// The customary rate.
pub const ADVISED_FDR: f64 = 0.1;
/// The multiplications that a usual core does in a second, to tell a user the order of a search's time.
pub const PRODUCT_SPEED: f64 = 2e10;
/// The same for the words that tables count.
pub const TABLE_SPEED: f64 = 2e9;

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

// The goal `predict`.

/// Each fold repeats the search, so there are few.
pub const PANEL_FOLDS: usize = 5;
/// Two rows a fold, which leaves enough to fit.
pub const FEWEST_PANEL_ROWS: usize = 10;
/// The net's penalty falls by this factor a step, which is finer than cross-validation can tell.
pub const NET_STEP: f32 = 0.8;
/// Enough steps to reach a thousandth of the first penalty.
pub const NET_STEPS: usize = 31;
/// The ridge part of the penalty, against the lasso part. Equal parts share weight among copies.
pub const NET_RIDGE: f32 = 1.0;
/// A net that leaves less than this share of the variance is interpolating.
pub const NET_SATURATED: f32 = 2e-3;
/// Descent stops once no weight moves the fit by more than this share of the residual variance.
pub const NET_TOLERANCE: f32 = 1e-5;
/// Nearly collinear columns converge slowly, long after the predictions have settled.
pub const MOST_NET_SWEEPS: usize = 200;
/// The slopes tried from a least-squares fit of a class to its log odds. 2 suits a weak fit.
pub const LINK_SHARPNESS: [f64; 7] = [2.0, 3.0, 4.5, 7.0, 10.0, 15.0, 25.0];
/// Distances in more dimensions than this are all alike.
pub const MOST_BUMP_INPUTS: usize = 48;
/// The kernel's time grows with the square of its bumps, and a saved model holds each.
pub const MOST_BUMPS: usize = 400;
/// The bumps' weights are fitted on at most this many rows.
pub const MOST_BUMP_ROWS: usize = 10_000;
/// From nearly linear to local.
pub const BUMP_NARROWNESS: [f64; 3] = [0.25, 1.0, 3.0];
/// From a strong signal to a weak one: the ratio of the noise's variance to the signal's.
pub const BUMP_RIDGES: [f64; 3] = [3.0, 0.5, 0.1];
/// A little more ridge for each row, above the rounding of single precision.
pub const BUMP_JITTER: f64 = 1e-6;
/// A bump is nil at this squared distance. Beyond it, products would be subnormal, and slow.
pub const FAR_BUMP: f32 = 30.0;
/// A blend's weights are multiples of one over this.
pub const BLEND_STEPS: usize = 4;
/// A smaller panel wins if it is within this many standard errors of the best.
pub const CLOSE_BLEND: f32 = 0.5;
/// A held-out row's squared error is capped here, far beyond any useful prediction.
pub const LARGEST_LOSS: f32 = 1e6;
