# What a function needs of the session, beside the global variables that its own code names.

# The user's functions within lists and environments, such as the methods of an R6 class.
held_functions <- function(things) {
  # Larger containers are data, and are not searched.
  most_items <- 500
  held <- list()
  visited <- list()
  visit <- function(thing) {
    if (is_users_function(thing)) held <<- c(held, thing)
    if (is.environment(thing)) {
      if (nzchar(environmentName(thing)) && is.null(attr(thing, "name"))) {
        return()
      }
      if (any(vapply(visited, identical, NA, thing))) {
        return()
      }
      visited <<- c(visited, thing)
      # Reading an active binding would run it.
      names <- Filter(function(name) !bindingIsActive(name, thing), names(thing))
      thing <- mget(names, thing, ifnotfound = list(NULL))
    }
    if (is.list(thing) && length(thing) <= most_items) lapply(unclass(thing), visit)
  }
  lapply(Filter(Negate(is.function), things), visit)
  held
}

# The global variables that these functions name, and in turn those of the functions in them.
with_held_globals <- function(global, reached) {
  while (length(functions <- held_functions(reached)) > 0) {
    more <- unlist(lapply(functions, function(one) named_by(list(model = one))$global), FALSE)
    reached <- more[!duplicated(names(more)) & !names(more) %in% names(global)]
    global <- c(global, reached)
  }
  global
}

# The tables in which the session keeps its own S4 classes and methods.
s4_tables <- function() {
  mget(ls(globalenv(), all.names = TRUE, pattern = "^[.]__[CT]__"), globalenv())
}

# Those that the code may ask for by name, and those that change what a formula fits.
options_named_in <- function(functions) {
  code <- paste(unlist(lapply(Filter(is_users_function, functions), deparse)), collapse = " ")
  is_named <- function(name) grepl(paste0('"', name, '"'), code, fixed = TRUE)
  options()[union(c("contrasts", "na.action"), Filter(is_named, names(options())))]
}
