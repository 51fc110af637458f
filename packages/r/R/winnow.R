#' Calibrate and explore slow, stochastic simulators
#'
#' A model is an ordinary function of `(inputs, seed)`. [run()] fits it to data with few runs, and
#' warns when the answer may be wrong. `vignette("winnow")` has a worked example.
#'
#' * [check_model()] and [run_points()] try the model first.
#' * [run()] finds a posterior, a history match or an emulator, and [read_study()] opens one again.
#' * [summary()][study_methods], [plot()][study_methods] and [report()] show the answer.
#' * [project()] runs scenarios and forecasts, which [backtest()] scores on past data. [stepped()]
#'   makes a model for a particle filter.
#' * [decide()] finds the best policy, and [compare_models()] the likeliest model.
#'
#' @name winnow
#' @aliases winnow-package
NULL
