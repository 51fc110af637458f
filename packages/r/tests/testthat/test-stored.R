# What a study has stored is used again when it still holds, and only then.

skip_without_program()

small_fit <- function(model, out = tempfile(), ...) {
  run(model,
    inputs = list(a = c(0, 1)), targets = list(y = c(0.4, 0.6)), ...,
    method = list(name = "posterior", max_runs = 60), density = "synthetic_likelihood",
    out = out, threads = 1, progress = FALSE
  )
}

few <- function(...) suppressWarnings(project(..., draws = 20, threads = 1, progress = FALSE))

test_that("a projection has every output and every constant, and may extend the model", {
  model <- function(x, seed) list(y = x$a + rnorm(1, sd = 0.02), cost = x$people * x$price)
  constants <- list(people = 50, price = 2)
  study <- suppressWarnings(small_fit(model, simulator = list(constants = constants)))
  bands <- few(study, list(as_is = NULL, dear = list(constants = list(price = 3))))
  expect_equal(bands$mean[bands$output == "cost"], c(100, 150, 50))
  expect_true("cost" %in% few(study, outputs = "cost")$output)

  extended <- function(slope) function(x, seed) c(model(replace(x, "a", slope * x$a)), gain = 7)
  bands <- few(study, model = extended(1))
  expect_equal(bands$mean[bands$output == "gain"], 7)
  expect_error(few(study, model = extended(2)), class = "winnow_input_error")
  expect_length(list.files(file.path(study$folder, "given")), 2)
  expect_error(few(study, simulator = list(3)), "named list")
})

test_that("a global that has changed since the fit gets a warning", {
  assign("unit_price", 1, globalenv())
  on.exit(rm("unit_price", envir = globalenv()))
  model <- function(x, seed) list(y = x$a + rnorm(1, sd = 0.02), price = unit_price)
  environment(model) <- globalenv()
  study <- suppressWarnings(small_fit(model))
  expect_false(has_changed_since_fit(study$folder))
  assign("unit_price", 2, globalenv())
  said <- capture_warnings(project(study, draws = 50, threads = 1, progress = FALSE))
  expect_match(said, "refers to has changed", all = FALSE)
})

test_that("a project can move, with the files that its function reads", {
  model <- function(x, seed) list(y = scan("slope", quiet = TRUE) * x$a + rnorm(1, sd = 0.02))
  environment(model) <- globalenv()
  dir.create(old <- tempfile())
  before <- setwd(old)
  on.exit(setwd(before))
  writeLines("1", "slope")
  runs <- suppressWarnings(small_fit(model, "fit"))$runs
  file.rename(old, new <- tempfile())
  setwd(before)
  expect_equal(few(read_study(file.path(new, "fit")))$mean, 0.5, tolerance = 0.3)
  setwd(new)
  expect_identical(suppressWarnings(small_fit(model, "fit"))$runs, runs)
})

test_that("a model that sets its own seed is noticed", {
  model <- function(x, seed) {
    set.seed(1)
    list(y = mean(runif(50) < x$a))
  }
  expect_match(capture_warnings(small_fit(model)), "ignores its seed", all = FALSE)
})

test_that("a check takes the arguments of a run, and refuses what a run would", {
  checked <- function(time) {
    check_model(function(x, seed) list(s = x$a^(1:3)),
      inputs = list(a = c(0, 1)), method = "posterior", simulator = list(deterministic = TRUE),
      targets = data.frame(name = "s", time = time, value = 0.25, sd = 0.02),
      out = tempfile(), threads = 1, progress = FALSE
    )
  }
  expect_output(checked(2), "^The experiment is valid")
  expect_error(checked(10), "s\\[10\\]", class = "winnow_input_error")
})
