#' Plot paths over k
#'
#' Overlays the estimators of a [tail_path()], each with its pointwise interval. The vertical range
#' ignores the wild first and last levels. A long path is drawn from a few thousand of its points.
#'
#' @param x A path. If [confint()][confint.tail_path()] has added bounds, those are drawn.
#' @param log `"x"` or `TRUE` for a logarithmic k axis.
#' @param band Whether to draw the intervals.
#' @param level Their confidence level.
#' @param ... `main`, `xlab`, `ylab`, `xlim`, `ylim`; `col`, `lty` and `lwd` for the lines;
#'   `legend = FALSE`; and other arguments of [plot.default()].
#' @return `x`, invisibly.
#' @seealso [autoplot.tail_path()]
#' @examples
#' path <- tail_path(diff(log(eur_gbp$rate)), c("hill", "corrected_hill"))
#' plot(path, log = "x")
#' plot(path, band = FALSE, xlim = c(1, 500), ylim = c(0.1, 0.5))
#' @export
plot.tail_path <- function(x, log = "", band = TRUE, level = 0.95, ...) {
  draw_figure(path_figure(x, log, band, level), ...)
  invisible(x)
}

k_label <- "Number of top values, k"

estimate_label <- function(parameter) bquote("Estimate of" ~ .(as.name(parameter)))

path_figure <- function(path, log = "", band = TRUE, level = 0.95, ...) {
  if (!nrow(path)) {
    abort("The path has no rows to draw.")
  }
  path <- path[thin_rows(path$estimator, path$k), ]
  lines <- list2DF(list(series = path$estimator, x = path$k, y = path$estimate))
  if (check_flag(band, "band")) {
    bounds <- if (is.null(path$lower)) add_bounds(path, level, "wald") else path
    lines$lower <- bounds$lower
    lines$upper <- bounds$upper
  }
  alone <- if (all(path$estimator == path$estimator[1L])) path$estimator[1L]
  figure <- list(lines = lines, main = alone, log = check_log(log), ylim = steady_range(lines))
  figure <- utils::modifyList(figure, list(...))
  do.call(new_figure, c(list(k_label, estimate_label("gamma")), figure), quote = TRUE)
}

#' @rdname tail_second_order
#' @param which `"rho"`, `"beta"` or both.
#' @param log `"x"` for a logarithmic k axis.
#' @export
plot.tail_second_order <- function(x, which = c("rho", "beta"), tau = NULL, log = "", ...) {
  which <- check_choices(which, "which", c("rho", "beta"))
  draw_figures(second_order_figures(x, which, tau, log), ...)
  invisible(x)
}

second_order_figures <- function(second, which, tau = NULL, log = "") {
  paths <- as.data.frame(second, tau = tau)
  paths <- paths[thin_rows(paths$tau, paths$k), ]
  lapply(which, function(parameter) {
    lines <- data.frame(series = paste("tau =", paths$tau), x = paths$k, y = paths[[parameter]])
    new_figure(
      k_label, estimate_label(parameter), lines,
      mark = list(x = second$k1, y = second[[parameter]], lower = NA_real_, upper = NA_real_),
      v = second$k1, log = check_log(log), ylim = high_level_range(lines, parameter)
    )
  })
}

# Estimates of rho and beta settle only at high levels, and have poles on the way.
high_level_range <- function(lines, parameter) {
  high <- lines$y[lines$x >= max(lines$x) / 2 & is.finite(lines$y)]
  core <- stats::quantile(high, c(0.1, 0.9), names = FALSE)
  wide <- range(0, core + c(-1, 1) * max(diff(core), abs(core) / 2))
  if (parameter == "rho") pmin(wide, 0) else wide
}
