garch_series <- function(n, alpha = 0.1, beta = 0.85, seed = 1) {
  x <- withr::with_seed(seed, rt(n, 5) * sqrt(3 / 5))
  variance <- 1
  for (t in seq_len(n)) {
    x[t] <- x[t] * sqrt(variance)
    variance <- 0.05 + alpha * x[t]^2 + beta * variance
  }
  0.05 + x
}

x <- garch_series(1300)
filtered <- function(x, volatility = "garch", ..., estimator = "hill", k = 60) {
  tail_index(x, estimator, k, ..., volatility = volatility)
}
coefficients_of <- function(fit) unlist(fit$volatility[c("mu", "omega", "alpha", "beta")])

# The volatility of each value and of the next, from the definition.
slow_sigma <- function(x, theta, first = theta[2] + sum(theta[3:4]) * mean((x - theta[1])^2)) {
  step <- function(variance, value) theta[2] + theta[3] * (value - theta[1])^2 + theta[4] * variance
  sqrt(unname(Reduce(step, x, first, accumulate = TRUE)))
}

test_that("the GARCH fit is the maximum of the quasi-likelihood, also at a persistence of 1", {
  for (series in list(x, garch_series(1000, 0.08, 0.92, 2), garch_series(500, 0.5, 0, 3))) {
    fit <- quietly(filtered(series))
    theta <- coefficients_of(fit)
    expect_equal(c(fit$volatility$sigma, fit$volatility$sigma_next), slow_sigma(series, theta))
    loss <- function(theta) {
      -sum(dnorm(series, theta[1], head(slow_sigma(series, theta), -1), log = TRUE))
    }
    best <- nlminb(c(0, 0.2, 0.1, 0.7), loss, lower = c(-1, 1e-6, 0, 0), upper = c(1, 10, 1, 1))
    expect_lt(loss(theta), best$objective + 1e-6)
    expect_equal(unname(theta), best$par, tolerance = 1e-3)
  }
})

test_that("the moving average is that of RiskMetrics", {
  own <- filtered(x, "ewma")$volatility
  expect_equal(c(own$sigma, own$sigma_next), slow_sigma(x, c(0, 0, 0.06, 0.94), own$sigma[1]^2))
})

test_that("the tail is that of the residuals, and its measures are those of the next value", {
  for (side in sides) {
    for (estimator in c("auto", "hill", "gpd")) {
      k <- if (estimator == "auto") "auto" else 100
      fit <- quietly(filtered(x, tail = side, estimator = estimator, k = k))
      mu <- fit$volatility$mu
      sigma <- fit$volatility$sigma_next
      plain <- quietly(tail_index((x - mu) / fit$volatility$sigma, estimator, k, tail = side))
      expect_equal(coef(fit), coef(plain))
      for (measure in c(tail_quantile, tail_shortfall)) {
        own <- measure(fit, 0.005)
        scaled <- mu + sigma * measure(plain, 0.005)
        expect_equal(own$estimate, scaled$estimate)
        expect_true(own$lower < scaled$lower && own$upper > scaled$upper)
      }
      q <- tail_quantile(fit, 0.005)$estimate
      expect_equal(tail_probability(fit, q)$estimate, 0.005)
      expect_equal(tail_premium(fit, q)$estimate, 0.005 * abs(own$estimate - q))
      expect_equal(unname(quantile(fit, if (side == "lower") 0.005 else 0.995)), q)
    }
  }
  expect_identical(mu, 0)
})

test_that("the distribution and the draws are those of the next value", {
  fit <- filtered(x + 3, estimator = "gpd", k = 150)
  law <- tail_distribution(fit)
  own <- fit$volatility
  expect_equal(law$p(law$q(0.995)), 0.995)
  expect_equal(integrate(law$d, law$q(0.99), Inf)$value, 0.01, tolerance = 1e-4)
  expect_equal(simulate(fit, 50, 1), own$mu + own$sigma_next * simulate(residual_fit(fit), 50, 1))
  values <- law$q(ppoints(2e5))
  expect_equal(law$lev(6, 1:3), colMeans(outer(pmin(values, 6), 1:3, `^`)), tolerance = 1e-3)
})

test_that("a fit does not depend on the unit or the sign of the returns", {
  fit <- filtered(x)
  other <- filtered(-1e-4 * x, tail = "lower")
  expect_equal(coef(other), coef(fit), tolerance = 1e-6)
  units <- c(-1e-4, 1e-8, 1, 1)
  expect_equal(coefficients_of(other) / units, coefficients_of(fit), tolerance = 1e-6)
})

test_that("the standard error of the next volatility is its error in simulation", {
  errors <- vapply(1:150, function(seed) {
    series <- garch_series(1000, seed = seed)
    own <- quietly(filtered(series))$volatility
    error <- log(c(own$sigma, own$sigma_next) / slow_sigma(series, c(0.05, 0.05, 0.1, 0.85), 1))
    (error[1001] - mean(error)) / (own$sigma_se / own$sigma_next)
  }, 0)
  expect_lt(abs(mad(errors) - 1), 0.25)
})

test_that("a window's fit is that of the window alone", {
  for (model in c("garch", "ewma")) {
    rolling <- quietly(tail_index_by(x, window = 1000, step = 3, risk = 0.01, volatility = model))
    for (row in c(1, 2, 101)) {
      alone <- quietly(tail_index(x[3 * row - 3 + 1:1000], volatility = model))
      expect_identical(rolling$estimate[row], alone$estimate)
      expect_identical(rolling$sigma_next[row], alone$volatility$sigma_next)
      expect_equal(
        unlist(rolling[row, measure_columns("shortfall")]), unlist(tail_shortfall(alone, 0.01)[-1]),
        ignore_attr = TRUE
      )
    }
  }
})

backtest <- function(x, model, step, ...) {
  tail_backtest(x, 0.01, 1000, step, estimator = "hill", k = 60, volatility = model, ...)
}

test_that("between renewals the forecast follows the volatility", {
  test <- backtest(x, "garch", 120, tail = "lower")
  fit <- filtered(x[121:1120], tail = "lower")
  theta <- coefficients_of(fit)
  sigma <- slow_sigma(x[1121:1239], theta, fit$volatility$sigma_next^2)
  expect_equal(test$sigma[121:240], sigma)
  expect_equal(
    test$shortfall[121:240], theta[[1]] + sigma * tail_shortfall(residual_fit(fit), 0.01)$estimate
  )
  gap <- backtest(replace(x, 1050, NA), "garch", 120, na.rm = TRUE)
  expect_identical(gap$quantile[51], gap$quantile[50])
})

test_that("no forecast depends on its own value or a later one", {
  forecasts <- c("quantile", "shortfall", "sigma")
  for (model in c("garch", "ewma")) {
    for (step in c(1, 30)) {
      test <- backtest(x[1:1100], model, step)
      for (later in list(1e3 * x[1:56], numeric(56))) {
        other <- backtest(c(x[1:1044], later), model, step)
        expect_identical(other[1:45, forecasts], test[1:45, forecasts])
        expect_true(all(other[46, forecasts] != test[46, forecasts]))
      }
    }
  }
})

test_that("flat stretches and a huge return leave the filter as it was", {
  for (model in c("garch", "ewma")) {
    clean <- filtered(x, model)$volatility
    flat <- quietly(filtered(append(x, numeric(400), 700), model))
    expect_match(flat$warnings, "396 of the 1,700", all = FALSE)
    expect_equal(flat$volatility$sigma_next, clean$sigma_next, tolerance = 0.03)
    expect_lt(max(abs(flat$data$x)), 1.3 * max(abs(x / clean$sigma)))
    for (size in c(60, 1e36)) {
      huge <- quietly(filtered(append(x, c(size, -size), 700), model))
      expect_true("huge_return" %in% huge$findings$kind)
      expect_equal(huge$volatility$sigma_next, clean$sigma_next, tolerance = 1e-3)
    }
  }
})

test_that("values that are no returns are doubted, and other bad input is refused", {
  kinds <- function(...) quietly(filtered(...))$findings$kind
  expect_true("not_returns" %in% kinds(100 * exp(cumsum(x / 100))))
  expect_true("not_returns" %in% kinds(exp(x / 100), "ewma"))
  expect_told(tail_index(x, threshold = 0.02, volatility = "ewma"), "applies to the residuals")
  expect_refused(filtered(x, "arch"), "`volatility` must be")
  expect_refused(filtered(x[1:99]), "at least 100 values")
  expect_refused(filtered(numeric(500)), "outside flat stretches")
  expect_refused(filtered(c(x, NA)), "1 missing value")
  expect_refused(filtered(c(x, Inf)), "1 infinite value")
  expect_refused(filtered(1e200 * x), "too large or too small")
  expect_refused(filtered(x, weights = abs(x)), "cannot take `weights`")
  expect_refused(filtered(x, time = 1300:1), "not sorted")
  expect_refused(tail_index_by(x, censored = x > 3, volatility = "ewma"), "cannot take `censored`")
  expect_refused(tail_index_by(x, period = 10, per_year = 250, volatility = "ewma"), "one step")
  expect_refused(tail_return_level(filtered(x), 10, 250), "one step")
  expect_refused(tail_layer(filtered(x), 3, 1, 250), "one step")
  fit <- filtered(x)
  fit$volatility$sigma_next <- NULL
  expect_refused(tail_quantile(fit, 0.01), "damaged")
  expect_refused(print(fit), "damaged")
})

test_that("the methods of a fit know of its filter", {
  fit <- filtered(x)
  expect_output(print(fit), "residuals of GARCH.*next step.*tail and of the volatility")
  expect_output(print(filtered(x, "ewma")), "take the volatility as known")
  expect_identical(update(fit, k = 80), filtered(x, k = 80))
  expect_identical(quietly(update(fit, volatility = "none")), quietly(tail_index(x, "hill", 60)))
  expect_identical(update(fit, x = x[1:500], volatility = "ewma"), filtered(x[1:500], "ewma"))
  plain <- tail_index(fit$data$x, "hill", 60)
  expect_identical(residuals(fit), residuals(plain))
  expect_identical(augment.tail_fit(fit)$.probability, augment.tail_fit(plain)$.probability)
  expect_identical(augment.tail_fit(fit)$x, x)
  expect_identical(fit_figure("pareto", fit)$lines, fit_figure("pareto", plain)$lines)
  own <- function(x, k, volatility = 0.5) rep(volatility, length(k))
  expect_identical(quietly(tail_index(x, own, 60))$estimate, 0.5)
  expect_identical(quietly(tail_index(x, own, 60, volatility = 0.25))$estimate, 0.25)
  expect_identical(tail_path(x, own, 60, volatility = 0.25)$estimate, 0.25)
})

test_that("clustered returns point to the filter, which removes the clusters", {
  stormy <- garch_series(4000, 0.1, 0.895)
  days <- .Date(seq_along(stormy))
  expect_match(quietly(tail_index(stormy))$warnings, "`volatility = \"garch\"`", all = FALSE)
  expect_output(print(quietly(tail_index(stormy, time = days))), "`volatility = \"garch\"`")
  expect_no_match(quietly(tail_index(abs(stormy)))$warnings, "volatility")
  fit <- quietly(tail_index(stormy, time = days, volatility = "garch"))
  expect_null(fit$data$block_length)
  expect_false("clustered" %in% fit$findings$kind)
})

test_that("maxima cannot be filtered", {
  returns <- diff(log(eur_gbp$rate))
  expect_refused(tail_index(returns, "gev", volatility = "garch"), "maxima")
  expect_refused(tail_index_by(returns, estimator = "gev", volatility = "ewma"), "maxima")
})
