# Prints the seconds that one selection takes through the R package, on one thread.
data <- siri::siri_simulate("2.3", n = 1000, p = 10000, seed = 1)
x <- as.matrix(data[1:10000])
invisible(siri::siri(x[, 1:10], data$y, threads = 1))
cat(system.time(siri::siri(x, data$y, seed = 1, threads = 1))[["elapsed"]])
