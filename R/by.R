#' Tail indices and risk for groups, columns and rolling windows
#'
#' Makes the fit of [tail_index()] for many samples, in parallel. A sample that cannot be fitted
#' gives a row of `NA` with its reason, and spoils no other.
#'
#' @section Formulas and grouped data frames:
#' `tail_index_by(loss ~ year + line, data = d)` fits `loss` for each combination of `year` and
#' `line`. The left side may be a `Surv` object or `cbind()` of several columns, and `loss ~ 1` has
#' no groups. A data frame grouped by dplyr gives a row for each group and each remaining column.
#'
#' In both cases `censored`, `frequency`, `weights`, `deductible` and `time` are looked up among the
#' columns first, as in `weights = w` or `weights = "w"`.
#'
#' @inheritParams tail_index
#' @param x A sample as in [tail_index()]; a matrix, data frame or list, each of whose columns is
#'   one; or a formula.
#' @param by A vector with the group of each observation, or a list or data frame of such vectors.
#'   Missing values form a group of their own.
#' @param window The number of rows in a rolling window, within each column and group. With
#'   `na.rm = TRUE` a window keeps its place and has fewer values. The limit is 10 million windows.
#' @param step The distance from one window's start to the next.
#' @param data A data frame with the variables of the formula.
#' @param risk Probabilities of exceeding, at which to give each sample's quantile (value at risk)
#'   and expected shortfall, as [tail_quantile()] and [tail_shortfall()] do. For other measures, a
#'   list with their names as `measure`, and their arguments:
#'   * `p` for `"quantile"`, `"shortfall"`, `"expectile"` and `"indirect_expectile"`;
#'   * `q` for `"probability"`;
#'   * `retention`, and perhaps `limit`, for `"premium"`;
#'   * none for `"endpoint"`.
#' @param threshold In place of `k`, one threshold for all the samples, on the scale of the data.
#' @param time Dates, date-times or numbers; for windows, by default those of a `ts`, `zoo` or
#'   `xts`. For windows and blocks they must increase within each group.
#' @return A data frame of class `tail_by`, with a row for each sample and each argument in
#'   `risk`. Its columns are, in order:
#' * The sample's name. Groups are in `group`, or under the names of `by`. Columns are named in
#'   `group`, or in `column` if there are groups too. A window has its `start` and `end`, which are
#'   positions in `x`.
#' * `n`, `k`, `threshold`, `estimate`, `se`, `lower` and `upper`.
#' * With `risk`: the argument, such as `p`, and then each measure with its bounds, such as
#'   `quantile`, `quantile_lower` and `quantile_upper`.
#' * The `reason` for an `NA`, and any `warning`.
#' * Where there are times: the sample's first, `start_time`, and its last, `time`.
#' @seealso [plot.tail_by()], and [tail_backtest()] to test rolling quantiles against what followed.
#' @examples
#' days <- data.frame(date = eur_gbp$date[-1], change = diff(log(eur_gbp$rate)))
#' days$decade <- paste0(substr(days$date, 1, 3), "0s")
#' tail_index_by(change ~ decade, data = days)
#' tail_index_by(cbind(up = days$change, down = -days$change), estimator = "hill", k = 100)
#' tail_index_by(change ~ decade, data = days, risk = list(measure = "probability", q = 0.03))
#'
#' rolling <- tail_index_by(change ~ 1, data = days, window = 2000, step = 50, time = date,
#'                          risk = 0.001)
#' plot(rolling)
#' @export
tail_index_by <- function(x, by = NULL, window = NULL, step = 1, ..., estimator = "auto",
                          k = "auto", level = 0.95, tail = "upper", shift = NULL, censored = NULL,
                          dependence = "none", na.rm = FALSE, block_length = NULL,
                          resamples = 250, seed = NULL, data = NULL, risk = NULL, threshold = NULL,
                          frequency = NULL, weights = NULL, deductible = NULL, rounding = NULL,
                          time = NULL) {
  estimator <- as_estimator(estimator)
  claimed <- claim_arguments(list(estimator), environment())
  estimator <- configure(estimator, read_settings(c(list(...), claimed)))
  input <- read_by_input(x, by, data, environment(), parent.frame())
  columns <- read_columns(input$x, input$time)
  unit <- Find(Negate(is.null), lapply(columns, function(column) unit_of(column$x)))
  if (any(vapply(c(list(threshold), if (is.list(risk)) risk), has_unit, NA))) {
    columns <- lapply(columns, column_in_unit, unit)
  }
  threshold <- in_unit(threshold, unit, "threshold")
  method <- read_shared_method(estimator, k, level, resamples, seed, threshold)
  risk <- read_risk(risk, unit)
  check_flag(na.rm, "na.rm")
  longest <- max(pluck(columns, "rows", 0))
  groups <- if (!is.null(input$by)) split_groups(columns, input$by, names_taken(input, risk))
  windows <- read_windows(window, step, max(groups$sizes %||% longest, 0))
  fit_column <- function(column) {
    data <- read_data(
      column$x, tail, shift, input$censored, dependence, block_length,
      frequency = input$frequency, weights = input$weights, deductible = input$deductible,
      rounding = rounding
    )
    samples <- groups %||% one_group(length(data$x))
    if (!is.null(input$time) && !is.null(windows %||% data$block_length)) {
      check_time_order(column$time, samples$order, samples$starts)
    }
    samples <- split_windows(samples, windows)
    time <- if (!is.null(input$time %||% windows)) column$time
    found <- fit_samples(data, samples, method, risk, level, na.rm)
    found$notes$reason[] <- column$reason %||% found$notes$reason
    c(found, list(group = samples$group, ends = samples$ends, times = sample_times(samples, time)))
  }
  by_frame(lapply(columns, fit_column), groups$keys, risk)
}

# The `estimator` that is really used, and its `plan`.
# A `k` that no sample could take is an error in the call, and not a reason in every row.
read_shared_method <- function(estimator, k, level, resamples, seed, threshold) {
  plan <- read_plan(k, level, resamples, seed, threshold)
  if (is.numeric(plan[["k"]])) {
    check_whole(plan[["k"]], "k", 1, most_values)
  }
  estimator <- resolve_estimator(estimator, plan_rule(plan))
  warn_idle_plan(estimator, plan, seed)
  list(estimator = estimator, plan = plan)
}

# The names that a group's key cannot have.
names_taken <- function(input, risk) {
  c(fit_columns, risk_columns(risk), if (!is.null(input$time)) time_columns)
}

fit_columns <- c(
  "column", "start", "end", "n", "k", "threshold", "estimate", "se", "lower", "upper", "reason",
  "warning"
)

risk_columns <- function(risk) {
  if (length(risk$arguments[[1L]])) c(names(risk$arguments), measure_columns(risk$measures))
}

time_columns <- c("start_time", "time")

# The `figures` and `notes` of each sample, and its `risk` at each argument in turn.
fit_samples <- function(data, samples, method, risk, level, na.rm) {
  question <- risk_question(risk$measures, risk$arguments, level)
  check_row_count(length(samples$starts) * length(question$at), "rows")
  kept <- !(na.rm & is.na(data$x[samples$order]))
  before <- c(0, cumsum(kept))
  starts <- before[samples$starts] + 1
  spans <- list(starts = starts, sizes = before[samples$starts + samples$sizes] + 1 - starts)
  data <- take_rows(data[names(data) != "time"], samples$order[kept])
  found <- with_estimator(method$estimator, function(estimator) {
    .Call(wrap__fit_groups, data, spans, estimator, method$plan, question, threads())
  })
  short <- samples$short %||% logical(length(starts))
  figures <- c(list(n = sample_sizes(data, spans)), lapply(found$figures, replace, short, NA))
  figures$k <- as.integer(figures$k)
  notes <- replace(found$notes, short, "The group is shorter than the window.")
  failed <- is.na(figures$estimate)
  list(
    figures = figures,
    risk = risk_figures(found$answers, risk$measures, rep(short, each = length(question$at))),
    notes = list(
      reason = replace(notes, !failed, NA), warning = replace(notes, failed | !nzchar(notes), NA)
    )
  )
}

# The columns of each measure, from `answers` in which the measures take turns.
risk_figures <- function(answers, measures, absent) {
  columns <- lapply(seq_along(measures), function(turn) {
    own <- seq.int(turn, by = length(measures), length.out = length(absent))
    lapply(answers[c("estimate", "lower", "upper")], function(all) replace(all[own], absent, NA))
  })
  stats::setNames(as.list(unlist(columns, FALSE)), measure_columns(measures))
}

# A row counts as often as its `frequency`, and not at all with a weight of 0.
sample_sizes <- function(data, spans) {
  copies <- (data$frequency %||% rep(1, length(data$x))) * ((data$weights %||% 1) > 0)
  before <- c(0, cumsum(copies))
  as.integer(before[spans$starts + spans$sizes] - before[spans$starts])
}

# `parts` has the result of each column of `x`, and is named if there were columns.
by_frame <- function(parts, keys, risk) {
  stacked <- function(name) {
    pieces <- lapply(unname(parts), `[[`, name)
    # Columns whose times are of different kinds, or absent, cannot share a column of times.
    if (length(unique(lapply(pieces, lapply, oldClass))) == 1L) do.call(Map, c(list(c), pieces))
  }
  groups <- lapply(unname(parts), `[[`, "group")
  label <- if (!is.null(names(parts))) {
    labels <- list(rep(names(parts), lengths(groups)))
    stats::setNames(labels, if (length(keys)) "column" else "group")
  }
  front <- c(label, take_each(keys, unlist(groups)), stacked("ends"), stacked("figures"))
  back <- c(stacked("notes"), if (!any(time_columns %in% names(keys))) stacked("times"))
  warn_samples(back)
  count <- length(risk$arguments[[1L]])
  if (count) {
    each <- rep(seq_along(front$n), each = count)
    asked <- lapply(risk$arguments, rep_len, length(each))
    front <- c(take_each(front, each), asked, stacked("risk"))
    back <- take_each(back, each)
  }
  structure(list2DF(c(front, back)), class = c("tail_by", "data.frame"))
}

warn_samples <- function(notes) {
  tell <- function(column, what) {
    given <- notes[[column]][!is.na(notes[[column]])]
    if (length(given)) {
      paste0(format_count(length(given)), " ", what, " (see `", column, "`), first: ", given[1L])
    }
  }
  lines <- c(tell("reason", "gave no estimate"), tell("warning", "gave a warning"))
  if (length(lines)) {
    flawed <- format_count(sum(!is.na(notes$reason) | !is.na(notes$warning)))
    all <- count_of(length(notes$reason), "sample")
    warn(paste(flawed, "of", all, "did not fit cleanly."), lines, kind = "some_samples")
  }
}

#' @export
`[.tail_by` <- function(x, ...) plain_unless_whole(NextMethod(), x)
