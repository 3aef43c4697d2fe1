# The coverage of gamma and of each risk measure, for every estimator, parent and kind of censoring.
# It fails if a cell under 80% neither warns in most runs nor is plain bias.

source("bench/coverage/cells.R")

runs <- runs_wanted(400)
estimators <- setdiff(c("auto", tail_estimators()$name), c("discrete_pareto", "gev"))
grid <- expand.grid(
  parent = names(coverage_parents), censoring = names(coverage_censoring),
  estimator = unique(estimators), stringsAsFactors = FALSE
)
cells <- run_cells(grid, function(row) {
  coverage_cell(
    coverage_parents[[row$parent]], coverage_censoring[[row$censoring]], runs,
    estimator = row$estimator, k = if (row$estimator == "auto") "auto" else 200
  )
})
verdicts <- c("80 or more", "warns", "bias", "fails")
# A risk measure inherits the bias of a gamma that mostly misses for that reason alone.
of_gamma <- function(value) rep(value[cells$measure == "gamma"], each = 5)
biased <- with(cells, covers_median >= 0.8 | of_gamma(covers < 0.2 & covers_median >= 0.8))
passes <- with(cells, cbind(covers >= 0.8, warns > 0.5, biased, TRUE))
cells$verdict <- factor(verdicts[max.col(passes, "first")], verdicts)
dir.create("out", showWarnings = FALSE)
utils::write.csv(cells, "out/coverage.csv", row.names = FALSE)

plain <- cells[cells$censoring == "uncensored", ]
pair <- function(cell) paste(percent(c(cell[1], min(cell[-1]))), collapse = " / ")
show_matrix(
  "Uncensored: the coverage of gamma, and the least of the risk measures",
  with(plain, tapply(covers, list(in_order(estimator), in_order(parent)), pair)), "estimator"
)
counts <- with(cells, table(in_order(censoring), verdict))
show_matrix("The number of cells with each verdict", unclass(counts), "censoring")
censored <- cells[cells$censoring != "uncensored" & cells$estimator %in% c("auto", "hill", "gpd"), ]
show_matrix(
  "Censored: the coverage of gamma, and the least of the risk measures",
  with(censored, tapply(covers, list(in_order(paste(estimator, censoring, sep = ", ")),
    in_order(parent)), pair)), "estimator"
)

failed <- cells[cells$verdict == "fails", ]
if (nrow(failed) > 0L) {
  print_table(failed)
  quit(status = 1)
}
