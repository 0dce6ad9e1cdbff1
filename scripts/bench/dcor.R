# Screening by energy::dcor, as a method in a siri study, for the benchmark.

suppressPackageStartupMessages(library(energy))

data <- read.csv(file("stdin"), colClasses = "numeric")
x <- data[names(data) != "y"]
seconds <- system.time(scores <- vapply(x, dcor, 0, y = data$y))[["elapsed"]]
kept <- names(sort(scores, decreasing = TRUE))[seq_len(nrow(x) / log(nrow(x)))]
selected <- paste(sprintf('"%s"', kept), collapse = ", ")
cat(sprintf('{"selected": [%s], "seconds": %.6f}\n', selected, seconds))
