# Calls under caps on memory. Each runs in a child R, as a failure would abort it.

# Evaluates each of `calls` with `step` more bytes of room each time, until it succeeds. `cap` is
# "system" for the cap of `ulimit -v`, or "R" for that of mem.maxVSize(). The result has a row for
# each call, with its failures and the megabytes that they left behind.
starve <- function(setup, calls, cap, step) in_measured_r(starve_here, setup, calls, cap, step)

in_measured_r <- function(fun, ...) {
  testthat::skip_on_cran()
  testthat::skip_if_not(Sys.info()[["sysname"]] == "Linux" && nzchar(Sys.which("prlimit")))
  testthat::skip_if_not_installed("callr")
  # With these the address space follows the memory in use. R grows its heap only if a fifth of
  # R_VSIZE stays free under the cap, so that must be less than half a step.
  env <- c(
    callr::rcmd_safe_env(), MALLOC_MMAP_THRESHOLD_ = "131072", MALLOC_ARENA_MAX = "1",
    R_ENABLE_JIT = "0", R_VSIZE = "4M"
  )
  log <- withr::local_tempfile()
  found <- tryCatch(callr::r(fun, list(...), env = env, stderr = log), error = identity)
  if (inherits(found, "error")) {
    last <- utils::tail(substr(readLines(log), 1, 100), 30)
    stop("The child R died:\n", paste(last, collapse = "\n"))
  }
  found
}

starve_here <- function(setup, calls, cap, step) {
  library(tailindex)
  options(tailindex.threads = 2, cli.progress_show_after = Inf)
  eval(setup, globalenv())
  address_space <- function() {
    line <- grep("^VmSize", readLines("/proc/self/status"), value = TRUE)
    1024 * as.numeric(gsub("\\D", "", line))
  }
  in_use <- function() c(R = 8 * gc()[2, 1], system = address_space())
  limit <- function(bytes) system2("prlimit", paste0("--pid=", Sys.getpid(), " --as=", bytes, ":"))
  ceiling <- in_use()[["R"]] + 40 * step
  if (cap == "R") {
    stopifnot(is.finite(mem.maxVSize(ceiling / 2^20)))
  }
  attempt <- function(call, room) {
    used <- in_use()
    if (cap == "R") {
      ballast <- raw(max(ceiling - used[["R"]] - room, 0))
      on.exit(rm(ballast))
    } else {
      limit(format(used[["system"]] + room, scientific = FALSE))
      on.exit(limit("unlimited"))
    }
    tryCatch(is.null(suppressWarnings(eval(call, globalenv()))), error = identity)
  }
  sweep <- function(call) {
    suppressWarnings(eval(call, globalenv()))
    before <- in_use()
    errors <- list()
    while (inherits(outcome <- attempt(call, (length(errors) + 0.5) * step), "error")) {
      errors <- c(errors, list(outcome))
      if (length(errors) == 38) break
    }
    data.frame(
      failures = length(errors), ours = sum(vapply(errors, inherits, NA, "tailindex_error")),
      other = toString(grep("memory|allocate", sapply(errors, `[[`, "message"), value = TRUE,
        invert = TRUE
      )),
      recovered = !inherits(outcome, "error"), left = max(in_use() - before) / 1e6
    )
  }
  do.call(rbind, Map(function(call, name) {
    message(name)
    sweep(call)
  }, calls, names(calls)))
}
