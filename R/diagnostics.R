#' Quantile and mean excess plots
#'
#' `tail_qq()` sets the ordered sample against standard exponential quantiles,
#' \eqn{-\ln(i/(n + 1))} for the \eqn{i}-th largest, or their Kaplan-Meier counterparts.
#'
#' * In the Pareto plot the values are on a logarithmic axis. A heavy tail ends in a straight line
#'   of slope \eqn{\gamma}.
#' * In the exponential plot they are on a linear axis. A heavy tail bends upwards, and an
#'   exponential one is straight.
#'
#' `tail_mean_excess()` gives the mean of the excesses over each threshold. For
#' \eqn{0 < \gamma < 1} it ends in a line of slope \eqn{\gamma/(1 - \gamma)}, and for an exponential
#' tail it is level.
#'
#' @section The warnings of a fit:
#' [tail_index()] says that ties distort the estimate when more than \eqn{\sqrt k/2} values at or
#' above the threshold, and at least 3, are equal. That moves Hill's estimate by half a standard
#' error.
#'
#' It says that the tail does not look heavy when two things hold. Among the top eighth of the
#' positive values, an exponential tail is clearly likelier than a Pareto one; and among neither
#' the top half, quarter nor eighth are the excesses clearly more variable than exponential ones. It
#' needs 80 positive values, with none of the top eighth censored. Of samples of 2,000 it flags
#' about 97% if exponential, but also 5% if Student's t with 3 degrees of freedom and 25% with 4,
#' whose tails hardly show at that size. It cannot tell a lognormal tail from a heavy one.
#'
#' @inheritParams tail_data
#' @param type `"pareto"` or `"exponential"`.
#' @return A data frame to `plot()`. From `tail_qq()` it has the `quantile` and the `value` of each
#'   uncensored observation, after `tail` and `shift`; for `"pareto"`, of the positive ones. From
#'   `tail_mean_excess()` it has `k`, `threshold`, the `estimate` and its standard error `se`.
#' @seealso [plot.tail_fit()], which adds the fitted tail.
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' plot(tail_qq(returns))
#' plot(tail_qq(returns, "exponential"))
#' plot(tail_mean_excess(returns, tail = "absolute"))
#' @export
tail_qq <- function(x, type = "pareto", tail = "upper", shift = NULL, censored = NULL,
                    na.rm = FALSE) {
  type <- check_choice(type, "type", c("pareto", "exponential"))
  points <- qq_frame(read_data(x, tail, shift, censored, na.rm = na.rm), type)
  if (nrow(points) < 2L) {
    kind <- if (type == "pareto") "positive, uncensored values" else "uncensored values"
    abort(
      paste0("The plot needs at least 2 ", kind, ", and `x` has ", nrow(points), "."),
      if (type == "pareto" && tail == "upper") "For negative values, use `tail = \"lower\"`."
    )
  }
  points
}

#' @rdname tail_qq
#' @export
tail_mean_excess <- function(x, tail = "upper", na.rm = FALSE) {
  mean_excess_frame(read_data(x, tail, na.rm = na.rm))
}

#' @rdname tail_qq
#' @param ... Graphical settings, as in [plot.tail_path()].
#' @export
plot.tail_qq <- function(x, ...) {
  draw_figure(qq_figure(x), ...)
  invisible(x)
}

#' @rdname tail_qq
#' @export
plot.tail_mean_excess <- function(x, ...) {
  draw_figure(mean_excess_figure(x), ...)
  invisible(x)
}

ordered_sample <- function(data) native(.Call(wrap__ordered, data, threads()))

qq_frame <- function(data, type) {
  sample <- ordered_sample(data)
  shown <- sample$event & (type != "pareto" | sample$size > 0)
  structure(
    list2DF(list(quantile = -log(sample$survival[shown]), value = sample$size[shown])),
    type = type, origin = sample$origin * (if (data$tail == "lower") -1 else 1),
    axis = paste0(
      c(upper = "Value", lower = "Loss", absolute = "Absolute value")[[data$tail]],
      if (!is.null(data$shift)) ", shifted"
    ),
    class = c("tail_qq", "data.frame")
  )
}

qq_figure <- function(points, lines = NULL, v = NULL) {
  pareto <- !identical(attr(points, "type"), "exponential")
  shown <- thin_positions(nrow(points))
  x <- points$quantile[shown]
  y <- points$value[shown]
  # Values next to 0 would take up most of a logarithmic axis.
  low <- if (pareto && length(y)) min(points$value[ceiling(0.8 * nrow(points))], lines$y)
  new_figure(
    "Standard exponential quantile", attr(points, "axis") %||% "Value",
    lines = if (!pareto || all(lines$y > 0)) lines, points = data.frame(x = x, y = y), v = v,
    main = if (pareto) "Pareto quantile plot" else "Exponential quantile plot",
    log = if (pareto) "y" else "", ylim = if (pareto) c(y[y >= low], lines$y)
  )
}

mean_excess_frame <- function(data) {
  if (!is.null(data$censored)) {
    abort("The mean excess cannot be combined with `censored`: it needs the excesses' full sizes.")
  }
  sample <- ordered_sample(data)
  if (length(sample$value) < 3L) {
    abort(paste0("The mean excess needs at least 3 values, and `x` has ", length(data$x), "."))
  }
  # Within a tie, the top k would count values that do not exceed the threshold.
  k <- which(diff(sample$size) < 0)
  if (!length(k)) {
    abort("`x` is all ties, so no value exceeds another.")
  }
  columns <- list(
    k = k, threshold = sample$value[k + 1L],
    estimate = sample$mean_excess[k], se = sample$mean_excess_se[k]
  )
  structure(list2DF(columns), class = c("tail_mean_excess", "data.frame"))
}

mean_excess_figure <- function(excesses, v = NULL) {
  # The last few thresholds rest on a handful of values, and would set both axes.
  rows <- which(excesses$k >= 5L | nrow(excesses) < 20L)
  excesses <- excesses[rows[thin_positions(length(rows))], ]
  reach <- level_quantile(0.95) * excesses$se
  lines <- data.frame(
    series = "mean excess", x = excesses$threshold, y = excesses$estimate,
    lower = excesses$estimate - reach, upper = excesses$estimate + reach
  )
  new_figure("Threshold", "Mean excess", lines, v = v, main = "Mean excess plot", ylim = lines$y)
}
