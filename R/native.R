# The value of a call into Rust. Rust returns its failures, and they are raised here.
native <- function(answer) {
  if (!inherits(answer, "tailindex_failure")) {
    return(answer)
  }
  if (!answer$cancelled) {
    abort(answer$message, answer$hint)
  }
  condition <- state$pending %||% structure(list(), class = c("interrupt", "condition"))
  state$pending <- NULL
  if (inherits(condition, "error")) {
    stop(condition)
  }
  signalCondition(condition)
  invokeRestart("abort")
}

# Keeps a condition that must end the work in Rust, for native() to signal once Rust has returned.
hold <- function(condition) {
  state$pending <- condition
  NULL
}

# Rust calls this while its threads work. R acts on Ctrl-C and time limits whenever it sleeps.
is_interrupted <- function() {
  is.null(tryCatch(is.null(Sys.sleep(0)), interrupt = hold, error = hold))
}

threads <- function() {
  asked <- getOption("tailindex.threads")
  if (is.null(asked)) {
    return(state$threads)
  }
  as.integer(check_whole(asked, "options(tailindex.threads)", 1, 256))
}
