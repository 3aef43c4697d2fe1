#' Estimates at every k
#'
#' The estimate as a function of the number of top values. Few values give a noisy estimate and
#' many a biased one; a reduced-bias path stays level for longer.
#'
#' A level that carries no information, such as one inside a tie of the largest values, is `NA`, and
#' one warning gives the reasons.
#'
#' @inheritParams tail_data
#' @param estimator One estimator as in [tail_index()], several names, or a list, whose names label
#'   the result.
#' @param k Whole numbers, honoured in the order given. `NULL` means every valid level; for
#'   `"weighted_hill"`, `"epd"`, the PORT pair and your own estimators, whose cost at one level
#'   grows with `k`, it means at most 1,000 levels spread over the range.
#' @param ... Settings, as in [tail_estimator()]. Each goes to the estimators that take it and have
#'   not set it themselves.
#' @return A data frame of class `tail_path` with `estimator`, `k`, `threshold` and `estimate`, and
#'   `scale` if there is a generalized Pareto fit. [confint()][confint.tail_path()] adds `lower` and
#'   `upper`.
#' @seealso [plot.tail_path()]
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' path <- tail_path(returns, c("hill", "corrected_hill", "jackknife"))
#' plot(path)
#'
#' orders <- list(Hill = "hill", `p = 1` = tail_estimator("mop", p = 1))
#' confint(tail_path(returns, orders, k = c(50, 100)))
#' @export
tail_path <- function(x, estimator = "hill", k = NULL, ..., tail = "upper", shift = NULL,
                      censored = NULL, dependence = "none", na.rm = FALSE, block_length = NULL) {
  data <- read_data(x, tail, shift, censored, dependence, block_length, na.rm)
  estimators <- as_estimators(estimator, "estimator", list(...))
  if (!is.null(k) && !(length(k) && (is.numeric(k) || all(is.na(k))))) {
    refuse("k", "NULL or whole numbers", k, "`tail_index()` takes the name of a rule.")
  }
  found <- run_paths(data, estimators, k)
  warn_missing(found$parts, names(estimators))
  new_path(found, data, estimators)
}

run_paths <- function(data, estimators, k = NULL) {
  levels <- if (!is.null(k)) as.double(k)
  specs <- lapply(estimators, native_estimator)
  native_with_notes(.Call(wrap__paths, data, specs, levels, threads()))
}

new_path <- function(found, data, estimators) {
  levels <- lapply(found$parts, function(part) part$listed %||% part$span[1L]:part$span[2L])
  columns <- list(
    estimator = rep.int(names(estimators), lengths(levels)),
    # A lone sequence stays compact.
    k = if (length(levels) == 1L) levels[[1L]] else unlist(levels),
    threshold = found$threshold,
    estimate = found$estimate
  )
  if (length(found$scale)) {
    columns$scale <- found$scale
  }
  as_path(list2DF(columns), data, estimators)
}

as_path <- function(frame, data, estimators) {
  attr(frame, "data") <- data
  attr(frame, "estimators") <- estimators
  attr(frame, "format") <- format_version
  class(frame) <- c("tail_path", "data.frame")
  frame
}

warn_missing <- function(parts, labels) {
  explain <- function(part, label) {
    paste0(label, ": NA at ", vapply(part$missing, count_of, "", "level"), ", where ",
      part$reasons, ".",
      recycle0 = TRUE
    )
  }
  lines <- unlist(Map(explain, parts, labels))
  if (length(lines)) {
    warn("Some levels have no estimate.", lines)
  }
}

# Rows of a path are a path. Without its main columns it is a plain data frame.
#' @export
`[.tail_path` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    part
  } else if (all(c("estimator", "k", "estimate") %in% names(part))) {
    as_path(part, attr(x, "data"), attr(x, "estimators"))
  } else {
    as.data.frame.tail_path(part)
  }
}

#' @export
as.data.frame.tail_path <- function(x, ...) {
  attributes(x)[c("data", "estimators", "format")] <- NULL
  class(x) <- "data.frame"
  x
}

# Rows from several paths no longer belong to one sample, so they make a plain data frame.
#' @export
rbind.tail_path <- function(...) {
  plain <- function(part) if (inherits(part, "tail_path")) as.data.frame(part) else part
  do.call(rbind, lapply(list(...), plain))
}

#' @export
print.tail_path <- function(x, rows = 20, ...) {
  print(utils::head(as.data.frame(x), rows), ...)
  if (nrow(x) > rows) {
    writeLines(paste0("... and ", count_of(nrow(x) - rows, "more row"), "; plot() draws them all."))
  }
  invisible(x)
}
