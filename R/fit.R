#' Estimate the tail index
#'
#' Estimates \eqn{\gamma}, with an interval, from the top `k` values of a sample.
#'
#' The default, [tail_auto], chooses its own `k`, and its interval allows for bias and for that
#' choice. It may get better from release to release, whereas a named estimator at a named `k` never
#' changes. The interval of a named estimator is Wald's: it takes `k` as fixed and the bias as
#' nil, so it covers less often than it says wherever `k` is too large.
#'
#' A warning says when ties distort the estimate, and when an estimator for heavy tails meets one
#' that looks exponential or lighter: see [tail_qq()].
#'
#' @inheritParams tail_data
#' @param estimator `"auto"`, a name from [tail_estimators()], a [tail_estimator()] or a
#'   `function(x, k)`. With any `k` but `"auto"`, the estimator `"auto"` is `"corrected_hill"`.
#' @param k The number of top values: a whole number, or the name of one of the [tail_rules].
#' @param ... The estimator's settings, as in [tail_estimator()].
#' @param level The confidence level.
#' @param resamples The number of resamples at each size for `k = "bootstrap"`, up to 100,000.
#' @param seed A whole number that fixes those resamples. By default it is drawn from R's generator.
#'
#' @return A `tail_fit`, a list that holds:
#' * `estimate`, `se`, `lower`, `upper` and `level`;
#' * `k`, the `rule` that chose it, and the `threshold` \eqn{X_{k+1}};
#' * `n`, and the number of `positive` values;
#' * `second_order`: \eqn{\rho} and \eqn{\beta}, where the estimator or the rule used them;
#' * `scale` for a generalized Pareto fit, `tuning` for a jackknife, and `window` for `"median"`;
#' * the `uncensored` share of the top `k`, and the variance `inflation` from dependence;
#' * the `warnings` that were given, the `estimator`, and the `data`.
#' @seealso [tail_fit] for its methods, [tail_quantile()] for risk measures, [tail_data] for
#'   censoring and dependence, and [tail_index_by()] for many samples.
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' fit <- tail_index(returns)
#' fit
#' plot(fit)
#'
#' tail_index(returns, "corrected_hill", k = "hall", tau = 0)
#' tail_index(returns, "port_ml", k = 300, tail = "lower")
#' @export
tail_index <- function(x, estimator = "auto", k = "auto", ..., level = 0.95, tail = "upper",
                       shift = NULL, censored = NULL, dependence = "none", na.rm = FALSE,
                       block_length = NULL, resamples = 250, seed = NULL) {
  data <- read_data(x, tail, shift, censored, dependence, block_length, na.rm)
  estimator <- as_estimator(estimator)
  if (...length()) {
    estimator <- configure(estimator, read_settings(list(...)))
  }
  plan <- read_plan(k, level, resamples, seed)
  fit <- run_fit(data, estimator, plan)
  for (message in fit$warnings) {
    warn(message)
  }
  fit <- c(fit, list(
    level = level, rule = if (is.character(k)) k, estimator = estimator, data = data, plan = plan,
    format = format_version
  ))
  class(fit) <- "tail_fit"
  fit
}

run_fit <- function(data, estimator, plan) {
  with_estimator(estimator, function(estimator) .Call(wrap__fit, data, estimator, plan, threads()))
}

# How to choose k, and how wide an interval to give. Rust checks `k` against the sample.
read_plan <- function(k, level, resamples, seed) {
  if (length(k) == 1L && (is.numeric(k) || is.na(k))) {
    k <- as.double(k)
  } else if (!is_string(k)) {
    hint <- if (is.numeric(k)) "`tail_path()` gives estimates at several levels."
    refuse("k", paste("a whole number or", one_of(state$rules)), k, hint)
  }
  random <- is.character(k) && k == "bootstrap"
  list(
    k = k, z = level_quantile(level),
    resamples = if (identical(resamples, 250)) resamples else check_resamples(resamples),
    seed = if (random || !is.null(seed)) resolve_seed(seed) else 1
  )
}

check_resamples <- function(resamples) check_whole(resamples, "resamples", 10, 1e5)

# Whether the default method made the estimate, and not the corrected Hill in its place.
is_auto_fit <- function(fit) fit$estimator$name == "auto" && identical(fit$rule, "auto")
