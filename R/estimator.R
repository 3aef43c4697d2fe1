#' An estimator with its settings
#'
#' `tail_estimator()` fixes an estimator's settings. A bare name serves wherever an estimator is
#' taken, and stands for the defaults. `tail_estimators()` lists the catalogue.
#'
#' @param name A name from `tail_estimators()`, or your own `function(x, k)`.
#' @param ... Settings, by name. Every estimator takes `rho_method`, `tau`, `k1` and `k1_power`,
#'   which say how \eqn{\rho} and \eqn{\beta} are estimated (see [tail_second_order()]), or fixed
#'   `rho` and `beta`. Where the formula has no use for them, they serve the rules that choose `k`.
#'   A setting that has no effect on a fit gives a warning.
#' @param label The name to show in results and plots.
#'
#' @section Your own estimator:
#' The function gets the whole sample in descending order, after `tail` and `shift`, and the number
#' `k` of top values. With a `threshold`, that stands in the place of the value after the top `k`.
#' Its further arguments can be given in `...`. If it gives the same answers for a vector `k`, which
#' is tried first, it is called once for a whole path. It runs on one thread.
#'
#' It returns one number, or `list(estimate = , se = )` with a standard error. Then its interval is
#' the estimate plus and minus a normal quantile times `se`, its risk measures have intervals, and a
#' study reports its coverage. With `censored`, both are corrected as those of Hill's estimator are.
#'
#' @return `tail_estimator()` gives a `tail_estimator`. `tail_estimators()` gives a data frame with
#'   each estimator's `name`, `title`, own `settings` with their defaults, `range` of
#'   \eqn{\gamma}, whether it is `reduced_bias`, and `reference`. A reduced-bias estimator has
#'   \eqn{b = 0} in [tail_asymptotics()], which the partially reduced-bias `"prb_mop"` has only at
#'   its best order.
#' @seealso The formulas, by family: [hill], [geometric], [mop], [jackknife], [port_ml], [moment],
#'   [gpd], [gev], [truncated_hill] and [discrete_pareto].
#' @examples
#' tail_estimators()[c("name", "settings", "range")]
#'
#' returns <- diff(log(eur_gbp$rate))
#' quick <- tail_estimator("corrected_hill", rho = -1, beta = 1)
#' tail_index(returns, quick, k = 200)
#'
#' median_excess <- function(x, k) log(x[ceiling(k / 2)] / x[k + 1]) / log(2)
#' tail_index(returns, median_excess, k = 200)
#' @export
tail_estimator <- function(name, ..., label = NULL) {
  if (missing(name)) {
    abort("`name` is missing.", "`tail_estimators()` lists the names.")
  }
  estimator <- configure(as_estimator(name, "name"), read_settings(list(...)))
  if (!is.null(label)) {
    estimator$label <- check_label(label)
  }
  estimator
}

#' @rdname tail_estimator
#' @export
tail_estimators <- function() {
  entries <- state$catalogue[names(state$catalogue) != "auto"]
  data.frame(
    name = names(entries),
    title = pluck(entries, "title", ""),
    settings = unname(vapply(entries, function(entry) toString(entry$settings), "")),
    range = pluck(entries, "range", ""),
    reduced_bias = pluck(entries, "reduced_bias", NA),
    reference = pluck(entries, "reference", "")
  )
}

#' @export
print.tail_estimator <- function(x, ...) {
  entry <- catalogue_entry(x)
  writeLines(c(
    paste("Tail index estimator:", estimator_label(x)),
    if (!is.null(entry)) paste0("  ", entry$title, ", for ", entry$range, "; ", entry$reference)
  ))
  invisible(x)
}

new_estimator <- function(name, fun = NULL) {
  structure(list(name = name, settings = list(), fun = fun), class = "tail_estimator")
}

check_label <- function(label) {
  if (is_string(label)) label else refuse("label", "one string", label)
}

# NULL for a user's function.
catalogue_entry <- function(estimator) state$catalogue[[estimator$name]]

estimator_label <- function(estimator) {
  estimator[["label"]] %||%
    format_call(estimator$name, c(estimator$arguments, estimator$settings))
}

estimator_title <- function(estimator) {
  title <- catalogue_entry(estimator)$title %||% "your own estimator"
  estimator[["label"]] %||% format_call(title, c(estimator$arguments, estimator$settings))
}

as_estimator <- function(x, arg = "estimator") {
  if (is_string(x)) {
    # Rust words the error for an unknown name.
    return(state$defaults[[x]] %||% native(.Call(wrap__check_estimator, new_estimator(x))))
  }
  if (inherits(x, "tail_estimator")) {
    return(x)
  }
  if (!is.function(x)) {
    hint <- if (is.numeric(x)) {
      "To give the number of top values, name it: `k = `."
    } else if (length(x) > 1L) {
      "`tail_path()` and `tail_study()` take several estimators."
    }
    refuse(arg, "an estimator's name, a `tail_estimator()` or a function", x, hint)
  }
  takes <- names(formals(args(x)))
  if (length(takes) < 2L && !"..." %in% takes) {
    abort("An estimator's function must take two arguments: the sample `x` and the number `k`.")
  }
  new_estimator("custom", x)
}

# One estimator or several, as a list named by their labels.
as_estimators <- function(x, arg, settings) {
  if (inherits(x, "tail_estimator") || is.function(x)) {
    x <- list(x)
  }
  if (!(is.list(x) || is.character(x)) || !length(x)) {
    refuse(arg, "one or more estimators", x)
  }
  estimators <- lapply(as.list(x), as_estimator, arg)
  unnamed <- (names(estimators) %||% character(length(estimators))) %in% c("", NA)
  labels <- character(length(estimators))
  labels[unnamed] <- vapply(estimators[unnamed], estimator_label, "")
  label_items(share_settings(estimators, read_settings(settings)), labels, arg)
}

read_settings <- function(settings) {
  given <- names(settings) %||% character(length(settings))
  if (!all(nzchar(given))) {
    abort("Every setting must be named, as in `p = 0.5`.")
  }
  if (anyDuplicated(given)) {
    abort(paste0("The setting `", given[duplicated(given)][1L], "` is given twice."))
  }
  settings <- settings[!vapply(settings, is.null, NA)]
  warn_idle_second_order(settings)
  settings
}

# Takes the arguments that one of the functions names out of the calling `frame`, as its settings.
claim_arguments <- function(estimators, frame, names = claimable) {
  named <- lapply(estimators, function(one) {
    fun <- if (inherits(one, "tail_estimator")) one$fun else one
    if (is.function(fun)) names(formals(args(fun)))[-(1:2)]
  })
  claimed <- mget(intersect(names[names %in% unlist(named)], names(frame)), frame)
  list2env(lapply(claimed, function(value) NULL), frame)
  # The caller's default must not replace that of the function.
  claimed$volatility <- if (!identical(claimed[["volatility"]], "none")) claimed[["volatility"]]
  claimed
}

# Settings as Rust reads them. Rust checks their names and ranges.
scalar_settings <- function(settings) {
  scalar <- function(value, name) {
    if (is_number(value)) {
      return(if (name %in% c("k1", "trim", "r")) snap_whole(value) + 0 else as.double(value))
    }
    if (!(is_string(value) || isTRUE(value) || isFALSE(value))) {
      refuse(name, "a single value", value)
    }
    as.vector(value)
  }
  Map(scalar, settings, names(settings))
}

# Which of `names` are further arguments of a user's function.
is_own_argument <- function(estimator, names) {
  takes <- if (!is.null(estimator$fun)) names(formals(args(estimator$fun)))
  names %in% takes[-(1:2)] | "..." %in% takes & !names %in% second_order_settings()
}

second_order_settings <- function() state$catalogue$hill$accepts

configure <- function(estimator, settings) {
  if (!length(settings)) {
    return(estimator)
  }
  own <- is_own_argument(estimator, names(settings))
  if (any(own)) {
    estimator$arguments[names(settings)[own]] <- settings[own]
  }
  estimator$settings[names(settings)[!own]] <- scalar_settings(settings[!own])
  native(.Call(wrap__check_estimator, native_estimator(estimator)))
  estimator
}

# A setting goes to the estimators that take it and have not set it. Failing those it overrides,
# and if none takes it, the first refuses it.
share_settings <- function(estimators, settings) {
  receivers <- function(name) {
    takes <- vapply(estimators, function(estimator) {
      accepts <- catalogue_entry(estimator)$accepts %||% second_order_settings()
      name %in% accepts || is_own_argument(estimator, name)
    }, NA)
    unset <- vapply(estimators, function(e) !name %in% names(c(e$settings, e$arguments)), NA)
    Find(length, list(which(takes & unset), which(takes), 1L))
  }
  to <- lapply(names(settings), receivers)
  for (at in unique(unlist(to))) {
    estimators[[at]] <- configure(estimators[[at]], settings[vapply(to, `%in%`, NA, x = at)])
  }
  estimators
}

native_estimator <- function(estimator) {
  if (!is.null(estimator$fun)) {
    estimator$callback <- estimator_callback(estimator$fun, estimator$arguments)
  }
  estimator
}

# Calls Rust through `call(estimator)`, with the care that a user's function needs.
with_estimator <- function(estimator, call) {
  if (is.null(estimator$fun)) {
    return(native(call(estimator)))
  }
  native_with_notes(call(native_estimator(estimator)))
}
