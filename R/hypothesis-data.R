# What a test reads from a sample or a fit, and the kinds of data that it refuses.

kinds_taken <- list(
  lewis = c("block_length", "frequency", "rounding", "censored", "deductible"),
  jackson = c("block_length", "frequency", "rounding", "censored", "deductible"),
  heavy = c("block_length", "frequency", "rounding", "censored"),
  beirlant = c("block_length", "frequency", "rounding"),
  port = c("block_length", "frequency", "rounding"),
  change = c("block_length", "rounding", "censored"),
  vuong = c("block_length", "frequency"),
  aban = "frequency", fit = c("block_length", "frequency"), columns = "block_length"
)

check_kinds <- function(data, method) {
  if (!is.null(data$inferred_blocks) && !"block_length" %in% kinds_taken[[method]]) {
    data$block_length <- NULL
  }
  present <- intersect(names(data_kinds), names(data))
  # One deductible for all only says where the sample starts.
  harmless <- c(censored = !any(data$censored == 1L), deductible = !varies(data$deductible))
  kind <- setdiff(present, c(kinds_taken[[method]], names(harmless)[harmless]))[1L]
  if (is.na(kind)) {
    return(data)
  }
  takes <- function(methods) kind %in% kinds_taken[[methods[1L]]]
  others <- c(dQuote(names(Filter(takes, test_methods)), FALSE), "\"equal\" for a list of samples")
  abort(
    paste0(refusing_test(method), " cannot take ", data_kinds[[kind]], "."),
    paste0("Its null distribution is not known for such data. Try ", toString(others), "."),
    kind = "unsupported"
  )
}

varies <- function(values) any(values != values[1L])

refusing_test <- function(method) {
  if (method == "columns") {
    return("The test of columns")
  }
  type <- names(Filter(function(methods) method %in% methods, test_methods))
  usual <- method == test_methods[[type]][1L]
  paste(if (usual) "The test" else "The method", describe(if (usual) type else method))
}

is_data_argument <- function(names) names %in% data_options

# The data of a sample or a fit, as `given` says to read them.
test_data <- function(x, given) {
  if (!inherits(x, "tail_fit")) {
    if (inherits(x, c("tail_regression", "tail_path"))) {
      hint <- if (inherits(x, "tail_regression")) "`anova()` tests the terms of a regression."
      refuse("x", "a sample or a fit from `tail_index()`", x, hint)
    }
    if (NCOL(x) > 1L && !inherits(x, "Surv") || is.list(x) && !is.data.frame(x)) {
      abort("This test takes one sample or fit.", "`type = \"equal\"` compares several.")
    }
    return(do.call(read_data, c(list(x), given), quote = TRUE))
  }
  old <- check_fit(x, "x")$data
  if (!length(given)) {
    return(old)
  }
  with_old_times(do.call(read_data, data_arguments(old, given), quote = TRUE), old, given)
}

test_plan <- function(place, unit = NULL) {
  threshold <- in_unit(place[["threshold"]], unit, "threshold")
  read_plan(place[["k"]] %||% "auto", 0.95, NULL, place[["seed"]], threshold)
}

default_fit <- function(data) new_fit(data, as_estimator("auto"), test_plan(list()), 0.95)

# Where a fit's tail starts. The default method follows the bend of a tail far down the sample,
# where no test's null hypothesis holds, so a k that it chose is not passed on.
place_of_fit <- function(fit) {
  if (is_auto_fit(fit) && identical(fit[["rule"]], "auto")) {
    return(list())
  }
  if (is.null(fit[["anchor"]])) list(k = fit$k) else list(threshold = fit$anchor)
}

# A fit to whole numbers reads them as counts, and so does a test of it where it can.
as_fit_read <- function(data, fit, method, given) {
  takes <- "rounding" %in% setdiff(kinds_taken[[method]], names(given)) && is.null(data$shift)
  if (takes && isTRUE(catalogue_entry(fit$estimator)$discrete)) {
    data$rounding <- 1
  }
  data
}

# The `data` and the `top` values that a test of one sample reads, and where those stood in `x`.
# `origin` says who chose k, if the user did not.
test_subject <- function(x, method, place, given) {
  do.call(check_dots_empty, given[!is_data_argument(names(given))])
  data <- check_kinds(test_data(x, given), method)
  is_fit <- inherits(x, "tail_fit")
  origin <- NULL
  if (is_fit && !length(place)) {
    place <- place_of_fit(check_fit(x, "x"))
    origin <- if (length(place)) "At the fit's `k`"
  }
  top <- if (length(place)) test_plan(place, data$unit)
  if (!is.null(plan_rule(top))) {
    origin <- paste("At the `k` of the rule", describe(top$k))
    top$k <- as.double(new_fit(data, as_estimator("hill"), top, 0.95)$k)
  }
  if (is_fit) {
    data <- as_fit_read(data, x, method, given)
  }
  dropped <- !is_fit && length(data$x) < NROW(x)
  list(
    data = data, top = Filter(is.numeric, top[c("k", "threshold")]), origin = origin,
    is_fit = is_fit,
    positions = if (dropped) which(stats::complete.cases(unclass(as.matrix(x))))
  )
}

# The fit that "fit" or "equal" examines. `usual` is the estimator for a sample.
test_subject_fit <- function(x, type, place, estimator, given, usual) {
  do.call(check_dots_empty, given[names(given) == "level"])
  if (inherits(x, "tail_fit")) {
    changes <- c(place, if (!is.null(estimator)) list(estimator = estimator), given)
    fit <- residual_fit(check_fit(x, "x"))
    return(if (length(changes)) refit(fit, changes) else fit)
  }
  data <- test_data(x, given[is_data_argument(names(given))])
  estimator <- as_estimator(estimator %||% usual)
  estimator <- configure(estimator, read_settings(given[!is_data_argument(names(given))]))
  if (type == "fit") {
    check_kinds(data, type)
  }
  own_rule <- estimator$name == "auto" || isTRUE(catalogue_entry(estimator)$discrete)
  if (!length(place) && !own_rule) {
    place$k <- native(.Call(wrap__test_level, data, type, threads()))
  }
  plan <- test_plan(place, data$unit)
  fit <- new_fit(data, estimator, plan, 0.95)
  warn_idle_plan(fit$estimator, plan, NULL)
  fit
}
