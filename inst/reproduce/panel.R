# Summaries of the panel on which the default method is measured. `rows` has a row for each parent,
# size and recipe, as in extdata/panel.csv.

geometric_mean <- function(x) exp(mean(log(x)))

percent <- function(x) sprintf("%.0f%%", 100 * x)

by_recipe <- function(rows, summarise) {
  parts <- split(rows, factor(rows$recipe, unique(rows$recipe)))
  data.frame(recipe = names(parts), do.call(rbind, lapply(parts, summarise)), check.names = FALSE)
}

# Errors and widths are relative to the RMSE of Hill's estimator at its best k in hindsight.
panel_summary <- function(rows) {
  by_recipe(rows, function(part) {
    ratio <- part$rmse / part$hindsight
    c(
      RMSE = sprintf("%.2f", geometric_mean(ratio)), worst = sprintf("%.1f", max(ratio)),
      coverage = percent(mean(part$coverage)), worst = percent(min(part$coverage)),
      `half-width` = sprintf("%.1f", geometric_mean(part$half_width / part$hindsight))
    )
  })
}

# Errors and widths are those of the logarithm of the quantile.
panel_quantiles <- function(rows) {
  by_recipe(rows, function(part) {
    error <- part$quantile.rmse
    c(
      RMSE = sprintf("%.2f", geometric_mean(error)), worst = sprintf("%.2f", max(error)),
      coverage = percent(mean(part$quantile.coverage)),
      worst = percent(min(part$quantile.coverage)),
      `half-width` = sprintf("%.2f", geometric_mean(part$quantile.half_width))
    )
  })
}

# The default's relative RMSE and its coverage, with a column for each size.
panel_by_parent <- function(rows) {
  rows <- rows[rows$recipe == "default", ]
  text <- paste0(sprintf("%.2f", rows$rmse / rows$hindsight), ", ", percent(rows$coverage))
  columns <- split(text, rows$n)
  names(columns) <- paste("n =", prettyNum(names(columns), ","))
  data.frame(parent = unique(rows$parent), columns, check.names = FALSE)
}
