#' The usual methods for a study
#'
#' `coef()` gives each input's posterior median, and `confint()` its central credible interval. An
#' input of words has neither, and `summary()` gives the share of each word. `as.data.frame()` gives
#' the posterior's draws, or the runs if the method has no posterior. `plot()` draws the posterior
#' of each input, or the bands of the latest projection, with ggplot2.
#'
#' @param object,x A study.
#' @param parm The names of the inputs. By default they are all that vary.
#' @param level The probability that each interval holds.
#' @param what `"posterior"` or `"projection"`.
#' @param ... Not used.
#' @return `summary()` gives a data frame, which prints with the study's warnings. `plot()` gives a
#'   ggplot.
#' @examplesIf !inherits(try(program_path(), silent = TRUE), "try-error")
#' \donttest{
#' study <- run(
#'   simulator = "sine", targets = list(y = c(0.2, 0.4)), method = "posterior", out = tempfile()
#' )
#' summary(study)
#' confint(study, level = 0.9)
#' }
#' @name study_methods
NULL

varied_draws <- function(study) {
  Filter(function(draws) length(unique(draws)) > 1, study_table(study, "posterior"))
}

numeric_draws <- function(study) Filter(is.numeric, varied_draws(study))

#' @rdname study_methods
#' @importFrom stats coef
#' @export
coef.winnow_study <- function(object, ...) vapply(numeric_draws(object), stats::median, 0)

#' @rdname study_methods
#' @importFrom stats confint
#' @export
confint.winnow_study <- function(object, parm, level = 0.95, ...) {
  if (!isTRUE(level > 0 && level < 1)) fail("argument 'level' must be between 0 and 1.")
  draws <- numeric_draws(object)
  if (!missing(parm)) draws <- draws[parm]
  ends <- (1 + c(-1, 1) * level) / 2
  intervals <- t(vapply(draws, stats::quantile, ends, ends))
  colnames(intervals) <- paste(format(100 * ends, trim = TRUE), "%")
  intervals
}

#' @rdname study_methods
#' @export
summary.winnow_study <- function(object, ...) {
  draws <- varied_draws(object)
  rows <- Map(names(draws), draws, f = function(name, values) {
    if (!is.numeric(values)) {
      shares <- table(values) / length(values)
      inputs <- paste(name, "=", names(shares))
      return(data.frame(input = inputs, mean = c(shares), sd = NA, q05 = NA, median = NA, q95 = NA))
    }
    at <- stats::quantile(values, c(0.05, 0.5, 0.95))
    data.frame(
      input = name, mean = mean(values), sd = stats::sd(values), q05 = at[1], median = at[2],
      q95 = at[3]
    )
  })
  structure(do.call(rbind, c(rows, make.row.names = FALSE)),
    class = c("winnow_summary", "data.frame"), warnings = object$summary$warnings
  )
}

#' @export
print.winnow_summary <- function(x, ...) {
  print(as.data.frame(x), digits = 4, row.names = FALSE)
  writeLines(strwrap(sprintf("Note: %s", reworded(unlist(attr(x, "warnings"))))))
  invisible(x)
}

#' @rdname study_methods
#' @export
as.data.frame.winnow_study <- function(x, ...) {
  if (NROW(x$posterior) > 0) x$posterior else x$runs
}

#' @rdname study_methods
#' @export
plot.winnow_study <- function(x, what = c("posterior", "projection"), ...) {
  if (!requireNamespace("ggplot2", quietly = TRUE)) fail("plot() needs the package ggplot2.")
  drawn <- if (match.arg(what) == "posterior") plot_posterior(x) else plot_projection(x)
  drawn + ggplot2::theme_bw()
}

# Maps aesthetics to the columns that have these names.
mapping <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

plot_posterior <- function(study) {
  draws <- numeric_draws(study)
  if (length(draws) == 0) fail("this study has no input that is a number and varies.")
  ggplot2::ggplot(utils::stack(draws), mapping(x = "values")) +
    ggplot2::geom_histogram(bins = 30, fill = "#0072b2") +
    ggplot2::facet_wrap("ind", scales = "free") +
    ggplot2::labs(x = NULL, y = "draws")
}

plot_projection <- function(study) {
  bands <- study_table(study, "projection")
  own <- bands$scenario %in% read_summary(study$folder, "projection")$scenarios
  bands <- bands[own & !is.na(bands$time), ]
  if (nrow(bands) == 0) fail("this projection has no series over time.")
  if (is.character(bands$time)) bands$time <- as.Date(bands$time)
  ggplot2::ggplot(bands, mapping(x = "time", y = "q50")) +
    ggplot2::geom_ribbon(mapping(ymin = "q05", ymax = "q95", fill = "scenario"), alpha = 0.2) +
    ggplot2::geom_line(mapping(colour = "scenario")) +
    ggplot2::facet_wrap("output", scales = "free_y") +
    ggplot2::labs(y = "median, and 90% of the runs")
}
