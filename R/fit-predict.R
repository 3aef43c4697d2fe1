#' Predictions and residuals of a fit
#'
#' `predict()` is [tail_quantile()] or [tail_probability()] under R's usual name. `residuals()` and
#' `augment()` show how each value stands to the fitted tail.
#'
#' With \eqn{S} for the fitted probability of exceeding and \eqn{u} for the threshold, the residual
#' of a value \eqn{x} among the top `k` is \eqn{-\ln(S(x)/S(u))}{-ln(S(x)/S(u))}. If the fit is
#' right, these are standard exponential. A deductible above \eqn{u} takes its place, and the
#' residual of a censored value is censored too. For a rounded value, a count or a band it is the
#' mean residual of the values that this stands for. A value at the fitted endpoint, as the largest
#' is for `"truncated_hill"`, has an infinite residual.
#'
#' @param object,x A fit from [tail_index()].
#' @param newdata The values of `p`, or of `q` for probabilities; or a data frame with such a
#'   column.
#' @param type `"quantile"`, `"probability"` or `"shortfall"`. By default it is `"quantile"`, unless
#'   `q` is given.
#' @param p Probabilities of exceeding. By default they are those of 0.01, 0.001 and 0.0001 that lie
#'   in the fitted tail.
#' @param q Values on the scale of the data.
#' @param level The confidence level.
#' @param data A data frame with a row for each value of the fit, to which the columns are added.
#' @param ... Not used.
#' @return
#' * `predict()` gives a data frame of `p` or `q`, `estimate`, `lower` and `upper`.
#' * `residuals()` gives one number for each of the top `k` values. They are in the order of the
#'   data, and named by position among the values that the fit holds.
#' * `augment()` gives a data frame with a row for each value. It has `x` and whatever else was
#'   given for each value. It adds `.fitted`, which is \eqn{\gamma}; `.probability`, which is
#'   \eqn{S(x)} and comes from the sample short of the threshold; and `.resid`, which is `NA` there.
#'   With `volatility` those refer to each day's own volatility, which is added as `.sigma`.
#' @seealso [tail_test()] with `type = "fit"` tests the residuals. [update.tail_fit()] refits.
#' @examples
#' fit <- tail_index(diff(log(eur_gbp$rate)), "hill", k = 100, dependence = "blocks")
#' predict(fit, p = c(1e-3, 1e-4))
#' predict(fit, q = 0.05)
#' qqplot(qexp(ppoints(fit$k)), residuals(fit))
#' abline(0, 1)
#' @export
predict.tail_fit <- function(object, newdata = NULL, type = NULL, p = NULL, q = NULL,
                             level = object$level, ...) {
  check_dots_empty(...)
  fit <- check_fit(object, "object")
  asked <- prediction_points(newdata, type, Filter(Negate(is.null), list(p = p, q = q)))
  if (!length(asked) && !identical(type, "probability")) {
    usual <- 10^-(2:4)
    asked$p <- usual[usual <= max(tail_mass(fit), 1e-4, na.rm = TRUE)]
  }
  types <- c(quantile = "p", probability = "q", shortfall = "p")
  switch(prediction_type(type, asked, types),
    quantile = tail_quantile(fit, asked$p, level),
    probability = tail_probability(fit, asked$q, level),
    shortfall = tail_shortfall(fit, asked$p, level)
  )
}

# `p` or `q`, in a list that names it.
prediction_points <- function(newdata, type, given) {
  if (is.null(newdata)) {
    return(given)
  }
  if (length(given)) {
    abort(paste0("Give `newdata` or `", names(given)[1L], "`, not both."))
  }
  if (!is.list(newdata)) {
    return(if (identical(type, "probability")) list(q = newdata) else list(p = newdata))
  }
  if (!any(c("p", "q") %in% names(newdata))) {
    abort("`newdata` must have a column `p` or `q`.", "For covariates, use `tail_regression()`.")
  }
  as.list(newdata)[intersect(c("p", "q"), names(newdata))]
}

#' @rdname predict.tail_fit
#' @export
residuals.tail_fit <- function(object, ...) {
  check_dots_empty(...)
  fit <- check_fit(object, "object")
  if (fit$k > most_values) {
    abort(
      paste0(
        "There would be ", format_count(fit$k), " residuals; the limit is ",
        format_count(most_values), "."
      ),
      "`augment()` gives one for each row of the table.",
      kind = "unsupported"
    )
  }
  top <- fit_residuals(fit)
  rep(stats::setNames(top$residuals, top$rows), top$copies)
}

# nolint start: object_name_linter.
#' @rdname predict.tail_fit
#' @exportS3Method generics::augment
augment.tail_fit <- function(x, data = NULL, ...) {
  check_dots_empty(...)
  fit <- check_fit(x, "x")
  own <- list2DF(fit$data[intersect(row_fields, names(fit$data))])
  own$x <- fit$volatility$x %||% own$x
  own$censored <- if (!is.null(own[["censored"]])) own$censored == 1L
  if (!is.null(data) && !(is.data.frame(data) && nrow(data) == nrow(own))) {
    abort(
      paste0("`data` must be a data frame with ", count_of(nrow(own), "row"), ", as the fit has."),
      if (NROW(data) > nrow(own)) "Leave out any rows that `na.rm` dropped."
    )
  }
  data <- data %||% own
  top <- fit_residuals(fit)
  data$.fitted <- fit$estimate
  if (is_filtered(fit)) {
    data$.sigma <- fit$volatility$sigma
  }
  data$.probability <- fitted_survival(residual_fit(fit), side_values(fit$data))
  data$.resid <- replace(rep(NA_real_, nrow(own)), top$rows, top$residuals)
  data
}
# nolint end

# The values on the scale of the fit's threshold and quantiles.
side_values <- function(data) if (data$tail == "absolute") abs(data$x) else data$x

fitted_survival <- function(fit, values) {
  distinct <- unique(values)
  run_risk(fit, "probability", list(distinct), NULL)$estimate[match(values, distinct)]
}

fit_residuals <- function(fit) {
  native(.Call(wrap__fit_residuals, fit, as.double(fit$k), threads()))
}
