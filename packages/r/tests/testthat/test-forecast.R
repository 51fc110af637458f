skip_without_program()

test_that("a stepped function is filtered, branches and is scored", {
  step <- function(state, inputs, time, seed) {
    list(x = state$x + inputs$drift + inputs$push + rnorm(1, sd = 2))
  }
  walk <- stepped(function(inputs, seed) list(x = 0), step, record = "x", steps = 6)
  keys <- list(
    walk,
    inputs = list(drift = c(-2, 4)), simulator = list(constants = list(push = 0)),
    observations = list(file = data.frame(time = 1:4, x = c(0.5, 2, 1, 6)), sd = 0.5),
    method = list(name = "posterior", max_runs = 200), threads = 2, progress = FALSE
  )
  study <- suppressWarnings(do.call(run, c(keys, out = tempfile())))
  bands <- suppressWarnings(project(study,
    list(usual = list(), pushed = list(constants = list(push = 1), from = 6)),
    conditioned = TRUE, by = "filter", draws = 100, quantiles = "hub",
    labels = list(location = "US"), threads = 2, progress = FALSE
  ))
  x <- bands[bands$output == "x", ]
  expect_lt(abs(x$mean[x$scenario == "usual" & x$time == 4] - 5.8), 0.5)
  expect_equal(x$q95[x$scenario == "pushed - usual"], c(0, 0, 0, 0, 0, 1))
  expect_equal(nrow(study_table(study, "projection_forecast")), 2 * 2 * 23)
  found <- suppressWarnings(
    likelihood(study, data.frame(drift = c(1.5, 4)), particles = 150, threads = 2, progress = FALSE)
  )
  expect_gt(found$log_likelihood[1], found$log_likelihood[2])
  scores <- suppressWarnings(do.call(backtest, c(keys, cutoffs = 2, draws = 20, out = tempfile())))
  expect_equal(scores$observed, c(1, 6))
})
