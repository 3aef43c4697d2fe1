test_that("units and order change no path", {
  for (seed in 1:5) {
    x <- burr_sample(150, gamma = seed / 4, rho = -seed / 2, seed = seed)
    path <- estimate_at(x, all_estimators, c(12, 40, 70))
    expect_identical(estimate_at(rev(x), all_estimators, c(12, 40, 70)), path)
    for (unit in c(1e-160, 1e-3, 1e160)) {
      expect_equal(estimate_at(x * unit, all_estimators, c(12, 40, 70)), path, tolerance = 1e-9)
    }
  }
})

test_that("units change neither the level nor the estimate, for any estimator and rule", {
  x <- pareto_sample()
  for (estimator in c("auto", all_estimators)) {
    for (rule in all_rules) {
      fit <- function(unit) {
        quietly(tail_index(x * unit, estimator, rule, seed = 1, resamples = 10))[c("k", "estimate")]
      }
      expect_equal(lapply(c(1e-160, 1e-3, 1e160), fit), rep(list(fit(1)), 3),
        tolerance = 1e-8, label = paste(estimator, rule)
      )
    }
  }
})

test_that("special cases are Hill's estimator", {
  x <- burr_sample()
  hill <- tail_path(x, "hill")$estimate
  expect_equal(estimate_at(x, "mop", NULL, p = 0), hill)
  expect_equal(estimate_at(x, "mop", NULL, p = 1e-14), hill)
  expect_equal(estimate_at(x, "power_kernel", NULL, alpha = 1), hill)
  expect_equal(estimate_at(x, "trimmed_hill", NULL, trim = 0), hill)
})

test_that("beta = 0 undoes a correction", {
  x <- burr_sample()
  plain <- c(
    corrected_hill = "hill", weighted_hill = "hill", corrected_geometric = "geometric",
    port_mp = "port_ml"
  )
  k <- c(30, 200)
  expect_equal(estimate_at(x, names(plain), k, beta = 0), estimate_at(x, unname(plain), k))
  expect_equal(
    estimate_at(x, c("prb_mop", "corrected_mop"), k, p = 0.4, beta = 0),
    rep(estimate_at(x, "mop", k, p = 0.4), 2)
  )
})

test_that("a power of the data multiplies the estimates that are built on logarithms", {
  x <- burr_sample()
  on_logs <- c("hill", "corrected_hill", "geometric", "jackknife", "optimal_mop", "qq", "epd")
  expect_equal(estimate_at(x^3, on_logs, 80, tau = 0), 3 * estimate_at(x, on_logs, 80, tau = 0))
})

test_that("the lower and absolute tails are the upper tail of -x and of abs(x)", {
  x <- withr::with_seed(1, rt(1000, 3))
  lower <- tail_index(x, tail = "lower")
  expect_identical(coef(lower), coef(tail_index(-x)))
  expect_identical(lower$threshold, -tail_index(-x)$threshold)
  expect_identical(coef(tail_index(x, tail = "absolute")), coef(tail_index(abs(x))))
})

test_that("a shift subtracts an order statistic, and frees every estimator of location", {
  x <- pareto_sample()
  shifted <- estimate_at(x, all_estimators, 60, shift = 0.29)
  expect_equal(shifted, estimate_at(x - sort(x)[146], all_estimators, 60))
  expect_equal(estimate_at(x + 100, all_estimators, 60, shift = 0.29), shifted)
  for (estimator in c("port_ml", "pickands")) {
    fit <- function(x) tail_index(x, estimator)[c("k", "estimate")]
    expect_equal(fit(x + 100), fit(x))
    expect_equal(fit(x - 100), fit(x))
  }
})

test_that("no result depends on the threads", {
  x <- burr_sample(7e4)
  results <- function(threads) {
    withr::local_options(tailindex.threads = threads)
    list(
      estimate_at(x, all_estimators, c(seq(100, 2000, 100), 30000)), tail_path(x, "jackknife"),
      tail_index(x), tail_index(x[1:2000], "hill", "bootstrap", seed = 1),
      tail_index_by(x, window = 5000, step = 5000)
    )
  }
  expect_identical(results(1), results(2))
})
