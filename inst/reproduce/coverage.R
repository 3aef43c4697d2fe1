# How often the 95% intervals of a fit hold the truth. The tests run a small part of this, and
# bench/coverage/ all of it.

# A parent from its index, and its quantile as a function of the probability of exceeding. The risk
# measures are judged at the probability `p`, and the premium on a layer around it.
coverage_parent <- function(gamma, upper, p = 1e-3) {
  mean_above <- function(p) {
    stats::integrate(function(t) upper(p * exp(-t)) * exp(-t), 0, 80, stop.on.error = FALSE)$value
  }
  premium <- function(p) p * (mean_above(p) - upper(p))
  list(
    upper = upper, p = p, retention = upper(5 * p), limit = upper(p / 2) - upper(5 * p),
    truth = c(
      gamma = gamma, quantile = upper(p), probability = p, shortfall = mean_above(p),
      premium = premium(5 * p) - premium(p / 2)
    )
  )
}

coverage_parents <- list(
  Pareto = coverage_parent(0.5, function(p) p^-0.5),
  `generalized Pareto` = coverage_parent(0.25, function(p) (p^-0.25 - 1) / 0.25),
  Student = coverage_parent(1 / 3, function(p) stats::qt(p, 3, lower.tail = FALSE)),
  shifted = coverage_parent(0.5, function(p) 2 + p^-0.5)
)

censor_at <- function(x, limit) list(x = pmin(x, limit), censored = x > limit)

# Each draws the data arguments of tail_index(). Random limits hide a quarter of the values at every
# height, and the fixed one hides the top 2%.
coverage_censoring <- list(
  uncensored = function(upper, n) list(x = upper(stats::runif(n))),
  `random limits` = function(upper, n) censor_at(upper(stats::runif(n)), upper(stats::runif(n)^3)),
  `fixed limit` = function(upper, n) censor_at(upper(stats::runif(n)), upper(0.02))
)

# Each measure's estimate and bounds, and whether anything warned or refused.
judge_fit <- function(arguments, parent) {
  told <- FALSE
  attempt <- function(code) {
    notice <- function(condition) {
      told <<- TRUE
      tryInvokeRestart("muffleWarning")
    }
    tryCatch(
      withCallingHandlers(code, tailindex_warning = notice, tailindex_error = notice),
      tailindex_error = function(condition) NULL
    )
  }
  fit <- attempt(do.call(tailindex::tail_index, arguments))
  found <- list(
    gamma = fit, quantile = attempt(tailindex::tail_quantile(fit, parent$p)),
    probability = attempt(tailindex::tail_probability(fit, parent$truth[["quantile"]])),
    shortfall = attempt(tailindex::tail_shortfall(fit, parent$p)),
    premium = attempt(tailindex::tail_premium(fit, parent$retention, parent$limit))
  )
  figures <- function(one) c(one$estimate, one$lower, one$upper, NA, NA, NA)[1:3]
  list(figures = vapply(found, figures, numeric(3)), told = told)
}

# For each measure, over `runs` seeded samples from `draw`: the share of intervals that hold the
# truth, and the share that hold the median of the estimates. If only the second is high, the
# intervals are as wide as the noise needs, and what they miss is bias. No interval is a miss.
# `width` is the median width of the intervals, over the range of the middle 95% of the estimates.
coverage_cell <- function(parent, draw, runs, ..., n = 2000) {
  found <- lapply(seq_len(runs), function(run) {
    set.seed(run)
    judge_fit(c(draw(parent$upper, n), list(...)), parent)
  })
  figure <- function(row) vapply(found, function(one) one$figures[row, ], numeric(5))
  holding <- function(value) rowSums(figure(2) <= value & value <= figure(3), na.rm = TRUE) / runs
  data.frame(
    measure = names(parent$truth), covers = holding(parent$truth),
    covers_median = holding(apply(figure(1), 1, stats::median, na.rm = TRUE)),
    width = apply(figure(3) - figure(2), 1, stats::median, na.rm = TRUE) /
      apply(figure(1), 1, function(x) diff(stats::quantile(x, c(0.025, 0.975), na.rm = TRUE))),
    warns = mean(vapply(found, `[[`, NA, "told")), row.names = NULL
  )
}

# Every other way of observing. Weights undo a sampling that favours large values.
coverage_schemes <- list(
  weights = function(upper, n) {
    p <- stats::runif(n)^(1 / 0.6)
    list(x = upper(p), weights = p^0.4 * stats::runif(n, 1, 3))
  },
  `unequal weights` = function(upper, n) {
    list(x = upper(stats::runif(n)), weights = stats::rlnorm(n, 0, 1.5))
  },
  deductibles = function(upper, n) {
    reach <- sample(c(1, 0.5, 0.08, 0.03), n, replace = TRUE, prob = c(0.7, 0.26, 0.03, 0.01))
    list(x = upper(reach * stats::runif(n)), deductible = upper(pmin(reach, 1 - 1e-9)))
  },
  rounding = function(upper, n) {
    step <- upper(0.05) - upper(0.1)
    list(x = step * round(upper(stats::runif(n)) / step), rounding = step)
  },
  bands = function(upper, n) {
    edges <- c(NA, upper(c(0.7, 0.4, 0.2, 0.105, 0.06, 0.03, 0.015, 0.006)), NA)
    band <- findInterval(upper(stats::runif(n)), edges[2:9]) + 1
    list(x = survival::Surv(edges[band], edges[band + 1], type = "interval2"))
  }
)

# The same way of observing, under the fixed limit too. Bands have theirs in the open top band.
with_fixed_limit <- function(draw) {
  force(draw)
  function(upper, n) {
    data <- draw(upper, n)
    limit <- upper(0.01)
    if (!is.null(data$rounding)) {
      limit <- (round(limit / data$rounding) + 0.5) * data$rounding
    }
    utils::modifyList(data, censor_at(data$x, limit))
  }
}
