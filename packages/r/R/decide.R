#' Decide from a fit
#'
#' Finds the best of some options, or the best levers, and what more information would be worth.
#'
#' @inheritParams project
#' @param study A study with a posterior, or one of the method `"prior"`.
#' @param ... The keys of a decision: `options` or `levers`; `maximise`, `minimise`, or `cost`,
#'   `effect` and `willingness_to_pay`; `subject_to`, `inputs`, `max_runs` and the rest.
#' @param x A decision.
#' @return A list with the keys of `decision.json`, such as `best`, `expected` and `evppi`, and the
#'   `table` of the choices. It prints as the recommendation.
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' herd <- function(inputs, seed) list(deaths = 200 * inputs$risk * (1 - inputs$cover))
#' priors <- run(herd,
#'   inputs = list(risk = c(0.05, 0.5)), simulator = list(constants = list(cover = 0)),
#'   outputs = "deaths", method = "prior", out = tempfile(), threads = 1
#' )
#' decide(priors,
#'   options = list(wait = list(), vaccinate = list(constants = list(cover = 0.8))),
#'   minimise = "deaths + 40 * cover", max_runs = 400, threads = 1
#' )
#' @export
decide <- function(study, ..., model = NULL, simulator = NULL, threads = NULL, progress = TRUE) {
  work <- function(files, kept) {
    words <- c(model_changes(study, model, simulator, files, kept), flags(threads = threads))
    lines <- c(as_lines(list(...), files), if (...length() == 0) "{}")
    ending <- call_program(c("decide", study$folder, "-", words), lines, progress)
    if (ending$waiting) fail(paste(ending$printed, collapse = "\n"), class = "winnow_study_error")
    found <- read_summary(study$folder, "decision")
    warn_each(c(ending$warnings, found$warnings))
    found$table <- study_table(study, "decision")
    structure(found, class = "winnow_decision", printed = ending$printed)
  }
  with_files(file.path(folder_of(study), "given"), function(kept) {
    with_scratch_files(function(files) work(files, kept))
  })
}

#' @rdname decide
#' @export
print.winnow_decision <- function(x, ...) {
  writeLines(reworded(paste(attr(x, "printed"), collapse = "\n")))
  invisible(x)
}

#' Compare models
#'
#' Compares fits to the same data by their evidence.
#'
#' @param ... Two studies or more, of the method `"posterior"`.
#' @return A data frame with a row for each study: its log evidence and its log Bayes factor against
#'   the likeliest, with their standard errors, and its probability.
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' \donttest{
#' fit <- function(high) {
#'   run(function(inputs, seed) list(y = inputs$x),
#'     inputs = list(x = c(0, high)), targets = list(y = list(value = 0.5, sd = 0.1)),
#'     simulator = list(deterministic = TRUE), method = "posterior", out = tempfile()
#'   )
#' }
#' compare_models(fit(1), fit(10))
#' }
#' @export
compare_models <- function(...) {
  with_scratch_files(function(files) {
    printed_table(call_program(c("compare", vapply(list(...), folder_of, ""))), files)
  })
}
