# Which rows a regression models. Each `*_top()` gives the `sample` as Rust reads it, its `top`
# rows, and the `threshold` on the scale of the data.

# The `value` of the argument `threshold`, and its `code` if that is made of columns of `data`. A
# single number of the caller's comes before a column of the same name.
find_threshold <- function(threshold, code, data, caller) {
  used <- all.vars(code)
  if (!is.list(data) || !any(used %in% names(data))) {
    return(list(value = threshold))
  }
  own <- tryCatch(threshold, error = raise_if_fatal)
  if (is.numeric(own) && length(own) == 1L) {
    return(list(value = own))
  }
  value <- in_frame(eval(code, data, caller), "`threshold`")
  list(value = value, code = if (all(used %in% names(data)) && length(value) > 1L) code)
}

# One number, or one for each row of the model frame.
row_thresholds <- function(threshold, frame, unit) {
  threshold <- in_unit(threshold, unit, "threshold")
  if (length(threshold) <= 1L) {
    return(threshold)
  }
  size <- attr(frame, "size")
  if (length(threshold) != size) {
    abort(paste0(
      "`threshold` must have length 1 or ", format_count(size), ", one for each row, not ",
      format_count(length(threshold)), "."
    ))
  }
  threshold <- check_numbers(threshold[frame[["(position)"]]], "threshold", "finite numbers")
  if (varies(threshold)) threshold else threshold[1L]
}

# A threshold on the scale of `sample$x`, which some value passes.
turned_threshold <- function(sample, k, threshold, expected, valid) {
  if (!is.null(k)) {
    abort("Give `k` or `threshold`, not both.")
  }
  sign <- tail_sign(sample)
  turned <- sign * check_numbers(threshold, "threshold", expected, valid)
  if (!any(sample$x > turned)) {
    shown <- if (length(threshold) == 1L) paste(" =", describe(as.double(threshold)))
    abort(
      paste0("No value of the response passes `threshold`", shown, "."),
      paste0("The most extreme is ", format_figure(sign * max(sample$x), 4L), "."),
      kind = "data"
    )
  }
  turned
}

read_regression_k <- function(k, usable) {
  check_whole(k %||% min(floor(usable^(2 / 3) + 1e-9), usable - 1), "k", 1, usable - 1)
}

# Where each row has its own threshold, the values are taken as multiples of it.
hill_top <- function(sample, k, threshold) {
  positive <- sum(sample$x > 0)
  kind <- c(upper = "positive", lower = "negative", absolute = "non-zero")[[sample$tail]]
  if (positive < 3L) {
    abort(
      paste0("The response needs at least 3 ", kind, " values, and it has ", positive, "."),
      if (sample$tail == "upper" && any(sample$x < 0)) "For losses, use `tail = \"lower\"`.",
      kind = "data"
    )
  }
  sign <- tail_sign(sample)
  if (is.null(threshold)) {
    sample$k <- read_regression_k(k, positive)
  } else {
    expected <- paste("a", if (sign < 0) "negative" else "positive", "number")
    turned <- turned_threshold(sample, k, threshold, expected, function(u) sign * u > 0)
    if (length(turned) > 1L) {
      sample$x <- sample$x / turned
    }
    sample$threshold <- if (length(turned) > 1L) 1 else turned
    sample$k <- as.double(sum(sample$x > sample$threshold))
  }
  top <- native(.Call(wrap__regression_exceedances, sample))
  sample$threshold <- top$threshold
  list(
    sample = sample, top = top[c("rows", "log_excess", "share")],
    threshold = if (length(threshold) > 1L) threshold else sign * top$threshold
  )
}

gpd_top <- function(sample, k, threshold) {
  n <- length(sample$x)
  turned <- if (is.null(threshold)) {
    place <- n - read_regression_k(k, max(n, 2))
    sort.int(sample$x, partial = max(place, 1))[max(place, 1)]
  } else {
    turned_threshold(sample, k, threshold, "a finite number", is.finite)
  }
  sample$x <- sample$x - turned
  c(modelled_rows(sample, which(sample$x > 0)), list(threshold = tail_sign(sample) * turned))
}

gev_top <- function(sample, k, threshold) {
  if (!is.null(k) || !is.null(threshold)) {
    abort(
      "\"gev\" fits all of a sample of maxima, so it takes neither `k` nor `threshold`.",
      "For the values above a threshold use \"gpd\". `tail_maxima()` gives maxima.",
      kind = "unsupported"
    )
  }
  modelled_rows(sample, seq_along(sample$x))
}

modelled_rows <- function(sample, rows) {
  sample$k <- as.double(length(rows))
  list(sample = sample, top = list(rows = rows, value = sample$x[rows], share = rep(1, sample$k)))
}

# The threshold at each row of a prediction, or NULL for maxima. `given` is the user's.
new_thresholds <- function(fit, given, newdata, count) {
  if (length(fit$threshold) <= 1L) {
    if (!is.null(given) && !isTRUE(all(given == fit$threshold) && length(fit$threshold))) {
      warn_no_effect("threshold", "It is for a fit that has a threshold for each row.")
    }
    return(rep(fit$threshold, count))
  }
  if (is.null(given) && is.null(newdata)) {
    return(fit$threshold[fit$top$rows])
  }
  check_thresholds(fit, given %||% threshold_columns(fit, newdata), count)
}

threshold_columns <- function(fit, newdata) {
  code <- fit[["threshold_code"]]
  if (is.null(code) || !all(all.vars(code) %in% names(newdata))) {
    abort(
      "`threshold` is needed, because the fit has a threshold for each row.",
      "Give the one that goes with each row of `newdata`."
    )
  }
  in_frame(eval(code, newdata, environment(fit$terms)), "`threshold`")
}

check_thresholds <- function(fit, given, count) {
  if (!length(given) %in% c(1L, count)) {
    abort(paste0("`threshold` must have length 1 or ", count, ", not ", length(given), "."))
  }
  valid <- function(u) is.finite(u) & (!is_hill(fit) | u * fit$threshold[1L] > 0)
  expected <- paste0("finite numbers", if (is_hill(fit)) " with the sign of the fit's thresholds")
  given <- check_numbers(in_unit(given, fit$sample$unit, "threshold"), "threshold", expected, valid)
  rep_len(given, count)
}
