# The formulas of the estimators, a page for each family. The code is in src/rust/core.

#' Hill's estimator and its variants
#'
#' The notation is that of [tailindex-package]; \eqn{\sigma} and \eqn{b} are explained in
#' [tail_asymptotics()].
#'
#' * `"hill"`: \eqn{H = M_1}, with \eqn{\sigma = \gamma} and \eqn{b = 1/(1 - \rho)}.
#' * `"corrected_hill"`: \eqn{H(1 - c)} with \eqn{c = s/(1 - \rho)}, or \eqn{He^{-c}} for
#'   `form = "exp"`. It keeps \eqn{\sigma = \gamma} and has \eqn{b = 0}. Fixing `rho = -1, beta = 1`
#'   gives the "quick and simple" form.
#' * `"weighted_hill"`: the mean of \eqn{p_i V_i}, with \eqn{p_i = \exp(-s\psi_i)},
#'   \eqn{\psi = -(u^{-\rho} - 1)/(\rho \ln u)} and \eqn{\psi_k = 1}. Again \eqn{\sigma = \gamma}
#'   and \eqn{b = 0}.
#' * `"trimmed_hill"`: the mean of \eqn{U_i} over `trim` \eqn{< i \le k}, which outliers among the
#'   top `trim` values cannot move. It has Hill's \eqn{\sigma} and \eqn{b}, at the rate
#'   \eqn{\sqrt{k - trim}}.
#' * `"smoothed_hill"`: the mean of \eqn{H(j)} over \eqn{k < j \le rk}, for a whole `r` of at least
#'   2. Here \eqn{\sigma^2 = 2\gamma^2 (1 - \ln r/(r - 1))/(r - 1)} and
#'   \eqn{b = (r^{1-\rho} - 1)/((r - 1)(1 - \rho)^2)}.
#'
#' @section Misprints:
#' In the paper on the corrected Hill's variance, \eqn{\epsilon = 0.05} is 0.005, \eqn{\sigma_\rho}
#' is divided by \eqn{|\rho|} and not by 2, and the extreme value exponent is \eqn{-1/\gamma}.
#' @references
#' Hill, B. M. (1975). A simple general approach to inference about the tail of a distribution.
#' *Annals of Statistics* 3, 1163-1174.
#'
#' Caeiro, F., Gomes, M. I. and Pestana, D. (2005). Direct reduction of bias of the classical Hill
#' estimator. *REVSTAT* 3, 113-136.
#'
#' Caeiro, F., Gomes, M. I. and Pestana, D. Alguns resultados adicionais sobre a variância de um
#' estimador de viés reduzido do índice de cauda. See `vignette("corrected-hill")`.
#'
#' Gomes, M. I., de Haan, L. and Henriques Rodrigues, L. (2008). Tail index estimation for
#' heavy-tailed models: accommodation of bias in weighted log-excesses. *Journal of the Royal
#' Statistical Society B* 70, 31-52.
#'
#' The trimmed form is due to Bhattacharya, Kallitsis and Stoev (2019), and the smoothed one to
#' Resnick and Starica (1997).
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' plot(tail_path(returns, c("hill", "corrected_hill", "weighted_hill")), band = FALSE)
#' tail_index(returns, "trimmed_hill", k = 150, trim = 5)
#' @name hill
#' @aliases corrected_hill weighted_hill trimmed_hill smoothed_hill
NULL

#' Geometric-type estimators
#'
#' These read the slope of the Pareto quantile plot from the spread of the log-excesses. All have
#' \eqn{\sigma = \gamma\sqrt 2}, and uncorrected \eqn{b = 1/(1 - \rho)^2}: more variance than Hill's
#' estimator, and less bias. The notation is that of [tailindex-package].
#'
#' * `"geometric"`: \eqn{\sqrt{(M_2 - M_1^2)/i_k}}, where \eqn{i_k} is the variance (with divisor
#'   \eqn{k}) of \eqn{\ln 1, \dots, \ln k}. `normalize = FALSE` drops \eqn{i_k}. It needs
#'   \eqn{k \ge 2}.
#' * `"corrected_geometric"`: that times \eqn{1 - c} with \eqn{c = s/(1 - \rho)^2}, or times
#'   \eqn{e^{-c}} for `form = "exp"`. It has \eqn{b = 0}.
#' * `"moment_ratio"`: \eqn{M_2/(2M_1)}.
#' * `"qq"`: the least-squares slope of \eqn{V_i} on \eqn{\ln((k + 1)/i)}, for \eqn{k \ge 2}.
#' @references
#' Brito, M., Cavalcante, L. and Freitas, A. C. M. Bias corrected geometric-type estimators. See
#' `vignette("geometric")`.
#'
#' de Haan, L. and Peng, L. (1998). Comparison of tail index estimators. *Statistica Neerlandica*
#' 52, 60-70.
#'
#' Kratz, M. and Resnick, S. (1996). The qq-estimator of the index of regular variation.
#' *Stochastic Models* 12, 699-724.
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' plot(tail_path(returns, c("geometric", "corrected_geometric", "qq")), band = FALSE)
#' @name geometric
#' @aliases corrected_geometric moment_ratio qq
NULL

#' Means of order p
#'
#' Hill's estimator is the logarithm of a geometric mean of \eqn{X_i/X_{k+1}}. These use the mean of
#' order `p` in its place. The notation is that of [tailindex-package], with
#' \eqn{\varphi = 1 - \rho/2 - \sqrt{\rho^2 - 4\rho + 2}/2}, the best value of \eqn{p\gamma}.
#'
#' * `"mop"`: \eqn{H_p = (1 - 1/\overline{e^{pV}})/p}, which is Hill's at `p = 0`. It has
#'   \eqn{b = (1 - p\gamma)/(1 - \rho - p\gamma)}.
#' * `"prb_mop"`: \eqn{H_p (1 - s(1 - \varphi)/(1 - \rho - \varphi))}, with
#'   \eqn{b = \rho(p\gamma - \varphi)/((1 - p\gamma - \rho)(1 - \rho - \varphi))}.
#' * `"corrected_mop"`: \eqn{H_p (1 - s(1 - pH_p)/(1 - \rho - pH_p))}, with \eqn{b = 0}.
#' * `"optimal_mop"`: `"prb_mop"`, or `"mop"` for `corrected = FALSE`, at \eqn{p = \varphi/H} with
#'   \eqn{H} taken at Hall's level. Corrected, it has \eqn{b = 0}.
#'
#' All have \eqn{\sigma = \gamma(1 - p\gamma)/\sqrt{1 - 2p\gamma}}. They are consistent for
#' \eqn{p < 1/\gamma} and normal for \eqn{p < 1/(2\gamma)}; past that there is no interval.
#' \eqn{H_p} never exceeds \eqn{1/p}, so an estimate close to that bound says that `p` is too large.
#'
#' @section Misprints:
#' Formula (11) of Gomes and Caeiro omits the correction factor from the optimal estimator, but
#' their tables include it.
#' @references
#' Brilhante, M. F., Gomes, M. I. and Pestana, D. (2013). A simple generalization of the Hill
#' estimator. *Computational Statistics and Data Analysis* 57, 518-535.
#'
#' Gomes, M. I. and Caeiro, F. (2014). Efficiency of partially reduced-bias mean-of-order-p versus
#' minimum-variance reduced-bias extreme value index estimation. *Proceedings of COMPSTAT 2014*,
#' 289-298. See `vignette("prb-mop")`.
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' plot(tail_path(returns, c("mop", "prb_mop", "optimal_mop"), p = 1), band = FALSE)
#' @name mop
#' @aliases prb_mop corrected_mop optimal_mop
NULL

#' Kernel estimators and the generalized jackknife
#'
#' Weighted means of the scaled log-spacings, and combinations of them that have no bias of the
#' first order. The notation is that of [tailindex-package].
#'
#' @section Kernels:
#' * `"power_kernel"`: \eqn{P_\alpha}, the mean of \eqn{\alpha u^{\alpha-1} U}, for `alpha` of at
#'   least 1. It has \eqn{\sigma = \gamma\alpha/\sqrt{2\alpha - 1}} and
#'   \eqn{b = \alpha/(\alpha - \rho)}.
#' * `"log_kernel"`: \eqn{L_\alpha}, the mean of \eqn{-\alpha^2 u^{\alpha-1} \ln(u) U}, with
#'   \eqn{\sigma = \gamma\sqrt 2\alpha^2/(2\alpha - 1)^{3/2}} and
#'   \eqn{b = \alpha^2/(\alpha - \rho)^2}.
#' * `"kernel"`: the mean of \eqn{K(i/(k + 1)) U_i} for the biweight \eqn{K(u) = 15(1 - u^2)^2/8},
#'   with \eqn{\sigma^2 = 10\gamma^2/7} and \eqn{b = 15/((1 - \rho)(3 - \rho)(5 - \rho))}.
#'
#' @section The jackknife:
#' `"jackknife"` is \eqn{(E_1 - qE_2)/(1 - q)}, where \eqn{q} is the ratio of the two \eqn{b}, so
#' that they cancel. For `type` 1, 2 and 3 the pair is \eqn{(P_\alpha, P_{\alpha_2})},
#' \eqn{(P_\alpha, L_{\alpha_2})} and \eqn{(L_\alpha, L_{\alpha_2})}. Its \eqn{\sigma^2/\gamma^2} is
#' the integral of the combined kernel's square. It needs \eqn{\rho} but not \eqn{\beta}.
#'
#' * `alpha2` is by default `alpha` for type 2, and 1 for the others.
#' * `alpha = "optimal"` gives the least variance: \eqn{1 - \rho} for type 1, and for type 2 the
#'   root from 1 up of
#'   \eqn{3\alpha^3 - 5\alpha^2 + (\rho^2 - \rho + 3)\alpha - (2\rho^2 - 2\rho + 1)}.
#'   Other cases are found numerically.
#' * A fixed `rho`, such as -1, spares its estimation and leaves a bias where it is wrong.
#'   `alpha = "lmse"` then gives the least limiting mean squared error, at the true \eqn{\rho} in
#'   [tail_asymptotics()] and at \eqn{\hat\rho} on data.
#'
#' @section Likelihood estimators:
#' These fit the size of the bias at the same \eqn{k} as \eqn{\gamma}. Like the best jackknife they
#' have \eqn{\sigma = \gamma(1 - \rho)/|\rho|} and \eqn{b = 0}.
#' * `"spacings_ml"`: \eqn{\bar U - \hat\beta(k)(m/k)^\rho \overline{u^{-\rho}U}}.
#' * `"epd"`, from the extended Pareto distribution: \eqn{H - \delta\rho/(1 - \rho)}, where
#'   \eqn{\delta = H(1 - 2\rho)(1 - \rho)^3\rho^{-4}(\overline{e^{\rho V/H}} - 1/(1 - \rho))}.
#'
#' @section Misprints:
#' In Gomes, Miranda and Viseu, the second term of (3.10) and (3.14) is \eqn{L_\alpha}; the last sum
#' of Remark 3.5 lacks \eqn{U_i}; the type 3 bias of Theorem 3.2 lacks the divisor
#' \eqn{(\alpha - \rho)^2(\beta - \rho)^2}; and \eqn{(1 - \rho)/\rho} in Table 1 is an absolute
#' value.
#' @references
#' Gomes, M. I., Miranda, C. and Viseu, C. The Jackknife methodology in the estimation of a positive
#' tail index. See `vignette("jackknife")`.
#'
#' Gomes, M. I. and Martins, M. J. (2002). "Asymptotically unbiased" estimators of the tail index
#' based on external estimation of the second order parameter. *Extremes* 5, 5-31.
#'
#' The biweight kernel is due to Csorgo, Deheuvels and Mason (1985), and the extended Pareto fit to
#' Beirlant, Joossens and Segers (2009).
#' @examples
#' returns <- diff(log(eur_gbp$rate))
#' tail_index(returns, "jackknife", k = "median")
#' tail_index(returns, "jackknife", k = 400, type = 1, alpha = 2, rho = -1)
#' @name jackknife
#' @aliases power_kernel log_kernel spacings_ml epd
NULL

#' Generalized Pareto fits over a random threshold
#'
#' The PORT estimators fit a generalized Pareto distribution to the excesses
#' \eqn{W_i = X_i - X_{k+1}}, for \eqn{k \ge 3}. The notation is that of [tailindex-package].
#'
#' * `"port_ml"`: \eqn{\gamma(a)}, the mean of \eqn{\ln(1 + aW_i)}. It needs no positive data and is
#'   free of their location. It has
#'   \eqn{b = (1 + \gamma)(\gamma + \rho)/(\gamma(1 - \rho)(1 + \gamma - \rho))}.
#' * `"port_mp"`: the mean of \eqn{p_i \ln(1 + aW_i)}, with the weights of [weighted_hill]. It has
#'   \eqn{b = (1 + \gamma)(1 + 2\gamma)(c - \gamma/(1 + \gamma - \rho))/\gamma^3}, where
#'   \eqn{c = -\ln((1 + \gamma)(1 - \rho)/(1 + \gamma - \rho))/\rho}. `reverse_weights = TRUE` pairs
#'   the weights with the excesses in the opposite order, for comparison with the published tables.
#'
#' Both have \eqn{\sigma = 1 + \gamma}, for \eqn{\gamma > -1/2}, and report the scale
#' \eqn{\gamma/a}.
#'
#' @section The solver:
#' \eqn{a} maximises the profile \eqn{\ln(a/\gamma(a)) - \overline{\ln(1 + aW)}} over
#' \eqn{a > -1/W_1}. It may be negative, and \eqn{a = 0} is the exponential limit. The profile is
#' unbounded at the left end, and at the right end when the threshold is tied, so the answer is its
#' highest interior local maximum. Where there is none, which is common at small \eqn{k} and in
#' light tails, the estimate is `NA` with a warning. Every level is searched afresh, so no answer
#' depends on the other levels asked for.
#'
#' @section Misprints:
#' In Gomes and Henriques Rodrigues, the binomial brackets of (2.14) are fractions, \eqn{A/A} in
#' (3.7) is \eqn{A}, and (3.10) and (3.11) need absolute values.
#' @references
#' Gomes, M. I. and Henriques Rodrigues, L. (2008). Tail index estimation for heavy tails:
#' accommodation of bias in the excesses over a high threshold. See `vignette("port-mp")`.
#'
#' Drees, H., Ferreira, A. and de Haan, L. (2004). On maximum likelihood estimation of the extreme
#' value index. *Annals of Applied Probability* 14, 1179-1201.
#' @examples
#' fit <- tail_index(diff(log(eur_gbp$rate)), "port_ml", k = 300)
#' fit
#' confint(fit, type = "profile")
#' @name port_ml
#' @aliases port_mp
NULL

#' Estimators for a tail index of either sign
#'
#' The notation is that of [tailindex-package], with \eqn{H = M_1}. The \eqn{\sigma} and \eqn{b} are
#' for \eqn{\gamma > 0}; intervals at a negative estimate use each estimator's variance there.
#'
#' * `"moment"`: \eqn{H + 1 - 1/(2(1 - H^2/M_2))}, with \eqn{\sigma^2 = 1 + \gamma^2} and
#'   \eqn{b = (\gamma - \gamma\rho + \rho)/(\gamma(1 - \rho)^2)}.
#' * `"generalized_hill"`: the mean of \eqn{\ln Z_i - \ln Z_{k+1}}, with \eqn{Z_j = X_{j+1}H(j)}. It
#'   has the same \eqn{\sigma} and \eqn{b}. Where the largest values tie, the \eqn{Z_j} that are 0
#'   are left out.
#' * `"mixed_moment"`: \eqn{(f - 1)/(1 + 2\min(f - 1, 0))}, where \eqn{f = (H - l)/l^2} and \eqn{l}
#'   is the mean of \eqn{1 - X_{k+1}/X_i}. It has the \eqn{\sigma} and \eqn{b} of [port_ml].
#' * `"pickands"`: \eqn{\log_2((X_j - X_{2j})/(X_{2j} - X_{4j}))} with
#'   \eqn{j = \lfloor k/4 \rfloor}. It needs no positive data. At the rate \eqn{\sqrt k},
#'   \eqn{\sigma = \gamma\sqrt{2^{2\gamma+1} + 1}/((2^\gamma - 1)\ln 2)}, which is twice the usual
#'   figure for the rate \eqn{\sqrt j}, and
#'   \eqn{b = (2^\rho - 1)(2^{\gamma+\rho} - 1)/(\rho(2^\gamma - 1)\ln 2)}.
#' @references
#' Dekkers, A. L. M., Einmahl, J. H. J. and de Haan, L. (1989). A moment estimator for the index of
#' an extreme-value distribution. *Annals of Statistics* 17, 1833-1855.
#'
#' Pickands, J. (1975). Statistical inference using extreme order statistics. *Annals of Statistics*
#' 3, 119-131.
#'
#' The generalized Hill estimator is due to Beirlant, Vynckier and Teugels (1996), and the mixed
#' moment to Fraga Alves, Gomes, de Haan and Neves (2009).
#' @examples
#' set.seed(1)
#' plot(tail_path(runif(2000), c("moment", "mixed_moment", "generalized_hill")))
#' @name moment
#' @aliases generalized_hill mixed_moment pickands
NULL
