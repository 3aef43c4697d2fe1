# Reruns the five papers' tables at their published sizes and stores the results in inst/extdata.
#
# From the repository root, with the package installed:
#   Rscript tools/reproduce.R                  all five
#   Rscript tools/reproduce.R port-mp ...      those named, keeping the stored rest

source(system.file("reproduce", "cells.R", package = "tailindex", mustWork = TRUE))
options(cli.progress_show_after = Inf)

folder <- file.path("inst", "extdata")
if (!dir.exists(folder)) {
  stop("Run this from the root of the repository.", call. = FALSE)
}
published <- published_cells()
known <- unique(published$paper)
papers <- commandArgs(trailingOnly = TRUE)
if (!all(papers %in% known)) {
  stop("The papers are ", toString(known), ".", call. = FALSE)
}
if (!length(papers)) {
  papers <- known
}

# Replaces one paper's rows in a stored file, which keeps the order of published.csv.
store <- function(cells, columns, name) {
  if (is.null(cells)) {
    return()
  }
  path <- file.path(folder, name)
  rest <- if (file.exists(path)) utils::read.csv(path)
  cells$ours <- signif(cells$ours, 7)
  cells$se <- signif(cells$se, 4)
  rows <- rbind(rest[rest$paper != cells$paper[1], ], cells[columns])
  utils::write.csv(rows[order(match(rows$paper, known)), ], path, row.names = FALSE, na = "")
}

columns <- c(cell_keys, "ours", "se", "replicates", "share")
results <- NULL
variants <- NULL
for (paper in papers) {
  cells <- published[published$paper == paper, ]
  time <- system.time({
    found <- rerun(cells)
    other <- rerun(cells, variants = TRUE)
  })
  store(found, columns, "reproduced.csv")
  store(other, c(columns, "variant"), "variants.csv")
  results <- rbind(results, found)
  variants <- rbind(variants, other)
  cat(sprintf("%-15s %4.0f s, %4.0f s of CPU\n", paper, time[["elapsed"]], sum(time[1:2])))
}

cat(
  "\nA cell agrees if its gap is within the 99% t limit for the difference of two simulations of",
  "this size, plus half a unit of the last printed digit.\n",
  sep = "\n"
)
print(count_agreement(results), row.names = FALSE)
if (!is.null(variants)) {
  cat("\nOther readings of the papers, which the total leaves out:\n\n")
  print(count_agreement(variants, c("paper", "variant", "estimator")), row.names = FALSE)
}
time <- proc.time()
cat(sprintf(
  "\n%d of %d cells agree. It took %.0f s, %.0f s of CPU.\n",
  sum(results$agrees), nrow(results), time[["elapsed"]], sum(time[1:2])
))
