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

rarity_label <- "Passed by one value in"

# `bins` and `curve`, each with the probability `p` of exceeding, an `estimate` and its bounds.
local_index <- function(fit) {
  question <- list(
    z = level_quantile(fit$level), k = if (is.null(fit$rule)) as.double(fit$k),
    anchor = fit[["anchor"]]
  )
  lapply(native(.Call(wrap__local_index, fit$data, question, threads())), list2DF)
}

local_index_figure <- function(fit) {
  check_posterior(fit, "local")
  rows <- lapply(local_index(fit), function(found) {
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
  lines <- rbind(
    cbind(series = "fitted", curve),
    cbind(series = if (heavy) "gamma" else "gamma, were the tail heavy", gamma)
  )
  in_tail <- bins$x * tail_mass(fit) >= 1 / 3
  shown <- c(bins$y[in_tail], fit$estimate, fit$upper, if (heavy) fit$lower)
  beyond <- pmin(pmax(unlist(curve[nrow(curve), -1L]), min(shown) / 2), max(shown) * 1.5)
  new_figure(
    rarity_label, "Local index", lines, bins, v = 1 / tail_mass(fit), log = "xy",
    main = paste("Local index, with", format_percent(fit$level), "intervals"),
    ylim = c(range(shown) * c(0.8, 1.5), unname(beyond))
  )
}

# The number of equally weighted values that the top 1, 2, ... are worth.
effective_ranks <- function(survival, data) {
  if (is.null(data$weights)) {
    return(seq_along(survival))
  }
  pmax(survival^2 / cumsum(diff(c(0, survival))^2), 1, na.rm = TRUE)
}

envelope_figure <- function(fit) {
  check_posterior(fit, "quantile")
  sample <- ordered_sample(fit$data)
  top <- seq_len(fit$k)
  ranks <- effective_ranks(sample$survival[top], fit$data)
  shown <- which(sample$event[top])
  shown <- shown[thin_positions(length(shown), 300)]
  p <- sample$survival[shown]
  size <- function(p) {
    run_risk(fit, "quantile", list(p), NULL)$estimate * tail_sign(fit$data) -
      sample$origin * tail_sign(fit$data)
  }
  # The i-th largest value is passed with a probability that has a beta law, whose mean is p.
  edge <- function(share) size(stats::qbeta(share, ranks[shown], ranks[shown] * (1 - p) / p))
  further <- min(p) / c(1.5, 2, 3, 5)
  lines <- data.frame(
    series = "fitted", x = 1 / c(rev(p), further), y = size(c(rev(p), further)),
    lower = c(rev(edge((1 + fit$level) / 2)), NA * further),
    upper = c(rev(edge((1 - fit$level) / 2)), NA * further)
  )
  points <- data.frame(x = 1 / p, y = sample$size[shown])
  new_figure(
    rarity_label, size_label(fit$data), lines, points, log = "xy",
    main = paste("Top values, with a", format_percent(fit$level), "envelope"),
    # The envelope of the largest value can reach many times as high, and would flatten the rest.
    ylim = c(lines$y, points$y, min(max(lines$upper, na.rm = TRUE), 2 * max(points$y)))
  )
}
