# A function as a simulator: saved for the workers, and named by its code.

is_users_function <- function(one) {
  is.function(one) && !is.primitive(one) && !isNamespace(environment(one))
}

# All that these functions name, and the part of that which is global.
named_by <- function(functions) {
  found <- globals::globalsOf(as.call(lapply(c("c", names(functions)), as.name)),
    envir = list2env(functions), substitute = FALSE, mustExist = FALSE, method = "liberal"
  )
  is_global <- vapply(attr(found, "where"), identical, NA, globalenv())
  list(all = unclass(found), global = unclass(found)[is_global])
}

# What a function's own environment lacks when it is saved: its part of the global one.
globals_of <- function(model) {
  parts <- attr(model, "winnow_parts")
  inner <- c(parts[c("start", "step")], model = attr(model, "winnow_vectorised"))
  found <- named_by(if (is.null(inner)) list(model = model) else inner)
  # Dispatch finds these by a name that no code spells out.
  methods <- Filter(function(name) isTRUE(utils::isS3method(name, envir = globalenv())),
    as.character(utils::lsf.str(globalenv(), pattern = "[.]"))
  )
  dispatched <- c(mget(methods, globalenv()), s4_tables())
  found$global <- with_held_globals(c(found$global, dispatched), c(found$all, list(dispatched)))
  found
}

# Libraries that were loaded by hand, as a model in C for deSolve is.
own_libraries <- function() {
  paths <- vapply(getLoadedDLLs(), function(library) library[["path"]], "")
  of_package <- file.exists(file.path(dirname(dirname(paths)), "DESCRIPTION"))
  unname(paths[file.exists(paths) & !of_package & !startsWith(paths, R.home())])
}

# As normalizePath(), but the end of the path need not exist yet.
resolved <- function(path) {
  if (file.exists(path)) normalizePath(path) else file.path(resolved(dirname(path)), basename(path))
}

# By folder, the function that this session fitted there, and the checksum of its globals then.
fitted_here <- new.env()

globals_checksum <- function(model) {
  values <- Filter(Negate(is.function), globals_of(model)$global)
  values <- values[setdiff(names(values), names(s4_tables()))]
  checksum(function(path) saveRDS(values, path, compress = FALSE, version = 2))
}

note_fitted <- function(model, folder) {
  assign(folder, list(model = model, checksum = globals_checksum(model)), fitted_here)
}

has_changed_since_fit <- function(folder) {
  then <- fitted_here[[folder]]
  !is.null(then) && globals_checksum(then$model) != then$checksum
}

as_simulator <- function(model, options, files) {
  takes <- if (is.function(model)) names(formals(args(model)))
  if (length(takes) < 2 && !"..." %in% takes) {
    fail("argument 'model' must be a function of (inputs, seed).")
  }
  if (!is.null(options) && (!is.list(options) || any(c("name", "run") %in% names(options)))) {
    fail(
      "argument 'simulator' names a second model. Beside 'model' it takes only options, ",
      "such as list(timeout = 60)."
    )
  }
  found <- globals_of(model)
  setting <- list(
    packages = rev(.packages()), folders = .libPaths(), libraries = own_libraries(),
    saved_in = resolved(files$folder), generators = RNGkind(),
    options = options_named_in(c(found$all, found$global, held_functions(found$global)))
  )
  bytes <- c(serialize(setting, NULL), serialize(list(model, found$global), NULL))
  file <- add_file(files, "model", function(path) writeBin(bytes, path), ".rds")
  code <- unlist(lapply(Filter(is_users_function, found$all), deparse, control = "digits17"))
  worker <- system.file("worker.R", package = "winnow")
  rscript <- file.path(R.home("bin"), "Rscript")
  simulator <- list(
    name = "command",
    run = c(rscript, "--vanilla", worker, file, "{folder}", "{requests}", "{replies}"),
    version = paste("code", checksum(function(path) writeLines(as.character(code), path)))
  )
  if (!is.null(attr(model, "winnow_parts"))) simulator$resumes <- TRUE
  if (!is.null(attr(model, "winnow_vectorised"))) simulator$vectorised <- TRUE
  simulator[names(options)] <- options
  simulator
}
