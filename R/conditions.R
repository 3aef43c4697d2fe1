# Messages are pasted, never interpolated, so that a user's braces and percent signs stay text.

# Each condition has a `kind`, which the help page `tail_warnings` lists.

abort <- function(message, hint = NULL, kind = "argument") {
  class <- condition_class("error", kind)
  stop(errorCondition(with_hint(message, hint), kind = kind, class = class, call = user_call()))
}

warn <- function(message, hint = NULL, kind = "other", class = NULL) {
  class <- union(condition_class("warning", kind), class)
  text <- with_hint(message, hint)
  warning(warningCondition(text, kind = kind, class = class, call = user_call()))
}

condition_class <- function(type, kind) paste0("tailindex_", type, c(paste0("_", kind), ""))

warn_findings <- function(fit, prefix = NULL) {
  for (row in seq_along(fit$findings$kind)) {
    warn(paste0(prefix, fit$findings$message[row]), kind = fit$findings$kind[row])
  }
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
