# The seed of Rust's random streams: the user's, or a draw from R's generator.
resolve_seed <- function(seed) {
  if (is.null(seed)) {
    return(as.double(sample.int(.Machine$integer.max, 1L)))
  }
  check_whole(seed, "seed", -.Machine$integer.max, .Machine$integer.max)
}

# Leaves R's generator as it was before `code`.
preserve_generator <- function(code) {
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) {
    stats::runif(1L)
  }
  saved <- get(".Random.seed", globalenv())
  on.exit(assign(".Random.seed", saved, envir = globalenv()))
  code
}

# Starts R's generator from six words, so that a user's function draws from the run's own stream.
reseed_generator <- function(words) {
  lecuyer_inversion_rejection <- 10407L
  words <- as.integer(words %% .Machine$integer.max + 1)
  assign(".Random.seed", c(lecuyer_inversion_rejection, words), envir = globalenv())
  0
}
