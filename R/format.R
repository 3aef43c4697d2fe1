format_count <- function(x) formatC(x, format = "f", digits = 0L, big.mark = ",")

format_figure <- function(x, digits = 3L) {
  vapply(x, function(value) format(signif(value, digits), big.mark = ",", scientific = 3L), "")
}

format_percent <- function(x) paste0(format(100 * x, digits = 6L), "%")

count_of <- function(n, noun) paste0(format_count(n), " ", noun, if (n != 1) "s")

# `name(p = 0.5, form = "exp")`, or the name alone.
format_call <- function(name, settings) {
  if (!length(settings)) {
    return(name)
  }
  paste0(name, "(", toString(paste(names(settings), "=", vapply(settings, describe, ""))), ")")
}

# A value as a message shows it: itself where it is short, and else its type.
describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.function(x)) {
    "a function"
  } else if (is.object(x)) {
    known <- c(factor = "a factor", data.frame = "a data frame", Date = "dates", POSIXt = "dates")
    c(known[intersect(class(x), names(known))], paste("an object of class", class(x)[1L]))[[1L]]
  } else if (!is.atomic(x)) {
    if (is.list(x)) "a list" else paste("an object of type", typeof(x))
  } else if (length(x) != 1L) {
    paste("a", mode(x), "vector of length", format_count(length(x)))
  } else if (is_string(x)) {
    dQuote(x, FALSE)
  } else {
    format(x, digits = 7L, scientific = 4L, decimal.mark = ".")
  }
}
