# quantile() answers the usual call without R's checks, and must agree with the call that has them.

test_that("quantile() gives the same with and without its short cut", {
  x <- burr_sample()
  fits <- quietly(list(
    tail_index(x), tail_index(x, "hill", 50), tail_index(x, "gpd", 100),
    tail_index(x, "gpd", 100, shift = 0.1), tail_index(x, "hill", 50, censored = x > 8),
    tail_index(-x, "gpd", 100, tail = "lower")
  ))
  for (fit in fits) {
    probs <- if (fit$data$tail == "lower") c(1e-3, 1e-5) else 1 - c(1e-3, 1e-5)
    # Probabilities with names take the long way.
    checked <- quantile(fit, c(a = probs[1], b = probs[2]))
    expect_identical(quantile(fit, probs), checked)
    expect_identical(quantile(fit, probs, names = FALSE), unname(checked))
  }
})

test_that("the short cut of quantile() passes no bad call", {
  fit <- tail_index(burr_sample(), "gpd", 100)
  for (probs in list(1, NA_real_, double(), "0.999")) {
    expect_refused(quantile(fit, probs), "`probs`")
  }
  expect_refused(quantile(fit, 0.999, names = NA), "`names`")
  expect_refused(quantile(fit, 0.999, type = 7), "`type`")
  expect_warning(quantile(fit, 0.2), "`probs`")
  expect_refused(quantile(`[[<-`(fit, "format", 99L), 0.999), "later version")
  fit$data$x <- fit$data$x[1:50]
  expect_refused(quantile(fit, 0.999), "damaged")
})
