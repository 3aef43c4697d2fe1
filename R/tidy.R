# lintr takes these methods for plain functions, as their generics are only suggested.
# nolint start: object_name_linter.

#' Tidy summaries
#'
#' Methods for the generics of the generics and broom packages, registered when those are loaded.
#'
#' @param x A fit, path or study.
#' @param conf.int Whether to add the interval.
#' @param conf.level Its confidence level.
#' @param ... For a study, passed to [summary.tail_study()]. Otherwise not used.
#' @return A data frame.
#' * `tidy()` of a fit has one row with `term`, `estimate`, `std.error`, `conf.low` and `conf.high`.
#'   Of a path it has the path's columns and the interval, and of a study it is the `summary()`.
#' * `glance()` of a fit has one row with `estimator`, `rule`, `k`, `threshold`, `rho`, `beta`,
#'   `positive` and `nobs`. Of a study it has the numbers of `models`, `sizes` and `estimators`,
#'   with `runs`, `replicates` and `seed`.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- tail_index(diff(log(eur_gbp$rate)), "corrected_hill")
#' generics::tidy(fit)
#' generics::glance(fit)
#' @exportS3Method generics::tidy
tidy.tail_fit <- function(x, conf.int = TRUE, conf.level = x$level, ...) {
  row <- data.frame(term = "gamma", estimate = x$estimate, std.error = x$se)
  if (check_flag(conf.int, "conf.int")) {
    row[c("conf.low", "conf.high")] <- as.list(confint(x, level = conf.level))
  }
  row
}

#' @rdname tidy.tail_fit
#' @exportS3Method generics::tidy
tidy.tail_path <- function(x, conf.int = TRUE, conf.level = 0.95, ...) {
  rows <- as.data.frame(if (check_flag(conf.int, "conf.int")) confint(x, level = conf.level) else x)
  names(rows)[names(rows) %in% c("lower", "upper")] <- c("conf.low", "conf.high")
  rows
}

#' @rdname tidy.tail_fit
#' @exportS3Method generics::tidy
tidy.tail_study <- function(x, ...) summary(x, ...)

#' @rdname tidy.tail_fit
#' @exportS3Method generics::glance
glance.tail_fit <- function(x, ...) {
  data.frame(
    estimator = estimator_label(x$estimator), rule = x$rule %||% NA_character_, k = x$k,
    threshold = x$threshold, rho = x$second_order$rho %||% NA_real_,
    beta = x$second_order$beta %||% NA_real_, positive = x$positive, nobs = x$n
  )
}

#' @rdname tidy.tail_fit
#' @exportS3Method generics::glance
glance.tail_study <- function(x, ...) {
  sizes <- lengths(x$design[c("models", "n", "estimators")], use.names = FALSE)
  counts <- stats::setNames(as.list(sizes), c("models", "sizes", "estimators"))
  list2DF(c(counts, x$design[c("runs", "replicates", "seed")]))
}
# nolint end
