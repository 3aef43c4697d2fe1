#' Compare tail index regressions
#'
#' With one fit, tests each term when it is added to those before it. With several, tests each fit
#' against the one before it. They must be nested, and have the same exceedances.
#'
#' The tests are likelihood-ratio tests. With `weights` or `dependence = "blocks"` the likelihood
#' misjudges the noise, so they are Wald tests with the larger model's sandwich covariance.
#'
#' @param object,... Fits from [tail_regression()].
#' @param test `"Chisq"` or `"LRT"`, which mean the same and are accepted as for [anova.glm()].
#' @return An `anova` table with a row for each model. It has the number of coefficients `npar`, the
#'   log-likelihood `logLik`, and the test's `Df`, `Chisq` and `Pr(>Chisq)`.
#' @examples
#' set.seed(1)
#' d <- data.frame(z = runif(3000), group = gl(3, 1000))
#' d$loss <- runif(3000)^-exp(-1 + 0.7 * d$z)
#' fit <- tail_regression(loss ~ z + group, d, k = 300)
#' anova(fit)
#' anova(update(fit, . ~ 1), fit)
#' @importFrom stats anova
#' @export
anova.tail_regression <- function(object, ..., test = "Chisq") {
  check_choice(test, "test", c("Chisq", "LRT"))
  if (...length()) {
    fits <- lapply(list(object, ...), check_class, "...", "tail_regression", "tail_regression")
    check_same_exceedances(fits)
    models <- lapply(fits, submodel)
    labels <- seq_along(fits)
    heading <- paste0("Model ", labels, ": ", vapply(lapply(fits, formula), deparse1, ""))
  } else {
    steps <- unique(object$assign)
    models <- lapply(steps, function(step) submodel(object, object$assign <= step))
    labels <- c("NULL", attr(object$terms, "term.labels"))[steps + 1L]
    heading <- paste("Terms added in turn:", deparse1(formula(object)))
  }
  tests <- Map(nested_test, models[-length(models)], models[-1L], is_sandwich(object))
  tested <- function(name) c(NA, pluck(tests, name, 0))
  table <- data.frame(
    npar = vapply(models, function(model) ncol(model$design), 0),
    logLik = pluck(models, "log_likelihood", 0), Df = tested("df"), Chisq = tested("statistic"),
    `Pr(>Chisq)` = tested("p.value"),
    row.names = labels, check.names = FALSE
  )
  title <- paste0(test_name(object), " tests of the tail index, k = ", format_count(object$k), "\n")
  structure(table, heading = c(title, heading), class = c("anova", "data.frame"))
}

test_name <- function(fit) if (is_sandwich(fit)) "Wald" else "Likelihood-ratio"

check_same_exceedances <- function(fits) {
  exceedances <- function(fit) {
    rows <- fit$top$rows
    sample <- fit$sample
    censored <- sample$censored[rows] %||% integer(length(rows))
    list(fit$top[-1L], censored, sample$weights[rows], sample$block_length)
  }
  same <- function(fit) isTRUE(all.equal(exceedances(fit), exceedances(fits[[1L]])))
  if (!all(vapply(fits, same, NA))) {
    abort(
      "The models cannot be compared, because they were not fitted to the same exceedances.",
      "Use the same rows, `k` or `threshold`, weights, censoring and dependence in each."
    )
  }
}

# The fit with only some columns of its model matrix, and that matrix at the exceedances.
submodel <- function(object, columns = TRUE) {
  designs <- regression_designs(object, object$model)
  index <- designs$index[, columns, drop = FALSE]
  found <- run_regression(object, list(index = index, offset = designs$offset))
  rows <- object$top$rows
  at_top <- list(design = index[rows, , drop = FALSE], offset = designs$offset[rows])
  c(found$model, found["log_likelihood"], at_top)
}

nested_test <- function(first, second, wald) {
  found <- native(.Call(wrap__regression_compare, first, second, wald))
  c(found, list(p.value = stats::pchisq(found$statistic, found$df, lower.tail = FALSE)))
}

# Against the model with an intercept alone; NULL where that is not a smaller one.
constant_test <- function(object) {
  if (attr(object$terms, "intercept") && length(object$coefficients) > 1L) {
    nested_test(submodel(object, 1L), submodel(object), is_sandwich(object))
  }
}
