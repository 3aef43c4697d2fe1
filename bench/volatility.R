# The figures of docs/series.md on returns: backtests on real ones, the size and power of the tests,
# the coverage of the intervals, and the speed and the answers of the GARCH fit beside fGarch's.
#
#   Rscript bench/volatility.R [real] [tests] [coverage] [speed] [FILE.csv ...]
#
# The real series are those of AER, fExtremes, fGarch and fBasics, where they are installed. Each
# file adds one, with daily losses in the column `x`.

library(tailindex)
source("bench/timing.R")
options(width = 120L)
files <- grep("[.]csv$", commandArgs(TRUE), value = TRUE)
parts <- setdiff(commandArgs(TRUE), files)
wanted <- function(part) !length(parts) || part %in% parts

losses <- function(prices) -diff(log(as.double(unclass(prices))))

from_package <- function(name, package, read) {
  if (nzchar(system.file(package = package))) {
    read(get(utils::data(list = name, package = package, envir = environment())))
  }
}

real_series <- function() {
  series <- list(
    `Dow Jones` = from_package("DJIA8012", "AER", losses),
    gold = from_package("GoldSilver", "AER", function(both) losses(unclass(both)[, 1L])),
    silver = from_package("GoldSilver", "AER", function(both) losses(unclass(both)[, 2L])),
    BMW = from_package("bmwRet", "fExtremes", function(rows) -rows[[2L]]),
    `S&P 500 to 1991` = from_package("sp500dge", "fGarch", function(rows) -rows[[1L]]),
    NYSE = from_package("nyse", "fBasics", function(rows) losses(rows[[2L]])),
    `EUR/GBP` = losses(eur_gbp$rate)
  )
  own <- sapply(files, function(file) utils::read.csv(file)$x, simplify = FALSE)
  c(Filter(length, series), stats::setNames(own, sub("[.]csv$", "", basename(files))))
}

real_row <- function(x) {
  found <- lapply(c(none = "none", ewma = "ewma", garch = "garch"), function(model) {
    summary(tail_backtest(utils::tail(x, 5000L), 0.01, 1000, 10, volatility = model), exact = TRUE)
  })
  of <- function(column) vapply(found, `[[`, 0, column)
  c(
    exceeded = of("observed"), christoffersen = of("christoffersen_p"),
    loss = of("loss")[-1L] / found$none$loss, dq = found$garch$dq_p,
    shortfall = found$garch$shortfall_p
  )
}

if (wanted("real")) {
  rows <- t(vapply(real_series(), real_row, numeric(10L)))
  print(round(rbind(rows, mean = colMeans(rows)), 3L))
}

# Returns `x` whose residuals are Student's, with the volatility `sigma` of each and of the next.
garch <- function(n, df, alpha = 0.1, beta = 0.88, leverage = 0) {
  z <- stats::rt(n + 200L, df) * residual_scale(df)
  variance <- rep(1, n + 201L)
  for (t in seq_along(z)) {
    variance[t + 1L] <- 0.02 + (alpha * (1 + leverage * sign(z[t])) * z[t]^2 + beta) * variance[t]
  }
  list(x = (z * sqrt(variance[seq_along(z)]))[-(1:200)], sigma = sqrt(variance[-(1:200)]))
}

residual_scale <- function(df) sqrt(1 - 2 / df)

true_quantile <- function(p, df) stats::qt(1 - p, df) * residual_scale(df)

true_shortfall <- function(p, df) {
  q <- stats::qt(1 - p, df)
  stats::dt(q, df) / p * (1 + q^2 / df) / (1 - 1 / df) * residual_scale(df)
}

# How often the two tests reject at 5%, and how often the printed verdict is "fail".
rejections <- function(n, p, df, fault, runs = 1000L) {
  one_run <- function() {
    series <- garch(n, df)
    sigma <- if (fault == "constant") rep(stats::sd(series$x), n) else series$sigma[seq_len(n)]
    q <- sigma * true_quantile(if (fault == "twice as often") 2 * p else p, df)
    room <- if (fault == "normal shortfall") {
      q * (true_shortfall(p, Inf) / true_quantile(p, Inf) - 1)
    } else {
      q * (true_shortfall(p, df) / true_quantile(p, df) - 1)
    }
    found <- summary(tail_backtest(series$x, p, forecast = q, shortfall = q + room), exact = TRUE)
    p_values <- unlist(found[endsWith(names(found), "_p")])
    c(p_values[c("christoffersen_p", "dq_p", "shortfall_p")] < 0.05,
      fail = any(p_values < 0.01, na.rm = TRUE))
  }
  round(100 * rowMeans(replicate(runs, one_run()), na.rm = TRUE), 1L)
}

if (wanted("tests")) {
  set.seed(1)
  size <- data.frame(
    n = c(250, 250, 1000, 1000, 1000, 1000, 4000), p = c(0.01, 0.025, 0.01, 0.01, 0.01, 0.05, 0.01),
    df = c(5, 5, Inf, 5, 3, 5, 5), fault = "none", runs = 1000L
  )
  power <- expand.grid(
    n = c(1000, 4000), p = 0.01, df = 5, runs = 250L, stringsAsFactors = FALSE,
    fault = c("constant", "twice as often", "normal shortfall")
  )
  cases <- rbind(size, power)
  print(cbind(cases, t(do.call(mapply, c(rejections, cases)))))
}

filter_kinds <- c("not_returns", "huge_return", "flat_stretch")

coverage <- function(model, n, df, alpha, beta, leverage, runs = 400L) {
  one_run <- function() {
    series <- garch(n, df, alpha, beta, leverage)
    fit <- suppressWarnings(tail_index(series$x, volatility = model))
    holds <- function(found, truth) {
      truth <- truth * series$sigma[n + 1L]
      found$lower <= truth & truth <= found$upper
    }
    c(
      quantile = holds(tail_quantile(fit, c(0.01, 0.001)), true_quantile(c(0.01, 0.001), df)),
      shortfall = holds(tail_shortfall(fit, 0.025), true_shortfall(0.025, df)),
      filter_warns = any(fit$findings$kind %in% filter_kinds),
      clusters = "clustered" %in% fit$findings$kind
    )
  }
  round(100 * rowMeans(suppressWarnings(replicate(runs, one_run()))), 1L)
}

if (wanted("coverage")) {
  set.seed(1)
  cases <- utils::read.table(header = TRUE, text = "
    model    n  df alpha beta leverage
    garch 1000   5  0.10 0.88        0
    garch 1000 Inf  0.10 0.88        0
    garch 1000   3  0.10 0.88        0
    garch  250   5  0.10 0.88        0
    garch 4000   5  0.10 0.88        0
    garch 1000   5  0.06 0.94        0
    garch 1000   5  0.00 0.00        0
    garch 1000   5  0.10 0.88      0.8
    ewma  1000   5  0.06 0.94        0
    ewma  1000   5  0.10 0.88        0
  ")
  print(cbind(cases, t(do.call(mapply, c(coverage, cases, USE.NAMES = FALSE)))))
}

if (wanted("speed")) {
  x <- 100 * utils::tail(losses(eur_gbp$rate), 5000L)
  backtest <- function(...) function() tail_backtest(x, 0.01, 1000, volatility = "garch", ...)
  calls <- list(Hill = backtest(estimator = "hill", k = 100), default = backtest())
  windows <- lapply(400L * 0:9, function(start) x[start + 1:1000])
  if (requireNamespace("fGarch", quietly = TRUE)) {
    peer <- function(x) suppressWarnings(fGarch::garchFit(~ garch(1, 1), x, trace = FALSE))
    calls$fGarch <- function() lapply(windows, peer)
    gap <- function(x) {
      ours <- suppressWarnings(tail_index(x, "hill", 100, volatility = "garch"))$volatility
      abs(ours$sigma_next / fGarch::predict(peer(x), 1L)$standardDeviation - 1)
    }
    cat("Relative gaps to fGarch's next volatility:", signif(sort(sapply(windows, gap)), 2L), "\n")
  }
  each <- time_calls(calls, 2) / c(4000, 4000, 10)[seq_along(calls)]
  print_table(data.frame(
    fit = names(each), `4,000 windows` = format_time(4000 * each), `each` = format_time(each),
    `times faster` = round(each["fGarch"] / each), check.names = FALSE, row.names = NULL
  ))
}
