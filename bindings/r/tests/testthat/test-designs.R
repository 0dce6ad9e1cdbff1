test_that("the usual generics agree with lm on a linear model", {
  data <- trial()
  fit <- siri(y ~ . - weight, data, subset = age < 1, cv = 3)
  linear <- lm(y ~ dose + site + smoker, data, subset = age < 1)
  expect_identical(nobs(fit), nobs(linear))
  expect_equal(fitted(fit), unname(fitted(linear)), tolerance = 0.1)
  expect_equal(fitted(fit) + residuals(fit), data$y[data$age < 1])
  expect_equal(coef(fit)[["dose"]], coef(linear)[["dose"]], tolerance = 0.1)
  expect_lt(fit$cv$error, fit$cv$baseline / 3)
  expect_equal(formula(fit), y ~ . - weight)
  smaller <- update(fit, . ~ . - dose, cv = NULL)
  expect_setequal(smaller$selected, c("site", "smoker"))
  expect_true("dose" %in% update(smaller, ~ . + dose)$selected)
  expect_identical(nobs(siri(data = data, formula = y ~ dose, subset = smoker)), sum(data$smoker))
  expect_identical(which(is.na(residuals(siri(y ~ ., data, missing = "drop")))), 1L)
  expect_error(siri(y ~ dose, data, weights = age), "cannot weight rows")

  skip_if_not_installed("generics")
  terms <- generics::tidy(fit)
  expect_true(all(terms$conf.low < terms$estimate & terms$estimate < terms$conf.high))
  expect_identical(generics::glance(fit)$cv_error, fit$cv$error)
  expect_identical(generics::augment(fit, data)$.resid, residuals(fit))
  expect_identical(generics::augment(fit, newdata = data)$.fitted, predict(fit, data))
})

test_that("classes have probabilities for fitted values, and odds of the second level", {
  data <- trial()[c("dose", "age")]
  is_case <- data$dose + rlogis(200) / 2 > 0
  data$y <- factor(is_case, labels = c("control", "case"))
  fit <- siri(y ~ ., data)
  expect_gt(coef(fit)[["dose"]], 0)
  expect_equal(residuals(fit), is_case - predict(fit, type = "prob")[, "case"])
  expect_equal(rowSums(fitted(siri(Species ~ ., iris))), rep(1, 150))
  coded <- suppressWarnings(siri(data[1:2], is_case + 0))
  by_value <- predict(coded, type = "prob", by_value = TRUE)
  expect_identical(by_value[, "1"], predict(coded, type = "prob")[, "slice2"])
})

test_that("offsets and strata are covariates, and a cluster gives the groups", {
  data <- cbind(trial(), id = rep(1:50, each = 4))
  fit <- siri(y ~ . - weight - dose + offset(2 * dose) + strata(site) + cluster(id), data, seed = 1)
  expect_identical(fit$selected, "smoker")
  expect_setequal(fit$given, c("2 * dose", "site"))
  expect_equal(fit$p, 4)
  expect_equal(predict(fit, data), fitted(fit))
  clustered <- siri(y ~ dose + age + cluster(id), data, seed = 1)$evidence
  expect_identical(siri(y ~ dose + age, data, groups = "id", seed = 1)$evidence, clustered)
  expect_identical(siri(data[1:2], data$y, groups = data$id, seed = 1)$evidence, clustered)
  expect_warning(siri(y ~ dose + age, data, series = TRUE, method = "lasso"), "the series")
})

test_that("a censored time agrees with coxph", {
  skip_if_not_installed("survival")
  data <- trial()[c("dose", "age")]
  time <- rexp(200, exp(data$dose))
  end <- rexp(200, 0.5)
  data <- cbind(data, time = pmin(time, end), status = 1 + (time <= end))
  fit <- siri(survival::Surv(time, status) ~ ., data, seed = 1)
  cox <- survival::coxph(survival::Surv(time, status) ~ dose, data)
  expect_identical(fit$selected, "dose")
  expect_equal(coef(fit), coef(cox), tolerance = 0.2)
  expect_gt(cor(residuals(fit), residuals(cox)), 0.95)
  expected <- summary(survival::survfit(cox, data[1:5, ]), times = c(0.5, 1))$surv
  expect_equal(c(predict(fit, data[1:5, ], times = c(0.5, 1))), c(t(expected)), tolerance = 0.1)
  expect_identical(siri(time ~ ., data, event = "status=2", seed = 1)$evidence, fit$evidence)
  expect_error(siri(time ~ ., data, event = "status"), "status=2")
  expect_identical(siri_screen(survival::Surv(time, status) ~ ., data)$name[1], "dose")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_silent(plot(fit))
})

test_that("declared gaps, other encodings and reordered names are noticed", {
  data <- trial()[c("age", "y")]
  classes <- c("haven_labelled_spss", "haven_labelled", "double")
  data$answer <- structure(c(9, 97, rep(1:3, 66)),
    na_values = 9, na_range = c(90, 99), class = classes
  )
  expect_identical(nobs(siri(y ~ ., data, missing = "drop")), 198L)

  city <- ifelse(data$y > 0, "Z\xfcrich", "Gen\xe8ve")
  Encoding(city) <- "UTF-8"
  expect_identical(siri(data.frame(age = data$age, city), data$y)$selected, "city")

  rownames(data) <- paste0("s", 1:200)
  expect_warning(siri(data["age"], sort(setNames(data$y, rownames(data)))), "another order")
})
