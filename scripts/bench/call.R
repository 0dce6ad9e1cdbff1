# For each line of input, prints the seconds that a selection takes through the package.
data <- siri::siri_simulate("2.3", n = 1000, p = 10000, seed = 1)
x <- as.matrix(data[1:10000])
input <- file("stdin", open = "r")
while (length(readLines(input, n = 1)) > 0) {
  seconds <- system.time(siri::siri(x, data$y, seed = 1, threads = 1), gcFirst = FALSE)
  cat(seconds[["elapsed"]], "\n", sep = "")
  flush(stdout())
}
