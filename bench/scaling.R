# How time and memory grow from 1e6 to 1e7 values, for each estimator's default path and each rule.
# Run from the repository's root. Arguments, if any, name the estimators and rules to measure.

source("bench/timing.R")

# In a fresh R, so that no case finds memory that an earlier one left. Memory is the growth of the
# peak resident size, the sample included, and is known only on Linux.
measure <- function(name, n) {
  callr::r(args = list(name, n), function(name, n) {
    library(tailindex)
    source("bench/timing.R")
    options(tailindex.threads = 2, warn = -1)
    peak <- function() {
      status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
      as.numeric(c(gsub("\\D", "", grep("^VmHWM", status, value = TRUE)), NA)[1]) / 1024
    }
    before <- peak()
    x <- simulate(tail_model("burr", gamma = 1, rho = -1), n, seed = 1)
    call <- if (name %in% tail_estimators()$name) {
      function() tail_path(x, name)
    } else {
      function() tail_index(x, if (name == "auto") "auto" else "hill", name, seed = 1)
    }
    call()
    memory <- peak() - before
    c(time = time_calls(list(call), if (n > 1e6) 5 else 11)[[1]], memory = memory)
  })
}

rules <- c(
  "auto", "hall", "amse", "caeiro", "median", "bootstrap", "stability", "ks", "quantile_distance"
)
names <- commandArgs(trailingOnly = TRUE)
if (!length(names)) {
  names <- c(tailindex::tail_estimators()$name, rules)
}
rows <- do.call(rbind, lapply(names, function(name) {
  small <- measure(name, 1e6)
  large <- measure(name, 1e7)
  growth <- large / small
  data.frame(
    work = paste(if (name %in% rules) "rule" else "path", name),
    `1e6` = format_time(small[["time"]]), `1e7` = format_time(large[["time"]]),
    `time grows` = round(growth[["time"]], 1), `MiB at 1e7` = round(large[["memory"]]),
    `memory grows` = round(growth[["memory"]], 1),
    target = if (any(growth > c(13, 10), na.rm = TRUE)) "missed" else "met",
    check.names = FALSE
  )
}))
print_table(rows)
