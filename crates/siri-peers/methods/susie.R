# The sum of single effects, from susieR.

suppressPackageStartupMessages(library(susieR))

# Each 95% credible set is a signal, and its likeliest column is selected. Two classes are fitted
# as 0 and 1. Covariates are regressed out of the other columns and the response, as the package's
# authors advise.
select <- function(x, y, effects = 10, given = NULL) {
  if (nlevels(y) > 2) stop("SuSiE needs a numeric response or two classes")
  numbers <- if (is.factor(y)) as.numeric(y) - 1 else y
  free <- setdiff(seq_len(ncol(x)), given)
  covariates <- qr(cbind(1, x[, given, drop = FALSE]))
  adjusted <- function(values) if (length(given) > 0) qr.resid(covariates, values) else values
  fit <- susie(adjusted(x[, free, drop = FALSE]), adjusted(numbers), L = min(effects, length(free)))

  slopes <- replace(numeric(ncol(x)), free, coef(fit)[-1])
  rest <- qr.coef(covariates, numbers - drop(x %*% slopes))
  rest[is.na(rest)] <- 0
  slopes[given] <- rest[-1]
  signals <- lapply(unname(fit$sets$cs), function(set) free[set[order(-fit$pip[set])]])
  list(
    selected = unique(vapply(signals, function(set) set[1], 0)),
    signals = signals,
    ranking = free[order(-fit$pip)],
    coefficients = if (!is.factor(y)) slopes,
    predict = function(new) {
      fitted <- rest[1] + drop(new %*% slopes)
      if (is.factor(y)) fitted > 0.5 else fitted
    },
    unconverged = !fit$converged
  )
}
