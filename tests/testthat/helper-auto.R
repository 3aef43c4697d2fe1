# The default method from its help page, with batch regressions in place of recursive ones.

slow_bins <- function(x, censored) {
  kept <- order(x, censored, decreasing = TRUE)[seq_len(sum(x > 0))]
  x <- x[kept]
  m <- length(x)
  first <- sum(x == x[1])
  exact <- !censored[kept] & seq_len(m) >= first
  spacings <- c(seq_len(m - 1) * -diff(log(x)), NA)
  ends <- first - 1
  for (k in floor(m * plogis(seq(-23, 3, 0.5)))) {
    end <- sum(x > x[k + 1])
    if (sum(exact[seq_len(m) > max(ends) & seq_len(m) <= end]) >= 6) ends <- c(ends, end)
  }
  ends[length(ends)] <- end
  ranks <- Map(seq, head(ends, -1) + 1, ends[-1])
  events <- vapply(ranks, function(i) sum(exact[i]), 0)
  data.frame(
    end = ends[-1], reach = ends[-1] / m, u = vapply(ranks, mean, 0) / m, events = cumsum(events),
    y = vapply(ranks, function(i) log(sum(spacings[i])), 0) - digamma(events),
    variance = trigamma(events) + 0.01^2
  )
}

slow_curves <- function(u) {
  curve <- function(weight, leaving, rho, g, b, b_sd, c_sd) as.list(environment())
  rho <- -2^(-5:4 / 2)
  c(
    list(curve(0.005, 0.02, -1, 0 * u, 0, 0, 0)),
    lapply(rho, function(r) curve(0.025, 0.02, r, u^-r, 2 * r, -0.55 * r, 0)),
    lapply(rho, function(r) curve(0.05, 0.4, r, -log(1 - u^-r), 1, 0.2, 1 / 3))
  )
}

slow_body <- function(bins, last) {
  from <- last:(nrow(bins) - 1)
  scale <- sqrt(bins$variance[from] + bins$variance[from + 1] + 0.07^2 * (from == last))
  steps <- diff(bins$y + 0.9 * log(1 - sqrt(bins$u)))[from]
  sum(dt(steps / scale, 2, log = TRUE) - log(scale))
}

slow_model <- function(last, curve, bins) {
  top <- seq_len(last)
  y <- bins$y[top] - curve$b * curve$g[top]
  covariance <- diag(bins$variance[top], last) + tcrossprod(curve$b_sd * curve$g[top]) +
    tcrossprod(curve$c_sd * bins$u[top])
  precision <- solve(covariance)
  v <- 1 / sum(precision)
  mu <- v * sum(precision %*% y)
  misfit <- sum((y - mu) * precision %*% (y - mu))
  evidence <- (log(v) - (last - 1) * log(2 * pi) - c(determinant(covariance)$modulus) - misfit) / 2
  rest <- if (last < nrow(bins)) log(curve$leaving) + slow_body(bins, last) else 0
  merit <- 1.5 * log(bins$reach[last]) - 3.5 * log(bins$events[last] * v)
  weight <- log(curve$weight) + evidence + rest + merit
  c(mu = mu, v = v, reach = bins$reach[last], rho = curve$rho, weight = weight)
}

slow_auto <- function(x, censored = logical(length(x))) {
  bins <- slow_bins(x, censored)
  along <- function(curve) t(sapply(seq_len(nrow(bins)), slow_model, curve, bins))
  models <- as.data.frame(do.call(rbind, lapply(slow_curves(bins$u), along)))
  weight <- exp(models$weight - max(models$weight))
  centre <- weighted.mean(models$mu, weight / (models$v * sqrt(models$reach)))
  spread <- 1.25 * sqrt(weighted.mean(models$v + (models$mu - centre)^2, weight))
  list(
    bounds = exp(centre + c(0, -1, 1) * qnorm(0.975) * spread),
    k = c(bins$end[bins$events >= weighted.mean(1 / models$v, weight)], max(bins$end))[1],
    rho = -exp(weighted.mean(log(-models$rho), weight))
  )
}
