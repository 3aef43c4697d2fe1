gev_sample <- function(n, gamma = 0.1) 30 + 8 * (rexp(n)^-gamma - 1) / gamma

# From the definition.
fitted_cdf <- function(x, b) {
  exp(-pmax(1 + b[["gamma"]] * (x - b[["location"]]) / b[["scale"]], 0)^(-1 / b[["gamma"]]))
}

test_that("the fit to Port Pirie's sea levels is that of evd, and so are its profile intervals", {
  skip_if_not_installed("evd")
  x <- as.numeric(evd::portpirie)
  fit <- tail_index(x, "gev")
  published <- c(gamma = -0.05012, location = 3.87475, scale = 0.19805)
  expect_equal(coef(fit), published, tolerance = 1e-5)
  expect_equal(as.numeric(logLik(fit)), 4.33906, tolerance = 1e-5)
  peer <- evd::fgev(x)
  order <- c(3, 1, 2)
  expect_equal(vcov(fit), vcov(peer)[order, order], tolerance = 1e-2, ignore_attr = TRUE)
  profiled <- function(peer, ...) {
    utils::capture.output(found <- confint(stats::profile(peer, ..., conf = 0.96)))
    found
  }
  expect_equal(confint(fit, 1:3), profiled(peer)[order, ], tolerance = 1e-3, ignore_attr = TRUE)
  level <- tail_quantile(fit, 0.01)
  expect_equal(level$estimate, 4.6884, tolerance = 1e-5)
  bounds <- profiled(evd::fgev(x, prob = 0.01), "quantile", mesh = 0.005)
  expect_equal(c(level$lower, level$upper), as.vector(bounds), tolerance = 1e-3)
})

test_that("every risk measure is that of the fitted distribution", {
  set.seed(1)
  for (gamma in c(-0.3, 0.01, 0.3)) {
    fit <- tail_index(gev_sample(300, gamma), "gev")
    survival <- function(x) 1 - fitted_cdf(x, coef(fit))
    area <- function(from, to) integrate(survival, from, to, rel.tol = 1e-9)$value
    p <- c(0.9, 0.3, 0.01)
    q <- tail_quantile(fit, p)$estimate
    expect_equal(survival(q), p)
    expect_equal(expect_silent(tail_probability(fit, c(-1e3, q)))$estimate, c(1, p))
    expect_equal(tail_shortfall(fit, p)$estimate, q + sapply(q, area, Inf) / p, tolerance = 1e-6)
    expect_equal(tail_premium(fit, q, 12)$estimate, mapply(area, q, q + 12), tolerance = 1e-7)
    mean <- tail_premium(fit, -100)$estimate - 100
    b <- as.list(coef(fit))
    expect_equal(mean, b$location + b$scale * (gamma(1 - b$gamma) - 1) / b$gamma)
    e <- tail_expectile(fit, 0.05)$estimate
    expect_equal(0.9 * area(e, Inf), 0.05 * (e - mean), tolerance = 1e-6)

    law <- tail_distribution(fit)
    expect_equal(law$p(q), 1 - p)
    expect_equal(law$q(1 - p), q)
    expect_equal(integrate(law$d, q[1], q[3])$value, 0.89, tolerance = 1e-6)
    variance <- b$scale^2 * (gamma(1 - 2 * b$gamma) - gamma(1 - b$gamma)^2) / b$gamma^2
    expect_equal(law$lev(Inf, 1:2), c(mean, mean^2 + variance), tolerance = 1e-6)
    expect_gt(ks.test(simulate(fit, 2000, seed = 1), law$p)$p.value, 0.001)
    expect_equal(unname(residuals(fit)), -log(survival(fit$data$x)))
  }
})

test_that("an interval is open where the data allow a tail with no end or no mean", {
  set.seed(2)
  short <- tail_index(gev_sample(200, -0.3), "gev")
  end <- tail_endpoint(short)
  expect_equal(end$estimate, short$location - short$scale / short$estimate)
  expect_true(max(short$data$x) <= end$lower && end$lower < end$estimate && end$upper < Inf)
  beyond <- tail_probability(short, (end$estimate + end$upper) / 2)
  expect_true(beyond$estimate == 0 && beyond$upper > 0)
  flat <- tail_index(30 - log(-log(ppoints(50))) + 0.02 * log(ppoints(50))^2, "gev")
  expect_true(flat$lower < 0 && flat$upper > 0)
  end <- suppressWarnings(tail_endpoint(flat))
  expect_true(end$lower < Inf && end$upper == Inf)
  heavy <- tail_index((-log(ppoints(50)))^-0.85, "gev")
  expect_identical(is.finite(unname(unlist(tail_shortfall(heavy, 0.01)[-1]))), c(TRUE, TRUE, FALSE))
  spread <- function(...) quantile(simulate(flat, 2e4, seed = 1, ...), 0.999)
  expect_gt(spread(predictive = TRUE), spread())
})

test_that("censored and rounded maxima have the likelihood of their bands", {
  set.seed(3)
  x <- 4 * round(gev_sample(120) / 4)
  lost <- x > 50
  x[lost] <- 50
  fit <- tail_index(x, "gev", censored = lost, rounding = 4)
  height <- function(b) {
    upper <- ifelse(lost, 1, fitted_cdf(x + 2, b))
    sum(log(upper - fitted_cdf(ifelse(lost, 50, x - 2), b)))
  }
  start <- c(gamma = 0.1, location = 30, scale = 8)
  slow <- optim(start, height, control = list(fnscale = -1, reltol = 1e-14))
  expect_equal(coef(fit), slow$par, tolerance = 1e-5)
  expect_equal(as.numeric(logLik(fit)), slow$value)
  counted <- tail_index(unique(x), "gev", frequency = tabulate(match(x, unique(x))))
  expect_equal(coef(counted), coef(tail_index(x, "gev")))
})

test_that("minima are maxima turned over, and the units do not matter", {
  set.seed(4)
  x <- gev_sample(60)
  fit <- tail_index(x, "gev")
  low <- tail_index(-x, "gev", tail = "lower")
  signs <- c(1, -1, 1)
  expect_equal(coef(low), signs * coef(fit))
  expect_equal(vcov(low), vcov(fit) * outer(signs, signs))
  expect_equal(rev(confint(low, "location")), -c(confint(fit, "location")))
  expect_equal(tail_quantile(low, 0.01)$lower, -tail_quantile(fit, 0.01)$upper)
  for (unit in c(1e-150, 1e150)) {
    scaled <- tail_quantile(tail_index(unit * x, "gev"), 0.01)[-1] / unit
    expect_equal(scaled, tail_quantile(fit, 0.01)[-1], tolerance = 1e-5)
  }
})

test_that("a fit to maxima is saved, refitted, grouped, tidied and drawn like any other", {
  set.seed(5)
  d <- data.frame(x = gev_sample(120), site = gl(2, 60), year = 1961:2020)
  fit <- tail_index(d$x[1:60], "gev")
  saved <- unserialize(serialize(fit, NULL))
  expect_identical(tail_quantile(saved, 0.01), tail_quantile(fit, 0.01))
  expect_equal(update(fit, level = 0.8)$upper, confint(fit, level = 0.8)[2])
  sites <- tail_index_by(x ~ site, data = d, estimator = "gev", period = 100)
  expect_equal(sites$return_level_upper[1], tail_quantile(fit, 0.01)$upper)
  expect_output(print(summary(fit)), "fit to 60 maxima.*location.*Log-likelihood")
  withr::local_pdf(NULL)
  expect_identical(plot(fit), fit)
  expect_silent(plot(tail_return_level(fit, 100)))
  expect_error(plot(fit, "path"), class = "tailindex_error_unsupported")
  skip_if_not_installed("generics")
  expect_equal(generics::tidy(fit)$conf.high, unname(confint(fit, 1:3)[, 2]))
})

test_that("a return level of maxima counts blocks, whatever years are missing", {
  set.seed(6)
  x <- gev_sample(60)
  wanted <- tail_quantile(tail_index(x, "gev"), 0.01)[-1]
  years <- sort(sample(1920:2020, 60))
  peaks <- as.Date(paste0(1961:2020, "-01-01")) + sample(360, 60)
  for (time in list(NULL, years, peaks)) {
    found <- expect_silent(tail_return_level(tail_index(x, "gev", time = time), 100))
    expect_equal(unlist(found[-1]), unlist(wanted))
  }
  expect_output(print(found), "1 value a year [(]taken as yearly maxima[)], 60 years")
  expect_equal(tail_return_period(tail_index(x, "gev"), wanted$estimate)$probability, 0.01)
  monthly <- tail_index(ts(x, start = 2000, frequency = 12), "gev")
  expect_equal(tail_return_level(monthly, 10)$estimate, quantile(monthly, 119 / 120, names = FALSE))
  expect_equal(tail_return_period(monthly, wanted$estimate)$probability, 1 - 0.99^12)
  daily <- tail_index(x, "gev", time = as.Date("2000-01-01") + 1:60)
  expect_warning(tail_return_level(daily, 10), class = "tailindex_warning_ambiguous_record")
})

test_that("what needs a threshold is refused", {
  set.seed(7)
  x <- gev_sample(60)
  fit <- tail_index(x, "gev")
  refused <- function(code, words) expect_error(code, words, class = "tailindex_error_unsupported")
  refused(tail_index(x, "gev", k = 20), "no `k`")
  refused(tail_index(x, "gev", threshold = 30), "no `k`")
  refused(tail_path(x, "gev"), "no `k`")
  refused(tail_layer(fit, 40, 10), "only the largest")
  refused(tail_test(fit), "only maxima")
  refused(tail_extremal_index(fit), "only maxima")
  refused(tail_asymptotics("gev", 0.1, -1), "block maxima")
  refused(tail_index(x, "gev", weights = x), "cannot take `weights`")
  refused(tail_index(x, "gev", dependence = "blocks"), "independent")
  expect_error(tail_index(x[1:4], "gev"), "at least 5 maxima")
  expect_error(tail_index(rep(1:2, 20), "gev"), "of which 2 differ")
  expect_error(tail_index(pmin(x, 28), "gev"), class = "tailindex_error_no_estimate")
})

test_that("samples that are no maxima, or too few, or hold a code, earn a warning", {
  set.seed(8)
  kinds <- function(x) suppressWarnings(tail_index(x, "gev"))$findings$kind
  expect_identical(kinds(gev_sample(15)), "small_sample")
  expect_identical(kinds(c(gev_sample(50), 999)), "outliers")
  expect_identical(kinds(c(gev_sample(100), 40 + gev_sample(100))), "not_maxima")
  expect_identical(kinds(gev_sample(300, -0.7)), "short_tail")
  expect_identical(kinds(4 * round(gev_sample(500) / 4)), character())
  d <- data.frame(y = c(gev_sample(60), 9999), year = 1960:2020)
  expect_warning(tail_regression(y ~ year, d, estimator = "gev"), "9,999, lies far outside")
})
