# A large table is not repeated. The repeated rows, given as a plain sample, are the reference.

burr_survival <- function(x) (1 + (pmax(x, 0) / 20)^2)^-0.8

# The counts between `edges`, and above the last.
burr_counts <- function(edges, total) {
  mean <- -total * diff(c(burr_survival(edges), 0))
  withr::with_seed(1, pmax(0, round(mean + sqrt(mean) * rnorm(length(mean)))))
}

histogram <- function(total, edges = c(0, 2 * 1.25^(0:40))) {
  skip_if_not_installed("survival")
  bands <- survival::Surv(edges, c(edges[-1], NA), type = "interval2")
  list(x = bands, frequency = burr_counts(edges, total))
}

rounded <- function(total, top = 600) {
  list(
    x = 0:top, frequency = burr_counts(0:top - 0.5, total), censored = 0:top == top, rounding = 1
  )
}

words <- function(total, top = 1000) {
  list(x = 1:top, frequency = round(total * (1:top)^-3 / 1.2020569031595942))
}

claims <- function() {
  withr::with_seed(2, {
    x <- round(20 * runif(150)^-0.6, 1)
    list(
      x = x, frequency = rpois(150, 150), censored = runif(150) < 0.2, weights = rexp(150),
      deductible = x * runif(150) * (runif(150) < 0.5)
    )
  })
}

repeated <- function(table) {
  rows <- rep(seq_along(table$frequency), table$frequency)
  table$frequency <- NULL
  lapply(table, function(column) if (NROW(column) > 1L) column[rows] else column)
}

fit_of <- function(table, ...) quietly(do.call(tail_index, c(table, list(...))))

answers <- function(fit) {
  at <- fit$threshold * c(0.3, 0.9, 3)
  quietly(list(
    fit[c("estimate", "se", "lower", "upper", "k", "n", "threshold", "second_order")],
    setdiff(fit$findings$kind, "clustered"),
    tail_quantile(fit, c(0.8, 0.2, 0.01, 1e-6)), tail_probability(fit, at),
    tail_shortfall(fit, c(0.5, 1e-3)), tail_expectile(fit, 0.2),
    tail_layer(fit, at, 40, years = 2), tail_distribution(fit)$lev(at, order = 2)
  ))
}

expect_as_repeated <- function(table, ...) {
  expect_gt(sum(table$frequency), 1e4)
  expect_equal(answers(fit_of(table, ...)), answers(fit_of(repeated(table), ...)), tolerance = 1e-6)
}

test_that("a table gives what its repeated rows give, however it was observed", {
  inside <- rounded(2e4)
  inside$censored[c(11, 41)] <- TRUE
  tables <- list(
    histogram(3e4), rounded(3e4), inside, words(3e4), c(rounded(2e4)[1:2], shift = 0.2),
    claims(), claims()[1:3], claims()[c(1, 2, 5)]
  )
  for (table in tables) {
    for (estimator in c("auto", "hill")) expect_as_repeated(table, estimator)
  }
  for (table in tables[c(1, 6)]) expect_as_repeated(table, "gpd", threshold = 40)
  expect_as_repeated(words(3e4), "gpd", threshold = 4)
  expect_as_repeated(words(3e4), "discrete_pareto")
  expect_equal(fit_of(histogram(3e4), "gpd")$k, fit_of(repeated(histogram(3e4)), "gpd")$k)
})

test_that("its warning about ties, its paths, residuals and mean excesses are theirs too", {
  table <- words(3e4)
  rows <- repeated(table)
  both <- function(f, ...) lapply(list(table, rows), function(of) quietly(do.call(f, c(of, ...))))
  fits <- both(tail_index, "hill", k = 700, dependence = "none")
  expect_match(fits[[1]]$warnings, "Ties distort", all = FALSE)
  expect_identical(fits[[1]]$warnings, fits[[2]]$warnings)
  expect_equal(unname(residuals(fits[[1]])), unname(residuals(fits[[2]])))
  for (k in list(NULL, c(50, 700, 5000))) {
    paths <- lapply(both(tail_path, "hill", list(k = k)), confint)
    expect_equal(as.list(paths[[1]]), as.list(paths[[2]]), ignore_attr = TRUE)
  }
  do.call(expect_equal, both(tail_mean_excess))
  do.call(expect_equal, both(tail_qq))
  table <- rounded(3e4)[-3]
  expect_equal(do.call(tail_mean_excess, table), do.call(tail_mean_excess, repeated(table)))
})

test_that("bands that overlap are repeated, and refused where they are too many", {
  table <- histogram(2e4)
  other <- histogram(2e4, c(0, 3 * 1.4^(0:25)))
  table <- list(x = c(table$x, other$x), frequency = c(table$frequency, other$frequency))
  expect_equal(fit_of(table, "hill")$estimate, fit_of(repeated(table), "hill")$estimate)
  table$frequency <- table$frequency * 1e6
  expect_refused(fit_of(table, "hill"), "limit for bands that overlap")
})

test_that("a trillion values give the truth, with errors that fall as their root", {
  for (table in list(histogram(1e12), rounded(1e12))) {
    for (estimator in c("auto", "hill", "gpd")) {
      fit <- fit_of(table, estimator)
      expect_identical(fit$n, sum(table$frequency))
      expect_equal(fit$estimate, 0.625, tolerance = 0.02)
      p <- c(0.5, 0.1, 0.01)
      expect_equal(burr_survival(quietly(tail_quantile(fit, p))$estimate) / p, rep(1, 3),
                   tolerance = 0.01)
    }
  }
  few <- words(1e4)
  many <- list(x = few$x, frequency = few$frequency * 1e8)
  for (estimator in c("hill", "gpd", "discrete_pareto")) {
    fits <- lapply(list(few, many), fit_of, estimator, threshold = 2)
    expect_equal(fits[[2]]$estimate, fits[[1]]$estimate, tolerance = 1e-7)
    expect_equal(fits[[2]]$se * 1e4, fits[[1]]$se, tolerance = 1e-6)
    expect_identical(fits[[2]]$k, fits[[1]]$k * 1e8)
    widths <- vapply(fits, function(fit) diff(confint(fit)[1, ]), 0)
    expect_equal(widths[2] * 1e4 / widths[1], 1, tolerance = 0.02)
  }
})

test_that("a fit to a trillion values can be used, or says what it cannot do", {
  table <- words(1e12, 2e4)
  fit <- fit_of(table, "discrete_pareto", threshold = 1)
  expect_output(print(fit), "k = 168,092,6\\d\\d,\\d{3} of [0-9,]{15,17} positive values")
  expect_output(print(fit), "interval 0.49999\\d+ to 0.50000\\d+")
  expect_output(print(summary(fit, c("hall", "median"))), "limit for the rule \"median\"")
  expect_identical(nobs(fit), sum(table$frequency))
  expect_equal(tail_distribution(fit)$p(1), 1 / 1.2020569, tolerance = 1e-6)
  expect_identical(nrow(generics::augment(fit)), 20000L)
  expect_identical(tail_quantile(unserialize(serialize(fit, NULL)), 1e-9), tail_quantile(fit, 1e-9))
  expect_gt(max(quietly(do.call(tail_path, table))$k), 2^31)
  groups <- quietly(tail_index_by(
    rep(table$x, 2), rep(1:2, each = 2e4), estimator = "discrete_pareto", threshold = 1,
    frequency = c(table$frequency, table$frequency %/% 1e6)
  ))
  expect_identical(as.list(groups[1, c("n", "k", "estimate")]), fit[c("n", "k", "estimate")])

  hill <- fit_of(histogram(1e12), "hill", threshold = 100)
  resampled <- quietly(confint(hill, type = "bootstrap", resamples = 200, seed = 1))
  expect_equal(diff(resampled[1, ]) / diff(confint(hill)[1, ]), 1, tolerance = 0.25,
               ignore_attr = TRUE)

  withr::local_pdf(NULL)
  expect_no_error(plot(fit, which = c("path", "pareto", "survival", "mean_excess", "return_level")))
  expect_no_error(plot(fit_of(histogram(1e12)), which = c("local", "quantile", "path")))

  expect_refused(residuals(fit), "one for each row")
  expect_refused(update(fit, estimator = "moment"), "\"hill\", \"gpd\" and \"discrete_pareto\" go")
  expect_refused(tail_test(fit, "pareto"), "limit for this test")
  expect_identical(quietly(tail_test(fit, "compare"))$k, fit$k)
  expect_refused(fit_of(table, dependence = "blocks"), "limit for `dependence")
  expect_refused(tail_test(fit_of(table, "hill", threshold = 1), "fit"), "limit for the test")
})

test_that("the test of a discrete fit has the null law of samples that are drawn value by value", {
  support <- 1:1e5
  p_values <- withr::with_seed(3, {
    draws <- matrix(sample(support, 300 * 200, TRUE, support^-2.5), 300)
    test <- function(x) {
      tail_test(fit_of(list(x), "discrete_pareto", threshold = 0), "fit", resamples = 39)$p.value
    }
    apply(draws, 2, test)
  })
  expect_equal(mean(p_values), 0.5125, tolerance = 0.12)
  expect_lt(mean(p_values <= 0.1), 0.17)
  expect_gt(mean(p_values <= 0.1), 0.04)

  # With ten billion values it tells a count that is off by a thousandth.
  table <- words(1e10, 5000)
  table$frequency <- withr::with_seed(1, rpois(5000, table$frequency))
  p_value <- function(table) {
    tail_test(fit_of(table, "discrete_pareto", threshold = 0), "fit", resamples = 39, seed = 1)
  }
  expect_gt(p_value(table)$p.value, 0.05)
  table$frequency[2] <- round(table$frequency[2] * 1.001)
  expect_identical(p_value(table)$p.value, 1 / 40)
})
