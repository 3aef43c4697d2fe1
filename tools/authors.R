# Turns the output of `cargo metadata` into the credits of the vendored crates.

crates <- jsonlite::fromJSON(readLines(file("stdin"), encoding = "UTF-8"))$packages
crates <- crates[!is.na(crates$source), ]
credit <- function(authors, name) {
  if (length(authors)) toString(sub(" *<.*", "", authors)) else paste("the", name, "developers")
}
writeLines(useBytes = TRUE, c(
  "tailindex is by the tailindex authors. The archive src/rust/vendor.tar.xz in its source holds",
  "the Rust crates below, unchanged and with the licence files that they ship.",
  paste0(
    "\n", crates$name, " ", crates$version, "\n  Licence: ", crates$license,
    "\n  Authors: ", mapply(credit, crates$authors, crates$name)
  )
))
