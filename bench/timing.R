# Timing shared by the benchmarks.

# Seconds for one call of each function. They take turns, so that a busy machine slows all alike,
# and each figure is the median of `rounds` rounds.
time_calls <- function(calls, rounds = 9, repeats = 1) {
  once <- function(call) {
    gc()
    start <- Sys.time()
    for (i in seq_len(repeats)) call()
    as.numeric(Sys.time() - start, units = "secs") / repeats
  }
  lapply(calls, function(call) call())
  times <- matrix(replicate(rounds, vapply(calls, once, 0)), length(calls))
  setNames(apply(times, 1, median), names(calls))
}

on_threads <- function(threads, call) {
  function() withr::with_options(list(tailindex.threads = threads), call())
}

format_time <- function(seconds) {
  unit <- findInterval(seconds, c(1e-3, 1)) + 1
  paste(signif(seconds * c(1e6, 1e3, 1)[unit], 3), c("us", "ms", "s")[unit])
}

print_table <- function(rows) writeLines(c(knitr::kable(rows, "pipe", row.names = FALSE), ""))
