#' Methods for a tail index regression
#'
#' These work as they do for [lm()], as do `coef()`, `formula()`, `terms()`, `update()`, `AIC()` and
#' `step()`. The model describes the exceedances alone, so they are its observations. Likelihoods
#' can be compared only between models of the same exceedances. They make no allowance for sampling
#' weights or dependence, so compare such models by [anova.tail_regression()].
#'
#' @param x,object,formula A fit from [tail_regression()].
#' @param digits The number of significant digits to show.
#' @param parm The coefficients' names or positions; by default all.
#' @param level The confidence level.
#' @param type The kind of residual. With \eqn{V} for the log-excess, `"exponential"` is
#'   \eqn{V/\gamma}{V/gamma}, which is standard exponential if the model holds, and censored where
#'   the value is. `"pearson"` is that minus 1, or minus 0 for a censored value. `"response"` is
#'   Pearson's times \eqn{\gamma}, and `"deviance"` is the signed root of the row's deviance.
#' @param ... Not used.
#' @return
#' * `summary()` holds the table of `coefficients` and, in `test`, a test of a constant
#'   \eqn{\gamma} as in [anova.tail_regression()].
#' * `confint()` gives Wald intervals for the coefficients.
#' * `nobs()` gives `k`, and `logLik()` the log-likelihood of the log-excesses.
#' * `fitted()` gives \eqn{\gamma}, `residuals()` a residual and `model.matrix()` a row, for each
#'   exceedance, in the order of the data and named by row. `model.frame()` has all the rows used.
#' @examples
#' set.seed(1)
#' z <- runif(3000)
#' loss <- runif(3000)^-exp(-1 + 0.7 * z)
#' fit <- tail_regression(loss ~ z, k = 300)
#' exp(confint(fit))
#' AIC(fit, update(fit, . ~ . + I(z^2)))
#' summary(residuals(fit))
#' @export
summary.tail_regression <- function(object, ...) {
  check_dots_empty(...)
  structure(
    list(fit = object, coefficients = coefficient_table(object), test = constant_test(object)),
    class = "summary.tail_regression"
  )
}

coefficient_table <- function(fit) {
  se <- sqrt(diag(vcov(fit)))
  z <- fit$coefficients / se
  cbind(
    Estimate = fit$coefficients, `Std. Error` = se, `z value` = z,
    `Pr(>|z|)` = 2 * stats::pnorm(-abs(z))
  )
}

#' @rdname summary.tail_regression
#' @export
print.tail_regression <- function(x, digits = 3, ...) {
  writeLines(c(format_regression(x, digits), "", "Coefficients of ln gamma:"))
  table <- cbind(estimate = x$coefficients, confint(x))
  table[] <- format_figure(table, digits)
  print(table, quote = FALSE, right = TRUE)
  invisible(x)
}

#' @export
print.summary.tail_regression <- function(x, digits = 3, ...) {
  writeLines(c(format_regression(x$fit, digits), "", "Coefficients of ln gamma:"))
  stats::printCoefmat(x$coefficients, digits = digits, ...)
  test <- x$test
  writeLines(c(
    "",
    if (!is_sandwich(x$fit)) {
      sprintf("Log-likelihood %.1f, AIC %.1f", x$fit$log_likelihood, stats::AIC(x$fit))
    },
    if (!is.null(test)) {
      paste0(
        test_name(x$fit), " test of a constant gamma: ", format_figure(test$statistic, digits),
        " on ", count_of(test$df, "degree"), " of freedom, p-value ",
        format.pval(test$p.value, digits)
      )
    }
  ))
  invisible(x)
}

format_regression <- function(fit, digits) {
  sample <- fit$sample
  side <- c(upper = "", lower = " (lower tail)", absolute = " (absolute values)")[[sample$tail]]
  gamma <- format_figure(range(fitted(fit)), digits)
  remarks <- c(
    paste0(
      "k = ", format_count(fit$k), " of ", count_of(fit$n, "value"), ", ",
      if (sample$tail == "lower") "below " else "above ", format_figure(fit$threshold, 4L)
    ),
    paste("gamma", paste(unique(gamma), collapse = " to "), "among them"),
    if (!is.null(sample$censored)) {
      paste(format_count(sum(sample$censored[fit$top$rows])), "of them are censored")
    },
    if (!is.null(sample$weights)) "with sampling weights and sandwich standard errors",
    if (!is.null(sample$block_length)) {
      paste("standard errors allow for dependence within blocks of", sample$block_length)
    },
    if (length(fit$na.action)) {
      paste(count_of(length(fit$na.action), "row"), "left out for missing values")
    }
  )
  c(paste0("Tail index regression", side, ": ", deparse1(formula(fit))), paste0("  ", remarks))
}

# Whether the likelihood misjudges the noise, so that tests and intervals use the scores.
is_sandwich <- function(fit) !is.null(fit$sample$weights) || !is.null(fit$sample$block_length)

#' @rdname summary.tail_regression
#' @export
vcov.tail_regression <- function(object, ...) {
  names <- names(object$coefficients)
  `dimnames<-`(index_covariance(object$law), list(names, names))
}

# The part of the joint covariance that belongs to the coefficients of gamma.
index_covariance <- function(law) {
  own <- seq_along(law$index)
  matrix(law$covariance, length(law$index) + length(law$mass))[own, own, drop = FALSE]
}

#' @rdname summary.tail_regression
#' @export
confint.tail_regression <- function(object, parm = NULL, level = object$level, ...) {
  check_dots_empty(...)
  level_quantile(level)
  names <- names(object$coefficients)
  parm <- if (is.numeric(parm)) {
    names[check_whole(parm, "parm", 1, length(names), several = TRUE)]
  } else {
    check_choices(parm %||% names, "parm", names)
  }
  stats::confint.default(object, parm, level)
}

#' @rdname summary.tail_regression
#' @export
nobs.tail_regression <- function(object, ...) object$k

#' @rdname summary.tail_regression
#' @importFrom stats logLik
#' @export
logLik.tail_regression <- function(object, ...) {
  structure(
    object$log_likelihood,
    df = length(object$coefficients), nobs = object$k, class = "logLik"
  )
}

#' @importFrom stats extractAIC
#' @export
extractAIC.tail_regression <- function(fit, scale = 0, k = 2, ...) {
  c(length(fit$coefficients), stats::AIC(fit, k = k))
}

#' @importFrom stats df.residual
#' @export
df.residual.tail_regression <- function(object, ...) object$k - length(object$coefficients)

#' @importFrom stats formula
#' @export
formula.tail_regression <- function(x, ...) formula(x$terms)

#' @rdname summary.tail_regression
#' @importFrom stats model.frame
#' @export
model.frame.tail_regression <- function(formula, ...) formula$model

#' @rdname summary.tail_regression
#' @importFrom stats model.matrix
#' @export
model.matrix.tail_regression <- function(object, ...) {
  regression_designs(object, exceedance_frame(object))$index
}

# Text becomes factors first, or the levels without exceedances would be lost.
exceedance_frame <- function(object) {
  frame <- object$model
  for (name in names(object$xlevels)[vapply(frame[names(object$xlevels)], is.character, NA)]) {
    frame[[name]] <- factor(frame[[name]], object$xlevels[[name]])
  }
  frame[object$top$rows, , drop = FALSE]
}

#' @rdname summary.tail_regression
#' @importFrom stats fitted
#' @export
fitted.tail_regression <- function(object, ...) predict(object)

#' @rdname summary.tail_regression
#' @importFrom stats residuals
#' @export
residuals.tail_regression <- function(object, type = "exponential", ...) {
  check_dots_empty(...)
  check_choice(type, "type", c("exponential", "pearson", "response", "deviance"))
  top <- list(log_excess = object$top$log_excess, gamma = fitted(object))
  top$event <- 1 - (object$sample$censored[object$top$rows] %||% double(length(top$gamma)))
  stats::setNames(native(.Call(wrap__regression_residuals, top, type)), names(top$gamma))
}
