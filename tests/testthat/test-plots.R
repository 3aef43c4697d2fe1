returns <- diff(log(eur_gbp$rate))
fit <- tail_index(returns)
path <- tail_path(returns, c("hill", "corrected_hill"))
study <- tail_study(
  tail_model("frechet", gamma = 1), c(50, 100), c("hill", "jackknife"), 30, 3, taus = 0:1, seed = 1
)

# The text that a plot puts on the page.
drawn_text <- function(code) {
  file <- withr::local_tempfile()
  withr::with_pdf(file, testthat::expect_no_warning(code), compress = FALSE, useKerning = FALSE)
  lines <- grep(") Tj$", readLines(file, warn = FALSE), value = TRUE, useBytes = TRUE)
  gsub("\\\\", "", sub("^[^(]*[(](.*)[)] Tj$", "\\1", lines, useBytes = TRUE))
}

expect_drawn <- function(code, text) {
  testthat::expect_equal(setdiff(text, drawn_text(code)), character())
}

test_that("every plot draws, with its labels", {
  expect_drawn(plot(path, log = "x"), c("hill", "corrected_hill", "Number of top values, k"))
  expect_drawn(plot(fit), c("Pareto quantile plot", "corrected Hill"))
  expect_drawn(
    plot(fit, c("exponential", "mean_excess", "return_level")),
    c("Exponential quantile plot", "Mean excess", "Return level")
  )
  expect_drawn(plot(tail_second_order(returns)), c("tau = 0", "tau = 1"))
  expect_drawn(plot(tail_qq(returns, tail = "lower"), main = "Losses"), c("Losses", "Loss"))
  expect_drawn(plot(tail_mean_excess(returns)), "Threshold")
  expect_drawn(plot(study), c("frechet(gamma = 1), n = 100", "jackknife"))
  panels <- c("coverage", "rho", "beta_rmse", "reff")
  expect_drawn(plot(study, panels), c("tau = 1", "Sample size, n"))
  text <- "95% {x} %s"
  expect_drawn(plot(tail_path(returns, setNames(c("hill", "qq"), c(text, "b")))), text)
})

test_that("the line on the page is the path", {
  withr::local_pdf(NULL)
  dev.control("enable")
  short <- tail_path(returns, "hill", 20:60)
  plot(short)
  calls <- lapply(recordPlot()[[1]], `[[`, 2)
  lines <- Filter(function(call) identical(call[[1]]$name, "C_plotXY"), calls)
  expect_equal(lines[[length(lines)]][[2]][c("x", "y")], list(x = 20:60, y = short$estimate))
})

test_that("awkward fits and paths still draw", {
  x <- pareto_sample()
  awkward <- quietly(list(
    tail_index(1:20, "port_ml", 10), tail_index(-x, "port_ml", 100),
    tail_index(withr::with_seed(1, runif(500)), "port_ml"), tail_index(1:50, "moment", 20),
    tail_index(-x, tail = "lower", shift = 0.2), tail_index(x, censored = x > 5),
    tail_index(x, function(x, k) log(x[1] / x[k + 1]) / log(k + 1), 50),
    tail_index(c(1, 2, 4), "hill", 1), tail_index(x * 1e160), tail_index(x, dependence = "blocks"),
    tail_path(1:20, "port_ml"), tail_path(x, "hill", 50), tail_path(x, all_estimators),
    confint(tail_path(x, "hill"), type = "score")
  ))
  for (object in awkward) expect_drawn(plot(object), "Number of top values, k")
  expect_drawn(plot(awkward[[5]], "return_level"), "Return level")
  expect_refused(plot(fit, "qq"), "\"pareto\"")
})

test_that("plots leave the graphical parameters as they were, and return their object", {
  withr::local_pdf(NULL)
  before <- par("mfrow", "mar", "cex")
  expect_identical(expect_invisible(plot(fit)), fit)
  expect_identical(par("mfrow", "mar", "cex"), before)
})

test_that("the wild ends of a path do not set the vertical range", {
  withr::local_pdf(NULL)
  plot(path)
  expect_lt(par("usr")[4], max(path$estimate) / 2)
  expect_identical(findInterval(fit$estimate, par("usr")[3:4]), 1L)
})

test_that("autoplot() holds the data, and only a few thousand points of a long path", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  line <- ggplot2::layer_data(ggplot2::autoplot(path[path$k <= 500, ], band = FALSE))
  expect_equal(line$y, path$estimate[path$k <= 500])
  expect_lt(nrow(ggplot2::layer_data(ggplot2::autoplot(tail_path(pareto_sample(2e5))))), 3001)
  plots <- c(
    lapply(c("path", "pareto", "mean_excess", "return_level"), ggplot2::autoplot, object = fit),
    lapply(list(study, tail_second_order(returns), tail_qq(returns)), ggplot2::autoplot),
    list(ggplot2::autoplot(tail_mean_excess(returns)), ggplot2::autoplot(path, log = "x"))
  )
  for (plot in plots) expect_no_warning(print(plot))
})
