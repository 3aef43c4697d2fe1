#' Confidence intervals for the tail index
#'
#' Each estimator has a standard deviation \eqn{\sigma(\gamma)/\sqrt k}: see [tail_asymptotics()].
#' With \eqn{z} the normal quantile, `type` is one of:
#'
#' * `"auto"`: the interval that the fit prints. That is `"wald"`, except for [tail_auto].
#' * `"wald"`: \eqn{\hat\gamma \pm z\sigma(\hat\gamma)/\sqrt k}.
#' * `"score"`: the \eqn{\gamma} with \eqn{|\hat\gamma - \gamma| \le z\sigma(\gamma)/\sqrt k}. At a
#'   very small `k` its upper end is infinite.
#' * `"exact"`, for `"hill"`: from \eqn{kH/\gamma \sim} Gamma(\eqn{k}), which is exact for a Pareto
#'   tail.
#' * `"profile"`, for `"port_ml"` and `"port_mp"`: the \eqn{\gamma} whose likelihood-ratio statistic
#'   is at most \eqn{z^2}. An end at which the likelihood never falls that far is infinite.
#' * `"adjusted"`, for `"corrected_hill"`: Wald's, with the variance that holds when `k` is of the
#'   same order as `k1`, at \eqn{q = k/k_1}.
#'
#' None but that of [tail_auto] allows for bias or for the choice of `k`. `"exact"`, `"profile"` and
#' `"adjusted"` need independent, uncensored data. Where an estimator is not asymptotically normal
#' the bounds are `NA`, with a warning.
#'
#' @param object A fit from [tail_index()] or a path from [tail_path()].
#' @param parm `"gamma"`, or for a fit also `"alpha"`, which is \eqn{1/\gamma}.
#' @param level The confidence level.
#' @param type The kind of interval.
#' @param ... Not used.
#' @return For a fit, a matrix with a row for each of `parm`. For a path, the path with the columns
#'   `lower` and `upper`.
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' fit <- tail_index(returns, "hill", k = 100)
#' confint(fit)
#' confint(fit, c("gamma", "alpha"), type = "exact")
#' confint(tail_path(returns, "port_ml", k = c(100, 200, 400)), type = "profile")
#' @export
confint.tail_fit <- function(object, parm = "gamma", level = object$level, type = "auto", ...) {
  check_dots_empty(...)
  parm <- check_choices(if (is_number(parm) && parm == 1) "gamma" else parm, "parm", parameters)
  check_choice(type, "type", interval_types)
  bounds <- if (is_auto_fit(object)) {
    auto_bounds(object, level, type)
  } else {
    interval_bounds(object$data, object$estimator, object, level, type)
  }
  warn_no_interval(sum(is.na(bounds$lower) & !is.na(object$estimate)))
  gamma <- c(bounds$lower, bounds$upper)
  rows <- rbind(gamma = gamma, alpha = 1 / pmax(rev(gamma), 0))
  colnames(rows) <- paste(format(50 * (1 + c(-level, level)), trim = TRUE, digits = 6L), "%")
  rows[parm, , drop = FALSE]
}

#' @rdname confint.tail_fit
#' @export
confint.tail_path <- function(object, parm = "gamma", level = 0.95, type = "auto", ...) {
  check_dots_empty(...)
  check_choice(parm, "parm", "gamma")
  path <- add_bounds(object, level, check_choice(type, "type", interval_types))
  warn_no_interval(sum(is.na(path$lower) & !is.na(path$estimate)))
  path
}

parameters <- c("gamma", "alpha")

interval_types <- c("auto", "wald", "score", "exact", "profile", "adjusted")

# The estimators that have each of the special types.
interval_owners <- list(
  exact = "hill", profile = c("port_ml", "port_mp"), adjusted = c("corrected_hill", "auto")
)

add_bounds <- function(path, level, type) {
  estimators <- attr(path, "estimators")
  if (!all(unique(path$estimator) %in% names(estimators))) {
    abort("This path has rows that `tail_path()` did not make, so their intervals are unknown.")
  }
  lower <- upper <- rep(NA_real_, nrow(path))
  for (at in which(names(estimators) %in% path$estimator)) {
    rows <- which(path$estimator == names(estimators)[at])
    points <- list(k = path$k[rows], estimate = path$estimate[rows])
    bounds <- interval_bounds(attr(path, "data"), estimators[[at]], points, level, type)
    lower[rows] <- bounds$lower
    upper[rows] <- bounds$upper
  }
  path$lower <- lower
  path$upper <- upper
  path
}

# `points` holds `k` and `estimate`.
interval_bounds <- function(data, estimator, points, level, type) {
  z <- level_quantile(level)
  check_interval_type(type, estimator, data)
  points <- list(k = as.double(points$k), estimate = as.double(points$estimate))
  if (type == "exact") {
    # The pivot kH/gamma, solved for gamma with R's own quantiles.
    end <- function(p) points$k * points$estimate / stats::qgamma(p, points$k)
    return(list(lower = end((1 + level) / 2), upper = end((1 - level) / 2)))
  }
  kind <- if (type == "auto") "wald" else type
  with_estimator(estimator, function(estimator) {
    .Call(wrap__intervals, data, estimator, points, kind, z, threads())
  })
}

auto_bounds <- function(fit, level, type) {
  if (type %in% names(interval_owners)) {
    refuse_interval_type(type, "the default method")
  }
  .Call(wrap__auto_interval, fit$estimate, fit$se, type, level_quantile(level))
}

check_interval_type <- function(type, estimator, data) {
  owners <- interval_owners[[type]]
  if (is.null(owners)) {
    return()
  }
  if (!estimator$name %in% owners) {
    refuse_interval_type(type, describe(estimator$name))
  }
  if (!is.null(data$censored) || !is.null(data$block_length)) {
    clash <- if (is.null(data$censored)) "`dependence = \"blocks\"`" else "`censored`"
    abort(
      paste0("`type = ", describe(type), "` cannot be combined with ", clash, "."),
      "It assumes independent, uncensored data. Use \"wald\" or \"score\"."
    )
  }
}

refuse_interval_type <- function(type, estimator) {
  owners <- paste(dQuote(setdiff(interval_owners[[type]], "auto"), FALSE), collapse = " and ")
  abort(
    paste0("`type = ", describe(type), "` is for ", owners, ", not for ", estimator, "."),
    "Use \"wald\" or \"score\"."
  )
}

warn_no_interval <- function(count) {
  if (count) {
    warn(paste0("There is no interval for ", count_of(count, "estimate"), "."), not_normal)
  }
}

not_normal <- paste(
  "The mean of order p is asymptotically normal only for p < 1/(2 gamma), and maximum likelihood",
  "for gamma > -1/2. The variance of your own estimator is not known."
)
