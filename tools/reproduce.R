# Reruns the five papers' tables at their published sizes and stores the results in inst/extdata.
#
# From the repository root, with the package installed:
#   Rscript tools/reproduce.R                  all five
#   Rscript tools/reproduce.R port-mp ...      those named, keeping the stored rest
#   Rscript tools/reproduce.R --variants       other readings of the papers that do not reproduce
#   Rscript tools/reproduce.R --lost           the cells that our copies of the papers lack
#   Rscript tools/reproduce.R --stored         no simulation: the verdicts on the stored results

source(system.file("reproduce", "cells.R", package = "tailindex", mustWork = TRUE))

# Processes also share out the work that is done in R, which threads cannot.
cores <- if (.Platform$OS.type == "unix") getOption("mc.cores", parallel::detectCores()) else 1
options(cli.progress_show_after = Inf, mc.cores = cores, tailindex.threads = if (cores > 1) 1)

# Each process would compile the papers' functions anew, which costs more than it saves.
invisible(compiler::enableJIT(0))

folder <- file.path("inst", "extdata")
if (!dir.exists(folder)) {
  stop("Run this from the root of the repository.", call. = FALSE)
}
arguments <- commandArgs(trailingOnly = TRUE)
variants <- "--variants" %in% arguments
lost <- "--lost" %in% arguments
file <- if (variants) "variants.csv" else if (lost) "lost.csv" else "reproduced.csv"
wanted <- if (lost) lost_cells() else published_cells()
known <- unique(wanted$paper)
papers <- setdiff(arguments, c("--variants", "--lost", "--stored"))
if (!all(papers %in% known)) {
  stop("The papers are ", toString(known), ".", call. = FALSE)
}
if (!length(papers)) {
  papers <- known
}

# Replaces one paper's rows in the stored file, which keeps the order of published.csv.
store <- function(cells) {
  path <- file.path(folder, file)
  rest <- if (file.exists(path)) utils::read.csv(path)
  cells$ours <- signif(cells$ours, 7)
  cells$se <- signif(cells$se, 4)
  columns <- c(cell_keys, "ours", "se", "replicates", "share", if (variants) "variant")
  rows <- rbind(rest[rest$paper != cells$paper[1], ], cells[columns])
  utils::write.csv(rows[order(match(rows$paper, known)), ], path, row.names = FALSE, na = "")
}

rerun_paper <- function(paper) {
  cells <- wanted[wanted$paper == paper, ]
  time <- system.time(found <- rerun(cells, variants = variants, map = parallel::mclapply))
  if (!is.null(found)) {
    store(found)
    cat(sprintf("%-15s %4.0f s\n", paper, time[["elapsed"]]))
  }
  found
}

results <- if ("--stored" %in% arguments) {
  subset(stored_cells(file), paper %in% papers)
} else {
  do.call(rbind, lapply(papers, rerun_paper))
}
if (!NROW(results)) {
  stop("Those papers have no other readings.", call. = FALSE)
}

if (!lost) {
  by <- c("paper", if (variants) c("variant", "estimator") else "table")
  cat("\ndocs/reproduction.md defines the verdicts.\n\n")
  print(count_agreement(results, by), row.names = FALSE)
  counts <- table(results$verdict)
  cat(sprintf(
    "\nOf %d cells, %d agree, %d are undecided and %d differ. It took %.0f s.\n", nrow(results),
    counts[["agree"]], counts[["undecided"]], counts[["differ"]], proc.time()[["elapsed"]]
  ))
}
