days <- seq(as.Date("1980-01-01"), as.Date("2009-12-31"), by = "day")
x <- pareto_sample(length(days), 0.3)
bounds <- c("estimate", "lower", "upper")

# Storms of one level that last so many steps, or that decay by 1 - theta in each. Both have
# generalized Pareto values with gamma = 0.2.
storm_level <- function(p) (p^-0.2 - 1) / 0.2
flat_storms <- function(n, steps) {
  storm_level(1 - do.call(pmax, as.data.frame(embed(runif(n + steps - 1), steps)))^steps)
}
decaying_storms <- function(n, theta) {
  decay <- function(last, new) max((1 - theta) * last, theta * new)
  storm_level(-expm1(-1 / Reduce(decay, 1 / rexp(n), accumulate = TRUE)))
}

test_that("a return level is the quantile of its period", {
  fit <- tail_index(x, "hill", 300)
  found <- tail_return_level(fit, c(10, 100), per_year = 250, extremal_index = 0.5, level = 0.9)
  expect_identical(found$period, c(10, 100))
  expect_equal(found$estimate, fit$threshold * (300 / length(x) * c(1250, 12500))^fit$estimate)
  expect_equal(found[bounds], tail_quantile(fit, 1 / c(1250, 12500), 0.9)[bounds])
  index <- tail_extremal_index(x, method = "runs", run = 10)
  by_number <- tail_return_level(fit, 50, 365, index$estimate)
  expect_identical(tail_return_level(fit, 50, 365, index), by_number)
  lower <- tail_return_level(tail_index(-x, "hill", 300, tail = "lower"), 10, 125)
  expect_equal(lower$estimate, -found$estimate[1])
})

test_that("a period that is too short is refused, and one in the body is warned of", {
  fit <- tail_index(x, "hill", 300)
  expect_refused(tail_return_level(fit, c(10, 0.5), per_year = 1), "0.5 years is too short")
  expect_refused(tail_return_level(fit, 1.5, 1, 0.5), "longer than the 2 years")
  expect_told(tail_return_level(fit, 10, per_year = 1), "starts at a period of 36.5 years")
  expect_refused(tail_return_level(fit, -1, 365), "`period` must be")
  expect_refused(tail_return_level(fit, 10, 0), "`per_year` must be")
  expect_refused(tail_return_level(fit, 10, 365, 1.2), "at most 1")
  expect_refused(tail_return_level(fit, 10, 365, tail_extremal_index(x, c(50, 99))), "2 rows")
  expect_refused(tail_return_level(fit, 10), "no times")
  expect_refused(tail_return_level(x, 10), "tail_index")
})

test_that("printing shows the rate, the years and the extremal index", {
  fit <- tail_index(x, "hill", 300, time = days)
  levels <- tail_return_level(fit, c(10, 100), extremal_index = 0.9)
  line <- "365.25 values a year (a regular series), 30 years, extremal index 0.9"
  expect_output(print(levels), line, fixed = TRUE)
  expect_output(print(levels[2, ]), line, fixed = TRUE)
  expect_output(print(rbind(levels, tail_return_level(fit, 10, 300))), "^ +period")
  expect_output(print(tail_return_period(fit, 20, years = 60)), "^182.63 .*60 years, .* 1\n")
  expect_output(print(tail_layer(fit, 20, per_year = 100)), "^100 values a year .as given., 30 y")
})

test_that("a return period is the inverse of a return level", {
  for (tail in c("upper", "lower")) {
    fit <- tail_index(if (tail == "upper") x else -x, "gpd", 300, tail = tail, time = days)
    levels <- tail_return_level(fit, c(2, 50), extremal_index = 0.8)
    periods <- tail_return_period(fit, levels$estimate, extremal_index = 0.8)
    expect_named(periods, c("q", bounds, "probability"))
    expect_equal(periods$estimate, c(2, 50))
    expect_equal(periods$probability, 1 - exp(-1 / c(2, 50)))
    far <- levels[[if (tail == "upper") "upper" else "lower"]]
    expect_close(tail_return_period(fit, far, extremal_index = 0.8)$lower, c(2, 50), 1e-3)
  }
  yearly <- tail_index(x[1:100], "hill", 50, time = 1901:2000)
  expect_equal(tail_return_period(yearly, 2)$probability, tail_probability(yearly, 2)$estimate)
  bounded <- tail_index(withr::with_seed(1, rbeta(3000, 1, 3)), "gpd", 1000)
  never <- tail_return_period(bounded, 9, 100)
  expect_identical(c(never$estimate, never$probability), c(Inf, 0))
  expect_told(tail_return_period(yearly, 1.01), "body")
  expect_refused(tail_return_period(yearly, NA), "`q` must be")
  expect_refused(tail_return_period(yearly, 2, extremal_index = "top"), "\"auto\", or above 0")
})

test_that("the estimated index is that of the storms, and its intervals cover", {
  withr::local_seed(1)
  time <- days[1:7305]
  for (theta in c(1, 0.4, 0.2)) {
    found <- replicate(60, {
      x <- if (theta == 0.4) decaying_storms(7305, theta) else flat_storms(7305, 1 / theta)
      fit <- quietly(tail_index(x, "gpd", 500, time = time))
      level <- quietly(tail_return_level(fit, 50, extremal_index = "auto"))
      c(attr(level, "extremal_index"), level$lower, level$upper)
    })
    truth <- storm_level(1 / (50 * 365.25 * theta))
    expect_close(mean(found[1, ]), theta, 0.06, 0)
    expect_gt(mean(found[2, ] < truth & truth < found[3, ]), 0.84)
    expect_lt(median(found[3, ]), 4 * truth)
  }
})

test_that("the estimated index reads the times, and not the rows", {
  x <- withr::with_seed(2, decaying_storms(length(days), 0.4))
  index <- function(rows, time = days[rows], ...) {
    fit <- quietly(tail_index(x[rows], "gpd", threshold = 5, time = time))
    attr(tail_return_level(fit, 50, extremal_index = "auto", ...), "extremal_index")
  }
  whole <- index(seq_along(x))
  fit <- quietly(tail_index(x, "gpd", 300, time = days))
  drawn <- fit_figure("return_level", fit, extremal_index = "auto")
  storms <- tail_decluster(x, 100, method = "runs", run = 15)
  expect_equal(drawn$points$y[1:10], sort(storms$peak, decreasing = TRUE)[1:10])
  expect_equal(drawn$points$x[1:3], 30 / 1:3, tolerance = 1e-3)
  expect_identical(index(withr::with_seed(1, sample(length(x)))), whole)
  expect_close(index(which(x > 5)), whole, 0.02, 0)
  expect_told(sorted <- index(order(x), NULL, per_year = 365), "sorted")
  expect_identical(sorted, 1)
  counted <- tail_index(x, "gpd", 300, frequency = rep(1:2, length.out = length(x)))
  expect_refused(tail_return_level(counted, 50, 365, "auto"), "`frequency`")
})

test_that("a season is not taken for clusters", {
  withr::local_seed(1)
  summer <- days[as.POSIXlt(days)$mon %in% 6:8]
  indices <- replicate(30, {
    fit <- quietly(tail_index(runif(300)^-0.3, "hill", 50, time = sample(summer, 300)))
    attr(tail_return_level(fit, 50, extremal_index = "auto"), "extremal_index")
  })
  expect_gt(mean(indices), 0.93)
})

test_that("storms that would move the answer are warned of, unless an index was given", {
  x <- withr::with_seed(1, flat_storms(length(days), 6))
  fit <- quietly(tail_index(x, "gpd", 900, time = days))
  expect_identical(kinds_of(tail_return_level(fit, 100)), "clustered")
  expect_identical(kinds_of(tail_return_period(fit, 30)), "clustered")
  expect_silent(tail_return_level(fit, 100, extremal_index = 1))
  expect_silent(tail_return_level(fit, 100, extremal_index = "auto"))
  by_size <- unlist(lapply(split(pareto_sample(5000), 1:10), sort))
  expect_silent(tail_return_level(quietly(tail_index(by_size, "hill", 300)), 100, 500))
})

test_that("a level that the record contradicts is warned of", {
  fit <- tail_index(x, "hill", 300, time = days)
  expect_told(tail_return_level(fit, 100, extremal_index = 0.02), "30 years pass it [0-9]{2} times")
  expect_identical(kinds_of(tail_return_level(fit, 1, per_year = 8766)), "contradicted")
  expect_identical(kinds_of(tail_return_period(fit, 8, extremal_index = 0.02)), "contradicted")
  expect_silent(tail_return_level(fit, c(0.2, 1, 5, 10, 100)))
})

test_that("groups have the levels of their own fits, times and thresholds", {
  stations <- data.frame(
    station = rep(c("north", "east"), each = length(x)), date = c(days, days),
    rain = c(replace(x, 1000:1999, NA), 2 * rev(x))
  )
  stations <- stations[stations$station == "north" | months(stations$date) == months(days[1]), ]
  by <- function(threshold, ...) {
    tail_index_by(
      rain ~ station, data = stations, time = date, estimator = "gpd", na.rm = TRUE,
      threshold = threshold, ...
    )
  }
  rows <- by(c(north = 3, east = 4), period = c(10, 100), extremal_index = "auto")
  expect_identical(rows$threshold, c(4, 4, 3, 3))
  expect_equal(rows$per_year, c(31, 31, 365.25, 365.25))
  for (name in rows$station) {
    own <- rows[rows$station == name, ]
    fit <- with(stations[stations$station == name, ], tail_index(
      rain, "gpd", threshold = own$threshold[1], time = date, na.rm = TRUE
    ))
    levels <- tail_return_level(fit, c(10, 100), extremal_index = "auto")
    expect_equal(own[measure_columns("return_level")], levels[bounds], ignore_attr = TRUE)
    expect_equal(unlist(own[1, record_columns]), unlist(attributes(levels)[record_columns]))
  }
  periods <- by(4:3, risk = list(measure = "return_period", q = rows$return_level[1]),
                extremal_index = "auto")
  expect_equal(periods$return_period[1], 10)
  expect_identical(by(ifelse(stations$station == "east", 4, 3)), by(4:3))
  medians <- tapply(stations$rain, stations$station, median, na.rm = TRUE)
  expect_identical(by(median), by(medians))
  columns <- tail_index_by(cbind(a = x, b = 2 * x), estimator = "hill", threshold = c(b = 6, a = 3))
  expect_equal(columns$estimate[1], columns$estimate[2])
  withr::local_pdf(NULL)
  expect_no_error(plot(rows))

  expect_refused(by(c(north = 3, west = 4)), "no value named \"east\"")
  expect_refused(by(1:3), "each of the 2 samples")
  expect_refused(by(seq_len(nrow(stations))), "same within a group")
  expect_refused(by(range), "returns one number")
  expect_refused(by(3, period = 10, risk = 0.01), "cannot both")
  expect_refused(tail_index_by(x, period = 10), "`per_year` or `years`")
  expect_told(by(3, per_year = 365), "no effect")
})

test_that("the plot marks the levels on a curve in years", {
  levels <- tail_return_level(tail_index(x, "hill", 300, time = days), c(10, 1e4), NULL, 0.5)
  figure <- marked_levels_figure(levels)
  expect_match(figure$xlab, "years")
  curve <- approx(log(figure$lines$x), log(figure$lines$y), log(levels$period), rule = 2)$y
  expect_equal(exp(curve), levels$estimate)
  withr::local_pdf(NULL)
  expect_identical(plot(levels[1, ]), levels[1, ])
  skip_if_not_installed("ggplot2")
  expect_no_error(print(ggplot2::autoplot(levels)))
})

test_that("return levels warn where clusters make their intervals too narrow", {
  alone <- pareto_sample(2000)
  x <- rep(alone, each = 3) * c(1, 0.99, 0.98)
  levels <- function(x, estimator, ..., extremal_index = 1 / 3) {
    tail_return_level(quietly(tail_index(x, estimator, 300, ...)), 100, 365, extremal_index)
  }
  expect_warning(levels(x, "hill"), "dependence = ", class = "tailindex_warning")
  expect_warning(levels(x, "gpd", dependence = "blocks"), "peaks", class = "tailindex_warning")
  expect_no_warning(levels(x, "hill", dependence = "blocks"))
  expect_no_warning(levels(x, "auto", dependence = "blocks"))
  expect_no_warning(levels(x, "hill", extremal_index = 1))
  expect_no_warning(levels(alone, "gpd"))
})
