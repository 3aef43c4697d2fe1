#' The results of a study
#'
#' `summary()` judges each estimator at its simulated best `k` (the rule `"optimal"`) and under each
#' of the study's `rules`. `as.data.frame()` follows it over every `k`.
#'
#' The estimator `"auto"` chooses its own `k`, so its `"optimal"` row is that choice, made without
#' hindsight; its path over `k` is that of `"corrected_hill"`. Coverage is that of the interval that
#' [tail_index()] prints, among the runs with an estimate; a run with no interval does not cover.
#'
#' @param object,x A [tail_study()].
#' @param reference The label or position of the estimator against which `reff` and `bri` are taken.
#' @param ... Not used.
#' @return `summary()` gives a data frame with a row for each `model`, `n`, `estimator` and `rule`:
#' * `runs`, the number that gave an estimate, over all replicates;
#' * `k` and the `fraction` \eqn{k/n};
#' * `mean`, `bias`, `mse`, `rmse` and `coverage`;
#' * `reff`, the reference's RMSE under the same rule over this one's, and `bri`, the same ratio of
#'   absolute biases. Above 1, both favour this estimator.
#'
#' Each figure is the mean over the replicates, with a 95% t half-width in `<name>_hw`, which is
#' `NA` for one replicate. `bri` divides by a small number and is very noisy.
#'
#' `as.data.frame()` gives `model`, `n`, `estimator`, `k`, `runs`, `mean`, `bias`, `rmse` and
#' `coverage` over all replicates. For \eqn{\rho} and \eqn{\beta} it has `tau` in place of
#' `estimator` and no `coverage`; the true \eqn{\beta} is that of the positive values.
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
  design <- object$design
  rows <- object$replicates
  # The rows vary fastest by rule, then by estimator, then by replicate.
  own <- match(rows$estimator, names(design$estimators))
  shift <- pick_label(reference, "reference", names(design$estimators)) - own
  against <- seq_len(nrow(rows)) + shift * (1L + length(design$rules))
  rows$fraction <- rows$k / rows$n
  rows$rmse <- sqrt(rows$mse)
  rows$reff <- rows$rmse[against] / rows$rmse
  rows$bri <- abs(rows$bias[against] / rows$bias)
  by_replicate <- function(name) do.call(cbind, split(rows[[name]], rows$replicate))
  found <- as.list(rows[rows$replicate == 1L, c("model", "n", "estimator", "rule")])
  found$runs <- rowSums(by_replicate("runs"))
  for (name in c("k", "fraction", "mean", "bias", "mse", "rmse", "reff", "bri", "coverage")) {
    values <- by_replicate(name)
    found[[name]] <- rowMeans(values)
    found[[paste0(name, "_hw")]] <- apply(values, 1L, half_width)
  }
  list2DF(found)
}

half_width <- function(values) {
  count <- length(values)
  if (count > 1L) stats::qt(0.975, count - 1L) * stats::sd(values) / sqrt(count) else NA_real_
}

#' @rdname summary.tail_study
#' @param row.names,optional Not used.
#' @param parameter `"gamma"`, or in a study with `taus` also `"rho"` or `"beta"`.
#' @export
as.data.frame.tail_study <- function(x, row.names = NULL, optional = FALSE, ...,
                                     parameter = "gamma") {
  check_choice(parameter, "parameter", c("gamma", "rho", "beta"))
  x$paths[[parameter]] %||% abort(
    paste0("This study did not follow the estimates of ", parameter, "."),
    "Run it with `taus`, such as `taus = c(0, 1)`."
  )
}

#' @export
print.tail_study <- function(x, digits = 3, ...) {
  design <- x$design
  writeLines(paste0(
    "Tail index study: ", count_of(design$replicates, "replicate"), " of ",
    count_of(design$runs, "run"), ", seed ", format(design$seed, scientific = FALSE)
  ))
  rows <- summary(x)
  show <- function(name) {
    width <- rows[[paste0(name, "_hw")]]
    ifelse(
      is.na(width) | width < 1e-12, format_figure(rows[[name]], digits),
      paste0(format_figure(rows[[name]], digits), " (", format_figure(width, 1L), ")")
    )
  }
  table <- c(rows[c("estimator", "rule")], sapply(shown_figures, show, simplify = FALSE))
  table$failed <- design$runs * design$replicates - rows$runs
  table <- list2DF(table[c(rep(TRUE, length(table) - 1L), any(table$failed > 0))])
  cells <- paste0(rows$model, ", n = ", format_count(rows$n))
  for (cell in unique(cells)) {
    writeLines(c("", cell))
    print(table[cells == cell, ], row.names = FALSE, right = FALSE, width = 1000L)
  }
  writeLines(c("", paste0(
    if (design$replicates > 1) "95% half-widths in brackets. ",
    "reff is against ", names(design$estimators)[1L], "; summary() has more."
  )))
  invisible(x)
}

shown_figures <- c("k", "mean", "rmse", "reff", "coverage")

new_study <- function(design, cells) {
  notes <- Reduce(function(first, cell) utils::modifyList(cell$notes, first), cells, list())
  paths <- lapply(cells, cell_paths, design = design)
  parameters <- c("gamma", if (length(design$taus)) c("rho", "beta"))
  stack_parameter <- function(name) stack_frames(lapply(paths, `[[`, name))
  study <- list(
    design = design,
    paths = sapply(parameters, stack_parameter, simplify = FALSE),
    replicates = stack_frames(lapply(cells, cell_replicates, design = design)),
    format = format_version
  )
  if (!is.null(notes$error) && !any(c(study$replicates$runs, study$paths$gamma$runs) > 0)) {
    abort(paste("Your function failed in every run, first with:", notes$error))
  }
  warn_notes(notes)
  structure(study, class = "tail_study")
}

with_cell_keys <- function(design, cell, columns) {
  size <- length(columns$k)
  keys <- list(model = names(design$models)[cell$model], n = as.integer(cell$n))
  c(lapply(keys, rep, size), columns)
}

cell_paths <- function(design, cell) {
  found <- native(.Call(wrap__study_paths, cell_spec(design, cell$model, cell$n), cell$total))
  figures <- found$figures
  columns <- c(
    list(estimator = names(design$estimators)[found$index], tau = design$taus[found$index]),
    found["k"], figures[c("runs", "mean", "bias")], list(rmse = sqrt(figures$mse)),
    figures["coverage"]
  )
  part <- function(parameter) {
    unused <- if (parameter == "gamma") "tau" else c("estimator", "coverage")
    kept <- lapply(columns[setdiff(names(columns), unused)], `[`, found$parameter == parameter)
    with_cell_keys(design, cell, kept)
  }
  sapply(c("gamma", "rho", "beta"), part, simplify = FALSE)
}

cell_replicates <- function(design, cell) {
  keys <- expand.grid(
    rule = c("optimal", design$rules), estimator = names(design$estimators),
    replicate = seq_len(design$replicates), stringsAsFactors = FALSE
  )
  with_cell_keys(design, cell, c(rev(keys), stack_frames(cell$replicates)))
}
