# The errors of the rule "eqd" on its authors' cases, for docs/reproduction.md.
# Usage: Rscript bench/eqd.R [runs]
library(tailindex)
options(tailindex.threads = 1)
runs <- as.integer(c(commandArgs(TRUE), 1000)[1])

# A sixth of the values are uniform on (0.5, 1), and the rest are 1 plus a generalized Pareto value.
above <- function(p, gamma) 1 + 0.5 * (p^-gamma - 1) / gamma

row <- function(n, gamma, published) {
  set.seed(1)
  truth <- above(1.2 / n, gamma)
  found <- replicate(runs, {
    x <- c(runif(n / 6, 0.5, 1), above(runif(5 * n / 6), gamma))
    fit <- suppressWarnings(tail_index(x, "gpd", "eqd", dependence = "none"))
    q <- suppressWarnings(tail_quantile(fit, 1 / n))
    c(q$estimate - truth, q$lower <= truth && truth <= q$upper, fit$threshold)
  })
  squares <- found[1, ]^2
  rmse <- sqrt(mean(squares))
  data.frame(
    n = n, gamma = gamma, published = published, rmse = round(rmse, 3),
    se = round(sd(squares) / (2 * rmse * sqrt(runs)), 3),
    coverage = round(100 * mean(found[2, ], na.rm = TRUE)), threshold = round(median(found[3, ]), 2)
  )
}

rows <- Map(row, c(1200, 480, 2400), c(0.1, 0.1, -0.05), c(0.563, 0.599, 0.190))
writeLines(knitr::kable(do.call(rbind, rows), "pipe"))
