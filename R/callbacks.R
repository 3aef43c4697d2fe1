# Users' functions, wrapped for Rust to call. No condition may jump through Rust's frames.

# The result is numbers, or the message of an error that spoils this call alone, or NULL after a
# condition that ends all the work.
guard_callback <- function(fun) {
  force(fun)
  on_warning <- function(condition) {
    note("warning", conditionMessage(condition))
    tryInvokeRestart("muffleWarning")
  }
  on_error <- function(condition) {
    if (inherits(condition, "tailindex_misuse")) {
      return(hold(condition))
    }
    paste("Your function failed:", note("error", conditionMessage(condition)))
  }
  function(...) {
    tryCatch(withCallingHandlers(fun(...), warning = on_warning),
      error = on_error, interrupt = hold
    )
  }
}

# A function that returns the wrong kind of thing has a bug, which no further run will mend.
misuse <- function(message) {
  stop(errorCondition(message, class = c("tailindex_misuse", "tailindex_error")))
}

# Keeps the first message of each kind.
note <- function(kind, message) {
  state$notes[[kind]] <- state$notes[[kind]] %||% message
  message
}

# The value of `code`, and the first error and warning that users' functions gave meanwhile.
collect_notes <- function(code) {
  outer <- state$notes
  on.exit(state$notes <- outer)
  state$notes <- list()
  list(value = code, notes = state$notes)
}

warn_notes <- function(notes) {
  if (!is.null(notes$error)) {
    warn(
      paste("Your function failed at least once, first with:", notes$error),
      "Those estimates are missing."
    )
  }
  if (!is.null(notes$warning)) {
    warn(paste("Your function warned at least once, first with:", notes$warning))
  }
}

# native() for a call that may run users' functions.
native_with_notes <- function(answer) {
  found <- collect_notes(native(answer))
  warn_notes(found$notes)
  found$value
}

# Gives estimates at many levels from a `function(x, k)` that may handle only one at a time.
estimator_callback <- function(fun, arguments) {
  call <- if (length(arguments)) {
    function(x, k) do.call(fun, c(list(quote(x), k), lapply(arguments, enquote)))
  } else {
    fun
  }
  one <- function(k, x) {
    value <- call(x, k)
    if (length(value) != 1L || !(is.numeric(value) || identical(value, NA))) {
      misuse(paste0("An estimator must return one number for one `k`, not ", describe(value), "."))
    }
    as.double(value)
  }
  together <- NA
  guard_callback(function(x, k) {
    if (length(k) > 1L && is.na(together)) {
      together <<- is_vectorized(call, x, k)
    }
    if (length(k) > 1L && together) as.double(call(x, k)) else each_level(one, x, k)
  })
}

# Whether `fun` gives for all of `k` at once what it gives for some of them alone.
is_vectorized <- function(fun, x, k) {
  at <- unique(round(seq(1, length(k), length.out = 4L)))
  agrees <- function() {
    all <- as.double(fun(x, k))
    alone <- vapply(k[at], function(level) as.double(fun(x, level)), 0)
    length(all) == length(k) && isTRUE(all.equal(all[at], alone, tolerance = 1e-12))
  }
  tryCatch(suppressWarnings(agrees()), error = function(condition) FALSE)
}

# An error at some levels leaves NA there. An error at all of them is the call's error.
each_level <- function(one, x, k) {
  estimates <- rep(NA_real_, length(k))
  at <- 0L
  failures <- 0L
  on_error <- function(condition) {
    failures <<- failures + 1L
    if (failures == length(k) || inherits(condition, "tailindex_misuse")) {
      stop(condition)
    }
    note("error", conditionMessage(condition))
  }
  # One handler serves until the next error, as setting one up costs more than most estimates.
  while (at < length(k)) {
    tryCatch(for (at in (at + 1L):length(k)) estimates[at] <- one(k[at], x), error = on_error)
  }
  estimates
}
