#' Plot groups and rolling windows
#'
#' Rolling windows are drawn as lines, at the time or position of each window's last value. Groups
#' and columns are drawn as points. Where there are several keys, the one with the most values goes
#' on the horizontal axis and the others are told apart by colour.
#'
#' @param x,object A result of [tail_index_by()].
#' @param which `"estimate"` for the tail index, or a measure that `risk` asked for, such as
#'   `"quantile"`. The default is the first measure, if there is one. `plot()` takes several.
#' @param band Whether to draw the intervals. By default they are left out of more than two lines.
#' @inheritParams plot.tail_path
#' @return `plot()` returns `x` invisibly, and `autoplot()` a ggplot.
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' plot(tail_index_by(returns, window = 2000, step = 50, time = eur_gbp$date[-1]))
#' plot(tail_index_by(cbind(up = returns, down = -returns), risk = c(0.01, 0.001)))
#' @export
plot.tail_by <- function(x, which = NULL, band = NULL, ...) {
  panels <- if (is.null(which)) list(NULL) else check_choices(which, "which", by_panels())
  draw_figures(lapply(panels, by_figure, rows = x, band = band), ...)
  invisible(x)
}

#' @rdname plot.tail_by
#' @exportS3Method ggplot2::autoplot
autoplot.tail_by <- function(object, which = NULL, ...) { # nolint: object_name_linter.
  build_ggplot(by_figure, object, which, ...)
}

by_panels <- function() c("estimate", names(risk_measures))

by_figure <- function(rows, which = NULL, band = NULL) {
  check_columns(rows, c("n", "estimate", "lower", "upper"), "tail_index_by")
  which <- read_by_panel(rows, which)
  keys <- as.list(rows)[seq_len(match("n", names(rows)) - 1L)]
  bounds <- paste0(if (which != "estimate") paste0(which, "_"), c("lower", "upper"))
  drawn <- list2DF(stats::setNames(as.list(rows)[c(which, bounds)], c("y", "lower", "upper")))
  asked <- asked_columns(rows)
  risks <- if (which != "estimate") asked
  # The tail index stands once for each argument.
  once <- Reduce(`&`, lapply(if (which == "estimate") asked, function(at) at == at[1L]), TRUE)
  ylab <- if (which == "estimate") estimate_label("gamma") else risk_measures[[which]]$label
  shown <- risks[risk_measures[[which]]$arguments]
  main <- if (length(shown) && !any(vapply(risks, varies, NA))) {
    firsts <- vapply(shown, function(at) format_figure(at[1L]), "")
    paste(ylab, "at", toString(paste(names(shown), "=", firsts)))
  }
  if (is.null(keys[["end"]])) {
    return(groups_figure(drawn, keys, risks, once, band, ylab, main))
  }
  drawn$x <- if (is.null(rows[["start_time"]])) rows$end else rows$time
  drawn$series <- series_of(c(keys[!names(keys) %in% c("start", "end")], risks)) %||% ""
  lines <- with_band(drawn[once, ], band %||% (length(unique(drawn$series)) <= 2L))
  lines <- lines[thin_rows(lines$series, lines$x), ]
  new_figure("End of the window", ylab, lines, main = main, ylim = by_range(lines))
}

groups_figure <- function(drawn, keys, risks, once, band, ylab, main) {
  keys <- if (length(keys)) keys else list(group = rep("all", nrow(drawn)))
  across <- which.max(vapply(keys, function(key) max(key_codes(key)), 0))
  drawn$x <- key_axis(keys[[across]])
  drawn$series <- series_of(c(keys[-across], risks))
  points <- with_band(drawn[once, ], band %||% TRUE)
  xlab <- sub("^(group|column)$", "", names(keys)[across])
  new_figure(xlab, ylab, points = points, main = main, ylim = by_range(points))
}

# The measures whose columns are whole, in their order there.
measures_in <- function(rows) {
  whole <- function(measure) all(measure_columns(measure) %in% names(rows))
  Filter(whole, intersect(names(rows), names(risk_measures)))
}

asked_columns <- function(rows) {
  arguments <- lapply(risk_measures[measures_in(rows)], `[[`, "arguments")
  as.list(rows)[intersect(names(rows), unlist(arguments))]
}

read_by_panel <- function(rows, which) {
  present <- c(measures_in(rows), "estimate")
  which <- check_choice(which %||% present[1L], "which", by_panels())
  if (!which %in% present) {
    abort(paste0("There is no ", which, " to draw."), "Give `risk` to `tail_index_by()`.")
  }
  which
}

with_band <- function(drawn, band) {
  if (check_flag(band, "band")) drawn else drawn[!names(drawn) %in% c("lower", "upper")]
}

# Every estimate, and all but the wildest of the bounds.
by_range <- function(drawn) {
  bounds <- c(drawn$lower, drawn$upper)
  bounds <- bounds[is.finite(bounds)]
  usual <- stats::quantile(bounds, c(0.1, 0.9), names = FALSE)
  c(drawn$y, bounds[bounds >= usual[1L] - diff(usual) & bounds <= usual[2L] + diff(usual)])
}

key_labels <- function(key) {
  labels <- as.character(key)
  if (is.double(key) && !is.object(key)) {
    labels <- trimws(formatC(key, digits = 15L, format = "fg"))
  }
  replace(labels, is.na(labels), "NA")
}

# One label for each combination of the keys that vary; NULL if none does.
series_of <- function(keys) {
  label <- function(key, name) {
    if (is.numeric(key) || is.logical(key)) paste(name, "=", key_labels(key)) else key_labels(key)
  }
  labels <- Filter(function(key) any(key != key[1L]), unname(Map(label, keys, names(keys))))
  if (length(labels)) do.call(paste, c(labels, sep = ", "))
}

# Many numbers or dates get a scale, and anything else a place for each value.
key_axis <- function(key) {
  scale <- plain_time(key)
  if (length(unique(scale)) > 8L && !anyNA(scale)) {
    return(scale)
  }
  labels <- key_labels(key)
  factor(labels, unique(if (is.character(key)) labels else labels[order(key_codes(key))]))
}
