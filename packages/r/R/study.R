read_summary <- function(folder, name = "summary") {
  file <- file.path(folder, paste0(name, ".json"))
  if (file.exists(file)) jsonlite::read_json(file, TRUE, simplifyDataFrame = FALSE)
}

folder_of <- function(study) {
  if (!inherits(study, "winnow_study")) {
    fail("argument 'study' must come from run() or read_study().")
  }
  study$folder
}

study_after <- function(folder, ending, files) {
  study <- read_study(folder)
  warn_each(in_own_terms(c(ending$warnings, study$summary$warnings), files))
  study
}

#' Open a study
#'
#' Opens a study that R, Python or the command line made. It prints its answer, and
#' `posterior::as_draws()` converts its posterior, as one chain.
#'
#' @param folder The study's folder.
#' @param study,x A study.
#' @param name Any CSV file of the study, such as `"non_implausible"` or `"series"`.
#' @param ... Not used.
#' @return A list with the `summary`, the `runs`, the `posterior` if the method has one, whether it
#'   is `waiting` for runs, and the paths of its `figures` and `folder`. `runs$message` has the
#'   traceback of a run that failed. `study_table()` gives a data frame, and `report()` shows the
#'   report in the viewer or a browser.
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' \donttest{
#' herd <- function(inputs, seed) list(alive = rbinom(1, 200, 1 - inputs$deaths))
#' study <- run(herd,
#'   inputs = list(deaths = c(0.05, 0.5)), targets = list(alive = c(140, 160)),
#'   method = "posterior", out = tempfile()
#' )
#' again <- read_study(study$folder)
#' head(study_table(again, "runs"))
#' }
#' @export
read_study <- function(folder) {
  folder <- absolute(folder, "folder")
  ending <- call_program(c("show", folder))
  table <- function(name) if (file.exists(file <- file.path(folder, name))) read_table(file)
  figures <- list.files(file.path(folder, "figures"), "[.]svg$", full.names = TRUE)
  names(figures) <- tools::file_path_sans_ext(basename(figures))
  structure(class = "winnow_study", list(
    summary = read_summary(folder), runs = table("runs.csv"), posterior = table("posterior.csv"),
    waiting = ending$waiting, answer = ending$printed, figures = figures, folder = folder
  ))
}

#' @rdname read_study
#' @export
study_table <- function(study, name) {
  known <- sub("[.]csv$", "", list.files(folder_of(study), "[.]csv$"))
  if (!isTRUE(name %in% known)) fail("argument 'name' must be one of ", toString(known), ".")
  read_table(file.path(study$folder, paste0(name, ".csv")))
}

#' @rdname read_study
#' @export
report <- function(study) {
  # RStudio's viewer shows only files in the session's own folder.
  page <- tempfile(fileext = ".html")
  if (!file.copy(file.path(folder_of(study), "report.html"), page)) {
    fail("this study has no report.", class = "winnow_study_error")
  }
  getOption("viewer", utils::browseURL)(page)
  invisible(file.path(study$folder, "report.html"))
}

#' @rdname read_study
#' @export
print.winnow_study <- function(x, ...) {
  writeLines(reworded(paste(x$answer, collapse = "\n")))
  invisible(x)
}

# An input of words becomes a column NAME=WORD for each word, which is 1 or 0.
with_words_as_numbers <- function(draws) {
  for (name in names(Filter(Negate(is.numeric), draws))) {
    for (word in sort(unique(draws[[name]]))) {
      draws[[paste0(name, "=", word)]] <- as.numeric(draws[[name]] == word)
    }
  }
  Filter(is.numeric, draws)
}

#' @exportS3Method posterior::as_draws
as_draws.winnow_study <- function(x, ...) { # nolint: object_name_linter.
  posterior::as_draws_df(with_words_as_numbers(study_table(x, "posterior")))
}

#' @exportS3Method posterior::as_draws_df
as_draws_df.winnow_study <- as_draws.winnow_study # nolint: object_name_linter.

#' Make the runs yourself
#'
#' A study with no model waits for runs. `ask()` gives them, and `tell()` takes their results and
#' goes on.
#'
#' @inheritParams run
#' @param study A study.
#' @param results Rows of `ask()`, with a column added for each output.
#' @return `ask()` gives a data frame with the inputs and a seed, and no rows once the study has
#'   ended. `tell()` gives the study.
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' \donttest{
#' study <- run(inputs = list(x = c(0, 1)), outputs = "y", method = "emulation", out = tempfile())
#' runs <- ask(study)
#' runs$y <- sin(6 * runs$x)
#' tell(study, runs)
#' }
#' @export
ask <- function(study) {
  file <- file.path(folder_of(study), "next_points.csv")
  if (file.exists(file)) read_table(file) else data.frame()
}

#' @rdname ask
#' @export
tell <- function(study, results, threads = NULL, progress = TRUE) {
  if (nrow(ask(study)) == 0) {
    fail("this study has asked for no runs. Give further ones as 'data'.",
      class = "winnow_study_error"
    )
  }
  returned <- file.path(study$folder, "returned")
  with_files(returned, function(files) {
    stem <- sprintf("%04d", length(list.files(returned)) + 1)
    # The program reads only local files, and unpacks only gzip and zip.
    if (is.character(results) && (!file.exists(results) || grepl("[.](bz2|xz)$", results))) {
      results <- read_table(results)
    }
    if (is.character(results)) {
      # The program reads more forms of table than read.csv does.
      copy <- function(file) file.copy(results, file, overwrite = TRUE)
      add_file(files, "results", copy, ".csv", stem)
    } else {
      add_table(files, "results", results, stem)
    }
    ending <- call_program(c("run", study$folder, flags(threads = threads)), progress = progress)
    study_after(study$folder, ending, files)
  })
}

#' Predict from the emulators
#'
#' @param object A study.
#' @param points,newdata A data frame with a column per input. Give either.
#' @param series Whether to give a row for each output and time.
#' @param ... Must be empty.
#' @return A data frame of means and standard deviations.
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' \donttest{
#' study <- run(simulator = "sine", method = "emulation", out = tempfile())
#' predict(study, newdata = data.frame(x = 25))
#' }
#' @importFrom stats predict
#' @export
predict.winnow_study <- function(object, points = newdata, series = FALSE, ..., newdata) {
  if (...length() > 0) fail("predict() takes only 'points' or 'newdata', and 'series'.")
  with_scratch_files(function(files) {
    words <- flags(inputs = add_table(files, "points", points), series = series)
    printed_table(call_program(c("predict", object$folder, words)), files)
  })
}

# The flags that give a projection or a decision another function, or other options.
model_changes <- function(study, model, simulator, files, kept) {
  if (length(simulator) > 0 && !are_labels(names(simulator))) {
    fail("argument 'simulator' must be a named list, such as list(constants = list(days = 90)).")
  }
  if (!is.null(model)) {
    simulator <- as_simulator(model, simulator, kept)
  } else if (has_changed_since_fit(folder_of(study))) {
    warn_each(paste(
      "A value that the function refers to has changed since the fit. These runs use the",
      "old one. To use the new, pass the function as 'model'."
    ))
  }
  changes <- vapply(simulator, as_json, "", "simulator", files)
  sprintf("--set=simulator.%s=%s", names(changes), changes)
}

#' Project from a fit
#'
#' Runs the model at the fit's draws, under scenarios.
#'
#' @inheritParams run
#' @param study A study with a posterior.
#' @param scenarios A named list of changes to the inputs or the constants, or a YAML file.
#' @param draws Runs in each scenario.
#' @param seed Replaces the study's own.
#' @param region Whether to draw from a history match's region, and not its posterior.
#' @param conditioned Whether to go on from runs that pass through the data.
#' @param candidates How many runs or particles those are chosen from.
#' @param by How they pass through the data: `"filter"`, `"weights"` or `"regression"`. By default
#'   it is the best way that the model allows.
#' @param quantiles,samples Ask for `study_table(study, "projection_forecast")`, in the hubverse's
#'   columns: the quantiles' levels, or `"hub"` for its 23, and a number of trajectories.
#' @param observation_error Whether that forecast has the scatter of an observation.
#' @param reference_date The date of its horizon 0. By default it is the end of the data.
#' @param labels Further columns for it, such as `list(location = "US")`.
#' @param simulator Changes to its options, such as `list(constants = list(days = 90))`.
#' @param outputs The outputs to show. By default they are all that the model gives.
#' @param model A function that extends the study's own, as with costs. It must repeat the outputs
#'   that were fitted.
#' @param inputs Priors for what is uncertain only after the fit, such as prices.
#' @return A data frame of bands by scenario, output and time.
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' \donttest{
#' herd <- function(inputs, seed) list(alive = rbinom(1, 200, 1 - inputs$deaths))
#' study <- run(herd,
#'   inputs = list(deaths = c(0.05, 0.5)), targets = list(alive = c(140, 160)),
#'   method = "posterior", out = tempfile()
#' )
#' project(study, list(as_is = list(), vaccine = list(deaths = list(times = 0.8))))
#' }
#' @export
project <- function(study, scenarios = NULL, draws = NULL, seed = NULL, region = FALSE,
                    conditioned = FALSE, candidates = NULL, simulator = NULL, threads = NULL,
                    progress = TRUE, outputs = NULL, model = NULL, inputs = NULL, by = NULL,
                    quantiles = NULL, samples = NULL, observation_error = TRUE,
                    reference_date = NULL, labels = NULL) {
  work <- function(files, kept) {
    changes <- model_changes(study, model, simulator, files, kept)
    if (!is.null(inputs) && is.null(scenarios)) scenarios <- list(fitted = list())
    if (!is.null(inputs) && !is.list(scenarios)) {
      fail("argument 'inputs' belongs in the file of the scenarios.")
    }
    if (is.list(scenarios)) {
      scenarios[vapply(scenarios, is.null, NA)] <- list(list())
      if (!is.null(inputs)) scenarios <- list(scenarios = scenarios, inputs = inputs)
      lines <- as_lines(scenarios, files, "scenarios")
      scenarios <- add_file(files, "scenarios", function(path) writeLines(lines, path), ".yaml")
    }
    words <- c(changes, forecast_flags(quantiles, samples, observation_error, labels), flags(
      scenarios = scenarios, draws = draws, seed = seed, region = region,
      conditioned = conditioned, candidates = candidates, by = by,
      reference_date = reference_date, threads = threads
    ))
    if (!is.null(outputs)) {
      words <- c(words, paste0("--set=outputs=", as_json(outputs, "outputs", files)))
    }
    ending <- call_program(c("project", folder_of(study), words), progress = progress)
    if (ending$waiting) fail(paste(ending$printed, collapse = "\n"), class = "winnow_study_error")
    warn_each(c(ending$warnings, read_summary(study$folder, "projection")$warnings))
    study_table(study, "projection")
  }
  with_files(file.path(folder_of(study), "given"), function(kept) {
    with_scratch_files(function(files) work(files, kept))
  })
}
