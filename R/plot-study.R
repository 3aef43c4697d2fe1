#' Plot a study
#'
#' By default the mean and the RMSE of each estimator against k, side by side, for one model and
#' size. The true value is a dotted line.
#'
#' @param x A [tail_study()].
#' @param which One or more of `"mean"`, `"bias"`, `"rmse"`, `"mse"` and `"coverage"`; in a study
#'   with `taus`, `"rho"` and `"beta"` for the means of those estimates, and `"rho_rmse"` and
#'   `"beta_rmse"`; and `"reff"`, the efficiency at the best k against the sample size.
#' @param model The model's label or position.
#' @param n One of the study's sizes; by default the largest.
#' @inheritParams plot.tail_path
#' @return `x`, invisibly.
#' @seealso [autoplot.tail_study()]
#' @examples
#' study <- tail_study(
#'   tail_model("frechet", gamma = 1), c(100, 300, 1000), c("hill", "corrected_hill"),
#'   runs = 200, taus = 0:1, seed = 1
#' )
#' plot(study)
#' plot(study, c("rho", "reff"))
#' @export
plot.tail_study <- function(x, which = c("mean", "rmse"), model = 1, n = NULL, log = "", ...) {
  which <- check_choices(which, "which", names(study_panels))
  draw_figures(lapply(which, study_figure, x, model, n, log), ...)
  invisible(x)
}

# The parameter and the figure that each panel shows, and its axis label.
study_panels <- list(
  mean = list("gamma", "mean", quote("Mean estimate of" ~ gamma)),
  bias = list("gamma", "bias", "Bias"),
  rmse = list("gamma", "rmse", "Root mean squared error"),
  mse = list("gamma", "mse", "Mean squared error"),
  coverage = list("gamma", "coverage", "Coverage"),
  rho = list("rho", "mean", quote("Mean estimate of" ~ rho)),
  beta = list("beta", "mean", quote("Mean estimate of" ~ beta)),
  rho_rmse = list("rho", "rmse", quote("RMSE of the estimate of" ~ rho)),
  beta_rmse = list("beta", "rmse", quote("RMSE of the estimate of" ~ beta)),
  reff = list("gamma", "reff", "Relative efficiency")
)

study_figure <- function(which, study, model = 1, n = NULL, log = "") {
  design <- study$design
  panel <- stats::setNames(study_panels[[which]], c("parameter", "figure", "label"))
  label <- names(design$models)[pick_label(model, "model", names(design$models))]
  if (which == "reff") {
    return(efficiency_figure(study, label, panel$label))
  }
  n <- pick_size(design, n %||% max(design$n))
  rows <- as.data.frame(study, parameter = panel$parameter)
  rows <- rows[rows$model == label & rows$n == n, ]
  # A level that few runs reach would show their noise.
  rows <- rows[rows$runs >= max(rows$runs, 0) / 2, ]
  if (!nrow(rows)) {
    abort(paste0("The study has no estimates for ", describe(label), " at n = ", n, "."))
  }
  rows$mse <- rows$rmse^2
  series <- rows$estimator %||% paste("tau =", rows$tau)
  lines <- data.frame(series = series, x = rows$k, y = rows[[panel$figure]])
  truth <- c(rows$mean - rows$bias, NA)[which.min(abs(rows$bias))][1L]
  h <- switch(panel$figure, mean = truth, bias = 0, coverage = design$level)
  least <- tapply(rows$rmse, series, min)
  # Estimates of rho and beta are good only at the very end, so their least error shows too little.
  if (which %in% c("rho", "beta")) {
    least <- pmax(least, abs(truth) / 4)
  }
  new_figure(
    k_label, panel$label, lines[thin_rows(series, rows$k), ],
    h = h, main = paste0(label, ", n = ", format_count(n)), log = check_log(log),
    ylim = study_range(panel$figure, h, least)
  )
}

# A few times the least errors, as that is where the estimators differ.
study_range <- function(figure, centre, least) {
  reach <- max(3 * stats::median(least), 1.3 * max(least))
  if (is.finite(reach)) {
    switch(figure,
      rmse = c(0, reach), mse = c(0, reach^2 / 2), coverage = c(0, 1), centre + c(-reach, reach)
    )
  }
}

efficiency_figure <- function(study, model, label) {
  rows <- summary(study)
  rows <- rows[rows$model == model & rows$rule == "optimal", ]
  rows <- rows[order(rows$n), ]
  lines <- data.frame(
    series = rows$estimator, x = rows$n, y = rows$reff,
    lower = rows$reff - rows$reff_hw, upper = rows$reff + rows$reff_hw
  )
  new_figure("Sample size, n", label, lines, main = model, log = "x")
}
