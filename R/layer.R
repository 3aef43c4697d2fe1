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
#' Give `per_year`, `years` or both, or make the fit with `time`, from which [tail_record] reads
#' them. Printing shows the figures that were used.
#'
#' * `per_year` counts the losses to which the fit's probabilities refer, small ones included. It is
#'   taken as known.
#' * With `years` alone, \eqn{\lambda} is the number of losses in the record divided by `years`, and
#'   the interval also allows for the Poisson noise of that number. Where deductibles differ, the
#'   number includes the losses that the higher ones are estimated to have hidden.
#' * With both, `per_year` is for the year that is priced and `years` for the burning cost.
#'
#' @inheritParams tail_quantile
#' @param fit A fit from [tail_index()].
#' @param retention The values at which the layers start, on the scale of the data. In the lower
#'   tail they keep their sign, and a layer pays for falling below.
#' @param per_year The mean number of losses in a year.
#' @param years The length of the record in years.
#' @return A data frame with a row for each layer, and the attributes `per_year` and `years`. After
#'   `retention` and `limit` its columns are:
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
#' @family risk measures
#' @examples
#' set.seed(1)
#' claims <- 1000 * (runif(2000)^-0.4 - 1)
#' fit <- tail_index(claims, "gpd", threshold = 1000)
#' tail_layer(fit, retention = c(5000, 10000, 25000), limit = c(5000, 15000, 25000), years = 10)
#' @export
tail_layer <- function(fit, retention, limit = Inf, per_year = NULL, years = NULL,
                       level = fit$level, type = "auto", resamples = 1000, seed = NULL) {
  fit <- check_unfiltered(check_fit(fit))
  layers <- read_risk_arguments(list(retention = retention, limit = limit), fit$data$unit)
  question <- c(layers, yearly_question(per_year, years, NULL, level))
  resampling <- read_resampling(type, resamples, seed)
  found <- native(.Call(wrap__yearly_layers, fit, fit_times(fit), question, threads()))
  warn_findings(found)
  rows <- resampled_yearly(fit, "premium", layers, level, resampling, found)
  warn_about_answers(fit, "premium", layers, rows)
  rows$rate_on_line <- ifelse(is.finite(layers$limit), rows$estimate / layers$limit, NA_real_)
  columns <- c("frequency", "estimate", "lower", "upper", "sd", "rate_on_line", "burning_cost")
  with_failures(new_yearly(c(layers, rows[columns]), found, question, "tail_layer"), rows$failed)
}
