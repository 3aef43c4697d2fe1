test_that("rho, beta and the automatic tau equal their definitions", {
  taus <- numeric()
  for (rho in c(-0.5, -1, -2, -4)) {
    x <- burr_sample(600, rho = rho)
    found <- tail_second_order(x)
    expect_equal(found[c("rho", "beta", "tau", "k1")], slow_second_order(x), tolerance = 1e-9)
    taus <- c(taus, found$tau)
  }
  expect_setequal(taus, 0:1)
})

test_that("any real tau and any k1 are honoured", {
  x <- c(burr_sample(2000), -1, 0)
  for (tau in c(-1, 0.5, 2)) {
    expect_equal(tail_second_order(x, tau, k1 = 1500)$rho, slow_rho(x, 1500, tau))
  }
  expect_equal(tail_second_order(x, k1 = "loglog")$k1, floor(4000 / log(log(2000))))
  expect_equal(tail_second_order(x, k1_power = 0.9)$k1, floor(2000^0.9))
  expect_refused(tail_second_order(x, k1 = 2000), "from 2 to 1,999")
  expect_refused(tail_second_order(x, tau = "zero"), "`tau` must be")
})

test_that("the paths equal their definitions", {
  x <- burr_sample()
  second <- tail_second_order(x)
  paths <- as.data.frame(second, tau = 1)
  expect_equal(paths$rho[c(50, 400)], c(slow_rho(x, 50, 1), slow_rho(x, 400, 1)))
  expect_equal(paths$beta[400], slow_beta(x, 400, slow_rho(x, second$k1, 1)))
})

test_that("a fixed rho is used in the estimate of beta", {
  x <- burr_sample()
  second <- tail_index(x, "corrected_hill", 50, rho = -1.5)$second_order
  expect_equal(second$beta, slow_beta(x, floor(500^0.999), -1.5))
})
