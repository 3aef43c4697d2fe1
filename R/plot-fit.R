#' Plot a fit
#'
#' * `"path"`: the estimator over k, with the chosen level, estimate and interval marked. For the
#'   default method the paths are those of `"hill"` and `"corrected_hill"`.
#' * `"pareto"` and `"exponential"`: the quantile plots of [tail_qq()], with the fitted tail.
#' * `"mean_excess"`: the plot of [tail_mean_excess()], with the threshold.
#' * `"return_level"`: the level passed once in so many observations, with its interval, up to 100
#'   times the size of the sample.
#'
#' @param x A fit from [tail_index()].
#' @param which One or more of the panels above.
#' @param log `"x"` for a logarithmic k axis in the path.
#' @inheritParams plot.tail_path
#' @return `x`, invisibly.
#' @seealso [autoplot.tail_fit()]
#' @examples
#' fit <- tail_index(diff(log(eur_gbp$rate)))
#' plot(fit)
#' plot(fit, which = "return_level")
#' @export
plot.tail_fit <- function(x, which = c("path", "pareto"), log = "", ...) {
  draw_figures(lapply(check_choices(which, "which", fit_panels), fit_figure, x, log), ...)
  invisible(x)
}

fit_panels <- c("path", "pareto", "exponential", "mean_excess", "return_level")

fit_figure <- function(which, fit, log = "") {
  switch(which,
    path = fit_path_figure(fit, log),
    mean_excess = mean_excess_figure(mean_excess_frame(fit$data), v = fit$threshold),
    return_level = return_level_figure(fit),
    fit_qq_figure(fit, if (fit$positive > 1L) which else "exponential")
  )
}

fit_path_figure <- function(fit, log) {
  estimators <- if (is_auto_fit(fit)) {
    as_estimators(c("hill", "corrected_hill"), "estimator", fit$estimator$settings)
  } else {
    list(fit$estimator)
  }
  names(estimators) <- vapply(estimators, estimator_title, "")
  path <- new_path(run_paths(fit$data, estimators), fit$data, estimators)
  path_figure(
    path, log, level = fit$level, main = paste0("Estimate at k = ", format_count(fit$k)),
    mark = list(x = fit$k, y = fit$estimate, lower = fit$lower, upper = fit$upper),
    h = fit$estimate, v = fit$k
  )
}

# The fitted quantiles from the threshold out to probability `least`; NULL if there is no such tail.
fitted_quantiles <- function(fit, least) {
  p <- exp(seq(log(tail_mass(fit)), log(min(least, tail_mass(fit))), length.out = 60L))
  tryCatch(
    list2DF(c(list(p = p), run_risk(fit, "quantile", list(p), fit$level))),
    tailindex_error = function(condition) NULL
  )
}

fit_qq_figure <- function(fit, type) {
  points <- qq_frame(fit$data, type)
  fitted <- fitted_quantiles(fit, exp(-max(points$quantile, 1)))
  lines <- if (!is.null(fitted)) {
    size <- fitted$estimate * (if (fit$data$tail == "lower") -1 else 1) - attr(points, "origin")
    data.frame(series = "fit", x = -log(fitted$p), y = size)
  }
  qq_figure(points, lines, v = -log(tail_mass(fit)))
}

return_level_figure <- function(fit) {
  # Asking for one quantile gives the reason where a fit has no tail.
  run_risk(fit, "quantile", list(tail_mass(fit)), fit$level)
  fitted <- fitted_quantiles(fit, 0.01 / fit$n)
  sample <- ordered_sample(fit$data)
  shown <- which(sample$event[seq_len(fit$k)])
  shown <- shown[thin_positions(length(shown))]
  new_figure(
    "Return period, in observations", "Return level",
    lines = data.frame(
      series = "fit", x = 1 / fitted$p, y = fitted$estimate,
      lower = fitted$lower, upper = fitted$upper
    ),
    points = data.frame(x = 1 / sample$survival[shown], y = sample$value[shown]),
    main = paste("Return levels with", format_percent(fit$level), "intervals"),
    log = if (all(fitted$lower > 0, fitted$estimate > 0, na.rm = TRUE)) "xy" else "x"
  )
}
