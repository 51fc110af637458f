# Times hmer on runs.csv and targets.csv, from the source in the folder WINNOW_HMER. Prints JSON.
hmer <- new.env()
suppressPackageStartupMessages({
  for (needed in c("purrr", "dplyr", "R6", "MASS", "lhs", "stringr")) library(needed, character.only = TRUE)
  for (file in list.files(file.path(Sys.getenv("WINNOW_HMER"), "R"), full.names = TRUE)) sys.source(file, hmer)
})

runs <- read.csv("runs.csv")
given <- read.csv("targets.csv")
targets <- setNames(Map(function(val, sigma) list(val = val, sigma = sigma), given$val, given$sigma), given$name)
inputs <- setdiff(names(runs), given$name)
ranges <- setNames(rep(list(c(0, 1)), length(inputs)), inputs)
seconds_of <- function(work) system.time(work)[["elapsed"]]

set.seed(1)
seconds <- seconds_of(emulators <- hmer$emulator_from_data(runs, given$name, ranges, verbose = FALSE))

# At the size of batch that suits it best.
rate <- function(...) {
  max(vapply(c(1000, 4000), function(size) {
    points <- setNames(as.data.frame(matrix(runif(size * length(inputs)), size)), inputs)
    size / seconds_of(hmer$nth_implausible(emulators, points, targets, n = 1, ...))
  }, 0))
}
cat(jsonlite::toJSON(list(seconds = seconds, value_rate = rate(), cutoff_rate = rate(cutoff = 3)), auto_unbox = TRUE))
