# lintr takes these methods for plain functions, as their generics are only suggested.
# nolint start: object_name_linter.

#' Plots for ggplot2
#'
#' Each method gives one panel of the matching [plot()] method as a ggplot, which you can style or
#' combine with others. The methods are available once ggplot2 is loaded.
#'
#' The plot's data have the columns `x` and `y`, with `series` for the curves and `lower` and
#' `upper` for their intervals. For a study, see [plot.tail_study()].
#'
#' @param object A fit, path, second-order estimate, quantile plot or mean excess.
#' @param which The panel, as in the `plot()` method.
#' @param ... Other arguments of the `plot()` method, such as `band`, and the graphical settings of
#'   [plot.tail_path()]. The legend's places `"top"`, `"bottom"`, `"left"` and `"right"` are outside
#'   the panel, as is usual in ggplot2.
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' returns <- diff(log(eur_gbp$rate))
#' ggplot2::autoplot(tail_path(returns, c("hill", "corrected_hill")), log = "x")
#' ggplot2::autoplot(tail_index(returns), which = "return_level")
#' @exportS3Method ggplot2::autoplot
autoplot.tail_fit <- function(object, which = NULL, ...) {
  which <- which %||% first_panels(check_fit(object, "object"))[1L]
  build_ggplot(fit_figure, check_choice(which, "which", fit_panels), object, ...)
}

#' @rdname autoplot.tail_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tail_path <- function(object, ...) build_ggplot(path_figure, object, ...)

#' @rdname autoplot.tail_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tail_second_order <- function(object, which = "rho", ...) {
  build_ggplot(second_order_figure, check_choice(which, "which", c("rho", "beta")), object, ...)
}

#' @rdname autoplot.tail_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tail_qq <- function(object, ...) build_ggplot(qq_figure, object, ...)

#' @rdname autoplot.tail_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tail_mean_excess <- function(object, ...) build_ggplot(mean_excess_figure, object, ...)
# nolint end
