`%||%` <- function(x, fallback) if (is.null(x)) fallback else x

pluck <- function(items, name, type) {
  vapply(items, function(item) item[[name]], type, USE.NAMES = FALSE)
}

# Not lapply(columns, `[`, rows): bit64's method looks for its index in the call, and finds none.
take_each <- function(columns, rows) lapply(columns, function(column) column[rows])

# Stacks data frames that have the same columns, much faster than rbind().
stack_frames <- function(frames) {
  column <- function(name) unlist(lapply(frames, `[[`, name), use.names = FALSE)
  list2DF(sapply(names(frames[[1L]]), column, simplify = FALSE))
}

# Names for a list: the user's where there are any, and else `fallback`, made unique.
label_items <- function(items, fallback, arg) {
  given <- names(items) %||% character(length(items))
  named <- !is.na(given) & nzchar(given)
  twice <- given[named][duplicated(given[named])]
  if (length(twice)) {
    abort(paste0("`", arg, "` has the name ", describe(twice[1L]), " twice."), "Rename one.")
  }
  unique <- make.unique(c(given[named], fallback[!named]), sep = " ")
  given[!named] <- utils::tail(unique, sum(!named))
  stats::setNames(items, given)
}
