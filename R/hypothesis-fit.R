# The test of a fitted tail, by parametric bootstrap.

fit_test <- function(x, place, estimator, given, resamples, seed) {
  fit <- test_subject_fit(x, "fit", place, estimator, given, "port_ml")
  if (!inherits(x, "tail_fit")) {
    warn_about_sample(fit$data, fit$threshold)
  }
  clustered <- !is.null(check_kinds(fit$data, "fit")$block_length)
  if (clustered) {
    fit <- fit_to_peaks(fit)
  }
  data <- fit$data
  data[c("censored", "deductible")] <- NULL
  plan <- fit$plan
  # The rule "bootstrap" would otherwise choose again, under the test's seed.
  if (!is_auto_fit(fit) && is.null(fit[["anchor"]])) {
    plan$k <- as.double(fit$k)
  }
  if (!is.null(fit[["anchor"]]) && !is.null(fit$data$deductible)) {
    plan$threshold <- fit$threshold
  }
  plan[c("resamples", "seed")] <- list(check_resamples(resamples), resolve_seed(seed))
  found <- with_estimator(fit$estimator, function(estimator) {
    .Call(wrap__test_fit, data, estimator, plan, threads())
  })
  warn_test_ties(found, "fit")
  if (is_auto_fit(fit) && !isTRUE(all.equal(found$gamma, fit$estimate, tolerance = 1e-3))) {
    warn(
      "This fit is from an earlier version of the default method, and the test is of today's.",
      "`update()` gives the fit that was tested.",
      kind = "earlier_version"
    )
  }
  test <- list(
    statistic = c(A2 = found$statistic), parameter = c(k = found$k), p.value = found$p_value,
    alternative = "the top k values do not follow the fitted tail",
    method = paste0(
      "Anderson-Darling test of the fitted tail (", fit_title(fit), ")",
      if (clustered) " on the peaks of clusters", ", with ", count_of(found$resamples, "resample")
    ),
    estimate = c(gamma = found$gamma)
  )
  c(test, found[c("k", "threshold", "resamples")], list(seed = plan$seed, inflation = 1))
}

# The peaks of clusters are close to independent, and their excesses have the limiting law of all
# the excesses. Where the default method chose k, it can be too large for clusters to stand apart.
fit_to_peaks <- function(fit) {
  data <- fit$data
  threshold <- fit$threshold
  if (!length(place_of_fit(fit))) {
    k <- min(fit$k, usual_cluster_k(fit$n))
    threshold <- suppressWarnings(tail_extremal_index(fit, k))$threshold
  }
  kept <- tail_sign(data) * side_values(data) <= tail_sign(data) * threshold
  kept[tail_decluster(fit, threshold = threshold)$peak_at] <- TRUE
  changes <- list(x = data$x[kept], threshold = threshold, dependence = "none", time = NULL)
  in_context("On the peaks of clusters", suppressWarnings(refit(fit, changes)))
}
