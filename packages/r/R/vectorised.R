#' A model that makes many runs in one call
#'
#' A run must depend only on its own row and seed. If all runs draw from one generator, winnow calls
#' the function for one run at a time, so that each can be repeated.
#'
#' @param f A function of `(inputs, seeds)`. `inputs` is a named list, in which each input has a
#'   value for each run, and a vector input is a matrix with a row for each. A constant stays as it
#'   is, unless the runs differ in it. The function returns a data frame or a matrix with a row for
#'   each run, or a named list of vectors and of such matrices.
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
  inputs <- runs[[1]]
  for (k in seq_along(inputs)) {
    values <- lapply(runs, `[[`, k)
    if (k > own && length(unique(values)) == 1) next
    inputs[[k]] <- if (length(values[[1]]) == 1) unlist(values) else do.call(rbind, values)
  }
  by_run(f(inputs, seeds), length(runs))
}

by_run <- function(returned, count) {
  if (is.matrix(returned)) returned <- as.data.frame(returned, optional = TRUE)
  if (!is.list(returned) || !all(nzchar(names(returned))) || is.null(names(returned))) {
    unreadable("a vectorised model must return a data frame, or a matrix or list with names.")
  }
  shared <- seq_along(returned) %in% time_place(names(returned)) & !vapply(returned, is.matrix, NA)
  # sapply() and indexing give a plain vector for the only row.
  if (count == 1) shared <- shared | !vapply(returned, is.matrix, NA)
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
      tryCatch(call_on_runs(f, runs, seeds, own),
        error = function(e) NULL, warning = function(w) NULL
      )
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
