# The forms in which tail_index_by() takes its samples: formulas, grouped data frames and columns.

# `x`, `by` and the `row_arguments`, which are promises in `frame` that `caller` made.
read_by_input <- function(x, by, data, frame, caller) {
  if (inherits(x, "formula")) {
    # As in lm(), the data may come second.
    if (is.null(data) && is.data.frame(by)) {
      return(formula_input(x, by, frame, caller))
    }
    if (!is.null(by)) {
      abort("`by` cannot be given with a formula, whose right side names the groups.")
    }
    return(formula_input(x, data, frame, caller))
  }
  if (!is.null(data)) {
    abort("`data` needs a formula as `x`, such as `loss ~ year`.")
  }
  if (inherits(by, "formula") && is.data.frame(x)) {
    return(formula_input(by, x, frame, caller))
  }
  if (inherits(x, "grouped_df")) {
    return(grouped_input(x, by, frame, caller))
  }
  c(list(x = x, by = by), mget(row_arguments, frame))
}

formula_input <- function(formula, data, frame, caller) {
  if (length(formula) != 3L) {
    abort("The formula needs the values on its left side, as in `loss ~ year`.")
  }
  if (!is.null(data) && !is.list(data)) {
    refuse("data", "a data frame", data)
  }
  found <- look_up_rows(data, frame, caller)
  others <- as.list(data)[setdiff(names(data), found$used)]
  terms <- in_data(stats::terms(formula, data = others), formula)
  variables <- as.list(attr(terms, "variables"))[-1L]
  if (any(vapply(variables[-1L], function(term) is.call(term) && term[[1L]] == "|", NA))) {
    abort("The formula cannot have `|`.", "Join the groups with `+`, as in `loss ~ year + line`.")
  }
  value <- function(term) in_data(eval(term, data, environment(formula)), term)
  grouping <- if (length(attr(terms, "factors"))) variables[rowSums(attr(terms, "factors")) > 0L]
  keys <- stats::setNames(lapply(grouping, value), vapply(grouping, term_label, ""))
  keys <- c(dplyr_keys(data, names(keys)), keys)
  c(list(x = value(variables[[1L]]), by = if (length(keys)) named_keys(keys)), found$values)
}

grouped_input <- function(x, by, frame, caller) {
  found <- look_up_rows(x, frame, caller)
  own <- if (!is.null(by)) as_keys(by)
  columns <- as.list(x)[setdiff(names(x), c(names(dplyr_keys(x)), found$used))]
  if (!length(columns)) {
    abort("`x` has no column to fit, apart from those that group or describe it.")
  }
  c(list(x = columns, by = c(named_keys(dplyr_keys(x, names(own))), own)), found$values)
}

# The columns by which dplyr has grouped `data`, read without dplyr.
dplyr_keys <- function(data, except = NULL) {
  if (inherits(data, "grouped_df")) {
    as.list(data)[setdiff(names(attr(data, "groups")), c(".rows", except))]
  }
}

# A column of the data is not the user's to rename, so one that clashes gets a suffix.
named_keys <- function(keys) {
  clash <- names(keys) %in% c(fit_columns, risk_columns(usual_risk(0.5, "p")), time_columns)
  names(keys)[clash] <- paste0(names(keys)[clash], "_group")
  keys
}

term_label <- function(term) if (is.name(term)) as.character(term) else deparse1(term)

in_data <- function(code, term) {
  tryCatch(code, error = function(condition) {
    raise_if_fatal(condition)
    abort(paste0("`", term_label(term), "` could not be read: ", first_line(condition)))
  })
}

# The `values` of the `row_arguments`, and the columns of `data` that they `used` up.
look_up_rows <- function(data, frame, caller) {
  look_up <- function(name) {
    term <- do.call(substitute, list(as.name(name), frame))
    if (any(all.vars(term) %in% names(data))) {
      value <- in_data(eval(term, data, caller), term)
      return(list(value = value, used = if (is.name(term)) as.character(term)))
    }
    # The promise knows its own environment, also after it has been handed on through `...`.
    value <- in_data(get(name, frame), term)
    if (!is_string(value) || !value %in% names(data)) {
      return(list(value = value))
    }
    list(value = data[[value]], used = value)
  }
  found <- sapply(row_arguments, look_up, simplify = FALSE)
  list(values = lapply(found, `[[`, "value"), used = unlist(lapply(found, `[[`, "used")))
}

# For each sample `x`: its number of `rows`, its `time`, and the `reason` if it is only a stand-in.
# The list has names if `x` has columns.
read_columns <- function(x, time) {
  shared <- if (is.null(time)) read_time(NULL, x)
  column_of <- function(column, reason = NULL) {
    values <- if (is.null(reason)) column else rep(NA_real_, NROW(column))
    own <- shared %||% read_time(time, column)
    list(x = values, rows = NROW(column), time = own, reason = reason)
  }
  if (!is.list(x) && (NCOL(x) < 2L || inherits(x, "Surv"))) {
    return(list(column_of(x)))
  }
  lapply(as_columns(x), function(column) column_of(column, why_no_sample(column)))
}

as_columns <- function(x) {
  if (!is.list(x) && length(dim(x)) != 2L || !length(x)) {
    refuse("x", "a vector, or a matrix, data frame or list with at least one column", x)
  }
  columns <- if (is.list(x)) as.list(x) else lapply(seq_len(ncol(x)), function(at) x[, at])
  labels <- (if (is.list(x)) names(x) else colnames(x)) %||% character(length(columns))
  labels[!nzchar(labels)] <- which(!nzchar(labels))
  stats::setNames(columns, labels)
}

why_no_sample <- function(column) {
  if (!inherits(column, "Surv")) {
    found <- unless_refused(as_numbers(column), identity)
    if (inherits(found, "condition")) first_line(found)
  }
}

# A threshold or a layer with a unit is one amount for all columns, so they take one unit too.
column_in_unit <- function(column, unit) {
  if (!is.null(unit_of(column$x))) {
    column$x <- with_unit(in_unit(column$x, unit, "x"), unit)
  }
  column
}
