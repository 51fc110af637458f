# Makes runs until told to stop: Rscript worker.R MODEL FOLDER REQUESTS REPLIES
# Nothing here is global, since the model's own variables are.
local(envir = new.env(parent = baseenv()), { # nolint: cyclocomp_linter.
  words <- commandArgs(TRUE)
  setwd(words[2])
  saved <- file(words[1], "rb")
  setting <- unserialize(saved)
  .libPaths(setting$folders)
  for (package in setting$packages) suppressWarnings(require(package, character.only = TRUE))
  for (library in setting$libraries) try(dyn.load(library))
  parts <- unserialize(saved)
  close(saved)
  model <- parts[[1]]
  list2env(parts[[2]], globalenv())

  json_string <- function(text) jsonlite::toJSON(text, auto_unbox = TRUE)
  values_text <- function(values) {
    if (!is.numeric(values) && !is.logical(values)) {
      return(paste0('"', gsub('["\\\\[:cntrl:]]', "", as.character(values)), '"'))
    }
    texts <- sprintf("%.17g", as.numeric(values))
    texts[!is.finite(values)] <- "null"
    texts
  }
  table_reply <- function(table) {
    cells <- lapply(table, function(column) sub("^null$", "", values_text(column)))
    header <- paste(values_text(names(table)), collapse = ",")
    lines <- c(header, do.call(paste, c(unname(cells), sep = ",")))
    paste0('{"table":"', gsub('"', '\\"', paste(lines, collapse = "\\n"), fixed = TRUE), '"}')
  }
  # Quoting takes longer than a quick model, and the names seldom change.
  known <- NULL
  keys <- NULL
  reply_for <- function(outputs) {
    if (is.matrix(outputs)) outputs <- as.data.frame(unclass(outputs))
    if (is.data.frame(outputs)) {
      return(table_reply(outputs))
    }
    if (is.null(names(outputs))) stop("the model must return a named list or a data frame")
    if (!identical(names(outputs), known)) {
      known <<- names(outputs)
      keys <<- paste0(vapply(known, json_string, ""), ":[")
    }
    lists <- character(length(outputs))
    for (k in seq_along(outputs)) lists[k] <- paste(values_text(outputs[[k]]), collapse = ",")
    paste0("{", paste0(keys, lists, "]", collapse = ","), "}")
  }

  requests <- file(words[3], "r", raw = TRUE)
  replies <- file(words[4], "w", raw = TRUE)
  parse_json <- jsonlite::parse_json
  answer <- function(reply) {
    writeLines(reply, replies, useBytes = TRUE)
    flush(replies)
  }
  serve <- function() {
    while (length(line <- readLines(requests, 1, encoding = "UTF-8")) > 0) {
      request <- parse_json(line)
      # As doubles, so that a whole value cannot overflow in the model.
      inputs <- request$inputs
      for (k in seq_along(inputs)) if (is.integer(inputs[[k]])) inputs[[k]] <- inputs[[k]] + 0
      if (length(request$constants) > 0) inputs <- c(inputs, parse_json(line, TRUE)$constants)
      seed <- request$seed
      set.seed(seed)
      outputs <- model(inputs, seed)
      answer(reply_for(outputs))
    }
  }
  calls <- NULL
  note_calls <- function(problem) {
    all <- vapply(sys.calls(), function(call) substr(deparse(call)[1], 1, 80), "")
    all <- all[cumsum(all == "model(inputs, seed)") > 0]
    calls <<- all[cumsum(grepl("^([.]handleSimpleError|[(]function [(]problem)", all)) == 0]
  }
  # The handlers are set up once for each failure, and not for each run.
  next_failure <- function() {
    tryCatch(withCallingHandlers(serve(), error = note_calls), error = identity)
  }
  while (!is.null(problem <- next_failure())) {
    lines <- c("Traceback:", paste0("  ", calls), paste("Error:", conditionMessage(problem)))
    answer(paste0('{"failure":', json_string(paste(lines, collapse = "\n")), "}"))
  }
})
