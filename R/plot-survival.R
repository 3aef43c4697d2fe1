# The log-log plot of the survival function, on which a power law is a straight line.

survival_figure <- function(fit, xlim) {
  sample <- ordered_sample(fit$data)
  points <- survival_points(sample, fit$n)
  tail <- points[points$y <= tail_mass(fit) * (1 + 1e-9), ]
  wide <- sum(points$x > 0) >= 2L && isTRUE(mean(tail$x > 0) >= 0.5)
  lines <- survival_lines(fit, sample$origin, c(points$x, if (is.numeric(xlim)) xlim), wide)
  start <- if (!is_maxima_fit(fit)) lines$x[1L]
  low <- min(survival_start(points, wide), start[!wide | start > 0])
  points <- points[thin_window(points$x, xlim), ]
  seen <- points[points$x >= low, ]
  new_figure(
    size_label(fit$data), "Share at or above", lines, points, v = start,
    main = paste("Survival function, with a", format_percent(fit$level), "interval"),
    log = if (wide) "xy" else "y", xlim = if (low > min(points$x)) c(low, max(seen$x)),
    ylim = c(seen$y, min(seen$y) / 3)
  )
}

# Each distinct value from the top down, with the share of the sample that is at least as large.
survival_points <- function(sample, n) {
  size <- sample$size[sample$event]
  last <- c(size[-1L] != size[-length(size)], TRUE)[seq_along(size)]
  data.frame(x = size[last], y = sample$survival[sample$event][last] * (n + 1) / n)
}

# The least value to show. The other tail, or values next to 0, would take up most of the axis.
survival_start <- function(points, wide) {
  if (!wide) {
    return(tail_start(points$x))
  }
  positive <- points[points$x > 0, ]
  least <- min(positive$x)
  low <- positive$x[which.max(positive$y >= 0.8 * max(positive$y))]
  if (low > 5 * least) low else least
}

# The fit from its threshold to the largest of `sizes`; NULL if there is no such tail.
survival_lines <- function(fit, origin, sizes, wide) {
  sign <- tail_sign(fit$data)
  discrete <- !is.null(fit[["xmin"]])
  from <- if (is_maxima_fit(fit)) min(sizes, na.rm = TRUE) else NULL
  from <- from %||% (sign * ((fit[["xmin"]] %||% fit$threshold) - origin))
  to <- max(sizes[is.finite(sizes)], from)
  x <- seq(from, to, length.out = 40L)
  if (wide) {
    first <- if (from > 0) from else min(sizes[sizes > 0], na.rm = TRUE)
    x <- c(x, exp(seq(log(first), log(to), length.out = 60L))[-1L])
  }
  x <- sort(unique(if (discrete) round(x) else x))
  # A count is at least x if it exceeds x - 1.
  found <- unless_refused(
    run_risk(fit, "probability", list(origin + sign * (x - discrete)), fit$level)
  )
  if (!is.null(found)) {
    data.frame(series = "fit", x = x, y = found$estimate, lower = found$lower, upper = found$upper)
  }
}
