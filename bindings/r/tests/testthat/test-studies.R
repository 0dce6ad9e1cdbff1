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

test_that("a race and its folder come back as data frames", {
  study <- list(
    replicates = 20,
    scenario = list(list(name = "2.10", formula = "x2 + 0.1 * eps", n = 50, p = 5)),
    method = list(list(id = "sis-star", vary = list(screen_size = c(3, 1))))
  )
  out <- tempfile()
  race <- siri_tune(study, require = "fn <= 0.5", out = out, threads = 1)
  expect_identical(race$best, c(TRUE, FALSE))
  expect_identical(attr(race, "fields")$best, "sis-star screen_size=1")
  expect_equal(siri_rank(out)$mean[1], 0)
  scores <- siri_report(out, per_replicate = TRUE)
  expect_identical(unique(scores$setting), "2.10")
  expect_equal(unique(scores$fp[scores$method == "sis-star screen_size=3"]), 2)
})
