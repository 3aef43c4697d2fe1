x <- burr_sample(900)
figures <- c("n", "k", "threshold", "estimate", "se", "lower", "upper")

expect_rows_fit <- function(rows, samples, ...) {
  fits <- lapply(unname(samples), function(sample) list2DF(tail_index(sample, ...)[figures]))
  testthat::expect_equal(rows[figures], do.call(rbind, fits))
}

test_that("groups, columns and windows equal separate fits", {
  group <- rep(c("b", "a", "c"), 300)
  rows <- tail_index_by(x, group)
  expect_identical(rows$group, c("a", "b", "c"))
  expect_rows_fit(rows, split(x, group))
  for (columns in list(split(x, group), list2DF(split(x, group)), sapply(split(x, group), c))) {
    expect_identical(tail_index_by(columns), rows)
  }
  rows <- tail_index_by(
    x, window = 400, step = 250, estimator = "mop", k = 50, p = 0.2, level = 0.9
  )
  expect_identical(rows$start, c(1L, 251L, 501L))
  expect_identical(rows$end, c(400L, 650L, 900L))
  expect_rows_fit(rows, list(x[1:400], x[251:650], x[501:900]), "mop", 50, p = 0.2, level = 0.9)
})

test_that("the options of a fit apply to each sample", {
  group <- rep(1:2, 450)
  rows <- tail_index_by(-x, group, tail = "lower", shift = 0.1, dependence = "blocks")
  expect_rows_fit(rows, split(-x, group), tail = "lower", shift = 0.1, dependence = "blocks")
  rows <- tail_index_by(x, group, estimator = "hill", k = "bootstrap", seed = 3)
  expect_rows_fit(rows, split(x, group), "hill", "bootstrap", seed = 3)
  censored <- seq_along(x) %% 5 == 0
  rows <- tail_index_by(x, group, censored = censored)
  alone <- tail_index(x[group == 2], censored = censored[group == 2])
  expect_equal(rows$estimate[2], alone$estimate)
})

test_that("keys keep their types and order, combine, and may be missing", {
  by <- data.frame(size = factor(rep(c("small", "big"), 450), c("small", "big")), day = .Date(0:2))
  rows <- tail_index_by(x, by, estimator = "hill", k = 20)
  expect_identical(rows$size, rep(by$size[1:2], each = 3))
  expect_identical(rows$day, rep(.Date(0:2), 2))
  expect_identical(tail_index_by(x, rep(c(NA, 1), 450))$group, c(1, NA))
  rows <- tail_index_by(cbind(a = x, b = x^2), rep(1:2, 450), 400, 50, estimator = "hill", k = 20)
  expect_identical(rows$column, rep(c("a", "b"), each = 4))
  expect_identical(rows$start[1:4], c(1L, 101L, 2L, 102L))
  expect_equal(rows$estimate[5:8], 2 * rows$estimate[1:4])
})

test_that("a bad sample gives NA with its reason and spoils nothing else", {
  samples <- list(
    good = x, ties = rep(1, 50), short = 2, missing = c(x, NA), text = letters, infinite = c(x, Inf)
  )
  warnings <- capture_warnings(rows <- tail_index_by(samples))
  expect_length(warnings, 1)
  expect_match(warnings, "5 gave no estimate")
  expect_rows_fit(rows[1, ], list(x))
  expect_identical(is.na(rows$estimate), !is.na(rows$reason))
  causes <- c("ties", "at least", "missing", "character", "infinite")
  expect_true(all(mapply(grepl, causes, rows$reason[-1])))
  expect_told(rows <- tail_index_by(x, rep(1:2, c(800, 100)), 400, 400), "shorter than the window")
  expect_identical(is.na(rows$estimate), c(FALSE, FALSE, TRUE))
  tied <- list(x, 2^ceiling(log2(x)))
  expect_told(rows <- tail_index_by(tied, estimator = "hill", k = 50), "1 gave a w")
  expect_match(rows$warning[2], "Ties")
})

test_that("with na.rm a window keeps its place", {
  rows <- tail_index_by(replace(x, 1:10, NA), window = 450, step = 450, na.rm = TRUE)
  expect_rows_fit(rows, list(x[11:450], x[451:900]))
})

test_that("bad arguments are refused", {
  expect_refused(tail_index_by(x, 1:3), "length 900")
  expect_refused(tail_index_by(x, window = 901), "from 2 to 900")
  expect_refused(tail_index_by(x, window = 100, step = 0), "`step` must be")
  expect_refused(tail_index_by(x, step = 5), "needs a `window`")
  expect_refused(tail_index_by(x, list(k = x)), "which the result uses")
  expect_refused(tail_index_by(letters, letters), "character")
  expect_refused(tail_index_by(x, k = "hal"), "\"hall\"")
  expect_refused(tail_index_by(x, k = 2.5), "whole number")
})

test_that("a member that is shorter than the window gets a row that says so", {
  samples <- list(a = x, b = x[1:100], c = double())
  expect_told(rows <- tail_index_by(samples, window = 800, step = 100, risk = 0.01), "2 gave no")
  expect_identical(rows$group, c("a", "a", "b", "c"))
  expect_identical(rows$n, c(800L, 800L, 100L, 0L))
  expect_identical(is.na(rows$quantile), c(FALSE, FALSE, TRUE, TRUE))
  expect_match(rows$reason[3:4], "shorter than the window")
  expect_identical(nrow(tail_index_by(double(), integer())), 0L)
})

test_that("sliding windows give the very bits of separate fits", {
  rough <- replace(round(x - 1, 2), c(30, 310, 311), NA)[1:480]
  for (tail in c("upper", "lower", "absolute")) {
    fit <- function(f, ...) {
      quietly(f(..., estimator = "hill", k = 25, tail = tail, shift = 0.2, na.rm = TRUE))
    }
    rows <- fit(tail_index_by, rough, window = 200, step = 2)
    alone <- Map(function(from, to) fit(tail_index, rough[from:to]), rows$start, rows$end)
    expect_identical(rows$estimate, pluck(alone, "estimate", 0))
    expect_identical(rows$threshold, pluck(alone, "threshold", 0))
  }
  rows <- quietly(tail_index_by(replace(x, 450, NA), window = 300, estimator = "hill", k = 25))
  expect_identical(which(is.na(rows$estimate)), 151:450)
})

test_that("risk equals that of separate fits, in either tail and on any threads", {
  p <- c(0.01, 0.001)
  for (estimator in c("auto", "hill", "port_ml")) {
    roll <- function() {
      quietly(tail_index_by(-x, NULL, 700, 100, estimator = estimator, tail = "lower", risk = p))
    }
    rows <- withr::with_options(list(tailindex.threads = 2), roll())
    expect_identical(withr::with_options(list(tailindex.threads = 1), roll()), rows)
    expect_identical(rows$start, rep(c(1L, 101L, 201L), each = 2))
    expect_identical(rows$p, rep(p, 3))
    fit <- quietly(tail_index(-x[101:800], estimator, tail = "lower"))
    columns <- function(name) unname(as.list(rows[3:4, paste0(name, c("", "_lower", "_upper"))]))
    expect_equal(columns("quantile"), unname(as.list(tail_quantile(fit, p)[-1])))
    expect_equal(columns("shortfall"), unname(as.list(tail_shortfall(fit, p)[-1])))
  }
  expect_refused(tail_index_by(x, risk = 1), "`risk` must be")
  expect_told(tail_index_by(x, risk = 0.99), "did you mean 0.01")
  expect_refused(tail_index_by(x, list(p = x > 1), risk = 0.01), "which the result uses")
  expect_named(tail_index_by(x, list(p = seq_along(x) > 450))[1], "p")
})

test_that("the result is a data frame, whose plots show its rows", {
  days <- as.Date("2020-01-01") + seq_along(x)
  rolling <- quietly(tail_index_by(x, window = 500, step = 100, time = days, risk = c(0.01, 0.002)))
  expect_s3_class(rolling[1:2, ], c("tail_by", "data.frame"), exact = TRUE)
  expect_s3_class(rolling[figures], "data.frame", exact = TRUE)
  lines <- by_figure(rolling)$lines
  expect_identical(lines$x[lines$series == "p = 0.002"], days[seq(500, 900, 100)])
  expect_setequal(lines$y, rolling$quantile)
  expect_identical(by_figure(rolling, "estimate")$lines$y, unique(rolling$estimate))
  groups <- tail_index_by(cbind(a = x, b = x^2), rep(c(3, NA, 10), 300), estimator = "hill", k = 30)
  points <- by_figure(groups)$points
  expect_identical(levels(points$x), c("3", "10", "NA"))
  expect_identical(as.character(points$series), groups$column)
  expect_refused(plot(groups, "shortfall"), "Give `risk`")
  expect_refused(plot(groups[0, ]), "lost all its rows")
  withr::local_pdf(NULL)
  expect_identical(plot(rolling, c("estimate", "shortfall")), rolling)
  expect_identical(plot(groups, band = FALSE), groups)
  skip_if_not_installed("ggplot2")
  expect_identical(ggplot2::autoplot(groups)$data$y, groups$estimate)
  expect_no_error(print(ggplot2::autoplot(rolling, main = "Losses")))
})

test_that("every risk measure of many samples is that of each sample's own fit", {
  x <- burr_sample()
  half <- rep(1:2, length.out = length(x))
  fit <- tail_index(x[half == 2], "hill", 40)
  second <- function(...) {
    rows <- tail_index_by(x, half, estimator = "hill", k = 40, risk = list(...))
    rows[rows$group == 2, ]
  }
  expect_same <- function(rows, measure, own) {
    columns <- paste0(measure, c("", "_lower", "_upper"))
    expect_equal(unname(as.list(rows)[columns]), list(own$estimate, own$lower, own$upper))
  }
  rows <- second(measure = c("expectile", "quantile"), p = c(0.01, 0.001))
  expect_same(rows, "expectile", tail_expectile(fit, c(0.01, 0.001)))
  expect_same(rows, "quantile", tail_quantile(fit, c(0.01, 0.001)))
  expect_same(second(measure = "probability", q = 50), "probability", tail_probability(fit, 50))
  layers <- second(measure = "premium", retention = c(30, 50), limit = 20)
  expect_same(layers, "premium", tail_premium(fit, c(30, 50), 20))
  expect_identical(layers$limit, c(20, 20))
  expect_identical(second(measure = "endpoint")$endpoint, Inf)
  withr::local_pdf(NULL)
  expect_silent(plot(layers, c("estimate", "premium")))
  expect_refused(plot(layers, "quantile"), "no quantile to draw")
  expect_refused(second(measure = c("quantile", "probability"), p = 0.1), "same arguments")
  expect_refused(second(measure = "premium", p = 0.1), "`retention`, `limit`")
  expect_refused(second(measure = "median", p = 0.1), "`measure`")
})

test_that("each kind of warning can be found among the rows, and silenced alone", {
  x <- pareto_sample(2000)
  samples <- list(clean = x, tied = round(x), coded = c(x, 1e12), empty = 1)
  run <- function() tail_index_by(samples, estimator = "hill", k = 200)
  own <- lapply(samples[2:3], function(x) quietly(tail_index(x, "hill", 200))$findings$kind)
  expect_true("ties" %in% own$tied && "outliers" %in% own$coded)
  listed <- vapply(unname(own), function(kinds) toString(sort(unique(kinds))), "")
  expect_identical(quietly(run())$warning_kind, c(NA, listed, NA))
  all <- union("no_estimate", unlist(own))
  expect_identical(sort(kinds_of(run())), sort(all))
  left <- kinds_of(suppressWarnings(run(), classes = "tailindex_warning_ties"))
  expect_setequal(left, setdiff(all, "ties"))
  expect_silent(suppressWarnings(run(), classes = "tailindex_warning_some_samples"))
})
