#' Distributions with a known tail
#'
#' A model is a distribution whose tail index \eqn{\gamma} is known, so that estimates can be
#' compared with the truth. Draw from it with `simulate()`, or give it to [tail_study()].
#'
#' A model also holds the second-order parameters \eqn{\rho} and \eqn{\beta}, which say how its tail
#' departs from a Pareto one: see [tail_second_order()]. The named models are these.
#'
#' * `"pareto"` takes `gamma`. Its distribution function is
#'   \eqn{1 - x^{-1/\gamma}}{1 - x^(-1/gamma)}. Here \eqn{\rho} is minus infinity and \eqn{\beta} is
#'   0.
#' * `"burr"` takes `gamma` and a negative `rho`. Its distribution function is
#'   \eqn{1 - (1 + x^{-\rho/\gamma})^{1/\rho}}{1 - (1 + x^(-rho/gamma))^(1/rho)}, and \eqn{\beta} is
#'   1.
#' * `"frechet"` takes `gamma`. Its distribution function is
#'   \eqn{\exp(-x^{-1/\gamma})}{exp(-x^(-1/gamma))}. Here \eqn{\rho} is -1 and \eqn{\beta} is 1/2.
#' * `"gpd"`, the generalized Pareto distribution, takes `gamma`. Its distribution function is
#'   \eqn{1 - (1 + \gamma x)^{-1/\gamma}}{1 - (1 + gamma x)^(-1/gamma)}. Here
#'   \eqn{\rho = -\gamma}{rho = -gamma} and \eqn{\beta} is 1.
#' * `"ev"`, the extreme value distribution, takes `gamma`. Its distribution function is
#'   \eqn{\exp(-(1 + \gamma x)^{-1/\gamma})}{exp(-(1 + gamma x)^(-1/gamma))}. Here
#'   \eqn{\rho = -\min(\gamma, 1)}{rho = -min(gamma, 1)}, and \eqn{\beta} is 1, 3/2 or 1/2 as
#'   \eqn{\gamma} is below, at or above 1.
#' * `"student"`, Student's t distribution, takes the degrees of freedom `df`, written \eqn{d}. Here
#'   \eqn{\gamma = 1/d}{gamma = 1/d}, \eqn{\rho = -2/d}{rho = -2/d} and
#'   \eqn{\beta = c^{2/d}(d + 1)/(d + 2)}{beta = c^(2/d) (d + 1)/(d + 2)}, where \eqn{c} is
#'   `df * beta(df / 2, 1 / 2)`.
#'
#' The third-order parameters `rho2` and `beta2` are the \eqn{\rho'}{rho'} and \eqn{\beta'}{beta'}
#' of [tail_asymptotics()].
#'
#' | Model | `rho2` | `beta2` |
#' |---|---|---|
#' | `"pareto"` | `-Inf` | 0 |
#' | `"burr"`, `"gpd"` | `rho` | 1 |
#' | `"frechet"` | -1 | 5/6 |
#' | `"student"` | `rho` | `beta * (df^2 + 4 * df + 2) / ((df + 1) * (df + 4))` |
#' | `"ev"`, `gamma` up to 1/2 | `-gamma` | 1, but 3/2 at 1/2 |
#' | `"ev"`, between 1/2 and 1 | `gamma - 1` | 1/2 |
#' | `"ev"`, between 1 and 2 | `1 - gamma` | 2 |
#' | `"ev"`, at 1, at 2 and above 2 | -1 | 29/18, 17/6 and 5/6 |
#'
#' `"gpd"` and `"ev"` also take a `gamma` of 0 or less, and then the other four parameters are `NA`.
#'
#' These values refer to the whole distribution. An estimate of \eqn{\beta} sees only the positive
#' values, so it aims at \eqn{\beta P(X > 0)^{-\rho}}{beta P(X > 0)^(-rho)}.
#'
#' @param name A name from "Details", or your own `function(n)` that draws `n` values with R's
#'   random number generator.
#' @param ... The model's parameters, by name. For your own function, give its true `gamma`, and if
#'   you know them `rho`, `beta`, `rho2`, `beta2` and a `quantile` function of the probability of
#'   not exceeding. The methods take nothing here.
#' @param label The name to show in results and plots.
#' @return A `tail_model`: a list with `gamma`, `rho`, `beta`, `rho2` and `beta2`. `simulate()`
#'   gives a numeric sample of size `nsim`, and `quantile()` a numeric vector.
#' @seealso [tail_study()]
#' @family simulation tools
#' @examples
#' burr <- tail_model("burr", gamma = 0.5, rho = -1)
#' burr
#' quantile(burr, 0.999)
#' tail_quantile(tail_index(simulate(burr, 2000, seed = 1)), p = 0.001)
#'
#' tail_model(function(n) exp(rgamma(n, 2, rate = 2)), gamma = 0.5, label = "log-gamma")
#' @export
tail_model <- function(name, ..., label = NULL) {
  settings <- read_settings(list(...))
  model <- if (is.function(name)) {
    custom_model(name, settings)
  } else if (is_string(name)) {
    model <- list(name = name, settings = scalar_settings(settings))
    c(model, native(.Call(wrap__model_tail, model)))
  } else {
    refuse("name", "a model's name or a function", name)
  }
  model$label <- check_label(label %||% format_call(model$name, model$settings))
  structure(model, class = "tail_model")
}

custom_model <- function(fun, settings) {
  for (name in names(settings)) {
    check_choice(name, "...", c("gamma", "rho", "beta", "rho2", "beta2", "quantile"))
  }
  if (is.null(settings$gamma)) {
    abort("Your own model needs its true `gamma`, against which a study measures errors.")
  }
  if (!is.null(settings$quantile) && !is.function(settings$quantile)) {
    refuse("quantile", "a function", settings$quantile)
  }
  optional <- function(name, expected, valid) {
    value <- settings[[name]] %||% NA
    if (isTRUE(is.na(value))) NA_real_ else check_number(value, name, expected, valid)
  }
  gamma <- check_number(settings$gamma, "gamma", "a number")
  list(
    name = "custom", settings = list(gamma = gamma), gamma = gamma,
    rho = optional("rho", "at most 0", function(rho) rho <= 0),
    beta = optional("beta", "a number", is.finite),
    rho2 = optional("rho2", "at most 0", function(rho) rho <= 0),
    beta2 = optional("beta2", "a number", is.finite),
    fun = fun, quantile = settings$quantile
  )
}

#' @export
print.tail_model <- function(x, digits = 3, ...) {
  check_model(x, "x")
  truth <- c("gamma", "rho", "beta")
  writeLines(c(
    paste("Tail model:", x$label),
    paste0("  ", toString(paste(truth, format_figure(unlist(x[truth]), digits))))
  ))
  invisible(x)
}

#' @rdname tail_model
#' @param object,x A model.
#' @param nsim The size of the sample, up to 100 million.
#' @param seed A whole number that fixes the sample and leaves R's generator alone. By default the
#'   sample follows from R's generator.
#' @export
simulate.tail_model <- function(object, nsim = 1, seed = NULL, ...) {
  check_dots_empty(...)
  check_model(object, "object")
  nsim <- check_whole(nsim, "nsim", 0, most_values)
  if (is.null(object$fun)) {
    return(native(.Call(wrap__model_draws, object, nsim, resolve_seed(seed))))
  }
  if (is.null(seed)) {
    return(draw_custom(object$fun, nsim))
  }
  preserve_generator({
    reseed_generator(native(.Call(wrap__seed_words, resolve_seed(seed))))
    draw_custom(object$fun, nsim)
  })
}

#' @rdname tail_model
#' @param probs Probabilities of not exceeding.
#' @param names Whether to name the result by `probs`.
#' @export
quantile.tail_model <- function(x, probs = c(0.5, 0.9, 0.99, 0.999), names = FALSE, ...) {
  check_dots_empty(...)
  check_model(x, "x")
  probs <- check_numbers(probs, "probs", "from 0 to 1", function(p) p >= 0 & p <= 1)
  values <- switch(x$name,
    custom = custom_quantiles(x$quantile, probs),
    student = stats::qt(probs, x$settings$df),
    native(.Call(wrap__model_quantiles, x, probs))
  )
  if (check_flag(names, "names")) name_by_probability(values, probs) else values
}

custom_quantiles <- function(fun, probs) {
  values <- (fun %||% abort("Give your own model a `quantile` function first."))(probs)
  if (!is.numeric(values) || length(values) != length(probs)) {
    abort(paste0(
      "A model's `quantile` function must return a number for each of ",
      format_count(length(probs)), " probabilities, not ", describe(values), "."
    ), kind = "user_function")
  }
  values
}

check_model <- function(model, arg) {
  check_class(model, arg, "tail_model", "tail_model")
  whole <- is.list(model) && all(
    is_string(model[["name"]]), is_string(model[["label"]]), is.list(model[["settings"]]),
    vapply(model[c("gamma", "rho", "beta")], are_numbers, NA, 1L),
    identical(model[["name"]], "custom") == is.function(model[["fun"]])
  )
  if (!whole) {
    abort(
      paste0("`", arg, "` is a damaged model."), "Make it again with `tail_model()`.",
      kind = "damaged"
    )
  }
}

draw_custom <- function(fun, n) {
  values <- fun(n)
  if (!is.numeric(values) || length(values) != n) {
    misuse(paste0(
      "A model's function must return ", format_count(n), " numbers when asked for that many, not ",
      describe(values), "."
    ))
  }
  if (anyNA(values)) {
    abort(
      paste0("The model's function returned ", count_of(sum(is.na(values)), "NA"), "."),
      kind = "user_function"
    )
  }
  as.double(values)
}

native_model <- function(model) {
  if (!is.null(model$fun)) {
    sorted <- function(n) sort.int(draw_custom(model$fun, n), decreasing = TRUE, method = "quick")
    model$callback <- guard_callback(sorted)
  }
  model
}

# One model or several, as a list named by their labels.
as_models <- function(x) {
  models <- if (inherits(x, "tail_model") || !is.list(x) || !length(x)) list(x) else x
  lapply(models, check_model, "models")
  label_items(models, pluck(models, "label", ""), "models")
}
