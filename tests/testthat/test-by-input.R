d <- data.frame(
  loss = pareto_sample(1200, 0.8), year = rep(2001:2003, each = 400),
  line = rep(c("fire", "motor"), 600), w = rep(1:3, 400), date = as.Date("2001-01-01") + 0:1199
)
figures <- c("n", "k", "threshold", "estimate", "se", "lower", "upper")
by_hill <- function(...) tail_index_by(..., estimator = "hill", k = 40)

# `fit` takes the rows of one year.
expect_years_fit <- function(rows, fit) {
  fits <- lapply(unname(split(d, d$year)), function(part) list2DF(fit(part)[figures]))
  testthat::expect_equal(rows[figures], do.call(rbind, fits))
}

test_that("a formula names the values and the groups", {
  rows <- by_hill(d$loss, d["year"])
  expect_identical(by_hill(loss ~ year, data = d), rows)
  expect_identical(by_hill(loss ~ year, d), rows)
  expect_identical(by_hill(d, loss ~ year), rows)
  expect_identical(with(d, by_hill(loss ~ year)), rows)
  both <- by_hill(d$loss, d[c("year", "line")])
  expect_identical(by_hill(loss ~ year * line, data = d), both)
  expect_identical(by_hill(loss ~ . - w - date, data = d), both)
  expect_identical(by_hill(loss ~ 1, data = d), by_hill(d$loss))
  expect_equal(by_hill(loss^2 ~ I(year > 2001), data = d)$estimate[1], 2 * rows$estimate[1])
  columns <- by_hill(cbind(loss, big = loss^2) ~ year, data = d)
  expect_identical(columns$column[3:4], c("loss", "big"))
  expect_named(by_hill(loss ~ n, data = transform(d, n = year))[1:2], c("n_group", "n"))
})

test_that("each way of observing reaches each group, from the data or from outside it", {
  expect_years_fit(
    by_hill(loss ~ year, data = d, weights = w),
    function(part) tail_index(part$loss, "hill", 40, weights = part$w)
  )
  expect_years_fit(
    by_hill(loss ~ year, data = d, frequency = "w"),
    function(part) tail_index(rep(part$loss, part$w), "hill", 40)
  )
  expect_years_fit(
    by_hill(loss ~ year, data = d, deductible = loss * (w == 1) / 2, censored = w == 2),
    function(part) {
      own <- part$loss * (part$w == 1) / 2
      tail_index(part$loss, "hill", 40, deductible = own, censored = part$w == 2)
    }
  )
  expect_years_fit(
    tail_index_by(round(loss) ~ year, data = d, estimator = "hill", threshold = 1.5, rounding = 1),
    function(part) tail_index(round(part$loss), "hill", threshold = 1.5, rounding = 1)
  )
  handed_on <- function() {
    outside <- d$w
    by_hill(loss ~ year, data = d, weights = outside)
  }
  expect_identical(handed_on(), by_hill(loss ~ ., data = d[c("loss", "year", "w")], weights = w))
})

test_that("Surv objects give censoring, deductibles and bands", {
  skip_if_not_installed("survival")
  expect_identical(
    by_hill(survival::Surv(loss, w > 1) ~ year, data = d),
    by_hill(loss ~ year, data = d, censored = w == 1)
  )
  expect_equal(
    by_hill(survival::Surv(loss / 4, loss, w > 1) ~ year, data = d),
    by_hill(loss ~ year, data = d, censored = w == 1, deductible = loss / 4)
  )
  bands <- function(x) survival::Surv(floor(x), floor(x) + 1, type = "interval2")
  expect_years_fit(
    tail_index_by(bands(loss) ~ year, data = d, estimator = "hill", threshold = 2),
    function(part) tail_index(bands(part$loss), "hill", threshold = 2)
  )
})

test_that("one threshold serves all groups, and spoils only those under it", {
  rows <- tail_index_by(loss ~ year, data = d, estimator = "hill", threshold = 2)
  above <- d[d$loss > 2, ]
  expect_identical(rows$k, as.vector(table(above$year)))
  expect_equal(rows$estimate, as.vector(tapply(log(above$loss / 2), above$year, mean)))
  samples <- list(d$loss, d$loss / 1e6)
  expect_told(rows <- tail_index_by(samples, estimator = "hill", threshold = 2), "1 gave no")
  expect_match(rows$reason[2], "threshold")
})

test_that("a grouped data frame gives a row for each group and remaining column", {
  skip_if_not_installed("dplyr")
  grouped <- dplyr::group_by(transform(d, big = loss^2)[c("year", "loss", "big")], year)
  rows <- by_hill(grouped)
  expect_identical(rows, by_hill(list(loss = d$loss, big = d$loss^2), d["year"]))
  expect_identical(by_hill(grouped, d["line"])$line[1:2], c("fire", "motor"))
  grouped <- dplyr::group_by(d[c("year", "loss", "w")], year)
  weighted <- by_hill(loss ~ year, data = d, weights = w)
  expect_identical(by_hill(grouped, weights = w)$estimate, weighted$estimate)
  expect_identical(by_hill(loss ~ 1, data = grouped, weights = w), weighted)
  expect_refused(by_hill(grouped["year"]), "no column to fit")
})

test_that("keys of any type keep their groups apart, in their own order", {
  expect_keys <- function(sorted, shuffle = rev(seq_along(sorted))) {
    rows <- by_hill(d$loss, sorted[rep_len(shuffle, 1200)])
    expect_identical(rows$group, sorted)
    expect_identical(rows$estimate, by_hill(d$loss, rep_len(shuffle, 1200))$estimate)
  }
  expect_keys(.POSIXct(c(0.1, 0.2, 0.3), "UTC"))
  expect_keys(c(0.3, 0.1 + 0.2, NA))
  expect_keys(as.raw(1:3))
  expect_keys(as.difftime(1:2, units = "weeks"))
  expect_keys(numeric_version(c("1.2", "1.10")))
  expect_keys(factor(c("z", "a", NA), c("z", "unused", "a"), ordered = TRUE))
  hours <- .POSIXct(rep(c(0, 3600), 600), "UTC")
  expect_identical(by_hill(d$loss, as.POSIXlt(hours)), by_hill(d$loss, hours))
  skip_if_not_installed("bit64")
  expect_keys(bit64::as.integer64(c(-2, -1, 0, NA)))
  expect_keys(bit64::as.integer64("9007199254740992") + 0:1)
  key <- bit64::as.integer64(rep(c(-1, -2), 600))
  expect_identical(by_hill(d[c("loss", "loss")], key)$group, key[c(2, 1, 2, 1)])
  expect_identical(by_hill(d$loss, key, risk = c(0.01, 0.001))$group, key[c(2, 2, 1, 1)])
  expect_identical(by_hill(d$loss, key, window = 300, step = 300)$group, key[c(2, 2, 1, 1)])
  skip_if_not_installed("zoo")
  expect_identical(by_hill(d$loss, zoo::zoo(factor(d$line))), by_hill(d$loss, factor(d$line)))
})

test_that("windows and groups keep their times", {
  rows <- by_hill(loss ~ line, data = d, window = 300, step = 150, time = date)
  expect_identical(rows$start_time, d$date[rows$start])
  expect_identical(rows$time, d$date[rows$end])
  rows <- by_hill(loss ~ year, data = d[1200:1, ], time = date)
  expect_identical(rows$start_time, d$date[c(1, 401, 801)])
  expect_identical(rows$time, d$date[c(400, 800, 1200)])
  monthly <- ts(d[c("loss", "loss")], start = 1900, frequency = 12)
  expect_equal(by_hill(monthly, window = 600, step = 600)$start_time, c(1900, 1950, 1900, 1950))
  expect_identical(by_hill(monthly[, 1], d$line), by_hill(d$loss, d$line))
})

test_that("given times must be in order within each group's windows, but a series' own need not", {
  twice <- rep(d$date[1:600], each = 2)
  expect_identical(nrow(by_hill(d$loss, d$line, 600, time = twice)), 2L)
  expect_refused(by_hill(d$loss, window = 600, time = rev(twice)), "not sorted")
  expect_refused(by_hill(d$loss, d$line, 600, time = rev(d$date)), "not sorted.*1 and 3")
  expect_refused(by_hill(d$loss, dependence = "blocks", time = rev(d$date)), "not sorted")
  series <- structure(d$loss, index = twice, class = "zoo")
  expect_identical(by_hill(series, window = 600, step = 600)$time, twice[c(600, 1200)])
  expect_named(by_hill(series, list(time = d$line), 600)[1], "time")
})

test_that("bad formulas are refused", {
  expect_refused(by_hill(~year, data = d), "left side")
  expect_refused(by_hill(loss ~ yaer, data = d), "`yaer` could not be read")
  expect_refused(by_hill(loss ~ year, data = d, weights = ww), "`ww` could not be read")
  expect_refused(by_hill(loss ~ year | line, data = d), "Join the groups")
  expect_refused(by_hill(loss ~ year, d$line, data = d), "`by` cannot")
  expect_refused(by_hill(loss ~ year, data = 3), "a data frame")
  expect_refused(by_hill(d$loss, data = d), "needs a formula")
  expect_refused(by_hill(line ~ year, data = d), "character")
  expect_refused(by_hill(loss ~ year, data = d, weights = -w), "weights")
})
