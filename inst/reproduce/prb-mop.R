# Gomes and Caeiro: partially reduced-bias means of order p at their simulated best levels.

paper_size <- c(runs = 5000, replicates = 20)

paper_study <- function(model, n, p = c(-1, -0.5, -0.25, 2:9 / (10 * model$gamma)), ...) {
  orders <- lapply(p, function(p) tailindex::tail_estimator("prb_mop", p = p))
  estimators <- c(
    list("hill", "corrected_hill", "optimal_mop corrected" = "optimal_mop"),
    stats::setNames(orders, paste0("prb_mop p=", p))
  )
  tailindex::tail_study(model, n, estimators, tau = 0, k1_power = 0.999, ...)
}

paper_figures <- function(model, n, runs, seed) {
  summary(paper_study(model, n, runs = runs, replicates = 1, seed = seed))
}
