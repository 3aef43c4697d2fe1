#' Tail indices of groups, columns and rolling windows
#'
#' Makes the fit of [tail_index()] for many samples, in parallel. A sample that cannot be fitted
#' gives a row of `NA` with its reason, and spoils no other.
#'
#' @inheritParams tail_index
#' @param x A sample as in [tail_index()]; or a matrix, data frame or list, each of whose columns is
#'   one.
#' @param by A vector with the group of each observation, or a list or data frame of such vectors.
#'   Missing values form a group of their own.
#' @param window The length of a rolling window, within each column and group. With `na.rm = TRUE`
#'   a window keeps its place and has fewer values. The limit is 10 million windows.
#' @param step The distance from one window's start to the next.
#' @return A data frame with a row for each sample. It is named by `group` (or the names of `by`)
#'   and by the window's `start` and `end`, which are positions in `x`. Columns are named in
#'   `group`, or in `column` if there is a `by` too. Then come `n`, `k`, `threshold`, `estimate`,
#'   `se`, `lower`, `upper`, the `reason` for an `NA`, and any `warning`.
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' decade <- paste0(substr(eur_gbp$date[-1], 1, 3), "0s")
#' tail_index_by(returns, by = decade)
#' tail_index_by(cbind(up = returns, down = -returns), estimator = "hill", k = 100)
#'
#' rolling <- tail_index_by(returns, window = 2000, step = 100, tail = "absolute")
#' plot(eur_gbp$date[rolling$end + 1], rolling$estimate, type = "l", xlab = "", ylab = "gamma")
#' @export
tail_index_by <- function(x, by = NULL, window = NULL, step = 1, ..., estimator = "auto",
                          k = "auto", level = 0.95, tail = "upper", shift = NULL, censored = NULL,
                          dependence = "none", na.rm = FALSE, block_length = NULL,
                          resamples = 250, seed = NULL) {
  estimator <- configure(as_estimator(estimator), read_settings(list(...)))
  plan <- read_plan(k, level, resamples, seed)
  if (is.numeric(plan$k)) {
    check_whole(k, "k", 1, most_values)
  }
  if (is.null(window) && !(is_number(step) && step == 1)) {
    abort("`step` needs a `window`.")
  }
  check_flag(na.rm, "na.rm")
  fit_column <- function(column) {
    data <- read_data(column$x, tail, shift, censored, dependence, block_length)
    samples <- split_samples(length(data$x), by, window, step)
    figures <- fit_samples(data, samples, estimator, plan, na.rm)
    figures$reason[] <- column$reason %||% figures$reason
    list2DF(c(samples$keys, figures))
  }
  several <- is.list(x) || NCOL(x) > 1L && !inherits(x, "Surv")
  rows <- if (several) {
    fit_columns(x, fit_column, if (is.null(by)) "group" else "column")
  } else {
    fit_column(list(x = x))
  }
  warn_groups(rows)
  rows
}

# `fit_column` takes a list of the sample `x`, and the `reason` if that is only a stand-in.
fit_columns <- function(x, fit_column, key) {
  if (!is.list(x) && length(dim(x)) != 2L || !length(x)) {
    refuse("x", "a vector, or a matrix, data frame or list with at least one column", x)
  }
  columns <- if (is.list(x)) as.list(x) else lapply(seq_len(ncol(x)), function(at) x[, at])
  labels <- (if (is.list(x)) names(x) else colnames(x)) %||% character(length(columns))
  labels[!nzchar(labels)] <- which(!nzchar(labels))
  read <- function(column) {
    tryCatch(
      list(x = if (inherits(column, "Surv")) column else as_numbers(column)),
      tailindex_error = function(e) list(x = rep(NA_real_, NROW(column)), reason = first_line(e))
    )
  }
  parts <- lapply(unname(columns), function(column) fit_column(read(column)))
  keys <- stats::setNames(list(rep(labels, vapply(parts, nrow, 0L))), key)
  list2DF(c(keys, do.call(rbind, parts)))
}

# Each sample is `sizes` consecutive entries of `order`, from `starts` on, and is named by `keys`.
split_samples <- function(n, by, window, step) {
  groups <- if (is.null(by)) {
    list(order = seq_len(n), starts = 1, sizes = n, keys = list())
  } else {
    split_groups(n, by)
  }
  if (is.null(window)) groups else split_windows(groups, window, step)
}

split_groups <- function(n, by) {
  keys <- if (is.list(by) && !inherits(by, "POSIXlt")) as.list(by) else list(by)
  for (key in c(keys, if (!length(keys)) list(by))) {
    if (!is.atomic(key) || length(key) != n) {
      refuse("by", paste0("a vector of length ", format_count(n), ", or a list of them"), key)
    }
  }
  keys <- label_items(keys, rep("group", length(keys)), "by")
  taken <- intersect(names(keys), reserved_columns)
  if (length(taken)) {
    abort(paste0("`by` has the name ", describe(taken[1L]), ", which the result uses."))
  }
  codes <- lapply(unname(keys), function(key) match(key, sort(unique(key), na.last = TRUE)))
  order <- do.call(base::order, codes)
  changes <- lapply(codes, function(code) diff(c(0L, code[order])) != 0L)
  starts <- which(Reduce(`|`, changes))
  keys <- lapply(keys, function(key) unname(key[order[starts]]))
  list(order = order, starts = starts, sizes = diff(c(starts, n + 1L)), keys = keys)
}

reserved_columns <- c(
  "column", "start", "end", "n", "k", "threshold", "estimate", "se", "lower", "upper", "reason",
  "warning"
)

most_windows <- 1e7

split_windows <- function(groups, window, step) {
  window <- check_whole(window, "window", 2, max(groups$sizes, 2))
  step <- check_whole(step, "step", 1, most_values)
  # A group that is shorter than the window keeps one row, to say so.
  counts <- pmax((groups$sizes - window) %/% step + 1, 1)
  if (sum(counts) > most_windows) {
    abort(
      paste0(
        "There would be ", format_count(sum(counts)), " windows; the limit is ",
        format_count(most_windows), "."
      ),
      "Choose a larger `step`."
    )
  }
  group <- rep(seq_along(counts), counts)
  starts <- groups$starts[group] + (sequence(counts) - 1) * step
  sizes <- pmin(groups$sizes[group], window)
  ends <- list(start = groups$order[starts], end = groups$order[starts + sizes - 1])
  keys <- c(lapply(groups$keys, `[`, group), ends)
  list(order = groups$order, starts = starts, sizes = sizes, keys = keys, short = sizes < window)
}

fit_samples <- function(data, samples, estimator, plan, na.rm) {
  kept <- !(na.rm & is.na(data$x[samples$order]))
  before <- c(0, cumsum(kept))
  starts <- before[samples$starts] + 1
  sizes <- before[samples$starts + samples$sizes] + 1 - starts
  data <- take_rows(data, samples$order[kept])
  found <- with_estimator(estimator, function(estimator) {
    .Call(wrap__fit_groups, data, starts, sizes, estimator, plan, threads())
  })
  figures <- lapply(found$figures, replace, samples$short, NA)
  figures$k <- as.integer(figures$k)
  notes <- replace(found$notes, samples$short, "The group is shorter than the window.")
  failed <- is.na(figures$estimate)
  c(list(n = as.integer(sizes)), figures, list(
    reason = replace(notes, !failed, NA), warning = replace(notes, failed | !nzchar(notes), NA)
  ))
}

warn_groups <- function(rows) {
  tell <- function(column, what) {
    notes <- rows[[column]][!is.na(rows[[column]])]
    if (length(notes)) {
      paste0(format_count(length(notes)), " ", what, " (see `", column, "`), first: ", notes[1L])
    }
  }
  lines <- c(tell("reason", "gave no estimate"), tell("warning", "gave a warning"))
  if (length(lines)) {
    warn(paste0("Not every one of the ", count_of(nrow(rows), "sample"), " fitted cleanly."), lines)
  }
}
