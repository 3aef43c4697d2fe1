days <- as.Date("2001-03-01") + 0:4
values <- c(3, 1, 4, 1, 5)

test_that("dates, date-times and numbers are read, and stripped of the rest", {
  expect_null(read_time(NULL, values))
  expect_identical(read_time(setNames(days, letters[1:5]), values), days)
  expect_identical(read_time(1:5, values), c(1, 2, 3, 4, 5))
  hours <- as.POSIXct("2001-03-01", tz = "Asia/Tokyo") + 3600 * 0:4
  expect_identical(read_time(as.POSIXlt(hours), cbind(values, values)), hours)
})

test_that("a series gives its own times, unless others are given", {
  monthly <- ts(values, start = c(1990, 3), frequency = 12)
  expect_equal(read_time(NULL, monthly), c(time(monthly)))
  expect_equal(read_time(time(monthly), values), c(time(monthly)))
  expect_identical(read_time(days, monthly), days)
  expect_null(read_time(NULL, ts(values)))
  skip_if_not_installed("xts")
  expect_identical(read_time(NULL, zoo::zoo(values, days)), days)
  expect_identical(read_time(NULL, xts::xts(values, days)), days)
  hours <- as.POSIXct("2001-03-01", tz = "Asia/Tokyo") + 3600 * 0:4
  expect_identical(read_time(NULL, xts::xts(values, hours)), hours)
  expect_equal(read_time(NULL, zoo::zoo(values, zoo::as.yearqtr(2000 + 0:4 / 4))), 2000 + 0:4 / 4)
  expect_null(read_time(NULL, zoo::zoo(values, letters[1:5])))
})

test_that("times may repeat and come in any order, unless their order is needed", {
  repeated <- structure(values, index = days[c(1, 2, 2, 3, 4)], class = "zoo")
  expect_identical(check_time_order(read_time(NULL, repeated)), days[c(1, 2, 2, 3, 4)])
  expect_identical(read_time(rev(days), values), rev(days))
  expect_refused(check_time_order(days[c(1, 2, 4, 3, 5)]), "not sorted.*positions 3 and 4")
})

test_that("a fit takes times in any order, but blocks that were asked for do not", {
  x <- pareto_sample(500)
  time <- as.Date("2000-01-01") + 500:1
  expect_identical(coef(tail_index(x, time = time)), coef(tail_index(x)))
  expect_refused(tail_index(x, time = time, dependence = "blocks"), "not sorted")
})

test_that("the test for a change takes the values in the order of their times", {
  x <- c(pareto_sample(600, 0.2), pareto_sample(400, 0.8))
  time <- as.Date("2000-01-01") + seq_along(x)
  rows <- withr::with_seed(1, sample(1000))
  sorted <- quietly(tail_test(tail_index(x, "hill", 100, time = time), "change"))
  shuffled <- quietly(tail_test(tail_index(x[rows], "hill", 100, time = time[rows]), "change"))
  expect_identical(shuffled[c("statistic", "estimate")], sorted[c("statistic", "estimate")])
  expect_equal(rows[shuffled$position], sorted$position)
})

test_that("bad times are refused with their place", {
  expect_refused(read_time(format(days), values), "as.Date")
  expect_refused(read_time(factor(days), values), "a factor")
  expect_refused(read_time(days, values[-1]), "length 4.*time\\[-1\\]")
  expect_refused(read_time(replace(days, 2, NA), values), "1 missing")
})
