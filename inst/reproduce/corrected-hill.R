# Caeiro, Gomes and Pestana: the corrected Hill estimator at two estimated levels.

paper_size <- c(runs = 5000, replicates = 10)

paper_study <- function(model, n, ...) {
  tailindex::tail_study(
    model, n, c("hill", "corrected_hill"),
    tau = if (model$rho < -1) 1 else 0, k1_power = 0.995, rules = c("hall", "caeiro"), ...
  )
}

paper_figures <- function(model, n, runs, seed) {
  # The tables need only the rules, so the paths are cut to one level.
  rows <- summary(paper_study(model, n, k = 1, runs = runs, replicates = 1, seed = seed))
  rows$estimator <- paste0(rows$estimator, " k=", rows$rule)
  # Both rules are measured against Hill's estimator at Hall's level.
  hill <- rows[rows$estimator == "hill k=hall", ]
  rows$reff <- hill$rmse[match(rows$n, hill$n)] / rows$rmse
  rows
}
