#' How the data are read
#'
#' These arguments mean the same in [tail_index()], [tail_path()], [tail_index_by()] and the
#' diagnostics.
#'
#' @param x The sample: numbers in a vector, time series, `difftime`, `integer64`, or one-column
#'   matrix or data frame; or a right-censored [survival::Surv] object. Estimators built on
#'   logarithms use its positive values, while quantiles and probabilities refer to all of it.
#' @param tail `"upper"`, `"lower"` (losses: the sample is negated) or `"absolute"`. Thresholds and
#'   risk measures of the lower tail are on the scale of `x`, so they are usually negative.
#' @param shift `NULL`, or a number \eqn{q} from 0 to below 1: the
#'   \eqn{(\lfloor nq \rfloor + 1)}-th smallest value is subtracted first, and added back to
#'   thresholds and quantiles. Every estimate is then free of the data's location.
#' @param censored `NULL`, or a logical vector that is `TRUE` where the true value is known only to
#'   be at least `x`.
#' @param dependence `"none"`, or `"blocks"` to widen intervals for serially dependent data. `x`
#'   must then be in time order.
#' @param block_length The length of those blocks; by default \eqn{\lfloor \sqrt n \rfloor}. It
#'   should exceed the length of a cluster of extremes.
#' @param na.rm Whether to leave out missing values. Otherwise they are an error.
#'
#' @section Censoring:
#' The estimate is divided by the uncensored share of the top \eqn{k}, and risk measures use the
#' Kaplan-Meier survival probability in place of \eqn{k/n}. The theory is for random censoring that
#' is independent of the values and itself heavy-tailed. Under one fixed limit the top values are
#' all censored; Hill's estimate at a \eqn{k} well beyond them is still the Pareto likelihood's.
#' Censoring is refused together with `tail = "lower"` or `"absolute"`, `shift` or `"blocks"`, for
#' which there is no theory.
#'
#' @section Dependence:
#' To first order an estimate is a sum with one term for each of the top \eqn{k} values. The terms
#' are added within blocks of consecutive observations, and the variance is multiplied by the ratio
#' of the squared block totals to the squared terms, or by 1 if that is more. The same is done for
#' the number of exceedances. The estimate itself does not change. `"blocks"` needs 5 blocks, and is
#' refused for `"pickands"`, `"smoothed_hill"`, your own estimators and the rule `"bootstrap"`.
#'
#' @references
#' Araújo Santos, P., Fraga Alves, M. I. and Gomes, M. I. (2006). Peaks over random threshold
#' methodology for tail index and high quantile estimation. *REVSTAT* 4.
#'
#' Einmahl, J. H. J., Fils-Villetard, A. and Guillou, A. (2008). Statistics of extremes under random
#' censoring. *Bernoulli* 14.
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' tail_index(returns, tail = "lower", dependence = "blocks")
#'
#' set.seed(1)
#' loss <- runif(2000)^-0.5
#' limit <- 2 * runif(2000)^-1
#' tail_index(pmin(loss, limit), "hill", k = 200, censored = loss > limit)
#' @name tail_data
NULL

most_values <- 1e8

# The sample and its options, as Rust reads them. Rust reports missing and infinite values.
read_data <- function(x, tail = "upper", shift = NULL, censored = NULL, dependence = "none",
                      block_length = NULL, na.rm = FALSE) {
  if (is.object(x) && inherits(x, "Surv")) {
    parts <- split_surv(x, censored)
    x <- parts$x
    censored <- parts$censored
  }
  data <- list(x = as_numbers(x), tail = check_choice(tail, "tail", sides))
  if (!is.null(shift)) {
    data$shift <- check_number(shift, "shift", "from 0 to below 1", function(q) q >= 0 & q < 1)
  }
  if (!identical(dependence, "none") || !is.null(block_length)) {
    data$block_length <- read_block_length(dependence, block_length)
  }
  if (!is.null(censored)) {
    data$censored <- read_censored(censored, data)
  }
  if (check_flag(na.rm, "na.rm") && anyNA(data$x)) take_rows(data, !is.na(data$x)) else data
}

sides <- c("upper", "lower", "absolute")

take_rows <- function(data, rows) {
  data$censored <- data$censored[rows]
  data$x <- data$x[rows]
  data
}

as_numbers <- function(x) {
  if (!is.null(attributes(x))) {
    x <- unwrap(x)
  }
  if (!is.numeric(x)) {
    refuse_type(x)
  }
  if (length(x) > most_values) {
    abort(paste0(
      "`x` has ", format_count(length(x)), " values; the limit is ", format_count(most_values), "."
    ))
  }
  as.double(x)
}

# The numbers inside a container.
unwrap <- function(x) {
  columns <- prod(dim(x)[-1L])
  if (columns != 1) {
    abort(
      paste0("`x` must be one sample, but it has ", count_of(columns, "column"), "."),
      "Pick one, or use `tail_index_by()` to fit each."
    )
  }
  if (is.data.frame(x)) {
    return(unwrap(x[[1L]]))
  }
  if (inherits(x, "Surv")) {
    abort("`x` must be the `Surv` object itself, not a column that holds it.")
  }
  if (inherits(x, "integer64")) {
    # Without bit64's methods the bits would be read as doubles.
    need_package("bit64", "to read `integer64` values")
    return(suppressWarnings(as.double(x)))
  }
  if (inherits(x, "difftime")) as.double(x) else x
}

refuse_type <- function(x) {
  if (is.character(x)) {
    abort(
      paste0("`x` must be numeric, not character (text such as ", describe(x[!is.na(x)][1L]), ")."),
      "If it has decimal commas, read it with `dec = \",\"` or `read.csv2()`."
    )
  }
  if (is.atomic(x) && !is.object(x) && !is.null(x)) {
    abort(paste0("`x` must be numeric, not ", typeof(x), "."))
  }
  hint <- if (is.factor(x)) {
    "If its labels are numbers, use `as.numeric(as.character(x))`."
  } else if (is.list(x)) {
    "Use `unlist()` for one sample, or `tail_index_by()` to fit each element."
  } else if (inherits(x, c("Date", "POSIXt"))) {
    paste0("`x` has the class ", class(x)[1L], ". For waiting times, use `diff(x)`.")
  }
  refuse("x", "numeric", x, hint)
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(paste0("The package ", package, " is needed ", purpose, "."), "Install it.")
  }
}

split_surv <- function(x, censored) {
  if (!identical(attr(x, "type"), "right")) {
    abort(paste0("A `Surv` object must be right-censored, not ", describe(attr(x, "type")), "."))
  }
  if (!is.null(censored)) {
    abort("`censored` cannot be given with a `Surv` object, which has its own status.")
  }
  x <- unclass(x)
  list(x = replace(x[, 1L], is.na(x[, 2L]), NA), censored = x[, 2L] == 0)
}

# 0 asks Rust for the default length.
read_block_length <- function(dependence, block_length) {
  blocks <- check_choice(dependence, "dependence", c("none", "blocks")) == "blocks"
  if (is.null(block_length)) {
    return(if (blocks) 0)
  }
  if (!blocks) {
    abort("`block_length` needs `dependence = \"blocks\"`.")
  }
  check_whole(block_length, "block_length", 1, most_values)
}

read_censored <- function(censored, data) {
  if (!is.logical(censored) || length(censored) != length(data$x)) {
    expected <- paste("a logical vector of length", format_count(length(data$x)))
    refuse("censored", expected, censored, "It is TRUE where a value is right-censored.")
  }
  unknown <- sum(is.na(censored) & !is.na(data$x))
  if (unknown) {
    abort(
      paste0("`censored` has ", count_of(unknown, "missing value"), "."),
      "Leave those observations out of both `x` and `censored`."
    )
  }
  clashes <- c(
    if (data$tail != "upper") paste("tail =", describe(data$tail)),
    if (!is.null(data$shift)) "shift",
    if (!is.null(data$block_length)) "dependence = \"blocks\""
  )
  if (length(clashes)) {
    abort(
      paste0("`censored` cannot be combined with `", clashes[1L], "`."),
      "The theory of censoring covers the upper tail of independent, unshifted data."
    )
  }
  as.integer(censored)
}
