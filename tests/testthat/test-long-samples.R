# Samples that are long enough for the threads to share each pass over them.

long_sample <- function() withr::with_seed(1, (1 / runif(70001))^0.4)

test_that("the estimator column of a long path is an ordinary character vector", {
  x <- long_sample()
  path <- function() tail_path(x, c("hill", "moment"))
  sizes <- c(nrow(tail_path(x, "hill")), nrow(tail_path(x, "moment")))
  expected <- rep(c("hill", "moment"), sizes)
  expect_identical(path()$estimator, expected)
  expect_identical(unserialize(serialize(path(), NULL))$estimator, expected)
  edited <- kept <- path()
  edited$estimator[2] <- "other"
  expect_identical(edited$estimator, replace(expected, 2, "other"))
  expect_identical(kept$estimator, expected)
})

test_that("a long path under weights and deductibles follows the definition on any threads", {
  x <- long_sample()
  deductible <- withr::with_seed(2, x * runif(length(x)))
  k <- c(100, 40000)
  for (weights in list(NULL, withr::with_seed(3, rexp(length(x))))) {
    w <- weights %||% rep(1, length(x))
    by_hand <- vapply(sort(x, decreasing = TRUE)[k + 1], function(u) {
      weighted.mean(log(x / pmax(deductible, u))[x > u], w[x > u])
    }, 0)
    path <- tail_path(x, "hill", k, weights = weights, deductible = deductible)
    expect_equal(path$estimate, by_hand, tolerance = 1e-10)
    fit <- function(threads) {
      withr::local_options(tailindex.threads = threads)
      suppressWarnings(tail_index(x, "hill", weights = weights, deductible = deductible))
    }
    expect_identical(fit(2), fit(1))
  }
})

test_that("a bad entry is found wherever it lies in a column", {
  x <- long_sample()[1:100]
  for (at in c(1, 16, 17, 100)) {
    weighted <- function(bad) tail_index(x, "hill", 20, weights = replace(rep(1, 100), at, bad))
    expect_error(weighted(-1), paste("entry", at))
    expect_error(weighted(Inf), paste("entry", at))
    expect_error(weighted(NA), "1 missing value")
    expect_error(weighted(-NaN), "1 missing value")
  }
})
