returns <- diff(log(eur_gbp$rate))

# No snapshot holds a condition, as their layout changes with the version of testthat.
test_that("a fit prints the answer first", {
  expect_snapshot({
    quietly(tail_index(returns, "corrected_hill"))
    tail_index(returns, "port_ml", 300, tail = "lower", dependence = "blocks", level = 0.9)
    tail_index(returns, "hill", 200, censored = seq_along(returns) %% 4 == 0, dependence = "none")
    quietly(tail_index(1:20, "port_ml", 10))
    fit <- tail_index(returns, "jackknife", "median", dependence = "none")
    summary(fit, rules = c("hall", "ks"))
  })
})

test_that("other objects print", {
  expect_snapshot({
    tail_estimator("prb_mop", p = 0.2, tau = 0)
    tail_second_order(returns)
    tail_model("student", df = 4)
    print(tail_path(returns), rows = 3)
    tail_study(tail_model("gpd", gamma = 1), 100, c("hill", "corrected_hill"), 100, seed = 1)
  })
})

test_that("tidy() and glance() give the fit's figures", {
  skip_if_not_installed("generics")
  fit <- tail_index(returns, "corrected_hill", "hall", dependence = "none")
  tidied <- unlist(generics::tidy(fit)[-1], use.names = FALSE)
  expect_equal(tidied, with(fit, c(estimate, se, lower, upper)))
  expect_equal(
    as.list(generics::glance(fit)[c("rule", "k", "rho", "nobs")]),
    list(rule = "hall", k = fit$k, rho = tail_second_order(returns)$rho, nobs = 6657)
  )
  path <- tail_path(returns, "corrected_hill", fit$k)
  expect_equal(generics::tidy(path)$conf.high, fit$upper)
  expect_named(generics::tidy(path, conf.int = FALSE), c(names(path), "std.error"))
  expect_equal(generics::tidy(path)$std.error, fit$se)
  study <- tail_study(tail_model("gpd", gamma = 1), c(30, 40), "hill", 10, seed = 1)
  expect_identical(generics::tidy(study), summary(study))
  expect_identical(generics::glance(study)$sizes, 2L)
})

test_that("the data set spans its dates", {
  expect_identical(range(eur_gbp$date), as.Date(c("1999-01-04", "2024-12-31")))
  expect_identical(eur_gbp$rate[c(1, nrow(eur_gbp))], c(0.7111, 0.82918))
  expect_false(is.unsorted(eur_gbp$date, strictly = TRUE))
})
