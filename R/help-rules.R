#' Rules for choosing k
#'
#' Give a rule's name as `k` in [tail_index()] or among `rules` in [tail_study()]. A level is
#' rounded down and kept within the estimator's range, and is at least twice the number of values
#' that tie for the largest. Every rule is free of units and ends in bounded time. The notation
#' is that of [tailindex-package].
#'
#' @section From asymptotic theory:
#' * `"auto"`: for the estimator `"auto"`, see [tail_auto]. For a named estimator it is `"hall"`;
#'   for `"port_ml"` and `"pickands"`, applied to the excesses over the median, so that the level
#'   too is free of the data's location.
#' * `"hall"`: the optimal level \eqn{k_0} of Hill's estimator (see [tail_asymptotics()]), with
#'   \eqn{\hat\rho} and \eqn{\hat\beta} plugged in.
#' * `"amse"`: the estimator's own \eqn{k_0}, with the corrected Hill at `"hall"` for \eqn{\gamma}.
#'   It is `"hall"` where \eqn{b = 0} or \eqn{k_0} is not known.
#' * `"caeiro"`: \eqn{m^{-4\rho/(1-4\rho)} e^{-1/(1-\rho)}}, meant for the corrected Hill.
#'
#' @section From the path:
#' * `"median"`: the estimate is the median of the path from \eqn{e} to \eqn{5e}, where
#'   \eqn{e = m^{-2\rho/(1-2\rho)}}. Its `k` is the level whose estimate is nearest that from below.
#' * `"stability"`: the path is rounded to the fewest decimals at which it is not constant. Within
#'   its longest constant run, and with two more decimals, `k` is the largest level at the commonest
#'   value (Gomes et al., 2013).
#'
#' Of an estimator whose cost at one level grows with k, these read a grid of 1,000 levels, or of
#' 200 where k passes 10,000.
#'
#' @section From resamples:
#' `"bootstrap"` is the double bootstrap of Gomes, Figueiredo and Neves (2012). In resamples of
#' sizes \eqn{n_1} and \eqn{n_1^2/m} it finds the levels \eqn{k_1} and \eqn{k_2} at which the mean
#' square of the difference between the estimates at \eqn{k/2} and \eqn{k} is least, and takes
#' \eqn{(1 - 2^\rho)^{2/(1-2\rho)} k_1^2/k_2}, with \eqn{2\rho} for \eqn{\rho} where \eqn{b = 0}.
#'
#' \eqn{n_1} is \eqn{m^{0.955}}, but no more than the larger of 100,000 and \eqn{m^{0.8}}. Against
#' the false minimum at a tiny level, each search starts at the square root of its size, and
#' \eqn{k_2} may not exceed \eqn{k_1}. Resamples keep the whole sample's \eqn{\hat\rho} and
#' \eqn{\hat\beta}, and a costly estimator is tried at 30 levels. It needs 30 positive values.
#'
#' @section From the fit to the data:
#' Both compare the data with Hill's Pareto tail, whatever the estimator, at levels that split no
#' tie. With over 10,000 such levels they search a grid of 1,000 and refine it around the best, so
#' they may miss a narrow minimum elsewhere.
#' * `"ks"`: the least Kolmogorov distance between the excesses and the fit (Clauset, Shalizi and
#'   Newman, 2009).
#' * `"quantile_distance"`: the least largest gap between observed and fitted quantiles, over the
#'   top 15% of the positive values (Danielsson et al., 2016). It aims at the few largest values,
#'   and often picks a very small `k`.
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' tail_index(returns, "hill", k = "bootstrap", seed = 1)
#' summary(tail_index(returns, "corrected_hill"))$rules
#' @name tail_rules
NULL
