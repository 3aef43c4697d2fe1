#' The extreme value likelihood of block maxima
#'
#' `"gev"` fits a generalized extreme value distribution (GEV) to a sample of maxima, such as the
#' largest flow of each year, by maximum likelihood. [tail_maxima()] takes them from a record. The
#' fit uses every value, so it has no `k`, threshold or path.
#'
#' A maximum is at most \eqn{x} with probability
#' \deqn{F(x) = \exp(-(1 + \gamma (x - \mu)/\sigma)^{-1/\gamma}),}{
#'   F(x) = exp(-(1 + gamma (x - mu)/sigma)^(-1/gamma)),}
#' where \eqn{\mu} is the location and \eqn{\sigma} the scale. \eqn{\gamma} is the shape, which is
#' also written \eqn{\xi}, and 0 gives Gumbel's distribution. The estimate is a local maximum with
#' \eqn{\gamma} above -1. For minima set `tail = "lower"`: the location keeps the sign of the data.
#'
#' The values may be censored, rounded or in bands, and may have a `frequency`, as [tail_data]
#' describes. For a trend, `weights` or serial dependence, use [tail_regression()].
#'
#' @section Risk measures:
#' Every measure is that of one block's maximum, and its interval comes from the profile likelihood.
#' So for yearly maxima, `tail_quantile(fit, 0.01)` and `tail_return_level(fit, 100)` both give the
#' level that one year in 100 passes. [tail_premium()] prices a layer that pays on the maximum
#' alone. [tail_layer()] and [tail_test()] need the smaller values too, and refuse the fit.
#'
#' @section Warnings:
#' A warning says when there are fewer than 20 maxima, when \eqn{\gamma} is under -0.6, when the
#' largest value lies far beyond what the others allow, and when the Anderson-Darling statistic of
#' the fit is above 1.2.
#' @references
#' Prescott, P. and Walden, A. T. (1980). Maximum likelihood estimation of the parameters of the
#' generalized extreme-value distribution. *Biometrika* 67.
#' @examples
#' months <- tail_maxima(diff(log(eur_gbp$rate)), eur_gbp$date[-1], by = "month", warn = FALSE)
#' months <- months[months$complete, ]
#' fit <- tail_index(months$maximum, "gev", time = months$time)
#' fit
#' confint(fit, c("gamma", "location", "scale"))
#' tail_return_level(fit, c(10, 50))
#' @concept block maxima
#' @concept annual maxima
#' @concept generalized extreme value distribution (GEV)
#' @concept Gumbel distribution
#' @name gev
NULL

is_maxima_fit <- function(fit) identical(fit[["law"]][["family"]], "extreme_value")

check_not_maxima <- function(x, hint) {
  if (inherits(x, "tail_fit") && is_maxima_fit(check_fit(x, "x"))) {
    abort(
      "This reads the values above a threshold, and a \"gev\" fit has only maxima.", hint,
      kind = "unsupported"
    )
  }
}

format_maxima_fit <- function(fit, digits) {
  show <- function(value) format_figure(value, digits)
  # A location is shown as finely as its scale.
  finer <- max(0, floor(log10(abs(fit$location))) - floor(log10(fit$scale)))
  location <- format_figure(fit$location, digits + finer)
  figures <- format(c(show(fit$estimate), location, show(fit$scale)))
  noun <- if (fit$data$tail == "lower") "minima" else "maxima"
  c(
    paste0("Generalized extreme value fit to ", format_count(fit$n), " ", noun),
    paste0(
      "  gamma     ", figures[1L], "   ", format_percent(fit$level), " interval ", show(fit$lower),
      " to ", show(fit$upper)
    ),
    trimws(paste0(c("  location  ", "  scale     "), figures[-1L]), "right"),
    paste0("  ", sub("the top k", "them", format_observed(fit, show)), recycle0 = TRUE),
    strwrap(paste("!", fit$warnings, recycle0 = TRUE), indent = 2L, exdent = 4L)
  )
}

print_maxima_summary <- function(fit, digits) {
  writeLines(c(format_maxima_fit(fit, digits), ""))
  table <- cbind(estimate = coef(fit), se = sqrt(diag(vcov(fit))), confint(fit, 1:3))
  print(table, digits = digits)
  writeLines(sprintf("\nLog-likelihood %.1f, AIC %.1f", fit$log_likelihood, stats::AIC(fit)))
}

maxima_bounds <- function(fit, z) {
  found <- native(.Call(wrap__maxima_intervals, check_fit(fit, "object"), z, threads()))
  `rownames<-`(cbind(found$lower, found$upper), c("scale", "location"))
}
