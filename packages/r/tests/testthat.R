library(testthat)
library(winnow)

test_check("winnow")
