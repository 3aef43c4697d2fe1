x <- pareto_sample()

test_that("numbers in any container are the same as the plain numbers", {
  whole <- round(x * 1e6)
  expected <- tail_index(whole)
  containers <- list(
    as.integer(whole), setNames(whole, seq_along(whole)), ts(whole), matrix(whole), array(whole),
    data.frame(loss = whole), as.difftime(whole, units = "days"), I(whole)
  )
  for (container in containers) expect_identical(tail_index(container), expected)
  skip_if_not_installed("bit64")
  expect_identical(tail_index(bit64::as.integer64(whole)), expected)
  expect_identical(tail_index(data.frame(loss = bit64::as.integer64(whole))), expected)
})

test_that("every function refuses other types by name", {
  for (read in list(tail_index, tail_path, tail_second_order, tail_qq, tail_mean_excess)) {
    expect_refused(read(factor(x)), "not a factor")
    expect_refused(read(data.frame(a = factor(x))), "not a factor")
    expect_refused(read(c("1,5", "2,7")), "character.*\"1,5\".*\n.*decimal commas")
    expect_refused(read(x > 2), "not logical")
    expect_refused(read(x + 1i), "not complex")
    expect_refused(read(as.Date("2020-01-01") + 1:50), "not dates")
    expect_refused(read(as.POSIXct("2020-01-01") + 1:50), "not dates")
    expect_refused(read(as.list(x)), "not a list")
    expect_refused(read(NULL), "not NULL")
    expect_refused(read(cbind(x, x)), "2 columns.*\n.*tail_index_by")
    expect_refused(read(data.frame(x, x)), "2 columns")
    expect_refused(read(c(x, NA, NaN)), "2 missing values.*\n.*na.rm")
    expect_refused(read(c(x, Inf)), "1 infinite value")
    expect_refused(read(c(x, -Inf), na.rm = TRUE), "1 infinite value")
    expect_refused(read(numeric()), "at least")
  }
})

test_that("with na.rm every result is that of the complete values", {
  fit <- tail_index(c(NA, x, NaN), na.rm = TRUE)
  expect_identical(fit, tail_index(x))
  expect_identical(tail_quantile(fit, 1e-3), tail_quantile(tail_index(x), 1e-3))
})

test_that("non-positive values leave the index alone and count in quantiles", {
  fit <- tail_index(c(x, 0, -x))
  expect_equal(coef(tail_index(c(x, rep(0, 700)))), coef(tail_index(x)), tolerance = 0.01)
  # A sample with two tails is a little more likely to come from a symmetric law.
  expect_lt(abs(fit$estimate - tail_index(x)$estimate), fit$se / 4)
  expect_output(print(fit), "500 positive values in 1,001")
  expect_equal(
    tail_quantile(fit, 0.5 / 1001)$estimate, tail_quantile(tail_index(x), 1e-3)$estimate,
    tolerance = 0.05
  )
})

test_that("samples that hold no answer say why", {
  expect_told(tail_index(-x), "tail = \"lower\"")
  expect_refused(tail_index(-x, "hill"), "tail = \"lower\"")
  expect_refused(tail_index(x, "hill", tail = "lower"), "tail = \"upper\"")
  expect_refused(tail_index(5, "hill", 1), "at least 2 positive values")
  expect_refused(tail_index(x[1:4], "corrected_hill", 2), "at least 5 positive values")
  expect_refused(tail_index(x[1:4], "pickands", 3), "at least 5 values")
  for (estimator in c("auto", all_estimators)) {
    expect_refused(tail_index(rep(3, 100), estimator), "ties")
    expect_refused(tail_index(c(0.01, rep(2, 499)), estimator), "ties")
  }
})

test_that("tiny samples give an answer or a clear error under every estimator and rule", {
  for (n in c(0:6, 12)) {
    outcomes <- outer(c("auto", all_estimators), all_rules, Vectorize(function(estimator, rule) {
      tryCatch(
        class(quietly(tail_index(x[seq_len(n)], estimator, rule, seed = 1))),
        tailindex_error = conditionMessage
      )
    }))
    expect_match(outcomes, "^tail_fit$|needs at least|no estimate")
  }
})

test_that("a tie at the top gives NA and one warning, and the path goes on", {
  tied <- c(max(x), x)
  warnings <- capture_warnings(path <- tail_path(tied, c("hill", "mop", "moment")))
  expect_length(warnings, 1)
  expect_match(warnings, "largest values are tied")
  hill <- path$estimate[path$estimator == "hill"]
  expect_identical(which(is.na(hill)), 1L)
  expect_refused(tail_index(tied, "hill", 1), "tied")
})

test_that("rounded, counted and capped data give an answer, with a warning if it matters", {
  expect_no_warning(tail_index(round(x, 1), "hill", 100))
  expect_told(tail_index(floor(x * 2), "hill", 100), "Ties distort")
  quietly(expect_told(fit <- tail_index(pmin(x, 5), "hill", 100), "censored"))
  expect_equal(fit$estimate, slow_hill(pmin(x, 5), 100))
  expect_no_warning(tail_index(round(x, 3)))
})

test_that("nothing cancels or overflows", {
  expect_close(estimate_at(x + 1e8, "moment", 50), 0.370, 5e-4)
  expect_close(estimate_at(x, "mop", 50, p = 1e-14), 0.3873, 5e-5)
  expect_equal(estimate_at(x, "mop", 400, p = 1e4), 1e-4)
  expect_equal(estimate_at(c(1e-300, 1e300, 1e-310), "hill", 1), 600 * log(10))
  steep <- 800 * mean((1:400 / 400)^799 * slow_terms(x, 400)$spacing)
  expect_equal(estimate_at(x, "power_kernel", 400, alpha = 800), steep)
})

test_that("bad arguments are refused with the valid range or names", {
  for (k in list(50.9, 0, -1, 500, NA, Inf, 1e300)) {
    expect_refused(tail_index(x, "hill", k), "whole number from 1 to 499")
    expect_refused(tail_path(x, "hill", c(10, k)), "whole number from 1 to 499")
  }
  expect_refused(tail_index(c(x, -x), "hill", 700), "Only 500 of the 1,000 values are positive")
  expect_refused(tail_index(x, "hill", 1:2), "tail_path")
  expect_refused(tail_index(x, "hill", TRUE), "`k` must be")
  expect_refused(tail_index(x, "hill", "hal"), "\"hall\"")
  expect_refused(tail_index(x, 50), "`k = `")
  expect_refused(tail_index(x, "corrected_hill", rho = 0.5), "`rho` must be a negative number")
  expect_refused(tail_index(x, level = 95), "between 0 and 1")
  expect_refused(tail_index(x, "hil"), "corrected_hill")
  expect_refused(tail_index(x, ""), "no estimator")
  expect_refused(tail_index(x, "mop", pp = 1), "no setting `pp`.*\n.*`p`")
  expect_refused(tail_index(x, "mop", 50, 0.5), "must be named")
  expect_refused(tail_index(x, "mop", p = 1:2), "single value")
  expect_refused(tail_index(x, "mop", p = NA), "single value")
  expect_refused(tail_index(x, "mop", p = "1"), "`p` must be a number")
  expect_refused(tail_estimator("jackknife", type = 4), "1, 2 or 3")
  expect_refused(tail_estimator("jackknife", type = 1, alpha = 1), "must differ")
  expect_refused(tail_estimator("corrected_hill", form = "log"), "\"linear\", \"exp\"")
  expect_refused(tail_index(x, "trimmed_hill", trim = 600), "at least 602")
  expect_refused(tail_index(x, tail = "left"), "\"lower\"")
  expect_refused(tail_index(x, shift = 1), "`shift` must be")
  expect_refused(tail_index(x, na.rm = NA), "TRUE or FALSE")
  expect_refused(tail_path(x, list(a = "hill", a = "qq")), "twice")
  withr::local_options(tailindex.threads = 0)
  expect_refused(tail_index(x), "tailindex.threads")
})

test_that("requests past a limit are refused", {
  expect_refused(tail_index(1:1e9), "limit is 100,000,000")
  expect_refused(tail_path(1:1e6, rep("hill", 201)), "limit is 200,000,000")
  expect_refused(simulate(tail_model("pareto", gamma = 1), 1e12), "100,000,000")
})

test_that("a user's text stays text", {
  text <- "95% {x} %s %n"
  expect_error(tail_index(x, text), text, fixed = TRUE, class = "tailindex_error")
  expect_error(tail_index(x, k = text), text, fixed = TRUE, class = "tailindex_error")
  expect_error(tail_index(rep(text, 5)), text, fixed = TRUE, class = "tailindex_error")
  expect_error(do.call(tail_index, c(list(x), setNames(1, text))), text, fixed = TRUE)
  expect_warning(tail_path(c(max(x), x), setNames("hill", text)), text, fixed = TRUE)
  expect_output(print(tail_index(x, tail_estimator("hill", label = text))), text, fixed = TRUE)
  expect_identical(tail_index_by(x, by = rep(text, 500))$group, text)
  model <- tail_model("pareto", gamma = 1, label = text)
  expect_output(print(tail_study(model, 50, "hill", 5, seed = 1)), text, fixed = TRUE)
})

test_that("an error names the function that the user called", {
  condition <- expect_error(tail_index(x, "hill", 0))
  expect_identical(conditionCall(condition), quote(tail_index()))
})
