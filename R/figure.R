# A figure says what to draw, so that base graphics and ggplot2 show the same thing.
#
# `lines` has `series`, `x`, `y` and perhaps a band from `lower` to `upper`. `points` has `x` and
# `y`, and `mark` is one such point with an interval. `h` and `v` are reference lines.
new_figure <- function(xlab, ylab, lines = NULL, points = NULL, mark = NULL, h = NULL, v = NULL,
                       main = NULL, log = "", ylim = NULL) {
  logs <- c(x = grepl("x", log), y = grepl("y", log))
  drawable <- function(values, axis) values[is.finite(values) & (!logs[[axis]] | values > 0)]
  limits <- function(values, axis) {
    values <- drawable(values, axis)
    if (length(values)) range(values) else c(1, 2)
  }
  list(
    xlab = xlab, ylab = ylab, lines = lines, points = points, mark = mark, main = main, log = log,
    h = drawable(h, "y"), v = drawable(v, "x"),
    xlim = limits(c(lines$x, points$x), "x"),
    ylim = limits(c(ylim %||% c(lines$y, lines$lower, lines$upper, points$y), mark$y, h), "y")
  )
}

check_log <- function(log) {
  if (isTRUE(log) || isFALSE(log)) {
    return(if (log) "x" else "")
  }
  check_choice(log, "log", c("", "x", "y", "xy"))
}

# Enough of `size` positions to draw them all, on a linear or a logarithmic axis.
thin_positions <- function(size, most = 1500) {
  if (size <= 2 * most) {
    return(seq_len(size))
  }
  sort(unique(round(c(seq(1, size, length.out = most), size^seq(0, 1, length.out = most)))))
}

# The rows to draw, in the order of `x` within each series.
thin_rows <- function(series, x) {
  thin <- function(label) {
    rows <- which(series == label)
    if (is.unsorted(x[rows])) {
      rows <- rows[order(x[rows])]
    }
    rows[thin_positions(length(rows))]
  }
  unlist(lapply(unique(series), thin))
}

# A range for paths over k that is set by neither the wild first levels nor the last, at which the
# threshold sinks towards 0.
steady_range <- function(lines) {
  last <- max(lines$x)
  values <- function(rows) {
    values <- c(lines$y[rows], lines$lower[rows], lines$upper[rows])
    values[is.finite(values)]
  }
  settled <- lines$x >= min(max(10, last / 30), 200)
  core <- values(settled & lines$x <= last / 2)
  if (length(core) < 30L) {
    return(lines$y)
  }
  core <- stats::quantile(core, c(0.01, 0.99), names = FALSE)
  whole <- range(values(lines$x >= 5))
  wide <- core + c(-0.4, 0.4) * diff(core)
  c(max(wide[1L], whole[1L]), min(wide[2L], whole[2L]))
}

# Okabe and Ito's colours, but for the yellow, with a line type each so that they print in grey.
series_styles <- function(count) {
  colours <- grDevices::palette.colors(9L, "Okabe-Ito")[c(6L, 7L, 4L, 8L, 2L, 3L, 1L, 9L)]
  list(col = rep_len(unname(colours), count), lty = rep_len(c(1L, 5L, 4L, 2L, 6L), count))
}

# A band that leaves the plot is cut off just outside it, as an infinite one cannot be drawn.
clip_band <- function(values, ylim, log) {
  outside <- if (grepl("y", log)) ylim * c(0.01, 100) else ylim + c(-1, 1) * (diff(ylim) + 1)
  pmin(pmax(values, min(outside)), max(outside))
}
