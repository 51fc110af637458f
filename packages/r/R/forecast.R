# The flags that ask for a forecast in the hubverse's columns.
forecast_flags <- function(quantiles, samples, observation_error, labels) {
  if (length(labels) > 0 && !are_labels(names(labels))) {
    fail("argument 'labels' must be a named list, such as list(location = 'US').")
  }
  c(
    flags(
      quantiles = if (!is.null(quantiles)) paste(quantiles, collapse = ","), samples = samples,
      no_observation_error = !observation_error
    ),
    sprintf("--label=%s=%s", names(labels), vapply(labels, as.character, ""))
  )
}

#' Score past forecasts
#'
#' Fits the data up to each cut-off, forecasts from there, and scores that on the later data.
#'
#' @inheritParams run
#' @inheritParams project
#' @param cutoffs The last dates or times to fit.
#' @param horizon How many steps ahead are scored. By default all are.
#' @param out The folder, which gets one for each cut-off.
#' @return A data frame with a row for each cut-off and later observation.
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' \donttest{
#' walk <- stepped(
#'   function(inputs, seed) list(x = 0),
#'   function(state, inputs, time, seed) list(x = rnorm(1, state$x + inputs$drift)),
#'   record = "x", steps = 4
#' )
#' seen <- list(file = data.frame(time = 1:4, x = c(1, 1.5, 3, 4.2)), sd = 0.5)
#' backtest(walk,
#'   inputs = list(drift = c(-2, 4)), observations = seen, method = "posterior", cutoffs = 2,
#'   draws = 100, out = tempfile()
#' )
#' }
#' @export
backtest <- function(model = NULL, ..., cutoffs, horizon = NULL, conditioned = TRUE, draws = NULL,
                     candidates = NULL, by = NULL, out = "results/backtest", threads = NULL,
                     progress = TRUE) {
  folder <- absolute(out, "out")
  with_files(file.path(folder, "given"), function(files) {
    words <- flags(
      cutoffs = paste(cutoffs, collapse = ","), horizon = horizon, fresh = !conditioned,
      draws = draws, candidates = candidates, by = by, out = folder, threads = threads
    )
    lines <- experiment_lines(model, list(...), files)
    ending <- call_program(c("backtest", "-", words), lines, progress)
    if (ending$waiting) fail(paste(ending$printed, collapse = "\n"), class = "winnow_study_error")
    warn_each(in_own_terms(c(ending$warnings, read_summary(folder, "backtest")$warnings), files))
    read_table(file.path(folder, "backtest.csv"))
  })
}

#' Likelihood by a particle filter
#'
#' Estimates the likelihood of a study's data at given points. The model must be [stepped()].
#'
#' @inheritParams project
#' @param points A data frame with a column per input.
#' @param particles The particles in each of five filters.
#' @return The points, with `log_likelihood` and `log_likelihood_se`.
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' \donttest{
#' walk <- stepped(
#'   function(inputs, seed) list(x = 0),
#'   function(state, inputs, time, seed) list(x = rnorm(1, state$x + inputs$drift)),
#'   record = "x", steps = 4
#' )
#' seen <- list(file = data.frame(time = 1:4, x = c(1, 1.5, 3, 4.2)), sd = 0.5)
#' study <- run(walk,
#'   inputs = list(drift = c(-2, 4)), observations = seen, method = "posterior", out = tempfile()
#' )
#' likelihood(study, data.frame(drift = c(0.5, 1)), particles = 200)
#' }
#' @export
likelihood <- function(study, points, particles = NULL, threads = NULL, progress = TRUE) {
  with_scratch_files(function(files) {
    table <- add_table(files, "points", points)
    words <- c(folder_of(study), flags(inputs = table, particles = particles, threads = threads))
    printed_table(call_program(c("likelihood", words), progress = progress), files)
  })
}
