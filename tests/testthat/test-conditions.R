pareto <- ppoints(2000)^-0.5

test_that("a fit lists its findings by kind, and warns with the same kinds", {
  cases <- list(
    ties = quote(tail_index(round(pareto), "hill", 500)),
    light_tail = quote(tail_index(qnorm(ppoints(2000)), "hill", 100)),
    fixed_limit = quote(tail_index(pmin(pareto, 5), "moment", 500, censored = pareto > 5)),
    large_weights = quote(tail_index(pareto, "hill", 100, weights = c(1, 1e3, rep(1, 1998))))
  )
  for (kind in names(cases)) {
    given <- kinds_of(fit <- eval(cases[[kind]]))
    expect_true(kind %in% given, label = kind)
    expect_identical(fit$findings, data.frame(kind = given, message = fit$warnings))
    # A fit of format 2 has only the messages.
    old <- fit
    old$findings <- NULL
    expect_identical(check_fit(old)$findings[1, ], fit$findings[1, ])
  }
  expect_identical(
    tail_index(pareto, "hill", 100)$findings, data.frame(kind = character(), message = character())
  )
})

test_that("one kind of warning can be silenced, and the others still come", {
  noisy <- function() tail_index(round(pareto), "hill", 500, seed = 1)
  expect_setequal(kinds_of(noisy()), c("ties", "no_effect"))
  expect_identical(
    kinds_of(suppressWarnings(noisy(), classes = "tailindex_warning_ties")), "no_effect"
  )
  expect_identical(kinds_of(tail_quantile(tail_index(pareto, "hill", 100), 0.4)), "in_body")
})

test_that("errors have kinds, from R and from Rust", {
  expect_kind <- function(code, kind) expect_error(code, class = paste0("tailindex_error_", kind))
  expect_kind(tail_index(pareto, level = 2), "argument")
  expect_kind(tail_index(pareto, "hill", 5000), "argument")
  expect_kind(tail_index(c(pareto, NA)), "data")
  expect_kind(tail_index(pareto, "moment", 100, weights = pareto), "unsupported")
  fit <- tail_index(pareto, "hill", 100)
  fit$law <- NULL
  expect_kind(tail_quantile(fit, 0.001), "damaged")
})

test_that("a want of memory is never taken for a fault in the data", {
  vast <- function(...) double(2^50)
  d <- data.frame(x = pareto_sample())
  is_about_memory <- function(code) is_session_error(tryCatch(code, error = identity))
  expect_true(is_about_memory(tail_index_by(x ~ vast(), data = d)))
  expect_true(is_about_memory(tail_regression(x ~ vast(), data = d, k = 50)))
  expect_true(is_about_memory(unless_refused(tail_index(d$x, vast, 50))))
  expect_null(unless_refused(tail_index(d$x, "hill", 1e6)))
})
