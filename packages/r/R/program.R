# Running the program, with a progress bar.

exit_status <- c(bad_input = 2, waiting = 3, interrupted = 130)

# --name=value for each that is given, and --name for each that is TRUE.
flags <- function(...) {
  given <- Filter(function(one) !is.null(one) && !isFALSE(one), list(...))
  vapply(names(given), USE.NAMES = FALSE, FUN.VALUE = "", function(name) {
    value <- given[[name]]
    if (!is.atomic(value) || length(value) != 1) fail("argument '", name, "' must be one value.")
    text <- if (!isTRUE(value)) paste0("=", format(value, scientific = FALSE, digits = 15))
    paste0("--", chartr("_", "-", name), text)
  })
}

draw_bar <- function(event = NULL) {
  text <- event$text
  if (isTRUE(event$total > 0)) {
    filled <- strrep("#", 20 * event$done / event$total)
    text <- sprintf("%s [%-20s] %d/%d", text, filled, event$done, event$total)
  }
  width <- getOption("width") - 1
  text <- substr(paste0("", text), 1, width)
  cat("\r", strrep(" ", width), "\r", text, sep = "", file = stderr())
}

# Shows an event, and keeps what is wanted later.
take_line <- function(ending, line, progress) {
  if (!startsWith(line, '{"event":')) {
    ending$errors <- c(ending$errors, line)
    return(ending)
  }
  event <- jsonlite::parse_json(line)
  if (event$event == "warning") ending$warnings <- c(ending$warnings, event$text)
  if (progress && interactive()) draw_bar(if (event$event == "activity") event)
  if (progress && event$event == "line") message(event$text)
  ending
}

# On Ctrl-C it gets time to store its finished runs.
stop_program <- function(process) {
  if (process$is_alive()) {
    process$interrupt()
    process$wait(15000)
  }
  process$kill()
}

call_program <- function(words, experiment = "", progress = FALSE) {
  given <- tempfile()
  printed <- tempfile()
  on.exit(unlink(c(given, printed)))
  writeLines(enc2utf8(experiment), given, useBytes = TRUE)
  process <- processx::process$new(program_path(), c(words[1], "--events", words[-1]),
    stdin = given, stdout = printed, stderr = "|", encoding = "UTF-8"
  )
  on.exit(stop_program(process), add = TRUE, after = FALSE)
  if (progress && interactive()) on.exit(draw_bar(), add = TRUE)
  ending <- list()
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    for (line in process$read_error_lines()) ending <- take_line(ending, line, progress)
  }
  process$wait()
  ending$printed <- readLines(printed, encoding = "UTF-8", warn = FALSE)
  status <- process$get_exit_status()
  if (words[1] == "simulate" && status != 0) ending$printed <- first_failure(ending$printed)
  settle(ending, status)
}

# `simulate` prints its table even when every run has failed.
first_failure <- function(lines) {
  messages <- tryCatch(read_table(text = lines)[["message"]], error = function(problem) NULL)
  if (length(messages) > 1) {
    sprintf("all %d runs failed. The first: %s", length(messages), messages[1])
  } else {
    sprintf("the run failed: %s", messages)
  }
}

settle <- function(ending, status) {
  ending$waiting <- status == exit_status[["waiting"]]
  if (status == 0 || ending$waiting) {
    return(ending)
  }
  lines <- if (length(ending$errors) > 0) ending$errors else ending$printed
  if (length(lines) == 0) lines <- paste("the program ended with status", status)
  class <- if (status == exit_status[["bad_input"]]) "winnow_input_error" else "winnow_study_error"
  fail(reworded(sub("^winnow: ", "", paste(lines, collapse = "\n"))), class = class)
}
