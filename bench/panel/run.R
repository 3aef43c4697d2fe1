# Measures the default method on one half of the panel. From the repository's root:
#   Rscript bench/panel/run.R development    the default alone, stored in out/panel.csv
#   Rscript bench/panel/run.R report         all recipes, stored in inst/extdata/panel.csv

library(tailindex)
source("bench/panel/parents.R")
source(system.file("reproduce", "panel.R", package = "tailindex", mustWork = TRUE))
options(tailindex.threads = 1, cli.progress_show_after = Inf, width = 120)

half <- match.arg(commandArgs(trailingOnly = TRUE), names(halves))
runs <- if (half == "report") 1000 else 400
sizes <- c(200, 500, 5000, 20000)
recipes <- list(
  default = function(x) tail_index(x),
  `Hill, Hall's k` = function(x) tail_index(x, "hill", "hall"),
  `corrected Hill, Hall's k` = function(x) tail_index(x, "corrected_hill", "hall"),
  `Hill, double bootstrap` = function(x) {
    tail_index(x, "hill", "bootstrap", resamples = 100, seed = 1)
  }
)[if (half == "report") 1:4 else 1]

# The estimate and bounds of gamma, and of the quantile at 1/n.
answers <- function(recipe, x) {
  found <- function() {
    fit <- recipe(x)
    unlist(c(fit[c("estimate", "lower", "upper")], tail_quantile(fit, 1 / length(x))[-1]))
  }
  tryCatch(suppressWarnings(found()), tailindex_error = function(error) rep(NA_real_, 6))
}

# A run with no answer does not cover.
judge <- function(found, truth) {
  c(
    rmse = sqrt(mean((found[1, ] - truth)^2, na.rm = TRUE)),
    coverage = mean((found[2, ] <= truth & truth <= found[3, ]) %in% TRUE),
    half_width = median(found[3, ] - found[2, ], na.rm = TRUE) / 2
  )
}

measure <- function(parent, n) {
  model <- halves[[half]][[parent]]
  study <- tail_study(model, n, "hill", runs, replicates = 1, seed = match(half, names(halves)))
  each <- function(run) vapply(recipes, answers, numeric(6), x = tail_sample(study, run))
  found <- vapply(seq_len(runs), each, matrix(0, 6, length(recipes)))
  row <- function(at) {
    c(
      hindsight = summary(study)$rmse, failed = mean(is.na(found[4, at, ])),
      judge(found[1:3, at, ], model$gamma),
      quantile = judge(log(found[4:6, at, ]), log(quantile(model, 1 - 1 / n)))
    )
  }
  figures <- signif(do.call(rbind, lapply(seq_along(recipes), row)), 4)
  data.frame(parent = parent, n = n, recipe = names(recipes), figures)
}

cells <- expand.grid(n = sizes, parent = names(halves[[half]]), stringsAsFactors = FALSE)
rows <- do.call(rbind, parallel::mcmapply(
  measure, cells$parent, cells$n, SIMPLIFY = FALSE, mc.preschedule = FALSE
))
dir.create("out", showWarnings = FALSE)
folder <- if (half == "report") "inst/extdata" else "out"
write.csv(rows, file.path(folder, "panel.csv"), row.names = FALSE)
print(panel_by_parent(rows), row.names = FALSE)
print(panel_summary(rows), row.names = FALSE)
print(panel_quantiles(rows), row.names = FALSE)
