own_folder <- function() file.path(tools::R_user_dir("winnow", "data"), "program")

#' Find or install the program
#'
#' This package drives the program `winnow`. It looks in the environment variable
#' `WINNOW_PROGRAM`, then for one that `install_program()` put in place, then on the `PATH`.
#'
#' @param from A wheel (`.whl`), which needs neither a compiler nor Python. Or a source archive, a
#'   source folder or a git URL, which is built. That takes some minutes, and needs the
#'   libraries, from the system or an active conda environment. It installs none of them.
#' @return The program's path.
#' @examples
#' try(program_path())
#' @export
program_path <- function() {
  named <- Sys.getenv("WINNOW_PROGRAM")
  places <- if (nzchar(named)) named else c(file.path(own_folder(), "bin", "winnow"), "winnow")
  found <- Filter(nzchar, suppressWarnings(Sys.which(places)))
  if (length(found) == 0) {
    fail("The program '", places[length(places)], "' was not found. Call install_program(), ",
      "or set WINNOW_PROGRAM.",
      class = "winnow_no_program"
    )
  }
  normalizePath(found[[1]])
}

#' @rdname program_path
#' @export
install_program <- function(from) {
  if (!is.character(from) || length(from) != 1) fail("argument 'from' must be a file or a git URL.")
  dir.create(dirname(own_folder()), recursive = TRUE, showWarnings = FALSE)
  # Beside its place, so that an earlier one is replaced only by one that works.
  scratch <- tempfile("installing-", dirname(own_folder()))
  dir.create(scratch)
  on.exit(unlink(scratch, recursive = TRUE))
  tree <- if (endsWith(from, ".whl")) unpack_wheel(from, scratch) else build_source(from, scratch)
  processx::run(file.path(tree, "bin", "winnow"), "--version")
  unlink(own_folder(), recursive = TRUE)
  file.rename(tree, own_folder())
  file.path(own_folder(), "bin", "winnow")
}

unpack_wheel <- function(file, scratch) {
  if (!file.exists(file)) fail("argument 'from': there is no file ", file, ".")
  utils::unzip(file, exdir = scratch)
  # Older wheels carry it as their data.
  places <- Sys.glob(file.path(scratch, c("winnow/_installed", "*.data/data")))
  tree <- places[file.exists(file.path(places, "bin", "winnow"))]
  if (length(tree) != 1) fail("argument 'from': this wheel does not carry the program.")
  Sys.chmod(Sys.glob(file.path(tree, c("bin/*", "lib/winnow/report/draw"))), "755")
  tree
}

build_source <- function(from, scratch) {
  if (utils::file_test("-f", from)) {
    utils::untar(from, exdir = scratch)
  } else if (!file.exists(file.path(from, "scripts", "install"))) {
    clone <- c("clone", "--depth=1", "--", sub("^git[+]", "", from), file.path(scratch, "source"))
    cloned <- processx::run("git", clone, error_on_status = FALSE)
    if (cloned$status != 0) fail("argument 'from' is no file, and git said: ", cloned$stderr)
  }
  installer <- file.path(c(from, list.dirs(scratch, recursive = FALSE)), "scripts", "install")
  installer <- installer[file.exists(installer)]
  if (length(installer) == 0) fail("argument 'from' does not hold winnow's source.")
  tree <- file.path(scratch, "program")
  built <- processx::run(installer[1], tree,
    echo = TRUE, error_on_status = FALSE, env = c("current", WINNOW_INSTALL_NOTHING = "1")
  )
  if (built$status != 0) {
    fail("The build failed, as the lines above show.", class = "winnow_no_program")
  }
  tree
}
