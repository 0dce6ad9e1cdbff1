test_that("a formula and a matrix give one selection, with columns from 1", {
  data <- product()
  fit <- siri(y ~ ., data, seed = 1)
  expect_setequal(fit$selected, c("x2", "x4"))
  expect_identical(names(data)[fit$columns], fit$selected)
  expect_setequal(fit$interactions[[1]], c("x2", "x4"))
  expect_setequal(fit$signals$candidate, c("x2", "x4"))
  expect_identical(siri(unname(as.matrix(data[1:6])), data$y, seed = 1)$evidence, fit$evidence)
  expect_output(print(fit), "Selected")
  expect_output(print(summary(fit)), "Steps")
})

test_that("factors, logicals, gaps and covariates work", {
  data <- trial()
  expect_error(siri(y ~ ., data), 'missing = "drop"')
  fit <- siri(y ~ ., data, missing = "median")
  expect_setequal(fit$selected, c("dose", "site", "smoker"))
  adjusted <- siri(y ~ site + smoker + age, data, given = "dose")
  expect_setequal(adjusted$selected, c("site", "smoker"))
  expect_lt(mean(abs(predict(adjusted, data) - data$y)), 0.6)

  new <- data.frame(site = c("east", "west", "east"), dose = c(0, 0, NA), smoker = FALSE)
  expect_warning(predicted <- predict(fit, new), "west", class = "siri_warning")
  expect_equal(predicted[c(1, 3)], c(3, NA), tolerance = 0.15)
})

test_that("each goal selects the strong variables", {
  for (goal in c("needed", "relevant", "predict")) {
    fit <- siri(y ~ . - weight, trial(), goal = goal)
    expect_true(all(c("dose", "site") %in% fit$selected), label = goal)
  }
})

test_that("classes come back as they were given", {
  data <- trial()
  data$y <- factor(data$y > 1, labels = c("well", "ill"))
  fit <- siri(y ~ . - weight, data)
  expect_identical(levels(predict(fit)), c("well", "ill"))
  expect_gt(mean(predict(fit, data) == data$y), 0.85)
  probabilities <- predict(fit, data, type = "prob")
  expect_identical(colnames(probabilities)[max.col(probabilities)], as.character(predict(fit)))
})

test_that("computed terms are computed again for new rows", {
  data <- trial()
  fit <- siri(y ~ scale(dose) + site + I(smoker * 1), data)
  expect_true("scale(dose)" %in% fit$selected)
  expect_equal(predict(fit, data[1:3, ]), predict(fit)[1:3])
  expect_error(siri(y ~ dose * site, data), "finds their interactions")
  expect_error(siri(y ~ . - hieght, data), "`hieght`")
})

test_that("a formula over 20,000 columns does not overflow", {
  data <- siri_simulate(formula = "x7 + 0.1 * eps", n = 30, p = 20000, seed = 1)
  for (formula in list(y ~ ., reformulate(names(data)[1:5000], "y"))) {
    expect_identical(suppressWarnings(siri(formula, data, method = "sis"))$selected[1], "x7")
  }
})

test_that("a fit survives saveRDS, and its model siri_save", {
  data <- trial()
  fit <- siri(y ~ . - weight, data)
  file <- tempfile()
  saveRDS(fit, file)
  expect_identical(predict(readRDS(file), data), predict(fit, data))
  expect_identical(predict(siri_load(siri_save(fit, file)), data), predict(fit, data))
  writeLines("a,b", file)
  expect_error(siri_load(file), "not a saved model")
})

test_that("set.seed decides the folds and the simulated data", {
  seeded <- function(seed) {
    set.seed(seed)
    fit <- siri(y ~ ., product(), method = "siri-ae", stability = 2)
    list(fit$seed, siri_simulate("2.3", p = 3))
  }
  expect_identical(seeded(1), seeded(1))
  expect_false(any(mapply(identical, seeded(1), seeded(2))))
})

test_that("every kind of fit plots", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  data <- trial()
  expect_silent(plot(siri(y ~ ., product())))
  expect_silent(plot(siri(y ~ ., data, missing = "median")))
  expect_silent(plot(siri(cut(y, 3) ~ . - weight, data)))
  expect_message(plot(siri(data["age"], data$y)), "nothing to plot")
})

test_that("mistakes and panics are R errors", {
  data <- product()
  expect_error(siri(data[1:6], data$y[-1]), "`y` has 199 values")
  expect_error(siri(y ~ ., data, method = "laso"), "did you mean `lasso`")
  expect_error(siri(y ~ ., data, false_selections = -1), "`false_selections` = -1")
  expect_error(siri(y ~ ., data, given = "age"), "`given` has `age`")
  expect_error(siri:::perform("no such task"), "siri has a fault")
})

test_that("an interrupt ends a long fit", {
  skip_on_os("windows")
  data <- siri_simulate("2.3", p = 200)
  system(paste("sleep 1 && kill -INT", Sys.getpid()), wait = FALSE)
  endless <- function() siri(y ~ ., data, stability = 100000, threads = 1)
  expect_identical(tryCatch(endless(), interrupt = function(signal) "ended"), "ended")
})

test_that("probabilities follow a factor's levels", {
  data <- trial()[c("dose", "age")]
  data$y <- factor(data$dose > 0, labels = c("control", "case"))
  probabilities <- predict(siri(y ~ ., data), data, type = "prob")
  expect_identical(colnames(probabilities), c("control", "case"))
  expect_gt(cor(probabilities[, 2], data$dose), 0.7)
})

test_that("common slips are caught, and common habits work", {
  data <- product()
  x <- unname(as.matrix(data[1:6]))
  fit <- siri(x, data$y)
  expect_error(predict(fit, cbind(1, x)), "needs the 6 columns")
  expect_warning(predict(fit, new_data = x), "new_data")
  expect_error(siri(y ~ ., setNames(data, c("g", "g", names(data)[-(1:2)]))), "`g` twice")
  expect_warning(siri(data, data$y), "`y` itself")
  expect_error(siri(data, y ~ .), "formula comes first")
  expect_error(siri(y ~ ., data, na.action = na.omit), "`missing")

  data$x2 <- as.difftime(data$x2, units = "days")
  fit <- siri(data = data, formula = y ~ .)
  expect_setequal(fit$selected, c("x2", "x4"))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(fit, xlab = "a", ylab = "b"))
})
