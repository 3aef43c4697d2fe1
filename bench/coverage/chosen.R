# The coverage far beyond the data, where k is chosen by a rule or is too large for the parent.

source("bench/coverage/cells.R")

runs <- runs_wanted(1000)

recipes <- list(
  default = list(), `Hill, k = 100` = list("hill", 100), `Hill, Hall's k` = list("hill"),
  `corrected Hill, Hall's k` = list("corrected_hill"), `PORT-ML, k = 200` = list("port_ml", 200)
)
show_recipes("The quantile at p = 0.0001 from 2,000 values", model_parents, recipes, runs, n = 2000)
