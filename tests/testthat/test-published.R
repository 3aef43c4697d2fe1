source(system.file("reproduce", "cells.R", package = "tailindex", mustWork = TRUE), local = TRUE)
published <- published_cells()

# The 99% limit lets one cell in a hundred miss by chance, so a sample of cells gets a wider one.
expect_reproduced <- function(cells, runs) {
  found <- judge(rerun(cells, runs = runs, replicates = 10, seed = 7), level = 0.9999)
  testthat::expect_gt(nrow(found), 5)
  testthat::expect_identical(cell_id(found)[!found$agrees], character())
  # A limit this wide would accept a wrong estimator.
  testthat::expect_lt(stats::median(found$limit / abs(found$published)), 0.1)
}

test_that("fresh runs give the geometric paper's tables", {
  expect_reproduced(subset(published, paper == "geometric"), 200)
})

test_that("fresh runs give the corrected Hill paper's Burr cells", {
  cells <- subset(published, paper == "corrected-hill" & model == "burr" & n %in% c(500, 1000))
  expect_reproduced(cells, 1000)
})

test_that("fresh runs give the PRB paper's cells at n = 200", {
  expect_reproduced(subset(published, paper == "prb-mop" & n == 200), 5000)
})

test_that("fresh runs give the jackknife paper's Burr efficiencies", {
  cells <- subset(published, paper == "jackknife" & model == "burr" & measure == "reff")
  expect_reproduced(subset(cells, n <= 2000), 1000)
})

test_that("PORT-ML is unbiased on an exact GPD, where the paper's table is not", {
  model <- tail_model("burr", gamma = 0.5, rho = -0.5)
  study <- tail_study(model, 1000, "port_ml", 500, 4, k = 995, seed = 1)
  # The standard error is (1 + gamma) / sqrt(995 * 2000), about 0.001. The table has 0.476.
  expect_close(as.data.frame(study)$mean, 0.5, 0.005)
})

test_that("the stored results cover every published cell, and fresh runs agree with them", {
  stored <- stored_cells()
  expect_setequal(cell_id(stored), cell_id(published))
  cells <- subset(stored, paper == "port-mp" & n == 100 & measure == "mean")
  cells$published <- cells$ours
  expect_reproduced(cells[names(published)], 100)
})
