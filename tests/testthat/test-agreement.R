# A fit against its own sample: the counts above high levels, and clusters in their order.

share_told <- function(kind, fit, runs = 100) {
  withr::local_seed(1)
  mean(replicate(runs, kind %in% quietly(fit())$findings$kind))
}

garch_returns <- function(n) {
  x <- rnorm(n)
  variance <- 1
  for (i in seq_len(n)) {
    x[i] <- sqrt(variance) * x[i]
    variance <- 0.02 + 0.1 * x[i]^2 + 0.88 * variance
  }
  x
}

test_that("a fit that expects other counts than it sees says so, with both", {
  x <- withr::with_seed(1, runif(20000)^-0.25 - 1)
  fit <- quietly(tail_index(x, "hill", 8000))
  message <- fit$findings$message[fit$findings$kind == "counts"]
  words <- regmatches(message, gregexpr("[0-9][0-9,.]*[0-9]", message))[[1]]
  figures <- as.numeric(gsub(",", "", words))
  expected <- 8000 * (figures[2] / fit$threshold)^(-1 / fit$estimate)
  expect_equal(figures[1], expected, tolerance = 0.01)
  expect_equal(figures[3], sum(x > figures[2]), tolerance = 0.02)
  expect_match(message, "too high")
  expect_true("counts" %in% kinds_of(tail_index(-x, "hill", 8000, tail = "lower")))
  expect_true("counts" %in% kinds_of(tail_index(x, "hill", 8000, weights = rep(1:2, 10000))))
})

test_that("the counts of clean samples agree, however noisy the estimator", {
  fits <- list(
    function() tail_index(rt(1000, 3)), function() tail_index(rexp(1000)),
    function() tail_index(runif(1000)^-0.5, "pickands", 200),
    function() tail_index(rexp(1000), "gpd", 200),
    function() tail_index(round(3 * runif(2000)^-0.5), "hill", threshold = 5.5, rounding = 1),
    function() tail_index(runif(1000)^-0.5, "hill", 300, weights = rexp(1000))
  )
  for (fit in fits) expect_lte(share_told("counts", fit), 0.02)
})

test_that("clusters are named, but not in independent, sorted or joined samples", {
  fit_returns <- function() tail_index(garch_returns(3000), "hill", 100)
  expect_gt(share_told("clustered", fit_returns, 40), 0.7)
  orders <- list(
    identity, sort, function(x) unlist(lapply(split(x, 1:10), sort, decreasing = TRUE)),
    function(x) x * rep(c(1, 5), c(700, 300))
  )
  for (order in orders) {
    expect_lte(share_told("clustered", function() tail_index(order(rt(1000, 3)), "hill", 50)), 0.02)
  }
})

test_that("with times the default takes blocks, unless it is told not to", {
  x <- diff(log(eur_gbp$rate))
  time <- eur_gbp$date[-1]
  figures <- function(fit) unlist(fit[c("estimate", "lower", "upper")])
  expect_no_warning(fit <- tail_index(x, time = time))
  expect_identical(figures(fit), figures(tail_index(x, dependence = "blocks")))
  expect_identical(figures(tail_index_by(x, time = time)), figures(fit))
  expect_output(print(fit), "blocks, as `x` has times")
  expect_no_warning(told <- tail_index(x, time = time, dependence = "none"))
  expect_identical(kinds_of(plain <- tail_index(x)), "clustered")
  expect_identical(figures(told), figures(plain))
  expect_identical(figures(update(told, level = 0.95)), figures(told))
  # What cannot take blocks is not given them.
  expect_identical(kinds_of(update(fit, estimator = "pickands", k = 400)), "clustered")
  expect_s3_class(quietly(tail_index(x, time = time, weights = rep(1, length(x)))), "tail_fit")
  expect_s3_class(quietly(tail_test(fit, "truncation", method = "aban")), "htest")
})
