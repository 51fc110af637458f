# Each shape that a function may return, or an argument have, keeps its times and its names.

sent <- function(outputs) {
  jsonlite::parse_json(paste0("{", paste(reply_pairs(outputs), collapse = ","), "}"))
}

days <- as.Date("2020-03-01") + 0:1
hours <- as.POSIXct(c("2020-03-01 06:00", "2020-03-01 18:00"), tz = "UTC")
from_0 <- list("0" = 3, "1" = 5)
dated <- list("2020-03-01" = 3, "2020-03-02" = 5)
trace <- data.frame(day = 0:1, ill = c(3, 5))
states <- matrix(c(9, 7, 3, 5), 2, dimnames = list(0:1, c("well", "ill")))
both <- list(well = list("0" = 9, "1" = 7), ill = from_0)

test_that("a value keeps its times", {
  gives <- function(value, expected) expect_equal(sent(list(y = value)), list(y = expected))
  gives(3, 3)
  gives(TRUE, 1)
  gives(c(picked = 3), 3)
  gives(matrix(3), 3)
  gives(data.frame(cell = 3), 3)
  gives(factor("3"), "3")
  gives(I(3), list(3))
  gives(c(3, NA), list(3, NULL))
  gives(list(3, NULL, 5), list(3, NULL, 5))
  gives(cbind(c(3, 5)), list(3, 5))
  gives(c("1" = 5, "0" = 3), from_0)
  gives(list("0" = 3, "1" = 5), from_0)
  gives(setNames(c(3, 5), days), dated)
  gives(ts(c(3, 5), start = 0), from_0)
  gives(ts(c(3, 5), start = 2020, frequency = 2), list("2020" = 3, "2020.5" = 5))
  gives(table(rep(0:1, c(3, 5))), from_0)
  gives(table(rep(4, 3)), list("4" = 3))
  gives(tapply(c(3, 5), days, sum), dated)
  gives(states[, "ill", drop = FALSE], from_0)
  gives(structure(c(3, 5), index = days, class = "zoo"), dated)
  gives(list(new = 2, trace = c("0" = 3, "1" = 5)), list(new = 2, trace = from_0))
  expect_equal(sent(list(y = c("4" = 3))), list(y = 3, "y[4]" = 3))
})

test_that("a container keeps its names", {
  gives <- function(outputs, expected) expect_equal(sent(outputs), expected)
  gives(c(a = 1, b = 2), list(a = 1, b = 2))
  gives(list(cost = c(usual = 1, new = 2)), list(cost.usual = 1, cost.new = 2))
  gives(list(n = table(c("a", "a"))), list(n.a = 2))
  gives(list(y = list("5" = 1:2, "15" = 3:4)), list(y.5 = list(1, 2), y.15 = list(3, 4)))
  gives(list(total = 1, trace = trace), list(total = 1, ill = from_0))
  gives(list(ill = 1, trace = trace), list(ill = 1, trace.ill = from_0))
  gives(list(a = trace, b = list(c = trace)), list(a.ill = from_0, b.c.ill = from_0))
  gives(list(trace = list(list(day = 0, ill = 3), list(day = 1, ill = 5))), list(ill = from_0))
  gives(list(trace = data.frame(date = days, ill = c(3, 5))), list(ill = dated))
  gives(list(trace = states), both)
  gives(list(trace = as.data.frame(states)), both)
  gives(list(trace = ts(states, start = 0)), both)
  gives(list(trace = structure(cbind(time = 0:1, states), class = c("deSolve", "matrix"))), both)
  regions <- setNames(both, c("n.well", "n.ill"))
  gives(list(n = t(states)), regions)
  long <- data.frame(time = 0:1, state = gl(2, 2, labels = colnames(states)), n = c(states))
  gives(list(trace = long), regions)
  gives(list(date = days, y = c(3, 5)), list(date = as.list(names(dated)), y = list(3, 5)))
  gives(data.frame(cost = 1:2, row.names = c("usual", "new")), list(cost.usual = 1, cost.new = 2))
  gives(trace[2, ], list(table = '"day","ill"\n1,5'))
  for (table in list(states, ts(states, start = 0))) {
    gives(table, list(table = '"time","well","ill"\n"0",9,3\n"1",7,5'))
  }
})

test_that("what cannot be passed on is named, or fails the run", {
  left <- function(value, why, matters = TRUE) {
    entry <- sent(list(x = 1, y = value))$request_unused[[1]]
    expect_match(entry$what, "'y'")
    expect_match(entry$why, why)
    expect_equal(entry$matters, matters)
  }
  left(data.frame(time = hours, ill = 1:2), "several times on one day")
  left(c("1" = 3, "1" = 5), "twice")
  left(data.frame(day = c(0, NA), ill = 1:2), "times must all be")
  left(matrix(1:4, 2), "columns names")
  left(sum, "function")
  expect_match(sent(list(y = list(a = 1, a = 2)))$request_unused[[1]]$what, "second output 'y.a'")
  left(c(S = 3, S = 5), "repeats", matters = FALSE)
  left(cbind(trace, note = c("a", "b")), "text", matters = FALSE)
  expect_match(sent(list(x = 1, 2))$request_unused[[1]]$why, "no name")
  expect_equal(sent(list(time = 4:5, y = c(a = 3, b = 5)))$y, list(3, 5))
  expect_equal(sent(list(x = 1, fit = lm(dist ~ speed, cars)))$x, 1)
  for (outputs in list(list(date = hours, y = 1:2), list(y = sum), 1:2, NULL)) {
    expect_error(sent(outputs), "cannot be used", class = "winnow_unreadable")
  }
})

test_that("row names become the column that they mean", {
  written <- function(argument, table) {
    with_scratch_files(function(files) {
      read_table(jsonlite::parse_json(as_json(table, argument, files)))
    })
  }
  expect_equal(written("observations", states)$time, 0:1)
  expect_equal(written("observations", ts(states, start = 4))$time, 4:5)
  expect_equal(written("observations", data.frame(y = 1:2, row.names = days))$date, names(dated))
  expect_named(written("observations", trace[2, ]), c("day", "ill"))
  expect_error(written("observations", data.frame(time = hours, y = 1:2)), "times on one day")
  labelled <- data.frame(value = 1:2, row.names = c("y", "z"))
  expect_equal(written("targets", labelled)$name, c("y", "z"))
  expect_equal(written("points", labelled)$row.names, c("y", "z"))
  expect_warning(written("simulator", labelled), "row names", class = "winnow_warning")
  expect_warning(with_scratch_files(function(files) as_json(states, "simulator", files)), "matrix")
})

skip_without_program()

once <- function(value, points = data.frame(a = 1), ...) {
  run_points(function(inputs, seed) value, points,
    inputs = list(a = c(0, 2)), ..., series = TRUE, threads = 1, progress = FALSE
  )
}

test_that("the program reads them at their times", {
  runs <- once(list(
    total = 1, alive = setNames(0.8^(0:2), 0:2), trace = states, cost = c(usual = 1, new = 2),
    last = c("4" = 3)
  ))
  expected <- c(total = 1, "alive[1]" = 0.8, "well[0]" = 9, "ill[1]" = 5, cost.new = 2, last = 3)
  expect_equal(unlist(runs[names(expected)]), expected)
})

test_that("a column of the points that is no input is named", {
  expect_warning(once(list(y = 1), data.frame(a = 1, price = 9), outputs = "y"), "'points'.*price")
})

test_that("when every run fails the error is the first message", {
  expect_error(once(list(y = NA), outputs = "y"), "^the run failed: [^,]*NaN",
    class = "winnow_study_error"
  )
})
