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

slow_rho_by <- function(x, k, method) {
  x <- sort(x, decreasing = TRUE)
  moment <- function(j, k) mean(log(x[seq_len(k)] / x[k + 1])^j)
  h <- moment(1, k)
  rho <- switch(method,
    drees_kaufmann = {
      log2(abs((moment(1, k %/% 4) - moment(1, k %/% 2)) / (moment(1, k %/% 2) - h)))
    },
    gomes_de_haan_peng = {
      s <- 0.75 * (moment(4, k) - 24 * h^4) * (moment(2, k) - 2 * h^2) / (moment(3, k) - 6 * h^3)^2
      if (s > 2 / 3 && s < 3 / 4) (6 * s - 4 + sqrt(3 * s - 2)) / (4 * s - 3) else NA
    },
    kernel = {
      spacings <- seq_len(k) * -diff(log(x[seq_len(k + 1)]))
      u <- seq_len(k) / (k + 1)
      jackson <- mean((-1 - log(u)) * spacings)
      lewis <- mean((u - 0.5) * spacings)
      (4 * lewis + jackson) / (2 * lewis + jackson)
    }
  )
  if (isTRUE(rho < 0)) rho else NA_real_
}

further_methods <- c("drees_kaufmann", "gomes_de_haan_peng", "kernel")

test_that("the further estimators of rho equal their definitions, and are NA where those fail", {
  x <- burr_sample(400)
  for (method in further_methods) {
    second <- tail_second_order(x, k1 = 390, method = method)
    expect_equal(second$rho, slow_rho_by(x, 390, method))
    expect_equal(second$beta, slow_beta(x, 390, second$rho))
    expect_identical(second$tau, NA_real_)
    paths <- as.data.frame(second)
    expected <- vapply(4:399, slow_rho_by, 0, x = x, method = method)
    expect_true(anyNA(expected))
    expect_equal(paths$rho[4:399], expected, tolerance = 1e-7)
    expect_equal(paths$beta[200], slow_beta(x, 200, second$rho))
    expect_equal(tail_second_order(x * 1e160, k1 = 390, method = method)$rho, second$rho)
  }
})

test_that("an estimate of rho that does not exist is NA or an error, with the reason", {
  x <- burr_sample(400)
  for (method in further_methods) {
    k1 <- Find(function(k) is.na(slow_rho_by(x, k, method)), 20:399)
    expect_told(second <- tail_second_order(x, k1 = k1, method = method), "does not exist at k1")
    expect_identical(coef(second), c(rho = NA_real_, beta = NA_real_))
    expect_refused(tail_index(x, "corrected_hill", 50, k1 = k1, rho_method = method), method)
  }
  expect_refused(tail_second_order(x, method = "dk"), "`method` must be one of")
  expect_refused(tail_index(x, "hill", 50, rho_method = "dk"), "`rho_method` must be one of")
})

test_that("rho_method reaches every estimator and rule that needs rho", {
  x <- burr_sample(1000)
  second <- tail_second_order(x, method = "kernel")
  for (name in c("corrected_hill", "weighted_hill", "corrected_geometric", "prb_mop", "port_mp")) {
    expect_equal(
      estimate_at(x, name, c(100, 300), rho_method = "kernel"),
      estimate_at(x, name, c(100, 300), rho = second$rho, beta = second$beta)
    )
  }
  fit <- quietly(tail_index(x, "hill", "hall", rho_method = "kernel"))
  fixed <- quietly(tail_index(x, "hill", "hall", rho = second$rho, beta = second$beta))
  expect_equal(fit$k, fixed$k)
  expect_output(print(summary(fit, "hall")), "by the kernel ratio estimator")
})

test_that("the paths of several methods can be compared", {
  second <- tail_second_order(burr_sample())
  expect_named(as.data.frame(second), c("tau", "k", "rho", "beta"))
  paths <- as.data.frame(second, tau = 0, method = c("fraga_alves", "kernel"))
  expect_equal(unique(paths[c("method", "tau")])$tau, c(0, NA))
  expect_equal(paths$rho[paths$k == 450][2], slow_rho_by(burr_sample(), 450, "kernel"))
})

test_that("a second-order setting that has no effect gets a warning", {
  x <- burr_sample()
  expect_told(tail_second_order(x, tau = 1, method = "kernel"), "`tau` has no effect")
  expect_told(tail_second_order(x, k1 = 400, k1_power = 0.9), "`k1_power` has no effect")
  expect_silent(tail_second_order(x, k1 = 490, method = "kernel"))
})
