# lintr takes these methods for plain functions, as their generics are only suggested.
# nolint start: object_name_linter.

#' Plots for ggplot2
#'
#' Each gives one panel of the matching [plot()] method as a ggplot, to style or combine. They are
#' registered when ggplot2 is loaded.
#'
#' @param object A fit, path, study, second-order estimate, or diagnostic.
#' @param which The panel, as in the `plot()` method.
#' @param ... Other arguments of the `plot()` method that say what to draw, such as `log` or `band`.
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' returns <- diff(log(eur_gbp$rate))
#' ggplot2::autoplot(tail_path(returns, c("hill", "corrected_hill")), log = "x")
#' ggplot2::autoplot(tail_index(returns), which = "return_level")
#' @exportS3Method ggplot2::autoplot
autoplot.tail_fit <- function(object, which = "path", ...) {
  as_ggplot(fit_figure(check_choice(which, "which", fit_panels), object, ...))
}

#' @rdname autoplot.tail_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tail_path <- function(object, ...) as_ggplot(path_figure(object, ...))

#' @rdname autoplot.tail_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tail_study <- function(object, which = "rmse", ...) {
  as_ggplot(study_figure(check_choice(which, "which", names(study_panels)), object, ...))
}

#' @rdname autoplot.tail_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tail_second_order <- function(object, which = "rho", ...) {
  as_ggplot(second_order_figures(object, check_choice(which, "which", c("rho", "beta")), ...)[[1L]])
}

#' @rdname autoplot.tail_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tail_qq <- function(object, ...) as_ggplot(qq_figure(object, ...))

#' @rdname autoplot.tail_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tail_mean_excess <- function(object, ...) as_ggplot(mean_excess_figure(object, ...))
# nolint end

as_ggplot <- function(figure) {
  guide <- function(geom, ...) geom(..., colour = "grey40", linetype = 3L)
  .data <- NULL
  ggplot2::ggplot(figure$lines %||% figure$points, ggplot2::aes(.data$x, .data$y)) +
    list(
      if (length(figure$h)) guide(ggplot2::geom_hline, yintercept = figure$h),
      if (length(figure$v)) guide(ggplot2::geom_vline, xintercept = figure$v),
      if (!is.null(figure$points)) {
        ggplot2::geom_point(data = figure$points, colour = "grey35", size = 0.9, na.rm = TRUE)
      },
      if (!is.null(figure$lines)) line_layers(figure),
      if (!is.null(figure$mark)) {
        mark <- list2DF(figure$mark)
        span <- ggplot2::aes(ymin = .data$lower, ymax = .data$upper)
        list(
          ggplot2::geom_linerange(span, mark, na.rm = TRUE),
          ggplot2::geom_point(data = mark, shape = 21L, size = 2, fill = "white", na.rm = TRUE)
        )
      },
      if (grepl("x", figure$log)) ggplot2::scale_x_log10(),
      if (grepl("y", figure$log)) ggplot2::scale_y_log10(),
      ggplot2::coord_cartesian(ylim = figure$ylim),
      ggplot2::labs(x = figure$xlab, y = figure$ylab, title = figure$main),
      ggplot2::theme(legend.position = "top")
    )
}

line_layers <- function(figure) {
  .data <- NULL
  lines <- figure$lines
  lines$series <- factor(lines$series, unique(lines$series))
  styles <- series_styles(nlevels(lines$series))
  key <- if (nlevels(lines$series) > 1L) "legend" else "none"
  band <- if (!all(is.na(lines$lower))) {
    edges <- c("lower", "upper")
    lines[edges] <- lapply(lines[edges], clip_band, figure$ylim, figure$log)
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper, fill = .data$series), lines,
      alpha = 0.15, na.rm = TRUE
    )
  }
  list(
    band,
    ggplot2::geom_line(
      ggplot2::aes(colour = .data$series, linetype = .data$series), lines,
      na.rm = TRUE
    ),
    ggplot2::scale_colour_manual(NULL, values = styles$col, guide = key),
    ggplot2::scale_linetype_manual(NULL, values = styles$lty, guide = key),
    ggplot2::scale_fill_manual(values = styles$col, guide = "none")
  )
}
