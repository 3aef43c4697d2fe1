# Figures in base graphics.

# Side by side, or two to a row. A lone figure leaves the device ready for `abline()` and the like.
draw_figures <- function(figures, ...) {
  if (length(figures) > 1L) {
    layout <- c(ceiling(length(figures) / 2), 2L)
    old <- graphics::par(mfrow = layout, cex = 0.85, mar = c(4.1, 4.8, 4.1, 1.1))
    on.exit(graphics::par(old))
  }
  for (figure in figures) draw_figure(figure, ...)
}

draw_figure <- function(figure, main = figure$main, xlab = figure$xlab, ylab = figure$ylab,
                        xlim = figure$xlim, ylim = figure$ylim, col = NULL, lty = NULL, lwd = 1.6,
                        legend = TRUE, las = 1, ...) {
  labels <- unique(figure$lines$series)
  styles <- series_styles(length(labels))
  col <- rep_len(col %||% styles$col, length(labels))
  lty <- rep_len(lty %||% styles$lty, length(labels))
  key <- if (check_flag(legend, "legend") && length(labels) > 1L) key_layout(labels)
  top <- 2.3 + (key$rows %||% 0) * 0.9
  if (top > graphics::par("mar")[3L]) {
    old <- graphics::par(mar = replace(graphics::par("mar"), 3L, top))
    on.exit(graphics::par(old))
  }
  graphics::plot.default(
    xlim, ylim, type = "n", xlim = xlim, ylim = ylim, xlab = xlab, ylab = "", log = figure$log,
    las = las, cex.axis = 0.85, ...
  )
  graphics::title(ylab = ylab, line = y_label_line())
  graphics::title(main, line = top - 1.5, font.main = 1L, cex.main = 1.05)
  series <- lapply(labels, function(label) figure$lines[figure$lines$series == label, ])
  Map(draw_band, series, col, MoreArgs = list(ylim = ylim, log = figure$log))
  graphics::abline(h = figure$h, v = figure$v, col = "grey40", lty = 3L)
  graphics::points(figure$points$x, figure$points$y, pch = 16L, cex = 0.6, col = "grey35")
  for (at in seq_along(series)) {
    line <- series[[at]]
    type <- if (nrow(line) < 15L) "o" else "l"
    graphics::lines(line$x, line$y, type = type, col = col[at], lty = lty[at], lwd = lwd, pch = 16L)
  }
  draw_mark(figure$mark)
  if (!is.null(key)) {
    graphics::legend(
      graphics::grconvertX(0.5, "npc"), graphics::grconvertY(1, "npc"), labels,
      col = col, lty = lty, lwd = lwd, ncol = key$columns, xjust = 0.5, yjust = 0, xpd = NA,
      bty = "n", cex = key_size, text.width = NA
    )
  }
}

# Clear of the ticks' labels, as far as the margin allows.
y_label_line <- function() {
  widest <- max(graphics::strwidth(format(graphics::axTicks(2L)), "inches", cex = 0.85))
  line <- graphics::par("cin")[2L] * graphics::par("cex")
  min(max(3, 1.4 + widest / line), graphics::par("mar")[2L] - 0.9)
}

key_size <- 0.85

# The legend stands above the plot, in as many columns as fit.
key_layout <- function(labels) {
  entry <- max(graphics::strwidth(paste0("MMMMM", labels), "inches", cex = key_size))
  rows <- ceiling(length(labels) / max(floor((graphics::par("pin")[1L] + 0.3) / entry), 1))
  list(rows = rows, columns = ceiling(length(labels) / rows))
}

draw_band <- function(line, colour, ylim, log) {
  known <- !is.na(line$lower) & !is.na(line$upper)
  for (rows in split(which(known), cumsum(!known)[known])) {
    graphics::polygon(
      line$x[c(rows, rev(rows))], clip_band(c(line$lower[rows], rev(line$upper[rows])), ylim, log),
      col = grDevices::adjustcolor(colour, 0.15), border = NA
    )
  }
}

draw_mark <- function(mark) {
  if (!is.null(mark)) {
    graphics::segments(mark$x, mark$lower, mark$x, mark$upper, lwd = 2)
    graphics::points(mark$x, mark$y, pch = 21L, bg = "white", lwd = 2)
  }
}
