# Messages are pasted, never interpolated, so that a user's braces and percent signs stay text.

abort <- function(message, hint = NULL) {
  stop(errorCondition(with_hint(message, hint), class = "tailindex_error", call = user_call()))
}

warn <- function(message, hint = NULL) {
  warning(
    warningCondition(with_hint(message, hint), class = "tailindex_warning", call = user_call())
  )
}

with_hint <- function(message, hint) {
  paste(c(message, if (length(hint)) paste(cli::symbol$info, hint)), collapse = "\n")
}

# The outermost call into the package, without its arguments.
user_call <- function() {
  ours <- function(frame) identical(environment(sys.function(frame)), environment(abort))
  callee <- sys.call(Find(ours, seq_len(sys.nframe())))[[1L]]
  if (!is.function(callee)) as.call(list(callee))
}

# A condition's message without its hint.
first_line <- function(condition) sub("\n.*", "", conditionMessage(condition))
