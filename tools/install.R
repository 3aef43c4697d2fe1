# Installs the checkout into R's first library, or into the user's own if that cannot be written.

library_path <- .libPaths()[1]
if (file.access(library_path, 2) != 0) {
  library_path <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
  dir.create(library_path, showWarnings = FALSE, recursive = TRUE)
}
if (!nzchar(Sys.getenv("TAILINDEX_TARGET_DIR"))) {
  Sys.setenv(TAILINDEX_TARGET_DIR = file.path(getwd(), "out", "target"))
}
quit(status = tools::Rcmd(c("INSTALL", "--clean", "-l", shQuote(library_path), ".")))
