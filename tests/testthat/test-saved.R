for (folder in list.dirs(test_path("saved"), recursive = FALSE)) {
  stored <- readRDS(file.path(folder, "objects.rds"))

  test_that(paste("objects in", basename(folder), "give the answers that they gave when saved"), {
    expect_equal(lapply(stored$objects, saved_answers), stored$answers)
    withr::local_pdf(NULL)
    for (object in stored$objects) {
      expect_output(print(object), "[0-9]")
      expect_silent(plot(object))
    }
  })

  # Its first cell is finished, and its second was stopped after one replicate of three.
  test_that(paste("the checkpoint in", basename(folder), "resumes to the stored study"), {
    copy <- withr::local_tempdir()
    file.copy(list.files(folder, "^tailindex-", full.names = TRUE), copy, copy.mode = FALSE)
    expect_silent(resumed <- saved_study(copy))
    expect_equal(saved_answers(resumed), stored$answers$study)
  })
}

test_that("the current format has saved examples", {
  current <- paste0("format-", tail_index(pareto_sample())$format)
  expect_true(file.exists(test_path("saved", current, "objects.rds")))
})

test_that("the laws of format 2 take the names that a new fit has", {
  old <- readRDS(test_path("saved", "format-2", "objects.rds"))$objects
  new <- saved_objects()
  for (name in c("lower", "censored", "gpd", "moment", "truncated", "counts", "rounded")) {
    expect_equal(tailindex:::check_fit(old[[name]])$law, new[[name]]$law, label = name)
  }
  expect_identical(new$rounded$law$gamma, new$rounded$estimate)
})
