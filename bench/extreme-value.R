# The coverage of the intervals of "gev" and of the regressions "gpd" and "gev", and how often their
# warnings are given in vain, for docs/regression.md.
# Usage: Rscript bench/extreme-value.R [runs] [pattern of the cases]
library(tailindex)
options(tailindex.threads = 1)
runs <- as.integer(c(commandArgs(TRUE), 1000)[1])
pattern <- c(commandArgs(TRUE)[-1], "")[1]

excess <- function(p, gamma) (p^-gamma - 1) / gamma
maximum <- function(p, gamma) excess(-log1p(-p), gamma)

# Uniform values from a max-autoregressive series, whose extremal index is 1/2.
clustered_uniforms <- function(n) {
  frechet <- Reduce(function(x, e) max(x, e) / 2, 1 / rexp(n), 1 / rexp(1), accumulate = TRUE)
  -expm1(-1 / frechet[-1])
}

# `quantile` is a function of the probability of exceeding and of z. `...` goes to the fit.
case <- function(n, quantile, slope, gamma, p, ..., uniforms = runif, formula = y ~ z) {
  settings <- list(...)
  function() {
    d <- data.frame(z = seq_len(n) / n)
    d$y <- quantile(uniforms(n), d$z)
    fit <- do.call(tail_regression, c(list(formula, d), settings))
    levels <- predict(fit, data.frame(z = c(0.5, 1)), p = p)[c("lower", "upper")]
    terms <- confint(fit, c(if (is.na(slope)) "(Intercept)" else "z", "shape:(Intercept)"))
    holds(rbind(terms, as.matrix(levels)), c(slope, gamma, quantile(p, c(0.5, 1))))
  }
}

holds <- function(bounds, truth) bounds[, 1] <= truth & truth <= bounds[, 2]

storms <- function(n, gamma, ...) {
  quantile <- function(p, z) exp(0.5 * z) * excess(p, gamma)
  case(n, quantile, 0.5, gamma, 0.5 / n, estimator = "gpd", threshold = 0, ...)
}

maxima <- function(n, gamma, spread = 0, ...) {
  quantile <- function(p, z) z + exp(spread * z) * maximum(p, gamma)
  case(n, quantile, 1, gamma, 0.01, estimator = "gev", ...)
}

days <- function(quantile, gamma, ...) case(1e4, quantile, NA, gamma, 3e-5, estimator = "gpd", ...)
growing <- function(p, z) exp(0.5 * z) * excess(p, 0.15)

plain <- function(n, gamma, draw = function() maximum(runif(n), gamma),
                  truth = maximum(0.01, gamma)) {
  function() {
    fit <- tail_index(draw(), "gev")
    level <- tail_quantile(fit, 0.01)
    c(NA, holds(rbind(confint(fit), c(level$lower, level$upper)), c(gamma, truth)), NA)
  }
}

cases <- list(
  "gpd, 50 storms, γ = 0.15" = storms(50, 0.15),
  "gpd, 150 storms, γ = −0.25" = storms(150, -0.25),
  "gpd, 150 storms, γ = 0.15" = storms(150, 0.15),
  "gpd, 150 storms, γ = 0.8" = storms(150, 0.8),
  "gpd, 150 storms, spline" = case(
    150, function(p, z) exp(sin(3 * z) / 2) * excess(p, 0.15), NA, 0.15, 0.003,
    estimator = "gpd", threshold = 0, formula = y ~ splines::ns(z, 3)
  ),
  "gpd, 2,500 storms, γ = 0.15" = storms(2500, 0.15),
  "gpd, days, scale grows" = days(growing, 0.15),
  "gpd, days, Student with 4 degrees, scale grows" = days(
    function(p, z) exp(0.5 * z) * qt(p, 4, lower.tail = FALSE), 0.25, k = 200
  ),
  "gpd, clustered days, independence assumed" = days(growing, 0.15, uniforms = clustered_uniforms),
  "gpd, clustered days, blocks" = days(
    growing, 0.15, uniforms = clustered_uniforms, dependence = "blocks"
  ),
  "gev, 30 maxima, γ = 0.1" = maxima(30, 0.1),
  "gev, 60 maxima, γ = −0.25" = maxima(60, -0.25),
  "gev, 60 maxima, γ = 0.1" = maxima(60, 0.1),
  "gev, 60 maxima, γ = 0.5" = maxima(60, 0.5),
  "gev, 60 maxima, scale grows too" = maxima(60, 0.1, 0.5, scale = ~z),
  "No covariate, 20 maxima, γ = 0.1" = plain(20, 0.1),
  "No covariate, 50 maxima, γ = −0.25" = plain(50, -0.25),
  "No covariate, 50 maxima, γ = 0.1" = plain(50, 0.1),
  "No covariate, 50 maxima, γ = 1" = plain(50, 1),
  "No covariate, 50 maxima of 365 lognormal values" = plain(
    50, NA, function() qlnorm(runif(50)^(1 / 365)), qlnorm(0.99^(1 / 365))
  )
)

cat(
  "| Case | Slope | γ | Level at z = 0.5 | Level at z = 1 | Warned | No maximum |",
  "\n|---|---|---|---|---|---|---|\n"
)
for (name in grep(pattern, names(cases), value = TRUE)) {
  set.seed(1)
  outcomes <- replicate(runs, {
    warned <- FALSE
    note <- function(condition) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
    tryCatch(
      c(withCallingHandlers(cases[[name]](), warning = note), warned, FALSE),
      tailindex_error_no_estimate = function(condition) c(rep(NA, 5), TRUE)
    )
  })
  shares <- sprintf(rep(c("%.0f", "%.1f"), c(4, 2)), 100 * rowMeans(outcomes, na.rm = TRUE))
  cat("|", name, "|", paste(sub("NaN", "", shares), "|"), "\n")
}

# The tail index regression's warning that a trend may be one in the scale.
index <- function(z) exp(-1 + 0.7 * z)
trends <- list(
  "Pareto, no trend" = function(p, z) p^-0.5,
  "Pareto, index moves" = function(p, z) p^-index(z),
  "Pareto, index moves a little" = function(p, z) p^-exp(-1 + 0.3 * z),
  "Pareto, scale moves" = function(p, z) exp(z) * p^-0.5,
  "Burr, index moves" = function(p, z) (1 / p - 1)^index(z),
  "Student, index moves" = function(p, z) qt(p, 1 / index(z), lower.tail = FALSE),
  "Generalized Pareto, γ = 0.15, scale moves" = function(p, z) exp(z) * excess(p, 0.15)
)
cat("\n| Parent | Slope is significant | Warned |\n|---|---|---|\n")
for (name in grep(pattern, names(trends), value = TRUE)) {
  set.seed(1)
  outcomes <- replicate(runs, {
    z <- runif(5000)
    y <- trends[[name]](runif(5000), z)
    warned <- FALSE
    fit <- withCallingHandlers(tail_regression(y ~ z), warning = function(condition) {
      warned <<- warned || condition$kind == "scale_trend"
      invokeRestart("muffleWarning")
    })
    c(prod(confint(fit, "z")) > 0, warned)
  })
  cat("|", name, "|", sprintf("%.1f |", 100 * rowMeans(outcomes)), "\n")
}
