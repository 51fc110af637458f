skip_without_program <- function() {
  missing <- inherits(try(program_path(), silent = TRUE), "try-error")
  testthat::skip_if(missing, "the program is not installed")
}

line <- function(inputs, seed) list(y = 2 * inputs$x + rnorm(1, sd = 0.1))

fit <- function(model, out = tempfile(), inputs = list(x = c(0, 1)), ...) {
  run(model,
    inputs = inputs, targets = list(y = list(val = 1, sigma = 0)), ...,
    method = list(name = "posterior", max_runs = 300), out = out, threads = 2, progress = FALSE
  )
}
