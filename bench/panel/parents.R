# The parents on which the default method is developed and judged.
#
# A power of the data scales every estimate, so two Burr parents with the same rho are one problem,
# and the generalized Pareto parent is Burr's with rho = -gamma. Apart from the exact Pareto, no
# problem is in both halves.

# A parent from its quantile function of the probability of exceeding.
from_quantile <- function(gamma, upper) {
  tail_model(function(n) upper(runif(n)), gamma = gamma, quantile = function(p) upper(1 - p))
}

# A share of Pareto values, from `from` upwards, among those of the distribution `body`.
mixture <- function(gamma, share, from, body, ...) {
  body_function <- function(prefix, at) match.fun(paste0(prefix, body))(at, ...)
  draw <- function(n) {
    ifelse(runif(n) < share, from * runif(n)^-gamma, body_function("r", n))
  }
  below <- function(x) {
    share * max(1 - (x / from)^(-1 / gamma), 0) + (1 - share) * body_function("p", x)
  }
  quantile <- function(p) exp(uniroot(function(y) below(exp(y)) - p, c(-5, 40), tol = 1e-9)$root)
  tail_model(draw, gamma = gamma, quantile = Vectorize(quantile))
}

rpareto <- function(n, gamma) runif(n)^-gamma
ppareto <- function(x, gamma) max(1 - x^(-1 / gamma), 0)

# The quantiles `body` up to the top `share`, and above them a Pareto tail, or with `scale` a
# generalized Pareto one whose scale is that many times the Pareto tail's.
spliced <- function(gamma, share, body, scale = 1) {
  from_quantile(gamma, function(p) {
    ifelse(p < share, body(1 - share) * (1 + scale * ((p / share)^-gamma - 1)), body(1 - p))
  })
}

log_gamma <- function(gamma, shape) {
  tail_model(
    function(n) exp(gamma * rgamma(n, shape)), gamma = gamma,
    quantile = function(p) exp(gamma * qgamma(p, shape))
  )
}

burr <- function(gamma, rho) tail_model("burr", gamma = gamma, rho = rho)

halves <- list(
  development = list(
    `Burr, rho -0.25` = burr(1, -0.25),
    `Burr, rho -1` = burr(0.5, -1),
    `Burr, rho -2` = burr(1, -2),
    `Burr, rho -3` = burr(1, -3),
    `GPD, gamma 0.5` = tail_model("gpd", gamma = 0.5),
    `Frechet` = tail_model("frechet", gamma = 1),
    `Student, 1 df` = tail_model("student", df = 1),
    `Student, 2 df` = tail_model("student", df = 2),
    `Student, 4 df` = tail_model("student", df = 4),
    `Pareto, gamma 1` = tail_model("pareto", gamma = 1),
    `Pareto plus 1` = from_quantile(0.5, function(p) 1 + p^-0.5),
    `Log-gamma, shape 2` = log_gamma(0.5, 2),
    `Log-gamma, shape 3` = log_gamma(0.4, 3),
    `Inverse gamma` = tail_model(
      function(n) 1 / rgamma(n, 2), gamma = 0.5, quantile = function(p) 1 / qgamma(1 - p, 2)
    ),
    `Two Paretos, 1 and 0.5` = mixture(1, 0.5, 1, "pareto", 0.5),
    `Pareto in exponential` = mixture(0.5, 0.2, 1, "exp"),
    `Pareto above gamma` = mixture(0.7, 0.1, 4, "gamma", 2),
    `Two Paretos, 1 and 0.33` = mixture(1, 0.2, 1, "pareto", 1 / 3),
    `Lognormal, top 10% Pareto` = spliced(0.7, 0.1, qlnorm),
    `Lognormal, top 20% Pareto` = spliced(0.5, 0.2, qlnorm),
    `Lognormal, top 5% Pareto` = spliced(0.5, 0.05, qlnorm),
    `Exponential, top 10% Pareto` = spliced(0.5, 0.1, qexp),
    `Exponential, top 25% Pareto` = spliced(1, 0.25, qexp),
    `Normal, top 10% Pareto` = spliced(0.4, 0.1, function(p) qnorm(p, 10, 1)),
    `Gamma, top 20% GPD` = spliced(0.4, 0.2, function(p) qgamma(p, 2), scale = 1.2),
    `Uniform, top 30% Pareto` = spliced(0.5, 0.3, qunif)
  ),
  report = list(
    `Burr, rho -0.75` = burr(0.75, -0.75),
    `Burr, rho -1.6` = burr(0.5, -1.6),
    `Burr, rho -4` = burr(2, -4),
    `GPD, gamma 0.3` = tail_model("gpd", gamma = 0.3),
    `Frechet minus 0.5` = from_quantile(0.8, function(p) (-log1p(-p))^-0.8 - 0.5),
    `Extreme value, gamma 0.6` = tail_model("ev", gamma = 0.6),
    `Student, 2.5 df` = tail_model("student", df = 2.5),
    `Student, 6 df` = tail_model("student", df = 6),
    `Pareto, gamma 0.4` = tail_model("pareto", gamma = 0.4),
    `Log-gamma, shape 1.5` = log_gamma(0.6, 1.5),
    `F, 6 and 3 df` = tail_model(
      function(n) rf(n, 6, 3), gamma = 2 / 3, quantile = function(p) qf(p, 6, 3)
    ),
    `Two Paretos, 0.7 and 0.25` = mixture(0.7, 0.3, 1, "pareto", 0.25),
    `Pareto in lognormal` = mixture(0.8, 0.15, 2, "lnorm", 0, 0.7),
    `Weibull, top 15% Pareto` = spliced(0.45, 0.15, function(p) qweibull(p, 1.5)),
    `Lognormal, top 25% GPD` = spliced(0.6, 0.25, qlnorm, scale = 1.4)
  )
)
