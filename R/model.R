#' Parent distributions with a known tail
#'
#' | `name` | parameters | distribution function | \eqn{\rho} | \eqn{\beta} |
#' |---|---|---|---|---|
#' | `"burr"` | `gamma`, `rho` | \eqn{1 - (1 + x^{-\rho/\gamma})^{1/\rho}} | \eqn{\rho} | 1 |
#' | `"gpd"` | `gamma` | \eqn{1 - (1 + \gamma x)^{-1/\gamma}} | \eqn{-\gamma} | 1 |
#' | `"frechet"` | `gamma` | \eqn{\exp(-x^{-1/\gamma})} | -1 | 1/2 |
#' | `"ev"` | `gamma` | \eqn{\exp(-(1 + \gamma x)^{-1/\gamma})} | \eqn{-\min(\gamma, 1)} | below |
#' | `"student"` | `df` | Student's t, \eqn{\gamma = 1/\nu} | \eqn{-2/\nu} | below |
#' | `"pareto"` | `gamma` | \eqn{1 - x^{-1/\gamma}} | \eqn{-\infty} | 0 |
#'
#' For `"ev"`, \eqn{\beta} is 1, 3/2 or 1/2 as \eqn{\gamma} is below, at or above 1. For
#' `"student"` with \eqn{\nu} = `df` it is \eqn{(\nu + 1)(\nu B(\nu/2, 1/2))^{2/\nu}/(\nu + 2)}.
#' These refer to the whole distribution, while \eqn{\hat\beta} sees only the positive values, whose
#' \eqn{\beta} is that times \eqn{P(X > 0)^{-\rho}}. `"gpd"` and `"ev"` also take
#' \eqn{\gamma \le 0}, with \eqn{\rho} and \eqn{\beta} unknown.
#'
#' @param name One of the names above, or your own `function(n)` that draws `n` values with R's
#'   generator.
#' @param ... The parameters. For your own function they are its true `gamma`, and if you know them
#'   `rho`, `beta` and a `quantile` function. For the methods, not used.
#' @param label The name to show in results and plots.
#' @return A `tail_model`: a list with `gamma`, `rho` and `beta`. `simulate()` gives a numeric
#'   sample of size `nsim`, and `quantile()` a numeric vector.
#' @seealso [tail_study()]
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
    check_choice(name, "...", c("gamma", "rho", "beta", "quantile"))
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
    fun = fun, quantile = settings$quantile
  )
}

#' @export
print.tail_model <- function(x, digits = 3, ...) {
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
  nsim <- check_whole(nsim, "nsim", 0, most_values)
  if (is.null(object$fun)) {
    return(native(.Call(wrap__model_draws, object, nsim, resolve_seed(seed))))
  }
  if (is.null(seed)) {
    return(draw_custom(object$fun, nsim))
  }
  preserve_generator({
    reseed_generator(.Call(wrap__seed_words, resolve_seed(seed)))
    draw_custom(object$fun, nsim)
  })
}

#' @rdname tail_model
#' @param probs Probabilities of not exceeding.
#' @param names Whether to name the result by `probs`.
#' @export
quantile.tail_model <- function(x, probs = c(0.5, 0.9, 0.99, 0.999), names = FALSE, ...) {
  check_dots_empty(...)
  probs <- check_numbers(probs, "probs", "from 0 to 1", function(p) p >= 0 & p <= 1)
  values <- switch(x$name,
    custom = (x$quantile %||% abort("Give your own model a `quantile` function first."))(probs),
    student = stats::qt(probs, x$settings$df),
    native(.Call(wrap__model_quantiles, x, probs))
  )
  if (check_flag(names, "names")) name_by_probability(values, probs) else values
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
    abort(paste0("The model's function returned ", count_of(sum(is.na(values)), "NA"), "."))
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
  lapply(models, check_class, "models", "tail_model", "tail_model")
  label_items(models, pluck(models, "label", ""), "models")
}
