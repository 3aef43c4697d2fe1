# How estimates are judged against a known truth.

seed_of <- function(name) sum(utf8ToInt(name) * seq_len(nchar(name))^2)

# `found` has the estimate and its two bounds in rows, and a column for each sample. The score is
# the interval's width, plus 40 times the distance by which it misses. A sample with no answer
# counts only in `failed`, and one with an endless interval counts in all but the width and score.
score_estimates <- function(found, truth) {
  answered <- is.finite(found[1, ]) & !is.na(found[2, ]) & !is.na(found[3, ])
  found <- found[, answered, drop = FALSE]
  miss <- pmax(found[2, ] - truth, truth - found[3, ], 0)
  width <- found[3, ] - found[2, ]
  finite <- is.finite(width)
  c(
    error = sqrt(mean((found[1, ] - truth)^2)), width = mean(width[finite]),
    coverage = mean(miss == 0), score = mean((width + 40 * miss)[finite]),
    high = mean(found[1, ] > truth), failed = mean(!answered)
  )
}

# The rows that `measure` gives for each set of arguments, joined.
in_parallel <- function(measure, ...) {
  cores <- if (.Platform$OS.type == "unix") getOption("mc.cores", 2) else 1
  parts <- parallel::mcmapply(
    measure, ..., SIMPLIFY = FALSE, mc.preschedule = FALSE, mc.cores = cores
  )
  failed <- Find(function(part) inherits(part, "try-error"), parts)
  if (!is.null(failed)) stop(failed)
  do.call(rbind, unname(parts))
}
