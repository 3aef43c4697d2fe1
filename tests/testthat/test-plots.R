returns <- diff(log(eur_gbp$rate))
fit <- tail_index(returns, dependence = "none")
path <- tail_path(returns, c("hill", "corrected_hill"))
study <- tail_study(
  tail_model("frechet", gamma = 1), c(50, 100), c("hill", "jackknife"), 30, 3, taus = 0:1, seed = 1
)

# The text that a plot puts on the page.
drawn_text <- function(code) {
  file <- withr::local_tempfile()
  withr::with_pdf(file, testthat::expect_no_warning(code), compress = FALSE, useKerning = FALSE)
  # The device writes a byte for each character, and every byte is valid in Latin-1.
  lines <- grep(") Tj$", iconv(readLines(file, warn = FALSE), "latin1", "UTF-8"), value = TRUE)
  gsub("\\\\", "", sub("^[^(]*[(](.*)[)] Tj$", "\\1", lines))
}

expect_drawn <- function(code, text) {
  testthat::expect_equal(setdiff(text, drawn_text(code)), character())
}

test_that("every plot draws, with its labels", {
  expect_drawn(plot(path, log = "x"), c("hill", "corrected_hill", "Number of top values, k"))
  expect_drawn(plot(fit), c("Local index", "Top values, with a 95% envelope"))
  expect_drawn(plot(fit, c("path", "pareto")), c("Pareto quantile plot", "corrected Hill"))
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
  for (object in awkward) {
    own <- inherits(object, "tail_fit") && !is.null(object$p_heavy)
    label <- if (own) "Local index, with 95% intervals" else "Number of top values, k"
    expect_drawn(plot(object), label)
  }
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

# The arguments of each call of a graphics routine that a plot makes.
drawn_calls <- function(code, routine = "C_plotXY") {
  withr::local_pdf(NULL)
  dev.control("enable")
  testthat::expect_no_warning(code)
  calls <- lapply(recordPlot()[[1]], `[[`, 2)
  lapply(Filter(function(call) identical(call[[1]]$name, routine), calls), `[`, -1)
}

last_drawn <- function(code) {
  call <- rev(drawn_calls(code))[[1]]
  c(call[[1]][c("x", "y")], setNames(call[c(2, 3, 5, 7)], c("type", "pch", "col", "cex")))
}

# The ends of both axes, on the scale of the data.
drawn_box <- function(code) {
  withr::local_pdf(NULL)
  force(code)
  list(x = axis_limits(1), y = axis_limits(2), log = c(par("xlog"), par("ylog")))
}

test_that("the other tail stays out of the mean excess plot, and the lower one shows losses", {
  for (tail in c("upper", "lower")) {
    excesses <- tail_mean_excess(returns, tail = tail)
    line <- last_drawn(plot(excesses))
    losses <- if (tail == "lower") -returns else returns
    expect_gte(min(line$x), 0)
    expect_equal(line$y, vapply(line$x, function(u) mean(losses[losses > u] - u), 0))
    expect_gt(nrow(excesses), 1.9 * length(line$x))
  }
  expect_gt(min(last_drawn(plot(tail_mean_excess(1 + returns)))$x), 0.999)
  expect_lt(min(last_drawn(plot(excesses, xlim = c(-0.01, 0.01)))$x), -0.009)
  positive <- pareto_sample()
  expect_equal(min(last_drawn(plot(tail_mean_excess(positive)))$x), min(positive))
})

test_that("the lower tail's return levels mirror those of the losses", {
  lower <- quietly(tail_index(returns, "hill", 60, tail = "lower"))
  upper <- quietly(tail_index(-returns, "hill", 60))
  expect_equal(last_drawn(plot(lower, "return_level")), last_drawn(plot(upper, "return_level")))
  expect_equal(drawn_box(plot(lower, "return_level")), drawn_box(plot(upper, "return_level")))
})

test_that("return periods are in years where the number of values in a year is known", {
  hill <- tail_index(returns, "hill", 60, dependence = "none")
  line <- last_drawn(plot(hill, "return_level", per_year = 250, extremal_index = 0.5))
  expect_equal(line$y[-1], tail_quantile(hill, 1 / (125 * line$x[-1]))$estimate)
  expect_drawn(plot(hill, "return_level", per_year = 250), "Return period, in years")
  expect_equal(max(last_drawn(plot(hill, "return_level", xlim = c(100, 1e8)))$x), 1e8)
  withr::local_pdf(NULL)
  expect_told(plot(hill, per_year = 250), "no effect")
})

test_that("an axis has one notation, and its label stays clear of the numbers", {
  expect_identical(tick_labels(c(16e5, 2e6)), c("1,600,000", "2,000,000"))
  expect_identical(tick_labels(c(0.001, 0.1, 10, NA)), c("0.001", "0.1", "10", ""))
  expect_identical(tick_labels(c(0, 5e9)), expression(0, "5" %*% 10^9))
  money <- tail_mean_excess(1e6 * pareto_sample())
  expect_false(any(grepl("e+", drawn_text(plot(money)), fixed = TRUE)))
  titles <- drawn_calls(plot(money), "C_title")
  label <- Filter(function(call) identical(call[[4]], "Mean excess"), titles)[[1]]
  withr::local_pdf(NULL)
  numbers <- strwidth("10,000,000", "inches", cex = 0.85) / par("csi")
  expect_gt(label[[5]], par("mgp")[2] + numbers)
})

test_that("symbols, colours, types and linear axes are the user's to set", {
  style <- list(type = "b", pch = 2, col = "red", cex = 1.5)
  for (object in list(tail_qq(returns), tail_mean_excess(returns), path)) {
    drawn <- last_drawn(do.call(plot, c(list(object, legend = FALSE), style)))
    expect_equal(drawn[names(style)], style)
  }
  expect_equal(last_drawn(plot(path, pch = 3, legend = FALSE))$type, "o")
  expect_equal(drawn_box(plot(tail_qq(returns)))$log, c(FALSE, TRUE))
  expect_equal(drawn_box(plot(tail_qq(returns), log = ""))$log, c(FALSE, FALSE))
  expect_equal(drawn_box(plot(fit, "return_level", log = "x"))$log, c(TRUE, FALSE))
  expect_false("100" %in% drawn_text(plot(path, xaxt = "n", cex.axis = 2, cex.lab = 2)))
  expect_refused(plot(path, type = "line"), "`type`")
  expect_refused(plot(path, xlim = 3), "two numbers")
})

test_that("the legend goes where it is told", {
  place <- function(legend) {
    texts <- drawn_calls(plot(path, legend = legend, ylim = 0:1), "C_text")
    if (length(texts)) c(texts[[1]][[1]]$x[1] > 300, findInterval(texts[[1]][[1]]$y[1], 1:2 / 1.9))
  }
  expect_equal(place("topleft"), c(0, 1))
  expect_equal(place("bottomright"), c(1, 0))
  expect_equal(place(TRUE)[2], 2)
  expect_null(place(FALSE))
  expect_refused(plot(path, legend = "outside"), "\"topright\"")
})

test_that("xlim rescales the vertical axis, and keeps the detail of a long path", {
  for (window in list(c(50, 100), c(500, 580))) {
    seen <- range(path$estimate[path$k >= window[1] & path$k <= window[2]])
    expect_equal(drawn_box(plot(path, band = FALSE, xlim = window))$y, extendrange(seen, f = 0.04))
  }
  long <- tail_path(pareto_sample(5e4))
  expect_true(all(30001:30100 %in% last_drawn(plot(long, xlim = c(30001, 30100)))$x))
})

test_that("lines() and points() add a path to a plot", {
  other <- tail_path(returns, "moment", 20:60)
  added <- last_drawn({
    plot(path)
    lines(other, col = "red")
  })
  expected <- list(x = 20:60, y = other$estimate, type = "l", col = "red")
  expect_equal(added[names(expected)], expected)
  dots <- last_drawn({
    plot(1:100, log = "y")
    points(other)
  })
  expect_equal(dots$type, "p")
})

test_that("panels fill the user's own layout", {
  withr::local_pdf(NULL)
  par(mfrow = c(2, 3), cex = 0.7)
  plot(fit, c("path", "pareto"))
  plot(fit, c("path", "pareto"))
  expect_equal(par("mfg", "cex"), list(mfg = c(2, 1, 2, 3), cex = 0.7))
})

test_that("a marked estimate lies on its curve, and the default has no mark", {
  hill <- tail_index(returns, "hill", 80, dependence = "none")
  figure <- fit_figure("path", hill)
  expect_equal(figure$mark$y, figure$lines$y[figure$lines$x == figure$mark$x])
  figure <- fit_figure("path", fit)
  expect_null(figure$mark)
  expect_equal(unique(figure$lines$upper[figure$lines$series == "default"]), fit$upper)
})

days <- as.Date("2020-01-01") + 0:99 * 20
dated <- new_figure(
  "Day", "Value", data.frame(series = "band", x = days, lower = 0, upper = 1:100, site = 1:2),
  points = data.frame(x = days, y = 100:1, highlight = 1:100 == 7)
)
grouped <- new_figure(
  "Group", "Value", points = data.frame(x = factor(c("u", "w")), y = 1:2, lower = 0, upper = Inf)
)

test_that("figures take dates, groups, error bars, highlights and bands without a line", {
  expect_drawn(draw_figure(dated), c("2022", "2024"))
  expect_equal(drawn_box(draw_figure(dated, xlim = days[1:2]))$x, 18262 + c(-0.8, 20.8))
  expect_length(drawn_calls(draw_figure(dated), "C_polygon"), 1)
  expect_true(94 %in% lapply(drawn_calls(draw_figure(dated)), function(call) call[[1]]$y))
  expect_drawn(draw_figure(grouped), c("u", "w"))
  expect_equal(drawn_calls(draw_figure(grouped), "C_segments")[[1]][[2]], c(0, 0))
})

test_that("autoplot() takes the same settings, and keeps further columns", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  plot <- ggplot2::autoplot(tail_qq(returns), col = "red", pch = 2, log = "")
  dots <- ggplot2::layer_data(plot)
  expect_equal(as.list(dots[1, c("colour", "shape", "y")]), list("red", 2, max(returns)),
    ignore_attr = TRUE
  )
  zoomed <- ggplot2::autoplot(path, band = FALSE, xlim = c(50, 100), legend = "bottom")
  expect_equal(zoomed$coordinates$limits$y, range(path$estimate[path$k %in% 50:100]))
  expect_equal(zoomed$theme$legend.position, "bottom")
  faceted <- as_ggplot(dated) + ggplot2::facet_wrap("site")
  expect_equal(nlevels(ggplot2::layer_data(faceted)$PANEL), 2)
  for (plot in list(zoomed, faceted, as_ggplot(grouped))) expect_no_warning(print(plot))
})

test_that("years have no comma, and the series of one group stand side by side", {
  expect_identical(tick_labels(c(1960, 1980)), c("1960", "1980"))
  pair <- data.frame(x = factor("u"), y = 1:2, series = c("b", "a"))
  figure <- new_figure("Group", "Value", points = pair)
  expect_equal(last_drawn(draw_figure(figure, legend = FALSE))$x, c(0.9, 1.1))
  skip_if_not_installed("ggplot2")
  expect_equal(as.double(ggplot2::layer_data(as_ggplot(figure))$x), c(0.9, 1.1))
})

test_that("however the sample was observed, each panel shows the true tail", {
  withr::local_seed(1)
  x <- runif(3000)^-0.3
  chance <- pmin(x / 3, 1)
  drawn <- runif(3000) < chance
  deductible <- rep(c(1, 1.5), 1500)
  seen <- x > deductible
  fits <- quietly(list(
    tail_index(x[drawn], "hill", 300, weights = 1 / chance[drawn]),
    tail_index(x[drawn], weights = 1 / chance[drawn]),
    tail_index(x[seen], "hill", threshold = 1.2, deductible = deductible[seen]),
    tail_index(round(5 * x) / 5, "hill", threshold = 1.3, rounding = 0.2),
    tail_index(x, "gpd", threshold = 1),
    tail_index(x, "truncated_hill")
  ))
  for (one in fits) {
    expect_drawn(plot(one, c("path", "mean_excess")), c(k_label, "Mean excess"))
    for (layer in fit_figure("pareto", one)[c("points", "lines")]) {
      expect_lt(max(abs(log(layer$y) - 0.3 * layer$x)[layer$x < 3.5]), 0.12)
    }
    for (layer in fit_figure("return_level", one)[c("points", "lines")]) {
      expect_lt(max(abs(log(layer$y) - 0.3 * log(layer$x))[layer$x < 33]), 0.12)
    }
  }
  counts <- tail_index(round(3 * x), "discrete_pareto", threshold = 4)
  expect_drawn(plot(counts, c("path", "pareto", "mean_excess", "return_level")), "Return level")
})

test_that("the mark of a fit at a threshold is on its curve, also under every value", {
  x <- pareto_sample(200)
  for (threshold in c(0.9, 3)) {
    figure <- fit_figure("path", quietly(tail_index(x, "hill", threshold = threshold)))
    expect_equal(figure$mark$x, sum(x > threshold))
    on_curve <- figure$lines$y[figure$lines$x == figure$mark$x]
    expect_equal(c(figure$mark$y, on_curve), rep(mean(log(x[x > threshold] / threshold)), 2))
  }
  expect_refused(plot(`[[<-`(fit, "data", NULL)), "damaged")
})

test_that("a path stops with its estimates, and a fit's path stays in the fit's tail", {
  withr::local_seed(1)
  rain <- c(pareto_sample(150), numeric(300))
  path <- quietly(tail_path(rain, "port_ml", k = c(20, 100, 440)))
  expect_identical(is.na(path$estimate), c(FALSE, FALSE, TRUE))
  expect_equal(frame_figure(path_figure(path))$xlim, c(20, 100))
  returns <- rt(400, 3)
  one <- quietly(tail_index(returns, "port_ml", 50))
  expect_equal(max(fit_figure("path", one)$lines$x), sum(returns > 0) - 1)
  expect_gt(max(fit_figure("path", one, xlim = c(1, 400))$lines$x), sum(returns > 0))
})

test_that("the intervals of marked return levels are shown whole", {
  levels <- tail_return_level(tail_index(pareto_sample(2000), "hill", 100), 100, per_year = 200)
  expect_gte(frame_figure(marked_levels_figure(levels))$ylim[2], levels$upper)
})

test_that("the survival plot has the sample's shares and the fit's probabilities", {
  counts <- rep(c(1, 2, 3, 5, 9, 20), c(50, 25, 12, 8, 4, 1))
  zeta <- quietly(tail_index(counts, "discrete_pareto", threshold = 1))
  figure <- tailindex:::fit_figure("survival", zeta)
  expect_equal(figure$points$x, c(20, 9, 5, 3, 2, 1))
  expect_equal(figure$points$y, c(1, 5, 13, 25, 50, 100) / 100)
  first <- 2^-(1 + 1 / zeta$estimate) / sum((2:1e5)^-(1 + 1 / zeta$estimate))
  expect_equal(figure$lines$y[1:2], c(0.5, 0.5 * (1 - first)), tolerance = 1e-4)
  hill <- quietly(tail_index(returns, "hill", 50, tail = "lower"))
  line <- tailindex:::fit_figure("survival", hill)$lines
  expect_equal(line$y, 50 / hill$n * (line$x / -hill$threshold)^(-1 / hill$estimate))
  fits <- quietly(list(
    zeta, hill, fit, tail_index(returns - 1, "gpd", 100), tail_index(returns[1:60], "gev"),
    tail_index(returns, "gpd", 100, volatility = "ewma"),
    tail_index(counts, "hill", threshold = 2.5, rounding = 1)
  ))
  for (one in fits) expect_drawn(plot(one, "survival"), "Survival function, with a 95% interval")
})
