# Hurwitz's zeta function by a long sum, with an integral for the rest.
slow_zeta <- function(a, from) sum((from + 0:19999)^-a) + (from + 19999.5)^(1 - a) / (a - 1)

slow_exponent <- function(x, xmin) {
  x <- x[x >= xmin]
  height <- function(a) -length(x) * log(slow_zeta(a, xmin)) - a * sum(log(x))
  optimize(height, c(1.2, 12), maximum = TRUE, tol = 1e-9)
}

draw_zeta <- function(n, a, xmin) xmin - 1 + sample(1e4, n, TRUE, (xmin - 1 + 1:1e4)^-a)

x <- withr::with_seed(1, c(draw_zeta(600, 2.8, 4), sample(0:3, 900, TRUE)))

test_that("it maximises the zeta likelihood from the first whole number above the threshold", {
  for (threshold in c(0, 3, 4.5)) {
    fit <- quietly(tail_index(x, "discrete_pareto", threshold = threshold))
    xmin <- floor(threshold) + 1
    slow <- slow_exponent(x, xmin)
    a <- 1 + 1 / fit$estimate
    expect_equal(c(a, logLik(fit)), c(slow$maximum, slow$objective), tolerance = 1e-6)
    expect_equal(c(fit$k, fit$xmin, fit$threshold), c(sum(x >= xmin), xmin, threshold))
    curvature <- sum(c(1, -2, 1) * log(vapply(a + -1:1 / 1e3, slow_zeta, 0, xmin))) * 1e6
    expect_equal(fit$se, fit$estimate^2 / sqrt(fit$k * curvature), tolerance = 1e-4)
  }
  inside_tie <- tail_index(x, "discrete_pareto", 650)
  expect_equal(answers_of(inside_tie), answers_of(tail_index(x, "discrete_pareto", threshold = 3)))
})

test_that("the rule ks takes the least gap over the whole numbers", {
  gap <- function(xmin) {
    a <- slow_exponent(x, xmin)$maximum
    max(abs(cumsum((xmin:max(x))^-a) / slow_zeta(a, xmin) - ecdf(x[x >= xmin])(xmin:max(x))))
  }
  gaps <- vapply(1:12, gap, 0)
  fit <- tail_index(x, "discrete_pareto", "ks")
  expect_equal(c(fit$xmin, fit$distance), c(which.min(gaps), min(gaps)), tolerance = 1e-5)
  expect_identical(coef(tail_index(x, "discrete_pareto")), coef(fit))
  counts <- table(x)
  tabled <- tail_index(as.numeric(names(counts)), "discrete_pareto", frequency = counts)
  expect_identical(answers_of(tabled), answers_of(fit))
  expect_length(fit$warnings, 0)
})

test_that("its risk measures are those of the zeta law", {
  fit <- tail_index(x, "discrete_pareto", threshold = 3)
  a <- 1 + 1 / fit$estimate
  beyond <- function(q) 0.4 * vapply(floor(q) + 1, slow_zeta, 0, a = a) / slow_zeta(a, 4)
  expect_equal(tail_probability(fit, c(3, 7.5, 100))$estimate, beyond(c(3, 7.5, 100)))
  p <- c(0.39, 0.1, 1e-3, 1e-6)
  q <- tail_quantile(fit, p)
  expect_true(all(q$estimate == round(q$estimate) & beyond(q$estimate) <= p))
  expect_true(all(beyond(q$estimate - 1) > p & q$lower <= q$estimate & q$estimate <= q$upper))
  expect_equal(tail_premium(fit, 10.5, 20)$estimate, sum(beyond(10:30) * c(0.5, rep(1, 19), 0.5)))
  mean_above <- 0.4 * (slow_zeta(a - 1, 11) - 10 * slow_zeta(a, 11)) / slow_zeta(a, 4)
  expect_equal(tail_premium(fit, 10)$estimate, mean_above)
})

test_that("its intervals cover", {
  withr::local_seed(1)
  tail <- slow_zeta(3, 31) / slow_zeta(3, 1)
  covers <- replicate(300, {
    fit <- tail_index(draw_zeta(500, 3, 1), "discrete_pareto", threshold = 0)
    found <- tail_probability(fit, 30)
    c(fit$lower < 0.5 && 0.5 < fit$upper, found$lower < tail && tail < found$upper)
  })
  expect_close(rowMeans(covers), c(0.95, 0.95), 0.04)
})

test_that("it refuses what is not whole", {
  expect_refused(tail_index(x + 0.25, "discrete_pareto"), "whole numbers, and `x` has")
  expect_refused(tail_index(x + 0.25, "discrete_pareto", 100), "whole numbers")
  expect_told(path <- tail_path(x + 0.25, c("hill", "discrete_pareto"), 600), "whole numbers")
  expect_identical(is.na(path$estimate), c(FALSE, TRUE))
  expect_refused(tail_index(x, "discrete_pareto", censored = x > 20), "cannot take")
})
