test_that("a killed study resumes to the identical result, without repeating its work", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  run <- function(folder, fatal) {
    draws <- 0
    draw <- function(n) {
      draws <<- draws + 1
      if (draws == fatal) tools::pskill(Sys.getpid(), tools::SIGKILL)
      1 / runif(n)
    }
    model <- tailindex::tail_model(draw, gamma = 1)
    study <- tailindex::tail_study(model, c(50, 80), "hill", 20, 3, seed = 1, checkpoint = folder)
    list(draws = draws, results = list(summary(study), as.data.frame(study)))
  }
  expect_error(in_fresh_r(run, list(folder, 100)), "crashed|killed")
  resumed <- in_fresh_r(run, list(folder, Inf))
  expect_identical(resumed$results, run(NULL, Inf)$results)
  expect_lte(resumed$draws, 61)
})

study <- function(folder, ..., gamma = 1, runs = 30, seed = 1, estimators = "hill") {
  model <- tail_model("gpd", gamma = gamma)
  tail_study(model, 60, estimators, runs, 2, seed = seed, checkpoint = folder, ...)
}

test_that("a checkpoint changes no result, and one with no seed keeps the seed that it drew", {
  folder <- withr::local_tempdir()
  expect_identical(study(folder), study(NULL))
  expect_identical(study(folder), study(NULL))
  drawn <- file.path(folder, "a new", "folder")
  expect_identical(study(drawn, seed = NULL), study(drawn, seed = NULL))
})

test_that("a checkpoint from other settings is refused", {
  folder <- withr::local_tempdir()
  study(folder)
  expect_refused(study(folder, runs = 31), "other settings: `runs`")
  expect_refused(study(folder, seed = 2), "`seed`")
  expect_refused(study(folder, seed = NULL), "`seed`")
  expect_refused(study(folder, gamma = 1 + 1e-12), "`models`")
  expect_refused(study(folder, rules = "hall"), "`rules`")
  expect_refused(study(folder, estimators = "qq"), "`estimators`")
  folder <- withr::local_tempdir()
  times <- function(factor) function(x, k) factor * log(x[1] / x[k + 1])
  study(folder, estimators = times(1))
  expect_refused(study(folder, estimators = times(2)), "your functions")
})

test_that("damage is never read as results", {
  folder <- withr::local_tempdir()
  whole <- study(folder)
  writeLines("half a file", file.path(folder, "tailindex-cell-1.rds"))
  expect_told(again <- study(folder), "damaged")
  expect_identical(again, whole)
  unlink(file.path(folder, "tailindex-settings.rds"))
  expect_refused(study(folder), "no readable settings")
  expect_refused(study(file.path(folder, "tailindex-cell-1.rds")), "cannot be created")
})
