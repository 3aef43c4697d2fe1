# The coverage of the intervals of rho and beta, and the best k of the reduced-bias estimators.

source("bench/coverage/cells.R")

runs <- runs_wanted(400)

models <- list(
  `Burr, rho -0.5` = tail_model("burr", gamma = 1, rho = -0.5),
  `Burr, rho -1` = tail_model("burr", gamma = 1, rho = -1),
  `Burr, rho -2` = tail_model("burr", gamma = 1, rho = -2),
  Frechet = tail_model("frechet", gamma = 1),
  `Student, 2 df` = tail_model("student", df = 2),
  `Student, 4 df` = tail_model("student", df = 4),
  `extreme value, 0.75` = tail_model("ev", gamma = 0.75)
)
positive_share <- function(model) switch(model$name, student = 0.5, ev = 1 - exp(-1), 1)
# What an estimate from the positive values aims at.
truth <- function(model) c(rho = model$rho, beta = model$beta * positive_share(model)^-model$rho)

# Whether each interval covers, and whether it comes with a warning.
outcome <- function(x, model, k1_power) {
  second <- tryCatch(
    tail_second_order(x, tau = if (model$rho < -1) 1 else 0, k1_power = k1_power),
    tailindex_error_no_estimate = function(error) NULL
  )
  if (is.null(second)) {
    return(rep(c(FALSE, TRUE), 2))
  }
  c(vapply(c("rho", "beta"), function(parm) {
    warned <- FALSE
    bounds <- withCallingHandlers(confint(second, parm), tailindex_warning = function(condition) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    })
    c(bounds[1] <= truth(model)[parm] && truth(model)[parm] <= bounds[2], warned)
  }, logical(2)))
}

cells <- expand.grid(k1_power = c(0.999, 0.9), n = c(1000, 20000))
all <- NULL
cat("Coverage of rho / beta in percent, with the share warned of\n")
cat("| Distribution |", paste0("n ", cells$n, ", k1_power ", cells$k1_power, " |"), "\n")
for (name in names(models)) {
  found <- Map(function(n, k1_power) {
    one <- function(seed) outcome(simulate(models[[name]], n, seed), models[[name]], k1_power)
    vapply(seq_len(runs), one, logical(4))
  }, cells$n, cells$k1_power)
  all <- cbind(all, matrix(unlist(found), 2))
  shares <- vapply(found, rowMeans, numeric(4))
  text <- do.call(sprintf, c("%.0f (%.0f) / %.0f (%.0f) |", asplit(100 * shares, 1)))
  cat("|", name, "|", text, "\n")
}
cat(sprintf(
  "Of the intervals with no warning %.1f%% cover, and of those with one %.1f%%.\n\n",
  100 * mean(all[1, !all[2, ]]), 100 * mean(all[1, all[2, ]])
))

# The formula's k0, the simulated best k, and the error at the first over that at the second.
best_k <- function(model, name, known, n = 20000) {
  estimator <- do.call(tail_estimator, c(name, if (known) as.list(truth(model)) else list(tau = 0)))
  study <- tail_study(model, n, estimator, runs = runs, replicates = 1, seed = 1)
  rows <- as.data.frame(study)
  rows <- rows[rows$runs == runs, ]
  k0 <- tail_asymptotics(name, model = model, n = n)$k0
  loss <- rows$rmse[which.min(abs(rows$k - k0))] / min(rows$rmse)
  best <- sprintf("%d (%.2f) |", rows$k[which.min(rows$rmse)], loss)
  if (known) paste(round(k0), "|", best) else best
}

cat("| Distribution | Estimator | k0 | Best k, rho and beta known | Best k, both estimated |\n")
for (name in names(models)[c(1, 2, 4, 6)]) {
  for (estimator in c("corrected_hill", "corrected_geometric", "jackknife")) {
    found <- vapply(c(TRUE, FALSE), best_k, "", model = models[[name]], name = estimator)
    cat("|", name, "|", estimator, "|", found, "\n")
  }
}
