#' Backtest forecasts of value at risk
#'
#' Fits the tail of each rolling window, and sets its quantile (value at risk) against the `step`
#' values that follow the window. So every value after the first window has a forecast, made from
#' earlier values alone.
#'
#' A forecast treats the values of its window as alike. Daily returns have calm and stormy spells,
#' so they usually fail the test of independence unless they are first divided by a forecast of
#' their volatility: see `vignette("series", package = "tailindex")`.
#'
#' @section Tests:
#' Good forecasts are exceeded with probability `p`, whatever happened before. `summary()` gives
#' three likelihood ratio tests of that, and a small p-value speaks against the forecasts.
#'
#' * Kupiec's test asks whether the number of exceedances is right.
#' * The test of independence asks whether one exceedance makes the next value more or less likely
#'   to be another.
#' * Christoffersen's test of conditional coverage asks both, by adding the two statistics.
#'
#' The usual p-values come from chi-squared laws with 1, 1 and 2 degrees of freedom, which are poor
#' where few exceedances are expected. With `exact = TRUE` they come from counting the sequences of
#' exceedances, and for independence the sequences with the observed number. A warning says when the
#' two kinds differ by half or more and fall on opposite sides of 0.05. No test has much power with
#' fewer than about 10 expected exceedances.
#'
#' @inheritParams tail_index
#' @param x One series in time order, as in [tail_data]. For `print()` and `plot()`, a backtest.
#' @param p Probabilities of exceeding. For `tail = "lower"`, of falling below.
#' @param window The number of values from which each forecast is made.
#' @param step The number of values for which a forecast stands before the next fit.
#' @param ... For `tail_backtest()`, the estimator's settings; give a setting named `p` through
#'   [tail_estimator()]. For the plots, graphical settings as in [plot.tail_path()].
#' @param time Increasing dates, date-times or numbers; by default those of a `ts`, `zoo` or `xts`.
#' @param na.rm Whether to pass over missing values, in the windows and in the tests.
#' @return A data frame of class `tail_backtest`, with a row for each `p` and each forecast value:
#' * the position `at` of the `value` in `x`, and its `time` if there are times;
#' * the forecast `quantile` and `shortfall`, and whether the value `exceeded` the quantile;
#' * the `end` of the window, with its `k`, its `estimate` of \eqn{\gamma}, and any `reason` or
#'   `warning` as in [tail_index_by()].
#'
#' `summary()` gives a data frame with a row for each `p`: the number `n` of forecasts, the
#' `expected` and `observed` numbers of exceedances, and the p-values `kupiec_p`, `independence_p`
#' and `christoffersen_p`. It can be applied to a stretch of the rows, such as one year.
#' @references
#' Kupiec, P. H. (1995). Techniques for verifying the accuracy of risk measurement models. *Journal
#' of Derivatives* 3.
#'
#' Christoffersen, P. F. (1998). Evaluating interval forecasts. *International Economic Review* 39.
#' @family tools for time series
#' @concept backtesting
#' @concept Kupiec test
#' @concept Christoffersen test
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' test <- tail_backtest(returns, p = 0.01, window = 1000, step = 20, tail = "lower",
#'                       time = eur_gbp$date[-1])
#' test
#' summary(test, exact = TRUE)
#' plot(test)
#' @export
tail_backtest <- function(x, p, window, step = 1, ..., estimator = "auto", k = "auto",
                          threshold = NULL, tail = "upper", shift = NULL, rounding = NULL,
                          time = NULL, na.rm = FALSE, resamples = 250, seed = NULL) {
  if (missing(p) || missing(window) || is.null(window)) {
    abort("A backtest needs `p` and `window`, as in `p = 0.01, window = 1000`.")
  }
  estimator <- configure(as_estimator(estimator), backtest_settings(list(...)))
  threshold <- in_unit(threshold, unit_of(x), "threshold")
  rounding <- in_unit(rounding, unit_of(x), "rounding")
  method <- read_shared_method(estimator, k, 0.95, resamples, seed, threshold)
  risk <- usual_risk(p, "p")
  p <- risk$arguments$p
  time <- check_time_order(read_time(time, x))
  data <- read_data(as_numbers_in_full(x, na.rm), tail, shift, rounding = rounding)
  n <- length(data$x)
  windows <- read_windows(window, step, n - 1)
  check_row_count((n - windows$size) * length(p), "forecasts")
  samples <- split_windows(one_group(n - 1L), windows)
  found <- fit_samples(data, samples, method, risk, NULL, na.rm)
  rows <- forecast_rows(data, time, p, windows, c(samples$ends, found))
  check_forecasts(rows)
  title <- estimator_title(method$estimator)
  design <- c(windows, list(tail = data$tail, estimator = title, rows = nrow(rows)))
  structure(rows, design = design, class = c("tail_backtest", "data.frame"))
}

backtest_settings <- function(settings) {
  partial <- intersect(names(settings), c(setdiff(row_arguments, "time"), "by"))
  if (length(partial)) {
    abort(
      paste0("A backtest takes one series of exact values, so not `", partial[1L], "`."),
      kind = "unsupported"
    )
  }
  idle <- intersect(names(settings), c("level", "dependence", "block_length"))
  if (length(idle)) {
    warn_no_effect(idle, "A backtest does not use intervals.")
  }
  settings[idle] <- NULL
  read_settings(settings)
}

as_numbers_in_full <- function(x, na.rm) {
  if (inherits(x, "Surv")) {
    abort(
      "A backtest takes one series of exact values, so not a `Surv` object.", kind = "unsupported"
    )
  }
  x <- as_numbers(x)
  if (!check_flag(na.rm, "na.rm") && anyNA(x)) {
    abort(
      paste0("`x` has ", count_of(sum(is.na(x)), "missing value"), "."),
      "Set `na.rm = TRUE` to pass over them.",
      kind = "data"
    )
  }
  if (any(is.infinite(x))) {
    abort(paste0("`x` has ", count_of(sum(is.infinite(x)), "infinite value"), "."), kind = "data")
  }
  if (length(x) < 3L) {
    abort(paste0("A backtest needs at least 3 values, and `x` has ", length(x), "."), kind = "data")
  }
  x
}

# The warnings of single windows stay in their column, as the backtest itself judges the fits.
check_forecasts <- function(rows) {
  absent <- which(is.na(rows$quantile))
  if (!length(absent)) {
    return()
  }
  why <- stats::na.omit(c(rows$reason[absent[1L]], rows$warning[absent[1L]]))
  if (length(absent) == nrow(rows)) {
    abort("No window gave a forecast.", why, kind = "no_estimate")
  }
  warn(
    paste(
      "There is no forecast for", format_count(length(unique(rows$at[absent]))),
      "of the values, which the tests leave out."
    ),
    why,
    kind = "no_estimate"
  )
}

# Each value after the first window, beside the forecast of the last window that ends before it.
forecast_rows <- function(data, time, p, windows, found) {
  ahead <- seq.int(windows$size + 1L, length(data$x))
  at <- rep(as.integer(ahead), length(p))
  which_p <- rep(seq_along(p), each = length(ahead))
  window <- (at - windows$size - 1) %/% windows$step + 1
  entry <- (window - 1) * length(p) + which_p
  forecast <- lapply(found$risk[c("quantile", "shortfall")], `[`, entry)
  value <- data$x[at]
  exceeded <- switch(data$tail,
    upper = value > forecast$quantile,
    lower = value < forecast$quantile,
    absolute = abs(value) > forecast$quantile
  )
  list2DF(c(
    list(p = p[which_p], at = at), if (!is.null(time)) list(time = time[at]),
    list(value = value), forecast, list(exceeded = exceeded),
    lapply(c(found["end"], found$figures[c("k", "estimate")], found$notes), `[`, window)
  ))
}
