#' A model that goes step by step
#'
#' Its runs can stop, be copied and go on. So `project(conditioned = TRUE)` uses a particle filter,
#' and scenarios can branch from a shared past.
#'
#' @param start A function of `(inputs, seed)` that returns the state, as a list.
#' @param step A function of `(state, inputs, time, seed)` that returns the state at `time`.
#'   `set.seed(seed)` is called before each step. All that changes must be in the state.
#' @param record The names of the entries of the state that are kept as series, after each step.
#' @param steps The last time; the first is 1. A constant named `steps` replaces it.
#' @return A model for [run()].
#' @examples
#' herd <- stepped(
#'   function(inputs, seed) list(alive = 200),
#'   function(state, inputs, time, seed) list(alive = rbinom(1, state$alive, 1 - inputs$deaths)),
#'   record = "alive", steps = 5
#' )
#' herd(list(deaths = 0.1), seed = 1)
#' @export
stepped <- function(start, step, record, steps) {
  if (!is.function(start) || !is.function(step)) {
    fail("arguments 'start' and 'step' must be functions.")
  }
  if (!is.character(record) || length(record) == 0) {
    fail("argument 'record' must name entries of the state.")
  }
  parts <- list(start = start, step = step, record = record, steps = whole_steps(steps))
  model <- function(inputs, seed) advance(parts, inputs, list(seed = seed))$outputs
  structure(model, winnow_parts = parts)
}

whole_steps <- function(steps) {
  if (!is.numeric(steps) || length(steps) != 1 || !isTRUE(steps >= 1 && steps == round(steps))) {
    fail("'steps' must be a whole number from 1.")
  }
  steps
}

# The outputs of the part of a run that is asked for, and its state if it stops early.
advance <- function(parts, inputs, request) {
  steps <- whole_steps(if (is.null(inputs[["steps"]])) parts$steps else inputs[["steps"]])
  last <- floor(min(steps, request[["until"]]))
  set.seed(request$seed)
  seeds <- sample.int(.Machine$integer.max, max(last, 0) + 1, replace = TRUE)
  if (is.null(request[["state"]])) {
    set.seed(seeds[1])
    run <- list(done = 0, state = parts$start(inputs, seeds[1]))
  } else {
    run <- unserialize(jsonlite::base64_dec(request[["state"]]))
  }
  outputs <- list()
  while ((time <- run$done + 1) <= last) {
    set.seed(seeds[time + 1])
    run <- list(done = time, state = parts$step(run$state, inputs, time, seeds[time + 1]))
    for (name in parts$record) outputs[[sprintf("%s[%d]", name, time)]] <- entry(run$state, name)
  }
  saved <- if (!is.null(request[["until"]])) jsonlite::base64_enc(serialize(run, NULL))
  list(outputs = outputs, state = gsub("\n", "", saved, fixed = TRUE))
}

entry <- function(state, name) {
  value <- if (name %in% names(state)) state[[name]]
  if (!(is.numeric(value) || is.logical(value)) || length(value) != 1) {
    stop("the state that step() returned has no single number '", name, "', which 'record' names.")
  }
  as.numeric(value)
}
