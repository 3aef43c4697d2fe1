# A small seeded part of bench/coverage/. With 60 runs a coverage of 95% has an error of 3 points.
source(system.file("reproduce", "coverage.R", package = "tailindex"), local = TRUE)

expect_covers <- function(parent, draw, estimator, k, runs = 60) {
  found <- coverage_cell(coverage_parents[[parent]], draw, runs, estimator, k, n = 1000)
  label <- paste(estimator, "on", parent)
  testthat::expect_gte(min(found$covers), 0.85, label = label)
  testthat::expect_true(all(is_informative(found, estimator)), label = paste(label, "is narrow"))
}

# An interval that only the noise called for would have a width of 1. The default's allows for bias
# too, and its shortfall's grows without bound as that of gamma nears 1.
is_informative <- function(found, estimator) {
  most <- if (estimator == "auto") ifelse(found$measure == "shortfall", Inf, 10) else 5
  is.finite(found$width) & found$width < most
}

test_that("intervals that cover only by being vast do not pass", {
  draw <- coverage_censoring$uncensored
  vague <- function(x, k) list(estimate = mean(log(x[1:k] / x[k + 1])), se = 10)
  found <- coverage_cell(coverage_parents$Pareto, draw, 20, vague, 200)
  expect_identical(found$covers[1], 1)
  expect_false(is_informative(found, "own")[1])
})

test_that("estimators with a scale cover every measure on a generalized Pareto parent", {
  for (name in c("moment", "mixed_moment", "generalized_hill", "pickands", "port_mp")) {
    expect_covers("generalized Pareto", coverage_censoring$uncensored, name, 150)
  }
})

test_that("the truncated Hill covers every measure, also where there is no cut", {
  expect_covers("Pareto", coverage_censoring$uncensored, "truncated_hill", 200, runs = 100)
})

test_that("the jackknife warns where it removes so much that its interval is too narrow", {
  draw <- coverage_censoring$`random limits`
  found <- coverage_cell(coverage_parents$Student, draw, 60, "jackknife", 200)
  expect_gt(found$warns[1], 0.5)
})

test_that("under censoring, a correction that is only noise does not spoil the interval", {
  expect_covers("Pareto", coverage_censoring$`random limits`, "corrected_hill", 100, runs = 200)
})

test_that("the likelihoods cover every measure under both kinds of censoring", {
  for (draw in coverage_censoring[-1]) {
    expect_covers("Pareto", draw, "hill", 200)
    expect_covers("shifted", draw, "gpd", 200, runs = 40)
  }
})

test_that("every measure is covered under weights, deductibles, rounding and bands", {
  skip_if_not_installed("survival")
  for (draw in coverage_schemes) {
    expect_covers("Pareto", draw, "hill", 300)
    expect_covers("generalized Pareto", draw, "gpd", 300, runs = 30)
    expect_covers("generalized Pareto", draw, "auto", "auto", runs = 40)
  }
})

test_that("the intervals hold under very unequal weights", {
  draw <- function(upper, n) list(x = upper(runif(n)), weights = rlnorm(n, 0, 2))
  expect_covers("Pareto", draw, "hill", 200, runs = 100)
})
