skip_without_program()

test_that("a function gets a vector, and its levers are searched", {
  herd <- function(inputs, seed) list(loss = (inputs$cover - mean(inputs$risk))^2)
  study <- run(herd,
    inputs = list(risk = list(size = 2, range = c(0.2, 0.6))), outputs = "loss", method = "prior",
    simulator = list(constants = list(cover = 0)), out = tempfile(), threads = 1, progress = FALSE
  )
  found <- decide(study,
    levers = list(cover = c(0, 1)), minimise = "loss", max_runs = 100, threads = 1, progress = FALSE
  )
  expect_lt(abs(found$best$cover - 0.4), 0.1)
  expect_equal(found$table$cover, found$best$cover)
  expect_output(print(found), "best levers found")
  expect_error(decide(study, minimise = "loss"), "options", class = "winnow_input_error")
  expect_error(compare_models(study, study), "no evidence", class = "winnow_input_error")
})
