# The fitted effect of each selected variable and of each interaction, in base graphics.

grid_points <- 25
rows_averaged <- 200
most_panels <- 12
# A partner with more values than this is held at its low, middle and high ones.
few_values <- 4
# The share of a panel that a line of its legend takes.
legend_line <- 0.1
palette <- c("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1f2933")

# Up to `most` values of a variable: its commonest levels, all its values, or these quantiles.
typical <- function(values, most, shares) {
  values <- values[!is.na(values)]
  if (is.character(values)) {
    return(sort(utils::head(names(sort(table(values), decreasing = TRUE)), most)))
  }
  distinct <- sort(unique(values))
  if (length(distinct) <= most) distinct else unique(stats::quantile(values, shares, names = FALSE))
}

# In the order of the columns of probabilities.
classes_of <- function(fit) if (is.factor(fit$classes)) sort(fit$classes) else fit$classes

# Rows by the prediction, or by the probability of each class but the first.
outputs <- function(fit, x) {
  fit$computed <- NULL
  predicted <- function(type) suppressWarnings(predict(fit, x, type, missing = "median"))
  if (is.null(fit$classes)) {
    return(cbind(predicted("response")))
  }
  probabilities <- predicted("prob")
  if (ncol(probabilities) == 0) {
    probabilities <- outer(predicted("response"), classes_of(fit), "==")
  }
  probabilities[, -1, drop = FALSE]
}

# The mean outputs at each value of `grid`, with the variables in `held` fixed.
dependence <- function(fit, name, grid, held = list()) {
  rows <- unique(round(seq(1, nrow(fit$x), length.out = rows_averaged)))
  x <- fit$x[rep(rows, length(grid)), , drop = FALSE]
  x[names(held)] <- held
  x[[name]] <- rep(grid, each = length(rows))
  rowsum(outputs(fit, x) + 0, rep(seq_along(grid), each = length(rows))) / length(rows)
}

# The axes of a panel. A category's levels stand at 1, 2, and so on.
draw_axes <- function(fit, name, grid, reach, heights, outcome, ..., xlab = name, ylab = outcome) {
  is_category <- is.character(grid)
  span <- if (is.null(fit$classes)) range(heights, finite = TRUE) else 0:1
  # Several curves have a legend, which needs room above them.
  span[2] <- span[2] + (NCOL(heights) > 1) * NCOL(heights) * legend_line * diff(span)
  graphics::plot(
    if (is_category) c(0.5, length(grid) + 0.5) else range(reach, finite = TRUE),
    span,
    type = "n", xlab = xlab, ylab = ylab, xaxt = if (is_category) "n" else "s", ...
  )
  if (is_category) {
    # axis() leaves out a label that does not fit.
    fitting <- 0.95 / max(graphics::strwidth(grid))
    graphics::axis(1, seq_along(grid), grid, cex.axis = min(1, max(fitting, 0.6)), gap.axis = 0)
  }
}

draw_curves <- function(grid, curves, keys) {
  type <- if (is.character(grid)) "p" else "l"
  graphics::matlines(places(grid, grid), curves, type, col = palette, lty = 1, lwd = 2, pch = 16)
  if (length(keys) > 1) graphics::legend("top", keys, col = palette, lwd = 2, bty = "n", cex = 0.8)
}

places <- function(values, grid) if (is.character(grid)) match(values, grid) else values

grid_of <- function(fit, name) typical(fit$x[[name]], grid_points, stats::ppoints(grid_points))

first_outcome <- function(fit) {
  if (!is.null(fit$events)) {
    return("Risk score")
  }
  if (is.null(fit$classes)) fit$response else paste("Probability of", classes_of(fit)[2])
}

# The effect as the native half gave it, if it has a band.
banded <- function(fit, name) {
  Find(function(effect) effect$variable == name && !is.null(effect$lower), fit$drawings$effects)
}

draw_band <- function(band, grid) {
  if (is.character(grid)) {
    across <- seq_along(grid)
    graphics::segments(across, band$lower, across, band$upper, col = palette[1], lwd = 2)
  } else {
    outline <- list(x = c(band$grid, rev(band$grid)), y = c(band$lower, rev(band$upper)))
    graphics::polygon(outline, col = paste0(palette[1], "40"), border = NA)
  }
}

draw_effect <- function(fit, name, ...) {
  band <- banded(fit, name)
  if (is.null(band)) {
    grid <- grid_of(fit, name)
    curves <- dependence(fit, name, grid)
  } else {
    grid <- if (length(band$levels) > 0) band$levels[band$grid + 1] else band$grid
    curves <- cbind(band$curves[[length(band$curves)]])
  }
  across <- heights <- NULL
  if (is.null(fit$classes) && is.null(fit$events)) {
    across <- places(fit$x[[name]], grid)
    heights <- stats::approx(places(grid, grid), curves, across, rule = 2)$y + stats::residuals(fit)
  }
  outcome <- if (length(fit$classes) > 2) "Probability" else first_outcome(fit)
  reach <- if (ncol(curves) > 1) curves else c(curves, heights, band$lower, band$upper)
  draw_axes(fit, name, grid, c(places(grid, grid), across), reach, outcome, ...)
  if (!is.null(across)) graphics::points(across, heights, col = "grey70", pch = 16, cex = 0.5)
  if (!is.null(band)) draw_band(band, grid)
  draw_curves(grid, curves, as.character(classes_of(fit)[-1]))
}

draw_survival <- function(fit) {
  curves <- fit$drawings$survival
  span <- c(0, max(unlist(lapply(curves, `[[`, "times"))))
  graphics::plot(span, 0:1, type = "n", xlab = fit$response, ylab = "Survival")
  for (k in seq_along(curves)) {
    graphics::lines(curves[[k]]$times, curves[[k]]$survival, "s", col = palette[k], lwd = 2)
  }
  keys <- vapply(curves, `[[`, "", "label")
  graphics::legend("bottomleft", keys, col = palette, lwd = 2, bty = "n", cex = 0.8)
}

draw_interaction <- function(fit, name, partner, ...) {
  grid <- grid_of(fit, name)
  held <- typical(fit$x[[partner]], few_values, c(0.1, 0.5, 0.9))
  curve <- function(value) dependence(fit, name, grid, stats::setNames(list(value), partner))[, 1]
  curves <- vapply(held, curve, numeric(length(grid)))
  draw_axes(fit, name, grid, grid, curves, first_outcome(fit), ...)
  draw_curves(grid, curves, paste(partner, "=", if (is.numeric(held)) signif(held, 3) else held))
}

plot.siri <- function(x, which = x$selected, interactions = TRUE, ...) {
  model_text(x)
  which <- intersect(unlist(named_columns(which, "which", x$selected)), x$predictors)
  is_shown <- function(group) interactions && all(group %in% c(which, x$given))
  panels <- utils::head(c(as.list(which), Filter(is_shown, x$interactions)), most_panels)
  if (length(panels) == 0) {
    message("No variable was selected, so there is nothing to plot.")
    return(invisible(x))
  }
  has_survival <- length(x$drawings$survival) > 0
  columns <- ceiling(sqrt(length(panels) + has_survival))
  layout <- c(ceiling((length(panels) + has_survival) / columns), columns)
  before <- graphics::par(mfrow = layout, mar = c(4, 4, 1, 1))
  on.exit(graphics::par(before))
  for (panel in panels) {
    if (length(panel) == 1) {
      draw_effect(x, panel, ...)
    } else {
      draw_interaction(x, panel[1], panel[2], ...)
    }
  }
  if (has_survival) draw_survival(x)
  invisible(x)
}
