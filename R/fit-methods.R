#' Methods for a fit
#'
#' `summary()` adds the standard error, the second-order parameters, and what the same estimator
#' gives under every rule for `k`. Where those disagree by more than the intervals allow, look at
#' [plot.tail_fit()] before you trust any of them.
#'
#' @param x,object A fit from [tail_index()].
#' @param digits The number of significant digits to show.
#' @param rules The [tail_rules] to compare; by default all. `"bootstrap"` uses the fit's seed, or
#'   else the seed 1.
#' @param ... Not used.
#' @return `coef()` gives `c(gamma = )`, `vcov()` its variance as a matrix, and `nobs()` the size
#'   of the sample. `summary()` gives a list of the `fit` and the data frame `rules`, whose
#'   `reason` says why a rule gave no estimate.
#' @seealso [confint.tail_fit()], [plot.tail_fit()], [tidy.tail_fit()], [tail_quantile()]
#' @examples
#' fit <- tail_index(diff(log(eur_gbp$rate)), "corrected_hill")
#' coef(fit)
#' sqrt(vcov(fit))
#' summary(fit)
#' @name tail_fit
NULL

#' @rdname tail_fit
#' @export
print.tail_fit <- function(x, digits = 3, ...) {
  writeLines(format_fit(x, digits))
  invisible(x)
}

#' @rdname tail_fit
#' @export
coef.tail_fit <- function(object, ...) c(gamma = object$estimate)

#' @rdname tail_fit
#' @export
vcov.tail_fit <- function(object, ...) matrix(object$se^2, dimnames = list("gamma", "gamma"))

#' @rdname tail_fit
#' @export
nobs.tail_fit <- function(object, ...) object$n

#' @rdname tail_fit
#' @export
summary.tail_fit <- function(object, rules = NULL, ...) {
  check_dots_empty(...)
  # For a named estimator "auto" only repeats "hall".
  usual <- setdiff(state$rules, if (object$estimator$name != "auto") "auto")
  under <- function(rule) {
    plan <- utils::modifyList(object$plan, list(k = rule))
    fit <- tryCatch(run_fit(object$data, object$estimator, plan), tailindex_error = function(e) {
      list(
        k = NA_integer_, threshold = NA_real_, estimate = NA_real_, lower = NA_real_,
        upper = NA_real_, warnings = first_line(e)
      )
    })
    reason <- if (is.na(fit$estimate)) fit$warnings[1L] else NA_character_
    c(rule = rule, fit[c("k", "threshold", "estimate", "lower", "upper")], reason = reason)
  }
  rules <- stack_frames(lapply(check_choices(rules %||% usual, "rules", state$rules), under))
  structure(list(fit = object, rules = rules), class = "summary.tail_fit")
}

#' @export
print.summary.tail_fit <- function(x, digits = 3, ...) {
  fit <- x$fit
  tuning <- lapply(fit$tuning, signif, digits)
  writeLines(c(
    format_fit(fit, digits),
    paste("  standard error", format_figure(fit$se, digits)),
    if (!is.null(fit$second_order)) paste0("  ", format_second_order(fit$second_order, digits)),
    if (length(tuning)) paste0("  tuned to ", toString(paste(names(tuning), "=", tuning))),
    "",
    if (fit$estimator$name == "auto") {
      "Under each rule for k (corrected Hill, but for \"auto\"):"
    } else {
      "Under each rule for k:"
    }
  ))
  print(x$rules[names(x$rules) != "reason"], digits = digits, row.names = FALSE)
  failed <- x$rules[!is.na(x$rules$reason), ]
  writeLines(paste0(failed$rule, ": ", failed$reason, recycle0 = TRUE))
  invisible(x)
}

rule_titles <- c(
  hall = "Hall's rule", amse = "least asymptotic MSE", caeiro = "Caeiro's rule",
  median = "median of the path", bootstrap = "double bootstrap", stability = "path stability",
  ks = "least Kolmogorov distance", quantile_distance = "least quantile distance"
)

rule_title <- function(fit) {
  if (is.null(fit$rule)) {
    "k given"
  } else if (is_auto_fit(fit)) {
    "chosen from the data"
  } else if (fit$rule == "auto") {
    rule_titles[["hall"]]
  } else {
    window <- paste(format_count(fit$window %||% 0), collapse = " to ")
    paste0(rule_titles[[fit$rule]], if (!is.null(fit$window)) paste(" over k =", window))
  }
}

fit_title <- function(fit) {
  if (is_auto_fit(fit)) "default method" else estimator_title(fit$estimator)
}

format_fit <- function(fit, digits) {
  show <- function(value) format_figure(value, digits)
  heavy <- isTRUE(fit$estimate > 0)
  figures <- format(show(c(fit$estimate, if (heavy) 1 / fit$estimate else NA)))
  interval <- if (is.na(fit$se)) {
    "no interval"
  } else {
    paste(format_percent(fit$level), "interval", show(fit$lower), "to", show(fit$upper))
  }
  meaning <- if (heavy) "moments of order below alpha are finite" else "needs gamma above 0"
  side <- c(upper = "", lower = ", lower tail", absolute = ", absolute values")[[fit$data$tail]]
  c(
    paste0("Tail index (", fit_title(fit), side, ")"),
    paste0("  gamma  ", figures[1L], "   ", interval),
    paste0("  alpha  ", figures[2L], "   ", meaning),
    paste0(
      "  k = ", format_count(fit$k), " of ", format_usable(fit), ", ",
      if (fit$data$tail == "lower") "below " else "above ", format_figure(fit$threshold, 4L),
      " (", rule_title(fit), ")"
    ),
    paste0("  ", format_remarks(fit, show), recycle0 = TRUE),
    strwrap(paste("!", fit$warnings, recycle0 = TRUE), indent = 2L, exdent = 4L)
  )
}

format_usable <- function(fit) {
  if (isTRUE(catalogue_entry(fit$estimator)$location_free)) {
    return(count_of(fit$n, "value"))
  }
  kind <- c(upper = "positive", lower = "negative", absolute = "non-zero")[[fit$data$tail]]
  noun <- paste(if (is.null(fit$data$shift)) kind else "shifted", "value")
  paste0(count_of(fit$positive, noun), if (fit$positive < fit$n) paste(" in", format_count(fit$n)))
}

format_remarks <- function(fit, show) {
  c(
    if (!is.na(fit$scale)) paste("generalized Pareto scale", show(fit$scale)),
    if (!is.null(fit$data$shift)) paste("measured from the quantile of order", fit$data$shift),
    if (!is.null(fit$data$censored)) {
      paste(format_percent(signif(1 - fit$uncensored, 3L)), "of the top k are censored")
    },
    if (!is.null(fit$data$block_length)) {
      paste("serial dependence multiplies the variance by", show(fit$inflation))
    }
  )
}
