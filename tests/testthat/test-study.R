student <- tail_model("student", df = 3)
small <- function(..., model = student, estimators = c("hill", "corrected_hill"), seed = 1) {
  tail_study(model, 120, estimators, runs = 40, replicates = 3, seed = seed, ...)
}
samples_of <- function(study, replicate) {
  lapply(1:40, tail_sample, study = study, replicate = replicate)
}

test_that("the figures at every k equal a loop over the same samples", {
  study <- small(taus = 1, level = 0.8)
  samples <- unlist(lapply(1:3, samples_of, study = study), recursive = FALSE)
  rows <- as.data.frame(study)
  expect_named(rows, c("model", "n", "estimator", "k", "runs", "mean", "bias", "rmse", "coverage"))
  for (k in c(10, 60)) {
    enough <- Filter(function(x) sum(x > 0) > k, samples)
    h <- vapply(enough, estimate_at, 0, "corrected_hill", k)
    row <- rows[rows$estimator == "corrected_hill" & rows$k == k, ]
    expect_equal(unlist(row[-(1:4)], use.names = FALSE), c(
      length(h), mean(h), mean(h) - 1 / 3, sqrt(mean((h - 1 / 3)^2)),
      mean(abs(h - 1 / 3) <= qnorm(0.9) * abs(h) / sqrt(k))
    ))
  }
  at_30 <- function(parameter) subset(as.data.frame(study, parameter = parameter), k == 30)
  expect_equal(at_30("rho")$mean, mean(vapply(samples, slow_rho, 0, 30, 1)))
  betas <- vapply(samples, function(x) slow_beta(x, 30, tail_second_order(x, tau = 1)$rho), 0)
  expect_equal(at_30("beta")$bias, mean(betas) - student$beta * 2^student$rho)
})

test_that("the summary equals a loop over the replicates", {
  study <- small(rules = "hall")
  replicate_figures <- function(replicate, estimator) {
    samples <- samples_of(study, replicate)
    path <- function(x) estimate_at(x, estimator, NULL)[1:119]
    errors <- vapply(samples, path, numeric(119)) - 1 / 3
    mse <- ifelse(rowMeans(!is.na(errors)) >= 0.95, rowMeans(errors^2, na.rm = TRUE), NA)
    best <- which.min(mse)
    fits <- lapply(samples, function(x) quietly(tail_index(x, estimator, "hall")))
    c(
      k = best, mse = mse[best], bias = mean(errors[best, ], na.rm = TRUE),
      hall_k = mean(vapply(fits, `[[`, 0L, "k")), hall = mean((vapply(fits, coef, 0) - 1 / 3)^2)
    )
  }
  hill <- sapply(1:3, replicate_figures, "hill")
  corrected <- sapply(1:3, replicate_figures, "corrected_hill")
  rows <- summary(study)
  expect_identical(rows$rule, rep(c("optimal", "hall"), 2))
  expect_figure <- function(row, name, values) {
    found <- unlist(rows[row, paste0(name, c("", "_hw"))], use.names = FALSE)
    expect_equal(found, c(mean(values), qt(0.975, 2) * sd(values) / sqrt(3)), label = name)
  }
  expect_figure(3, "fraction", corrected["k", ] / 120)
  expect_figure(3, "rmse", sqrt(corrected["mse", ]))
  expect_figure(3, "reff", sqrt(hill["mse", ] / corrected["mse", ]))
  expect_figure(3, "bri", abs(hill["bias", ] / corrected["bias", ]))
  expect_figure(4, "k", corrected["hall_k", ])
  expect_figure(4, "reff", sqrt(hill["hall", ] / corrected["hall", ]))
  rows <- summary(study, reference = "corrected_hill")
  expect_figure(1, "reff", sqrt(corrected["mse", ] / hill["mse", ]))
})

test_that("Hill on Pareto samples has its exact mean and variance", {
  study <- tail_study(tail_model("pareto", gamma = 2), 101, "hill", 2000, k = c(4, 100), seed = 1)
  rows <- as.data.frame(study)
  expect_close(rows$bias * sqrt(20000 * rows$k) / 2, c(0, 0), 3.5)
  expect_close(rows$rmse, 2 / sqrt(rows$k), 0.025, floor = 0)
})

test_that("a seed or set.seed() fixes the result bit for bit, whatever the threads", {
  on <- function(threads, ...) {
    withr::local_options(tailindex.threads = threads)
    small(rules = all_rules, resamples = 10, ...)
  }
  expect_identical(on(1), on(2))
  expect_identical(withr::with_seed(5, on(1, seed = NULL)), withr::with_seed(5, on(2, seed = NULL)))
  expect_false(identical(summary(small()), summary(small(seed = 2))))
})

test_that("a model's figures do not depend on what else is in the study", {
  wide <- tail_study(
    list(tail_model("gpd", gamma = 1), student), c(50, 120), c("port_ml", "hill"), 40, 3, seed = 1
  )
  rows <- subset(as.data.frame(wide), model == student$label & n == 120 & estimator == "hill")
  expect_equal(rows$rmse, as.data.frame(small(estimators = "hill"))$rmse)
})

test_that("every estimator runs in a study, and the default method is judged at its own k", {
  rows <- summary(small(estimators = c("auto", all_estimators), rules = "auto", k = c(20, 28)))
  expect_true(all(is.finite(rows$rmse[rows$rule == "auto"])))
  expect_identical(rows$rule[rows$estimator == "auto"], "auto")
})

test_that("a study's size does not grow with its runs", {
  model <- tail_model("gpd", gamma = 1)
  size <- function(runs) object.size(tail_study(model, 50, "hill", runs, seed = 1))
  expect_identical(size(10), size(5000))
})

test_that("an estimator and a parent written in R join in, and leave the generator alone", {
  withr::local_seed(1)
  before <- .Random.seed
  parent <- tail_model(function(n) rt(n, 3), gamma = 1 / 3)
  mine <- function(x, k) mean(log(x[1:k] / x[k + 1]))
  study <- small(model = parent, estimators = list("hill", mine = mine), k = c(5, 20))
  expect_identical(.Random.seed, before)
  rows <- as.data.frame(study)
  expect_equal(rows$rmse[3:4], rows$rmse[1:2])
  expect_identical(rows$coverage[3:4], c(NA_real_, NA_real_))
  samples <- unlist(lapply(1:3, samples_of, study = study), recursive = FALSE)
  expect_equal(rows$mean[2], mean(vapply(samples, slow_hill, 0, 20)))
  expect_gt(ks.test(unlist(samples), pt, 3)$p.value, 0.001)
})

test_that("a failed run is counted and never drawn again", {
  draws <- 0
  flaky <- tail_model(gamma = 1, function(n) {
    draws <<- draws + 1
    if (draws %% 4 == 0) stop("no luck") else 1 / runif(n)
  })
  expect_told(study <- small(model = flaky, k = 10, rules = "hall"), "no luck")
  expect_identical(draws, 120)
  expect_identical(as.data.frame(study)$runs, c(90, 90))
  expect_identical(summary(study)$runs, c(0, 90, 0, 90))
  broken <- tail_model(function(n) stop("never"), gamma = 1)
  expect_refused(small(model = broken), "every run.*never")
  expect_refused(small(model = tail_model(function(n) 1:3, gamma = 1)), "must return 120 numbers")
})

test_that("bad studies are refused at once", {
  expect_refused(tail_study(student, 1e12, "hill"), "from 5 to 10,000,000")
  expect_refused(tail_study(student, 1e7, all_estimators), "limit is 50,000,000")
  expect_refused(tail_study(student, 100, "hill", runs = 0), "`runs` must be")
  expect_refused(tail_study("burr", 100, "hill"), "tail_model")
  expect_refused(small(k = 120), "from 1 to 119")
  expect_refused(small(rules = "best"), "\"hall\"")
  expect_refused(small(seed = 1.5), "`seed` must be")
  expect_refused(small(backend = "mpi"), "\"future\"")
  expect_refused(small(replicate = 2), "no setting `replicate`")
  expect_refused(summary(small(), reference = "moment"), "\"hill\"")
  expect_refused(tail_sample(small(), run = 41), "from 1 to 40")
  expect_refused(as.data.frame(small(), parameter = "rho"), "`taus`")
})

test_that("a huge argument is refused by its length or its range, unread", {
  huge <- 1:2e9
  for (arg in c("k", "rules", "taus", "risk", "seed", "level", "resamples", "tau", "checkpoint")) {
    expect_refused(do.call(small, setNames(list(quote(huge)), arg)), paste0("`", arg, "`"))
  }
  expect_refused(tail_study(huge, 100, "hill"), "`models`")
  expect_refused(tail_study(student, huge, "hill"), "`n`")
  expect_refused(tail_study(student, 100, as.character(huge)), "`estimators`")
  expect_refused(tail_study(student, 100, "hill", huge, huge), "`runs`")
  expect_refused(tail_study(student, 5:1e5, "hill", k = 3, replicates = 1e4), "limit is 50,000,000")
  expect_refused(tail_study(student, 100), "`estimators` is missing")
})

test_that("an argument with no effect warns", {
  expect_told(small(resamples = 20), "`resamples` has no effect")
  expect_told(small(estimators = "hill", tau = 1), "`tau`.* no effect")
  expect_no_warning(small(estimators = "hill", tau = 1, rules = "hall"))
  expect_no_warning(small(estimators = "hill", k1 = 40, taus = 0))
  expect_no_warning(small(tau = 1))
  expect_told(as.data.frame(small(), paramter = "rho"), "`paramter` has no effect")
  expect_no_warning(data.frame(small()))
})
