local_workers <- function(plan = "multisession", frame = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("future")
  future::plan(plan, workers = 2)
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

# A model that kills the first worker to draw from it, and then leaves the folder `once`.
fatal_model <- function(once) {
  force(once)
  home <- Sys.getpid()
  tail_model(gamma = 1, function(n) {
    if (Sys.getpid() != home && dir.create(once, showWarnings = FALSE)) {
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    1 / runif(n)
  })
}

for (plan in c("multisession", "multicore")) {
  test_that(paste("a killed worker costs a warning and nothing else, under the plan", plan), {
    skip_on_os("windows")
    local_workers(plan)
    skip_if(plan == "multicore" && !future::supportsMulticore())
    folder <- withr::local_tempdir()

    # With one batch, the worker dies when there is nothing left to hand out.
    late <- fatal_model(file.path(folder, "late"))
    run <- function(on) summary(tail_study(late, 60, "hill", 9, 1, seed = 1, backend = on))
    warnings <- capture_warnings(found <- run("future"))
    expect_match(warnings, "worker was lost", all = FALSE)
    expect_identical(found, run("threads"))

    # Here future may find the loss first, and start the batch again.
    local_workers(plan)
    early <- fatal_model(file.path(folder, "early"))
    expect_identical(suppressWarnings(figures(early, "future")), figures(early, "threads"))
    expect_setequal(dir(folder), c("early", "late"))
  })
}

for (plan in c("sequential", "multisession", "multicore")) {
  test_that(paste("Ctrl-C stops a study under the plan", plan), {
    skip_on_cran()
    skip_on_os("windows")
    skip_if_not_installed("future")
    child <- function(plan, started) {
      library(tailindex)
      options(mc.cores = 2)
      future::plan(plan)
      model <- tail_model(gamma = 1, function(n) {
        file.create(started)
        Sys.sleep(3600)
      })
      tryCatch(tail_study(model, 60, "hill", 30, seed = 1, backend = "future"), interrupt = class)
    }
    started <- withr::local_tempfile()
    process <- in_fresh_r(child, list(plan, started), start = callr::r_bg, poll_connection = FALSE)
    withr::defer(process$kill_tree())
    while (process$is_alive() && !file.exists(started)) Sys.sleep(0.1)
    Sys.sleep(0.5)
    process$interrupt()
    process$wait(120000)
    expect_identical(process$get_result(), c("interrupt", "condition"))
  })
}

test_that("workers take the session's number of threads, users' rules and quantiles", {
  local_workers()
  withr::local_options(tailindex.threads = 3)
  run <- function(backend) {
    rules <- list(threads = function(x) getOption("tailindex.threads"))
    model <- tail_model("gpd", gamma = 1)
    summary(tail_study(model, 60, "hill", 9, 3, NULL, rules, 1, backend = backend, risk = 0.01))
  }
  found <- run("future")
  expect_identical(found$k[2], 3)
  expect_identical(found, run("threads"))
})

test_that("future's report of a time limit stops the study", {
  skip_if_not_installed("future")
  text <- gettext("reached elapsed time limit", domain = "R")
  limit <- errorCondition(text, class = "FutureError")
  draws <- 0
  model <- tail_model(gamma = 1, function(n) {
    draws <<- draws + 1
    stop(limit)
  })
  expect_identical(tryCatch(figures(model, "future"), error = class), class(limit))
  expect_identical(draws, 1)
})
