# The figures of docs/series.md: the coverage of the intervals of the extremal index and of return
# levels, and the size of the backtest's tests.
#
#   Rscript bench/series.R [extremal] [levels] [backtest]

library(tailindex)
options(tailindex.threads = 1L, width = 120L)
parts <- commandArgs(TRUE)
wanted <- function(part) !length(parts) || part %in% parts

watched <- function(code) {
  warned <- FALSE
  value <- withCallingHandlers(code, warning = function(condition) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  })
  list(value = value, warned = warned)
}

frechet <- function(n) 1 / stats::rexp(n)

# X_t = max((1 - theta) X_{t-1}, theta Z_t), by a running maximum on the scale of logarithms.
max_autoregressive <- function(n, theta) {
  decay <- log(1 - theta) * seq_len(n)
  exp(cummax(log(c(1, rep(theta, n - 1L)) * frechet(n)) - decay) + decay)
}

moving_maximum <- function(n, weights) {
  noise <- stats::embed(frechet(n + length(weights) - 1L), length(weights))
  do.call(pmax, lapply(seq_along(weights), function(lag) weights[lag] * noise[, lag]))
}

arch <- function(n, lambda) {
  x <- stats::rnorm(n + 100L)
  for (t in seq_along(x)[-1L]) x[t] <- x[t] * sqrt(1 + lambda * x[t - 1L]^2)
  x[-(1:100)]
}

# `run` is the shortest that holds the process's clusters together.
process <- function(theta, run, draw) list(theta = theta, run = run, draw = draw)
processes <- list(
  "independent" = process(1, 1, frechet),
  "max-autoregressive 0.75" = process(0.75, 1, function(n) max_autoregressive(n, 0.75)),
  "max-autoregressive 0.5" = process(0.5, 1, function(n) max_autoregressive(n, 0.5)),
  "max-autoregressive 0.25" = process(0.25, 1, function(n) max_autoregressive(n, 0.25)),
  "moving maximum of 3" = process(1 / 3, 1, function(n) moving_maximum(n, c(1, 1, 1))),
  "moving maximum, lags 0 and 3" = process(0.5, 3, function(n) moving_maximum(n, c(1, 0, 0, 1))),
  "Cauchy autoregression 0.6" = process(0.4, 1, function(n) {
    c(stats::filter(stats::rcauchy(n), 0.6, "recursive"))
  }),
  # Its extremal index is known only by simulation (de Haan, Resnick, Rootzén and de Vries, 1989).
  "ARCH(1) 0.5" = process(0.835, 5, function(n) arch(n, 0.5))
)

extremal_coverage <- function(process, n, runs = 1000L) {
  covers <- function(x, ...) {
    found <- watched(tail_extremal_index(x, ...))
    inside <- found$value$lower <= process$theta && process$theta <= found$value$upper
    c(covers = inside, warns = found$warned)
  }
  one_run <- function() {
    x <- process$draw(n)
    c(
      intervals = covers(x)[[1L]],
      runs = covers(x, method = "runs")[[1L]],
      runs_given = covers(x, method = "runs", run = process$run)[[1L]],
      gaps = covers(x, method = "gaps"),
      gaps_given = covers(x, method = "gaps", run = process$run)[[1L]]
    )
  }
  round(100 * rowMeans(replicate(runs, one_run())))
}

if (wanted("extremal")) {
  set.seed(1)
  for (n in c(1000L, 10000L)) {
    cat("\nCoverage of 95% intervals, in percent, at n =", n, "\n")
    print(t(vapply(processes, extremal_coverage, numeric(6L), n)))
  }
}

# Storms that decay, or that keep one level for 1 / theta days.
storms <- function(n, theta, shape) {
  if (theta == 1) {
    frechet(n)
  } else if (shape == "flat") {
    moving_maximum(n, rep(theta, 1 / theta))
  } else {
    max_autoregressive(n, theta)
  }
}

# 30 years of days with a generalized Pareto tail of gamma = 0.2, or for Hill a Frechet one of 0.4.
level_coverage <- function(theta, shape, estimator, runs = 400L) {
  margin <- function(p) if (estimator == "hill") (-log1p(-p))^-0.4 else (p^-0.2 - 1) / 0.2
  truth <- margin(1 / (100 * 365.25 * theta))
  days <- as.Date("1990-01-01") + 0:10956
  set.seed(1)
  covers <- function() {
    x <- margin(-expm1(-1 / storms(length(days), theta, shape)))
    k <- if (estimator == "auto") "auto" else 400
    fit <- suppressWarnings(tail_index(x, estimator, k, time = days))
    found <- watched(tail_return_level(fit, 100, extremal_index = "auto"))
    c(
      covers = isTRUE(found$value$lower <= truth && truth <= found$value$upper),
      warns = found$warned, index = attr(found$value, "extremal_index"),
      warns_without = watched(tail_return_level(fit, 100))$warned
    )
  }
  round(100 * rowMeans(replicate(runs, covers())))
}

if (wanted("levels")) {
  series <- data.frame(
    theta = c(1, 0.6, 0.3, 0.25, 0.1), shape = rep(c("none", "decaying", "flat"), c(1L, 2L, 2L))
  )
  cases <- merge(series, data.frame(estimator = c("auto", "hill", "gpd")))
  cat("\nCoverage of the 95% interval of the 100-year level, in percent\n")
  print(cbind(cases, t(do.call(mapply, c(level_coverage, cases)))))
}

# How often each test rejects at 5%, of the backtests that `draw` makes, and how often
# summary() warns.
rejections <- function(draw, runs) {
  tests <- c("kupiec_p", "independence_p", "christoffersen_p")
  one_run <- function() {
    backtest <- draw()
    usual <- watched(summary(backtest))
    exact <- summary(backtest, exact = TRUE)
    rejects <- function(found) stats::setNames(unlist(found[tests]) < 0.05, c("K", "I", "C"))
    c(usual = rejects(usual$value), exact = rejects(exact), warns = usual$warned)
  }
  round(100 * rowMeans(replicate(runs, one_run())), 1L)
}

# Forecasts that are exactly right.
ideal <- function(n, p) {
  rows <- list2DF(list(p = rep(p, n), at = seq_len(n), exceeded = stats::runif(n) < p))
  structure(rows, class = c("tail_backtest", "data.frame"))
}

garch <- function(n) {
  x <- stats::rt(n, 5) * sqrt(3 / 5)
  variance <- 1
  for (t in seq_len(n)) {
    x[t] <- x[t] * sqrt(variance)
    variance <- 0.02 + 0.1 * x[t]^2 + 0.88 * variance
  }
  x
}

if (wanted("backtest")) {
  set.seed(1)
  cases <- data.frame(
    n = c(250, 500, 1000, 5000, 5000, 1000), p = c(0.01, 0.01, 0.01, 0.01, 0.001, 0.05)
  )
  of_ideal <- function(n, p) rejections(function() ideal(n, p), 2000L)
  cat("\nRejections at 5%, in percent, of exact forecasts\n")
  print(cbind(cases, t(mapply(of_ideal, cases$n, cases$p))))

  of_hill <- function(series) {
    draw <- function() tail_backtest(series(6000L), 0.01, 1000, 50, estimator = "hill", k = 30)
    rejections(draw, 500L)
  }
  cat("\nOf Hill's forecasts of 5,000 values from windows of 1,000, at p = 0.01\n")
  print(t(sapply(list(student = function(n) stats::rt(n, 4), garch = garch), of_hill)))
}
