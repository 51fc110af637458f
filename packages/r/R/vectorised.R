#' A model that makes many runs in one call
#'
#' A run must depend only on its own row and seed. If all runs draw from one generator, winnow calls
#' the function for one run at a time, so that each can be repeated.
#'
#' @param f A function of `(inputs, seeds)`. `inputs` is a data frame with a row for each run, in
#'   which a vector input is a matrix, and a constant of several values is a list. It returns a data
#'   frame or a matrix with a row for each run, or a named list of vectors and of such matrices.
#' @return A model for [run()].
#' @examples
#' growth <- vectorised(function(inputs, seeds) list(size = 200 * exp(5 * inputs$rate)))
#' growth(list(rate = 0.1), seed = 1)
#' @export
vectorised <- function(f) {
  if (!is.function(f)) fail("argument 'f' must be a function of (inputs, seeds).")
  model <- function(inputs, seed) call_on_runs(f, list(inputs), seed)[[1]]
  structure(model, winnow_vectorised = f)
}

# `runs` has the inputs of each. The first `own` of those are no constants.
call_on_runs <- function(f, runs, seeds, own = length(runs[[1]])) {
  inputs <- data.frame(row.names = seq_along(runs))
  for (k in seq_along(runs[[1]])) {
    values <- lapply(runs, `[[`, k)
    single <- is.atomic(values[[1]]) && length(values[[1]]) == 1
    inputs[[names(runs[[1]])[k]]] <-
      if (single) unlist(values) else if (k <= own) do.call(rbind, values) else values
  }
  by_run(f(inputs, seeds), length(runs))
}

by_run <- function(returned, count) {
  if (is.matrix(returned)) returned <- as.data.frame(returned, optional = TRUE)
  if (!is.list(returned) || !all(nzchar(names(returned))) || is.null(names(returned))) {
    unreadable("a vectorised model must return a data frame, or a matrix or list with names.")
  }
  shared <- seq_along(returned) %in% time_place(names(returned)) & !vapply(returned, is.matrix, NA)
  for (name in names(returned)[!shared & vapply(returned, NROW, 0) != count]) {
    unreadable("the vectorised model's '", name, "' must have a row for each run.")
  }
  lapply(seq_len(count), function(run) {
    Map(returned, shared, f = function(values, whole) {
      if (whole) values else if (is.matrix(values)) values[run, ] else values[[run]]
    })
  })
}

# Gives a function that returns the outputs of several requests. It returns NULL if they must be
# made one at a time, since no run may depend on which others were made with it.
batch_maker <- function(f) {
  # Two runs of counts may agree by chance, so each worker tests this many in all.
  untested <- 12
  tested_at_once <- 4
  one_at_a_time <- FALSE
  function(runs, seeds, own) {
    set.seed(seeds[1])
    untouched <- globalenv()$.Random.seed
    outputs <- if (!one_at_a_time) {
      # Alone, only the runs at fault will fail or warn.
      tryCatch(call_on_runs(f, runs, seeds, own), error = function(e) NULL, warning = function(w) NULL)
    }
    if (is.null(outputs)) {
      return(NULL)
    }
    one_at_a_time <<- !identical(untouched, globalenv()$.Random.seed)
    for (k in utils::tail(seq_along(runs)[-1], min(untested, tested_at_once))) {
      untested <<- untested - 1
      set.seed(seeds[k])
      alone <- call_on_runs(f, runs[k], seeds[k], own)
      one_at_a_time <<- one_at_a_time || !identical(alone, outputs[k])
    }
    if (!one_at_a_time) outputs
  }
}
