# A frame with a factor, a flag and a gap.
trial <- function() {
  set.seed(1)
  data <- data.frame(
    dose = rnorm(200), age = rnorm(200), weight = c(NA, rnorm(199)),
    site = factor(sample(c("north", "east", "south"), 200, TRUE)), smoker = runif(200) < 0.4
  )
  means <- c(east = 3, north = 0, south = -3)[as.character(data$site)]
  data$y <- unname(means) + 2 * data$dose + 2 * data$smoker + rnorm(200, sd = 0.5)
  data
}

product <- function() siri_simulate(formula = "x2 * x4 + 0.2 * eps", n = 200, p = 6, seed = 1)
