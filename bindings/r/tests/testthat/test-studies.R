test_that("screening ranks a partner first, given the other", {
  data <- product()
  ranking <- siri_screen(data[1:6], data$y, given = "x2", top = 2)
  expect_identical(c(ranking$name[1], nrow(ranking)), c("x4", "2"))
  expect_identical(siri_screen(y ~ ., data, given = "x2", top = 2), ranking)
})

test_that("simulated data follow their formula", {
  data <- siri_simulate(formula = "x1 * x3", n = 20, p = 4)
  expect_equal(data$y, data$x1 * data$x3)
  expect_identical(attr(data, "relevant"), c("x1", "x3"))
})

test_that("a study runs built-in methods and functions", {
  study <- list(
    replicates = 3,
    scenario = list(list(name = "line", formula = "x2 + 0.1 * eps", n = 50, p = 5)),
    method = list(list(id = "sis-star", screen_size = 1))
  )
  top <- function(keep) function(x, y) order(-abs(cor(x, y)))[seq_len(keep)]
  summary <- siri_study(study, list("top 3" = top(3)), threads = 1)
  false <- summary[summary$metric == "fp", ]
  expect_identical(false$method, c("sis-star", "top 3"))
  expect_equal(false$mean, c(0, 2))
})
