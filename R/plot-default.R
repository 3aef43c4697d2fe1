# The panels that show why the default method answers as it does.

default_panels <- c("local", "quantile")

# A default fit of format 1 has none.
has_posterior <- function(fit) identical(fit$law$family, "posterior")

usual_panels <- function(fit) if (has_posterior(fit)) default_panels else c("path", "pareto")

check_posterior <- function(fit, panel) {
  if (has_posterior(fit)) {
    return()
  }
  abort(
    paste0("The panel \"", panel, "\" needs a fit by the default method of this version."),
    "Use `which = \"path\"` or `\"pareto\"`, or fit again with `tail_index(x)`.",
    kind = "unsupported"
  )
}

rarity_label <- "Return period (observations)"

# `bins` and `curve`, each with the probability `p` of exceeding, an `estimate` and its bounds.
local_index <- function(fit) {
  question <- list(
    z = level_quantile(fit$level), k = if (is.null(fit$rule)) as.double(fit$k),
    anchor = fit[["anchor"]]
  )
  found <- native(.Call(wrap__local_index, fit$data, question, threads()))
  c(lapply(found[c("bins", "curve")], list2DF), found["origin"])
}

local_index_figure <- function(fit) {
  check_posterior(fit, "local")
  local <- local_index(fit)
  rows <- lapply(local[c("bins", "curve")], function(found) {
    data.frame(x = 1 / found$p, y = found$estimate, lower = found$lower, upper = found$upper)
  })
  bins <- rows$bins
  curve <- rows$curve[rows$curve$x <= 1e4 * max(fit$n, bins$x), ]
  ends <- range(curve$x)
  # The interval of gamma stands past the end of the curve, where it hides nothing.
  past <- ends[2L] * (ends[2L] / ends[1L])^c(0.02, 0.09)
  gamma <- data.frame(
    x = c(ends[1L], past), y = fit$estimate, lower = c(NA, fit$lower, fit$lower),
    upper = c(NA, fit$upper, fit$upper)
  )
  heavy <- fit$p_heavy >= 0.5
  lines <- rbind(cbind(series = "fitted", curve), if (heavy) cbind(series = "gamma", gamma))
  in_tail <- bins$x * tail_mass(fit) >= 1 / 3
  shown <- c(bins$y[in_tail], if (heavy) c(fit$estimate, fit$upper, fit$lower[fit$lower > 0]))
  beyond <- pmin(pmax(unlist(curve[nrow(curve), -1L]), min(shown) / 2), max(shown) * 1.5)
  lines$lower <- pmax(lines$lower, min(shown) / 100)
  from <- if (local$origin != 0) paste(", from", format_origin(local$origin, fit))
  new_figure(
    rarity_label, paste0("Local index", from), lines, bins, v = 1 / tail_mass(fit), log = "xy",
    main = paste("Local index, with", format_percent(fit$level), "intervals"),
    ylim = c(range(shown) * c(0.8, 1.5), unname(beyond))
  )
}

# With enough digits to tell it from the threshold.
format_origin <- function(origin, fit) {
  more <- ceiling(log10(abs(origin / (fit$threshold - origin))))
  format_figure(origin, min(15, 2 + max(0, more)))
}

envelope_figure <- function(fit) {
  check_posterior(fit, "quantile")
  sample <- ordered_sample(fit$data)
  shapes <- native(.Call(wrap__envelope_shapes, fit$data, as.double(fit$k), threads()))
  shown <- which(sample$event & sample$rank <= fit$k)
  shown <- shown[thin_positions(length(shown), 300)]
  p <- sample$survival[shown]
  size <- function(p) {
    run_risk(fit, "quantile", list(p), NULL)$estimate * tail_sign(fit$data) -
      sample$origin * tail_sign(fit$data)
  }
  edge <- function(share) size(stats::qbeta(share, shapes$first[shown], shapes$second[shown]))
  further <- min(p) / c(1.5, 2, 3, 5)
  lines <- data.frame(
    series = "fitted", x = 1 / c(rev(p), further), y = size(c(rev(p), further)),
    lower = c(rev(edge((1 + fit$level) / 2)), NA * further),
    upper = c(rev(edge((1 - fit$level) / 2)), NA * further)
  )
  points <- data.frame(x = 1 / p, y = sample$size[shown])
  # A logarithmic axis would hide the shape of a tail that lies far from 0.
  lowest <- min(points$y, lines$lower, na.rm = TRUE)
  wide <- lowest > 0 && max(points$y) > 3 * min(points$y)
  # The envelope of the largest value can reach many times as high, and would flatten the rest.
  highest <- min(max(lines$upper, na.rm = TRUE), sum(range(points$y) * c(-1, 2)))
  new_figure(
    rarity_label, size_label(fit$data), lines, points, log = if (wide) "xy" else "x",
    main = paste("Top values, with a", format_percent(fit$level), "envelope"),
    ylim = c(lines$y, points$y, highest)
  )
}
