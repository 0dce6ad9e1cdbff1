# The generics of stats and broom.

# The rows of the training data that the fit used. An older fit did not record them.
used_rows <- function(fit) {
  if (is.null(fit[["rows"]])) which(!is.na(fit$y)) else fit[["rows"]]
}

# One value or row for each training row, with NA for those that were not used.
padded <- function(fit, values) {
  place <- match(seq_len(nrow(fit$x)), used_rows(fit))
  if (NCOL(values) == 1) unname(c(values))[place] else values[place, , drop = FALSE]
}

used_x <- function(fit) fit$x[used_rows(fit), , drop = FALSE]

nobs.siri <- function(object, ...) as.integer(object$n)

fitted.siri <- function(object, ...) {
  values <- outputs(object, used_x(object))
  if (ncol(values) > 1) {
    values <- cbind(1 - rowSums(values), values)
    colnames(values) <- as.character(classes_of(object))
  }
  padded(object, values + 0)
}

residuals.siri <- function(object, ...) {
  if (!is.null(object$events)) {
    return(padded(object, object$martingale))
  }
  if (is.null(object$classes)) {
    return(as_values(object$y, "y") - stats::fitted(object))
  }
  is_class <- outer(as.character(object$y), as.character(classes_of(object)), "==")
  (if (ncol(is_class) == 2) is_class[, 2] else is_class) - stats::fitted(object)
}

# Each size for one unit of a number, or for a level against its reference.
tidy_siri <- function(x, ...) {
  model_text(x)
  sizes <- x$sizes
  if (is.null(sizes)) {
    stop("this fit is from an earlier release, and has no sizes: fit it again", call. = FALSE)
  }
  is_level <- !is.na(sizes$level)
  span <- ifelse(is_level, 1, sizes$to - sizes$from)
  evidence <- x$evidence[match(sizes$variable, x$evidence$variable), ]
  data.frame(
    term = paste0(sizes$variable, ifelse(is_level, sizes$level, "")),
    estimate = sizes$change / span, conf.low = sizes$lower / span, conf.high = sizes$upper / span,
    p.value = evidence$p_value, importance = sizes$importance, effects = evidence$effects
  )
}

coef.siri <- function(object, ...) {
  terms <- tidy_siri(object)
  stats::setNames(terms$estimate, terms$term)
}

glance_siri <- function(x, ...) {
  cv <- x$cv[intersect(c("error", "se", "baseline", "auc", "concordance"), names(x$cv))]
  figures <- c(
    list(nobs = stats::nobs(x), predictors = x$p, selected = length(x$selected), method = x$method),
    x[intersect(c("train_error", "train_baseline"), names(x))],
    if (length(cv) > 0) stats::setNames(cv, paste0("cv_", names(cv)))
  )
  data.frame(Filter(Negate(is.null), figures))
}

augment_siri <- function(x, data = NULL, newdata = NULL, ...) {
  if (!is.null(newdata)) {
    data <- as.data.frame(newdata)
    data$.fitted <- if (length(x$classes) == 2) {
      predict(x, newdata, type = "prob")[, 2]
    } else {
      predict(x, newdata)
    }
    return(data)
  }
  if (is.null(data)) {
    data <- cbind(stats::setNames(data.frame(x$y), x$response), x$x)
  } else if (nrow(data) != nrow(x$x)) {
    data <- rows_of(data, x[["subset"]])
  }
  data <- as.data.frame(data)
  if (length(x$classes) > 2) {
    data$.fitted <- predict(x, missing = "median")
    data$.fitted[-used_rows(x)] <- NA
  } else {
    data$.fitted <- stats::fitted(x)
    data$.resid <- stats::residuals(x)
  }
  data
}

formula.siri <- function(x, ...) {
  if (is.null(x[["formula"]])) {
    stop("this fit has no formula: it was made from `x` and `y`, or by an earlier release",
      call. = FALSE
    )
  }
  x[["formula"]]
}

# The default method expands the formula with terms(), which knows no dot without the data.
update.siri <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  call <- object[["call"]]
  if (is.null(call)) {
    stop("this fit is from an earlier release, and has no call to update", call. = FALSE)
  }
  if (!missing(formula.)) {
    new <- stats::formula(object)
    filled <- function(side, old) do.call(substitute, list(side, list(. = old)))
    change <- stats::as.formula(formula.)
    new[[2]] <- if (length(change) == 3) filled(change[[2]], new[[2]]) else new[[2]]
    new[[3]] <- filled(change[[length(change)]], new[[3]])
    call$formula <- new
  }
  changes <- match.call(expand.dots = FALSE)$...
  for (name in names(changes)) {
    call[name] <- list(changes[[name]])
  }
  if (evaluate) eval(call, parent.frame()) else call
}
