test_that("repeating every value four times quadruples the variance", {
  x <- rep(pareto_sample(20000), each = 4) * (1 + 1e-9 * 1:4)
  for (estimator in c("hill", "jackknife", "moment", "port_ml")) {
    fit <- function(...) quietly(tail_index(x, estimator, 8000, rho = -1, ...))
    plain <- fit()
    blocks <- fit(dependence = "blocks", block_length = 20)
    expect_identical(coef(blocks), coef(plain))
    expect_close((blocks$se / plain$se)^2, 4, 0.1, label = estimator)
    width <- function(fit) with(tail_quantile(fit, 1e-3), log(upper / lower))
    expect_close(width(blocks) / width(plain), 2, 0.1, label = estimator)
  }
})

test_that("independent data are widened little, and never narrowed", {
  inflation <- vapply(1:30, function(seed) {
    tail_index(pareto_sample(5000, seed = seed), "hill", 500, dependence = "blocks")$inflation
  }, 0)
  expect_gte(min(inflation), 1)
  expect_lt(mean(inflation), 1.15)
})

test_that("blocks restore the coverage on an autoregressive series", {
  withr::local_seed(1)
  covers <- replicate(300, {
    x <- abs(filter(rcauchy(5000), 0.6, "recursive"))
    vapply(c("none", "blocks"), function(dependence) {
      fit <- quietly(tail_index(x, "hill", 500, dependence = dependence))
      fit$lower < 1 && 1 < fit$upper
    }, NA)
  })
  expect_lt(mean(covers["none", ]), 0.8)
  expect_gt(mean(covers["blocks", ]), 0.88)
})

test_that("a path's bands are those of the fits", {
  returns <- diff(log(eur_gbp$rate))
  path <- confint(tail_path(returns, "hill", c(100, 300), dependence = "blocks"))
  expect_equal(path$upper[2], tail_index(returns, "hill", 300, dependence = "blocks")$upper)
})

test_that("what blocks cannot do is refused by name", {
  x <- pareto_sample()
  expect_refused(tail_index(x, "pickands", dependence = "blocks"), "blocks.*pickands")
  expect_refused(tail_path(x, "smoothed_hill", dependence = "blocks"), "blocks.*smoothed_hill")
  expect_refused(tail_index(x, "hill", "bootstrap", dependence = "blocks"), "bootstrap.*blocks")
  expect_refused(tail_index(x, dependence = "blocks", block_length = 200), "at least 5 blocks")
  expect_refused(tail_index(x, block_length = 10), "needs `dependence")
  expect_refused(tail_index(x, dependence = "garch"), "\"none\", \"blocks\"")
})

test_that("blocks push both bounds of the default fit's quantiles outwards", {
  returns <- diff(log(eur_gbp$rate))
  for (tail in c("upper", "lower")) {
    bounds <- function(...) tail_quantile(quietly(tail_index(returns, tail = tail, ...)), 10^-(2:5))
    plain <- bounds()
    blocks <- bounds(dependence = "blocks")
    expect_true(all(blocks$lower < plain$lower & blocks$upper > plain$upper))
    # As with gamma's own interval, the outer side is the longer.
    expect_true(with(blocks, all(lower * upper > estimate^2)))
  }
})
