days <- seq(as.Date("1950-01-01"), as.Date("2019-12-31"), by = "day")
calendar <- as.POSIXlt(days)
hours <- as.POSIXct("2001-01-01", tz = "UTC") + 3600 * 0:26297

# The rate, the years and the kinds of warning of a record with these times.
record_of <- function(time, missing = FALSE, ..., x = pareto_sample(length(time), 0.3)) {
  force(time)
  fit <- quietly(tail_index(replace(x, missing, NA), "hill", 9, time = time, na.rm = TRUE))
  kinds <- kinds_of(found <- tail_layer(fit, max(x), 1, ...))
  c(attributes(found)[c("per_year", "years")], list(kinds = kinds))
}

expect_rate <- function(record, per_year, tolerance = 1e-8) {
  testthat::expect_equal(record$per_year, per_year, tolerance = tolerance)
  testthat::expect_identical(record$kinds, character())
}

expect_doubt <- function(record) testthat::expect_identical(record$kinds, "ambiguous_record")

test_that("a series has the rate of its calendar", {
  expect_rate(record_of(days), 365.25)
  expect_rate(record_of(hours), 8766)
  expect_rate(record_of(1901:2000), 1)
  expect_rate(record_of(days[calendar$mday == 1]), 12)
  expect_rate(record_of(days[calendar$mday == 1 & calendar$mon %in% 5:7]), 3)
  expect_rate(record_of(days[calendar$wday %in% 1:5]), 365.25 * 5 / 7, 1e-3)
  expect_rate(record_of(days[calendar$mon %in% c(3, 9)]), 61)
  expect_rate(record_of(eur_gbp$date), 256, 0.01)
  clock <- as.POSIXlt(hours)
  expect_rate(record_of(hours[clock$wday %in% 1:5 & clock$hour %in% 9:16]), 8766 * 40 / 168, 0.01)
  expect_rate(record_of(as.POSIXct(format(days), tz = "America/New_York")), 365.25, 1e-4)
  expect_rate(record_of(sort(c(hours, hours[c(7000, 16000)]))), 8766)
  summers <- record_of(days[calendar$mon %in% 5:7 & !calendar$year %in% 60:99])
  expect_rate(summers, 92)
  expect_equal(summers$years, 30)
})

test_that("missing values shorten a series, unless they only pad it", {
  gone <- withr::with_seed(2, runif(length(days)) < 0.3)
  expect_rate(record_of(days, gone), 365.25)
  expect_equal(record_of(days, gone)$years, sum(!gone) / 365.25)
  expect_rate(record_of(days, calendar$wday %in% c(0, 6)), 365.25 * 5 / 7, 1e-3)
  expect_rate(record_of(days, !calendar$mon %in% 5:7), 92)
  expect_rate(record_of(days, seq_along(days) %% 5 != 0), 365.25 / 5)
  expect_rate(record_of(hours[1] + 600 * 0:79999, 0:79999 %% 6 != 0), 8766)
  expect_rate(record_of(days, calendar$mday != 1), 12)
  clock <- as.POSIXlt(hours, tz = "America/New_York")
  expect_rate(record_of(hours, !clock$hour %in% 9:15), 7 * 365.25, 0.05)
})

test_that("any step, season, break and missing values leave the rate as it was made", {
  withr::local_seed(1)
  for (run in 1:120) {
    step <- sample(c(1 / 8, 1 / 4, 1 / 2, 1, 1, 2, 7), 1)
    day <- runif(1, 0, 9000) %/% 1 + seq(0, 365.25 * runif(1, 8, 16), by = step)
    season <- sample(c(365.25, runif(1, 85, 300)), 1)
    kept <- (day - runif(1, 0, 365)) %% 365.25 < season
    weekdays <- step <= 1 && runif(1) < 0.3
    kept <- kept & (!weekdays | day %% 7 < 5)
    for (start in sample(day, sample(0:2, 1))) {
      kept <- kept & (day < start | day > start + runif(1, 40, 700))
    }
    missing <- runif(length(day)) < sample(c(0, 0.05, 0.3), 1)
    rows <- if (runif(1) < 0.5) seq_along(day) else which(kept)
    rows <- if (runif(1) < 0.3) sample(rows) else rows
    record <- record_of(.POSIXct(86400 * day[rows], "UTC"), (missing | !kept)[rows])
    rate <- season / step * if (weekdays) 5 / 7 else 1
    expect_close(record$per_year, rate, 0.03 + 2 * step / season, 0, paste("in run", run))
    expect_close(record$years * record$per_year, sum(kept & !missing), 1e-9)
  }
})

test_that("events have the rate of their count, with any season, ties and order", {
  withr::local_seed(1)
  sparse <- replicate(100, record_of(sample(days[1:18262], 50))[c("per_year", "kinds")])
  expect_close(mean(unlist(sparse[1, ])), 1, 0.03)
  expect_lt(max(unlist(sparse[1, ])), 1.3)
  expect_lte(length(unlist(sparse[2, ])), 2)
  for (run in 1:40) {
    years <- sample(3:30, 1)
    open <- which(calendar$year < 50 + years & calendar$mon < sample(c(3, 6, 12), 1))
    count <- sample(c(200, 2000, 20000), 1)
    expect_rate(record_of(days[sample(open, count, TRUE)]), count / years, 0.04)
  }
  expect_rate(record_of(sample(1972:1992, 2100, TRUE)), 100)
  for (run in 1:20) {
    expect_rate(record_of(days[tapply(seq_along(days), calendar$year, sample, 1)]), 1, 0.02)
  }
  wet <- runif(length(days)) < 0.4
  expect_rate(record_of(days[wet]), sum(wet) / 70, 1e-3)
})

test_that("the Danish claims have 197 a year", {
  testthat::skip_if_not_installed("fitdistrplus")
  utils::data("danishuni", package = "fitdistrplus", envir = environment())
  expect_rate(record_of(danishuni$Date, x = danishuni$Loss), 2167 / 11, 0.003)
})

test_that("a record in doubt is warned of, until the rate or the years are given", {
  withr::local_seed(1)
  broken <- sample(days[!calendar$year %in% 70:89], 500)
  doubtful <- list(
    36526 + 1:20000 / 24, 36526 + 1:20000 / 12, 1 + 1:5000 / 7, 2000 + 1:5000 / 24, days[1:200],
    days[runif(length(days)) < 0.75], broken, c(days[1:7000], days[7000] + 1:20000 / 24),
    days[calendar$year < 60 | calendar$mon %in% 5:7], days[c(1:150, 260:500)]
  )
  for (time in doubtful) {
    expect_doubt(record_of(time))
    expect_rate(record_of(time, per_year = 100), 100)
    expect_rate(record_of(time, years = 10), length(time) / 10)
  }
  expect_equal(record_of(broken)$per_year, 10, tolerance = 0.03)
  expect_doubt(record_of(days, runif(length(days)) < 0.8))
  on_grid <- record_of(days, !days %in% sample(days, 700))
  expect_doubt(on_grid)
  expect_equal(on_grid$per_year, 10, tolerance = 0.02)
  expect_doubt(record_of(days[runif(25000) < 0.5][1:9000], x = pmax(pareto_sample(9000) - 2, 0)))
  expect_rate(record_of(1 + 0:5000 / 12), 12)
  expect_rate(record_of(1 + 0:5000 / 365), 365)
  expect_refused(record_of(1:500), "do not look like years")
  expect_refused(record_of(as.double(days)), "do not look like years")
  expect_refused(record_of(rep(days[1], 50)), "all the times are the same")
})

test_that("rows that stand for more losses give the level of all the losses", {
  withr::local_seed(1)
  x <- runif(20000)^-0.5
  time <- sample(days[1:7305], 20000, TRUE)
  level <- function(rows, ...) {
    tail_return_level(tail_index(x[rows], "hill", threshold = 5, time = time[rows], ...), 100)
  }
  whole <- level(TRUE)$estimate
  weights <- ifelse(x > 3, 1, 8)
  sampled <- runif(20000) < 1 / weights
  expect_close(level(sampled, weights = weights[sampled])$estimate, whole, 0.005)
  expect_told(scaled <- level(sampled, weights = weights[sampled] / 8), "`weights`")
  expect_close(scaled$estimate, whole, 0.005)
  deductible <- sample(c(1, 4), 20000, TRUE, c(0.2, 0.8))
  seen <- x > deductible
  expect_close(level(seen, deductible = deductible[seen])$estimate, whole, 0.005)
  expect_equal(attr(level(TRUE, frequency = rep(2, 20000)), "per_year"), 2000, tolerance = 1e-3)
})
