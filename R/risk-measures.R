# The risk measures that the core answers. One fit and many fits ask for them in the same way.

# Each has a `label` for plots, the `arguments` that it is asked at, and whether it `needs_mean`.
# Those that are `yearly` also read the record's times.
risk_measures <- list(
  quantile = list(label = "Quantile (VaR)", arguments = "p"),
  probability = list(label = "Probability of exceeding", arguments = "q"),
  shortfall = list(label = "Expected shortfall", arguments = "p", needs_mean = TRUE),
  premium = list(label = "Net premium", arguments = c("retention", "limit"), needs_mean = TRUE),
  expectile = list(label = "Expectile", arguments = "p", needs_mean = TRUE),
  indirect_expectile = list(label = "Indirect expectile", arguments = "p", needs_mean = TRUE),
  endpoint = list(label = "Endpoint", arguments = NULL),
  return_level = list(label = "Return level", arguments = "period", yearly = TRUE),
  return_period = list(label = "Return period, in years", arguments = "q", yearly = TRUE)
)

# The named arguments of a measure, checked, of one length, and in the `unit` of the data.
read_risk_arguments <- function(arguments, unit = NULL) {
  read <- function(value, name) {
    if (!name %in% c("p", "period")) {
      value <- in_unit(value, unit, name)
    }
    switch(name,
      p = check_exceedance(value),
      period = check_numbers(as_years(value, name), name, years_above_0, is_positive),
      limit = check_numbers(value, name, "above 0", function(limit) limit > 0),
      check_numbers(value, name, "finite numbers")
    )
  }
  recycle(Map(read, arguments, names(arguments)))
}

years_above_0 <- "finite numbers of years above 0"

check_exceedance <- function(p) {
  check_probabilities(p, "p", hint = if (any(p >= 1, na.rm = TRUE)) {
    paste(
      "`p` is a probability. For a return period in years use `tail_return_level()`, and for",
      "once in 100 observations use `p = 1 / 100`."
    )
  })
}

# What Rust reads. With no `level` there are no intervals, which is much quicker.
risk_question <- function(measures, arguments, level) {
  at <- arguments[[1L]]
  list(
    measures = measures, at = at, limit = arguments$limit %||% rep(Inf, length(at)),
    z = if (!is.null(level)) level_quantile(level)
  )
}

# The `measures` and their `arguments` that are asked of each of many samples.
read_risk <- function(risk, unit = NULL) {
  if (is.null(risk)) {
    return(list(measures = character(), arguments = list(p = double())))
  }
  if (!is.list(risk) || !"measure" %in% names(risk)) {
    return(usual_risk(risk, "risk"))
  }
  measures <- unique(check_choices(risk[["measure"]], "measure", names(risk_measures)))
  wanted <- shared_arguments(measures)
  given <- as.list(risk)[names(risk) != "measure"]
  if ("limit" %in% wanted) {
    given[["limit"]] <- given[["limit"]] %||% Inf
  }
  if (!setequal(names(given), wanted) || anyDuplicated(names(given))) {
    parts <- paste0("`", c("measure", wanted), "`", collapse = ", ")
    abort(paste0("For ", describe(measures[1L]), ", the parts of `risk` must be ", parts, "."))
  }
  arguments <- if (length(wanted)) read_risk_arguments(given[wanted], unit) else list(p = 0)
  warn_far_inside(arguments[["p"]], "p")
  list(measures = measures, arguments = arguments)
}

shared_arguments <- function(measures) {
  wanted <- unique(unlist(lapply(risk_measures[measures], `[[`, "arguments")))
  if (sum(wanted != "limit") > 1L || length(measures) > 1L && is_yearly(measures)) {
    abort("The measures in `risk` must take the same arguments.", "Make a call for each kind.")
  }
  wanted
}

is_yearly <- function(measures) {
  any(vapply(risk_measures[measures], function(measure) isTRUE(measure$yearly), NA))
}

usual_risk <- function(p, arg) {
  p <- unique(check_probabilities(p, arg))
  warn_far_inside(p, arg)
  list(measures = c("quantile", "shortfall"), arguments = list(p = p))
}

warn_far_inside <- function(p, arg) {
  if (any(p > 0.5)) {
    warn(
      paste0("`", arg, "` = ", describe(max(p)), " lies far inside the body of the data."),
      paste0("It is the probability of exceeding: did you mean ", describe(1 - max(p)), "?"),
      kind = "in_body"
    )
  }
}

# The names of the measures' columns, each followed by those of its bounds.
measure_columns <- function(measures) {
  paste0(rep(measures, each = 3L), c("", "_lower", "_upper"), recycle0 = TRUE)
}
