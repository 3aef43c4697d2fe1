#' The default method
#'
#' What [tail_index()] does when `estimator` and `k` are both `"auto"`. It does not pick one `k`: it
#' averages over models of how the tail bends and where it ends, and its interval includes their
#' disagreement. It is deterministic and free of units.
#'
#' The method is this package's own, and it may get better from release to release. Name an
#' estimator and a `k` for an answer that never changes. `vignette("default")` gives its measured
#' accuracy and coverage, and says where it fails. The notation is that of [tailindex-package].
#'
#' @section Bins:
#' The ranks are cut where the log-odds of \eqn{k/m} are 3, 2.5, 2, and so on. From the top down, a
#' bin is closed once it has 6 uncensored values, and never inside a tie; a remainder joins the last
#' bin. Of a tie at the very top, all but one count as censored. A bin with \eqn{d} uncensored
#' values gives \eqn{y = \ln \sum U_i - \psi(d)}, which under a Pareto tail has mean \eqn{\ln\gamma}
#' and variance \eqn{\psi'(d)}, where \eqn{\psi} is the digamma function. To that variance
#' \eqn{0.01^2} is added. Here \eqn{u} is the bin's middle rank over \eqn{m}.
#'
#' @section Models:
#' A model says that the bins follow a curve \eqn{y = \ln\gamma + b\,g(u) + c\,u} down to some last
#' bin. The prior is flat on \eqn{\ln\gamma}, normal on \eqn{b} and \eqn{c} (mean and standard
#' deviation below), and even on \eqn{\rho = -2^{j/2}} for \eqn{j = -5, \dots, 4}.
#'
#' | curve | \eqn{g} | \eqn{b} | \eqn{c} | weight | odds of leaving |
#' |---|---|---|---|---|---|
#' | Pareto | 0 | 0 | 0 | 0.005 | 0.02 |
#' | power | \eqn{u^{-\rho}} | \eqn{2\rho}, \eqn{-0.55\rho} | 0 | 0.25 | 0.02 |
#' | Burr | \eqn{-\ln(1 - u^{-\rho})} | 1, 0.2 | 0, 1/3 | 0.5 | 0.4 |
#'
#' A model that stops short of the last bin has its weight multiplied by the odds of leaving. The
#' bins beyond it are a random walk whose steps are Student's t with 2 degrees of freedom. A step's
#' centre is 0.9 times the rise in \eqn{-\ln(1 - \sqrt u)}. Its squared scale is the sum of the two
#' bins' variances, plus \eqn{0.07^2} for the first step.
#'
#' @section The average:
#' Each model gives a posterior mean \eqn{\mu} and variance \eqn{v} of \eqn{\ln\gamma}. Its weight
#' is its prior times the density of all the bins, times \eqn{r^{1.5} (Dv)^{-3.5}}, where its curve
#' covers \eqn{D} uncensored values and the share \eqn{r} of the ranks. That factor favours curves
#' that reach far and lose little of Hill's precision. With means under these weights,
#' \deqn{\ln\hat\gamma = \frac{\overline{\mu/(v\sqrt r)}}{\overline{1/(v\sqrt r)}}, \qquad
#'   s_\gamma = 1.25 \sqrt{\overline{v + (\mu - \ln\hat\gamma)^2}}.}{
#'   ln gamma = mean(mu / (v sqrt(r))) / mean(1 / (v sqrt(r))),
#'   s_gamma = 1.25 sqrt(mean(v + (mu - ln gamma)^2)).}
#' The interval is \eqn{\hat\gamma \exp(\pm z s_\gamma)}. The constants were fitted by simulation on
#' one half of a panel of parents, and the method was then measured on the other half.
#'
#' @section The level and the risk measures:
#' The `k` of the fit is the first end of a bin with at least \eqn{\overline{1/v}} uncensored values
#' above it: the level at which Hill's estimate \eqn{H} would be as precise. With
#' \eqn{L = \ln(k/(np))}, the fitted quantile is
#' \deqn{\ln Q(p) = \ln X_{k+1} + \hat\gamma L + a (e^{\rho L} - 1)/\rho.}
#' \eqn{\rho} is the models' geometric mean, counting the Pareto curve as -1, and
#' \eqn{a = (1 - \rho)(H - \hat\gamma)}, but at least \eqn{-0.9\hat\gamma}. The intervals of
#' [tail_quantile()] carry the uncertainty of \eqn{\hat\gamma}, \eqn{a} and the threshold.
#'
#' The method needs 10 positive values.
#' @examples
#' x <- simulate(tail_model("burr", gamma = 0.5, rho = -0.5), 2000, seed = 1)
#' tail_index(x)
#' tail_index(x, "hill", k = "hall")
#' @name tail_auto
NULL
