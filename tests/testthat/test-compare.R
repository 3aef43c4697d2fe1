compare <- function(x, ...) tail_test(x, "compare", ...)

vuong <- function(differences) sqrt(length(differences)) * mean(differences) / sd(differences)

# The log densities under the best of the laws `density(parameters)`.
best_densities <- function(density, start) {
  control <- list(fnscale = -1, reltol = 1e-14, maxit = 5000)
  found <- optim(start, function(parameters) sum(density(parameters)), control = control)
  structure(density(found$par), parameters = found$par)
}

test_that("a comparison of measurements agrees with R's own densities", {
  x <- withr::with_seed(1, rlnorm(600, 1, 1.5))
  top <- x[x > 4]
  gamma <- mean(log(top / 4))
  pareto <- dexp(log(top / 4), 1 / gamma, log = TRUE) - log(top)
  lognormal <- best_densities(function(p) {
    dlnorm(top, p[1], p[2], log = TRUE) - plnorm(4, p[1], p[2], FALSE, TRUE)
  }, c(1, 1.5))
  cutoff <- best_densities(function(p) {
    kernel <- function(x) x^-p[1] * exp(-exp(p[2]) * x)
    log(kernel(top) / integrate(kernel, 4, Inf, rel.tol = 1e-12)$value)
  }, c(1.5, -5))
  found <- compare(x, threshold = 4)
  expect_equal(c(found$k, found$estimate), c(length(top), gamma = gamma))
  expect_equal(found$statistic, c(z = vuong(pareto - lognormal)), tolerance = 1e-5)
  expect_equal(found$p.value, 2 * pnorm(found$statistic[[1]]))
  expect_equal(unname(found$rival), attr(lognormal, "parameters"), tolerance = 1e-4)
  expect_equal(found$log_likelihood, c(power_law = sum(pareto), lognormal = sum(lognormal)))
  root <- function(rival) c(r = -sqrt(2 * sum(rival - pareto)))
  expect_equal(compare(x, threshold = 4, method = "ratio")$statistic, root(lognormal))
  found <- compare(x, threshold = 4, against = "cutoff")
  expect_equal(found$statistic, root(cutoff))
  parameters <- c(found$rival[["exponent"]], log(found$rival[["rate"]]))
  expect_equal(parameters, attr(cutoff, "parameters"), tolerance = 1e-5)
  exponential <- dexp(top - 4, 1 / mean(top - 4), log = TRUE)
  found <- quietly(compare(x, threshold = 4, against = "exponential"))
  expect_equal(found$statistic, c(z = vuong(pareto - exponential)))
  expect_equal(found$log_likelihood[["exponential"]], sum(exponential))
})

test_that("a comparison of counts agrees with sums over the whole numbers", {
  x <- withr::with_seed(2, ceiling(rlnorm(800, 2, 1.2)))
  fit <- quietly(tail_index(x, "discrete_pareto", threshold = 9))
  top <- x[x > 9]
  whole <- 10:30000
  normalised <- function(kernel) kernel(top) - log(sum(exp(kernel(whole))))
  a <- 1 + 1 / fit$estimate
  zeta <- -a * log(top) - log(sum(whole^-a) + 30000.5^(1 - a) / (a - 1))
  kernels <- list(
    lognormal = function(p) function(x) dlnorm(x, p[1], p[2], log = TRUE),
    cutoff = function(p) function(x) -p[1] * log(x) - p[2] * x
  )
  for (against in names(kernels)) {
    found <- compare(fit, against = against)
    height <- function(p) sum(normalised(kernels[[against]](p)))
    expect_equal(unname(found$log_likelihood), c(logLik(fit), height(found$rival)))
    for (step in list(c(1, 0), c(0, 1), c(-1, 0), c(0, -1))) {
      expect_lt(height(found$rival * (1 + 1e-4 * step)), height(found$rival))
    }
  }
  found <- compare(fit)
  expect_equal(found$estimate, coef(fit))
  rival <- normalised(kernels$lognormal(found$rival))
  expect_equal(found$statistic, c(z = vuong(zeta - rival)), tolerance = 1e-6)
  geometric <- dgeom(top - 10, 1 / (1 + mean(top - 10)), log = TRUE)
  statistic <- quietly(compare(fit, against = "exponential"))$statistic
  expect_equal(statistic, c(z = vuong(zeta - geometric)))
  expect_equal(compare(x, threshold = 9, rounding = 1)$statistic, found$statistic)
  expect_match(found$method, "discrete power law")
})

test_that("a comparison is the same from a table, in other units and in the lower tail", {
  x <- withr::with_seed(3, ceiling(rlnorm(3000, 1, 1.3)))
  seen <- table(x)
  for (against in c("lognormal", "exponential", "cutoff")) {
    figures <- function(...) quietly(compare(..., against = against))[c("statistic", "k")]
    expect_equal(
      figures(as.numeric(names(seen)), frequency = as.vector(seen), estimator = "discrete_pareto"),
      figures(x, estimator = "discrete_pareto")
    )
    expect_equal(figures(-1e200 * x, 200, tail = "lower"), figures(x, 200), tolerance = 1e-6)
  }
  all_counts <- compare(x, threshold = 0, estimator = "discrete_pareto")
  expect_equal(all_counts$k, 3000)
})

test_that("a table of 1e12 counts gives back the law that it follows", {
  x <- 1:3000
  chances <- x^-1.5 * exp(-x / 80)
  counts <- round(1e12 * chances / sum(chances))
  found <- quietly(compare(x, threshold = 0, frequency = counts, rounding = 1, against = "cutoff"))
  expect_equal(found$k, sum(counts))
  expect_equal(found$rival, c(exponent = 1.5, rate = 1 / 80), tolerance = 1e-6)
})

test_that("a tail that bends upwards leaves the rivals at the power law", {
  x <- exp(qexp(ppoints(300))^1.3 / 5)
  for (against in c("lognormal", "cutoff")) {
    found <- quietly(compare(x, threshold = 1, against = against))
    expect_identical(c(found$statistic[[1]], found$p.value), c(0, 1))
    expect_match(found$method, "where it is the power law")
  }
})

test_that("the p-values of the likelihood ratio are uniform, also with no mean", {
  withr::local_seed(4)
  for (case in list(list("lognormal", 0.5), list("cutoff", 0.3), list("cutoff", 1.5))) {
    one <- function(x) compare(x, threshold = 1, against = case[[1]], method = "ratio")$p.value
    p <- replicate(150, quietly(one(runif(30)^-case[[2]])))
    expect_gt(binom.test(sum(p <= 0.25), 150, 0.25)$p.value, 0.01)
  }
})

test_that("a comparison warns of ties and of low power, and refuses what it cannot read", {
  x <- qlnorm(ppoints(2000))
  expect_warning(compare(x, 300), class = "tailindex_warning_low_power")
  expect_silent(compare(x, 300, method = "ratio"))
  expect_told(compare(x^2, 1000, against = "exponential"), "better than both")
  expect_true("pile_up" %in% kinds_of(compare(pmin(x, 7), 300)))
  counts <- withr::with_seed(5, round(3 * runif(3000)^-0.5))
  expect_warning(compare(counts, threshold = 4), class = "tailindex_warning_ties")
  expect_refused(compare(x, against = "weibull"), "`against`")
  expect_refused(compare(x, against = "cutoff", method = "vuong"), "\"ratio\"")
  expect_refused(compare(x, against = "exponential", method = "ratio"), "\"vuong\"")
  expect_refused(compare(x, estimator = "gpd"), "`estimator`")
  expect_refused(compare(x, 100, estimator = "discrete_pareto"), "whole numbers")
  expect_refused(compare(10 * counts, rounding = 10), "divide")
  expect_refused(compare(x, censored = x > 9), "censored")
  expect_refused(compare(x, weights = x), "weights")
  expect_refused(compare(x, threshold = 0), "logarithms")
  expect_refused(compare(x, 5), "from 10")
  expect_refused(compare(rep(1:4, 20), threshold = 2), "3 differ")
  expect_warning(tail_test(x, against = "cutoff"), class = "tailindex_warning_no_effect")
})

test_that("a comparison in blocks reads the peaks of clusters, and else warns of them", {
  peaks <- withr::with_seed(7, rlnorm(1500))
  x <- as.vector(outer(0.9^(0:3), peaks))
  expect_true("clustered" %in% kinds_of(compare(x, threshold = 2, against = "cutoff")))
  expect_silent(compare(x, threshold = 2, against = "cutoff", dependence = "none"))
  found <- compare(x, threshold = 2, against = "cutoff", dependence = "blocks")
  alone <- x[tail_decluster(x, threshold = 2)$peak_at]
  expect_equal(found$statistic, compare(alone, threshold = 2, against = "cutoff")$statistic)
  expect_refused(compare(ceiling(x), rounding = 1, dependence = "blocks"), "counts in blocks")
})

test_that("logLik() of a Hill fit is the height of the Pareto likelihood", {
  x <- withr::with_seed(6, 3 * runif(500)^-0.6)
  pareto <- function(fit, capped = FALSE, from = fit$threshold) {
    v <- log(x / pmax(from, fit$threshold))
    heights <- -v / fit$estimate - (!capped) * log(fit$estimate * x)
    sum(heights[x > fit$threshold])
  }
  for (fit in list(tail_index(x, "hill", 80), tail_index(x, "hill", threshold = 3))) {
    expect_equal(logLik(fit), structure(pareto(fit), df = 1, nobs = fit$k, class = "logLik"))
    gain <- c(logLik(update(fit, estimator = "gpd")) - logLik(fit))
    expect_true(gain > 0 && gain < 4)
  }
  expect_equal(logLik(tail_index(-x, "hill", threshold = -3, tail = "lower")), logLik(fit))
  capped <- seq_along(x) %% 4 == 0
  fit <- tail_index(x, "hill", 80, censored = capped)
  expect_equal(c(logLik(fit)), pareto(fit, capped))
  from <- ifelse(x > 8 & capped, 8, 3)
  fit <- tail_index(x, "hill", threshold = 5, deductible = from)
  expect_equal(c(logLik(fit)), pareto(fit, from = from))
})
