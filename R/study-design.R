# A study's design: its arguments, checked, and their description for Rust.

check_given <- function(missing) {
  if (any(missing)) {
    abort(paste0("`", names(which(missing))[1L], "` is missing."))
  }
}

# Refuses a huge argument by its length, before anything reads it.
check_few <- function(x, arg, most = 1e4) {
  if (length(x) > most) {
    size <- format_count(length(x))
    abort(paste0("`", arg, "` has ", size, " elements; the limit is ", format_count(most), "."))
  }
  x
}

read_study_k <- function(k, most) {
  if (length(k) > 1e7) {
    refuse("k", paste("whole numbers from 1 to", format_count(most)), k)
  }
  unique(check_whole(k, "k", 1, most, several = TRUE))
}

# The rules' `labels`, and where those are not just names of rules, the `choosers` behind them.
read_rules <- function(rules) {
  if (is.function(rules)) {
    rules <- list(rules)
  }
  if (!length(rules) || !is.list(rules)) {
    return(list(labels = if (length(rules)) check_choices(rules, "rules", state$rules)))
  }
  choosers <- label_items(as.list(rules), vapply(rules, rule_label, ""), "rules")
  if ("optimal" %in% names(choosers)) {
    abort("`rules` cannot have the name \"optimal\", which stands for the best `k`.", "Rename it.")
  }
  list(labels = names(choosers), choosers = choosers)
}

rule_label <- function(rule) {
  if (!is.function(rule)) {
    hint <- if (is.numeric(rule)) "For a fixed `k`, give a function that returns it."
    known <- is_string(rule) && rule %in% state$rules
    expected <- paste("functions or", one_of(state$rules))
    return(if (known) rule else refuse("rules", expected, rule, hint))
  }
  if (!length(formals(args(rule)))) {
    abort("A rule's function must take one argument, the sample `x`.")
  }
  "custom"
}

read_study_risk <- function(risk) {
  if (!is.null(risk)) {
    # Below that, 1 - p has too few digits left to find the true quantile.
    valid <- function(p) p >= 1e-12 & p < 1
    risk <- check_numbers(check_few(risk, "risk"), "risk", "from 1e-12 to below 1", valid)
    usual_risk(risk, "risk")$arguments$p
  }
}

true_quantiles <- function(model, label, risk) {
  if (!is.null(model$fun) && is.null(model$quantile)) {
    abort(
      paste0("`risk` needs the true quantiles of the model ", describe(label), "."),
      "Give `tail_model()` its `quantile` function."
    )
  }
  truth <- as.double(quantile.tail_model(model, 1 - risk))
  odd <- which(!is.finite(truth) | truth == 0)[1L]
  if (!is.na(odd)) {
    abort(paste0(
      "The quantile of the model ", describe(label), " at `risk = ", describe(risk[odd]), "` is ",
      describe(truth[odd]), ", so an estimate of it has no relative error."
    ))
  }
  truth
}

most_study_rows <- 5e7

check_study_size <- function(design) {
  thinned <- vapply(design$estimators, function(e) catalogue_entry(e)$pointwise %||% TRUE, NA)
  all <- if (is.null(design$k)) design$n else findInterval(design$n - 1, long_sort(design$k))
  few <- if (is.null(design$k)) pmin(design$n, 1000) else all
  paths <- sum(sum(thinned) * few + (sum(!thinned) + 2 * length(design$taus)) * all)
  summaries <- prod(lengths(design[c("n", "estimators")]), design$replicates) *
    (1 + length(design$rules)) * max(length(design$risk), 1)
  rows <- length(design$models) * (paths + summaries)
  if (rows > most_study_rows) {
    abort(
      paste0(
        "The study would hold ", format_count(rows), " rows; the limit is ",
        format_count(most_study_rows), "."
      ),
      if (paths > summaries) "List fewer values in `k`, or split the study." else "Split the study."
    )
  }
}

# A setting is idle if no estimator reads it anywhere in the study, and nor do the paths of `taus`.
warn_idle_design <- function(design, has_resamples) {
  kinds <- rule_kinds(design)
  if (has_resamples && !any(random_rules %in% kinds)) {
    warn_no_effect("resamples", "Only the rules \"bootstrap\" and \"eqd\" draw resamples.")
  }
  if (all(is_default_entrant(design)) && !all(kinds %in% c("auto", "custom"))) {
    warn_no_effect("rules", "The default method chooses its own `k`. Name another estimator.")
  }
  read_by <- function(rule, estimator) {
    estimator <- resolve_estimator(estimator, rule)
    setdiff(names(estimator$settings), idle_settings(estimator, rule))
  }
  rules <- c(list(NULL), as.list(unique(kinds)))
  read <- unlist(lapply(design$estimators, function(one) lapply(rules, read_by, one)))
  read <- c(read, if (length(design$taus)) setdiff(names(design$settings), c("tau", "beta")))
  idle <- setdiff(unlist(lapply(design$estimators, function(one) names(one$settings))), read)
  if (length(idle)) {
    warn_no_effect(idle, "No estimator or rule in this study uses it.")
  }
}

# What Rust needs to draw the samples of a cell, which is one `model` at one size `n`.
sample_spec <- function(design, cell) {
  list(
    model = native_model(design$models[[cell$model]]), n = cell$n, seed = design$seed,
    reseed = if (length(user_functions(design, cell$model))) guard_callback(reseed_generator)
  )
}

# What it needs to judge the estimators on them. With `best`, a k for each estimator, it judges them
# there alone.
cell_spec <- function(design, cell, best = NULL) {
  rule <- function(chooser) if (is.function(chooser)) rule_callback(chooser) else chooser
  c(sample_spec(design, cell), list(
    estimators = lapply(design$estimators, entrant_spec), k = design$k,
    rules = lapply(rule_choosers(design), rule), taus = design$taus, settings = design$settings,
    z = level_quantile(design$level), resamples = design$resamples, best = best,
    risk = as.double(design$risk), quantiles = as.double(design$quantiles[[cell$model]])
  ))
}

entrant_spec <- function(estimator) {
  rules <- list(under_own_rule = "auto", under_other_rules = "hall", at_given_k = NULL)
  lapply(rules, resolve_estimator, estimator = native_estimator(estimator))
}

user_functions <- function(design, models = seq_along(design$models)) {
  funs <- lapply(c(design$models[models], design$estimators), `[[`, "fun")
  Filter(is.function, unname(c(funs, design$choosers)))
}

# Runs `code`, which may call users' functions under reseed_generator().
with_design <- function(design, code) {
  if (length(user_functions(design))) preserve_generator(code) else code
}
