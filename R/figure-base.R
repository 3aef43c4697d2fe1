# Figures in base graphics.

# The figures fill the user's own layout if there is one, and else stand two to a row. A lone figure
# leaves the device ready for `abline()` and the like.
draw_figures <- function(figures, ...) {
  if (length(figures) > 1L && all(graphics::par("mfrow") == 1L)) {
    old <- graphics::par("mfrow", "cex", "mex", "mar")
    on.exit(graphics::par(old))
    layout <- c(ceiling(length(figures) / 2), 2L)
    graphics::par(mfrow = layout, cex = 0.85, mar = c(4.1, 4.1, 3.6, 1.1))
  }
  for (figure in figures) draw_figure(figure, ...)
}

small_text <- 0.85

draw_figure <- function(figure, main = figure$main, xlab = figure$xlab, ylab = figure$ylab,
                        xlim = NULL, ylim = NULL, col = NULL, lty = NULL, lwd = NULL,
                        legend = TRUE, las = 1, ..., log = NULL, pch = NULL, cex = NULL,
                        type = NULL) {
  figure <- frame_figure(figure, xlim, ylim, log)
  style <- figure_style(figure, col, lty, lwd, pch, cex, type)
  place <- read_legend(legend, figure)
  settings <- utils::modifyList(
    list(las = las, cex.axis = small_text, cex.main = 1.05, font.main = 1L), frame_settings(...)
  )
  room <- figure_room(figure, settings, if (place == "above") style$series$label)
  old <- graphics::par(mar = room$margins)
  on.exit(restore_margins(old))
  open_frame(figure, ...)
  draw_axes(figure, settings, room$groups)
  if (!isFALSE(settings$ann)) {
    draw_titles(main, xlab, ylab, room, settings)
  }
  draw_layers(figure, style)
  if (place != "none") {
    draw_legend(figure, style$series, place, room$key_columns)
  }
}

# Adds a figure's layers to the current plot. The colours run backwards from black, to differ from
# those that are there.
add_figure <- function(figure, col = series_colours()[7:1], lty = NULL, lwd = NULL, pch = NULL,
                       cex = NULL, type = NULL, ...) {
  log <- paste0("", if (graphics::par("xlog")) "x", if (graphics::par("ylog")) "y")
  figure <- frame_figure(figure, ylim = axis_limits(2L), log = log)
  old <- graphics::par(list(...))
  on.exit(if (...length()) graphics::par(old))
  draw_layers(figure, figure_style(figure, col, lty, lwd, pch, cex, type))
}

# The `xlim` among a plot's graphical settings, for a figure that thins its points.
asked_xlim <- function(..., xlim = NULL) xlim

axis_settings <- c(
  "las", "cex.axis", "col.axis", "font.axis", "family", "mgp", "tck", "tcl", "xaxt", "yaxt"
)

title_settings <- c("cex.lab", "col.lab", "font.lab", "cex.main", "col.main", "font.main", "family")

# Those of `...` that concern axes and titles. The rest stay unevaluated, as `panel.first` must.
frame_settings <- function(...) {
  names <- ...names()
  at <- which(names %in% c(axis_settings, title_settings, "axes", "ann", "xaxp", "yaxp"))
  settings <- list()
  for (one in at) settings[[names[one]]] <- ...elt(one)
  settings
}

# An empty plot with a box. The axes come later, so `xaxt` and `yaxt` are held back.
open_frame <- function(figure, ..., xaxt, yaxt) {
  graphics::plot.default(
    figure$xlim, figure$ylim, type = "n", xlim = figure$xlim, ylim = figure$ylim, xlab = "",
    ylab = "", log = figure$log, xaxt = "n", yaxt = "n", ...
  )
}

# What is added to the plot afterwards must still stop at its box.
restore_margins <- function(old) {
  if (identical(old$mar, graphics::par("mar"))) {
    return()
  }
  box <- c(axis_limits(1L), axis_limits(2L))
  graphics::par(old)
  # This fails only if the plot itself has, whose error is the one to show.
  try(graphics::clip(box[1L], box[2L], box[3L], box[4L]), silent = TRUE)
}

axis_limits <- function(side) {
  ends <- graphics::par("usr")[2L * side - 1:0]
  if (graphics::par(c("xlog", "ylog")[side])) 10^ends else ends
}

text_width <- function(text, cex) max(0, graphics::strwidth(text, "inches", cex = cex))

# Margins, in lines, wide enough for the numbers of the vertical axis and its label, and high enough
# for the title and for a legend of `labels`, in as many columns as fit.
figure_room <- function(figure, settings, labels) {
  margins <- graphics::par("mar")
  line <- graphics::par("cin")[2L] * graphics::par("cex") * graphics::par("mex")
  log <- is_log(figure, "y")
  reach <- if (log) exp(widen(log(figure$ylim))) else widen(figure$ylim)
  numbers <- text_width(tick_labels(tick_positions(reach, log)), settings$cex.axis) / line
  mgp <- settings$mgp %||% graphics::par("mgp")
  ylab_line <- max(mgp[1L], if (settings$las %in% 1:2) mgp[2L] + numbers + 0.5)
  margins[2L] <- max(margins[2L], ylab_line + 1.1)
  width <- graphics::par("fin")[1L] - line * (margins[2L] + margins[4L])
  entry <- text_width(paste0("MMMMM", labels), small_text)
  rows <- ceiling(length(labels) / max(floor((width + 0.3) / entry), 1))
  key_lines <- if (rows) 0.25 + small_text * rows else 0
  margins[3L] <- max(margins[3L], 2.3 + key_lines)
  groups <- group_labels(levels(figure_x(figure)), width, settings$cex.axis)
  xlab_line <- max(mgp[1L], mgp[2L] + groups$depth / line + 0.5)
  margins[1L] <- max(margins[1L], if (length(groups)) xlab_line + 1.1)
  list(
    groups = groups[c("las", "cex.axis")], xlab_line = xlab_line,
    margins = margins, ylab_line = ylab_line, main_line = 0.8 + key_lines,
    key_columns = if (rows) ceiling(length(labels) / rows) else 1L,
    main_width = width + 2 * line * margins[4L]
  )
}

# R leaves out the labels that would overlap, but a group is known only by its label. So where they
# do not fit side by side in `width` inches they stand upright, and smaller if need be.
group_labels <- function(labels, width, cex) {
  each <- width / 1.08 / length(labels)
  if (!length(labels) || text_width(paste0(labels, "m"), cex) <= each) {
    return(NULL)
  }
  deepest <- graphics::par("fin")[2L] / 3
  fitting <- min(each / graphics::strheight("M", "inches") / 1.3, deepest / text_width(labels, 1))
  cex <- max(min(cex, fitting), 0.3)
  list(las = 2L, cex.axis = cex, depth = min(text_width(labels, cex), deepest))
}

# The range of an axis whose limits are `ends`.
widen <- function(ends) ends + c(-0.04, 0.04) * diff(ends)

draw_axes <- function(figure, settings, groups) {
  if (isFALSE(settings$axes)) {
    return()
  }
  chosen <- settings[names(settings) %in% axis_settings]
  numbers <- function(side) {
    asked <- settings[[c("xaxp", "yaxp")[side]]]
    at <- if (is.null(asked)) {
      tick_positions(axis_limits(side), is_log(figure, c("x", "y")[side]))
    } else {
      graphics::axTicks(side, asked)
    }
    list(side = side, at = at, labels = tick_labels(at))
  }
  x <- figure_x(figure)
  across <- if (is.factor(x)) {
    list(side = 1L, at = seq_len(nlevels(x)), labels = levels(x), gap.axis = 0)
  } else if (inherits(x, c("Date", "POSIXct"))) {
    at <- pretty(x[1L] + (axis_limits(1L) - as.double(x[1L])))
    list(side = 1L, at = as.double(at), labels = attr(at, "labels"))
  } else {
    numbers(1L)
  }
  do.call(graphics::axis, c(across, utils::modifyList(chosen, as.list(groups))))
  do.call(graphics::axis, c(numbers(2L), chosen))
}

draw_titles <- function(main, xlab, ylab, room, settings) {
  # A long title shrinks to the width of its panel.
  excess <- text_width(as.expression(main), settings$cex.main) / room$main_width
  settings$cex.main <- settings$cex.main / min(max(excess, 1), 1.5)
  title <- function(...) {
    chosen <- settings[names(settings) %in% c(title_settings, "mgp")]
    do.call(graphics::title, c(list(...), chosen), quote = TRUE)
  }
  title(xlab = xlab, line = room$xlab_line)
  title(ylab = ylab, line = room$ylab_line)
  title(main = main, line = room$main_line)
}

draw_layers <- function(figure, style) {
  series <- if (!is.null(figure$lines)) split(clip_bounds(figure$lines, figure), ~series)
  for (at in seq_along(series)) draw_band(series[[at]], style$series$col[at])
  graphics::abline(h = figure$h$y, v = as.double(figure$v), col = guide_colour, lty = 3L)
  if (!is.null(figure$points)) {
    draw_points(clip_bounds(figure$points, figure), style)
  }
  for (at in seq_along(series)) {
    draw_xy(series[[at]], style$series[at, c("col", "lty", "lwd", "pch", "cex", "type")])
  }
  if (!is.null(figure$mark)) {
    draw_bars(clip_bounds(figure$mark, figure), lwd = 2)
    draw_xy(figure$mark, list(pch = 21L, bg = "white", lwd = 2))
  }
}

draw_xy <- function(rows, style) do.call(graphics::points, c(list(unclass(rows$x), rows$y), style))

draw_bars <- function(rows, ...) {
  if (length(rows$lower)) {
    graphics::segments(as.double(rows$x), rows$lower, y1 = rows$upper, ...)
  }
}

draw_points <- function(points, style) {
  plain <- style$points
  if (!is.null(points$series)) {
    series <- match(points$series, style$series$label)
    plain$col <- style$series$col[series]
    points$x <- as.double(points$x) + dodge_width(points) * ((series - 0.5) / max(series) - 0.5)
  }
  draw_bars(points, col = plain$col)
  draw_xy(points, plain)
  if (any(points$highlight, na.rm = TRUE)) {
    draw_xy(points[which(points$highlight), ], style$highlight)
  }
}

draw_band <- function(line, colour) {
  known <- !is.na(line$lower) & !is.na(line$upper)
  for (rows in split(which(known), cumsum(!known)[known])) {
    if (length(rows) == 1L) {
      draw_bars(line[rows, ], col = colour)
    } else {
      graphics::polygon(
        as.double(line$x)[c(rows, rev(rows))], c(line$lower[rows], rev(line$upper[rows])),
        col = grDevices::adjustcolor(colour, band_opacity), border = NA
      )
    }
  }
}

draw_legend <- function(figure, series, place, columns) {
  dotted <- has_symbols(series$type) | series$label %in% figure$points$series
  shaded <- series$type == "n" & !dotted
  where <- if (place == "above") {
    widths <- graphics::strwidth(paste0(series$label, "M"), cex = small_text)
    column <- ceiling(seq_along(widths) / ceiling(length(widths) / columns))
    list(
      graphics::grconvertX(0.5, "npc"), graphics::grconvertY(1, "npc"), xjust = 0.5, yjust = 0,
      xpd = NA, bty = "n", ncol = max(column),
      text.width = as.vector(tapply(abs(widths), column, max))
    )
  } else {
    list(place, inset = 0.02, bg = "white", box.col = "grey80")
  }
  series$col <- mapply(grDevices::adjustcolor, series$col, ifelse(shaded, 2 * band_opacity, 1))
  series$lty[!has_line(series$type)] <- NA
  series$pch[!dotted] <- NA
  series$pch[shaded] <- if (is.numeric(series$pch)) 15L else NA
  lined <- any(!is.na(series$lty))
  do.call(graphics::legend, c(where, list(
    legend = series$label, col = series$col, cex = small_text,
    lty = if (lined) series$lty, lwd = if (lined) series$lwd,
    pch = if (any(!is.na(series$pch))) series$pch, pt.cex = ifelse(shaded, 2, series$cex)
  )))
}
