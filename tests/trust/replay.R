# The recorded runs as an R function, in one shape of series: Rscript replay.R SHAPE
# It fits the experiment in keys.json, and prints any warning or refusal to standard error.
shape <- commandArgs(TRUE)[1]
record <- jsonlite::read_json("record.json")

model <- function(inputs, seed) {
  days <- unlist(record$days)
  key <- c(seed, unlist(inputs[unlist(record$inputs)]))
  found <- Filter(function(run) all(abs(unlist(run$key) - key) < 1e-9), record$runs)
  run <- c(found, list(list(in_bed = rep(1, length(days)), ill = 1)))[[1]]
  y <- unlist(run$in_bed)
  switch(shape,
    "frame" = data.frame(day = days, in_bed = y),
    "frame by date" = data.frame(date = as.Date("2020-02-26") + days, in_bed = y),
    "day beside" = list(day = days, in_bed = y, ill = run$ill),
    "named vector" = list(in_bed = setNames(y, days), ill = run$ill),
    "ts" = list(in_bed = ts(y, start = days[1], deltat = days[2] - days[1]), ill = run$ill),
    "as.table" = list(in_bed = as.table(setNames(y, days)), ill = run$ill),
    "plain list" = list(in_bed = y, ill = run$ill),
    "frame in a list" = list(daily = data.frame(day = days, in_bed = y), ill = run$ill),
    "matrix in a list" = list(in_bed = cbind(day = days, value = y), ill = run$ill)
  )
}

keys <- jsonlite::read_json("keys.json", simplifyVector = TRUE)
options(warn = 1)
study <- do.call(winnow::run, c(list(model, out = "fit", threads = 1, progress = FALSE), keys))
