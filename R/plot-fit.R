#' Diagnostic plots of a fit
#'
#' Shows how the estimate depends on `k`, the number of top values, and how well the fitted tail
#' describes the data. `which` chooses among the panels that "Details" lists.
#'
#' * `"local"` is for the default method, and draws the local index, which is the slope of the
#'   Pareto quantile plot. The points are its estimates from separate groups of values, with their
#'   intervals. The curve and its band are what the method concludes from them. Far beyond the data
#'   the curve of a heavy tail runs into \eqn{\gamma}, whose interval is drawn at the right. That of
#'   a light or cut tail falls towards 0.
#' * `"quantile"` is for the default method, and draws the top values against the fitted quantiles.
#'   If the fitted tail is right, each value lies in the envelope with the fit's confidence level.
#'   Neighbouring values stray together, and the envelope does not allow for serial dependence.
#' * `"path"` is the Hill plot, or threshold stability plot. It draws the estimator against `k`,
#'   and marks the fit's `k`, estimate and interval. The default method has no such path, so its
#'   estimate and interval are a horizontal band behind the paths of `"hill"` and, if that can take
#'   the data, `"corrected_hill"`.
#' * `"pareto"` and `"exponential"` are the quantile plots of [tail_qq()], with the fitted tail as a
#'   curve. The dotted line is at the threshold.
#' * `"survival"` is the log-log plot of the survival function, or complementary distribution
#'   function, on which a power law is a straight line. Each distinct value is drawn at the share of
#'   the sample that is at least as large, with the fitted tail and its interval. The interval is
#'   that of the fit, so the largest few points often lie outside it. The horizontal axis is linear
#'   where most of the tail is not positive.
#' * `"mean_excess"` is the plot of [tail_mean_excess()], with a dotted line at the threshold.
#' * `"return_level"` draws the value that is passed once in a given period, with its interval, for
#'   periods of up to 100 times the length of the sample. The points are the top values, or the
#'   peaks of the top clusters where `extremal_index = "auto"` finds some. The period is in years if
#'   the fit has dates or `per_year` or `years` is given, and otherwise in observations.
#'
#' A [gev] fit has the panels `"return_level"`, `"quantile"` and `"survival"`, with all its maxima.
#'
#' The lower tail is drawn as losses, so a return of -0.02 appears as 0.02. Every panel allows for
#' the fit's weights, deductibles, censoring and bands, as [tail_qq()] describes. There is no mean
#' excess plot of censored data.
#'
#' @param x A fit from [tail_index()].
#' @param which One or more of those panels. By default they are `"local"` and `"quantile"` for
#'   the default method, and otherwise `"path"` and `"pareto"`.
#' @param log The logarithmic axes: `"x"`, `"y"`, `"xy"`, or `""` for none. By default each panel
#'   has its own. If `"path"` is one of several panels, `log` applies to it alone.
#' @param per_year,years,extremal_index For return periods in years, as in [tail_return_level()].
#' @inheritParams plot.tail_path
#' @return `x`, invisibly.
#' @seealso [autoplot.tail_fit()]
#' @family diagnostics
#' @concept Hill plot
#' @concept return level plot
#' @concept QQ plot
#' @concept log-log survival plot (CCDF)
#' @examples
#' fit <- tail_index(diff(log(eur_gbp$rate)), time = eur_gbp$date[-1])
#' plot(fit)
#' plot(fit, which = "survival")
#' plot(fit, which = "return_level")
#' plot(fit, which = "return_level", log = "x", xlim = c(10, 1e4))
#' @export
plot.tail_fit <- function(x, which = NULL, log = NULL, ..., per_year = NULL,
                          extremal_index = 1, years = NULL) {
  check_fit(x, "x")
  which <- check_choices(which %||% first_panels(x), "which", fit_panels)
  xlim <- asked_xlim(...)
  if (!"return_level" %in% which && !(is.null(c(per_year, years)) && missing(extremal_index))) {
    warn(
      "`per_year`, `years` and `extremal_index` have no effect without `which = \"return_level\"`.",
      kind = "no_effect"
    )
  }
  panel <- function(name) {
    own_log <- if (name == "path" || !"path" %in% which) log
    fit_figure(name, x, own_log, xlim, per_year, extremal_index, years)
  }
  draw_figures(lapply(which, panel), ...)
  invisible(x)
}

fit_panels <- c(
  "path", "pareto", "exponential", "survival", "mean_excess", "return_level", default_panels
)

first_panels <- function(fit) if (is_maxima_fit(fit)) maxima_panels else usual_panels(fit)

fit_figure <- function(which, fit, log = NULL, xlim = NULL, per_year = NULL, extremal_index = 1,
                       years = NULL) {
  fit <- check_fit(fit, "object")
  check_maxima_panel(fit, which)
  if (is_filtered(fit)) {
    fit <- residual_fit(if (which == "return_level") refuse_yearly() else fit)
    fit$data$residuals <- TRUE
  }
  figure <- switch(which,
    path = if (is_auto_fit(fit)) default_path_figure(fit, xlim) else fit_path_figure(fit, xlim),
    local = local_index_figure(fit),
    survival = survival_figure(fit, xlim),
    quantile = if (is_maxima_fit(fit)) maxima_quantile_figure(fit) else envelope_figure(fit),
    mean_excess = mean_excess_figure(mean_excess_frame(fit$data), fit$threshold, xlim),
    return_level = return_level_figure(
      fit, yearly_question(per_year, years, extremal_index, fit$level), if (is.numeric(xlim)) xlim
    ),
    fit_qq_figure(fit, if (fit$positive > 1L) which else "exponential", xlim)
  )
  with_log(figure, log)
}

fit_paths <- function(fit, estimators) {
  names(estimators) <- vapply(estimators, estimator_title, "")
  new_path(run_paths(fit$data, estimators, plotted = TRUE), fit$data, estimators)
}

path_title <- function(name) if (identical(name, "hill")) "Hill plot" else "Threshold stability"

fit_path_figure <- function(fit, xlim) {
  lines <- path_lines(fit_paths(fit, list(fit$estimator)), TRUE, fit$level, xlim)
  if (is.null(xlim) && fit$positive >= max(2 * fit$k, 50)) {
    # Some estimators go on below 0, among dry days or the other tail of returns.
    lines <- lines[lines$x < fit$positive, ]
  }
  mark <- data.frame(x = fit$k, y = fit$estimate, lower = fit$lower, upper = fit$upper)
  main <- paste0(path_title(fit$estimator$name), ", k = ", format_count(fit$k))
  if (!is.null(fit$anchor)) {
    # At this k the excesses are measured from the given threshold, and not from the next value.
    lines <- rbind(lines[lines$x != fit$k, ], cbind(series = lines$series[1L], mark))
    lines <- lines[order(lines$x), ]
    main <- paste0(main, " (threshold ", format_figure(fit$threshold, 4L), ")")
  }
  new_figure(
    k_label, estimate_label("gamma"), lines, mark = mark, h = fit$estimate, v = fit$k, main = main,
    ylim = steady_range(lines)
  )
}

default_path_figure <- function(fit, xlim) {
  names <- c("hill", if (!needs_risk_sets(fit$data) && fit$n <= most_values) "corrected_hill")
  estimators <- if (fit$positive >= fit$k) {
    as_estimators(names, "estimator", fit$estimator$settings)
  } else {
    as_estimators("gpd", "estimator", list())
  }
  paths <- path_lines(fit_paths(fit, estimators), FALSE, fit$level, xlim)
  k <- unique(paths$x)
  default <- data.frame(
    series = "default", x = k, y = fit$estimate, lower = fit$lower, upper = fit$upper
  )
  new_figure(
    k_label, estimate_label("gamma"), rbind(default, cbind(paths, lower = NA, upper = NA)),
    v = if (is.null(fit$rule)) fit$k,
    main = paste("Hill plot, and the fit's", format_percent(fit$level), "interval"),
    ylim = c(steady_range(paths), fit$estimate + 1.3 * (c(fit$lower, fit$upper) - fit$estimate))
  )
}

# The fitted quantiles from the threshold out to probability `least`; NULL if there is no such tail.
fitted_quantiles <- function(fit, least, level = NULL) {
  p <- exp(seq(log(tail_mass(fit)), log(min(least, tail_mass(fit))), length.out = 60L))
  unless_refused(list2DF(c(list(p = p), run_risk(fit, "quantile", list(p), level))))
}

fit_qq_figure <- function(fit, type, xlim) {
  points <- qq_frame(fit$data, type)
  fitted <- fitted_quantiles(fit, exp(-max(points$quantile, 1)))
  lines <- if (!is.null(fitted)) {
    size <- fitted$estimate * tail_sign(fit$data) - attr(points, "origin")
    data.frame(series = "fit", x = -log(fitted$p), y = size)
  }
  qq_figure(points, lines, v = -log(tail_mass(fit)), xlim = xlim)
}

# The minima of positive data are no losses, and keep their sign.
loss_sign <- function(fit) if (fit$data$tail == "lower" && fit$threshold <= 0) -1 else 1

# `levels`, with their `estimate`, `lower` and `upper`, as they are drawn.
return_level_rows <- function(fit, period, levels) {
  shown <- lapply(levels[c("estimate", "lower", "upper")], `*`, loss_sign(fit))
  data.frame(
    x = period, y = shown$estimate,
    lower = pmin(shown$lower, shown$upper), upper = pmax(shown$lower, shown$upper)
  )
}

# The curve reaches at least the longest of `period`. `yearly` is a `yearly_question()`.
return_level_figure <- function(fit, yearly = NULL, period = NULL) {
  # Asking for one quantile gives the reason where a fit has no tail.
  run_risk(fit, "quantile", list(tail_mass(fit)), NULL)
  yearly <- yearly %||% yearly_question(NULL, NULL, NULL, fit$level)
  if (is_maxima_fit(fit)) {
    return(maxima_levels_figure(fit, yearly, period))
  }
  record <- plotted_record(fit, yearly)
  rate <- if (is.null(record)) 1 else record$per_year * record$extremal_index
  least <- 1 / max(100 * fit$n, rate * period[is.finite(period)])
  fitted <- fitted_quantiles(fit, least, if (is.null(record)) fit$level)
  if (!is.null(record)) {
    periods <- pmax(1 / fitted$p, 1 + 1e-9) / rate
    fitted <- list2DF(c(fitted["p"], run_returns(fit, c(yearly, list(period = periods)))$answers))
  }
  sign <- loss_sign(fit)
  lines <- cbind(series = "fit", return_level_rows(fit, 1 / (rate * fitted$p), fitted))
  points <- observed_levels(fit, record, rate)
  values <- c(lines$y, points$y)
  new_figure(
    paste("Return period, in", if (is.null(record)) "observations" else "years"),
    loss_label("Return level", sign), lines, points,
    main = paste("Return levels with", format_percent(fit$level), "intervals"),
    log = if (all(values > 0, na.rm = TRUE)) "xy" else "x",
    # The far end of the interval can be many times the estimate, and would flatten the rest.
    ylim = c(values, unlist(lines[fitted$p >= 1 / fit$n, c("lower", "upper")], use.names = FALSE))
  )
}

# Where clusters were measured, their peaks stand for them: one storm cannot have several periods.
observed_levels <- function(fit, record, rate) {
  if (length(record$peaks) && record$extremal_index < 0.9) {
    peaks <- sort(record$peaks, decreasing = fit$data$tail != "lower")
    return(data.frame(x = record$years / seq_along(peaks), y = loss_sign(fit) * peaks))
  }
  sample <- ordered_sample(fit$data)
  shown <- which(sample$event & sample$rank <= fit$k)
  shown <- shown[thin_positions(length(shown))]
  data.frame(x = 1 / (rate * sample$survival[shown]), y = loss_sign(fit) * sample$value[shown])
}

# The rate and the extremal index; NULL if the fit cannot tell them and nobody asked for years.
plotted_record <- function(fit, yearly) {
  read <- function() run_returns(fit, c(yearly, list(period = double())))
  asked <- length(c(yearly$per_year, yearly$years)) || !identical(yearly$extremal_index %||% 1, 1)
  record <- if (asked) read() else unless_refused(read())
  if (!is.null(record) && is.null(yearly$warned)) {
    warn_findings(list(findings = list2DF(record$findings)))
  }
  record
}
