# Tables among the arguments, with what their rows' names or times say made into a column.

observed <- c("observations", "targets")

# Any other table is read by the user's model, which would not expect a new column.
programs_tables <- c(observed, "points", "data", "results", "design")

note_loss <- function(files, ...) files$warnings <- c(files$warnings, paste0(...))

# The heading for a table's row names, or NULL if they only number its rows.
rows_heading <- function(argument, rows, headings) {
  numbered <- all(grepl("^[0-9]+([.][0-9]+)?$", rows))
  if (all(is_date_text(rows)) && !"date" %in% folded(headings)) {
    return("date")
  }
  named <- any(folded(headings) %in% c("output", "name", "series", "variable"))
  if (argument %in% observed && !named && length(time_place(headings)) == 0) {
    return(if (is_timed(rows)) "time" else "name")
  }
  if (!numbered) "row.names"
}

# With the times of a ts or zoo, or row names that say something, as a column.
as_frame <- function(files, argument, table) {
  times <- own_times(table)
  if (!is.null(times) && is.null(colnames(table))) {
    fail("argument '", argument, "' holds a series with no name. Give a data frame with its times.")
  }
  if (!is.null(times)) table <- c(list(time = plain_times(times)), columns_of(table))
  if (is.atomic(table) && is.null(dim(table))) table <- as.list(table)
  table <- tryCatch(
    as.data.frame(table, optional = TRUE),
    error = function(problem) fail("argument '", argument, "' must be a data frame.")
  )
  if (argument %in% observed) table <- with_dates(argument, table)
  rows <- own_row_names(table)
  if (length(rows) == 0 || any(vapply(table, function(one) identical(paste(one), rows), NA))) {
    return(table)
  }
  with_row_names(files, argument, table, rows)
}

with_dates <- function(argument, table) {
  for (place in time_place(names(table))) {
    times <- times_of(table[[place]])
    if (is.null(times) || !is_date_text(times[1])) next
    table[[place]] <- tryCatch(as_dates(times), winnow_unreadable = function(problem) {
      fail("argument '", argument, "' cannot be used. ", conditionMessage(problem))
    })
  }
  table
}

with_row_names <- function(files, argument, table, rows) {
  heading <- rows_heading(argument, rows, names(table))
  if (!is.null(heading) && argument %in% programs_tables) {
    table[[heading]] <- rows
  } else if (!is.null(heading)) {
    note_loss(
      files, "The row names of a table in argument '", argument, "' are not passed on. ",
      "To keep them, make them a column."
    )
  }
  table
}

# Whether it is written as a file. What a matrix or a series loses otherwise is noted.
is_table <- function(value, argument, files) {
  shaped <- is.array(value) && sum(dim(value) > 1) > 1 || !is.null(own_times(value))
  if (argument %in% programs_tables && (shaped || is.matrix(value))) {
    return(!is.null(colnames(value)) || !is.null(own_times(value)))
  }
  if (shaped) {
    note_loss(
      files, "A matrix or series in argument '", argument, "' is passed on as a plain vector, ",
      "without its shape, names or times. A function may refer to it directly instead."
    )
  }
  is.data.frame(value)
}
