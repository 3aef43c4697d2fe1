# Return levels and return periods of a regression, at given covariates.

# `asked` has `period` or `q`, and `question` is a `yearly_question()`.
conditional_returns <- function(fit, asked, question, newdata, threshold) {
  if (is.null(newdata) && length(fit$covariates)) {
    abort(
      "`newdata` is needed, because the answer depends on the covariates.",
      paste0("Give a data frame with ", toString(paste0("`", names(fit$covariates), "`")), ".")
    )
  }
  frame <- new_frame(fit, newdata %||% data.frame(row = 1))
  threshold <- new_thresholds(fit, threshold, newdata %||% list(), nrow(frame))
  found <- regression_record(fit, question)
  if (found$kind == "events" && !found$breaks && is.null(question$per_year)) {
    warn_rate_trend(fit)
  }
  rate <- found$per_year * found$extremal_index
  if (any(asked$period * rate <= 1)) {
    abort(paste0(
      "A `period` of ", describe(min(asked$period)), " years is too short: it must be longer than ",
      "the ", format_figure(1 / rate), " years from one independent observation to the next."
    ))
  }
  p <- if (!is.null(asked$period)) 1 / (asked$period * rate)
  rows <- conditional_risk(fit, frame, threshold, p, asked$q, found[c("z", "error")], "period")
  answers <- as.list(rows[c("estimate", "lower", "upper")])
  if (is.null(p)) {
    answers[] <- lapply(answers[c("estimate", "upper", "lower")], function(p) 1 / (rate * p))
    answers$probability <- yearly_probability(answers$estimate, found, question)
  }
  shown <- take_each(as.list(newdata)[intersect(names(newdata), shown_covariates(fit))], rows$row)
  columns <- c(lapply(asked, rep, nrow(frame)), answers)
  shown <- shown[!names(shown) %in% c("row", names(columns))]
  new_yearly(c(rows["row"], shown, columns), found, question, NULL)
}

# Where a covariate follows time, the user expects the level to follow the number of events too.
warn_rate_trend <- function(fit) {
  time <- as.double(fit$times$time)
  numbers <- Filter(Negate(is_discrete), fit$covariates[shown_covariates(fit)])
  in_step <- vapply(numbers, function(x) {
    isTRUE(abs(suppressWarnings(stats::cor(as.double(x), time[fit$top$rows]))) > 0.8)
  }, NA)
  late <- sum(time > mean(range(time)))
  counts <- c(length(time) - late, late)
  apart <- abs(diff(counts)) > max(2.6 * sqrt(length(time)), 0.1 * length(time))
  if (any(in_step) && apart) {
    warn(
      paste0(
        "The number of events changes over the record, from ", format_count(counts[1L]), " in its ",
        "first half to ", format_count(counts[2L]), " in its second, but is taken as constant."
      ),
      "Give the rate of the years that interest you as `per_year`.",
      kind = "rate_trend"
    )
  }
}

shown_covariates <- function(fit) names(Filter(function(x) is.null(dim(x)), fit$covariates))

# The rate and the extremal index are read from the rows as from any fit. Each row stands in by the
# rank of its residual, so that a trend or a season does not pass for a cluster.
regression_record <- function(fit, question) {
  scores <- if (is_hill(fit)) fit$sample$x - fit$sample$threshold else fit$sample$x
  scores[fit$top$rows] <- residuals(fit)
  p <- 1 - rank(scores, ties.method = "first") / (fit$n + 1)
  of_maxima <- regression_estimator(fit) == "gev"
  data <- list(x = if (of_maxima) -log(-log1p(-p)) else 1 / p, tail = "upper")
  data <- c(data, fit$sample[intersect("weights", names(fit$sample))], fit[["times"]])
  plan <- test_plan(if (!of_maxima) list(k = min(fit$k, fit$n - 1)))
  stand_in <- new_fit(data, as_estimator(if (of_maxima) "gev" else "hill"), plan, fit$level)
  # Blocks have already widened the regression's own intervals.
  stand_in$inflation <- if (is.null(fit$sample$block_length)) 1 else Inf
  found <- run_returns(stand_in, c(question, list(q = max(data$x))))
  warn_findings(list(findings = list2DF(found$findings)[found$findings$kind != "contradicted", ]))
  found
}

is_regression <- function(fit, newdata, threshold) {
  given <- c(newdata = !is.null(newdata), threshold = !is.null(threshold))
  if (!inherits(fit, "tail_regression") && any(given)) {
    warn_no_effect(names(given)[given], "Only a fit from `tail_regression()` has covariates.")
  }
  inherits(fit, "tail_regression")
}
