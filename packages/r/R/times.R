# R's many kinds of time, as the numbers and dates that the program reads.

# The program's names for a column of times, the likeliest first.
time_names <- c(
  "step", "timestep", "tick", "ticks", "time", "t", "date", "day", "days", "week", "month", "year",
  "generation", "times", "timesteps", "timepoint", "timepoints", "tspan", "dates"
)

# For a value that cannot be passed on. The message says why, in sentences.
unreadable <- function(...) fail(..., class = "winnow_unreadable")

folded <- function(names) gsub("[^a-z0-9]", "", tolower(names))

is_time_name <- function(names) folded(names) %in% time_names

# The place of the one that the program would take for the time, if any.
time_place <- function(names) which.min(match(folded(names), time_names))

is_date_text <- function(texts) grepl("^\\d{4}-(\\d\\d|W\\d\\d|\\d\\d-\\d\\d([T ].+)?)$", texts)

is_dated <- function(values) inherits(values, c("Date", "POSIXt", "yearmon", "yearqtr"))

# A date becomes ISO text, and a factor its labels. Anything else stays as it is.
plain_times <- function(values) {
  if (inherits(values, c("yearmon", "yearqtr"))) {
    months <- round(as.numeric(unclass(values)) * 12)
    return(sprintf("%04d-%02d-01", months %/% 12, months %% 12 + 1))
  }
  if (is_dated(values)) {
    return(sub(" 00:00:00$", "", format(values, "%Y-%m-%d %H:%M:%S")))
  }
  if (is.factor(values)) as.character(values) else values
}

# As text, or NULL unless all of them are times. A duration is in its own units, as it prints.
times_of <- function(values) {
  values <- unclass(plain_times(values))
  if (length(values) == 0 || !mode(values) %in% c("numeric", "character")) {
    return(NULL)
  }
  if (is.character(values) && all(is_date_text(values))) {
    return(unname(sub(" 00:00:00$", "", values)))
  }
  numbers <- suppressWarnings(as.numeric(values))
  if (all(is.finite(numbers))) sprintf("%.15g", numbers + 0)
}

# Without times of day, which the program does not know.
as_dates <- function(times) {
  dates <- if (is_date_text(times[1])) substr(times, 1, 10) else times
  if (length(unique(dates)) < length(unique(times))) {
    unreadable(
      "It has several times on one day, and a date has no time of day here. ",
      "Give the times as numbers, such as hours from the start."
    )
  }
  dates
}

# The times that a ts, zoo or xts carries.
own_times <- function(value) {
  if (!inherits(value, "zoo")) {
    span <- attr(value, "tsp")
    return(if (!is.null(span)) span[1] + (seq_len(NROW(value)) - 1) / span[3])
  }
  index <- attr(value, "index")
  if (!inherits(value, "xts")) {
    return(index)
  }
  .POSIXct(as.numeric(index), attr(index, "tzone"))
}

# A data frame's row names, unless they are automatic; or a matrix's.
own_row_names <- function(table) {
  if (!is.data.frame(table) || .row_names_info(table) > 0) rownames(table)
}

# The columns of a data frame or matrix, as a list. A column that is itself a table is spread out.
columns_of <- function(table) {
  if (!is.data.frame(table)) {
    values <- matrix(unclass(table), NROW(table))
    columns <- lapply(seq_len(ncol(values)), function(k) values[, k])
    names(columns) <- if (is.null(colnames(table))) seq_along(columns) else colnames(table)
    return(columns)
  }
  do.call(c, c(list(list()), lapply(seq_along(table), function(k) {
    column <- table[[k]]
    inner <- if (length(dim(column)) == 2) columns_of(column) else list(column)
    names(inner) <- paste0(names(table)[k], if (length(inner) > 1) paste0(".", names(inner)))
    inner
  })))
}
