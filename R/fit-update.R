#' Fit again with other arguments
#'
#' Refits from the data that a fit holds, so it also works on a fit read from a file. Every argument
#' that you do not give stays as it was. A rule for `k` is applied again.
#'
#' `k` replaces an earlier `threshold`, and the reverse. `NULL` takes an argument or a setting back
#' to its default. A new `estimator` that is given by name keeps those of the old settings that it
#' can use. A new `x` keeps the arguments that have an entry for each value, such as `censored`, so
#' give those again if the rows differ; times are kept only if the length is the same. Values that
#' `na.rm` left out are no longer in the fit, and a new `x` needs `na.rm` again.
#'
#' @param object A fit from [tail_index()].
#' @param estimator,k,... Arguments of [tail_index()], `x` and the estimator's settings among them.
#' @return A `tail_fit`.
#' @examples
#' fit <- tail_index(diff(log(eur_gbp$rate)), "hill", k = 100)
#' update(fit, k = 50)
#' update(fit, estimator = "corrected_hill", tail = "lower", dependence = "blocks")
#' @importFrom stats update
#' @export
update.tail_fit <- function(object, estimator, k, ...) {
  changes <- c(
    if (!missing(estimator)) list(estimator = estimator), if (!missing(k)) list(k = k),
    check_named(list(...))
  )
  refit(check_fit(object, "object"), changes)
}

check_named <- function(arguments) {
  names <- names(arguments) %||% character(length(arguments))
  if (!all(nzchar(names))) {
    abort("Every further argument must be named, as in `tail = \"lower\"`.")
  }
  if (anyDuplicated(names)) {
    abort(paste0("`", names[duplicated(names)][1L], "` is given twice."))
  }
  arguments
}

refit <- function(fit, changes) {
  if ("x" %in% names(changes) && is.null(changes[["x"]])) {
    abort("`x` cannot be `NULL`.", "Leave it out to keep the fit's data.")
  }
  is_setting <- !names(changes) %in% names(formals(tail_index))
  plan <- plan_arguments(fit, changes)
  estimator <- carried_estimator(fit$estimator, changes, plan)
  # A setting of NULL is ignored when it is given, so the old value has to go first.
  estimator$settings[names(changes)[is_setting]] <- NULL
  estimator$arguments[names(changes)[is_setting]] <- NULL
  arguments <- c(list(estimator = estimator), plan, changes[is_setting])
  if (is_filtered(fit) || "volatility" %in% names(changes)) {
    fit$data$x <- fit$volatility$x %||% fit$data$x
    old <- list(volatility = fit$volatility$model)
    arguments <- c(arguments, with_changes(old, changes, "volatility"))
  }
  new <- do.call(tail_index, c(data_arguments(fit$data, changes), arguments), quote = TRUE)
  new$data <- with_old_times(new$data, fit$data, changes)
  new
}

# `old` with those of `changes` that have one of `names`. NULL removes an argument.
with_changes <- function(old, changes, names) {
  changes <- changes[names(changes) %in% names]
  old[names(changes)] <- changes
  Filter(Negate(is.null), old)
}

plan_arguments <- function(fit, changes) {
  plan <- fit$plan
  old <- list(level = fit$level)
  if (is.null(changes[["k"]]) && is.null(changes[["threshold"]])) {
    old <- c(old, list(k = plan[["k"]], threshold = plan[["threshold"]]))
  }
  if (is_random_rule(plan[["k"]]) && identical(c(changes, old)[["k"]], plan[["k"]])) {
    old <- c(old, plan[c("resamples", "seed")])
  }
  with_changes(old, changes, c("k", "threshold", "level", "resamples", "seed"))
}

carried_estimator <- function(old, changes, plan) {
  if (!"estimator" %in% names(changes)) {
    return(old)
  }
  new <- as_estimator(changes[["estimator"]] %||% "auto")
  if (is_string(changes[["estimator"]]) && new$name != "auto") {
    new$settings <- old$settings[names(old$settings) %in% catalogue_entry(new)$accepts]
    rule <- plan_rule(list(k = plan[["k"]] %||% "auto", threshold = plan[["threshold"]]))
    new$settings[idle_settings(new, rule)] <- NULL
    new$settings <- if (length(new$settings)) new$settings else list()
  }
  new
}

# The arguments from which `read_data()` gives `data` again, but for its times, with `changes`.
data_arguments <- function(data, changes) {
  old <- data[intersect(c("x", "tail", "shift", scheme_arguments), names(data))]
  old$x <- with_unit(old$x, data$unit)
  old$dependence <- if (!is.null(data$independent)) "none"
  if (!is.null(data$block_length) && is.null(data$inferred_blocks)) {
    old$dependence <- "blocks"
    lengthy <- data$block_length > 0 && identical(changes[["dependence"]] %||% "blocks", "blocks")
    old$block_length <- if (lengthy) data$block_length
  }
  if (length(unique(old$deductible)) == 1L) {
    old$deductible <- old$deductible[1L]
  }
  if (!is.null(data$upper)) {
    old$x <- band_object(data)
  }
  if (inherits(changes[["x"]], "Surv") || !is.null(data$upper)) {
    old$censored <- NULL
  }
  if (identical(attr(changes[["x"]], "type"), "counting")) {
    old$deductible <- NULL
  }
  with_changes(old, changes, c("x", data_options))
}

# Bands as survival would hold them, which need not be installed where a saved fit is read.
band_object <- function(data) {
  status <- ifelse(data$censored == 1L, 0, ifelse(data$upper > data$x, 3, 1))
  structure(cbind(data$x, data$upper, status), type = "interval", class = "Surv")
}

# Times that a series carried may repeat, so they cannot go through the argument `time`.
with_old_times <- function(data, old, changes) {
  same_rows <- length(data$x) == length(old$x) && !"time" %in% names(changes)
  if (same_rows && is.null(data[["time"]])) {
    data$time <- old[["time"]]
    data$missing_time <- old[["missing_time"]]
  }
  data
}
