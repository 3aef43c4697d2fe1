#' Predictions from a tail index regression
#'
#' Gives \eqn{\gamma}, a quantile or a probability at given covariates.
#'
#' With \eqn{u} for the threshold and \eqn{\pi(z)}{pi(z)} for the chance of passing it, the quantile
#' is \eqn{u (\pi(z)/p)^{\gamma(z)}}{u (pi(z)/p)^gamma(z)}, and the probability is its inverse.
#' Their bounds are the extremes over the Wald ellipse of the logarithms of
#' \eqn{\gamma(z)}{gamma(z)} and \eqn{\pi(z)}{pi(z)}. The model says nothing of values that fall
#' short of the threshold. There the same formula is carried on, with a warning.
#'
#' @param object A fit from [tail_regression()].
#' @param newdata A data frame of covariates; by default those of the exceedances. A row with a
#'   missing value gives `NA`.
#' @param type `"gamma"` (or `"response"`), `"link"` for its logarithm, `"quantile"` or
#'   `"probability"`. By default it is `"gamma"`, unless `p` or `q` is given.
#' @param p For quantiles, the probabilities of exceeding, as in [tail_quantile()].
#' @param q For probabilities, the values to exceed, on the scale of the data.
#' @param interval `"confidence"` adds an interval for \eqn{\gamma} or its logarithm. Quantiles and
#'   probabilities always have one.
#' @param level The confidence level.
#' @param se.fit Whether to add the standard errors of \eqn{\gamma} or its logarithm.
#' @param ... Not used.
#' @return For \eqn{\gamma} and its logarithm, what [predict.lm()] gives: a vector, or a matrix of
#'   `fit`, `lwr` and `upr`, which `se.fit` puts in a list with the standard errors.
#'
#'   For quantiles and probabilities, a data frame with a row for each row of `newdata` and each `p`
#'   or `q`. Its columns are `row` (the position in `newdata`), `p` or `q`, `estimate`, `lower` and
#'   `upper`.
#' @examples
#' set.seed(1)
#' z <- runif(3000)
#' loss <- runif(3000)^-exp(-1 + 0.7 * z)
#' fit <- tail_regression(loss ~ z, k = 300)
#' new <- data.frame(z = c(0.2, 0.8))
#' predict(fit, new, interval = "confidence")
#' predict(fit, new, p = c(0.01, 0.001))
#' predict(fit, new, q = 100)
#' @importFrom stats predict
#' @export
predict.tail_regression <- function(object, newdata = NULL, type = NULL, p = NULL, q = NULL,
                                    interval = "none", level = object$level, se.fit = FALSE, ...) {
  check_dots_empty(...)
  types <- c(gamma = "", response = "", link = "", quantile = "p", probability = "q")
  type <- prediction_type(type, Filter(Negate(is.null), list(p = p, q = q)), types)
  wanted <- check_choice(interval, "interval", c("none", "confidence")) == "confidence"
  check_flag(se.fit, "se.fit")
  z <- level_quantile(level)
  frame <- if (is.null(newdata)) exceedance_frame(object) else new_frame(object, newdata)
  if (type %in% c("quantile", "probability")) {
    if (se.fit) {
      warn(
        "`se.fit` has no effect: quantiles and probabilities come with an interval.",
        kind = "no_effect"
      )
    }
    return(conditional_risk(object, frame, p, q, z))
  }
  rows <- run_prediction(object, frame)$rows
  link <- stats::setNames(rows$link, rownames(frame))
  se <- stats::setNames(rows$se, rownames(frame))
  fit <- if (wanted) cbind(fit = link, lwr = link - z * se, upr = link + z * se) else link
  if (type != "link") {
    fit <- exp(fit)
    se <- se * exp(link)
  }
  if (se.fit) list(fit = fit, se.fit = se) else fit
}

# The type that was asked for, or else the first that takes what is `given` of `p` and `q`. `needs`
# names that argument for each type, or is "" where there is none.
prediction_type <- function(type, given, needs) {
  if (length(given) > 1L) {
    abort("Give `p` for quantiles or `q` for probabilities, not both.")
  }
  given <- c(names(given), "")[1L]
  type <- check_choice(type %||% names(needs)[match(given, needs)], "type", names(needs))
  if (nzchar(needs[[type]]) && given != needs[[type]]) {
    abort(paste0("`type = ", describe(type), "` needs `", needs[[type]], "`."))
  }
  if (given != needs[[type]]) {
    warn_no_effect(given, paste0("`type = ", describe(type), "` does not use it."))
  }
  type
}

new_frame <- function(object, newdata) {
  if (!is.list(newdata)) {
    refuse("newdata", "a data frame", newdata, if (is.numeric(newdata)) "To give `p`, name it.")
  }
  absent <- setdiff(names(object$covariates), names(newdata))
  if (length(absent)) {
    abort(paste0("`newdata` has no column `", absent[1L], "`."))
  }
  terms <- stats::delete.response(attr(object$model, "terms"))
  frame <- in_frame(stats::model.frame(terms, newdata, na.action = stats::na.pass), "`newdata`")
  for (name in intersect(names(object$xlevels), names(frame))) {
    frame[[name]] <- known_levels(frame[[name]], name, object$xlevels[[name]])
  }
  for (name in names(frame)) {
    frame[[name]] <- same_kind(frame[[name]], object$model[[name]], name)
  }
  frame
}

known_levels <- function(values, name, levels) {
  new <- setdiff(as.character(values[!is.na(values)]), levels)
  if (length(new)) {
    abort(
      paste0("`", name, "` has the new level ", describe(new[1L]), ", which the model never saw."),
      paste0("Its levels are ", toString(dQuote(levels, FALSE), width = 200L), "."),
      kind = "data"
    )
  }
  factor(as.character(values), levels)
}

# A model matrix would read text as a factor, and a time in seconds as a date in days.
same_kind <- function(values, fitted, name) {
  kind <- function(x) {
    special <- intersect(class(x), c("Date", "POSIXct", "integer64"))
    c(special, if (is.factor(x)) "character", mode(x))[1L]
  }
  if (is.logical(values) && all(is.na(values)) && !is.logical(fitted)) {
    return(as.double(values))
  }
  if (kind(values) != kind(fitted)) {
    abort(paste0("`", name, "` is ", kind(values), " in `newdata`, but was ", kind(fitted), "."))
  }
  if (any(is.infinite(values))) {
    abort(paste0("`", name, "` has infinite values in `newdata`."), kind = "data")
  }
  values
}

run_prediction <- function(object, frame, question = list()) {
  designs <- native_designs(regression_designs(object, frame))
  native(.Call(wrap__regression_predict, object$law, designs, question, threads()))
}

conditional_risk <- function(object, frame, p, q, z) {
  threshold <- object$threshold
  if (is.null(p)) {
    expected <- paste(if (threshold < 0) "negative" else "positive", "numbers, like the threshold")
    q <- in_unit(q, object$sample$unit, "q")
    asked <- list(q = check_numbers(q, "q", expected, function(q) is.finite(q) & q / threshold > 0))
    question <- list(measure = "probability", at = asked$q / threshold, z = z)
  } else {
    asked <- list(p = check_probabilities(p, "p"))
    question <- list(measure = "quantile", at = asked$p, z = z)
  }
  answers <- run_prediction(object, frame, question)$answers
  ratios <- rep(question$at, nrow(frame))
  if (!is.null(p)) {
    ratios <- answers$estimate
    ends <- if (threshold < 0) c("estimate", "upper", "lower") else names(answers)
    answers[] <- lapply(answers[ends], `*`, threshold)
  }
  warn_short_of_threshold(sum(ratios < 1 - 1e-9, na.rm = TRUE), object, names(asked))
  row <- rep(seq_len(nrow(frame)), each = length(question$at))
  list2DF(c(list(row = row), lapply(asked, rep, nrow(frame)), answers))
}

warn_short_of_threshold <- function(count, object, arg) {
  if (count) {
    warn(
      paste0(
        count_of(count, "prediction"), if (count == 1) " falls" else " fall",
        " short of the threshold, ", format_figure(object$threshold, 4L),
        ", where the fitted tail need not hold."
      ),
      if (arg == "p") "`p` is the probability of exceeding. Choose a smaller one, or a larger `k`.",
      kind = "in_body"
    )
  }
}
