#' Draw a Hill plot or a threshold stability plot
#'
#' `plot()` draws each estimator of a [tail_path()] against `k`, the number of top values, with its
#' confidence interval at each `k`. A path that was made at given thresholds is drawn against those.
#' `lines()` and `points()` add a path to a plot that is already there.
#'
#' The estimates at the smallest and largest `k` are often wild, so they do not set the vertical
#' range. A long path is drawn from a few thousand of its points.
#'
#' @section Graphical settings:
#' Every plot of this package takes these settings, and so does [autoplot()][autoplot.tail_fit()].
#'
#' * `main`, `xlab` and `ylab` replace the title and the labels of the axes.
#' * `xlim` and `ylim` set the ranges, and an end that is `NA` keeps its default. With `xlim` alone,
#'   the vertical range fits what lies between those limits.
#' * `log` names the logarithmic axes: `"x"`, `"y"`, `"xy"`, or `""` for linear ones.
#' * `col`, `lty` and `lwd` have one value for each curve. Where a plot has points too, the next
#'   value of `col` is their colour.
#' * `type`, `pch` and `cex` are as in [plot.default()]. They apply to the points of a plot, or to
#'   its curves if it has no points.
#' * `legend` is `TRUE` for a legend above the plot, `FALSE` for none, or a place inside the plot
#'   such as `"topright"`, as in [legend()].
#'
#' `plot()` also takes the other arguments of [plot.default()], such as `cex.axis`. Several panels
#' stand two to a row, unless you have divided the page with `par(mfrow = )` or [layout()].
#'
#' @param x A path. If [confint()][confint.tail_path()] has added bounds, those are drawn.
#' @param log `"x"` or `TRUE` for a logarithmic horizontal axis.
#' @param band Whether to draw the intervals.
#' @param level Their confidence level.
#' @param ... Graphical settings, such as `xlim`, `col` and `legend`: see [plot.tail_path()].
#' @return `x`, invisibly.
#' @seealso [autoplot.tail_path()]
#' @family diagnostics
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' path <- tail_path(returns, c("hill", "corrected_hill"))
#' plot(path, log = "x")
#'
#' plot(path, band = FALSE, xlim = c(20, 300), legend = "topleft")
#' lines(tail_path(returns, "moment"))
#' @export
plot.tail_path <- function(x, log = "", band = TRUE, level = 0.95, ...) {
  draw_figure(path_figure(x, log, band, level, xlim = asked_xlim(...)), ...)
  invisible(x)
}

#' @rdname plot.tail_path
#' @export
lines.tail_path <- function(x, band = FALSE, level = 0.95, ...) {
  add_figure(path_figure(x, band = band, level = level, xlim = axis_limits(1L)), ...)
  invisible(x)
}

#' @rdname plot.tail_path
#' @param type The kind of line or points, as in [plot.default()].
#' @export
points.tail_path <- function(x, type = "p", ...) lines.tail_path(x, type = type, ...)

estimate_label <- function(parameter) bquote("Estimate of" ~ .(as.name(parameter)))

# `...` are further arguments of `new_figure()`.
path_figure <- function(path, log = "", band = TRUE, level = 0.95, ..., xlim = NULL) {
  lines <- path_lines(path, band, level, xlim)
  alone <- if (all(lines$series == lines$series[1L])) lines$series[1L]
  by_threshold <- is_by_threshold(path)
  ylim <- if (by_threshold) by_range(lines) else steady_range(lines)
  figure <- list(lines = lines, main = alone, log = check_log(log), ylim = ylim)
  figure <- utils::modifyList(figure, list(...))
  labels <- list(if (by_threshold) "Threshold" else k_label, estimate_label("gamma"))
  do.call(new_figure, c(labels, figure), quote = TRUE)
}

is_by_threshold <- function(path) isTRUE(attr(path, "anchored")) && !is.null(path[["threshold"]])

path_lines <- function(path, band, level, xlim) {
  # Only the intervals need the sample that a path carries.
  if (!all(c("estimator", "k", "estimate") %in% names(path))) {
    check_path(path, "x")
  }
  if (!nrow(path)) {
    abort("The path has no rows to draw.")
  }
  axis <- if (is_by_threshold(path)) "threshold" else "k"
  path <- path[thin_rows(path$estimator, path[[axis]], xlim), ]
  if (axis == "k" && !all(is.na(path$estimate))) {
    # The axis ends with the last estimate.
    path <- path[path$k <= max(path$k[!is.na(path$estimate)]), ]
  }
  lines <- list2DF(list(series = path$estimator, x = path[[axis]], y = path$estimate))
  if (check_flag(band, "band")) {
    bounds <- if (is.null(path$lower)) add_bounds(path, level, "wald") else path
    lines$lower <- bounds$lower
    lines$upper <- bounds$upper
  }
  lines
}

#' @rdname tail_second_order
#' @param which `"rho"`, `"beta"` or both.
#' @param log `"x"` for a logarithmic axis of `k`.
#' @export
plot.tail_second_order <- function(x, which = c("rho", "beta"), tau = NULL, log = "", ...,
                                   method = NULL) {
  which <- check_choices(which, "which", c("rho", "beta"))
  draw_figures(lapply(which, second_order_figure, x, tau, log, asked_xlim(...), method), ...)
  invisible(x)
}

second_order_figure <- function(parameter, second, tau = NULL, log = "", xlim = NULL,
                                method = NULL) {
  paths <- as.data.frame(second, tau = tau, method = method)
  series <- second_order_series(paths$tau, paths[["method"]])
  lines <- data.frame(series = series, x = paths$k, y = paths[[parameter]])
  lines <- lines[thin_rows(series, paths$k, xlim), ]
  new_figure(
    k_label, estimate_label(parameter), lines, mark = list(x = second$k1, y = second[[parameter]]),
    v = second$k1, log = check_log(log), ylim = high_k_range(lines, parameter),
    main = if (all(is.na(paths$tau)) && all(series == series[1L])) series[1L]
  )
}

# Estimates of rho and beta settle only at high k, and have poles on the way.
high_k_range <- function(lines, parameter) {
  high <- lines$y[lines$x >= max(lines$x) / 2 & is.finite(lines$y)]
  core <- if (length(high)) stats::quantile(high, c(0.1, 0.9), names = FALSE) else c(-1, 1)
  wide <- range(0, core + c(-1, 1) * max(diff(core), abs(core) / 2))
  if (parameter == "rho") pmin(wide, 0) else wide
}
