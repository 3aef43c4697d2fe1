# A vector of the sample's length takes 2.4 MB, so steps of that size refuse each one in its turn.
setup <- quote({
  set.seed(1)
  x <- runif(3e5)^-0.5
  fit <- tail_index(x, "hill", 1e5)
  path <- tail_path(x)
  model <- tail_model("burr", gamma = 1, rho = -1)
})

# `x + 0` is a new vector, which would stay in memory if Rust kept hold of it.
calls <- alist(
  default = tail_index(x + 0),
  compact = tail_index(1:3e5, "hill", 100),
  path = tail_path(x + 0, c("hill", "corrected_hill")),
  confint = confint(path),
  quantile = tail_quantile(fit, c(0.9, 1e-6)),
  premium = tail_premium(fit, 1.1),
  groups = tail_index_by(list(a = x, b = x), estimator = "hill", k = 100),
  weights = tail_index(x + 0, "hill", 100, weights = x),
  change = tail_test(x + 0, "change"),
  regression = tail_regression(x ~ 1, k = 1000),
  qq = tail_qq(x + 0),
  second_order = tail_second_order(x + 0),
  own = tail_index(x + 0, function(x, k) log(x[1] / x[k + 1]), 100),
  study = tail_study(model, 1e5, "hill", runs = 2, replicates = 1, seed = 1)
)

expect_survived <- function(found) {
  expect_identical(rownames(found)[found$failures == 0 | !found$recovered], character())
  expect_identical(unique(found$other), "")
  expect_identical(rownames(found)[found$left > 2], character())
}

test_that("under the system's cap on memory every call fails as an R error, and later works", {
  found <- starve(setup, calls, "system", 2.4e6)
  expect_survived(found)
  expect_true(all(found[c("default", "path", "qq", "study"), "ours"] > 0))
})

test_that("when R refuses a vector inside a call to Rust, nothing stays allocated", {
  found <- starve(setup, calls[c("compact", "path", "qq", "own", "study")], "R", 2.4e6)
  expect_survived(found)
  expect_true(all(found$ours > 0))
})

test_that("work goes on with fewer threads where there is no room for all of them", {
  many <- quote({
    options(tailindex.threads = 256)
    x <- (1:1e5)^-0.5
    expected <- tail_index(x, "hill", 100)
  })
  same <- alist(fit = stopifnot(identical(tail_index(x, "hill", 100), expected)))
  for (room in c(2e7, 1e8)) {
    expect_identical(starve(many, same, "system", 2 * room)$failures, 0L)
  }
})

test_that("each pool's threads end with it, and leave their stacks to the next", {
  stacks <- in_measured_r(function() {
    options(tailindex.threads = 2)
    x <- (1:4e4)^-0.5
    # Each stack has a page beside it that nothing may touch.
    guards <- function() sum(grepl("---p 00000000 00:00", readLines("/proc/self/maps")))
    replicate(200, c(tailindex::tail_path(x, "hill", 100)$k, guards()))[2, ]
  })
  expect_identical(unique(stacks), stacks[1])
})

test_that("a vector that R holds as a wrapper around another is read without a copy", {
  found <- in_measured_r(function() {
    library(tailindex)
    x <- (1:2e6)^-0.5
    flags <- integer(2e6)
    wrapped <- function(values) .Internal(wrap_meta(values, NA_integer_, 0L))
    growth <- function(fit) {
      before <- gc(reset = TRUE)[2, "used"]
      tail_quantile(fit, 0.5)
      8 * (gc()[2, "max used"] - before)
    }
    fit <- tail_index(x, "hill", 100, censored = x < 0)
    growth(fit)
    plain <- growth(fit)
    fit$data[c("x", "censored")] <- list(wrapped(x), wrapped(flags))
    growth(fit) - plain
  })
  expect_lt(found, 1e6)
})

test_that("a wrapper's numbers stay valid when a user's function makes R replace them", {
  x <- pareto_sample(1e5)
  fit <- tail_index(x, "hill", 100)
  fit$data$x <- local({
    inner <- x + 0
    .Internal(wrap_meta(inner, NA_integer_, 0L))
  })
  meddling <- function(x, k) {
    # which.max() asks for a pointer that it could write to.
    which.max(fit$data$x)
    gc()
    lapply(1:5, function(...) double(1e5))
    mean(log(x[1:k] / x[k + 1]))
  }
  expect_equal(coef(update(fit, estimator = meddling)), coef(fit))
})

test_that("a jump that has passed through Rust keeps nothing alive", {
  freed <- FALSE
  local({
    held <- new.env()
    reg.finalizer(held, function(...) freed <<- TRUE)
    signal <- structure(list(held = held), class = c("mine", "condition"))
    leave <- function(x, k) signalCondition(signal)
    tryCatch(tail_index(1:100, leave, 10), mine = function(condition) NULL)
    rm(held, signal)
  })
  gc()
  expect_true(freed)
})

test_that("each of R's limits on memory is an error in a user's function, in any language", {
  found <- in_measured_r(function() {
    library(tailindex)
    greedy <- list(
      nodes = function(x, k) length(as.list(1:4e6)), vectors = function(x, k) length(double(1e8))
    )
    outcome <- function(estimator) {
      tryCatch(class(tail_path(1:100, estimator, 10))[1], error = function(e) class(e)[1])
    }
    mem.maxNSize(gc()[1, "gc trigger"] + 1e5)
    mem.maxVSize(200)
    english <- vapply(greedy, outcome, "")
    suppressWarnings(Sys.setLanguage("fr"))
    c(english, vapply(greedy, outcome, ""))
  })
  expect_identical(unname(found), rep("tailindex_memory_error", 4))
})
