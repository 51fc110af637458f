# A worker's life: it loads the saved function, and answers each request with a run.

# Where a file or folder is now. If nothing is left of it, it may have moved with the study.
follow <- function(place, saved_in, found_in) {
  is_there <- function(path) {
    if (dir.exists(path)) length(list.files(path)) > 0 else file.exists(path)
  }
  if (is.null(saved_in) || is_there(place)) {
    return(place)
  }
  while (!startsWith(paste0(place, "/"), sub("/?$", "/", saved_in))) {
    saved_in <- dirname(saved_in)
    found_in <- dirname(found_in)
  }
  moved <- file.path(found_in, substring(place, nchar(saved_in) + 1))
  if (file.exists(moved)) moved else place
}

load_model <- function(file, folder) {
  saved <- file(file, "rb")
  on.exit(close(saved))
  setting <- unserialize(saved)
  found_in <- dirname(normalizePath(file))
  now <- function(places) vapply(places, follow, "", setting$saved_in, found_in, USE.NAMES = FALSE)
  # A function that reads no files needs no folder.
  if (dir.exists(folder <- now(folder))) setwd(folder)
  .libPaths(now(setting$folders))
  for (package in setting$packages) suppressWarnings(require(package, character.only = TRUE))
  for (library in now(setting$libraries)) try(dyn.load(library))
  parts <- unserialize(saved)
  list2env(parts[[2]], globalenv())
  if (length(s4_tables()) > 0) methods::cacheMetaData(globalenv())
  options(as.list(setting$options))
  suppressWarnings(do.call(RNGkind, as.list(setting$generators)))
  parts[[1]]
}

# A whole value could otherwise overflow in the model.
as_double <- function(value) if (is.integer(value)) value + 0 else value

# The constants are read apart, with their lists as vectors, and only if there are any.
inputs_of <- function(request, constants) {
  inputs <- lapply(request$inputs, function(value) as_double(unlist(value)))
  if (length(request$constants) == 0) {
    return(inputs)
  }
  c(inputs, rapply(constants, as_double, how = "replace"))
}

# With no replies, the program asks for each run by itself.
replies_to_all <- function(requests, line, make_batch) {
  delayedAssign("simplified", parse_json(line, TRUE, simplifyDataFrame = FALSE)$runs)
  runs <- lapply(seq_along(requests), function(k) {
    inputs_of(requests[[k]], simplified[[k]]$constants)
  })
  outputs <- make_batch(runs, vapply(requests, `[[`, 0L, "seed"), length(requests[[1]]$inputs))
  pairs <- vapply(outputs, function(one) paste(reply_pairs(one), collapse = ","), "")
  pairs_of("request_replies", json_list(quoted(sprintf("{%s}", pairs))))
}

failure_text <- function(problem, calls) {
  if (inherits(problem, "winnow_unreadable")) {
    return(conditionMessage(problem))
  }
  enters_model <- grepl("^(model[(]inputs, seed[)]|parts[$]|f[(]inputs, seeds[)])", calls)
  calls <- calls[cumsum(enters_model) > 0]
  calls <- calls[cumsum(grepl("^([.]handleSimpleError|[(]function [(]problem)", calls)) == 0]
  lines <- c("Traceback:", paste0("  ", calls), paste("Error:", conditionMessage(problem)))
  paste(lines, collapse = "\n")
}

# A note that the program shows as a warning. Messages that differ only in numbers count as one.
warning_note <- function(message) {
  what <- paste("the model's warning", gsub("[0-9.]+", "#", substr(message, 1, 60)))
  texts <- quoted(c(what, paste("The model warned:", message)))
  json_map(c("what", "why", "matters"), c(texts, "true"))
}

#' @importFrom jsonlite parse_json
#' @noRd
work <- function(file, folder, requests, replies) {
  model <- load_model(file, folder)
  parts <- attr(model, "winnow_parts")
  together <- attr(model, "winnow_vectorised")
  make_batch <- batch_maker(together)
  requests <- file(requests, "r", raw = TRUE)
  replies <- file(replies, "w", raw = TRUE)
  seed <- NULL
  warned <- character()
  note_warning <- function(warning) {
    # With options(warn = 2) the model has asked for its warnings to be errors.
    if (getOption("warn") >= 2) {
      return()
    }
    most_told <- 3
    warned <<- utils::head(union(warned, conditionMessage(warning)), most_told)
    tryInvokeRestart("muffleWarning")
  }
  answer <- function(pairs) {
    if (length(warned) > 0) {
      pairs <- c(pairs, pairs_of("request_unused", json_list(vapply(warned, warning_note, ""))))
      warned <<- character()
    }
    reply <- sprintf('{%s"request_seed":%d}', paste0(pairs, ",", collapse = ""), as.integer(seed))
    writeLines(reply, replies, useBytes = TRUE)
    flush(replies)
  }
  serve <- function() {
    while (length(line <- readLines(requests, 1, encoding = "UTF-8")) > 0) {
      request <- parse_json(line)
      seed <<- request$seed
      if (!is.null(request[["runs"]])) {
        answer(replies_to_all(request$runs, line, make_batch))
        next
      }
      inputs <- inputs_of(request, parse_json(line, TRUE)$constants)
      if (is.null(parts)) {
        set.seed(seed)
        outputs <- if (is.null(together)) {
          model(inputs, seed)
        } else {
          call_on_runs(together, list(inputs), seed, length(request$inputs))[[1]]
        }
        answer(reply_pairs(outputs))
      } else {
        leg <- advance(parts, inputs, request)
        outputs <- if (length(leg$outputs) > 0) reply_pairs(leg$outputs)
        answer(c(outputs, sprintf('"request_state":"%s"', leg$state)))
      }
    }
  }
  calls <- NULL
  note_calls <- function(problem) {
    calls <<- vapply(sys.calls(), function(call) substr(deparse(call)[1], 1, 80), "")
  }
  # The handlers are set up once for each failure, and not for each run.
  next_failure <- function() {
    tryCatch(withCallingHandlers(serve(), error = note_calls, warning = note_warning),
      error = identity
    )
  }
  while (!is.null(problem <- next_failure())) {
    answer(pairs_of("failure", quoted(failure_text(problem, calls))))
  }
}
