#' Return levels in years
#'
#' The return level of a `period` of 100 years is the value that is exceeded once in 100 years on
#' average, where a cluster of exceedances counts once. It is the quantile of [tail_quantile()] at
#' `p = 1 / (period * per_year * extremal_index)`.
#'
#' The interval is that of the quantile. It takes the extremal index as known, since an error of a
#' tenth in it moves the return level by only a tenth of \eqn{\gamma}.
#'
#' @section Clustered extremes:
#' For a series whose extremes come in clusters, make the fit with `dependence = "blocks"`. That is
#' not enough for a named estimator that also fits a scale, such as `"gpd"`. Fit that to the peaks
#' from [tail_decluster()] instead, give their number in a year as `per_year`, and leave
#' `extremal_index` at 1. A warning says when the interval is too narrow for either reason. The page
#' `docs/series.md` of the package's sources gives the coverage of each way.
#'
#' @section Observations in a year:
#' Unless `per_year` is given, it is counted from the times of the fit. Times that are plain
#' numbers, as those of a `ts` are, are read as years.
#'
#' * Gaps that come back at least every other year belong to the calendar, and nothing is taken to
#'   happen in them. Trading days give about 255 a year, and the days of summer about 92.
#' * A gap that is over half as long again as those is a break in the record, and is not counted.
#' * Values left out by `na.rm` count as observations that were missed, so daily rain with missing
#'   days still gives 365.25. The exception is a day of the week or a month that never has a value.
#'
#' @param fit A fit from [tail_index()].
#' @param period Return periods, in years.
#' @param per_year The number of observations in a year.
#' @param extremal_index A number above 0 and at most 1, or one row from [tail_extremal_index()].
#' @param level The confidence level.
#' @return A data frame of `period`, `estimate`, `lower` and `upper`, with the attribute `per_year`.
#'   Its `plot()` marks these on the curve of all return levels, beside the largest observations.
#' @seealso `vignette("series", package = "tailindex")`
#' @examples
#' fit <- tail_index(diff(log(eur_gbp$rate)), time = eur_gbp$date[-1], dependence = "blocks")
#' levels <- tail_return_level(fit, c(10, 100), extremal_index = tail_extremal_index(fit))
#' levels
#' plot(levels)
#' @export
tail_return_level <- function(fit, period, per_year = NULL, extremal_index = 1, level = fit$level) {
  fit <- check_fit(fit)
  level_quantile(level)
  period <- as_years(period, "period")
  period <- check_numbers(period, "period", "finite numbers of years above 0", is_positive)
  per_year <- read_per_year(fit, per_year)
  extremal_index <- read_extremal_index(extremal_index)
  p <- 1 / (period * per_year * extremal_index)
  check_periods(fit, period, p)
  found <- run_risk(fit, "quantile", list(p = p), level)
  warn_clustered_levels(fit, extremal_index)
  fit$level <- level
  structure(
    list2DF(c(list(period = period), found[c("estimate", "lower", "upper")])),
    per_year = per_year, extremal_index = extremal_index, fit = fit,
    class = c("tail_return_level", "data.frame")
  )
}

is_positive <- function(x) is.finite(x) & x > 0

check_periods <- function(fit, period, p) {
  shortest <- which.max(p)
  asked <- paste0("A `period` of ", describe(period[shortest]), " years")
  years_at <- function(share) format_figure(period[shortest] * p[shortest] / share)
  if (p[shortest] >= 1) {
    abort(
      paste0(
        asked, " is too short: it must be longer than the ", years_at(1),
        " years from one independent observation to the next."
      ),
      "`period` is in years, and `per_year` is the number of observations in a year."
    )
  }
  if (p[shortest] > tail_mass(fit) * (1 + 1e-12)) {
    warn(
      paste0(asked, " lies in the body of the data, so the sample answers."),
      paste0("The fitted tail starts at a period of ", years_at(tail_mass(fit)), " years."),
      kind = "in_body"
    )
  }
}

# The user's index may come from elsewhere, so the fit's own data must show clusters too.
warn_clustered_levels <- function(fit, extremal_index) {
  blocks <- !is.null(fit$data$block_length)
  fits_scale <- !is_auto_fit(fit) && isTRUE(fit[["scale"]] > 0)
  if (extremal_index > 0.75 || blocks && !fits_scale || !shows_clusters(fit)) {
    return()
  }
  warn(
    "The extremes come in clusters, so the intervals are too narrow.",
    if (fits_scale) {
      "Fit the peaks from `tail_decluster()`, or use the default method with blocks."
    } else {
      "Make the fit with `dependence = \"blocks\"`."
    },
    kind = "clustered"
  )
}

read_extremal_index <- function(extremal_index) {
  if (is.data.frame(extremal_index) && all(c("clusters", "estimate") %in% names(extremal_index))) {
    if (nrow(extremal_index) != 1L) {
      abort(paste0("`extremal_index` has ", count_of(nrow(extremal_index), "row"), "; pick one."))
    }
    extremal_index <- extremal_index$estimate
  }
  check_number(
    extremal_index, "extremal_index", "above 0 and at most 1", function(x) x > 0 & x <= 1
  )
}

# The independent observations in a year. NULL where the fit cannot tell, unless it is `needed`.
yearly_rate <- function(fit, per_year = NULL, extremal_index = 1, needed = TRUE) {
  extremal_index <- read_extremal_index(extremal_index)
  if (needed || !is.null(per_year) || extremal_index != 1) {
    return(read_per_year(fit, per_year) * extremal_index)
  }
  tryCatch(read_per_year(fit, NULL), tailindex_error = function(condition) NULL)
}

read_per_year <- function(fit, per_year) {
  if (!is.null(per_year)) {
    return(check_number(per_year, "per_year", "a finite number above 0", is_positive))
  }
  ask <- function(why) {
    abort(
      paste0("`per_year` is needed, because ", why, "."),
      "Give the number of observations in a year, or make the fit with dates in `time`."
    )
  }
  time <- fit$data[["time"]]
  if (length(time) < 2L) {
    ask("the fit has no times")
  }
  if (is.unsorted(time, strictly = TRUE)) {
    ask("the fit's times are repeated or not sorted")
  }
  years <- long_sort(in_years(c(time, missed_times(time, fit$data[["missing_time"]]))))
  rate <- count_per_year(years)
  counts_rows <- rate <= 1 + 1e-9 && (years[1L] <= 1 || years[length(years)] > 3000)
  if (!is.object(time) && counts_rows) {
    ask("the fit's times do not look like years")
  }
  # With `frequency`, a time stands for several observations.
  rate * fit$n / length(time)
}

in_years <- function(time) {
  unit <- if (inherits(time, "Date")) 365.25 else if (is.object(time)) 365.25 * 86400 else 1
  as.double(time) / unit
}

# The `missing` times at which there could have been a value, to judge by the days of the week and
# the months of those `seen`.
missed_times <- function(seen, missing) {
  if (!length(missing)) {
    return(NULL)
  }
  season <- function(time) {
    if (is.object(time)) {
      unclass(as.POSIXlt(time))[c("wday", "mon")]
    } else {
      list(floor(12 * time + 1e-6) %% 12)
    }
  }
  missing[Reduce(`&`, Map(`%in%`, season(missing), season(seen)))]
}

# The usual number of the increasing `years` in one year, apart from breaks in the record.
count_per_year <- function(years) {
  gaps <- diff(years)
  rank <- ceiling(min(sum(gaps), length(gaps)) / 2)
  recurring <- -sort(-gaps, partial = rank)[rank]
  if (sum(gaps) > 2 && recurring > max(0.1, 30 * stats::median(gaps))) {
    # A record of seasons has one gap fewer than it has seasons, so whole years are counted.
    return(stats::median(findInterval(years + 364.5 / 365.25, years) - seq_along(years) + 1))
  }
  1 / mean(gaps[gaps <= 1.5 * recurring])
}

#' @rdname tail_return_level
#' @param x,object A result of `tail_return_level()`.
#' @param ... Graphical settings, as in [plot.tail_path()].
#' @export
plot.tail_return_level <- function(x, ...) {
  draw_figure(marked_levels_figure(x), ...)
  invisible(x)
}

#' @rdname tail_return_level
#' @exportS3Method ggplot2::autoplot
autoplot.tail_return_level <- function(object, ...) { # nolint: object_name_linter.
  build_ggplot(marked_levels_figure, object, ...)
}

#' @export
`[.tail_return_level` <- function(x, ...) plain_unless_whole(NextMethod(), x)

marked_levels_figure <- function(levels) {
  fit <- check_fit(attr(levels, "fit"))
  figure <- return_level_figure(
    fit, attr(levels, "per_year"), attr(levels, "extremal_index"), levels$period
  )
  figure$mark <- return_level_rows(fit, levels$period, levels)
  # The marks' intervals are shown whole, unless that would flatten the rest.
  bounds <- c(figure$mark$lower, figure$mark$upper)
  figure$ylim <- c(figure$ylim, bounds[abs(bounds) <= 3 * max(abs(figure$lines$y), na.rm = TRUE)])
  figure
}
