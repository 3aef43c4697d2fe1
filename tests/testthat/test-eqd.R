eqd <- function(x, ..., seed = 1) tail_index(x, "gpd", "eqd", ..., seed = seed)

stepped_sample <- function(n, seed) {
  withr::with_seed(seed, c(runif(n / 6, 0.5, 1), 1 + 5 * (runif(5 * n / 6)^-0.1 - 1)))
}

test_that("\"eqd\" finds the start of a generalized Pareto tail", {
  thresholds <- vapply(1:15, function(seed) eqd(stepped_sample(1200, seed))$threshold, 0)
  expect_true(all(thresholds > 0.9))
  expect_lt(abs(median(thresholds) - 1), 0.06)
})

test_that("\"eqd\" takes a threshold whose discrepancy is least by the definition", {
  x <- sort(withr::with_seed(1, rgamma(241, 3)), decreasing = TRUE)
  p <- 1:500 / 501
  discrepancy <- function(k) {
    mean(replicate(25, {
      y <- sample(x[1:k] - x[k + 1], replace = TRUE)
      gamma <- function(a) mean(log1p(a * y))
      a <- optimize(function(a) log(gamma(a) / a) + gamma(a), c(-0.999, 30) / max(y))$minimum
      mean(abs(quantile(y, p, names = FALSE) - ((1 - p)^-gamma(a) - 1) / a))
    }))
  }
  levels <- 240 - 12 * 0:19
  slow <- withr::with_seed(1, vapply(levels, discrepancy, 0))
  chosen <- eqd(x, resamples = 1000)$k
  expect_lt(slow[levels == chosen], 1.15 * min(slow))
  expect_gt(max(slow), 2 * min(slow))
})

test_that("\"eqd\" follows its seed, and not the threads, the units or the origin", {
  x <- stepped_sample(600, 2)
  levels <- function(x, ...) {
    vapply(1:6, function(seed) quietly(eqd(x, ..., resamples = 20, seed = seed))$k, 0)
  }
  found <- withr::with_options(list(tailindex.threads = 1), levels(x))
  expect_gt(length(unique(found)), 1)
  expect_identical(withr::with_options(list(tailindex.threads = 2), levels(x)), found)
  expect_identical(levels(1e200 * (x - 7)), found)
  expect_identical(levels(-x, tail = "lower"), found)
  expect_identical(levels(c(x, rep(min(x), 3000))), found)
  expect_identical(levels(x, frequency = rep(2, 600)), levels(rep(x, 2)))
  expect_silent(fit <- eqd(x, seed = 3))
  expect_identical(fit$plan$resamples, 100)
  expect_identical(update(fit), fit)
  expect_output(print(fit), "expected quantile discrepancy")
  expect_true("eqd" %in% summary(fit)$rules$rule)
  rows <- tail_index_by(list(a = x, b = x), estimator = "gpd", k = "eqd", seed = 3)
  expect_equal(rows$k, rep(fit$k, 2))
  expect_equal(tail_test(x, "fit", "eqd", resamples = 19, seed = 3)$k, fit$k)
})

test_that("\"eqd\" refuses what it cannot judge", {
  x <- stepped_sample(120, 3)
  expect_refused(tail_index(x, "hill", "eqd"), "\"gpd\"")
  expect_refused(tail_index(x, k = "eqd"), "\"gpd\"")
  expect_refused(eqd(x, censored = x > 2), "censored")
  expect_refused(eqd(x, weights = x), "weights")
  expect_refused(eqd(x[1:11]), "at least 11")
  expect_refused(eqd(sqrt(ppoints(100))), "no generalized Pareto fit")
})
