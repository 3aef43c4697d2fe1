#' Risk measures from a fitted tail
#'
#' * `tail_quantile()`: the level exceeded with probability `p` (value at risk, return level).
#' * `tail_probability()`: the probability of exceeding `q`.
#' * `tail_shortfall()`: the mean of the values beyond that quantile (expected shortfall).
#' * `tail_premium()`: the mean of \eqn{\min((X - retention)_+, limit)} for each observation, which
#'   is the net premium of an excess-of-loss layer.
#' * `quantile()`: the quantile in R's convention, so `probs = 0.999` is `p = 0.001` in the upper
#'   tail and `probs = 0.001` is `p = 0.001` in the lower.
#'
#' With \eqn{c = k/(np)} the quantile is Weissman's \eqn{X_{k+1} c^\gamma}. A reduced-bias fit
#' multiplies it by \eqn{\exp(\gamma s (c^\rho - 1)/\rho)}, and a PORT fit has
#' \eqn{X_{k+1} + \sigma(c^\gamma - 1)/\gamma} with its scale \eqn{\sigma}. The probability is the
#' inverse of the quantile, and shortfall and premium are its integrals. They are infinite for
#' \eqn{\gamma \ge 1}, unless the layer is limited. Only PORT fits extrapolate a \eqn{\gamma \le 0}.
#'
#' @section Intervals:
#' The bounds are the least and greatest value of the measure over the Wald ellipsoid of the fitted
#' parameters: \eqn{\gamma}, the probability of exceeding the threshold, and any scale or bias term
#' that the fit estimates with an error. They carry censoring and dependence over from the fit, and
#' the upper one is infinite where the interval for \eqn{\gamma} reaches 1 and the measure needs a
#' mean.
#'
#' @section The lower tail:
#' For `tail = "lower"`, `p` is the probability of falling below, and quantiles, shortfalls, `q` and
#' `retention` are on the scale of the data: a loss of 2% is -0.02. The premium is the mean of
#' \eqn{\min((retention - X)_+, limit)}.
#'
#' @section Inside the body:
#' The fitted tail says nothing on the near side of its threshold. There the sample itself answers,
#' with no interval and with a warning.
#'
#' @param fit,x A fit from [tail_index()].
#' @param p Probabilities of exceeding.
#' @param q,retention Levels on the scale of the data.
#' @param limit The width of the layer, or one for each retention.
#' @param level The confidence level.
#' @return A data frame of the argument, `estimate`, `lower` and `upper`. `quantile()` gives a
#'   numeric vector.
#' @references Weissman, I. (1978). Estimation of parameters and large quantiles based on the k
#'   largest observations. *Journal of the American Statistical Association* 73.
#' @seealso [plot.tail_fit()] with `which = "return_level"`.
#' @examples
#' fit <- tail_index(diff(log(eur_gbp$rate)))
#' tail_quantile(fit, p = c(1e-3, 1e-4))
#' tail_probability(fit, q = 0.05)
#' tail_shortfall(fit, p = 1e-3)
#' tail_premium(fit, retention = 0.02, limit = c(0.01, Inf))
#' quantile(fit, c(0.999, 0.9999))
#' @export
tail_quantile <- function(fit, p, level = fit$level) {
  risk_frame(fit, "quantile", list(p = check_probabilities(p, "p")), level)
}

#' @rdname tail_quantile
#' @export
tail_probability <- function(fit, q, level = fit$level) {
  risk_frame(fit, "probability", list(q = check_numbers(q, "q", "finite numbers")), level)
}

#' @rdname tail_quantile
#' @export
tail_shortfall <- function(fit, p, level = fit$level) {
  risk_frame(fit, "shortfall", list(p = check_probabilities(p, "p")), level)
}

#' @rdname tail_quantile
#' @export
tail_premium <- function(fit, retention, limit = Inf, level = fit$level) {
  layers <- recycle(list(
    retention = check_numbers(retention, "retention", "finite numbers"),
    limit = check_numbers(limit, "limit", "above 0", function(limit) limit > 0)
  ))
  risk_frame(fit, "premium", layers, level)
}

#' @rdname tail_quantile
#' @param probs Probabilities of not exceeding. By default those of `p` = 0.01, 0.001 and 0.0001.
#' @param names Whether to name the result by `probs`.
#' @param ... Not used.
#' @export
quantile.tail_fit <- function(x, probs = NULL, names = TRUE, ...) {
  check_dots_empty(...)
  flip <- function(p) if (x$data$tail == "lower") p else 1 - p
  probs <- check_probabilities(probs %||% flip(10^-(2:4)), "probs")
  values <- tail_quantile(x, flip(probs))$estimate
  if (check_flag(names, "names")) name_by_probability(values, probs) else values
}

name_by_probability <- function(values, probs) {
  stats::setNames(values, paste0(formatC(100 * probs, format = "fg", width = 1L, digits = 7L), "%"))
}

risk_frame <- function(fit, measure, arguments, level) {
  check_class(fit, "fit", "tail_fit", "tail_index")
  found <- run_risk(fit, measure, arguments, level)
  if (any(found$in_body == 1)) {
    warn_in_body(fit, names(arguments)[1L], arguments[[1L]][found$in_body == 1])
  }
  if (measure %in% c("shortfall", "premium") && any(is.infinite(found$estimate))) {
    warn(paste0(
      "The ", measure, " is infinite: with gamma = ", format_figure(fit$estimate),
      ", at least 1, the tail has no mean."
    ))
  }
  list2DF(c(arguments, found[c("estimate", "lower", "upper")]))
}

run_risk <- function(fit, measure, arguments, level) {
  at <- arguments[[1L]]
  limit <- arguments$limit %||% rep(Inf, length(at))
  question <- list(measure = measure, at = at, limit = limit, z = level_quantile(level))
  native(.Call(wrap__risk, fit$data, fit$law, question, threads()))
}

# The probability of passing the threshold.
tail_mass <- function(fit) fit$law$parameters[[2L]]

warn_in_body <- function(fit, arg, values) {
  more <- if (length(values) > 1L) paste0(" and ", format_count(length(values) - 1L), " more")
  warn(
    paste0(
      "`", arg, "` = ", describe(values[1L]), more, if (is.null(more)) " lies" else " lie",
      " in the body of the data, so the sample itself answers, with no interval."
    ),
    c(
      paste0(
        "The fitted tail starts at ", format_figure(fit$threshold, 4L),
        ", which is passed with probability ", format_figure(tail_mass(fit)), "."
      ),
      if (arg == "p" && any(values > 0.5)) "`p` is the probability of exceeding: 0.001, not 0.999.",
      if (arg != "p" && fit$data$tail == "lower") "Levels in the lower tail keep their sign."
    )
  )
}
