# What a function returns, as a reply to the program. Nothing is left out in silence.
#
# A value becomes "parts": texts of JSON, each named by what it adds to the value's own name.

quoted <- function(texts) {
  texts <- enc2utf8(as.character(texts))
  odd <- grepl('["\\\\[:cntrl:]]', texts, useBytes = TRUE)
  result <- sprintf('"%s"', texts)
  if (any(odd)) result[odd] <- vapply(texts[odd], json_string, "")
  result
}

pairs_of <- function(keys, texts) sprintf("%s:%s", quoted(keys), texts)

json_map <- function(keys, texts) paste0("{", paste(pairs_of(keys, texts), collapse = ","), "}")

json_list <- function(texts) paste0("[", paste(texts, collapse = ","), "]")

whole <- function(text) stats::setNames(text, "")

values_text <- function(values) {
  if (inherits(values, "difftime")) values <- unclass(values)
  if (is.numeric(values) || is.logical(values)) {
    values <- as.numeric(values)
    texts <- sprintf("%.17g", values)
    texts[!is.finite(values)] <- "null"
    return(texts)
  }
  if (is.list(values) && all(lengths(values) == 1) && !is_dated(values)) {
    return(vapply(values, function(one) values_text(one[[1]]), "", USE.NAMES = FALSE))
  }
  if (!is.character(texts <- plain_times(values))) {
    unreadable("It holds a value of class ", class(values)[1], ". Return numbers or data frames.")
  }
  replace(quoted(texts), is.na(texts), "null")
}

# `why` is also shown by itself, as a warning, so it names what it is about.
leave <- function(reply, what, why, matters) {
  entry <- json_map(c("what", "why", "matters"), c(quoted(c(what, why)), tolower(matters)))
  reply$unused <- c(reply$unused, entry)
  character()
}

leave_out <- function(reply, what, reason) {
  subject <- sub("^(.)", "\\U\\1", what, perl = TRUE)
  leave(reply, what, paste(subject, "cannot be used.", reason), TRUE)
}

output_called <- function(path) if (nzchar(path)) paste0("the output '", path, "'") else "the table"

joined <- function(path, name) if (nzchar(path)) paste0(path, ".", name) else name

usable_times <- function(reply, path, values) {
  times <- times_of(values)
  if (is.null(times)) unreadable("Its times must all be numbers, or dates such as 2020-03-02.")
  dates <- as_dates(times)
  if (!identical(dates, times)) {
    what <- paste("the times of day of", output_called(path))
    leave(reply, what, paste("Each time of", output_called(path), "is taken as its date."), FALSE)
  }
  dates
}

are_labels <- function(names) !is.null(names) && all(nzchar(names)) && !anyDuplicated(names)

is_words <- function(values) (is.character(values) || is.factor(values)) && !is_timed(values)

is_timed <- function(values) !is.null(times_of(values))

# One part for each label, which holds a value for each time.
series_parts <- function(texts, times = NULL, labels = NULL) {
  if (is.null(times) && is.null(labels)) {
    return(whole(json_list(texts)))
  }
  endings <- if (is.null(labels)) character(length(texts)) else paste0(".", labels)
  if (anyDuplicated(paste(endings, times))) {
    unreadable("It has a time or a label twice. Give one value for each.")
  }
  if (is.null(times)) {
    return(stats::setNames(texts, endings))
  }
  rows <- order(if (is_date_text(times[1])) times else as.numeric(times))
  groups <- split(rows, factor(endings[rows], unique(endings)))
  vapply(groups, function(group) json_map(times[group], texts[group]), "")
}

# `listed` are the times beside it, which it follows if it is as long.
vector_parts <- function(reply, path, value, listed) {
  texts <- values_text(value)
  keys <- names(value)
  follows <- length(texts) == length(listed) && length(texts) > 1
  if (is.null(keys) || length(texts) == 0) {
    return(series_parts(texts))
  }
  what <- paste("the names of", output_called(path))
  if (follows) {
    why <- paste0("The times beside it replace ", what, ".")
    if (!identical(times_of(keys), listed)) leave(reply, what, why, FALSE)
  } else if (is_timed(keys)) {
    return(series_parts(texts, usable_times(reply, path, keys)))
  } else if (are_labels(keys)) {
    return(series_parts(texts, labels = keys))
  } else {
    leave(reply, what, paste0("Gaps or repeats rule out ", what, "."), FALSE)
  }
  series_parts(texts)
}

# R has no single values, and one that was picked from a vector keeps its name. So it is a plain
# output, and where that name is a time it is a series too.
single_parts <- function(reply, path, value) {
  text <- values_text(value)
  if (!is_timed(names(value))) {
    return(whole(text))
  }
  stats::setNames(c(text, text), c("", paste0("[", usable_times(reply, path, names(value)), "]")))
}

# Each row's time and label, and the columns that are left.
split_rows <- function(reply, path, table) {
  columns <- columns_of(table)
  rows <- own_row_names(table)
  times <- own_times(table)
  if (length(place <- time_place(names(columns))) > 0) {
    times <- columns[[place]]
    columns <- columns[-place]
  } else if (is.null(times) && is_timed(rows)) {
    times <- rows
  }
  if (length(times) == 0) {
    return(list(columns = columns, labels = if (are_labels(rows)) rows))
  }
  times <- usable_times(reply, path, times)
  words <- vapply(columns, is_words, NA) & anyDuplicated(times) > 0
  labels <- if (any(words)) do.call(paste, c(unname(columns[words]), sep = "."))
  list(columns = columns[!words], times = times, labels = labels)
}

# Its columns wait in the reply until all names are known.
table_parts <- function(reply, path, table) {
  found <- split_rows(reply, path, table)
  series_parts(character(NROW(table)), found$times, found$labels) # refuses repeated times
  for (k in seq_along(found$columns)) {
    name <- names(found$columns)[k]
    column <- found$columns[[k]]
    what <- paste0("the column '", name, "' of ", output_called(path))
    parts <- if (is_words(column) || is_dated(column)) {
      leave(reply, what, paste("Only numbers are stored, and", what, "holds text."), FALSE)
    } else {
      or_left(reply, what, series_parts(values_text(column), found$times, found$labels))
    }
    reply$columns <- c(reply$columns, list(list(path = path, name = name, parts = parts)))
  }
  character()
}

or_left <- function(reply, what, parts) {
  tryCatch(parts, winnow_unreadable = function(problem) {
    leave_out(reply, what, conditionMessage(problem))
  })
}

# An array whose sides all have names: one side may be of times, and the others are labels.
array_parts <- function(reply, path, value) {
  sides <- expand.grid(dimnames(value), stringsAsFactors = FALSE)
  timed <- which(vapply(dimnames(value), is_timed, NA))
  place <- c(timed[time_place(names(timed))], timed)[1]
  times <- if (!is.na(place)) usable_times(reply, path, sides[[place]])
  if (!is.na(place)) sides <- sides[-place]
  labels <- if (length(sides) > 0) do.call(paste, c(unname(sides), sep = "."))
  series_parts(values_text(as.vector(value)), times, labels)
}

# Whether its series lie along something other than its columns.
is_labelled_array <- function(value) {
  sides <- dimnames(value)
  if (length(sides) == 0 || any(lengths(sides) == 0)) {
    return(FALSE)
  }
  length(sides) != 2 || is_timed(sides[[2]])
}

grid_parts <- function(reply, path, value, listed) {
  one_column <- length(value) == NROW(value)
  if (one_column && !inherits(value, "table")) {
    keys <- if (length(value) > 1 || length(dim(value)) == 1) rownames(value)
    return(value_parts(reply, path, stats::setNames(as.vector(value), keys), listed))
  }
  if (is_labelled_array(value)) {
    return(array_parts(reply, path, value))
  }
  if (is.matrix(value) && !is.null(colnames(value))) {
    return(table_parts(reply, path, value))
  }
  if (sum(dim(value) > 1) > 1) {
    reason <- "It is read as one series, column after column. Give its columns names."
    leave_out(reply, paste("the shape of", output_called(path)), reason)
  }
  series_parts(values_text(as.vector(value)))
}

timed_parts <- function(reply, path, value, listed) {
  if (NCOL(value) > 1) {
    return(table_parts(reply, path, value))
  }
  texts <- values_text(as.vector(unclass(value)))
  if (identical(attr(value, "tsp"), c(1, length(listed), 1))) {
    return(series_parts(texts))
  }
  series_parts(texts, usable_times(reply, path, own_times(value)))
}

list_parts <- function(reply, path, value, listed) {
  if (is.null(names(value)) || is_timed(names(value))) {
    value[vapply(value, is.null, NA)] <- NA
    if (all(lengths(value) == 1) && all(vapply(value, is.atomic, NA))) {
      return(vector_parts(reply, path, value, listed))
    }
    if (is.null(names(value))) names(value) <- seq_along(value)
  }
  # With dots, so that numbers that name whole series, as ages may, are not read as times.
  parts <- each_once(reply, path, named_parts(reply, path, value))
  if (is_timed(names(value))) {
    return(stats::setNames(parts, sprintf(".%s", names(parts))))
  }
  if (length(parts) > 0) whole(json_map(names(parts), parts)) else parts
}

is_record <- function(one) {
  is.list(one) && all(lengths(one) == 1) && length(time_place(names(one))) > 0
}

simplified <- function(value) {
  if (isS4(value) && length(dim(value)) == 2) {
    return(as.matrix(value))
  }
  if (is.data.frame(value)) {
    # A cell of a tibble is itself a tibble.
    return(if (identical(dim(value), c(1L, 1L))) value[[1]] else value)
  }
  if (is_rows(value)) do.call(rbind, lapply(value, data.frame, check.names = FALSE)) else value
}

# Whether it has an item for each time, all with the same names.
is_rows <- function(value) {
  is.list(value) && is.null(names(value)) && length(unique(lapply(value, names))) == 1 &&
    all(vapply(value, is_record, NA))
}

value_parts <- function(reply, path, value, listed) {
  value <- simplified(value)
  if (is.null(value)) {
    whole("null")
  } else if (is.data.frame(value)) {
    table_parts(reply, path, value)
  } else if (!is.null(own_times(value))) {
    timed_parts(reply, path, value, listed)
  } else if (is.array(value)) {
    grid_parts(reply, path, value, listed)
  } else if (is.list(value) && !is_dated(value)) {
    list_parts(reply, path, value, listed)
  } else if (length(value) == 1 && !inherits(value, "AsIs")) {
    single_parts(reply, path, value)
  } else {
    vector_parts(reply, path, value, listed)
  }
}

named_parts <- function(reply, path, values) {
  values <- as.list(values)
  keys <- names(values)
  listed <- NULL
  for (k in which(is_time_name(keys))) {
    if (length(values[[k]]) < 2 || !is_timed(values[[k]])) next
    # Without these times the vectors beside them would be misread, so this may fail the run.
    times <- usable_times(reply, joined(path, keys[k]), values[[k]])
    values[[k]] <- if (is_date_text(times[1])) times else as.numeric(plain_times(values[[k]]))
    listed <- times
  }
  each <- lapply(seq_along(values), function(k) {
    if (is.na(keys[k]) || !nzchar(keys[k])) {
      what <- paste0("item ", k, if (nzchar(path)) paste(" of", output_called(path)))
      return(leave_out(reply, what, "It has no name. Give it one."))
    }
    inner <- joined(path, keys[k])
    parts <- or_left(reply, output_called(inner), value_parts(reply, inner, values[[k]], listed))
    stats::setNames(parts, sprintf("%s%s", keys[k], names(parts)))
  })
  c(character(), unlist(each))
}

# A column goes by its own name, unless that is taken or is no name by itself.
with_columns <- function(reply, parts) {
  force(parts) # it is what fills the reply's columns
  own <- vapply(reply$columns, `[[`, "", "name")
  taken <- c(names(parts), own[duplicated(own)])
  for (column in reply$columns) {
    name <- column$name
    if (name %in% taken || is_timed(name) || is_time_name(name)) name <- joined(column$path, name)
    parts <- c(parts, stats::setNames(column$parts, sprintf("%s%s", name, names(column$parts))))
  }
  # The program would take text under these names for a table or a failure.
  boxed <- names(parts) %in% c("table", "failure") & startsWith(as.character(parts), '"')
  parts[boxed] <- sprintf("[%s]", parts[boxed])
  each_once(reply, "", parts)
}

each_once <- function(reply, path, parts) {
  twice <- duplicated(names(parts)) | names(parts) %in% c("request_seed", "request_unused")
  for (name in names(parts)[twice]) {
    leave_out(reply, paste0("a second output '", joined(path, name), "'"), "That name is taken.")
  }
  parts[!twice]
}

csv_cells <- function(values) {
  if (is.numeric(values) || is.logical(values) || inherits(values, "difftime")) {
    return(sub("^null$", "", values_text(values)))
  }
  sprintf('"%s"', gsub('"', '""', as.character(plain_times(values)), fixed = TRUE))
}

# A returned table as the program's own. NULL if its rows are labels and not times.
table_text <- function(reply, table) {
  columns <- columns_of(table)
  place <- time_place(names(columns))
  if (length(place) == 0) {
    times <- own_times(table)
    if (is.null(times)) times <- own_row_names(table)
    if (is_timed(times)) {
      columns <- c(list(time = usable_times(reply, "", times)), columns)
    } else if (length(times) > 1) {
      return(NULL)
    }
  } else if (!is.numeric(columns[[place]]) && is_timed(columns[[place]])) {
    columns[[place]] <- usable_times(reply, "", columns[[place]])
  }
  rows <- do.call(paste, c(unname(lapply(columns, csv_cells)), sep = ","))
  paste(c(paste(csv_cells(names(columns)), collapse = ","), rows), collapse = "\n")
}

returned_parts <- function(reply, outputs) {
  if (length(dim(outputs)) == 2) {
    if (is.matrix(outputs) && is.null(colnames(outputs))) {
      colnames(outputs) <- paste0("V", seq_len(ncol(outputs)))
    }
    text <- table_text(reply, outputs)
    if (!is.null(text)) {
      return(c(table = quoted(text)))
    }
    return(with_columns(reply, table_parts(reply, "", outputs)))
  }
  if (is.environment(outputs)) outputs <- as.list(outputs, sorted = TRUE)
  if (is.null(names(outputs)) || is_timed(names(outputs))) {
    unreadable("It names no output. Return a named list or a data frame.")
  }
  with_columns(reply, named_parts(reply, "", outputs))
}

# Looking through names takes longer than a quick model, and they seldom change.
known <- new.env()

# One value whose name is a word counts too.
is_bare <- function(value) {
  if (!is.numeric(value) && !is.logical(value)) {
    return(FALSE)
  }
  extras <- attributes(value)
  is.null(extras) ||
    identical(names(extras), "names") && isTRUE(substr(extras$names, 1, 1) %in% c(letters, LETTERS))
}

# The same pairs as any other way would give, if all outputs are bare numbers; else NULL.
quick_pairs <- function(outputs) {
  keys <- names(outputs)
  if (is.object(outputs) || is.null(keys) || !all(vapply(outputs, is_bare, NA))) {
    return(NULL)
  }
  if (!identical(keys, known$names)) {
    known$names <- keys
    usable <- are_labels(keys) && !is_timed(keys) && !any(startsWith(keys, "request_"))
    known$keys <- if (isTRUE(usable)) pairs_of(keys, "")
  }
  if (!is.null(known$keys)) paste0(known$keys, vapply(outputs, bare_text, ""))
}

bare_text <- function(values) {
  if (length(values) == 1) values_text(values) else json_list(values_text(values))
}

# The pairs of a JSON object.
reply_pairs <- function(outputs) {
  if (!is.null(pairs <- quick_pairs(outputs))) {
    return(pairs)
  }
  reply <- new.env()
  parts <- tryCatch(returned_parts(reply, outputs), winnow_unreadable = function(problem) {
    unreadable("what the model returned cannot be used. ", conditionMessage(problem))
  })
  if (length(parts) == 0) {
    first <- if (length(reply$unused) > 0) parse_json(reply$unused[1])
    if (is.null(first)) unreadable("the model returned no outputs.")
    unreadable(first$why)
  }
  if (length(reply$unused) > 0) parts["request_unused"] <- json_list(reply$unused)
  pairs_of(names(parts), parts)
}
