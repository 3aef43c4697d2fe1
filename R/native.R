# The value of a call into Rust, which must be written inside this one: `native(.Call(...))`. Rust
# returns its failures, and they are raised here.
native <- function(answer) {
  answer <- withCallingHandlers(answer, simpleError = explain_memory_error)
  if (!inherits(answer, "tailindex_failure")) {
    return(answer)
  }
  if (answer$jumped) {
    # R was on its way to a handler or to the prompt, and has waited for Rust to clean up.
    .External(tailindex_resume_jump)
  }
  if (answer$kind == "memory") {
    abort_memory(answer$message)
  }
  abort(answer$message, answer$hint, answer$kind)
}

explain_memory_error <- function(condition) {
  if (has_r_message(condition, memory_messages)) {
    abort_memory(paste0("There is not enough memory: ", conditionMessage(condition), "."))
  }
}

# Not through abort(), whose hints load cli: there may be no room for that.
abort_memory <- function(message) {
  stop(errorCondition(
    paste(message, "Free some memory, or ask for less at a time."),
    kind = "memory", class = c("tailindex_memory_error", condition_class("error", "memory")),
    call = user_call()
  ))
}

# order() and sort() for vectors as long as the input. R's radix sort can crash if memory runs out
# in the middle of it, so these first make sure of more than it can take.
long_order <- function(...) {
  check_room_to_sort(..1)
  order(...)
}

long_sort <- function(x, ...) {
  check_room_to_sort(x)
  sort(x, ...)
}

check_room_to_sort <- function(x) {
  if (length(x) > 1e4) native(.Call(wrap__check_room, 48 * length(x) + 2^20))
}

# Whether an error comes from the session's limits or from Ctrl-C, and not from the code that
# happened to be running. No handler of the package may take such an error for a local failure.
is_session_error <- function(condition) {
  is_interruption(condition) || inherits(condition, "tailindex_memory_error") ||
    inherits(condition, "simpleError") && has_r_message(condition, memory_messages)
}

# The value of `code`, or `otherwise(condition)` if the package refuses it for a cause of its own.
unless_refused <- function(code, otherwise = function(condition) NULL) {
  tryCatch(code, tailindex_error = function(condition) {
    if (is_session_error(condition)) stop(condition) else otherwise(condition)
  })
}

is_interruption <- function(condition) {
  inherits(condition, "FutureInterruptError") ||
    inherits(condition, c("simpleError", "FutureError")) && has_r_message(condition, time_messages)
}

# R gives these errors no class, so they are known by their text, in the session's language.
time_messages <- paste(
  "reached", c("elapsed", "CPU", "session elapsed", "session CPU"), "time limit"
)

# R's wording has changed over its versions, and a translation is found only by the exact text.
memory_messages <- c(
  paste0(c("vector ", "cons ", ""), "memory exhausted", rep(c("", " (limit reached?)"), each = 3L)),
  "vector memory limit of %0.1f %s reached, see mem.maxVSize()",
  "cons memory limit of %llu nodes reached, see mem.maxNSize()",
  paste("cannot allocate vector of size", c("%0.1f %s", "%0.f %s", "%0.1f Gb", "%0.1f Mb")),
  "cannot allocate vector of size %0.f Kb",
  paste("cannot allocate memory block of size %0.f", c("%s", "Tb")),
  paste("'R_Calloc' could not allocate memory", c("(%llu of %llu bytes)", "(%.0f of %u bytes)")),
  paste("'R_Realloc' could not re-allocate memory", c("(%llu bytes)", "(%.0f bytes)")),
  paste("could not allocate memory", c("(%u %s)", "(%u Mb)"), "in C function 'R_AllocStringBuffer'")
)

has_r_message <- function(condition, templates) {
  message <- conditionMessage(condition)[1L]
  matches <- function(pieces) all(vapply(pieces, grepl, NA, message, fixed = TRUE, useBytes = TRUE))
  any(vapply(strsplit(gettext(templates, domain = "R"), "%[0-9.$]*l*[fsu]"), matches, NA))
}

threads <- function() {
  asked <- getOption("tailindex.threads")
  if (is.null(asked)) {
    return(state$threads)
  }
  as.integer(check_whole(asked, "options(tailindex.threads)", 1, 256))
}
