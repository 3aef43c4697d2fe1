# Turns the output of `cargo metadata` into the credits of the vendored crates.
# Usage: Rscript tools/authors.R METADATA VENDOR_FOLDER

paths <- commandArgs(trailingOnly = TRUE)
crates <- jsonlite::fromJSON(paths[1])$packages
crates <- crates[!is.na(crates$source), ]
credit <- function(authors, name) {
  if (length(authors)) toString(sub(" *<.*", "", authors)) else paste("the", name, "developers")
}

# extendr's crates ship no licence file, so the notice in its repository is given here instead.
licences <- lapply(file.path(paths[2], crates$name), list.files, "^licen", ignore.case = TRUE)
bare <- lengths(licences) == 0
stopifnot(startsWith(crates$name[bare], "extendr"), crates$license[bare] == "MIT")
mit <- readLines("LICENSE.md")

writeLines(useBytes = TRUE, c(
  "tailindex is by the tailindex authors. The archive src/rust/vendor.tar.xz in its source holds",
  "the Rust crates below, unchanged and with the licence files that they ship.",
  paste0(
    "\n", crates$name, " ", crates$version, "\n  Licence: ", crates$license,
    "\n  Authors: ", mapply(credit, crates$authors, crates$name)
  ),
  paste0("\nThese ship no licence file: ", toString(crates$name[bare]), "."),
  "Their licence is:\n\nCopyright (c) 2021 The Extendr contributors\n",
  mit[grep("^Permission", mit):length(mit)]
))
