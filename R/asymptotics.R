#' Asymptotic variance, bias and efficiency
#'
#' In a tail with \eqn{A(t) = \gamma\beta t^\rho}, an estimate at level \eqn{k} behaves as
#' \deqn{\gamma + \sigma Z/\sqrt k + b A(n/k),}
#' with \eqn{Z} standard normal. The help page of each estimator gives its \eqn{\sigma} and \eqn{b}.
#' The level of least mean squared error, the limit of that error (scaled to be comparable between
#' estimators), and the asymptotic root efficiency of estimator 1 against 2 are
#' \deqn{k_0 = \left(\frac{\sigma^2 n^{-2\rho}}{-2\rho b^2\gamma^2\beta^2}\right)^{1/(1-2\rho)},}
#' \deqn{LMSE = (1 - 1/(2\rho)) (\sigma^2)^{-2\rho/(1-2\rho)} (b^2)^{1/(1-2\rho)},}
#' \deqn{AREFF = \sqrt{LMSE_2/LMSE_1}.}
#' An efficiency above 1 favours `estimator`.
#'
#' @section Where the formulas give out:
#' * Where \eqn{b = 0} the bias is of smaller order than \eqn{A}. `lmse` is 0 and `k0` is `Inf`; the
#'   efficiency is `Inf` against an estimator with a bias, and `NA` against another without.
#' * Where normality fails, as for the mean of order \eqn{p \ge 1/(2\gamma)}, `sd` and all that
#'   follows from it are `NA`, with a warning. From \eqn{p = 1/\gamma} so is `bias`.
#' * An estimator with a fixed `rho` is judged in the tail with the true `rho` given here. The
#'   jackknife then has a bias of order \eqn{A}. A correction by \eqn{\beta (n/k)^\rho} whose fixed
#'   \eqn{\rho} is too negative removes nothing; one whose \eqn{\rho} is too near 0 adds a bias of
#'   larger order than \eqn{A}, so `bias` is `NA`.
#'
#' @section The corrected Hill estimator when k is of the order of k1:
#' If \eqn{k/k_1 \to q}, the noise of \eqn{\hat\rho} adds to the variance, which becomes
#' \deqn{\gamma^2 (1 + q^{1-2\rho} (\ln q + 1/(1-\rho))^2 (1-\rho)^4 (2\rho^2-2\rho+1)/\rho^2).}
#' What is left of the bias is `bias_a2` \eqn{A^2} + `bias_ab` \eqn{AB}, where \eqn{B} is the
#' third-order function and varies with index `rho2` (Theorems 1 and 3 of Caeiro, Gomes and
#' Pestana; see [hill]). It depends on the estimator's `tau`, with 0 for `"auto"`.
#' `confint(type = "adjusted")` uses this variance.
#'
#' These are the published formulas, and the variance does not survive a check. The paper's (10)
#' and (15) give \eqn{-\ln q} where the theorem has \eqn{\ln q}, and they leave out terms of the
#' same order: the noise of \eqn{\hat\beta}, and part of its response to \eqn{\hat\rho}. The bias
#' rests on the same step. `sd_propagated` is the standard deviation from a full linearisation in
#' the log-spacings, which numerical differentiation confirms. It rises with \eqn{q}, with no
#' return to \eqn{\gamma} at \eqn{q = e^{-1/(1-\rho)}}. Both assume that \eqn{A(n/k_1)} is small.
#' At the usual `k1`, close to \eqn{m}, it is not, and both tend to overstate the spread.
#'
#' @param estimator,reference An estimator's name or a [tail_estimator()].
#' @param gamma,rho,beta The true parameters, with `gamma` above 0 and `rho` below. These and the
#'   following are recycled against each other.
#' @param n The sample size, for `k0`.
#' @param q For `"corrected_hill"`, the limit of \eqn{k/k_1}, from 0 to 1.
#' @param rho2 The third-order index, for use with `q`.
#' @return `tail_asymptotics()` gives a data frame with `gamma`, `rho`, `sd` (\eqn{\sigma}), `bias`
#'   (\eqn{b}) and `lmse`. With `n` it has `k0`, neither rounded nor kept below `n`; with `q` it has
#'   `sd_propagated`, `bias_a2` and `bias_ab`; and for a jackknife, the `alpha` and `alpha2` in use.
#'   `tail_efficiency()` gives a numeric vector.
#' @examples
#' tail_asymptotics("hill", gamma = 0.5, rho = c(-0.5, -1, -2), n = 1000)
#' tail_asymptotics("jackknife", gamma = 1, rho = -1)
#' tail_asymptotics("corrected_hill", gamma = 1, rho = -1, q = c(0, 0.2, 1))
#'
#' tail_efficiency("geometric", gamma = 1, rho = c(-0.25, -1, -4))
#' tail_efficiency(tail_estimator("jackknife", rho = -1), gamma = 1, rho = c(-0.5, -2))
#' @export
tail_asymptotics <- function(estimator, gamma, rho, beta = 1, n = NULL, q = NULL, rho2 = rho) {
  estimator <- as_theoretical(estimator, "estimator")
  points <- read_tails(gamma, rho, beta)
  points$n <- if (is.null(n)) 1 else check_numbers(n, "n", "at least 1", function(n) n >= 1)
  if (!is.null(q)) {
    points$q <- check_numbers(q, "q", "from 0 to 1", function(q) q >= 0 & q <= 1)
    points$rho2 <- check_negative(rho2, "rho2")
  }
  points <- recycle(points)
  found <- native(.Call(wrap__expansions, estimator, points))
  figures <- c(points[c("gamma", "rho")], found$figures[c("sd", "bias", "lmse")])
  if (!is.null(n)) {
    figures <- c(figures, points["n"], found$figures["k0"])
  }
  if (!is.null(q)) {
    figures <- utils::modifyList(figures, c(points["q"], same_order(estimator, points)))
  }
  warn_no_theory(sum(is.na(figures$lmse)))
  list2DF(c(figures, found$tuning))
}

#' @rdname tail_asymptotics
#' @export
tail_efficiency <- function(estimator, reference = "hill", gamma, rho) {
  estimator <- as_theoretical(estimator, "estimator")
  reference <- as_theoretical(reference, "reference")
  points <- recycle(read_tails(gamma, rho, 1))
  ratios <- native(.Call(wrap__efficiencies, estimator, reference, points))
  warn_no_theory(sum(is.na(ratios)))
  ratios
}

as_theoretical <- function(x, arg) {
  estimator <- as_estimator(x, arg)
  if (estimator$name %in% c("auto", "custom")) {
    abort(paste0(
      "`", arg, "` must be one of `tail_estimators()`: \"auto\" and your own functions have no ",
      "asymptotic formulas."
    ), "`tail_study()` measures them by simulation.")
  }
  estimator
}

check_negative <- function(x, arg) {
  check_numbers(x, arg, "finite and below 0", function(x) x < 0 & x > -Inf)
}

read_tails <- function(gamma, rho, beta) {
  if (missing(gamma) || missing(rho)) {
    abort("Both `gamma` and `rho` must be given.")
  }
  list(
    gamma = check_numbers(gamma, "gamma", "finite and above 0", function(x) x > 0 & x < Inf),
    rho = check_negative(rho, "rho"),
    beta = check_numbers(beta, "beta", "finite numbers")
  )
}

same_order <- function(estimator, points) {
  if (estimator$name != "corrected_hill" || any(c("rho", "beta") %in% names(estimator$settings))) {
    abort("`q` is only for \"corrected_hill\" with rho and beta estimated.")
  }
  tau <- estimator$settings$tau
  native(.Call(wrap__same_order, points, if (is.numeric(tau)) tau else 0))
}

warn_no_theory <- function(count) {
  if (count) {
    warn(
      paste0("The formulas give NA at ", count_of(count, "point"), "."),
      paste(
        "That is where normality fails (the mean of order p needs p < 1/(2 gamma)), a fixed rho is",
        "too near 0, or neither estimator has a bias to compare. See ?tail_asymptotics."
      )
    )
  }
}
