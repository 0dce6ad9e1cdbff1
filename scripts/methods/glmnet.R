# The lasso from glmnet, at the one-standard-error rule, as a method in a siri study.
# The protocol is in docs/studies.md.

suppressPackageStartupMessages(library(glmnet))

data <- read.csv(file("stdin"), colClasses = "numeric")
x <- as.matrix(data[names(data) != "y"])
alpha <- as.numeric(Sys.getenv("SIRI_PARAM_alpha", "1"))
set.seed(as.integer(Sys.getenv("SIRI_SEED", "1")))

seconds <- system.time(fit <- cv.glmnet(x, data$y, alpha = alpha))[["elapsed"]]

slopes <- coef(fit, s = "lambda.1se")[-1, 1]
selected <- paste(sprintf('"%s"', names(slopes)[slopes != 0]), collapse = ", ")
cat(sprintf('{"selected": [%s], "seconds": %.6f}\n', selected, seconds))
