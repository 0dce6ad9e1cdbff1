# Prints the seconds that each of some selections takes through the R package.
data <- siri::siri_simulate("2.3", n = 1000, p = 10000, seed = 1)
x <- as.matrix(data[1:10000])
seconds <- function() system.time(siri::siri(x, data$y, seed = 1, threads = 1))[["elapsed"]]
cat(replicate(as.integer(commandArgs(trailingOnly = TRUE)), seconds()))
