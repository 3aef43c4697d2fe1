bounds <- function(fit) c(fit$estimate, fit$lower, fit$upper)

test_that("the default equals its definition", {
  samples <- list(
    pareto_sample(), pareto_sample(12), burr_sample(5000, 1, -0.5), round(pareto_sample(), 1),
    pmin(burr_sample(), 4), diff(log(eur_gbp$rate)), burr_sample() * 1e160
  )
  for (x in samples) {
    fit <- quietly(tail_index(x))
    slow <- slow_auto(x)
    expect_close(bounds(fit), slow$bounds, 1e-7)
    expect_equal(fit$k, slow$k)
  }
})

test_that("the default equals its definition under censoring", {
  loss <- burr_sample(2000)
  limit <- 2 * pareto_sample(2000, 1, seed = 2)
  fit <- tail_index(pmin(loss, limit), censored = loss > limit)
  expect_close(bounds(fit), slow_auto(pmin(loss, limit), loss > limit)$bounds, 1e-7)
})

test_that("the default's quantile equals its definition", {
  x <- burr_sample(2000, 0.5, -0.5)
  slow <- slow_auto(x)
  top <- sort(x, decreasing = TRUE)[seq_len(slow$k + 1)]
  gamma <- slow$bounds[1]
  a <- (1 - slow$rho) * (mean(log(top[-length(top)] / min(top))) - gamma)
  reach <- log(slow$k / (2000 * c(1e-3, 1e-6)))
  expected <- min(top) * exp(gamma * reach + a * expm1(slow$rho * reach) / slow$rho)
  expect_close(tail_quantile(tail_index(x), c(1e-3, 1e-6))$estimate, expected, 1e-6)
})

test_that("a power of the data scales the default and keeps its level", {
  x <- burr_sample()
  expect_close(bounds(tail_index(x^3)), 3 * bounds(tail_index(x)), 1e-10)
  expect_identical(tail_index(x^3)$k, tail_index(x)$k)
})

test_that("on exact Pareto samples the default stays near Hill at a large k", {
  gaps <- vapply(1:50, function(seed) {
    x <- pareto_sample(2000, seed = seed)
    tail_index(x)$estimate - estimate_at(x, "hill", 1500)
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
