gpd_sample <- function(n, gamma, seed = 1) (pareto_sample(n, gamma, seed) - 1) / gamma

bands <- function(lower, upper) survival::Surv(lower, upper, type = "interval2")

test_that("an empty stretch above the threshold is named by every estimator and function", {
  x <- 1e5 * pareto_sample(2000)
  for (name in c("auto", all_estimators)) {
    expect_true("empty_stretch" %in% kinds_of(tail_index(x, name, threshold = 5e4)), label = name)
  }
  expect_told(tail_index(x, "hill", threshold = 9e4), "above the threshold is empty.*100,0")
  expect_told(tail_index(-x, "hill", threshold = -5e4, tail = "lower"), "below the threshold")
  expect_told(tail_index(c(6e4, 7e4, x), "hill", threshold = 5e4), "almost empty.*only 2 come")
  calls <- alist(
    tail_index(c(numeric(500), x), "gpd", k = 2000),
    tail_index(x, "hill", threshold = 5e4, weights = rep(1:2, 1000)),
    tail_index(round(x / 1e4), "discrete_pareto", threshold = 4),
    tail_index(round(x / 1e4), "hill", threshold = 4, rounding = 1),
    tail_path(x, threshold = c(2e5, 5e4)), tail_test(x, threshold = 5e4),
    tail_test(x, "fit", threshold = 5e4, resamples = 10), tail_regression(x ~ 1, threshold = 5e4)
  )
  for (call in calls) {
    expect_true("empty_stretch" %in% kinds_of(eval(call)), label = deparse1(call))
  }
  expect_match(quietly(tail_index_by(x, rep(1:2, 1000), threshold = 5e4))$warning, "is empty")
  expect_no_warning(tail_index(x, "hill", threshold = 1e5))
  expect_no_warning(tail_index(x, "hill", threshold = 5e4, deductible = 1e5))
  # Few policies have the low deductible, so few claims could lie there.
  deductible <- rep(c(5e4, 1e5), c(3, 1997))
  expect_no_warning(tail_index(x, "hill", threshold = 5e4, deductible = deductible))
})

test_that("codes for missing values are named, and the fit without them is clean", {
  x <- 10 * gpd_sample(10957, 0.15)
  coded <- replace(x, 1:5, 9999)
  expect_told(tail_index(coded, "gpd", threshold = 40), "5 largest values, all 9,999.*missing")
  expect_told(tail_index(-coded, "gpd", 400, tail = "lower"), "5 smallest values, all -9,999")
  expect_told(tail_index(replace(x, 1:3, c(9999, 9999, 99999)), "gpd", 400), "9,999 to 99,999")
  spoilt <- list(
    coded, replace(x, 1, 1e36), replace(x, 1, 9999), replace(x, 1:600, 9999), round(coded),
    replace(x - 500, 1:5, 9999), replace(x, 1:20, 1e4 * (1 + x[1:20]))
  )
  for (sample in spoilt) {
    expect_true("outliers" %in% kinds_of(tail_index(sample, "gpd", 1000)))
  }
  for (name in c("auto", all_estimators)) {
    expect_true("outliers" %in% kinds_of(tail_index(coded, name, 400)), label = name)
  }
  calls <- alist(
    tail_index(coded), tail_path(coded, k = 400), tail_test(coded, "heavy"),
    tail_regression(coded ~ 1)
  )
  for (call in calls) {
    expect_true("outliers" %in% kinds_of(eval(call)), label = deparse1(call))
  }
  expect_no_warning(tail_index(x, "gpd", threshold = 40))
})

test_that("bands that do not touch are named, and the remedy gives the true index", {
  skip_if_not_installed("survival")
  lower <- c(1, 5, 10, 20, 50, 100, 200, 500)
  counts <- tabulate(findInterval(pareto_sample(1e5, 1), lower))
  fit <- function(upper, name = "hill", unit = 1) {
    tail_index(bands(lower * unit, c(upper * unit, NA)), name, frequency = counts)
  }
  for (name in c("hill", "gpd", "auto")) {
    expect_true("band_gaps" %in% kinds_of(fit(lower[-1] - 1, name)), label = name)
  }
  expect_told(fit(lower[-1] - 1), "do not touch.*add 1 to each upper edge")
  expect_told(fit(lower[-1] - 1, unit = 0.1), "add 0.1 to")
  expect_no_warning(touching <- fit(lower[-1]))
  expect_close(coef(touching), 1, 0.02)
  expect_no_warning(fit(lower[-1] - 1e-4))
})

test_that("cumulative counts are named", {
  skip_if_not_installed("survival")
  edges <- c(0, 5, 10, 25, 50, 100, 250, 500, 1000)
  counts <- tabulate(findInterval(20 * gpd_sample(1e4, 0.7), edges))
  buckets <- bands(edges, c(edges[-1], NA))
  for (name in c("hill", "gpd", "auto")) {
    kinds <- kinds_of(tail_index(buckets, name, frequency = cumsum(counts)))
    expect_true("cumulative" %in% kinds, label = name)
    expect_false("cumulative" %in% kinds_of(tail_index(buckets, name, frequency = counts)))
  }
  running <- cumsum(floor(1e3 / (1:20)^2))
  expect_true("cumulative" %in% kinds_of(tail_index(1:20, "discrete_pareto", frequency = running)))
  # A table of deciles has equal counts.
  deciles <- bands((10:1 / 10)^-0.5, c((9:1 / 10)^-0.5, NA))
  expect_no_warning(tail_index(deciles, "hill", frequency = rep(100, 10)))
})

test_that("a table or a sample that stops short is named, and the remedy gives the true index", {
  counts <- floor(1e4 * (1:99)^-1.5)
  expect_told(tail_index(1:99, "discrete_pareto", frequency = counts), "counts stop abruptly at 99")
  short <- quietly(tail_index(1:9, "discrete_pareto", frequency = counts[1:9]))
  expect_match(short$warnings, "stop abruptly at 9", all = FALSE)
  expect_told(tail_index(1:99, "hill", threshold = 5, frequency = counts, rounding = 1), "stop")
  whole <- tail_index(
    c(1:99, 99.5), "hill", threshold = 5, frequency = c(counts, round(2e4 / sqrt(99.5))),
    rounding = 1, censored = 1:100 == 100
  )
  expect_close(coef(whole), 2, 0.03)
  expect_length(whole$warnings, 0)
  x <- pareto_sample(5000, 1)
  expect_told(tail_index(x[x < 30], "hill", 2000), "values stop abruptly")
  expect_no_warning(tail_index(x[x < 30], "truncated_hill", 2000))
})

test_that("clean samples seldom have these warnings", {
  withr::local_seed(1)
  draws <- list(
    function(n) runif(n)^-1, function(n) rt(n, 3), rlnorm, rexp, function(n) floor(runif(n)^-0.7)
  )
  for (draw in draws) {
    kinds <- lapply(rep(c(100, 2000), 75), function(n) {
      x <- draw(n)
      quietly(tail_index(x, "hill", threshold = stats::quantile(x, 0.75)))$findings$kind
    })
    new <- c("outliers", "empty_stretch", "truncated", "cumulative", "band_gaps")
    expect_lte(mean(vapply(kinds, function(kind) any(kind %in% new), NA)), 0.02)
  }
})
