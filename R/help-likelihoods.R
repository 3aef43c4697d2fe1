# The estimators that fit a law of their own by maximum likelihood. The code is in src/rust/core.

#' Peaks over threshold (POT): the generalized Pareto distribution (GPD)
#'
#' `"gpd"` fits a generalized Pareto distribution (GPD) to the excesses over a threshold, by maximum
#' likelihood. It allows a tail index of either sign, and takes every kind of data that [tail_data]
#' describes. On a plain sample its estimate is that of [port_ml].
#'
#' An excess is greater than \eqn{y} with probability
#' \deqn{S(y) = (1 + \gamma y/\sigma)^{-1/\gamma},}{S(y) = (1 + gamma y/sigma)^(-1/gamma),}
#' where \eqn{\sigma} is the scale. In the likelihood,
#'
#' * an exact value contributes the density at its excess;
#' * a censored value contributes \eqn{S} at its excess, so one fixed limit is allowed;
#' * a rounded value, or one in a band, contributes the probability of its band;
#' * a deductible above the threshold divides the contribution by \eqn{S} at its own excess;
#' * a sampling weight multiplies the logarithm of the contribution.
#'
#' The likelihood has no upper bound once \eqn{\gamma} is below -1, so the estimate is its highest
#' local maximum. If there is none, the estimate is `NA` with a warning. Banded data need at least
#' three bands above the threshold.
#'
#' @section The threshold:
#' Give `threshold` on the scale of the data, or `k` for the number of top values. With neither, the
#' rule `"hall"` of [tail_rules] is applied to the excesses over the median.
#'
#' @section Intervals:
#' The intervals for \eqn{\gamma}, for the scale and for risk measures such as [tail_quantile()]
#' come from the profile likelihood, so they need not be symmetric. They need a \eqn{\gamma} above
#' -1/2.
#' Under `weights` or `dependence = "blocks"` the likelihood overstates what the data say, and its
#' confidence region is stretched to the actual variance. No interval allows for the bias that comes
#' from too low a threshold.
#'
#' `coef()`, `vcov()` and `tidy()` include the scale, and `logLik()` gives the log-likelihood of the
#' excesses.
#' @references
#' Davison, A. C. and Smith, R. L. (1990). Models for exceedances over high thresholds. *Journal of
#' the Royal Statistical Society B* 52, 393-442.
#' @family estimators
#' @concept maximum likelihood
#' @concept profile likelihood
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' fit <- tail_index(returns, "gpd", threshold = 0.007)
#' fit
#' tail_quantile(fit, 1e-4)
#' plot(fit, c("mean_excess", "return_level"))
#' @name gpd
NULL

#' Right truncation: a Pareto tail that is cut off
#'
#' `"truncated_hill"` is for a tail that follows a Pareto law up to some unknown largest possible
#' value, and has nothing beyond it. Hill's estimator is too low in such a tail. This one estimates
#' the tail index of the law before the cut, and [tail_endpoint()] estimates where the cut is. If
#' values are recorded at a limit that they exceeded, they are censored and not truncated: use
#' `censored` for those.
#'
#' Let \eqn{H} be Hill's estimate, \eqn{t} the threshold, \eqn{R} the ratio of \eqn{t} to the
#' largest value, and \eqn{a = R^{1/\gamma}}{a = R^(1/gamma)}. The estimate is the \eqn{\gamma} that
#' solves
#' \deqn{H = \gamma + a \ln R/(1 - a).}{H = gamma + a ln(R)/(1 - a).}
#' There is a solution only if \eqn{H} is below \eqn{-\ln R/2}{-ln(R)/2}, and otherwise the estimate
#' is `NA` with a warning. From the top \eqn{k} values, its variance is
#' \deqn{\gamma^2/(k (1 - a (\ln a)^2/(1 - a)^2)).}{gamma^2/(k (1 - a ln(a)^2/(1 - a)^2)).}
#'
#' A cut shows only in a long stretch of the tail. The default `k` is therefore the larger of that
#' from the rule `"hall"` and a fifth of the positive values. The estimator does not take censoring,
#' weights, deductibles or bands.
#'
#' @section Quantiles and the endpoint:
#' With \eqn{n} values, let \eqn{r = (k + 1)/(n + 1)}. The odds \eqn{D} of the part that was cut
#' off, and the value that is exceeded with probability \eqn{p}, are
#' \deqn{D = \max(0, r (a - 1/(k + 1))/(1 - a)),}{D = max(0, r (a - 1/(k + 1))/(1 - a)),}
#' \deqn{Q(p) = t ((D + r)/(D + p))^\gamma.}{Q(p) = t ((D + r)/(D + p))^gamma.}
#' The endpoint is \eqn{Q(0)}, or the largest value if that is larger. It is infinite if \eqn{D} is
#' 0, which means that the data show no cut.
#'
#' When there is a cut, [tail_probability()] uses the published formula
#' \deqn{P(X > q) = r ((q/t)^{-1/\gamma} - a)/(1 - a).}{P(X > q) = r((q/t)^(-1/gamma)-a)/(1 - a).}
#' It reaches 0 at the largest value and not at the endpoint, so it is not the exact inverse of
#' \eqn{Q}.
#' @references
#' Aban, I. B., Meerschaert, M. M. and Panorska, A. K. (2006). Parameter estimation for the
#' truncated Pareto distribution. *Journal of the American Statistical Association* 101, 270-277.
#'
#' Beirlant, J., Fraga Alves, M. I. and Gomes, M. I. (2016). Tail fitting for truncated and
#' non-truncated Pareto-type distributions. *Extremes* 19, 429-462.
#' @family estimators
#' @concept truncated Pareto distribution
#' @examples
#' # A Pareto law with gamma = 0.5, cut off at 10
#' set.seed(2)
#' x <- runif(1000, 0.01, 1)^-0.5
#' fit <- tail_index(x, "truncated_hill", k = 200)
#' fit
#' tail_endpoint(fit)
#' plot(fit, "pareto")
#' @name truncated_hill
NULL

#' A power law for counts
#'
#' `"discrete_pareto"` fits a power law to whole numbers, such as the numbers of links in a network,
#' by maximum likelihood. Estimators for continuous data are biased on small counts, because so many
#' of them tie.
#'
#' The law starts at the first whole number above the threshold, which the fit calls `xmin`. From
#' there on, the probability of the count \eqn{x} is proportional to \eqn{x^{-a}}{x^(-a)}. This is
#' the zeta distribution. Like every estimator in the package, `"discrete_pareto"` reports the tail
#' index \eqn{\gamma}. The exponent that much of the literature on power laws reports is
#' \deqn{a = 1 + 1/\gamma.}{a = 1 + 1/gamma.}
#' The standard error comes from the curvature of the log-likelihood, and `logLik()` gives its
#' height. Quantiles of the fit are whole numbers. The estimator does not take censoring, weights,
#' deductibles or bands, but it takes a table of counts through `frequency`.
#'
#' @section The threshold:
#' To start the law at `xmin`, give `threshold = xmin - 1`. A `k` that would split tied values falls
#' to the nearest one that does not.
#'
#' The default is the rule `"ks"`. It chooses the start with the least Kolmogorov-Smirnov distance,
#' which is the largest gap between the observed and the fitted distribution functions. It tries at
#' most 300 starts, each with at least 10 values of which 3 differ. The interval takes the chosen
#' start as fixed.
#' @seealso `confint(fit, "exponent")` gives the interval of \eqn{a}, and `plot(fit, "survival")`
#'   the log-log plot. [tail_test()] tests the fit, and compares it with other laws.
#' @references
#' Clauset, A., Shalizi, C. R. and Newman, M. E. J. (2009). Power-law distributions in empirical
#' data. *SIAM Review* 51, 661-703.
#' @family estimators
#' @concept discrete power law
#' @concept Zipf's law
#' @examples
#' set.seed(1)
#' links <- round(2 * runif(5000)^-0.7)
#' fit <- tail_index(links, "discrete_pareto")
#' fit
#' 1 + 1 / fit$estimate
#' @name discrete_pareto
NULL
