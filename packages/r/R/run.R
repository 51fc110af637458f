experiment_lines <- function(model, keys, files) {
  keys <- with_plain_numbers(from_hmer(keys))
  if (!is.null(model)) keys$simulator <- as_simulator(model, keys[["simulator"]], files)
  lines <- as_lines(keys, files)
  if (length(lines) > 0) lines else "{}"
}

absolute <- function(path, argument) {
  if (!is.character(path) || length(path) != 1) fail("argument '", argument, "' must be a folder.")
  path <- path.expand(path)
  if (startsWith(path, "/")) path else file.path(getwd(), path)
}

#' Run a study
#'
#' Runs a study in the folder `out`, or goes on with the one that is there. Reasons to doubt the
#' answer are raised as warnings of class `winnow_warning`, and bad arguments as errors of class
#' `winnow_input_error`.
#'
#' @param model A function of `(inputs, seed)`. It gets a named list, and returns a named list of
#'   numbers, vectors, tables and lists, or a data frame with a time column. Times that come with a
#'   vector, as its names or as those of a `ts`, are kept. `set.seed(seed)` is called before it.
#'   With no model or simulator, the study asks you for runs: see [ask()].
#' @param ... The keys of an experiment: `inputs`, `targets`, `observations`, `method`, `data`,
#'   `seed` and the rest. A data frame may stand wherever a CSV file does. hmer's `ranges`, and its
#'   targets of `val` and `sigma`, are taken as they are.
#' @param out The study's folder.
#' @param threads How many processes make runs. By default there is one a core.
#' @param progress Whether to show how far it has come.
#' @return A study, as from [read_study()].
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' herd <- function(inputs, seed) list(alive = rbinom(1, 200, 1 - inputs$deaths))
#' run(herd,
#'   inputs = list(deaths = c(0.05, 0.5)), targets = list(alive = c(140, 160)),
#'   method = "history_matching", out = tempfile(), threads = 2
#' )
#' @export
run <- function(model = NULL, ..., out = "results/study", threads = NULL, progress = TRUE) {
  folder <- absolute(out, "out")
  with_files(file.path(folder, "given"), function(files) {
    words <- c("run", "-", flags(out = folder, threads = threads))
    ending <- call_program(words, experiment_lines(model, list(...), files), progress)
    study <- study_after(folder, ending, files)
    if (!is.null(model)) note_fitted(model, study$folder)
    study
  })
}

#' Try a model
#'
#' `run_points()` runs the model at given points. `check_model()` checks the arguments of [run()]
#' and the model with a few runs, and prints the likely cost.
#'
#' @inheritParams run
#' @param points A data frame with a column per input.
#' @param replicates Runs at each point.
#' @param keep_seeds Whether each row is run with the seed in its column `seed`.
#' @param series Whether the time series are given too.
#' @param quick Whether to make one run only.
#' @param out A study's folder, whose stored runs are checked too.
#' @return `run_points()` gives a data frame with a row per run.
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' \donttest{
#' herd <- function(inputs, seed) list(alive = rbinom(1, 200, 1 - inputs$deaths))
#' run_points(herd, data.frame(deaths = c(0.1, 0.3)), inputs = list(deaths = c(0.05, 0.5)))
#' }
#' @export
run_points <- function(model = NULL, points, ..., replicates = NULL, keep_seeds = FALSE,
                       series = FALSE, threads = NULL, progress = TRUE) {
  with_scratch_files(function(files) {
    words <- flags(
      inputs = add_table(files, "points", points), replicates = replicates,
      keep_seeds = keep_seeds, series = series, threads = threads
    )
    lines <- experiment_lines(model, list(...), files)
    printed_table(call_program(c("simulate", "-", words), lines, progress), files)
  })
}

#' @rdname run_points
#' @export
check_model <- function(model = NULL, ..., quick = FALSE, out = NULL, threads = NULL,
                        progress = FALSE) {
  words <- flags(quick = quick, out = if (!is.null(out)) absolute(out, "out"), threads = threads)
  with_scratch_files(function(files) {
    lines <- experiment_lines(model, list(...), files)
    ending <- call_program(c("check", "-", words), lines, progress)
    writeLines(reworded(in_own_terms(paste(ending$printed, collapse = "\n"), files)))
    warn_each(in_own_terms(ending$warnings, files))
  })
}

printed_table <- function(ending, files) {
  warn_each(in_own_terms(ending$warnings, files))
  read_table(text = ending$printed)
}
