# The tests of the shape of one tail: "pareto", "heavy", "truncation" and "port".

shape_titles <- c(
  lewis = "Lewis's test of a Pareto tail", jackson = "Jackson's test of a Pareto tail",
  heavy = "Test for a heavy tail",
  beirlant = "Beirlant, Fraga Alves and Gomes's test for truncation",
  aban = "Aban, Meerschaert and Panorska's test for truncation",
  port = "Score test of gamma + rho = 0"
)

shape_alternatives <- c(
  lewis = "the top k values do not follow a Pareto law",
  jackson = "the top k values do not follow a Pareto law",
  heavy = "the tail is heavy (gamma > 0)", beirlant = "the tail is truncated",
  aban = "the tail is truncated",
  port = "PORT-ML is biased: gamma + rho is not 0, or k is too large"
)

run_shape <- function(data, method, top) {
  native(.Call(wrap__test_shape, data, method, top, threads()))
}

shape_test <- function(subject, method) {
  data <- subject$data
  found <- in_context(subject$origin, run_shape(data, method, subject$top))
  if (!subject$is_fit) {
    warn_about_sample(data, subject$top[["threshold"]])
  }
  warn_test_ties(found, method)
  test <- list(
    statistic = stats::setNames(found$statistic, if (method == "aban") "expected" else "z"),
    parameter = c(k = found$k), p.value = max(found$p_value, found$lognormal),
    alternative = shape_alternatives[[method]], method = test_title(shape_titles[[method]], data)
  )
  test$estimate <- if (!is.na(found$gamma)) c(gamma = found$gamma)
  if (method == "heavy") {
    test$p.values <- c(exponential = found$p_value, lognormal = found$lognormal)
    if (found$lognormal > max(found$p_value, 0.001)) {
      test$method <- paste(test$method, "(the p-value is that of a lognormal law, with gamma = 0)")
    }
  }
  if (test$p.value <= 0.05) {
    switch(method,
      heavy = warn_seems_heavy(data, found),
      port = warn_port_blocks(data, found),
      beirlant = ,
      aban = warn_bend(data, found)
    )
  }
  c(test, found[c("k", "threshold", "inflation")])
}

# Some laws with gamma = 0 are heavier than an exponential one as far out as a sample reaches.
warn_seems_heavy <- function(data, found) {
  fit <- unless_refused(default_fit(data))
  why <- if (isTRUE(fit$p_heavy < 0.8)) {
    paste0(
      "The default method, which also weighs Weibull and lognormal laws, gives a heavy tail a ",
      "probability of ", sprintf("%.2f", fit$p_heavy), "."
    )
  } else if (found$shifted_lognormal > 0.05 && index_falls(data, found)) {
    paste0(
      "A shifted lognormal law also fits the sample (p-value ",
      format_figure(found$shifted_lognormal, 2L), ")."
    )
  } else if (found$truncated_lognormal > 0.05) {
    paste0(
      "A left-truncated lognormal law, as above a deductible, also fits the sample (p-value ",
      format_figure(found$truncated_lognormal, 2L), ")."
    )
  }
  if (!is.null(why)) {
    warn(
      "The tail is heavier than an exponential one, but gamma may still be 0.", why,
      kind = "light_tail"
    )
  }
}

# Whether the local index falls through the upper half of the sample, as a lognormal law's does. A
# Pareto sample of some hundred values would otherwise pass for a shifted lognormal one.
index_falls <- function(data, found) {
  isTRUE(unless_refused(run_shape(data, "lewis", list(k = found$positive %/% 2)))$statistic > 2)
}

# Here the largest few values carry much of the statistic, and blocks underrate their clustering.
warn_port_blocks <- function(data, found) {
  if (!is.null(data$block_length) && found$p_value > 0.01) {
    warn(
      "Where extremes cluster, this test rejects up to twice as often as it should.",
      "Take only a p-value under 0.01 as evidence.",
      kind = "unreliable_test"
    )
  }
}

# A tail that bends towards its index has shrinking log-spacings too, but only a cut shows among the
# very largest values.
warn_bend <- function(data, found) {
  few <- max(10, floor(sqrt(found$positive) / 2))
  top <- if (found$k > few) unless_refused(run_shape(data, "aban", list(k = few)))
  if (isTRUE(top$p_value > 0.05)) {
    warn(
      paste0(
        "The top ", format_count(top$k), " values show no cut (p-value ",
        format_figure(top$p_value, 2L), "), so the test may reject only because the tail is not ",
        "yet a Pareto one at k = ", format_count(found$k), "."
      ),
      "Try a smaller `k`, and look at `plot(tail_path(x, \"hill\"))`.",
      kind = "curvature"
    )
  }
}
