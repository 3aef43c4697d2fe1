# Samples whose local index dips, humps or stops on the way to the top.

seeded <- function(code) withr::with_seed(1, code)
expect_holds <- function(found, truth) {
  testthat::expect_lt(found$lower, truth)
  testthat::expect_gt(found$upper, truth)
}

test_that("a dip in the local index is not taken for the tail", {
  expect_holds(tail_index(seeded(2 + rt(20000, 3))), 1 / 3)
  expect_holds(tail_index(seeded(rowSums(matrix(runif(60000)^-0.5, ncol = 3)))), 0.5)
  expect_holds(tail_index(seeded(5 + runif(5000)^-0.5)), 0.5)
})

test_that("a cut is named, gamma is that before it, and the quantiles stop at it", {
  x <- seeded(runif(5000)^-0.5)
  expect_told(fit <- tail_index(x[x < 10]), "cut off.*\"truncated_hill\".*`censored`")
  expect_holds(fit, 0.5)
  expect_close(fit$estimate, 0.5, 0.05)
  expect_close(tail_quantile(fit, c(1e-4, 1e-6))$estimate, c(10, 10), 0.5)
})

test_that("a pile-up is named with its remedy, and does not drag gamma down", {
  x <- seeded(runif(5000)^-0.5)
  jitter <- withr::with_seed(2, runif(5000, 0, 0.02))
  for (piled in list(pmin(x, 7), pmin(x, 7 + jitter))) {
    expect_told(fit <- tail_index(piled), "pile up (at|near) 7.*timeout.*`censored`")
    expect_close(fit$estimate, 0.5, 0.05)
  }
  expect_no_warning(tail_index(pmin(x, 7), censored = x > 7))
})

test_that("quantiles follow the fitted curve where gamma is small", {
  rain <- seeded(70 * (runif(15000)^-0.1 - 1) * (runif(15000) < 0.4))
  found <- tail_quantile(quietly(tail_index(rain)), 1 / 36500)
  truth <- 70 * ((0.4 * 36500)^0.1 - 1)
  expect_holds(found, truth)
  expect_close(found$estimate / truth, 1, 0.2)
})

test_that("the quantiles of a bounded law stay near its end", {
  found <- tail_quantile(quietly(tail_index(seeded(runif(60)))), 0.001)
  expect_holds(found, 0.999)
  expect_close(found$estimate, 0.999, 0.2)
})

test_that("a law that stops has an endpoint, and a heavy one has none", {
  end_of <- function(x) quietly(tail_endpoint(tail_index(x)))
  expect_holds(end_of(seeded(runif(2000))), 1)
  expect_close(end_of(seeded(runif(2000)))$estimate, 1, 0.02)
  x <- seeded(runif(5000)^-0.5)
  expect_holds(end_of(x[x < 10]), 10)
  expect_identical(end_of(x)$estimate, Inf)
  expect_identical(end_of(seeded(rnorm(2000)))$estimate, Inf)
})

test_that("quantiles agree with the data where there are data", {
  # Claims above a deductible, whose local index falls slowly all the way.
  claims <- seeded(qlnorm(runif(75000, 0, 0.05), 0, 1.6, lower.tail = FALSE))
  fit <- quietly(tail_index(claims))
  expected <- c(3000, 300, 100, 30)
  above <- vapply(tail_quantile(fit, expected / 75000)$estimate, function(q) sum(claims > q), 0)
  expect_lt(max(abs(above - expected) / sqrt(expected)), 2)
})

test_that("the quantiles of counts agree with the counts, although most are tied", {
  counts <- seeded(floor(runif(25000)^-0.9 + 0.5))
  expect_no_warning(fit <- tail_index(counts))
  expected <- c(1000, 300, 100)
  above <- vapply(tail_quantile(fit, expected / 25000)$estimate, function(q) sum(counts > q), 0)
  expect_lt(max(abs(above - expected) / sqrt(expected)), 2.5)
})

test_that("the probability of a heavy tail tells the two apart, the better with more data", {
  withr::local_seed(1)
  chance <- function(draw, n) mean(replicate(30, quietly(tail_index(draw(n)))$p_heavy))
  for (draw in list(rexp, rnorm, runif)) {
    expect_lt(chance(draw, 5000), 0.2)
    expect_lt(chance(draw, 5000), chance(draw, 50))
  }
  for (draw in list(function(n) rt(n, 3), function(n) runif(n)^-0.5)) {
    expect_gt(chance(draw, 5000), 0.9)
    expect_gt(chance(draw, 5000), chance(draw, 50))
  }
})

test_that("the warning of a light tail follows from that probability at any size", {
  withr::local_seed(1)
  fits <- lapply(rep(c(20, 200, 2000), 30), function(n) quietly(tail_index(rweibull(n, 1.2))))
  told <- vapply(fits, function(fit) any(grepl("not look heavy", fit$warnings)), NA)
  chances <- vapply(fits, `[[`, 0, "p_heavy")
  expect_true(any(told) && !all(told))
  expect_lt(max(chances[told]), min(chances[!told]))
  expect_true(all(vapply(fits[told], `[[`, 0, "estimate") <= 0))
  expect_output(print(fits[[3]]), "probability that the tail is heavy")
})
