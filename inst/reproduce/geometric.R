# Brito, Cavalcante and Freitas: the geometric-type estimator and its corrections at fixed levels.

# The paper has one batch of 2,000 samples. Cutting it up leaves the means as they are.
paper_size <- c(runs = 100, replicates = 20)

corrections <- function(name) {
  grid <- expand.grid(
    k1_power = c(0.995, 0.999), form = c("linear", "exp"), stringsAsFactors = FALSE
  )
  estimators <- Map(tailindex::tail_estimator, name, form = grid$form, k1_power = grid$k1_power)
  stats::setNames(estimators, paste0(name, " ", grid$form, " k1_power=", grid$k1_power))
}

paper_study <- function(model, n, estimators, ...) {
  tailindex::tail_study(model, n, estimators, tau = if (model$rho < -1) 0.5 else 0, ...)
}

paper_figures <- function(model, n, runs, seed) {
  estimators <- c(list("geometric"), corrections("corrected_geometric"))
  as.data.frame(
    paper_study(
      model, n, estimators, k = c(300, 500, 700), runs = runs, replicates = 1, seed = seed
    )
  )
}
