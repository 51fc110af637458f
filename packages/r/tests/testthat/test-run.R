skip_without_program()

test_that("a function gets its exact posterior, with hmer's form of a target", {
  study <- fit(line)
  expect_equal(mean(study$posterior$x), 0.5, tolerance = 0.03)
  expect_equal(sd(study$posterior$x) / 0.05, 1, tolerance = 0.2)
  set.seed(study$runs$seed[7])
  expect_equal(study$runs$y[7], line(study$runs[7, ])$y, tolerance = 1e-14)
  expect_output(print(read_study(study$folder)), "90% posterior interval")
  expect_equal(posterior::as_draws_df(study)$x, study$posterior$x)
  expect_match(readLines(study$figures[[1]], 1, warn = FALSE), "<svg|xml")
  bands <- project(study, list(same = list(), half = list(x = list(times = 0.5))),
    draws = 100, progress = FALSE
  )
  expect_equal(bands$mean[bands$scenario == "half - same"], -0.5, tolerance = 0.05)

  expect_identical(fit(line, study$folder)$runs, study$runs)
  changed <- function(inputs, seed) list(y = 2 * inputs$x + rnorm(1, sd = 0.1) + (inputs$x > 2))
  expect_error(fit(changed, study$folder), "different experiment", class = "winnow_input_error")
})

test_that("closures, globals, tables and errors reach the workers and come back", {
  assign("winnow_test_helper", eval(quote(function(x) x * winnow_test_rate), globalenv()), 1)
  assign("winnow_test_rate", 3, 1)
  on.exit(rm("winnow_test_helper", "winnow_test_rate", envir = globalenv()))
  make <- eval(envir = globalenv(), quote(function(offset) {
    function(inputs, seed) {
      cat('{"y": 0}\n')
      if (inputs$x == 2) stop("too \"steep\"")
      if (inputs$x == 3) quit(status = 7)
      y <- winnow_test_helper(inputs$x) + offset + inputs$more
      data.frame(day = c(5, 6), y = c(y, if (inputs$kind == "a b") NA else 1 / 3))
    }
  }))
  runs <- run_points(make(10), data.frame(x = 1:4, kind = c("a b", "c", "c", "c")),
    inputs = list(x = c(0, 5), kind = list(values = c("a b", "c"))), outputs = c("y[5]", "y[6]"),
    simulator = list(constants = list(more = 100)), series = TRUE, threads = 1, progress = FALSE
  )
  expect_equal(runs[["y[5]"]], c(113, NA, NA, 122))
  expect_identical(runs[["y[6]"]][c(1, 4)], c(NA, 1 / 3))
  expect_match(runs$message[2], "model\\(inputs, seed\\).*Error: too \"steep\"")
  expect_match(runs$message[3], "status 7")
})

test_that("a bad argument is named, and leaves nothing behind", {
  out <- tempfile()
  refused <- function(call, cause) {
    problem <- expect_error(call, cause, class = "winnow_input_error")
    expect_false(grepl(tempdir(), conditionMessage(problem), fixed = TRUE))
    expect_false(dir.exists(out))
  }
  refused(fit(line, out, list(x = c(1, 0))), "^argument 'inputs'")
  refused(fit(line, out, sed = 1), "argument 'sed'.*seed")
  refused(fit(line, out, list(x = c(0, NA))), "argument 'inputs' holds NA")
  refused(fit(3, out), "argument 'model'")
  counts <- data.frame(day = 1:3, z = c(4, 2.5, 1))
  refused(
    fit(line, out, observations = list(file = counts, likelihood = "poisson")),
    "argument 'observations', row 2"
  )
})

test_that("runs that are told give the emulator of their function", {
  study <- run(
    ranges = list(x = c(0, 1)), outputs = "y", design = list(points = 12, replicates = 1),
    method = "emulation", out = tempfile(), progress = FALSE
  )
  expect_error(tell(study, data.frame(z = 1)), "argument 'results'")
  while (study$waiting) study <- tell(study, transform(ask(study), y = x^2), progress = FALSE)
  expect_equal(predict(study, c(x = 0.5))$y.mean, 0.25, tolerance = 0.01)
  expect_warning(predict(study, c(x = 2)), "'points', row 1.*outside", class = "winnow_warning")
})

test_that("runs may be told as a file, in a form that only the program or only R reads", {
  writers <- list(
    .csv = function(runs, file) write.csv2(runs, file, row.names = FALSE),
    .csv.xz = function(runs, file) write.csv(runs, xzfile(file), row.names = FALSE)
  )
  for (ending in names(writers)) {
    study <- run(
      ranges = list(x = c(0, 1)), outputs = "y", design = list(points = 12, replicates = 1),
      method = "emulation", out = tempfile(), progress = FALSE
    )
    file <- tempfile(fileext = ending)
    while (study$waiting) {
      writers[[ending]](transform(ask(study), y = x^2), file)
      study <- tell(study, file, progress = FALSE)
    }
    expect_equal(predict(study, c(x = 0.5))$y.mean, 0.25, tolerance = 0.01)
  }
})
