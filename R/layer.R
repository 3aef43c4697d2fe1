#' Price excess-of-loss layers by the year
#'
#' A layer pays the part of each loss above `retention`, up to `limit`. `tail_layer()` gives the
#' yearly figures of each layer of a reinsurance programme, for a Poisson number of independent
#' losses whose sizes follow the fit.
#'
#' With \eqn{\lambda} losses a year and \eqn{Y} for the payment on one of them, the expected loss is
#' \eqn{\lambda E(Y)}, which is \eqn{\lambda} times [tail_premium()]. The variance of a year's total
#' is \eqn{\lambda E(Y^2)}. There are no reinstatements or yearly limits, and no loading. Losses
#' that come in clusters have a larger variance, so fit the peaks from [tail_decluster()].
#'
#' @section Losses in a year:
#' Give `per_year`, `years` or both, or make the fit with `time`, which gives `per_year` as in
#' [tail_return_level()].
#'
#' * `per_year` counts the losses to which the fit's probabilities refer, small ones included. It is
#'   taken as known.
#' * With `years` alone, \eqn{\lambda} is the number of losses in the record divided by `years`, and
#'   the interval also allows for the Poisson noise of that number. Where deductibles differ, the
#'   number includes the losses that the higher ones are estimated to have hidden.
#' * With both, `per_year` is for the year that is priced and `years` for the burning cost.
#'
#' A fit with `weights` needs `per_year`, since their scale has no meaning.
#'
#' @inheritParams tail_quantile
#' @param retention The values at which the layers start, on the scale of the data. In the lower
#'   tail they keep their sign, and a layer pays for falling below.
#' @param per_year The mean number of losses in a year.
#' @param years The length of the record in years.
#' @return A data frame with a row for each layer, and the attribute `per_year`. After `retention`
#'   and `limit` its columns are:
#' * `frequency`, the mean number of losses in a year that reach the layer;
#' * `estimate`, the expected yearly loss, and its confidence bounds `lower` and `upper`;
#' * `sd`, the standard deviation of a year's loss;
#' * `rate_on_line`, which is `estimate / limit`, and `NA` for a layer with no limit;
#' * `burning_cost`, what the layer would have paid in an average year of the record. A censored
#'   loss counts as it was recorded.
#' @seealso [tail_distribution()], and `vignette("observed")` for a priced programme.
#' @concept reinsurance
#' @concept excess of loss
#' @concept burning cost
#' @concept rate on line
#' @examples
#' set.seed(1)
#' claims <- 1000 * (runif(2000)^-0.4 - 1)
#' fit <- tail_index(claims, "gpd", threshold = 1000)
#' tail_layer(fit, retention = c(5000, 10000, 25000), limit = c(5000, 15000, 25000), years = 10)
#' @export
tail_layer <- function(fit, retention, limit = Inf, per_year = NULL, years = NULL,
                       level = fit$level) {
  fit <- check_fit(fit)
  layers <- read_risk_arguments(list(retention = retention, limit = limit), fit$data$unit)
  question <- c(layers, read_exposure(fit, per_year, years), z = level_quantile(level))
  found <- native(.Call(wrap__yearly_layers, fit, question, threads()))
  warn_about_answers(fit, "premium", layers, found)
  found$rate_on_line <- ifelse(is.finite(layers$limit), found$estimate / layers$limit, NA_real_)
  columns <- c("frequency", "estimate", "lower", "upper", "sd", "rate_on_line", "burning_cost")
  structure(list2DF(c(layers, found[columns])), per_year = found$per_year[1L])
}

read_exposure <- function(fit, per_year, years) {
  if (!is.null(years)) {
    years <- check_number(as_years(years, "years"), "years", "a finite number above 0", is_positive)
  }
  if (!is.null(per_year)) {
    return(list(per_year = read_per_year(fit, per_year), years = years))
  }
  if (varies(fit$data$weights)) {
    abort("`per_year` is needed, because `weights` do not say how many losses there were.")
  }
  if (is.null(years) && is.null(fit$data[["time"]])) {
    abort(
      "`per_year` or `years` is needed, because the fit has no times.",
      "Give the number of losses in a year, or the length of the record."
    )
  }
  list(years = years %||% (fit$n / read_per_year(fit, NULL)))
}
