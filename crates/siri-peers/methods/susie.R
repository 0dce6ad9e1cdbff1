# The sum of single effects, from susieR.

suppressPackageStartupMessages(library(susieR))

# Each 95% credible set is a signal, and its likeliest column is selected. Two classes are fitted
# as 0 and 1.
select <- function(x, y, effects = 10) {
  if (nlevels(y) > 2) stop("SuSiE needs a numeric response or two classes")
  fit <- susie(x, if (is.factor(y)) as.numeric(y) - 1 else y, L = min(effects, ncol(x)))
  signals <- lapply(unname(fit$sets$cs), function(set) set[order(-fit$pip[set])])
  list(
    selected = unique(vapply(signals, function(set) set[1], 0)),
    signals = signals,
    ranking = order(-fit$pip),
    predict = function(new) {
      fitted <- predict(fit, new)
      if (is.factor(y)) fitted > 0.5 else fitted
    },
    unconverged = !fit$converged
  )
}
