# The coverage under weights, deductibles, rounding and bands, alone and with a fixed limit.

source("bench/coverage/cells.R")

runs <- runs_wanted(400)
limited <- lapply(coverage_schemes[names(coverage_schemes) != "bands"], with_fixed_limit)
schemes <- c(coverage_schemes, stats::setNames(limited, paste(names(limited), "and a limit")))

# Each estimator is judged where its model has no bias at this k. The default is judged everywhere.
cases <- data.frame(
  estimator = c("hill", rep("gpd", 3), rep("auto", 4)),
  parent = names(coverage_parents)[c(1, 1, 2, 4, 1:4)]
)
grid <- merge(cases, data.frame(scheme = names(schemes)))
cells <- run_cells(grid, function(row) {
  coverage_cell(
    coverage_parents[[row$parent]], schemes[[row$scheme]], runs,
    estimator = row$estimator, k = if (row$estimator == "auto") "auto" else 400
  )
})
dir.create("out", showWarnings = FALSE)
utils::write.csv(cells, "out/coverage-observed.csv", row.names = FALSE)

show_matrix(
  "The least and the greatest coverage among the parents and measures",
  with(cells, tapply(covers, list(in_order(scheme), in_order(estimator)), percent_range)), "data"
)

plain_parent <- function(gamma, upper) {
  c(coverage_parent(gamma, upper), draw = coverage_censoring$uncensored)
}

show_recipes(
  "A file of exceedances of 1", list(Pareto = plain_parent(0.5, function(p) p^-0.5)),
  lapply(c(default = "auto", hill = "hill", gpd = "gpd"), list, threshold = 1), runs, n = 500
)
show_recipes(
  "Counts", list(zeta = plain_parent(0.8, zeta_upper(0.8))),
  list(
    `threshold 4` = list("discrete_pareto", threshold = 4), ks = list("discrete_pareto", "ks"),
    default = list(rounding = 1)
  ),
  runs, n = 2000
)
cut_parent <- function(lost) plain_parent(0.5, function(p) (lost + p * (1 - lost))^-0.5)
show_recipes(
  "A Pareto tail that is cut off", lapply(c(`1%` = 0.01, `0.1%` = 0.001), cut_parent),
  list(truncated_hill = list("truncated_hill", 400), default = list()), runs, n = 2000
)
