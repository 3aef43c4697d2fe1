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
  expect_told(rows <- tail_index_by(list(x, round(x, 1))), "1 gave a warning")
  expect_match(rows$warning[2], "Ties distort")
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
