# The time of everyday calls, at the sizes that people have. Run from the repository's root.

library(tailindex)
source("bench/timing.R")
options(warn = -1)

draw <- function(n) simulate(tail_model("burr", gamma = 0.4, rho = -1), n, seed = 1)
small <- draw(500)
days <- draw(6000)
large <- draw(1e5)

report <- function(calls) {
  times <- vapply(calls, function(call) time_calls(list(function() eval(call)), 5, 1), 0)
  shown <- paste0("`", vapply(calls, deparse1, ""), "`")
  print_table(data.frame(call = shown, time = format_time(times)))
}

# One fit, by the size of the sample.
fits <- list(
  default = function(x) tail_index(x),
  hill = function(x) tail_index(x, "hill", length(x) / 10),
  corrected_hill = function(x) tail_index(x, "corrected_hill"),
  gpd = function(x) tail_index(x, "gpd", length(x) / 10),
  truncated_hill = function(x) tail_index(x, "truncated_hill", length(x) / 10),
  discrete_pareto = function(x) tail_index(ceiling(10 * x), "discrete_pareto", "ks")
)
time_fits <- function(x) {
  format_time(time_calls(lapply(fits, function(fit) function() fit(x)), 5, 2))
}
print_table(data.frame(
  fit = names(fits), `500` = time_fits(small), `6,000` = time_fits(days),
  `100,000` = time_fits(large), check.names = FALSE
))

# One value of a risk measure with its interval, from a call for 50.
time_measures <- function(fit) {
  p <- 10^seq(-6, -3, length.out = 50)
  retention <- tail_quantile(fit, p)$estimate
  calls <- list(
    quantile = function() tail_quantile(fit, p), shortfall = function() tail_shortfall(fit, p),
    premium = function() tail_premium(fit, retention), expectile = function() tail_expectile(fit, p)
  )
  as.list(setNames(format_time(time_calls(calls, 5, 1) / 50), names(calls)))
}
print_table(do.call(rbind, lapply(c("default", "hill", "gpd"), function(name) {
  data.frame(fit = name, time_measures(fits[[name]](days)))
})))

# Quantiles with no intervals, against the bare formula.
gpd <- fits$gpd(days)
print_table(do.call(rbind, lapply(c(1, 1e3, 1e4, 1e6), function(size) {
  probs <- 1 - ppoints(size) / 10
  calls <- list(function() quantile(gpd, probs), function() evd::qgpd(probs, 1, 1, 0.4))
  times <- format_time(time_calls(calls, 5, 1))
  data.frame(probabilities = size, quantile = times[1], qgpd = times[2])
})))

claims <- data.frame(loss = large, age = seq_along(large) %% 40, use = gl(4, 1, length(large)))
report(alist(
  tail_test(days, "pareto"),
  tail_test(days, "heavy"),
  tail_test(days, "truncation"),
  tail_test(days, "change"),
  tail_test(days, "port"),
  tail_test(days, "fit", seed = 1),
  tail_test(list(days, small), "equal"),
  tail_extremal_index(days, k = 200),
  tail_regression(loss ~ age + use, claims, k = 5000),
  tail_index_by(days, window = 2500, estimator = "hill", k = 100),
  tail_index_by(days, window = 1000, estimator = "hill", k = 100, risk = 0.01),
  tail_index_by(days, window = 1000, risk = 0.01),
  tail_backtest(days, 0.01, 1000, estimator = "hill", k = 100),
  tail_backtest(days, 0.01, 1000)
))

# Tables of counts, by their total: a histogram of latencies, and how many words occur so often.
burr_survival <- function(x) (1 + (x / 20)^2)^-0.8
edges <- c(0, 2 * 1.1^(0:199))
bands <- survival::Surv(edges, c(edges[-1], NA), type = "interval2")
shares <- list(
  histogram = -diff(c(burr_survival(edges), 0)), words = proportions((1:1000)^-2)
)
time_table <- function(table, estimator) {
  x <- if (table == "histogram") bands else seq_along(shares$words)
  fit <- function(total) {
    counts <- round(total * shares[[table]])
    function() tail_index(x, estimator, frequency = counts)
  }
  totals <- c(`1e6` = 1e6, `1e8` = 1e8, `1e10` = 1e10, `1e12` = 1e12)
  times <- as.list(setNames(format_time(time_calls(lapply(totals, fit), 5, 2)), names(totals)))
  data.frame(table = table, rows = length(x), fit = estimator, times, check.names = FALSE)
}
print_table(do.call(rbind, Map(
  time_table, rep(names(shares), c(3, 4)), c(rep(c("auto", "hill", "gpd"), 2), "discrete_pareto")
)))

# The degrees of a network with 26,000 nodes, of which 2,000 are in the fitted tail.
degrees <- withr::with_seed(1, floor(0.52 * runif(26475)^-0.92 + 0.5))
counts_fit <- tail_index(degrees, "discrete_pareto", threshold = 5)
report(alist(tail_test(counts_fit, "fit", seed = 1)))
