# Results that are data frames with a class of their own.

# A `part` of a classed data frame keeps the class and its attributes only if it has every column.
plain_unless_whole <- function(part, whole) {
  if (!is.data.frame(part)) {
    return(part)
  }
  own <- attributes(part)[c("names", "row.names")]
  own$row.names <- .row_names_info(part, 0L)
  kept <- if (all(names(whole) %in% names(part))) attributes(whole) else list(class = "data.frame")
  attributes(part) <- c(own, kept[setdiff(names(kept), names(own))])
  part
}

# For a result that the user may have taken apart.
check_columns <- function(rows, columns, maker) {
  absent <- setdiff(columns, names(rows))
  if (length(absent) || !nrow(rows)) {
    lost <- if (length(absent)) paste0("the column `", absent[1L], "`") else "all its rows"
    abort(paste0("This result of `", maker, "()` has lost ", lost, "."), kind = "damaged")
  }
}
