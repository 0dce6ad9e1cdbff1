mostly_zeros <- function() {
  set.seed(1)
  x <- matrix(rnorm(6000) * (runif(6000) < 0.4), 300, dimnames = list(NULL, letters[1:20]))
  x[, "f"] <- sample(0:2, 300, TRUE)
  list(x = x, y = x[, 1] + 3 * x[, 2] * x[, 3] + (x[, 6] == 1) + rnorm(300, sd = 0.2))
}

test_that("a sparse matrix selects, screens and predicts as a dense one does", {
  skip_if_not_installed("Matrix")
  data <- mostly_zeros()
  sparse <- Matrix::Matrix(data$x, sparse = TRUE)
  options <- list(
    list(), list(goal = "predict"), list(method = "lasso"), list(groups = "f"),
    list(given = "a", factors = "f", subset = 1:250)
  )
  for (own in options) {
    fit <- function(x) suppressWarnings(do.call(siri, c(list(x, data$y, seed = 1), own)))
    expected <- fit(data$x)
    found <- fit(sparse)
    expect_gt(length(expected$selected), 0)
    expect_identical(found$selected, expected$selected)
    expect_equal(predict(found, sparse), predict(expected, data$x), tolerance = 1e-4)
    expect_equal(fitted(found), fitted(expected), tolerance = 1e-4)
  }
  screened <- function(x) suppressWarnings(siri_screen(x, data$y))
  expect_equal(screened(sparse), screened(data$x), tolerance = 1e-4)
})

test_that("other kinds of sparse matrix are converted, and a damaged one is refused", {
  skip_if_not_installed("Matrix")
  data <- mostly_zeros()
  sparse <- Matrix::Matrix(data$x, sparse = TRUE)
  screened <- function(x) suppressWarnings(siri_screen(x, data$y, top = 3))
  expect_identical(screened(methods::as(sparse, "TsparseMatrix")), screened(sparse))
  expect_equal(screened(sparse > 0), screened((data$x > 0) + 0), tolerance = 1e-4)
  sparse@i[1] <- 300L
  expect_error(screened(sparse), "damaged")
})
