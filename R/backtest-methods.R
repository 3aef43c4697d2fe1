#' @rdname tail_backtest
#' @param object A backtest.
#' @param exact Whether to give exact p-values in place of the chi-squared ones.
#' @export
summary.tail_backtest <- function(object, exact = FALSE, ...) {
  check_dots_empty(...)
  tests <- backtest_tests(object)
  if (!check_flag(exact, "exact") && !is.null(tests$doubt)) {
    warn(tests$doubt, "Use `summary(x, exact = TRUE)`.", kind = "unreliable_test")
  }
  cbind(tests$counts, if (exact) tests$exact else tests$usual)
}

# The `counts` at each p, the `usual` and the `exact` p-values, and any `doubt` about the usual.
backtest_tests <- function(rows) {
  check_columns(rows, c("p", "at", "exceeded"), "tail_backtest")
  at_p <- function(p) {
    own <- which(rows$p == p & !is.na(rows$exceeded))
    if (anyDuplicated(rows$at[own])) {
      abort("The backtest has two forecasts of one value.", "Summarise each backtest by itself.")
    }
    exceeded <- as.integer(rows$exceeded[own[long_order(rows$at[own])]])
    found <- native(.Call(wrap__backtest_tests, exceeded, p, threads()))
    names(found) <- paste0(names(found), "_p")
    statistics <- vapply(found, `[`, 0, 1L)
    usual <- stats::pchisq(statistics, c(1, 1, 2), lower.tail = FALSE)
    exact <- vapply(found, `[`, 0, 2L)
    n <- length(own)
    list(
      counts = list(p = p, n = n, expected = n * p, observed = sum(exceeded)),
      usual = as.list(replace(usual, !n, NA)),
      exact = as.list(replace(ifelse(is.na(exact), usual, pmin(exact, 1)), !n, NA))
    )
  }
  each <- lapply(unique(rows$p[!is.na(rows$p)]), at_p)
  stacked <- function(part) stack_frames(lapply(each, `[[`, part))
  tests <- sapply(c("counts", "usual", "exact"), stacked, simplify = FALSE)
  c(tests, list(doubt = chi_squared_doubt(tests)))
}

chi_squared_doubt <- function(tests) {
  far <- tests$usual > 1.5 * tests$exact | tests$exact > 1.5 * tests$usual
  split <- which(far & (tests$usual < 0.05) != (tests$exact < 0.05), arr.ind = TRUE)
  if (nrow(split)) {
    row <- split[1L, 1L]
    test <- names(tests$usual)[split[1L, 2L]]
    paste0(
      "The chi-squared law misleads at p = ", describe(tests$counts$p[row]), ": `", test, "` is ",
      format_figure(tests$usual[row, test], 2L), ", but its exact value is ",
      format_figure(tests$exact[row, test], 2L), "."
    )
  }
}

#' @rdname tail_backtest
#' @export
print.tail_backtest <- function(x, ...) {
  design <- attr(x, "design")
  # Some of the rows, such as those of head(), are asked for in order to be seen.
  if (!identical(design$rows, nrow(x)) || !all(c("p", "at", "exceeded") %in% names(x))) {
    return(NextMethod())
  }
  tests <- backtest_tests(x)
  p_values <- lapply(tests$usual, function(p) ifelse(p < 1e-4, "<0.0001", sprintf("%.4f", p)))
  table <- data.frame(
    p = format_figure(tests$counts$p), forecasts = format_count(tests$counts$n),
    expected = format_figure(tests$counts$expected), observed = format_count(tests$counts$observed),
    stats::setNames(p_values, c("Kupiec", "independence", "Christoffersen"))
  )
  span <- if (!is.null(x[["time"]])) format(range(x$time)) else format_count(range(x$at))
  writeLines(c(
    paste0("Backtest of the ", design$tail, " tail (", design$estimator, ")"),
    paste0(
      "  values from ", span[1L], " to ", span[2L], "; windows of ", format_count(design$size),
      " in steps of ", format_count(design$step)
    ),
    "  exceedances, and the p-values of the tests:"
  ))
  print(table, row.names = FALSE)
  writeLines(strwrap(as.character(tests$doubt), indent = 2L, exdent = 2L))
  invisible(x)
}

#' @export
`[.tail_backtest` <- function(x, ...) plain_unless_whole(NextMethod(), x)

#' @rdname tail_backtest
#' @export
plot.tail_backtest <- function(x, p = NULL, ...) {
  draw_figure(backtest_figure(x, p), ...)
  invisible(x)
}

#' @rdname tail_backtest
#' @exportS3Method ggplot2::autoplot
autoplot.tail_backtest <- function(object, p = NULL, ...) { # nolint: object_name_linter.
  build_ggplot(backtest_figure, object, p, ...)
}

backtest_figure <- function(rows, p = NULL) {
  check_columns(rows, c("p", "at", "value", "quantile", "exceeded"), "tail_backtest")
  known <- unique(rows$p)
  p <- check_numbers(p %||% known, "p", paste("among", toString(known)), function(p) p %in% known)
  rows <- rows[rows$p %in% p, ]
  x <- rows[["time"]] %||% rows$at
  absolute <- identical(attr(rows, "design")$tail, "absolute")
  lines <- data.frame(series = paste("p =", format_figure(rows$p)), x = x, y = rows$quantile)
  first <- rows$p == max(p)
  points <- data.frame(
    x = x[first], y = if (absolute) abs(rows$value[first]) else rows$value[first],
    highlight = rows$exceeded[first] %in% TRUE
  )
  counted <- sum(!is.na(rows$exceeded[first]))
  # Of a very long series, the exceedances and an even spread of the other values.
  spread <- round(seq(1, nrow(points), length.out = min(nrow(points), 20000L)))
  new_figure(
    if (is.null(rows[["time"]])) "Position" else "Time",
    if (absolute) "Absolute value" else "Value",
    lines = lines, points = points[sort(union(spread, which(points$highlight))), ],
    main = paste0(
      count_of(sum(points$highlight), "exceedance"), " at p = ", format_figure(max(p)), "; ",
      format_figure(counted * max(p)), " expected"
    )
  )
}
