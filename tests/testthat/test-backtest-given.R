scale <- 1.5 + sin(1:1500 / 40)
x <- withr::with_seed(1, scale * rt(1500, 5))
true_quantile <- function(p) scale * qt(1 - p, 5)
true_shortfall <- function(p) scale * dt(qt(p, 5), 5) / p * (5 + qt(p, 5)^2) / 4
given <- function(x, p = 0.02, forecast = true_quantile(p), ...) {
  tail_backtest(x, p, forecast = forecast, ...)
}
scores <- function(test) backtest_tests(test)$scores

slow_dq <- function(hit, q, p) {
  lags <- embed(hit, 5)
  sum(lm.fit(cbind(1, lags[, -1], q[-(1:4)]), lags[, 1] - p)$fitted.values^2) / (p * (1 - p))
}

test_that("given forecasts are judged as the package's own are", {
  p <- c(0.05, 0.02)
  own <- quietly(tail_backtest(-x, p, 500, 50, estimator = "hill", k = 50, tail = "lower"))
  padded <- function(column) rbind(matrix(NA, 500, 2), matrix(own[[column]], ncol = 2))
  again <- given(-x, p, padded("quantile"), shortfall = padded("shortfall"), tail = "lower")
  expect_identical(as.list(again)[names(again)], as.list(own)[names(again)])
  expect_identical(summary(again, TRUE), summary(own, TRUE))
})

test_that("the loss and the statistics equal their definitions", {
  by_hand <- given(c(1, 5, 2, 0), 0.1, c(3, 3, 2, 1))
  expect_equal(summary(by_hand, TRUE)$loss, (0.2 + 1.8 + 0 + 0.1) / 4)
  for (q in list(true_quantile(0.2), true_quantile(0.003), rep(2, 1500), rep(100, 1500))) {
    ends <- replace(x, c(1, 3, 4, 1498, 1500), 50)
    expect_equal(scores(given(ends, 0.1, q))$dq, slow_dq(1 * (ends > q), q, 0.1))
  }
  q <- true_quantile(0.02)
  ratios <- ((x - q) / (true_shortfall(0.02) - q))[x > q]
  expect_equal(
    scores(given(x, shortfall = true_shortfall(0.02)))$shortfall,
    log(mean(ratios)) * mean(ratios) / sd(ratios) * sqrt(length(ratios))
  )
  expect_identical(summary(given(x), TRUE)$shortfall_p, NA_real_)
})

test_that("the dynamic quantile test agrees with a slow simulation, and with its limit", {
  q <- true_quantile(0.02)[1:300]
  found <- scores(given(x[1:300], forecast = q))
  draws <- withr::with_seed(1, replicate(1000, slow_dq(1 * (runif(300) < 0.02), q, 0.02)))
  expect_lt(abs(found$dq_p - mean(draws >= found$dq)), 0.05)
  long <- withr::with_seed(2, runif(60000))
  for (wobble in c(0, 1e-6)) {
    found <- scores(given(long, 0.1, 0.9 + wobble * sin(seq_along(long))))
    expect_equal(found$dq_p, pchisq(found$dq, 5 + (wobble > 0), lower.tail = FALSE))
  }
})

test_that("both simulated tests hold their level, and leave R's generator alone", {
  withr::local_seed(3)
  q <- true_quantile(0.01)
  p_values <- replicate(200, {
    found <- scores(given(scale * rt(1500, 5), 0.01, q, shortfall = true_shortfall(0.01)))
    c(found$dq_p, found$shortfall_p)
  })
  expect_true(all(abs(rowMeans(p_values < 0.1) - 0.1) < 0.06))
  state <- .Random.seed
  summary(given(x, shortfall = true_shortfall(0.02)), TRUE)
  expect_identical(.Random.seed, state)
})

test_that("printing gives the verdict and its reason", {
  said <- function(...) gsub("\\s+", " ", paste(capture.output(print(given(...))), collapse = " "))
  expect_match(said(x, shortfall = true_shortfall(0.02)), "given.*pass every test at 5%\\.")
  expect_match(said(x, forecast = true_quantile(0.06)), "fail: they are exceeded too often")
  expect_match(said(x, forecast = true_quantile(0.002)), "fail: they are exceeded too rarely")
  expect_match(said(x, shortfall = 1.05 * true_quantile(0.02)), "fail: the shortfall is too mild")
  expect_match(said(x, shortfall = Inf), "fail: the shortfall is too severe")
  every_other <- replace(numeric(1000), 500 + 2 * 1:20, 2)
  expect_match(said(every_other, forecast = 1), "fail: exceedances can be foreseen")
  expect_match(said(x[1:100], forecast = true_quantile(0.02)[1:100]), "says little")
})

test_that("several series are each tested as they are alone", {
  both <- data.frame(a = x, b = rev(x))
  days <- .Date(0 + seq_along(x))
  fitted <- function(x) {
    tail_backtest(x, c(0.05, 0.02), 500, 100, estimator = "hill", k = 50, volatility = "ewma",
                  time = days)
  }
  test <- fitted(both)
  expect_identical(summary(test, TRUE)$group, c("a", "a", "b", "b"))
  expect_equal(summary(test, TRUE)[3:4, -1], summary(fitted(both$b), TRUE), ignore_attr = TRUE)
  expect_identical(test$time, rep(days[501:1500], 4))
  expect_output(print(test), "For b at p = 0.02 the forecasts")
  expect_identical(backtest_figure(test, 0.02, "b")$points$y, both$b[501:1500])
  withr::local_pdf(NULL)
  expect_identical(plot(test), test)
  expect_refused(plot(test, group = "c"), "`group`")

  q <- true_quantile(0.02)
  expect_identical(given(both, forecast = cbind(b = rev(q), a = q))$quantile, c(q, rev(q)))
  two <- cbind(true_quantile(0.05), q)
  expect_identical(given(both, c(0.05, 0.02), list(two, 2 * two))$quantile, c(two, 2 * two))
})

test_that("forecasts that cannot be right are refused or doubted", {
  q <- true_quantile(0.02)
  expect_refused(given(x, forecast = q[-1]), "length 1,500")
  expect_refused(given(x, c(0.05, 0.02), q), "a column for each `p`")
  expect_refused(given(cbind(a = x, b = x), forecast = q), "each of the 2 series")
  expect_refused(given(cbind(a = x, b = x), forecast = cbind(b = q, c = q)), "other places")
  expect_refused(given(data.frame(day = .Date(1:1500), x)), "any dates as `time`")
  expect_refused(given(x, forecast = NA), "only missing")
  expect_refused(given(x, forecast = Inf), "infinite")
  expect_refused(given(x, shortfall = q / 2), "must lie above")
  expect_refused(given(ts(x, 2000), forecast = ts(q, 2001)), "different times")
  expect_refused(tail_backtest(x, 0.02, 500, shortfall = q), "needs `forecast`")
  expect_refused(given(x, tial = "lower"), "no argument `tial`")
  expect_told(given(x, tail = "lower"), "sign may be wrong")
  expect_told(given(x, volatility = "garch"), "no effect")
  expect_identical(given(c(NA, x), forecast = c(NA, q))$at, 2:1501)
  expect_refused(given(c(x, NA), forecast = c(q, 1)), "1 missing value")
})
