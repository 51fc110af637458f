skip_without_program()

at_half <- function(model) {
  run_points(model, data.frame(a = 0.5), inputs = list(a = c(0, 1)), threads = 1, progress = FALSE)
}

test_that("a study has the usual methods, and its model's warnings reach the user", {
  model <- function(inputs, seed) {
    if (inputs$x > 0.9) warning("x is ", inputs$x)
    list(y = 2 * inputs$x + rnorm(1, sd = 0.1), z = c(1, 2) * inputs$x)
  }
  inputs <- list(x = c(c(x = 0), c(x = 1)), kind = list(values = c("one", "two")))
  told <- capture_warnings(study <- fit(model, inputs = inputs))
  expect_length(grep("The model warned: x is 0.9", told), 1)
  expect_equal(coef(study), c(x = 0.5), tolerance = 0.05)
  expect_equal(c(confint(study, "x", 0.9)), 0.5 + c(-1, 1) * 1.645 * 0.05, tolerance = 0.06)
  expect_equal(summary(study)$input, c("x", "kind = one", "kind = two"))
  expect_equal(mean(posterior::as_draws(study)[["kind=one"]]), summary(study)$mean[2])
  expect_output(print(summary(study)), "Note: ")
  expect_identical(as.data.frame(study), study$posterior)
  expect_equal(sum(ggplot2::layer_data(plot(study))$count), nrow(study$posterior))
  suppressWarnings(project(study, draws = 50, threads = 1, progress = FALSE))
  expect_equal(ggplot2::layer_data(plot(study, "projection"), 2)$y, c(0.5, 1), tolerance = 0.1)
})

test_that("numbers may carry names, but an interval must be the one that is meant", {
  targets <- with_plain_numbers(list(targets = list(
    y = quantile(0:1, c(0.025, 0.975)), z = list(value = c(z = 3), sd = 1), w = c(value = 1, sd = 2)
  )))$targets
  expect_equal(
    targets, list(y = c(0.025, 0.975), z = list(value = 3, sd = 1), w = c(value = 1, sd = 2))
  )
  narrow <- list(targets = list(y = quantile(0:1, c(0.05, 0.95))))
  expect_error(with_plain_numbers(narrow), "a pair is a 95% interval")
})

test_that("workers get held functions, classes, options and the kind of generator", {
  before <- ls(globalenv(), all.names = TRUE)
  old <- list(options(herd.size = 7), RNGkind("L'Ecuyer-CMRG"))
  on.exit({
    rm(list = setdiff(ls(globalenv(), all.names = TRUE), before), envir = globalenv())
    options(old[[1]])
    RNGkind(old[[2]][1])
  })
  model <- eval(envir = globalenv(), quote({
    times <- 3
    scaled <- function(a) a * times
    halved <- function(a) a / 2
    squared <- function(a) a^2
    parts <- list(grow = scaled)
    herd <- R6::R6Class("Herd", public = list(cull = function(a) halved(a)))
    setClass("Plot", representation(side = "numeric"), where = globalenv())
    setGeneric("area", function(plot) standardGeneric("area"), where = globalenv())
    setMethod("area", "Plot", function(plot) squared(plot@side), where = globalenv())
    function(inputs, seed) {
      list(
        listed = parts$grow(inputs$a), r6 = herd$new()$cull(inputs$a),
        s4 = area(new("Plot", side = inputs$a)), option = getOption("herd.size"),
        kind = RNGkind()[1] == "L'Ecuyer-CMRG"
      )
    }
  }))
  found <- at_half(model)[c("listed", "r6", "s4", "option", "kind")]
  expect_equal(unname(unlist(found)), c(1.5, 0.25, 0.25, 7, 1))
})

test_that("ranges may take each of hmer's forms", {
  meant <- list(a = c(0, 1), b = c(2, 5))
  forms <- list(
    meant, list(a = c(1, 0), b = c(min = 2, max = 5)), rbind(a = c(0, 1), b = c(5, 2)),
    data.frame(min = c(0, 2), max = c(1, 5), row.names = c("a", "b")),
    data.frame(meant, row.names = c("min", "max")), sapply(meant, quantile, 0:1)
  )
  for (ranges in forms) expect_equal(from_hmer(list(ranges = ranges)), list(inputs = meant))
  expect_error(from_hmer(list(ranges = diag(2))), "rows need names")
})

test_that("a vectorised model gets many runs at once, unless they would depend on each other", {
  calls <- tempfile()
  at_points <- function(model) {
    run_points(model, data.frame(x = 1:40 / 40),
      inputs = list(x = c(0, 1)), simulator = list(constants = list(k = list(a = 1e5), n = 1:3)),
      series = TRUE, threads = 2, progress = FALSE
    )
  }
  runs <- at_points(vectorised(function(inputs, seeds) {
    cat(length(seeds), "\n", file = calls, append = TRUE)
    if (any(inputs$x == 1)) stop("too large")
    k <- inputs$k$a * inputs$k$a * length(inputs$n) / 1e10
    list(day = c(0, 7), y = sapply(1:2, function(t) t * inputs$x * k))
  }))
  expect_equal(max(scan(calls, quiet = TRUE)), 20)
  expect_equal(runs[["y[7]"]], c(6 * 1:39 / 40, NA))
  expect_match(runs$message[40], "too large")
  counts <- function(inputs, seeds) list(y = rbinom(length(seeds), 100, inputs$x))
  expect_equal(at_points(vectorised(counts))$y, at_points(counts)$y)
})

test_that("a target or a point that would be misread is refused", {
  with_target <- function(y) check_model(simulator = "sine", targets = list(y = y))
  expect_error(with_target(c(mean = 0.3, sd = 1)), "Call that 'value'")
  expect_error(with_target(binom.test(3, 9, conf.level = 0.8)$conf.int), "conf.level")
  expect_error(run_points(simulator = "sine", points = data.frame(x = c(1, NA))), "row 2")
})

test_that("advice is in R's terms", {
  expect_error(check_model(simulator = "sine", method = "posterior"), "'targets' or 'observations'")
  told <- c(
    "add 'aggregate: sum' or 'cumulative: false'", "'y[3]' as {name: gamma, alpha: [1, 2]}",
    "with 'winnow run', or --set after_end=zero", "Traceback: 'a: b'"
  )
  expect_equal(reworded(told), c(
    'add aggregate = "sum" or cumulative = FALSE',
    "'y[3]' as list(name = \"gamma\", alpha = c(1, 2))",
    'with run(), or after_end = "zero"', "Traceback: 'a: b'"
  ))
})
