#' The results of a study
#'
#' `summary()` judges each estimator at its best `k` and under each of the study's `rules`.
#' `as.data.frame()` follows each estimator over `k`.
#'
#' The best `k` appears under the rule `"optimal"`. It is the `k` at which the estimate of
#' \eqn{\gamma} had the smallest mean squared error in a replicate, among those at which at least
#' 95% of the runs gave an estimate. If there is no such `k`, the row is `NA`, with a warning.
#' Finding the best `k` takes the true \eqn{\gamma}, so it shows what an estimator could do, and a
#' rule shows what it does do.
#'
#' Coverage is the share of runs whose interval holds the true value. The interval is the one that
#' [tail_index()] or [tail_quantile()] gives. Runs with no estimate are left out, and a run with an
#' estimate but no interval does not cover.
#'
#' @section The default method:
#' The estimator `"auto"` chooses its own `k`, without knowing \eqn{\gamma}. That row has the rule
#' `"auto"`, and it has none under `"optimal"` or the other named rules. Where this leaves a row
#' with no reference under its own rule, it is compared with the reference's first row.
#'
#' The default method has a path only at the values that you list in the study's `k`. With settings
#' such as `tau`, the corrected Hill estimator takes its place at a given `k`, as in [tail_index()].
#' Those rows are labelled `"corrected_hill"`, with a number added if that label is taken.
#'
#' @param object,x A [tail_study()].
#' @param reference The label or position of the estimator with which the others are compared.
#' @param ... Not used.
#' @return `summary()` gives a data frame with a row for each `model`, `n`, `estimator` and `rule`.
#' Its other columns are:
#' * `runs`, the number of runs that gave an estimate, over all replicates;
#' * `k`, and `fraction`, which is \eqn{k/n};
#' * `mean`, `bias`, `mse` (the mean squared error), `rmse` (its square root) and `coverage`;
#' * `reff`, the relative efficiency: the reference's `rmse` under the same rule, divided by this
#'   estimator's;
#' * `bri`, the bias reduction indicator: the same ratio of absolute biases. It divides by a small
#'   number and is very noisy. Above 1, both ratios favour this estimator.
#'
#' A study with `risk` has these rows once for each probability, and more columns. They compare the
#' quantile that is estimated at the row's `k` with the true quantile:
#' * `p`, the probability of exceeding the quantile;
#' * `quantile_runs`, the number of runs that gave a finite quantile;
#' * `quantile_bias` and `quantile_rmse`, of the relative error, which is estimate / truth - 1;
#' * `quantile_log_bias` and `quantile_log_rmse`, of the logarithm of estimate / truth, over the
#'   runs in which that ratio is positive. A few huge estimates sway these less;
#' * `quantile_reff`, the reference's `quantile_rmse` divided by this one, and `quantile_coverage`.
#'
#' Each figure is the mean over the replicates. Its Monte Carlo error is in the column `<name>_hw`,
#' as the half-width of a 95% Student's t interval. With one replicate that is `NA`.
#'
#' `as.data.frame()` gives `model`, `n`, `estimator`, `k`, `runs`, `mean`, `bias`, `rmse` and
#' `coverage`, with the runs of all replicates pooled. For \eqn{\rho} and \eqn{\beta} it has `tau`
#' in place of `estimator`, and no `coverage`. The true \eqn{\beta} is that of the positive values.
#' @seealso [tail_table()] for a table to publish, and [plot.tail_study()].
#' @examples
#' study <- tail_study(
#'   tail_model("frechet", gamma = 1), 500, c("hill", "corrected_hill"),
#'   runs = 200, taus = 0:1, seed = 1
#' )
#' summary(study)[c("estimator", "fraction", "rmse", "reff", "reff_hw")]
#' subset(as.data.frame(study), k == 100)
#' subset(as.data.frame(study, parameter = "rho"), k == 490)
#' @export
summary.tail_study <- function(object, reference = 1, ...) {
  check_dots_empty(...)
  study <- read_study(object, "object")
  against <- reference_rows(study, reference)
  found <- gamma_summary(study$replicates, against)
  if (is.null(study$design$risk)) {
    return(found)
  }
  count <- length(study$design$risk)
  list2DF(c(lapply(found, rep, each = count), quantile_summary(study, against)))
}

gamma_measures <- c("k", "fraction", "mean", "bias", "mse", "rmse", "reff", "bri", "coverage")

quantile_measures <- c("bias", "rmse", "log_bias", "log_rmse", "reff", "coverage")

# For each row of the replicates, the reference's row in the same replicate under the same rule, or
# else its first. The rows vary fastest by rule, then by estimator, then by replicate.
reference_rows <- function(study, reference) {
  design <- study$design
  keys <- summary_keys(design)
  labels <- names(design$estimators)
  position <- if (is_string(reference) && reference %in% setdiff(keys$estimator, labels)) {
    keys$position[match(reference, keys$estimator)]
  } else {
    pick_label(reference, "reference", labels)
  }
  own <- which(keys$position == position)
  rows <- own[match(keys$rule, keys$rule[own], nomatch = 1L)]
  seq_len(nrow(study$replicates)) + rows - seq_along(rows)
}

gamma_summary <- function(rows, against) {
  rows$fraction <- rows$k / rows$n
  rows$rmse <- sqrt(rows$mse)
  rows$reff <- rows$rmse[against] / rows$rmse
  rows$bri <- abs(rows$bias[against] / rows$bias)
  keys <- rows[rows$replicate == 1L, c("model", "n", "estimator", "rule")]
  list2DF(c(keys, over_replicates(rows, rows$replicate, gamma_measures)))
}

# The quantiles have a row for each row of the replicates and each probability.
quantile_summary <- function(study, against) {
  rows <- study$quantiles
  count <- length(study$design$risk)
  replicate <- rep(study$replicates$replicate, each = count)
  rows$rmse <- sqrt(rows$mse)
  rows$log_rmse <- sqrt(rows$log_mse)
  rows$reff <- rows$rmse[rep(against - 1, each = count) * count + seq_len(count)] / rows$rmse
  figures <- over_replicates(rows, replicate, quantile_measures)
  names(figures) <- paste0("quantile_", names(figures))
  c(list(p = rows$p[replicate == 1L]), figures)
}

# The total of the runs, and each measure's mean and half-width.
over_replicates <- function(rows, replicate, measures) {
  by_replicate <- function(name) do.call(cbind, split(rows[[name]], replicate))
  found <- list(runs = rowSums(by_replicate("runs")))
  for (name in measures) {
    values <- by_replicate(name)
    found[[name]] <- rowMeans(values)
    found[[paste0(name, "_hw")]] <- apply(values, 1L, half_width)
  }
  found
}

half_width <- function(values) {
  count <- length(values)
  replicate_quantile(count) * stats::sd(values) / sqrt(count)
}

# What turns the standard error of a mean over `count` replicates into a half-width.
replicate_quantile <- function(count, level = 0.95) {
  if (count > 1L) stats::qt((1 + level) / 2, count - 1L) else NA_real_
}

# The names of the summary's figures.
study_measures <- function(design) {
  c(gamma_measures, if (length(design$risk)) paste0("quantile_", quantile_measures))
}

check_measures <- function(measure, design) {
  asks_quantiles <- is.character(measure) && isTRUE(startsWith(measure[1L], "quantile_"))
  if (asks_quantiles && is.null(design$risk)) {
    abort("This study did not estimate quantiles.", "Run it with `risk`, such as `risk = 0.001`.")
  }
  check_choices(measure, "measure", study_measures(design))
}

#' @rdname summary.tail_study
#' @param row.names,optional Not used.
#' @param parameter `"gamma"`, or in a study with `taus` also `"rho"` or `"beta"`.
#' @export
as.data.frame.tail_study <- function(x, row.names = NULL, optional = FALSE, ...,
                                     parameter = "gamma") {
  check_choice(parameter, "parameter", c("gamma", "rho", "beta"))
  # data.frame() passes the last two to every method.
  idle <- setdiff(...names(), c("", "stringsAsFactors", "check.names"))
  if (length(idle)) {
    warn_no_effect(idle, "The method for a study takes only `parameter`.")
  }
  read_study(x, "x")$paths[[parameter]] %||% abort(
    paste0("This study did not follow the estimates of ", parameter, "."),
    "Run it with `taus`, such as `taus = c(0, 1)`."
  )
}

#' @export
print.tail_study <- function(x, digits = 3, ...) {
  study <- read_study(x, "x")
  design <- study$design
  writeLines(paste0(
    "Tail index study: ", count_of(design$replicates, "replicate"), " of ",
    count_of(design$runs, "run"), ", seed ", format(design$seed, scientific = FALSE)
  ))
  rows <- summary(study)
  total <- design$runs * design$replicates
  gamma <- printed_table(rows, c("k", "mean", "rmse", "reff", "coverage"), "", total, digits)
  quantiles <- if (length(design$risk)) {
    printed_table(rows, c("bias", "rmse", "coverage"), "quantile_", total, digits)
  }
  cells <- cell_title(rows$model, rows$n)
  show <- function(table) print(table, row.names = FALSE, right = FALSE, width = 1000L)
  for (cell in unique(cells)) {
    writeLines(c("", cell))
    show(gamma[cells == cell & is_first_risk(rows), ])
    for (p in design$risk) {
      writeLines(paste0(" Relative error of the quantile at p = ", describe(p), ":"))
      show(quantiles[cells == cell & rows$p == p, ])
    }
  }
  writeLines(c("", study_footnotes(design)))
  invisible(x)
}

# Which rows of a summary to keep, so that the figures of gamma stand once.
is_first_risk <- function(rows) {
  if (is.null(rows[["p"]])) rep(TRUE, nrow(rows)) else rows$p == rows$p[1L]
}

cell_title <- function(model, n) paste0(model, ", n = ", format_count(n))

printed_table <- function(rows, measures, prefix, total, digits) {
  show <- function(name) {
    figure <- format_figure(rows[[paste0(prefix, name)]], digits)
    width <- rows[[paste0(prefix, name, "_hw")]]
    with_error(figure, format_figure(width, 1L), width)
  }
  failed <- total - rows[[paste0(prefix, "runs")]]
  list2DF(c(
    rows[c("estimator", "rule")], sapply(measures, show, simplify = FALSE),
    if (any(failed > 0)) list(failed = failed)
  ))
}

# A figure that is the same in every replicate stands alone.
with_error <- function(figure, error, width) {
  ifelse(is.na(width) | width < 1e-12, figure, paste0(figure, " (", error, ")"))
}

study_footnotes <- function(design) {
  keys <- summary_keys(design)
  labels <- names(design$estimators)
  replaced <- unique(keys[keys$estimator != labels[keys$position], c("estimator", "position")])
  c(
    paste0(
      if (design$replicates > 1) "95% half-widths in brackets. ", "reff is against ",
      paste(unique(keys$estimator[keys$position == 1L]), collapse = " or "), "; summary() has more."
    ),
    paste0(
      replaced$estimator, " stands in for ", labels[replaced$position],
      " under the rules that the default method does not take.",
      recycle0 = TRUE
    )
  )
}
