#' Second-order parameters
#'
#' Estimates \eqn{\rho < 0} and \eqn{\beta} in \eqn{A(t) = \gamma\beta t^\rho}, which says how fast
#' the tail approaches a Pareto one. Reduced-bias estimators and most rules for `k` rest on them.
#'
#' With \eqn{g_j = (M_j/j!)^{\tau/j}}, or \eqn{\ln(M_j/j!)/j} for \eqn{\tau = 0}, and
#' \eqn{T = (g_1 - g_2)/(g_2 - g_3)},
#' \deqn{\hat\rho = -|3(T - 1)/(T - 3)|.}
#' With \eqn{w = u^{-\rho}} and bars for means,
#' \deqn{\hat\beta = (k/m)^\rho \frac{\bar w \, \bar U - \overline{wU}}
#'   {\bar w \, \overline{wU} - \overline{w^2 U}}.}
#' Both are taken at a level `k1` close to \eqn{m}, so they describe the body of the sample as much
#' as its tail. On an exact Pareto tail they are noise. The notation is that of [tailindex-package].
#'
#' @inheritParams tail_data
#' @param tau Any number, or `"auto"` for whichever of 0 and 1 gives \eqn{\hat\rho(k)} the smaller
#'   sum of squares about its median from \eqn{k = m^{0.995}} to \eqn{m^{0.999}}. For `plot()` and
#'   `as.data.frame()`, the values whose paths you want; by default 0, 1 and the one used.
#' @param k1 A whole number, `"loglog"` for \eqn{\min(m - 1, 2m/\ln\ln m)}, or `NULL` to use
#'   `k1_power`.
#' @param k1_power The power of \eqn{m} that gives `k1`.
#' @return A `tail_second_order`: a list with `rho`, `beta`, `tau` and `k1`. `as.data.frame()` gives
#'   the paths that `plot()` draws, with `tau`, `k`, `rho` and `beta`; each \eqn{\hat\beta(k)} uses
#'   that \eqn{\tau}'s \eqn{\hat\rho} at `k1`.
#' @references
#' Fraga Alves, M. I., Gomes, M. I. and de Haan, L. (2003). A new class of semi-parametric
#' estimators of the second order parameter. *Portugaliae Mathematica* 60.
#'
#' Gomes, M. I. and Martins, M. J. (2002). "Asymptotically unbiased" estimators of the tail index
#' based on external estimation of the second order parameter. *Extremes* 5.
#' @examples
#' second <- tail_second_order(diff(log(eur_gbp$rate)))
#' second
#' plot(second)
#' @export
tail_second_order <- function(x, tau = "auto", k1 = NULL, k1_power = 0.999, tail = "upper",
                              shift = NULL, na.rm = FALSE) {
  if (inherits(x, "Surv")) {
    abort("`x` cannot be a `Surv` object: these estimators of rho and beta ignore censoring.")
  }
  data <- read_data(x, tail, shift, na.rm = na.rm)
  settings <- scalar_settings(read_settings(list(tau = tau, k1 = k1, k1_power = k1_power)))
  found <- run_second_order(data, settings, numeric())
  kept <- list(positive = found$positive, settings = settings, data = data, format = format_version)
  structure(c(found$estimates, kept), class = "tail_second_order")
}

run_second_order <- function(data, settings, taus) {
  native(.Call(wrap__second_order, data, list(settings = settings), taus, threads()))
}

#' @rdname tail_second_order
#' @param row.names,optional Not used.
#' @param ... For `plot()`, graphical settings as in [plot.tail_path()].
#' @export
as.data.frame.tail_second_order <- function(x, row.names = NULL, optional = FALSE, ...,
                                            tau = NULL) {
  tau <- unique(check_numbers(tau %||% c(0, 1, x$tau), "tau", "numbers"))
  rows <- function(path, tau) {
    c(list(tau = rep(tau, x$positive - 1L), k = seq_along(path$rho)), path)
  }
  stack_frames(Map(rows, run_second_order(x$data, x$settings, tau)$paths, tau))
}

#' @export
coef.tail_second_order <- function(object, ...) c(rho = object$rho, beta = object$beta)

#' @export
print.tail_second_order <- function(x, digits = 3, ...) {
  writeLines(c(
    paste0("Second-order parameters (", count_of(x$positive, "value"), " used)"),
    paste0("  ", format_second_order(x, digits))
  ))
  invisible(x)
}

format_second_order <- function(second, digits) {
  paste0(
    "rho ", format_figure(second$rho, digits), ", beta ", format_figure(second$beta, digits),
    if (is.na(second$k1)) " (given)" else paste(" at k1 =", format_count(second$k1)),
    if (!is.na(second$tau)) paste(", with tau =", second$tau)
  )
}
