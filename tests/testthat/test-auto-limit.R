# The default method on tails that only the limit law describes, and far from zero.

gpd <- function(n, gamma) (runif(n)^-gamma - 1) / gamma
gpd_quantile <- function(p, gamma) (p^-gamma - 1) / gamma

# The shares of samples in which the intervals hold gamma and the quantile at p.
covered <- function(draw, gamma, p, truth) {
  withr::local_seed(1)
  rowMeans(replicate(60, {
    fit <- quietly(tail_index(draw()))
    found <- tail_quantile(fit, p)
    c(fit$lower <= gamma && gamma <= fit$upper, found$lower <= truth && truth <= found$upper)
  }))
}

test_that("a generalized Pareto tail of either sign is found at any location", {
  for (gamma in c(-0.3, 0.1, 0.6)) {
    for (location in c(-1000, 1, 1e6)) {
      truth <- location + gpd_quantile(1e-3, gamma)
      expect_gte(min(covered(function() location + gpd(1000, gamma), gamma, 1e-3, truth)), 0.85)
    }
  }
})

test_that("a Student law far from zero is measured from its median", {
  for (location in c(-288, 288)) {
    truth <- location + qt(1 - 5e-4, 3)
    expect_gte(min(covered(function() location + rt(2000, 3), 1 / 3, 5e-4, truth)), 0.85)
  }
})

test_that("far from zero the answers move with the data", {
  x <- withr::with_seed(1, rt(2000, 3))
  fits <- lapply(c(-1e5, 1e5), function(by) tail_index(x + by))
  expect_equal(coef(fits[[1]]), coef(fits[[2]]), tolerance = 0.01)
  found <- vapply(fits, function(fit) tail_quantile(fit, 1e-4)$estimate, 0)
  expect_equal(found[1] + 1e5, found[2] - 1e5, tolerance = 0.01)
  expect_equal(coef(tail_index(1e5 - x, tail = "lower")), coef(fits[[1]]))
})

test_that("a fit to negative values draws every panel", {
  withr::local_pdf(NULL)
  fit <- tail_index(withr::with_seed(1, rt(1000, 3) - 50))
  for (panel in c("local", "quantile", "path", "return_level")) expect_no_error(plot(fit, panel))
})

test_that("a gap or a heap in the body does not move the tail", {
  gap <- function() c(rlnorm(2700, 0, 0.5), 100 * runif(300)^-0.5)
  expect_gte(min(covered(gap, 0.5, 1e-4, 100 * sqrt(1000))), 0.85)
  heap <- function() c(runif(2400)^-0.5, rep(2, 600))
  expect_gte(min(covered(heap, 0.5, 1e-3, sqrt(800))), 0.85)
})

test_that("a bounded tail has a negative gamma and an endpoint, and prints no alpha", {
  fit <- quietly(tail_index(withr::with_seed(1, 5 + gpd(5000, -0.3))))
  expect_lt(fit$upper, 0)
  expect_equal(tail_endpoint(fit)$estimate, 5 + 1 / 0.3, tolerance = 0.02)
  expect_false(any(grepl("^  alpha", capture.output(print(fit)))))
  expect_lt(confint(fit, level = 0.99)[1], fit$lower)
})

test_that("where there are many values the fitted tail follows them, through heaps too", {
  x <- withr::with_seed(1, sample(c(runif(1e5)^-0.25 - 1, rep(c(1, 2), c(3000, 500)))))
  fit <- quietly(tail_index(x))
  levels <- c(0.8, 0.99, 1, 1.01, 1.5, 1.99, 2, 3)
  seen <- vapply(levels, function(level) sum(x > level), 0)
  expected <- length(x) * tail_probability(fit, levels)$estimate
  expect_lt(max(abs(expected - seen) / sqrt(seen)), 1)
  expect_equal(tail_quantile(fit, mean(x > 1) + 0.01)$estimate, 1)
  expect_equal(tail_premium(fit, 0.9, 1.5)$estimate, mean(pmin(pmax(x - 0.9, 0), 1.5)),
               tolerance = 0.005)
})
