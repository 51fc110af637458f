# R's values as the text and files that the program reads.

# Calls work(files), where `files` writes what arguments need into the folder. If they are refused,
# those files are taken away, and the error names arguments in their place.
with_files <- function(folder, work) {
  files <- new.env()
  files$folder <- folder
  result <- tryCatch(withVisible(work(files)), winnow_input_error = function(problem) {
    for (path in rev(files$made)) suppressWarnings(file.remove(path))
    fail(in_own_terms(conditionMessage(problem), files))
  })
  warn_each(files$warnings)
  if (result$visible) result$value else invisible(result$value)
}

with_scratch_files <- function(work) {
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  with_files(folder, work)
}

in_own_terms <- function(texts, files) {
  texts <- as.character(texts)
  for (path in names(files$arguments)) {
    argument <- paste0("argument '", files$arguments[[path]], "'")
    for (name in c(path, basename(path))) texts <- gsub(name, argument, texts, fixed = TRUE)
  }
  # A table's first line is its header.
  change_each(texts, "(?<=')(:[0-9]+)(?=:)", function(found) {
    rows <- as.integer(substring(found, 2)) - 1
    ifelse(rows > 0 & !any(grepl("argument 'scenarios'", texts)), paste(", row", rows), "")
  })
}

checksum <- function(write) {
  file <- tempfile()
  on.exit(unlink(file))
  write(file)
  substr(unname(tools::md5sum(file)), 1, 12)
}

# A file that is named by its contents.
add_file <- function(files, argument, write, suffix, stem = argument) {
  path <- file.path(files$folder, paste0(stem, "-", checksum(write), suffix))
  files$arguments[[path]] <- argument
  fresh <- character()
  place <- path
  while (!file.exists(place)) {
    fresh <- c(place, fresh)
    place <- dirname(place)
  }
  files$made <- c(files$made, fresh)
  dir.create(files$folder, recursive = TRUE, showWarnings = FALSE)
  if (file.access(files$folder, 2) != 0) fail("argument 'out': cannot write there.")
  if (length(fresh) > 0) write(path)
  path
}

# With as few digits as read back exactly.
number_text <- function(values) {
  short <- sprintf("%.15g", values)
  ifelse(is.na(values), NA, ifelse(as.numeric(short) == values, short, sprintf("%.17g", values)))
}

add_table <- function(files, argument, table, stem = argument) {
  if (is.character(table) && length(table) == 1) {
    return(path.expand(table))
  }
  table <- as_frame(files, argument, table)
  if (argument == "points" && length(blank <- which(rowSums(!is.na(table)) == 0)) > 0) {
    fail("argument 'points', row ", blank[1], ": it has no values.")
  }
  numbers <- vapply(table, is.numeric, NA)
  table[numbers] <- lapply(table[numbers], function(one) suppressWarnings(number_text(one)))
  write <- function(file) {
    utils::write.csv(table, file,
      row.names = FALSE, quote = which(!numbers), na = "", fileEncoding = "UTF-8"
    )
  }
  add_file(files, argument, write, ".csv", stem)
}

json_string <- function(text) as.character(jsonlite::toJSON(text, auto_unbox = TRUE))

json_scalar <- function(value, argument) {
  if (is.na(value)) fail("argument '", argument, "' holds NA. Give a value, or leave it out.")
  if (is.numeric(value)) {
    return(number_text(value))
  }
  if (is.logical(value)) tolower(value) else json_string(as.character(value))
}

as_json <- function(value, argument, files) {
  if (is_table(value, argument, files)) value <- add_table(files, argument, value)
  if (is.null(value)) {
    return("null")
  }
  if (!is.atomic(value) && !is.list(value)) {
    fail("argument '", argument, "' holds a ", class(value)[1], ". Use numbers, text or lists.")
  }
  if (is.atomic(value) && length(value) == 1 && is.null(names(value))) {
    return(json_scalar(value, argument))
  }
  json_items(value, argument, files)
}

json_items <- function(value, argument, files) {
  items <- vapply(seq_along(value), function(k) as_json(value[[k]], argument, files), "")
  # An empty list is most often a scenario that changes nothing.
  if (is.null(names(value)) && length(value) > 0) {
    return(paste0("[", paste(items, collapse = ", "), "]"))
  }
  if (anyDuplicated(names(value))) {
    fail("argument '", argument, "' has names that are empty or come twice. Name each item once.")
  }
  keys <- vapply(names(value), json_string, "")
  paste0("{", paste(keys, items, sep = ": ", collapse = ", "), "}")
}

# YAML, with a line for each value that is not NULL.
as_lines <- function(values, files, argument = NULL) {
  values <- Filter(Negate(is.null), values)
  if (length(values) > 0 && (is.null(names(values)) || !all(nzchar(names(values))))) {
    fail("every argument but the model needs a name, as does every scenario.")
  }
  vapply(seq_along(values), FUN.VALUE = "", function(k) {
    key <- names(values)[k]
    paste0(json_string(key), ": ", as_json(values[[k]], c(argument, key)[1], files))
  })
}

# A table of numbers has a named row for each input, or else a row for each end of the ranges.
ranges_in <- function(table) {
  names_ends <- function(names) {
    ends <- "^(min|max|lo|hi|up|from|to|lb|ub)(imum|w|gh|wer|per)?$|%$"
    length(names) == 2 && all(grepl(ends, names, ignore.case = TRUE))
  }
  if (names_ends(rownames(table)) && !names_ends(colnames(table))) table <- t(table)
  if (ncol(table) != 2 || is.null(rownames(table))) {
    fail("a table of ranges needs two columns, and its rows need names.")
  }
  lapply(asplit(table, 1), as.numeric)
}

# In hmer's ranges, either end may come first.
as_ranges <- function(ranges, either_way) {
  if (length(dim(ranges)) == 2 && is.numeric(as.matrix(ranges))) {
    ranges <- ranges_in(as.matrix(ranges))
  }
  if (!either_way || !is.list(ranges) || is.data.frame(ranges)) {
    return(ranges)
  }
  lapply(ranges, function(ends) if (is.numeric(ends) && !anyNA(ends)) unname(sort(ends)) else ends)
}

# hmer writes a target as list(val = , sigma = ), and calls the inputs ranges.
from_hmer <- function(keys) {
  given <- names(keys)
  names(keys)[given == "ranges"] <- "inputs"
  keys$inputs <- as_ranges(keys[["inputs"]], either_way = "ranges" %in% given)
  if (is.list(keys[["targets"]]) && !is.data.frame(keys[["targets"]])) {
    keys$targets <- lapply(keys$targets, function(target) {
      if (is.null(names(target))) {
        return(target)
      }
      stats::setNames(target, sub("^val$", "value", sub("^sigma$", "sd", names(target))))
    })
  }
  keys
}

# Numbers keep the names of whatever they were taken from, and would then read as a map.
without_stray_names <- function(item, name, argument) {
  if (is.numeric(item) && length(item) <= 2) {
    return(plain_pair(item, name, argument))
  }
  if (is.list(item) && !is.data.frame(item)) {
    numbers <- c("value", "sd", "range", "lower", "upper", "min", "max", "mean", "trials")
    stray <- names(item) %in% numbers & vapply(item, is.numeric, NA)
    item[stray] <- lapply(item[stray], unname)
  }
  item
}

# Names that may be keys stay, so that a misspelt key is refused and not taken for an interval.
plain_pair <- function(pair, name, argument) {
  labels <- gsub(" ", "", names(pair))
  are_quantiles <- all(grepl("^[0-9.]+%$", labels))
  is_interval <- are_quantiles & argument == "targets" & length(labels) == 2
  if (is_interval && !identical(labels, c("2.5%", "97.5%"))) {
    fail(
      "argument 'targets': a pair is a 95% interval, but '", name, "' goes from ", labels[1],
      " to ", labels[2], ". Take the quantiles at 0.025 and 0.975."
    )
  }
  if (argument == "targets" && isTRUE(attr(pair, "conf.level") != 0.95)) {
    fail("argument 'targets': a pair is a 95% interval, but '", name, "' has another 'conf.level'.")
  }
  are_stray <- are_quantiles | anyDuplicated(labels) > 0 | all(labels %in% c(name, ""))
  if (are_stray) unname(pair) else pair
}

with_plain_numbers <- function(keys) {
  for (argument in intersect(c("inputs", "targets"), names(keys))) {
    given <- keys[[argument]]
    if (is.list(given) && !is.data.frame(given) && !is.null(names(given))) {
      keys[[argument]] <- Map(without_stray_names, given, names(given), argument)
    }
  }
  keys
}

read_table <- function(...) {
  utils::read.csv(..., check.names = FALSE, na.strings = c("", "NaN"), encoding = "UTF-8")
}
