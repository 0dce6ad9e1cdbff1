# The lasso or elastic net from glmnet, tuned by cross-validation.

suppressPackageStartupMessages(library(glmnet))

family_of <- function(y, event) {
  if (!is.null(event)) return("cox")
  if (!is.factor(y)) "gaussian" else if (nlevels(y) == 2) "binomial" else "multinomial"
}

# `rule` is "lambda.1se" or "lambda.min". Columns are ranked by their entry into the path.
# Covariates are not penalised, a group stays within one fold, and censored times get Cox's model.
select <- function(x, y, alpha = 1, rule = "lambda.1se", folds = 10,
                   given = NULL, groups = NULL, event = NULL) {
  family <- family_of(y, event)
  # Cox's model uses only the order of the times, and glmnet needs them positive.
  response <- if (family == "cox") cbind(time = rank(y, ties.method = "min"), status = event) else y
  fold_of <- if (!is.null(groups)) sample(rep_len(seq_len(folds), max(groups)))[groups]
  penalties <- replace(rep(1, ncol(x)), given, 0)
  fit <- cv.glmnet(
    x, response,
    family = family, alpha = alpha, nfolds = folds, foldid = fold_of, penalty.factor = penalties
  )

  # A multinomial fit has one path for each class.
  paths <- fit$glmnet.fit$beta
  active <- as.matrix(Reduce(`+`, lapply(if (is.list(paths)) paths else list(paths), abs))) > 0
  entry <- max.col(cbind(active, TRUE), ties.method = "first")
  chosen <- match(fit[[rule]], fit$glmnet.fit$lambda)
  list(
    selected = active[, chosen],
    ranking = order(entry)[seq_len(sum(entry <= ncol(active)))],
    coefficients = if (family == "gaussian") paths[, chosen],
    predict = function(new) predict(fit, new, s = rule, type = if (is.factor(y)) "class" else "link"),
    metrics = c(lambda = fit[[rule]])
  )
}
