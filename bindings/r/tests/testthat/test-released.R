# The interface of release 2903437, and fits that it stored. Never renew the fixture.
released <- readRDS(test_path("fixtures", "2903437.rds"))

test_that("a released call means the same", {
  for (name in names(released$arguments)) {
    then <- as.list(released$arguments[[name]])
    now <- as.list(formals(get(name, asNamespace("siri"))))
    positional <- seq_len(match("...", names(then), length(then) + 1) - 1)
    expect_identical(names(now)[positional], names(then)[positional], label = name)
    expect_identical(now[names(then)], then[names(then)], label = name)
  }
})

test_that("released fits open whole", {
  expect_equal(lapply(released$fits, predict, released$new), released$answers)
  for (fit in released$fits[c("numbers", "classes")]) {
    expect_output(print(summary(fit)), fit$selected[1], fixed = TRUE)
    expect_length(predict(fit), 60)
    grDevices::pdf(NULL)
    expect_no_error(plot(fit))
    grDevices::dev.off()
  }
})
