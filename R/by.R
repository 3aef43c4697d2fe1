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
#'   and expected shortfall, as [tail_quantile()] and [tail_shortfall()] do.
#' @param threshold In place of `k`, one threshold for all the samples, on the scale of the data.
#' @param time Dates, date-times or numbers; for windows, by default those of a `ts`, `zoo` or
#'   `xts`. For windows and blocks they must increase within each group.
#' @return A data frame of class `tail_by`, with a row for each sample and each probability in
#'   `risk`. Its columns are, in order:
#' * The sample's name. Groups are in `group`, or under the names of `by`. Columns are named in
#'   `group`, or in `column` if there are groups too. A window has its `start` and `end`, which are
#'   positions in `x`.
#' * `n`, `k`, `threshold`, `estimate`, `se`, `lower` and `upper`.
#' * With `risk`: `p`, `quantile`, `quantile_lower`, `quantile_upper`, `shortfall`,
#'   `shortfall_lower` and `shortfall_upper`.
#' * The `reason` for an `NA`, and any `warning`.
#' * Where there are times: the sample's first, `start_time`, and its last, `time`.
#' @seealso [plot.tail_by()], and [tail_backtest()] to test rolling quantiles against what followed.
#' @examples
#' days <- data.frame(date = eur_gbp$date[-1], change = diff(log(eur_gbp$rate)))
#' days$decade <- paste0(substr(days$date, 1, 3), "0s")
#' tail_index_by(change ~ decade, data = days)
#' tail_index_by(cbind(up = days$change, down = -days$change), estimator = "hill", k = 100)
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
  plan <- read_shared_plan(estimator, k, level, resamples, seed, threshold)
  risk <- list(p = if (!is.null(risk)) read_risk(risk, "risk") else double(), bounds = TRUE)
  check_flag(na.rm, "na.rm")
  columns <- read_columns(input$x, input$time)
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
    found <- fit_samples(data, samples, estimator, plan, risk, na.rm)
    found$notes$reason[] <- column$reason %||% found$notes$reason
    c(found, list(group = samples$group, ends = samples$ends, times = sample_times(samples, time)))
  }
  by_frame(lapply(columns, fit_column), groups$keys, risk$p)
}

# A `k` that no sample could take is an error in the call, and not a reason in every row.
read_shared_plan <- function(estimator, k, level, resamples, seed, threshold) {
  plan <- read_plan(k, level, resamples, seed, threshold)
  if (is.numeric(plan[["k"]])) {
    check_whole(plan[["k"]], "k", 1, most_values)
  }
  warn_idle_plan(resolve_estimator(estimator, plan_rule(plan)), plan, seed)
  plan
}

read_risk <- function(p, arg) {
  p <- unique(check_probabilities(p, arg))
  if (any(p > 0.5)) {
    warn(
      paste0("`", arg, "` = ", describe(max(p)), " lies far inside the body of the data."),
      paste0("It is the probability of exceeding: did you mean ", describe(1 - max(p)), "?"),
      kind = "in_body"
    )
  }
  p
}

# The names that a group's key cannot have.
names_taken <- function(input, risk) {
  c(fit_columns, if (length(risk$p)) risk_columns, if (!is.null(input$time)) time_columns)
}

fit_columns <- c(
  "column", "start", "end", "n", "k", "threshold", "estimate", "se", "lower", "upper", "reason",
  "warning"
)

risk_columns <- c(
  "p", "quantile", "quantile_lower", "quantile_upper", "shortfall", "shortfall_lower",
  "shortfall_upper"
)

time_columns <- c("start_time", "time")

# The `figures` and `notes` of each sample, and its `risk` at each probability in turn.
fit_samples <- function(data, samples, estimator, plan, risk, na.rm) {
  check_row_count(length(samples$starts) * length(risk$p), "rows")
  kept <- !(na.rm & is.na(data$x[samples$order]))
  before <- c(0, cumsum(kept))
  starts <- before[samples$starts] + 1
  spans <- list(starts = starts, sizes = before[samples$starts + samples$sizes] + 1 - starts)
  data <- take_rows(data[names(data) != "time"], samples$order[kept])
  found <- with_estimator(resolve_estimator(estimator, plan_rule(plan)), function(estimator) {
    .Call(wrap__fit_groups, data, spans, estimator, plan, risk, threads())
  })
  short <- samples$short %||% logical(length(starts))
  figures <- c(list(n = sample_sizes(data, spans)), lapply(found$figures, replace, short, NA))
  figures$k <- as.integer(figures$k)
  notes <- replace(found$notes, short, "The group is shorter than the window.")
  failed <- is.na(figures$estimate)
  list(
    figures = figures,
    risk = if (length(risk$p)) lapply(found$risk, replace, rep(short, each = length(risk$p)), NA),
    notes = list(
      reason = replace(notes, !failed, NA), warning = replace(notes, failed | !nzchar(notes), NA)
    )
  )
}

# A row counts as often as its `frequency`, and not at all with a weight of 0.
sample_sizes <- function(data, spans) {
  copies <- (data$frequency %||% rep(1, length(data$x))) * ((data$weights %||% 1) > 0)
  before <- c(0, cumsum(copies))
  as.integer(before[spans$starts + spans$sizes] - before[spans$starts])
}

# `parts` has the result of each column of `x`, and is named if there were columns.
by_frame <- function(parts, keys, p) {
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
  front <- c(label, lapply(keys, `[`, unlist(groups)), stacked("ends"), stacked("figures"))
  back <- c(stacked("notes"), if (!any(time_columns %in% names(keys))) stacked("times"))
  warn_samples(back)
  if (length(p)) {
    each <- rep(seq_along(front$n), each = length(p))
    front <- c(lapply(front, `[`, each), list(p = rep_len(p, length(each))), stacked("risk"))
    back <- lapply(back, `[`, each)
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
