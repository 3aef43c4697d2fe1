# From a regression's formula and data to a checked model frame and sample.

# Gives the errors of R's model functions this package's class.
in_frame <- function(code, what) {
  tryCatch(code, error = function(condition) {
    if (inherits(condition, "tailindex_error") || is_session_error(condition)) {
      stop(condition)
    }
    abort(paste0(what, " cannot be used: ", sub("[.]?$", ".", conditionMessage(condition))))
  })
}

# The terms of gamma (`index`), of the chance of passing the threshold (`mass`), and of `both`.
regression_terms <- function(formula, exceedance, data) {
  if (!inherits(formula, "formula") || length(formula) != 3L) {
    abort("`formula` must be a formula with a response, such as `loss ~ age + region`.")
  }
  if (!is.null(data) && !is.list(data) && !is.environment(data)) {
    refuse("data", "a data frame", data, if (is.numeric(data)) "To give `k`, name it.")
  }
  index <- in_frame(stats::terms(formula, data = data), "`formula`")
  if (is.null(exceedance)) {
    return(list(index = index, mass = `attr<-`(index, "intercept", 1L), both = index))
  }
  mass <- mass_terms(exceedance, index)
  both <- stats::formula(index)
  both[[3L]] <- call("+", both[[3L]], mass[[3L]])
  list(index = index, mass = mass, both = stats::terms(both))
}

mass_terms <- function(exceedance, index) {
  if (!inherits(exceedance, "formula") || length(exceedance) != 2L) {
    abort("`exceedance` must be a one-sided formula, such as `~ age + region`.")
  }
  mass <- in_frame(stats::terms(stats::update(stats::formula(index), exceedance)), "`exceedance`")
  if ("offset" %in% all.names(exceedance)) {
    abort("`exceedance` cannot have an offset.", "Give that variable as a term.")
  }
  `attr<-`(mass, "intercept", 1L)
}

# The names that a model frame gives to the variables of `terms`.
variable_names <- function(terms) {
  name <- function(variable) deparse1(variable, backtick = is.call(variable), width.cutoff = 500L)
  vapply(as.list(attr(terms, "variables"))[-1L], name, "")
}

# Those that stand in some term.
covariate_names <- function(terms) {
  factors <- attr(terms, "factors")
  variable_names(terms)[if (length(factors)) rowSums(factors) > 0 else FALSE]
}

missing_action <- function(na.action, na.rm) {
  if (is.null(na.rm)) {
    return(na.action %||% getOption("na.action", "na.omit"))
  }
  if (!is.null(na.action)) {
    abort("Give `na.action` or `na.rm`, not both.")
  }
  if (check_flag(na.rm, "na.rm")) stats::na.omit else stats::na.pass
}

regression_frame <- function(call, terms, data, action) {
  by_row <- as.list(call)[intersect(c("subset", "weights", "frequency", "censored"), names(call))]
  given <- list(terms$both, data = quote(data), na.action = action, drop.unused.levels = TRUE)
  position <- bquote(base::seq_len(base::NROW(.(terms$both[[2L]]))))
  make <- as.call(c(quote(stats::model.frame), given, by_row, position = position))
  frame <- in_frame(eval(make), "The model's variables")
  check_frame(frame)
  weights <- frame[["(weights)"]]
  counts <- frame[["(frequency)"]]
  if (is.null(weights) && is.null(counts)) {
    return(frame)
  }
  copies <- rep(1, nrow(frame))
  if (!is.null(counts)) {
    copies <- check_whole(counts, "frequency", 0, most_regression_rows, several = TRUE)
  }
  if (!is.null(weights)) {
    valid <- function(w) w >= 0 & w < Inf
    copies <- copies * (check_numbers(weights, "weights", "finite and not negative", valid) > 0)
  }
  if (!sum(copies) || sum(copies) > most_regression_rows) {
    abort(paste0(
      "With `frequency` and `weights` there are ", count_of(sum(copies), "row"),
      "; a regression takes from 1 to ", format_count(most_regression_rows), "."
    ))
  }
  if (all(copies == 1)) frame else repeat_rows(frame, copies)
}

most_regression_rows <- 2e7

repeat_rows <- function(frame, copies) {
  frame <- frame[rep(seq_len(nrow(frame)), copies), , drop = FALSE]
  emptied <- vapply(frame, function(x) is.factor(x) && !all(tabulate(x, nlevels(x)) > 0L), NA)
  frame[emptied] <- lapply(frame[emptied], droplevels)
  frame
}

check_frame <- function(frame) {
  if (!nrow(frame)) {
    abort(
      "No rows are left to fit.", "Check `subset`, and the missing values of the variables.",
      kind = "data"
    )
  }
  for (name in names(frame)) {
    values <- unclass(frame[[name]])
    shown <- paste0("`", sub("^\\((\\w+)\\)$", "\\1", name), "` has ")
    if (inherits(frame[[name]], "integer64")) {
      if (name != names(frame)[1L]) {
        abort(paste0(shown, "the class integer64."), "Convert it with `as.double()`.")
      }
    } else if (anyNA(values)) {
      abort(
        paste0(shown, count_of(sum(is.na(values)), "missing value"), "."),
        "Set `na.rm = TRUE` to leave those rows out.",
        kind = "data"
      )
    } else if (is.double(values) && any(is.infinite(values))) {
      abort(paste0(shown, count_of(sum(is.infinite(values)), "infinite value"), "."), kind = "data")
    }
  }
}

# The variables of the right-hand side that have a value for each row, at these rows of `frame`.
# `newdata` must supply them, and plots vary them.
raw_covariates <- function(frame, rows, data) {
  terms <- attr(frame, "terms")
  value <- function(code) tryCatch(eval(code, data, environment(terms)), error = raise_if_fatal)
  names <- all.vars(terms[[3L]])
  values <- stats::setNames(lapply(lapply(names, as.name), value), names)
  size <- NROW(value(terms[[2L]]))
  by_row <- Filter(function(x) is.atomic(x) && NROW(x) == size, values)
  lapply(by_row, take_of, frame[["(position)"]][rows])
}

take_of <- function(x, rows) if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows]

# The response as Rust reads it, turned so that its upper tail is the one to fit.
regression_sample <- function(frame, tail, dependence, block_length) {
  response <- regression_response(frame)
  data <- read_data(
    response$x, tail, censored = response$censored, dependence = dependence,
    block_length = block_length
  )
  sample <- list(
    x = switch(data$tail, upper = data$x, lower = -data$x, absolute = abs(data$x)),
    tail = data$tail, censored = data$censored,
    weights = if (!is.null(frame[["(weights)"]])) as.double(frame[["(weights)"]])
  )
  sample$unit <- data$unit
  if (!is.null(data$block_length)) {
    if (!is.null(frame[["(frequency)"]])) {
      abort("`frequency` cannot be combined with `dependence = \"blocks\"`.", kind = "unsupported")
    }
    sample$block_length <- block_length %||% floor(sqrt(nrow(frame)))
    sample$block_length <- as.double(sample$block_length)
  }
  sample
}

regression_response <- function(frame) {
  x <- frame[[1L]]
  censored <- frame[["(censored)"]]
  name <- paste0("The response `", names(frame)[1L], "`")
  if (inherits(x, "Surv")) {
    if (!identical(attr(x, "type"), "right")) {
      abort(
        paste0(name, " must be right-censored: a regression takes no deductibles or bands."),
        kind = "unsupported"
      )
    }
  } else if (is.character(x)) {
    refuse_text(x, names(frame)[1L])
  } else if (NCOL(x) != 1L || !is.numeric(x) && !inherits(x, "difftime")) {
    abort(paste0(name, " must be one numeric variable, not ", describe(x), "."))
  }
  list(x = x, censored = censored)
}

# The exceedances that say something of gamma's size.
informative_rows <- function(object) {
  rows <- object$top$rows[object$top$log_excess > 0]
  if (is.null(object$sample$censored)) rows else rows[object$sample$censored[rows] == 0L]
}

exceedance_noun <- function(object) {
  if (is.null(object$sample$censored)) "exceedance" else "uncensored exceedance"
}

more_exceedances <- "choose a larger `k` or a lower `threshold`."

check_exceedances <- function(object) {
  rows <- informative_rows(object)
  noun <- exceedance_noun(object)
  if (length(rows) < 2L) {
    abort(
      paste0("A regression needs at least 2 ", noun, "s, and there are ", length(rows), "."),
      paste("The top values may be tied or censored. Otherwise", more_exceedances),
      kind = "data"
    )
  }
  for (name in covariate_names(object$terms)) {
    check_covariate(object, name, rows)
  }
}

is_discrete <- function(values) is.factor(values) || is.character(values) || is.logical(values)

check_covariate <- function(object, name, rows) {
  values <- object$model[[name]]
  noun <- exceedance_noun(object)
  # Without an intercept, a constant number can stand for one.
  must_vary <- is_discrete(values) || attr(object$terms, "intercept")
  if (must_vary && NROW(unique(take_of(values, rows))) == 1L) {
    abort(
      paste0(
        "`", name, "` is constant among the ", count_of(length(rows), noun),
        ", so its effect on gamma cannot be estimated."
      ),
      paste("Drop it, or", more_exceedances)
    )
  }
  if (is_discrete(values) && !is.matrix(values)) {
    check_levels(table(factor(values)[rows]), name, noun)
  }
}

# A variance for fewer exceedances than this is not to be trusted.
fewest_in_level <- 5L

check_levels <- function(counts, name, noun) {
  least <- which.min(counts)
  level <- paste0("The level ", describe(names(counts)[least]), " of `", name, "` has ")
  hint <- paste("Merge it with another or leave it out, or", more_exceedances)
  if (!counts[least]) {
    abort(paste0(level, "no ", noun, ", so its gamma cannot be estimated."), hint, kind = "data")
  }
  if (counts[least] < fewest_in_level) {
    warn(
      paste0(level, "only ", count_of(counts[least], noun), ", too few for its interval."), hint,
      kind = "few_exceedances"
    )
  }
}

check_design <- function(object, design) {
  if (!ncol(design)) {
    abort("`formula` has no coefficient to estimate.")
  }
  if (!all(is.finite(design))) {
    abort(
      "The model matrix has values that are not finite.", "Rescale the covariates.", kind = "data"
    )
  }
  count <- length(informative_rows(object))
  if (count <= ncol(design)) {
    abort(
      paste0(
        "The model has ", count_of(ncol(design), "coefficient"), " and only ",
        count_of(count, exceedance_noun(object)), "."
      ),
      paste("Drop some terms, or", more_exceedances)
    )
  }
  blocks <- object$n %/% (object$sample$block_length %||% 1)
  if (!is.null(object$sample$block_length) && blocks < ncol(design) + 4L) {
    abort(
      paste0(
        "`dependence = \"blocks\"` needs at least ", ncol(design) + 4L,
        " blocks for this model, and ", count_of(object$n, "row"), " give ", blocks, "."
      ),
      "Choose a smaller `block_length`."
    )
  }
}
