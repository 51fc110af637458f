# Times hmer on runs.csv and targets.csv, from the source in the folder WINNOW_HMER. Prints JSON.
for (needed in c("purrr", "dplyr", "R6", "MASS", "lhs", "stringr")) {
  suppressPackageStartupMessages(library(needed, character.only = TRUE))
}
hmer <- new.env()
for (file in list.files(file.path(Sys.getenv("WINNOW_HMER"), "R"), "[.][Rr]$", full.names = TRUE)) {
  sys.source(file, hmer)
}

runs <- read.csv("runs.csv")
given <- read.csv("targets.csv")
targets <- Map(function(val, sigma) list(val = val, sigma = sigma), given$val, given$sigma)
names(targets) <- given$name
inputs <- setdiff(names(runs), given$name)
ranges <- setNames(rep(list(c(0, 1)), length(inputs)), inputs)
now <- function() proc.time()[["elapsed"]]

set.seed(1)
start <- now()
emulators <- hmer$emulator_from_data(runs, given$name, ranges, verbose = FALSE)
seconds <- now() - start

# At the size of batch that suits it best.
rate <- function(...) {
  max(vapply(c(1000, 4000), function(size) {
    points <- setNames(as.data.frame(matrix(runif(size * length(inputs)), size)), inputs)
    start <- now()
    hmer$nth_implausible(emulators, points, targets, n = 1, ...)
    size / (now() - start)
  }, 0))
}
figures <- list(seconds = seconds, value_rate = rate(), cutoff_rate = rate(cutoff = 3))
cat(jsonlite::toJSON(figures, auto_unbox = TRUE))
