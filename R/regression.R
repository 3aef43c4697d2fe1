#' Tail index regression
#'
#' Lets the tail index depend on covariates. The logarithm of \eqn{\gamma} is linear in the terms of
#' `formula`, so a coefficient of 0.2 multiplies \eqn{\gamma} by \eqn{\exp(0.2)}{exp(0.2)} for each
#' unit of its covariate, and a positive one means a heavier tail.
#'
#' One threshold \eqn{u} serves the whole sample, and the values above it are the *exceedances*. At
#' the covariates \eqn{z}, the log-excess \eqn{\ln(X/u)}{ln(X/u)} of an exceedance is taken as
#' exponential with the mean \eqn{\gamma(z) = \exp(b'z)}{gamma(z) = exp(b'z)}. The coefficients
#' \eqn{b} maximise that likelihood, and `y ~ 1` gives Hill's estimate. Wang and Tsai model
#' \eqn{1/\gamma}{1/gamma}, so their signs are the opposite of these.
#'
#' As with Hill's estimator, the intervals take `k` as fixed and the bias as nil. The threshold must
#' lie in the tail at every \eqn{z}. If a covariate mostly changes the scale of the values, the
#' threshold falls into the body where that scale is large, and the covariate then seems to raise
#' \eqn{\gamma}. Check that the coefficients hold at a smaller `k`, and look at
#' [plot()][plot.tail_regression()].
#'
#' @section The chance of passing the threshold:
#' A conditional quantile also needs the chance \eqn{\pi(z)}{pi(z)} that a value passes \eqn{u}.
#' That is fitted to all rows by logistic regression, with the logit
#' \eqn{a'z/\gamma(z)}{a'z/gamma(z)}. A Pareto tail with the scale \eqn{s(z)} has
#' \eqn{\ln \pi(z) = \ln(s(z)/u)/\gamma(z)}{ln pi(z) = ln(s(z)/u)/gamma(z)}, so this form suits
#' covariates that move the index, the logarithm of the scale, or both. It has no effect on \eqn{b}.
#'
#' @section Standard errors:
#' The covariance of \eqn{b} is the inverse of the sum of \eqn{zz'} over the uncensored exceedances.
#' With `weights` or `dependence = "blocks"` it is a sandwich estimate, from the scores of single
#' rows or of blocks. That needs a few dozen exceedances for each coefficient, and ignores a
#' survey's strata and clusters.
#'
#' @param formula A model formula, as for [lm()], which may have an `offset()`. The response is
#'   numeric, or a right-censored [survival::Surv] object.
#' @param data A data frame. `weights`, `frequency`, `censored` and `subset` are sought in it first.
#' @param k The number of top values. By default it is \eqn{m^{2/3}}{m^(2/3)}, rounded down, where
#'   \eqn{m} values are positive. Rows that tie with the threshold share the last places equally.
#' @param threshold In place of `k`, the threshold on the scale of the data.
#' @param ... Not used.
#' @param weights Sampling weights, whose scale does not matter. `k` counts rows.
#' @param frequency Whole counts. The result is that of repeating each row so many times.
#' @param censored `TRUE` or 1 where the true value is known only to be at least the response. For
#'   quantiles, censoring below the threshold must not depend on the covariates.
#' @param subset The rows to use.
#' @param na.action What to do with rows that have missing values. By default they are left out, and
#'   printing says how many there were.
#' @param na.rm In place of `na.action`: `TRUE` leaves those rows out, and `FALSE` refuses them.
#' @param exceedance A one-sided formula for the chance of passing the threshold. It always has an
#'   intercept. By default it has the terms of `formula`, for which `.` stands, as in `~ . + size`.
#' @param contrasts As for [lm()].
#' @param level The confidence level.
#' @inheritParams tail_data
#' @return A `tail_regression`. It holds the `coefficients`, `k`, the `threshold`, the number `n` of
#'   rows used, and the `call`.
#' @seealso [summary.tail_regression()] for its methods, [predict.tail_regression()],
#'   [anova.tail_regression()] and [plot.tail_regression()].
#' @references Wang, H. and Tsai, C.-L. (2009). Tail index regression. *Journal of the American
#'   Statistical Association* 104.
#' @examples
#' set.seed(1)
#' claims <- data.frame(age = runif(5000, 0, 40), use = sample(c("home", "shop"), 5000, TRUE))
#' gamma <- exp(-1 + 0.01 * claims$age + 0.3 * (claims$use == "shop"))
#' claims$loss <- runif(5000)^-gamma
#'
#' fit <- tail_regression(loss ~ age + use, claims, k = 500)
#' summary(fit)
#' anova(fit)
#' predict(fit, data.frame(age = c(5, 35), use = "shop"), p = 0.001)
#' plot(fit)
#' @export
tail_regression <- function(formula, data = NULL, k = NULL, threshold = NULL, ..., weights = NULL,
                            frequency = NULL, censored = NULL, subset = NULL, na.action = NULL,
                            na.rm = NULL, tail = "upper", dependence = "none", block_length = NULL,
                            exceedance = NULL, contrasts = NULL, level = 0.95) {
  check_dots_empty(...)
  level_quantile(level)
  call <- match.call()
  terms <- regression_terms(if (!missing(formula)) formula, exceedance, data)
  frame <- regression_frame(call, terms, data, missing_action(na.action, na.rm))
  sample <- regression_sample(frame, tail, dependence, block_length)
  sample <- c(sample, read_top(sample, k, in_unit(threshold, sample$unit, "threshold")))
  top <- native(.Call(wrap__regression_exceedances, sample))
  sample$threshold <- top$threshold
  covariates <- raw_covariates(frame, top$rows, data)
  frame[["(position)"]] <- NULL
  object <- list(
    call = call, terms = terms$index, exceedance = terms$mass, model = frame, sample = sample,
    top = top[c("rows", "log_excess", "share")], k = as.integer(sample$k), n = nrow(frame),
    threshold = top$threshold * tail_sign(sample), level = level,
    na.action = attr(frame, "na.action"), covariates = covariates,
    xlevels = stats::.getXlevels(attr(frame, "terms"), frame), format = format_version
  )
  check_exceedances(object)
  fit_regression(structure(object, class = "tail_regression"), contrasts)
}

fit_regression <- function(object, contrasts) {
  object$contrasts <- in_frame(used_contrasts(object, contrasts), "The covariates or `contrasts`")
  designs <- regression_designs(object, object$model)
  check_design(object, designs$index)
  found <- run_regression(object, designs)
  object$coefficients <- stats::setNames(found$model$index, colnames(designs$index))
  object$law <- found$model
  object$log_likelihood <- found$log_likelihood
  object$assign <- attr(designs$index, "assign")
  warn_about_response(object$sample)
  object
}

# The contrasts of every factor, so that predictions do not depend on later options.
used_contrasts <- function(object, contrasts) {
  frame <- exceedance_frame(object)
  attr(stats::model.matrix(attr(frame, "terms"), frame, contrasts), "contrasts")
}

# The model matrices of `frame` for gamma and for the chance of passing the threshold.
regression_designs <- function(object, frame) {
  design <- function(terms) {
    own <- object$contrasts[names(object$contrasts) %in% variable_names(terms)]
    stats::model.matrix(stats::delete.response(terms), frame, if (length(own)) own)
  }
  list(
    index = design(object$terms), mass = design(object$exceedance),
    offset = as.double(stats::model.offset(frame) %||% numeric(nrow(frame)))
  )
}

native_designs <- function(designs) {
  native_matrix <- function(x) if (is.matrix(x)) list(values = x, names = colnames(x)) else x
  lapply(designs, native_matrix)
}

run_regression <- function(object, designs) {
  native(.Call(wrap__regression_fit, object$sample, native_designs(designs), threads()))
}

# `k` and, where it was given, the `threshold`, on the scale of `sample$x`.
read_top <- function(sample, k, threshold) {
  positive <- sum(sample$x > 0)
  kind <- c(upper = "positive", lower = "negative", absolute = "non-zero")[[sample$tail]]
  if (positive < 3L) {
    abort(
      paste0("The response needs at least 3 ", kind, " values, and it has ", positive, "."),
      if (sample$tail == "upper" && any(sample$x < 0)) "For losses, use `tail = \"lower\"`.",
      kind = "data"
    )
  }
  if (is.null(threshold)) {
    usual <- min(floor(positive^(2 / 3) + 1e-9), positive - 1)
    return(list(k = check_whole(k %||% usual, "k", 1, positive - 1)))
  }
  if (!is.null(k)) {
    abort("Give `k` or `threshold`, not both.")
  }
  sign <- tail_sign(sample)
  expected <- paste("a", if (sign < 0) "negative" else "positive", "number")
  threshold <- check_number(threshold, "threshold", expected, function(u) sign * u > 0)
  k <- sum(sample$x > sign * threshold)
  if (!k) {
    abort(
      paste0("No value of the response passes `threshold` = ", describe(threshold), "."),
      paste0("The most extreme is ", format_figure(sign * max(sample$x), 4L), "."),
      kind = "data"
    )
  }
  list(k = as.double(k), threshold = sign * threshold)
}

# What misleads Hill's estimate misleads a regression too, so its warnings pass. The remedies for
# ties differ, as a regression takes neither `rounding` nor bands.
warn_about_response <- function(sample) {
  sign <- tail_sign(sample)
  data <- list(x = sign * sample$x, tail = sample$tail)
  data$censored <- sample$censored
  data$weights <- sample$weights
  plan <- test_plan(list(threshold = sign * sample$threshold))
  found <- unless_refused(new_fit(data, as_estimator("hill"), plan, 0.95))$findings
  for (row in seq_len(NROW(found))) {
    if (found$kind[row] == "ties") {
      hint <- paste(
        "Mark capped values as `censored`. For rounded values, choose a `threshold` that is many",
        "steps from 0, and halfway between two of them."
      )
      warn(sub("[.] .*", ".", found$message[row]), hint, kind = "ties")
    } else {
      warn(found$message[row], kind = found$kind[row])
    }
  }
}
