# The lasso or elastic net from glmnet, tuned by cross-validation.

suppressPackageStartupMessages(library(glmnet))

# `rule` is "lambda.1se" or "lambda.min". Columns are ranked by their entry into the path.
select <- function(x, y, alpha = 1, rule = "lambda.1se", folds = 10) {
  family <- if (!is.factor(y)) "gaussian" else if (nlevels(y) == 2) "binomial" else "multinomial"
  fit <- cv.glmnet(x, y, family = family, alpha = alpha, nfolds = folds)

  # A multinomial fit has one path for each class.
  paths <- fit$glmnet.fit$beta
  active <- as.matrix(Reduce(`+`, lapply(if (is.list(paths)) paths else list(paths), abs))) > 0
  entry <- max.col(cbind(active, TRUE), ties.method = "first")
  list(
    selected = active[, match(fit[[rule]], fit$glmnet.fit$lambda)],
    ranking = order(entry)[seq_len(sum(entry <= ncol(active)))],
    predict = function(new) {
      predict(fit, new, s = rule, type = if (is.factor(y)) "class" else "response")
    },
    metrics = c(lambda = fit[[rule]])
  )
}
