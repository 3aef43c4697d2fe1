# Measures the default and three usual methods on real samples. From the repository's root:
#
#   Rscript bench/real.R FOLDER [FILE]
#
# FOLDER holds CSV files, each with a column `x` or with a single numeric column, and with 5,000
# values or more. A file named class-name.csv belongs to that class. The figures are printed, and
# written to FILE if that is given. Those of the vignette are in vignettes/real.csv.
#
# A large sample is its own truth. Smaller ones are drawn from it without replacement, and their
# estimates of a quantile are compared with the quantile of the whole.

library(tailindex)
source("bench/timing.R")
source("bench/judge.R")
source("vignettes/accuracy.R")
options(tailindex.threads = 1)

draws <- 150
jobs <- list(list(n = 200, p = c(1 / 200, 1 / 1000)), list(n = 1000, p = 1 / 1000))

methods <- list(
  default = function(x) tail_index(x),
  hill = function(x) tail_index(x, "hill", k = length(x) / 20),
  corrected_hill = function(x) tail_index(x, "corrected_hill", k = "hall"),
  gpd = function(x) tail_index(x, "gpd", k = length(x) / 10)
)

read_sample <- function(file) {
  table <- Filter(is.numeric, read.csv(file))
  x <- if ("x" %in% names(table)) table[["x"]] else if (length(table) == 1) table[[1]]
  x <- x[is.finite(x)]
  if (length(x) < 5000 || quantile(x, 0.95) <= 0) {
    message("Left out ", file, ": it needs a column `x` of 5,000 values, 5% of them positive.")
    return(NULL)
  }
  x
}

# The estimate and bounds of ln Q, with a column for each p. They are NA if the method refuses.
answers <- function(x, method, p) {
  found <- tryCatch(
    suppressWarnings(tail_quantile(method(x), p))[c("estimate", "lower", "upper")],
    tailindex_error = function(condition) matrix(NA_real_, length(p), 3)
  )
  log(pmax(t(found), 0))
}

measure <- function(file) {
  x <- read_sample(file)
  name <- sub("[.]csv$", "", basename(file))
  set.seed(seed_of(name))
  of_job <- function(job) {
    samples <- replicate(draws, sample(x, job$n), simplify = FALSE)
    truth <- log(quantile(x, 1 - job$p, type = 8, names = FALSE))
    of_method <- function(method) {
      found <- simplify2array(lapply(samples, answers, methods[[method]], job$p))
      figures <- lapply(seq_along(truth), function(at) score_estimates(found[, at, ], truth[at]))
      data.frame(sample = name, n = job$n, p = job$p, method, signif(do.call(rbind, figures), 3))
    }
    do.call(rbind, lapply(names(methods), of_method))
  }
  if (!is.null(x)) do.call(rbind, lapply(jobs, of_job))
}

arguments <- commandArgs(TRUE)
files <- list.files(arguments[1], "[.]csv$", full.names = TRUE)
if (!length(files)) {
  stop("Give a folder of CSV files: Rscript bench/real.R FOLDER [FILE]")
}
rows <- in_parallel(measure, files)
if (is.null(rows)) {
  stop("No file has a sample that can be used.")
}
if (length(arguments) > 1) {
  write.csv(rows, arguments[2], row.names = FALSE)
}
print_table(real_methods(rows))
print_table(real_classes(rows))
