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

test_that("a noisy cell is undecided, and a gap within the last digit is agreement", {
  cells <- data.frame(
    published = c(1.322, 1.322, 1.322, 1.4571, 1.4571), decimals = c(3, 3, 3, 4, 4),
    ours = c(1.18, 1.32, 1.18, 1.45702, 1.45698), se = c(0.13, 0.002, 0.002, 0, 0),
    replicates = 10, share = 1
  )
  expect_identical(
    as.character(judge(cells)$verdict), c("undecided", "agree", "differ", "agree", "differ")
  )
})

test_that("the stored results fill the gaps in the two tables of means", {
  lost <- stored_cells("lost.csv")
  expect_setequal(cell_id(lost), cell_id(lost_cells()))
  means <- subset(rbind(lost, stored_cells()), table == 1)
  expect_equal(as.vector(table(means$paper)[c("corrected-hill", "prb-mop")]), c(15 * 8, 14 * 6))
  # What survives of these rows is 0.249 or 0.250.
  expect_close(range(lost$ours[lost$paper == "prb-mop"]), c(0.249, 0.25), 0.005)
})

test_that("the stored results cover every published cell, and a rerun gives them again", {
  stored <- stored_cells()
  expect_setequal(cell_id(stored), cell_id(published))
  # The PORT paper's cells have no other check, as most differ from the published ones.
  cells <- subset(stored, paper == "port-mp" & n == 100 & gamma == 0.5)
  expect_gt(nrow(cells), 5)
  expect_equal(rerun(cells[names(published)])$ours, cells$ours, tolerance = 1e-5)
})
