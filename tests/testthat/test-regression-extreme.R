# Regressions of excesses ("gpd") and of maxima ("gev").

excess_quantile <- function(p, gamma) (p^-gamma - 1) / gamma

gev_quantile <- function(p, gamma) excess_quantile(-log1p(-p), gamma)

trending_storms <- function(n = 400, gamma = 0.15) {
  d <- data.frame(z = runif(n), group = gl(2, 1, n, labels = c("a", "b")))
  d$y <- 10 + exp(1 + 0.6 * d$z) * excess_quantile(runif(n), gamma)
  d
}

trending_maxima <- function(n = 80, gamma = 0.1) {
  d <- data.frame(year = 1940 + seq_len(n))
  d$y <- 50 + 0.1 * (d$year - 1940) + 6 * gev_quantile(runif(n), gamma)
  d
}

# From the definition. A censored value has its probability of exceeding.
slow_likelihood <- function(y, location, scale, gamma, maxima, censored = FALSE, weights = 1) {
  t <- pmax(1 + gamma * (y - location) / scale, 0)^(-1 / gamma)
  exact <- -log(scale) + (1 + gamma) * log(t) - maxima * t
  beyond <- log(if (maxima) 1 - exp(-t) else t)
  total <- sum(weights * ifelse(rep_len(censored, length(y)), beyond, exact))
  if (is.finite(total)) total else -1e10
}

slow_maximum <- function(start, height) {
  control <- list(fnscale = -1, reltol = 1e-14, maxit = 5000)
  optim(optim(start, height, control = control)$par, height, control = control, hessian = TRUE)
}

test_that("a regression of excesses maximises the likelihood of the definition", {
  set.seed(1)
  d <- trending_storms()
  d$capped <- d$y > 25
  d$y <- pmin(d$y, 25)
  fit <- tail_regression(
    y ~ z, d, threshold = 11, estimator = "gpd", shape = ~group, censored = capped
  )
  top <- d[d$y > 11, ]
  slow <- slow_maximum(c(1, 0, 0.1, 0), function(b) {
    gamma <- b[3] + b[4] * (top$group == "b")
    slow_likelihood(top$y, 11, exp(b[1] + b[2] * top$z), gamma, FALSE, top$capped)
  })
  expect_named(coef(fit), c("(Intercept)", "z", "shape:(Intercept)", "shape:groupb"))
  expect_equal(unname(coef(fit)), slow$par, tolerance = 1e-4)
  expect_equal(as.numeric(logLik(fit)), slow$value, tolerance = 1e-9)
  expect_equal(unname(vcov(fit)), solve(-slow$hessian), tolerance = 1e-3)
  expect_identical(nobs(fit), nrow(top))
})

test_that("a regression of maxima maximises the likelihood of the definition", {
  set.seed(2)
  d <- trending_maxima()
  d$t <- (d$year - 1980) / 40
  fit <- tail_regression(y ~ t, d, estimator = "gev", scale = ~t, censored = y > 72)
  slow <- slow_maximum(c(54, 0, 2, 0, 0.1), function(b) {
    slow_likelihood(d$y, b[1] + b[2] * d$t, exp(b[3] + b[4] * d$t), b[5], TRUE, d$y > 72)
  })
  expect_equal(unname(coef(fit)), slow$par, tolerance = 1e-4)
  expect_equal(unname(vcov(fit)), solve(-slow$hessian), tolerance = 1e-3)
})

test_that("a trend in the location is that of evd", {
  skip_if_not_installed("evd")
  d <- data.frame(y = as.numeric(evd::portpirie), t = (seq_along(evd::portpirie) - 33) / 65)
  peer <- evd::fgev(d$y, nsloc = d["t"], control = list(reltol = 1e-14))
  fit <- tail_regression(y ~ t, d, estimator = "gev")
  found <- replace(coef(fit), 3, exp(coef(fit)[3]))
  expect_equal(unname(found), unname(fitted(peer)), tolerance = 1e-4)
  expect_equal(as.numeric(logLik(fit)), as.numeric(logLik(peer)), tolerance = 1e-6)
})

test_that("with no covariates the excesses give the fit and the intervals of \"gpd\"", {
  set.seed(3)
  y <- excess_quantile(runif(3000), 0.2)
  plain <- tail_index(y, "gpd", k = 150)
  fit <- tail_regression(y ~ 1, k = 150, estimator = "gpd")
  expect_equal(unname(coef(fit)), c(log(plain$scale), plain$estimate), tolerance = 1e-6)
  expect_equal(confint(fit)[2, ], confint(plain)[1, ], tolerance = 1e-4)
  found <- predict(fit, data.frame(row = 1), p = c(1e-2, 1e-4))
  expect_equal(found[-1], tail_quantile(plain, c(1e-2, 1e-4)), tolerance = 1e-3)
  found <- predict(fit, data.frame(row = 1), q = 20)
  expect_equal(found[-1], tail_probability(plain, 20), tolerance = 1e-3)
})

test_that("the bounds of a conditional quantile are those of the profile likelihood", {
  set.seed(4)
  d <- trending_maxima(50)
  fit <- tail_regression(y ~ year, d, estimator = "gev")
  found <- predict(fit, data.frame(year = 1990), p = 0.01)
  for (level in c(found$lower, found$upper)) {
    slow <- slow_maximum(c(0.1, 2, 0.2), function(b) {
      location <- level - exp(b[2]) * gev_quantile(0.01, b[3]) + b[1] * (d$year - 1990)
      slow_likelihood(d$y, location, exp(b[2]), b[3], TRUE)
    })
    limit <- qchisq(0.95, 1) * (1 + 6 / 50)
    expect_equal(2 * (fit$log_likelihood - slow$value), limit, tolerance = 1e-4)
  }
  back <- predict(fit, data.frame(year = 1990), q = unlist(found[c("estimate", "lower", "upper")]))
  expect_equal(c(back$estimate[1], back$lower[2], back$upper[3]), rep(0.01, 3), tolerance = 1e-3)
})

test_that("fits follow the units, the origin and the sign of the data", {
  set.seed(5)
  d <- trending_maxima()
  new <- data.frame(year = c(1950, NA, 2020))
  answer <- function(fit) as.matrix(predict(fit, new, p = 0.02)[c("estimate", "lower", "upper")])
  usual <- answer(tail_regression(y ~ year, d, estimator = "gev"))
  expect_identical(unname(is.na(usual[, 1])), c(FALSE, TRUE, FALSE))
  for (unit in c(1e-9, 1e9)) {
    moved <- tail_regression(I(unit * (y + 1e5)) ~ year, d, estimator = "gev")
    expect_equal(answer(moved) / unit - 1e5, usual, tolerance = 1e-5)
  }
  minima <- tail_regression(I(-y) ~ year + offset(-year), d, estimator = "gev", tail = "lower")
  expect_equal(answer(minima), -usual[, c(1, 3, 2)], tolerance = 1e-5, ignore_attr = TRUE)
  expect_lt(predict(minima, new)[[1]], -40)
})

test_that("spline terms predict with the knots of the fit", {
  set.seed(6)
  d <- trending_storms(800)
  fit <- tail_regression(
    y ~ splines::ns(z, 3), d, threshold = 11, estimator = "gpd", shape = ~ splines::ns(z, 2)
  )
  rows <- fit$top$rows[1:3]
  expect_equal(predict(fit, d[rows, ]), fitted(fit)[1:3])
  expect_equal(predict(fit, d[rows, ], "gamma"), predict(fit, type = "gamma")[1:3])
  expect_identical(anova(fit)$Df, c(NA, 3, 2))
  expect_identical(anova(update(fit, . ~ z, shape = ~1), fit)$Df, c(NA, 4))
  expect_error(anova(update(fit, . ~ group), fit), "not nested")
  hill <- update(fit, . ~ 1, estimator = "hill", shape = ~1)
  expect_error(anova(hill, fit), "same estimator")
})

test_that("a threshold for each row is a change of origin, or of unit for Hill's regression", {
  set.seed(7)
  d <- trending_storms(1000)
  d$u <- 11 + d$z
  d$z[3] <- NA
  new <- data.frame(z = c(0.2, 0.9), u = c(11.2, 11.9))
  fit <- tail_regression(y ~ z, d, threshold = u, estimator = "gpd")
  moved <- tail_regression(I(y - u) ~ z, d, threshold = 0, estimator = "gpd")
  expect_equal(coef(fit), coef(moved))
  expect_equal(predict(fit, new, p = 0.001)$upper, predict(moved, new, p = 0.001)$upper + new$u)
  expect_equal(predict(fit, new["z"], q = 30, threshold = new$u), predict(fit, new, q = 30))
  expect_error(predict(fit, new["z"], p = 0.01), "`threshold` is needed")
  expect_error(tail_regression(y ~ z, d, threshold = 1:3, estimator = "gpd"), "length 1 or 1,000")

  hill <- suppressWarnings(tail_regression(y ~ z, d, threshold = d$u))
  scaled <- suppressWarnings(tail_regression(I(y / u) ~ z, d, threshold = 1))
  expect_equal(
    predict(hill, new, p = 0.001, threshold = new$u)$upper,
    predict(scaled, new, p = 0.001)$upper * new$u
  )
})

test_that("weights enter the likelihood, and frequencies repeat rows", {
  set.seed(8)
  d <- trending_storms()
  d$w <- sample(3, 400, TRUE)
  gpd <- function(...) tail_regression(y ~ z, threshold = 11, estimator = "gpd", ...)
  repeated <- gpd(d[rep(1:400, d$w), ])
  counted <- tail_regression(y ~ z, d, threshold = 11, estimator = "gpd", frequency = w)
  weighted <- tail_regression(y ~ z, d, threshold = 11, estimator = "gpd", weights = w)
  expect_equal(vcov(counted), vcov(repeated))
  expect_equal(coef(weighted), coef(repeated), tolerance = 1e-6)
  top <- d[d$y > 11, ]
  scores <- t(vapply(seq_len(nrow(top)), function(row) {
    height <- function(b) with(top[row, ], slow_likelihood(y, 11, exp(b[1] + b[2] * z), b[3], 0))
    apply(1e-5 * diag(3), 1, function(h) height(coef(repeated) + h) - height(coef(repeated) - h))
  }, double(3))) * top$w / 2e-5
  sandwich <- vcov(repeated) %*% crossprod(scores) %*% vcov(repeated)
  # The package adds a little for the leverage of each row.
  expect_equal(unname(diag(vcov(weighted)) / diag(sandwich)), rep(1, 3), tolerance = 0.05)
  expect_match(attr(anova(weighted), "heading")[1], "Wald")
})

test_that("the methods of a regression hold for every estimator", {
  skip_if_not_installed("generics")
  set.seed(9)
  storms <- tail_regression(y ~ z + group, trending_storms(), threshold = 10.5, estimator = "gpd")
  maxima <- tail_regression(y ~ year, trending_maxima(), estimator = "gev", scale = ~year)
  withr::local_pdf(NULL)
  for (fit in list(storms, maxima)) {
    expect_gt(ks.test(residuals(fit), "pexp")$p.value, 0.05)
    expect_identical(sign(residuals(fit, "response")), sign(residuals(fit) - log(2)))
    expect_identical(generics::tidy(fit)$term, names(coef(fit)))
    expect_equal(generics::glance(fit)$statistic, sum(anova(fit)$Chisq, na.rm = TRUE))
    expect_equal(generics::augment(fit)$.fitted, unname(fitted(fit)))
    expect_output(print(summary(fit)), "test of a constant tail")
    expect_identical(plot(fit), fit)
    bounds <- predict(fit, type = "gamma", interval = "confidence")[1, -1]
    expect_equal(unname(bounds), unname(confint(fit, "shape:(Intercept)")[1, ]), tolerance = 1e-4)
    expect_identical(predict(unserialize(serialize(fit, NULL)), q = 90), predict(fit, q = 90))
  }
  expect_output(print(maxima), "y ~ year, scale ~ year\n  80 maxima")
})

test_that("a trend in the scale is not passed off as one in gamma", {
  set.seed(1)
  year <- runif(2e4, 0, 50)
  x <- exp(0.02 * year) * excess_quantile(runif(2e4), 0.15)
  expect_warning(tail_regression(x ~ year), "gpd", class = "tailindex_warning_scale_trend")
  found <- predict(tail_regression(x ~ year, estimator = "gpd"), list(year = 50), p = 1e-4)
  truth <- exp(1) * excess_quantile(1e-4, 0.15)
  expect_true(found$lower < truth && truth < found$upper)
  heavier <- runif(2e4)^-exp(-1 + 0.02 * year)
  expect_silent(tail_regression(heavier ~ year))
})

test_that("what a model cannot use is refused, and what it cannot bear is warned of", {
  set.seed(10)
  d <- trending_maxima()
  gev <- function(...) tail_regression(y ~ year, estimator = "gev", ...)
  expect_error(gev(d, threshold = 50), "neither `k` nor `threshold`")
  expect_error(gev(d, exceedance = ~1), "no threshold")
  expect_error(gev(d, shape = y ~ year), "one-sided")
  expect_error(gev(d, scale = ~0), "`scale` has no coefficient")
  expect_error(gev(d, scale = ~ year + I(2 * year)), "collinear among the maxima")
  expect_error(gev(d[1:4, ]), "4 coefficients and only 4 maxima")
  expect_error(gev(transform(d, y = 3)), class = "tailindex_error")
  expect_error(gev(transform(d, y = pmin(y, 52))), class = "tailindex_error_no_estimate")
  expect_error(tail_regression(y ~ year, d, shape = ~year), "has no `shape`")
  expect_error(tail_regression(y ~ year, d, estimator = "gpd", scale = ~year), "has no `scale`")
  expect_error(predict(gev(d), d, "index"), "must be one of")
  expect_warning(gev(d[1:20, ]), class = "tailindex_warning_small_sample")
  expect_warning(gev(trending_maxima(300, -0.7)), class = "tailindex_warning_short_tail")
})

test_that("a conditional return level is the quantile at the record's rate", {
  set.seed(11)
  d <- data.frame(day = seq(as.Date("1980-01-01"), as.Date("2019-12-31"), 1))
  d$z <- seq_len(nrow(d)) / nrow(d)
  d$y <- replace(exp(d$z / 2) * excess_quantile(runif(nrow(d)), 0.15), 1000:1999, NA)
  new <- data.frame(z = c(0, 1))
  for (estimator in c("gpd", "hill")) {
    fit <- suppressWarnings(tail_regression(y ~ z, d, estimator = estimator, time = day))
    found <- tail_return_level(fit, c(10, 100), newdata = new)
    expect_named(found, c("row", "z", "period", "estimate", "lower", "upper"))
    expect_equal(found$upper, predict(fit, new, p = 1 / (365.25 * c(10, 100)))$upper)
    back <- tail_return_period(fit, found$estimate[4], newdata = new[2, , drop = FALSE])
    expect_equal(back$estimate, 100)
  }
  expect_error(tail_return_level(fit, 100), "`newdata` is needed")
  expect_error(tail_return_level(fit, 1e-3, newdata = new), "too short")

  storms <- tail_regression(y ~ z, trending_storms(), threshold = 10, estimator = "gpd")
  expect_error(tail_return_level(storms, 100, newdata = new), "`per_year` or `years` is needed")
  counted <- tail_return_level(storms, 100, years = 40, newdata = new)
  known <- tail_return_level(storms, 100, per_year = 10, newdata = new)
  expect_equal(counted$estimate, known$estimate)
  expect_true(all(counted$upper > known$upper))

  maxima <- tail_regression(y ~ year, trending_maxima(), estimator = "gev")
  level <- tail_return_level(maxima, 100, newdata = list(year = 2020))
  expect_equal(level$upper, predict(maxima, list(year = 2020), p = 0.01)$upper)
})

test_that("clusters of exceedances earn a warning, and blocks widen the intervals", {
  set.seed(12)
  d <- data.frame(z = 1:9000 / 9000, y = rep(excess_quantile(runif(3000), 0.1), each = 3))
  d$y <- d$y * runif(9000, 0.99, 1)
  gpd <- function(...) tail_regression(y ~ z, d, k = 600, estimator = "gpd", ...)
  expect_warning(plain <- gpd(), class = "tailindex_warning_clustered")
  blocks <- expect_silent(gpd(dependence = "blocks"))
  ratio <- diff(confint(blocks, "z")[1, ]) / diff(confint(plain, "z")[1, ])
  expect_true(ratio > 1.5 && ratio < 2.3)
  found <- tail_return_level(blocks, 10, 365, "auto", newdata = list(z = 1))
  expect_equal(attr(found, "extremal_index"), 1 / 3, tolerance = 0.2)
  hill <- function(...) tail_regression(exp(y / 3) ~ 1, d, k = 600, ...)
  expect_warning(hill(), class = "tailindex_warning_clustered")
  expect_silent(hill(dependence = "blocks"))
  seasonal <- exp(2 * sin(1:9000 / 58)) * rexp(9000)
  expect_silent(tail_regression(seasonal ~ sin(1:9000 / 58), estimator = "gpd"))
})

test_that("storms that come more and more often earn a warning, unless the rate is given", {
  set.seed(13)
  d <- trending_storms()
  level <- function(d, ...) {
    fit <- tail_regression(y ~ year, d, threshold = 10, estimator = "gpd", time = year)
    tail_return_level(fit, 100, newdata = list(year = 2020), ...)
  }
  expect_silent(level(transform(d, year = 1980 + 40 * z)))
  d$year <- 1980 + 40 * d$z^0.7
  expect_warning(level(d), class = "tailindex_warning_rate_trend")
  expect_silent(level(d, per_year = 14))
})

test_that("rounded excesses earn a warning, unless the threshold lies between two steps", {
  set.seed(14)
  d <- trending_storms(3000, -0.2)
  gpd <- function(u) tail_regression(round(y) ~ z, d, threshold = u, estimator = "gpd")
  expect_warning(gpd(11), "halfway", class = "tailindex_warning_ties")
  expect_silent(gpd(11.5))
})
