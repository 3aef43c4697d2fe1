# What the coverage scripts share. Run them from the repository's root.

library(tailindex)
source("bench/timing.R")
source("inst/reproduce/coverage.R")
options(tailindex.threads = 1, cli.progress_show_after = Inf)

# The first argument of a script, if there is one, is its number of runs.
runs_wanted <- function(usual) as.integer(c(commandArgs(TRUE), usual)[1])

# Runs `cell` on each row of `grid`, and keeps the rows beside what it gives.
run_cells <- function(grid, cell) {
  rows <- split(grid, seq_len(nrow(grid)))
  found <- parallel::mclapply(rows, function(row) data.frame(row, cell(row), row.names = NULL))
  do.call(rbind, found)
}

percent <- function(share) round(100 * share)

percent_range <- function(shares) paste(unique(percent(range(shares))), collapse = " to ")

show_matrix <- function(title, figures, corner) {
  writeLines(c(title, ""))
  rows <- data.frame(rownames(figures), figures, check.names = FALSE)
  print_table(stats::setNames(rows, c(corner, colnames(figures))))
}

in_order <- function(values) factor(values, unique(values))

# A table of the coverage of gamma and of the quantile. Each parent has its own `draw`, and each
# recipe is a list of arguments for tail_index().
show_recipes <- function(title, parents, recipes, runs, n) {
  grid <- expand.grid(parent = names(parents), recipe = names(recipes))
  cells <- run_cells(grid, function(row) {
    parent <- parents[[row$parent]]
    cell <- do.call(coverage_cell, c(list(parent, parent$draw, runs, n = n), recipes[[row$recipe]]))
    data.frame(pair = paste(percent(cell$covers[1:2]), collapse = " / "))
  })
  show_matrix(title, tapply(cells$pair, cells[c("parent", "recipe")], identity), "parent")
}

model_parent <- function(...) {
  model <- tail_model(...)
  upper <- function(p) unname(quantile(model, 1 - pmax(p, 1e-15)))
  c(coverage_parent(model$gamma, upper, p = 1e-4), draw = coverage_censoring$uncensored)
}

model_parents <- list(
  Pareto = model_parent("pareto", gamma = 0.5), Frechet = model_parent("frechet", gamma = 0.5),
  `Burr, rho -1` = model_parent("burr", gamma = 0.5, rho = -1),
  `Burr, rho -0.5` = model_parent("burr", gamma = 0.5, rho = -0.5),
  `Student, 4 df` = model_parent("student", df = 4)
)

# The quantiles of the zeta distribution: from a table, and past its end from the Pareto limit.
zeta_upper <- function(gamma, size = 1e5) {
  beyond <- rev(cumsum(c(gamma * (size + 0.5)^(-1 / gamma), (size:1)^(-1 - 1 / gamma))))
  survival <- beyond[-1] / beyond[1]
  function(p) {
    far <- ceiling((size + 0.5) * (survival[size] / p)^gamma)
    ifelse(p < survival[size], far, 1 + findInterval(-p, -survival, left.open = TRUE))
  }
}
