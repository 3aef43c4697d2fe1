# Times fits to a million values with weights, deductibles or bands, against a plain fit. Run from
# the repository's root.

library(tailindex)
source("bench/timing.R")

n <- 1e6
x <- 1000 * simulate(tail_model("burr", gamma = 0.4, rho = -1), n, seed = 1)
set.seed(1)
steps <- sample(c(0, 100, 250, 500), n, replace = TRUE)
edges <- c(0, 10 * 1.2^(0:80))
band <- findInterval(x, edges)

samples <- list(
  plain = list(x),
  weights = list(x, weights = rexp(n)),
  `four deductibles` = list(x, deductible = steps * (steps <= x)),
  `a deductible each` = list(x, deductible = x * runif(n)),
  rounding = list(round(x), rounding = 1)
)
if (requireNamespace("survival", quietly = TRUE)) {
  samples$bands <- list(survival::Surv(edges[band], edges[band + 1], type = "interval2"))
}

time_fits <- function(estimator) {
  fit <- function(arguments) {
    function() suppressWarnings(do.call(tail_index, c(arguments, estimator = estimator)))
  }
  times <- time_calls(lapply(samples, fit), 7)
  paste0(format_time(times), c("", sprintf(" (%.1f)", times[-1] / times[1])))
}

estimators <- c(default = "auto", hill = "hill", gpd = "gpd")
print_table(data.frame(
  `1e6 values (times plain)` = names(samples), lapply(estimators, time_fits), check.names = FALSE
))
