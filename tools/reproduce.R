# Reruns the five papers' tables at their published sizes and stores the results in inst/extdata.
#
# From the repository root, with the package installed:
#   Rscript tools/reproduce.R                  all five
#   Rscript tools/reproduce.R port-mp ...      those named, keeping the stored rest
#   Rscript tools/reproduce.R --variants       other readings of the papers that do not reproduce

source(system.file("reproduce", "cells.R", package = "tailindex", mustWork = TRUE))

# Processes also share out the work that is done in R, which threads cannot.
cores <- if (.Platform$OS.type == "unix") parallel::detectCores() else 1
options(cli.progress_show_after = Inf, mc.cores = cores, tailindex.threads = if (cores > 1) 1)

folder <- file.path("inst", "extdata")
if (!dir.exists(folder)) {
  stop("Run this from the root of the repository.", call. = FALSE)
}
published <- published_cells()
known <- unique(published$paper)
variants <- "--variants" %in% commandArgs(trailingOnly = TRUE)
papers <- setdiff(commandArgs(trailingOnly = TRUE), "--variants")
if (!all(papers %in% known)) {
  stop("The papers are ", toString(known), ".", call. = FALSE)
}
if (!length(papers)) {
  papers <- known
}

# Replaces one paper's rows in the stored file, which keeps the order of published.csv.
store <- function(cells) {
  path <- file.path(folder, if (variants) "variants.csv" else "reproduced.csv")
  rest <- if (file.exists(path)) utils::read.csv(path)
  cells$ours <- signif(cells$ours, 7)
  cells$se <- signif(cells$se, 4)
  columns <- c(cell_keys, "ours", "se", "replicates", "share", if (variants) "variant")
  rows <- rbind(rest[rest$paper != cells$paper[1], ], cells[columns])
  utils::write.csv(rows[order(match(rows$paper, known)), ], path, row.names = FALSE, na = "")
}

results <- NULL
for (paper in papers) {
  cells <- published[published$paper == paper, ]
  time <- system.time(found <- rerun(cells, variants = variants, map = parallel::mclapply))
  if (!is.null(found)) {
    store(found)
    results <- rbind(results, found)
    cat(sprintf("%-15s %4.0f s\n", paper, time[["elapsed"]]))
  }
}
if (is.null(results)) {
  stop("Those papers have no other readings.", call. = FALSE)
}

cat(
  "\nA cell agrees if its gap is within the 99% t limit for the difference of two simulations of",
  "this size, plus half a unit of the last printed digit.\n",
  sep = "\n"
)
by <- c("paper", if (variants) c("variant", "estimator") else "table")
print(count_agreement(results, by), row.names = FALSE)
cat(sprintf(
  "\n%d of %d cells agree. It took %.0f s.\n",
  sum(results$agrees), nrow(results), proc.time()[["elapsed"]]
))
