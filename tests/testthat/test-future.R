local_workers <- function(frame = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("future")
  future::plan(future::multisession, workers = 2)
  withr::defer(suppressWarnings(future::plan(future::sequential)), frame)
}

figures <- function(model, backend, estimators = c("hill", "jackknife")) {
  study <- tail_study(
    model, c(60, 90), estimators, 30, 6, rules = "hall", seed = 1, backend = backend
  )
  list(summary(study), as.data.frame(study))
}

test_that("workers give the result of threads, bit for bit", {
  local_workers()
  burr <- tail_model("burr", gamma = 1, rho = -1)
  expect_identical(figures(burr, "future"), figures(burr, "threads"))
})

test_that("a user's functions take their global variables to the workers", {
  local_workers()
  assign("tailindex_test_power", -0.5, globalenv())
  withr::defer(rm("tailindex_test_power", envir = globalenv()))
  draw <- eval(quote(function(n) runif(n)^tailindex_test_power), globalenv())
  own <- tail_model(draw, gamma = 0.5)
  expect_identical(figures(own, "future"), figures(own, "threads"))
})

test_that("a killed worker costs a warning and nothing else", {
  skip_on_os("windows")
  local_workers()
  home <- Sys.getpid()
  once <- file.path(withr::local_tempdir(), "killed")
  fatal <- tail_model(gamma = 1, function(n) {
    if (Sys.getpid() != home && dir.create(once, showWarnings = FALSE)) {
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    1 / runif(n)
  })
  expect_told(found <- figures(fatal, "future"), "worker was lost")
  expect_true(dir.exists(once))
  expect_identical(found, figures(fatal, "threads"))
})
