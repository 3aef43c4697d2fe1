scaled_spacings <- function(x, k) seq_len(k) * -diff(sort(x, decreasing = TRUE)[seq_len(k + 1)])

rejection_rate <- function(runs, test) {
  withr::with_seed(1, mean(replicate(runs, quietly(test())$p.value <= 0.05)))
}

# Within three standard errors of 5%.
expect_size <- function(runs, test) {
  expect_lt(abs(rejection_rate(runs, test) - 0.05), 3 * sqrt(0.05 * 0.95 / runs))
}

test_that("the Danish losses give the reference statistics", {
  x <- danish_losses()
  statistic <- function(...) unname(quietly(tail_test(...))$statistic)
  expect_close(statistic(x, "pareto", 1800), 2.5375855, 1e-7)
  expect_close(statistic(x, "pareto", 1800, method = "jackson"), -2.05547464, 1e-8)
  expect_close(statistic(x, "fit", 1800, resamples = 10), 1.50448027, 1e-7)
  hill <- quietly(tail_index(x, "hill", 1800))
  expect_close(statistic(hill, "fit", resamples = 10), 2.99431465, 1e-8)
})

test_that("the tests for truncation give the reference values", {
  x <- withr::with_seed(2, (1 - 0.99 * runif(1000))^-0.5)
  test <- tail_test(x, "truncation", 200)
  expect_s3_class(test, "htest")
  expect_close(c(test$statistic, test$p.value), c(-2.19002605, 0.0142611738), 1e-8)
  aban <- tail_test(x, "truncation", 200, method = "aban")
  expect_close(exp(-aban$statistic), 0.0019293255, 1e-10)
})

test_that("the test of equal indices gives the reference values", {
  # Their extremes cluster, which the reference values ignore.
  tail_test <- function(...) quietly(tailindex::tail_test(...))
  losses <- -diff(log(EuStockMarkets))
  test <- tail_test(losses, "equal", 100)
  expect_close(test$estimate, c(0.357129725, 0.373163228, 0.322614967, 0.277751838), 1e-8)
  expect_close(c(test$statistic, test$parameter, test$p.value), c(9.3394501, 3, 0.0251021316), 1e-7)
  columns <- as.data.frame(losses)
  expect_equal(tail_test(columns, "equal", 100)$statistic, test$statistic)
  expect_equal(tail_test(-losses, "equal", 100, tail = "lower")$statistic, test$statistic)
  expect_close(tail_test(as.list(columns), "equal", 100)$statistic, 5.37066419, 1e-8)
  holes <- rbind(c(NA, 0, 0, 0), losses)
  expect_equal(tail_test(holes, "equal", 100, na.rm = TRUE)$statistic, test$statistic)
  expect_refused(tail_test(holes, "equal", 100), "In \"DAX\".*missing")
  expect_refused(tail_test(losses[, c(1, 1)], "equal", 100), "perfectly correlated")
})

test_that("a list of fits is compared by their own estimates and standard errors", {
  a <- tail_index(burr_sample(), "moment", 80)
  b <- tail_index(pareto_sample(seed = 2), "hill", 60, censored = seq_len(500) %% 5 == 0)
  test <- tail_test(list(a = a, b = b), "equal")
  expect_equal(unname(test$statistic), (a$estimate - b$estimate)^2 / (a$se^2 + b$se^2))
  expect_equal(test$k, c(a = 80, b = 60))
})

test_that("the skewed statistics have the p-values that simulation gives", {
  withr::local_seed(1)
  x <- pareto_sample(seed = 4)
  spacings <- matrix(rexp(12 * 1e5), 12)
  weights <- -1 - log(1:12 / 13)
  null <- sqrt(12) * colSums(weights * spacings) / colSums(spacings)
  heavy <- tail_test(x, "heavy", 12)
  expect_equal(unname(heavy$statistic), sqrt(12) * weighted.mean(weights, scaled_spacings(x, 12)))
  expect_close(heavy$p.value, mean(null > heavy$statistic), 0.05, floor = 0.01)
  jackson <- tail_test(x, "pareto", 12, method = "jackson")
  above <- mean(null > jackson$statistic)
  expect_close(jackson$p.value, 2 * min(above, 1 - above), 0.01)
  aban <- tail_test(x, "truncation", 12, method = "aban")
  expected <- 12 * exp(-12 * colSums(spacings / 1:12) / colSums(spacings))
  expect_close(aban$p.value, mean(expected > aban$statistic), 0.005)
})

test_that("each test holds its size", {
  expect_size(400, function() tail_test(runif(300)^-0.5, "pareto"))
  expect_size(400, function() tail_test(runif(300)^-0.5, "truncation", 100))
  expect_size(400, function() tail_test(rexp(300), "heavy"))
  expect_size(400, function() tail_test(runif(500)^-0.5, "change"))
  expect_size(400, function() tail_test(runif(300)^-0.5, "port"))
  expect_size(200, function() tail_test(list(runif(200)^-0.5, runif(400)^-0.5), "equal"))
  expect_size(200, function() tail_test(runif(200)^-0.5, "fit", estimator = "hill", resamples = 39))
  expect_size(400, function() {
    x <- runif(600)^-0.5
    tail_test(pmin(x, 8), "pareto", 100, censored = x > 8)
  })
  expect_lt(rejection_rate(200, function() tail_test(rlnorm(1000), "heavy")), 0.09)
})

test_that("each test finds what it is for", {
  withr::local_seed(1)
  p_value <- function(...) quietly(tail_test(...))$p.value
  expect_lt(p_value(rexp(2000), "pareto", 500), 0.001)
  expect_lt(p_value(rexp(2000), "fit", 500, estimator = "hill"), 0.002)
  expect_lt(p_value(runif(2000)^-0.5, "heavy"), 0.001)
  expect_gt(p_value(runif(2000), "heavy"), 0.99)
  expect_lt(p_value(list(runif(2000)^-0.25, runif(2000)^-0.5), "equal"), 0.001)
  expect_lt(p_value(burr_sample(10000, 1.5, -0.5), "port"), 0.001)
})

test_that("blocks allow for a series whose values repeat", {
  repeated <- function(values) rep(values, each = 3) * exp(rnorm(3 * length(values), sd = 1e-3))
  for (type in c("pareto", "truncation", "port")) {
    rate <- function(...) {
      rejection_rate(100, function() tail_test(repeated(runif(700)^-0.5), type, 300, ...))
    }
    expect_gt(rate(), 0.13)
    expect_lt(rate(dependence = "blocks"), 0.12)
  }
  columns <- function() cbind(repeated(runif(500)^-0.5), repeated(runif(500)^-0.5))
  rate <- rejection_rate(100, function() tail_test(columns(), "equal", 150, dependence = "blocks"))
  expect_lt(rate, 0.12)
})

test_that("a change is found at its place, as a date where there are times", {
  x <- c(pareto_sample(1500, 0.25), pareto_sample(500, 0.75, seed = 2))
  test <- tail_test(x, "change")
  expect_lt(test$p.value, 1e-4)
  expect_lt(abs(test$estimate - 1500), 25)
  expect_close(test$gamma, c(0.25, 0.75), 0.2)
  expect_lt(abs(tail_test(rev(x), "change")$estimate - 500), 25)
  days <- as.Date("2000-01-01") + seq_along(x)
  expect_equal(unname(tail_test(x, "change", time = days)$estimate), days[test$position])
  expect_equal(tail_test(c(NA, x), "change", na.rm = TRUE)$position, test$position + 1)
  expect_identical(tail_test(rev(x), "change", time = rev(days))$statistic, test$statistic)
  scaled <- pareto_sample(2000) * rep(c(1, 100), each = 1000)
  statistic <- function(x) tail_test(x, "change", 200)$statistic
  expect_equal(statistic(scaled), statistic(pareto_sample(2000)))
  expect_equal(statistic(scaled * 1e-310), statistic(scaled))
})

test_that("the p-value of a change is the share of shuffled stretches that stray as far", {
  x <- burr_sample(1200)
  stretches <- apply(matrix(log(x), ncol = 12), 2, sort, decreasing = TRUE)
  totals <- colSums(stretches[1:4, ]) - 4 * stretches[5, ]
  stray <- function(totals) max(abs(cumsum(totals - mean(totals))))
  test <- tail_test(x, "change", 48)
  expect_equal(unname(test$statistic), stray(totals) / (sum(totals) / 48) / sqrt(48))
  shuffled <- withr::with_seed(1, replicate(5000, stray(sample(totals))))
  expect_close(test$p.value, mean(shuffled >= stray(totals) - 1e-9), 0.025)
})

test_that("a fit, a threshold and frequencies stand for what they hold", {
  x <- burr_sample(2000)
  figures <- function(...) quietly(tail_test(...))[c("statistic", "p.value", "k")]
  fit <- tail_index(-x, "moment", 150, tail = "lower", dependence = "blocks")
  u <- sort(x, decreasing = TRUE)[151]
  for (type in c("pareto", "heavy", "truncation", "change", "port")) {
    expect_equal(figures(fit, type), figures(x * 1e100, type, 150, dependence = "blocks"))
    expect_equal(figures(fit, type, dependence = "none"), figures(x, type, threshold = u))
  }
  counts <- rep(1:2, 1000)
  expect_equal(figures(x, "pareto", frequency = counts), figures(rep(x, counts), "pareto"))
  expect_equal(figures(x + 100, "port"), figures(x, "port"), tolerance = 1e-6)
  expect_equal(tail_test(x, "pareto", "hall")$k, tail_index(x, "hill", "hall")$k)
})

test_that("the bootstrap follows the seed on any number of threads, for any kind of fit", {
  x <- burr_sample()
  p_value <- function(threads, ...) {
    withr::with_options(list(tailindex.threads = threads), tail_test(x, "fit", ...)$p.value)
  }
  expect_identical(p_value(1, seed = 3), p_value(2, seed = 3))
  expect_identical(withr::with_seed(1, p_value(1)), withr::with_seed(1, p_value(2)))
  expect_false(p_value(1, seed = 3) == p_value(1, seed = 4))
  for (name in c("auto", setdiff(all_estimators, "discrete_pareto"))) {
    fit <- quietly(tail_index(x, name, 100))
    expect_true(is.finite(tail_test(fit, "fit", resamples = 20, seed = 1)$statistic), label = name)
  }
})

test_that("with blocks, the fit is tested on the peaks of clusters", {
  x <- -rep(burr_sample(1000), each = 2) * c(1, 0.99)
  figures <- function(...) {
    tail_test(..., type = "fit", resamples = 50, seed = 1)[c("statistic", "p.value", "k")]
  }
  peaks <- tail_decluster(x, threshold = -4, tail = "lower")$peak
  expect_lte(length(peaks), sum(x < -4) / 2 + 1)
  time <- as.Date("2000-01-01") + seq_along(x)
  fit <- tail_index(x, "gpd", threshold = -4, tail = "lower", dependence = "blocks", time = time)
  expect_equal(figures(fit), figures(-peaks, threshold = 4, estimator = "gpd"))
  default <- quietly(tail_index(x, tail = "absolute", dependence = "blocks"))
  expect_equal(figures(default)$k, nrow(tail_decluster(x, tail = "absolute")))
})

test_that("what a test cannot take is refused, and what misleads it gets a warning", {
  x <- burr_sample()
  censored <- tail_index(x, "hill", 50, censored = seq_along(x) %% 3 == 0)
  expect_refused(tail_test(censored, "truncation"), "cannot take `censored`")
  expect_refused(tail_test(x, "truncation", method = "aban", dependence = "blocks"), "`dependence")
  expect_refused(tail_test(x, "pareto", weights = x), "cannot take `weights`")
  expect_refused(tail_test(x, "normal"), "`type` must be one of")
  expect_refused(tail_test(x, "pareto", 500), "from 5 to 499")
  expect_refused(tail_test(x, "pareto", 50, threshold = 2), "cannot both")
  expect_refused(tail_test(x, "pareto", threshold = -1), "must be above 0")
  expect_refused(tail_test(x, "pareto", tial = "lower"), "`tial`")
  expect_refused(tail_test(x[1:4], "heavy"), "at least 6")
  expect_refused(tail_test(rep(1, 50), "change"), "ties")
  expect_refused(tail_test(x, "equal"), "at least 2 samples")
  expect_refused(tail_test(list(x, x), "pareto"), "one sample")
  expect_refused(tail_test(1:500, "port"), "needs a heavy tail")
  expect_told(tail_test(x, "heavy", seed = 1), "`seed` has no effect")
  expect_told(tail_test(pmin(x, 4), "pareto", 100), "Ties")
})
