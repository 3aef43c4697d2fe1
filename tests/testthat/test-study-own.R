# Users' estimators and rules, quantiles, and the default method, each against a loop over the runs.

student <- tail_model("student", df = 3)
run_small <- function(estimators, ..., model = student) {
  tail_study(model, 150, estimators, runs = 15, replicates = 2, seed = 1, ...)
}
samples <- local({
  study <- run_small("hill")
  lapply(1:2, function(replicate) lapply(1:15, tail_sample, study = study, replicate = replicate))
})
every_sample <- unlist(samples, recursive = FALSE)
covers <- function(fit, truth) isTRUE(fit$lower <= truth && truth <= fit$upper)
fits_of <- function(...) lapply(every_sample, function(x) quietly(tail_index(x, ...)))
expect_row <- function(row, fits) {
  expect_equal(row$mean, mean(vapply(fits, coef, 0)))
  expect_equal(row$coverage, mean(vapply(fits, covers, NA, 1 / 3)))
}
with_se <- function(x, k) {
  estimate <- cumsum(log(x[seq_len(max(k))]))[k] / k - log(x[k + 1])
  list(estimate = estimate, se = estimate / sqrt(k))
}

test_that("an estimator with a standard error has the coverage of its own interval", {
  estimators <- list(
    "hill", vector = with_se, single = function(x, k) unname(with_se(x, k[1])),
    narrow = function(x, k) list(with_se(x, k)$estimate, 1e-9),
    bare = function(x, k) with_se(x, k)$estimate,
    patchy = function(x, k) if (x[1] > 6) with_se(x, k) else list(with_se(x, k)$estimate, NA)
  )
  study <- run_small(estimators, k = c(8, 25), rules = "hall", level = 0.8)
  for (rows in list(as.data.frame(study), summary(study))) {
    coverage <- split(rows$coverage, rows$estimator)
    expect_identical(coverage$vector, coverage$hill)
    expect_identical(coverage$single, coverage$hill)
    expect_identical(coverage$narrow, c(0, 0))
    expect_identical(coverage$bare, c(NA_real_, NA_real_))
  }
  hits <- vapply(fits_of("hill", 8, level = 0.8), covers, NA, 1 / 3)
  patchy <- subset(as.data.frame(study), estimator == "patchy" & k == 8)
  expect_equal(patchy$coverage, mean(hits & vapply(every_sample, max, 0) > 6))
})

test_that("a user's rule is called once in a run, on the whole sample, and mixes with names", {
  seen <- list()
  above <- function(x) {
    seen[[length(seen) + 1L]] <<- x
    sum(x > 1) + 0.9
  }
  rules <- list(above = above, "hall", H = "hall", function(x) (1 - 0.9) * 150)
  rows <- summary(run_small(c("hill", "jackknife"), rules = rules))
  expect_identical(seen, every_sample)
  expect_identical(rows$rule, rep(c("optimal", "above", "hall", "H", "custom"), 2))
  fits <- lapply(every_sample, function(x) quietly(tail_index(x, "jackknife", sum(x > 1))))
  expect_row(rows[7, ], fits)
  expect_equal(rows$k[7], mean(vapply(fits, `[[`, 0L, "k")))
  expect_identical(rows$k[5], 15)
  named <- summary(run_small(c("hill", "jackknife"), rules = c(ignored = "hall")))
  expect_identical(named$rule[2], "hall")
  expect_equal(rows$mse[c(3, 4, 8, 9)], named$mse[c(2, 2, 4, 4)])
})

test_that("a rule that fails costs its runs, and one of the wrong shape is refused", {
  fussy <- function(x) if (x[1] > 6) 20 else NA
  rows <- summary(run_small("hill", rules = fussy))
  expect_equal(rows$runs[2], sum(sapply(every_sample, max) > 6))
  expect_told(run_small("hill", rules = function(x) 150), "returned 150.*from 1 to 149")
  expect_told(run_small("hill", rules = list(deep = function(x) 140)), "hill under \"deep\".*140")
  expect_refused(run_small("hill", rules = function(x) 1:2), "one number")
  expect_refused(run_small("hill", rules = list(function() 1)), "one argument")
  expect_refused(run_small("hill", rules = list(a = 20)), "fixed `k`")
  expect_refused(run_small("hill", rules = list(optimal = "hall")), "\"optimal\"")
  expect_refused(run_small("hill", rules = list(a = "hall", a = "ks")), "twice")
})

test_that("the errors of quantiles equal a loop over tail_quantile()", {
  risk <- c(0.01, 1e-4)
  estimators <- list("hill", "moment", "auto", own = with_se)
  rules <- list(fixed = function(x) 30)
  study <- run_small(estimators, k = c(12, 20, 40), rules = rules, risk = risk, level = 0.8)
  rows <- summary(study)
  expect_identical(rows$p, rep(risk, 8))
  figures <- function(at, replicate) {
    row <- rows[at, ]
    each <- subset(study$replicates, estimator == row$estimator & rule == row$rule)
    k <- if (row$rule == "fixed") 30 else if (row$estimator == "auto") "auto" else each$k[replicate]
    found <- sapply(samples[[replicate]], function(x) {
      fit <- quietly(tail_index(x, estimators[[(at + 3) %/% 4]], k, level = 0.8))
      found <- quietly(tail_quantile(fit, row$p))
      c(found$estimate / qt(1 - row$p, 3), covers(found, qt(1 - row$p, 3)))
    })
    errors <- cbind(found[1, ] - 1, log(found[1, ]))
    c(rbind(colMeans(errors), sqrt(colMeans(errors^2))), mean(found[2, ]))
  }
  columns <- paste0("quantile_", c("bias", "rmse", "log_bias", "log_rmse", "coverage"))
  for (at in c(1:4, 6, 7, 10, 11, 14, 15)) {
    both <- cbind(figures(at, 1), figures(at, 2))
    expect_equal(unlist(rows[at, columns], use.names = FALSE), rowMeans(both))
    expect_equal(rows$quantile_rmse_hw[at], qt(0.975, 1) * sd(both[2, ]) / sqrt(2))
  }
  expect_equal(rows$quantile_reff[7], mean(sapply(1:2, \(r) figures(3, r)[2] / figures(7, r)[2])))
  plain <- summary(run_small(estimators, k = c(12, 20, 40), rules = rules, level = 0.8))
  expect_equal(rows[rows$p == 0.01, names(plain)], plain, ignore_attr = "row.names", tolerance = 0)
  expect_output(print(study), "quantile at p = 0.0001")
  table <- tail_table(study, "quantile_bias", "p", estimators = 1, digits = 2, error = "none")
  expect_identical(table[["p = 0.0001"]], sprintf("%.2f", rows$quantile_bias[c(2, 4)]))
})

test_that("`risk` needs true quantiles, and an estimator with no error has no coverage of them", {
  own <- function(...) tail_model(function(n) 1 / runif(n), gamma = 1, ...)
  expect_refused(run_small("hill", model = own(), risk = 0.01), "`quantile` function")
  expect_refused(run_small("hill", risk = 0.5), "no relative error")
  expect_refused(run_small("hill", risk = 0), "`risk` must be")
  expect_told(run_small("hill", risk = 0.99), "did you mean 0.01")
  bare <- function(x, k) with_se(x, k)$estimate
  model <- own(quantile = function(p) 1 / (1 - p))
  rows <- summary(run_small(list("hill", bare), model = model, k = 20, risk = 0.001))
  expect_equal(rows$quantile_rmse[2], rows$quantile_rmse[1])
  expect_identical(is.na(rows$quantile_coverage), c(FALSE, TRUE))
})

test_that("only the default method's own figures bear its name", {
  study <- run_small(list(Default = "auto", "corrected_hill"), rules = c("auto", "hall"))
  rows <- summary(study)
  expect_identical(rows$estimator, c("Default", rep("corrected_hill", 3)))
  expect_identical(rows$rule, c("auto", "optimal", "auto", "hall"))
  expect_identical(unique(study$replicates$estimator), c("Default", "corrected_hill"))
  expect_identical(tail_table(study, across = "estimator")$Default == "NA", c(TRUE, FALSE, TRUE))
  against <- subset(study$replicates, estimator == "Default")$mse
  own <- subset(study$replicates, rule == "hall")$mse
  expect_equal(rows$reff[4], mean(sqrt(against / own)))
  expect_told(run_small("auto", rules = "hall"), "`rules` has no effect")
  expect_row(rows[1, ], fits_of())
  expect_row(rows[4, ], fits_of("corrected_hill", "hall"))
  expect_identical(unique(as.data.frame(study)$estimator), "corrected_hill")
  listed <- as.data.frame(run_small("auto", k = 40))
  expect_identical(listed$estimator, "auto")
  expect_row(listed, fits_of("auto", 40))
  study <- run_small("auto", k = 40, tau = 1, rules = function(x) 40)
  expect_identical(summary(study)$estimator, c("auto", "corrected_hill(tau = 1)"))
  expect_identical(as.data.frame(study)$estimator, "corrected_hill(tau = 1)")
  expect_row(as.data.frame(study), fits_of("corrected_hill", 40, tau = 1))
})

test_that("the default method is drawn level, at its own figure", {
  skip_if_not_installed("ggplot2")
  for (estimators in list("auto", c("auto", "hill"))) {
    study <- run_small(estimators)
    drawn <- ggplot2::autoplot(study, "rmse")$data
    expect_identical(levels(drawn$series), estimators)
    expect_identical(unique(drawn$y[drawn$series == "auto"]), summary(study)$rmse[1])
  }
})

test_that("a row in which every run fails warns with the reason", {
  negative <- tail_model(function(n) -runif(n), gamma = -1)
  expect_told(study <- run_small("hill", model = negative), "hill .*positive values")
  expect_identical(summary(study)$runs, 0)
  expect_told(run_small("hill", k = 140), "`k` must be a whole number from 1 to")
  expect_told(tail_study(student, c(20, 150), "hill", 5, k = 30), "n = 20.*below this size")
  expect_told(tail_study(student, 6, "auto", 5), "at least")
  expect_told(run_small("hill", model = tail_model("pareto", gamma = 1e5)), "Every run failed")
})

test_that("a path with too many failed runs for a best k says so", {
  patchy <- tail_estimator("corrected_hill", rho_method = "gomes_de_haan_peng", k1 = 30)
  expect_told(study <- run_small(patchy, rules = "hall"), "no best k.*95% of the runs")
  expect_identical(summary(study)$runs > 0, c(FALSE, TRUE))
})
