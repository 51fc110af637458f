# Each time is the difference between many runs and a few, which takes out the start.
empty <- function(inputs, seed) list(y = inputs$x)

busy <- function(inputs, seed) {
  spent <- function() sum(proc.time()[1:2])
  end <- spent() + 0.005
  while (spent() < end) NULL
  list(y = inputs$x)
}

seconds_a_run <- function(model, runs, threads) {
  seconds <- function(count) {
    system.time(winnow::run_points(model, c(x = 0.3),
      replicates = count, inputs = list(x = c(0, 1)), outputs = "y", threads = threads,
      progress = FALSE
    ))[["elapsed"]]
  }
  (seconds(runs + 10) - seconds(10)) / runs
}

gain <- seconds_a_run(busy, 1000, 1) / seconds_a_run(busy, 1000, 2)
cat(sprintf("| R | %.0f | %.2f |\n", 1e6 * seconds_a_run(empty, 30000, 1), gain))
