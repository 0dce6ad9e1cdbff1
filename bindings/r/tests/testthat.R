library(testthat)
library(siri)

test_check("siri")
