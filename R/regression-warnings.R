# What a fitted regression warns of.

# With fewer rows than this for each coefficient, the intervals cover too seldom.
fewest_for_coefficient <- 7L

warn_about_likelihood <- function(object, parts) {
  count <- length(informative_rows(object))
  if (count < fewest_for_coefficient * length(object$coefficients)) {
    warn(
      paste0(
        "The model has ", count_of(length(object$coefficients), "coefficient"), " and only ",
        count_rows(object, count), ", so its intervals can be too narrow."
      ),
      kind = "small_sample"
    )
  }
  if (min(linear_predictor(object, parts, "shape")) <= -0.5) {
    warn(
      "The estimate of gamma falls under -1/2, where the theory of the likelihood ends.",
      "The standard errors do not hold, and the intervals and tests are only rough.",
      kind = "short_tail"
    )
  }
}

# What misleads a fit with no covariates misleads a regression too, so its warnings pass. The
# remedies for ties differ, as a regression takes neither `rounding` nor bands.
warn_about_response <- function(object) {
  sample <- object$sample
  rows <- if (is_hill(object)) seq_len(object$n) else object$top$rows
  values <- object$model[[1L]]
  data <- list(x = as_numbers(if (inherits(values, "Surv")) unclass(values)[, 1L] else values))
  data <- c(data, sample[intersect(c("tail", "censored", "weights"), names(sample))])
  data <- take_rows(data, rows)
  if (length(object$threshold) != 1L) {
    return(warn_about_sample(data))
  }
  if (!is_hill(object) && !anyDuplicated(data$x)) {
    return(warn_about_sample(data, object$threshold))
  }
  plan <- test_plan(list(threshold = object$threshold))
  plain <- unless_refused(new_fit(data, as_estimator(object$estimator), plan, 0.95))
  pass_on_findings(object, plain$findings)
}

pass_on_findings <- function(object, found) {
  for (row in seq_len(NROW(found))) {
    if (found$kind[row] == "ties") {
      hint <- paste0(
        "Mark capped values as `censored`. For rounded values, choose a `threshold` that is ",
        if (is_hill(object)) "many steps from 0, and ", "halfway between two steps."
      )
      warn(sub("[.] .*", ".", found$message[row]), hint, kind = "ties")
    } else if (is_hill(object) || found$kind[row] %in% c("outliers", "empty_stretch")) {
      warn(found$message[row], kind = found$kind[row])
    }
  }
}
