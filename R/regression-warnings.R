# What a fitted regression warns of.

# The rows of a `frequency` follow each other, and are no cluster.
warn_about_findings <- function(object, found) {
  for (at in which(found$kind != "clustered" | is.null(object$model[["(frequency)"]]))) {
    warn(found$message[at], kind = found$kind[at])
  }
}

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
  if (min(linear_predictor(object, parts, "shape")) < -0.6) {
    warn(
      "The estimate of gamma falls well under -1/2, where the theory of the likelihood ends.",
      "The standard errors do not hold, and the intervals and tests are only rough.",
      kind = "short_tail"
    )
  }
}

# What misleads a fit with no covariates misleads a regression too, so its warnings pass. The
# remedies for ties differ, as a regression takes neither `rounding` nor bands.
warn_about_response <- function(object) {
  sample <- object$sample
  values <- object$model[[1L]]
  data <- list(x = as_numbers(if (inherits(values, "Surv")) unclass(values)[, 1L] else values))
  data <- c(data, sample[intersect(c("tail", "censored", "weights"), names(sample))])
  if (!is_hill(object)) {
    data <- take_rows(data, object$top$rows)
  }
  excesses <- if (object$estimator == "gpd") object$top$value
  # Short of a cap, a fit to the excesses would find no more than the sample shows.
  settled <- length(excesses) && (warn_about_grid(excesses) || sum(excesses == max(excesses)) < 3L)
  if (length(object$threshold) > 1L || settled) {
    return(warn_about_sample(data, if (length(object$threshold) == 1L) object$threshold))
  }
  plan <- test_plan(list(threshold = object$threshold))
  plain <- unless_refused(new_fit(data, as_estimator(object$estimator), plan, 0.95))
  pass_on_findings(object, plain$findings)
}

# Rounded values start halfway between two steps. A threshold elsewhere shifts every excess, and
# that matters once it moves their mean by a standard error. It gives whether it warned.
warn_about_grid <- function(excesses) {
  sorted <- sort.int(excesses, method = "quick")
  gaps <- sorted[-1L] - sorted[-length(sorted)]
  step <- min(gaps[gaps > 0], max(excesses))
  shift <- abs(sorted[1L] - step / 2)
  moved <- any(gaps == 0) && shift < 0.51 * step && shift * sqrt(length(sorted)) > mean(sorted)
  if (moved) {
    warn(
      paste0("Ties distort the estimate: the values come in steps of ", format_figure(step), "."),
      "Choose a `threshold` that is halfway between two steps.",
      kind = "ties"
    )
  }
  moved
}

pass_on_findings <- function(object, found) {
  for (row in seq_len(NROW(found))) {
    if (found$kind[row] == "ties") {
      hint <- paste0(
        "Mark capped values as `censored`. For rounded values, choose a `threshold` that is ",
        if (is_hill(object)) "many steps from 0, and ", "halfway between two steps."
      )
      warn(sub("[.] .*", ".", found$message[row]), hint, kind = "ties")
    } else if (is_passed_on(object, found$kind[row])) {
      warn(found$message[row], kind = found$kind[row])
    }
  }
}

# Covariates can explain the clusters, the counts and the misfit of a fit that has none.
is_passed_on <- function(object, kind) {
  explained <- c("clustered", "counts")
  kind %in% c("outliers", "empty_stretch") || is_hill(object) && !kind %in% explained
}
