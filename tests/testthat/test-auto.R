bounds <- function(fit) c(fit$estimate, fit$lower, fit$upper)

test_that("on exact Pareto samples the default stays near Hill at a large k", {
  gaps <- vapply(1:50, function(seed) {
    x <- pareto_sample(2000, seed = seed)
    quietly(tail_index(x))$estimate - estimate_at(x, "hill", 1500)
  }, 0)
  # Hill's own standard error there is 0.013.
  expect_lt(median(abs(gaps)), 0.01)
})

test_that("a study judges the default as tail_index() gives it", {
  model <- tail_model("student", df = 3)
  study <- tail_study(model, 400, "auto", runs = 30, replicates = 1, seed = 1)
  found <- sapply(1:30, function(run) bounds(quietly(tail_index(tail_sample(study, run)))))
  expect_equal(summary(study)$mean, mean(found[1, ]))
  expect_equal(summary(study)$coverage, mean(found[2, ] <= 1 / 3 & 1 / 3 <= found[3, ]))
})

test_that("the default says what it lacks", {
  expect_refused(tail_index(pareto_sample(9)), "10")
  expect_refused(tail_index(pareto_sample(50), censored = 1:50 > 3), "6 uncensored")
})

test_that("the default draws no random numbers, and ignores order and threads", {
  x <- burr_sample(3000)
  answers <- function(x, threads) {
    fit <- withr::with_options(list(tailindex.threads = threads), tail_index(x))
    list(bounds(fit), fit$p_heavy, tail_quantile(fit, 1e-5), tail_shortfall(fit, 1e-3))
  }
  withr::local_seed(1)
  before <- .Random.seed
  first <- answers(x, 1)
  expect_identical(.Random.seed, before)
  expect_identical(answers(sample(x), 2), first)
})

test_that("the default is free of units", {
  for (x in list(burr_sample(800), withr::with_seed(1, rexp(800)))) {
    fit <- quietly(tail_index(x))
    for (unit in c(1e-160, 0.37, 1e160)) {
      scaled <- quietly(tail_index(x * unit))
      expect_identical(scaled$k, fit$k)
      expect_equal(c(bounds(scaled), scaled$p_heavy), c(bounds(fit), fit$p_heavy), tolerance = 1e-5)
      expect_equal(
        bounds(tail_quantile(scaled, 1e-4)) / unit, bounds(tail_quantile(fit, 1e-4)),
        tolerance = 1e-5
      )
    }
  }
})

test_that("far beyond the data the quantiles and their bounds rise with gamma and its bounds", {
  fit <- tail_index(burr_sample(2000))
  rise <- log(bounds(tail_quantile(fit, 1e-41)) / bounds(tail_quantile(fit, 1e-40)))
  expect_equal(rise / log(10), bounds(fit), tolerance = 1e-6)
})

test_that("the plot's local index runs into gamma, and its envelope holds the data", {
  fit <- tail_index(burr_sample(5000))
  curve <- local_index(fit)$curve
  # The lower edge of the band also holds the light tails, which gamma's interval leaves out.
  expect_close(bounds(curve[nrow(curve), ])[-2], bounds(fit)[-2], 0.03)
  figure <- envelope_figure(fit)
  edge <- function(side) with(figure$lines, approx(x, get(side), figure$points$x)$y)
  expect_gt(mean(edge("lower") <= figure$points$y & figure$points$y <= edge("upper")), 0.85)
})

test_that("a default fit of format 1 has no posterior to plot, and says what to do", {
  objects <- readRDS(test_path("saved", "format-1", "objects.rds"))$objects
  is_default <- function(object) inherits(object, "tail_fit") && identical(object$rule, "auto")
  old <- Find(function(object) is_default(object) && object$estimator$name == "auto", objects)
  expect_identical(unname(coef(old)), old$estimate)
  expect_refused(plot(old, "local"), "fit again")
})
