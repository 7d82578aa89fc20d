# ---
# jupyter:
#   compstat:
#     exercises: []
#     order: 0
#     teaches: rejection and importance sampling, before any chain
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: compstat,-jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Genetic linkage: rejection sampling and importance sampling
#
# **The question.** Offspring fall into four classes with probabilities $(2+\theta)/4$, $(1-\theta)/4$, $(1-\theta)/4$
# and $\theta/4$, where $\theta$ measures how closely two genes are linked. Its prior is uniform on $(0, 1)$. Use
# independent draws to find the posterior mean and standard deviation, and the evidence, which is the marginal
# probability of the data. Compare the normal and Laplace approximations. When is a simulation's standard error wrong?

# %% [markdown] tags=["homework"]
# **The answer.** For the default counts, the posterior has mean 0.623 and standard deviation 0.051. The log of the
# evidence is −9.60. Laplace's approximation, with no simulation, gives 0.623 for the mean and −9.61 for
# the log evidence.
#
# Rejection sampling with uniform candidates keeps 13% of them. Importance sampling with a $t$ proposal keeps all its
# draws, and their effective sample size is 95% of their number. If the proposal's tails are too light, an estimate can
# be far from the truth while its standard error is small.

# %% [markdown]
# **The method.** We cannot draw from the posterior directly. So draw from a simpler distribution, the *proposal*, and
# correct for the difference. Rejection sampling corrects by discarding some draws. Importance sampling corrects by
# giving each draw a weight.
#
# **Source.** Not a homework problem. The model and the counts are those of [linkage_em](../2_em/linkage_em.ipynb).
#
# ## Parameters

# %% tags=["parameters"]
counts = [125, 18, 20, 34]  # offspring in the four classes
draws = 200_000  # from each proposal
seed = 1  # of the random numbers

# %% tags=["setup"]
import compstat as cs

page = cs.page("linkage_importance_sampling", globals())  # checks the parameters

# %% [markdown]
# ## The data
#
# The counts in the four classes are $y_1, \dots, y_4$, and their sum is $n$. Write $A = y_4$ and $B = y_2 + y_3$. The
# likelihood is $C f(\theta)$, where
#
# $$
# f(\theta) = (2+\theta)^{y_1}\, \theta^{A}\, (1-\theta)^{B}, \qquad C = \frac{n!}{y_1!\, y_2!\, y_3!\, y_4!\, 4^n}.
# $$
#
# The prior is uniform, so the posterior density is $\pi(\theta) = f(\theta)/Z$, with $Z = \int_0^1 f(\theta)\,d\theta$.
# We can compute $f$, but we do not know $Z$. The **evidence**, or marginal likelihood, is $CZ$. It is used to compare
# models.
#
# With large counts $f$ overflows, so we work with its log. SciPy's `xlogy(a, x)` is $a \log x$, but gives 0 if $a = 0$.

# %% tags=["lesson"]
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import stats
from scipy.special import expit, gammaln, logsumexp, softmax, xlogy


def log_f(theta: NDArray, powers: tuple[float, ...]) -> NDArray:
    y1, A, B = powers
    return xlogy(y1, 2 + theta) + xlogy(A, theta) + xlogy(B, 1 - theta)


y1, y2, y3, y4 = counts
powers, n = (y1, y4, y2 + y3), sum(counts)
log_C = gammaln(n + 1) - sum(gammaln(y + 1) for y in counts) - n * np.log(4)
print(f"The counts are {counts}, so the powers y1, A and B are {powers}")

# %% [markdown]
# ## Derivation
#
# ### Rejection sampling
#
# Choose a **proposal** density $q$ that is easy to draw from, and a constant $M$ with $f(\theta) \le M q(\theta)$ for
# every $\theta$. The curve $Mq$ is the **envelope**. Draw a candidate $\theta$ from $q$, and accept it with probability
# $f(\theta)/(M q(\theta))$. For any set $S$,
#
# $$
# P(\theta \in S \text{ and is accepted})
# = \int_S q(\theta)\, \frac{f(\theta)}{M q(\theta)}\,d\theta = \frac{Z}{M} \int_S \pi(\theta)\,d\theta.
# $$
#
# With $S = (0, 1)$, this shows that the acceptance rate is $Z/M$. Divide by that rate: given that a candidate is
# accepted, its density is exactly $\pi$. We did not need to know $Z$.
#
# We take a uniform proposal, $q = 1$. The lowest envelope then touches $f$ at its mode $\hat\theta$, so
# $M = f(\hat\theta)$. Set the derivative of $\log f$ to zero and clear the fractions. That gives
# $n\theta^2 - b\theta - 2A = 0$, with $b = y_1 - A - 2B$. The larger root is the mode, even when the mode is 0 or 1.


# %% tags=["lesson"]
def mode(powers: tuple[float, ...]) -> NDArray:
    y1, A, B = powers
    n, b = y1 + A + B, y1 - A - 2 * B
    return (b + np.sqrt(b**2 + 8.0 * n * A)) / (2 * n)


def rejection_sample(
    rng: Generator, powers: tuple[float, ...], size: int
) -> tuple[NDArray, NDArray]:
    """Uniform candidates, and True for each one that is accepted."""
    candidates = rng.uniform(size=size)
    log_ratio = log_f(candidates, powers) - log_f(mode(powers), powers)
    return candidates, rng.uniform(size=size) < np.exp(log_ratio)


# %% [markdown]
# ### The normal and Laplace approximations
#
# A good proposal is close to the posterior, so we first approximate the posterior. A normal distribution has no bounds,
# but $\theta$ lies in $(0, 1)$. So we change to the logit, $u = \log\{\theta/(1-\theta)\}$, whose inverse is SciPy's
# `expit`. The density of $u$ has an extra factor, the **Jacobian** $d\theta/du = \theta(1-\theta)$. It is $g(u)/Z$,
# where
#
# $$
# g(u) = f(\theta)\,\theta(1-\theta) = (2+\theta)^{y_1}\, \theta^{A+1}\, (1-\theta)^{B+1}.
# $$
#
# This is $f$ with two powers raised by 1, so the same formula gives its maximum. Call that point $\tilde\theta$, and
# its logit $\tilde u$. The first derivative of $\log g$ is zero there. So its second derivative in $u$ is that in
# $\theta$, times $(d\theta/du)^2$. A Taylor expansion gives
#
# $$
# \begin{aligned}
# \log g(u) &\approx \log g(\tilde u) - \frac{(u - \tilde u)^2}{2s^2}, \\
# \frac{1}{s^2} &= \tilde\theta^2 (1-\tilde\theta)^2
# \Big[\frac{y_1}{(2+\tilde\theta)^2} + \frac{A+1}{\tilde\theta^2} + \frac{B+1}{(1-\tilde\theta)^2}\Big].
# \end{aligned}
# $$
#
# So $u$ is approximately $\mathrm{N}(\tilde u, s^2)$. This is the **normal approximation**. Its integral gives
# **Laplace's approximation**, $Z \approx g(\tilde u)\, s \sqrt{2\pi}$. The posterior mean is $\int \theta f / \int f$,
# and $\theta f$ is $f$ with $A$ raised by 1. So we can approximate both integrals in this way (Tierney and Kadane,
# 1986). Their errors are similar, and mostly cancel.


# %% tags=["lesson"]
def log_g(u: NDArray, powers: tuple[float, ...]) -> NDArray:
    y1, A, B = powers
    return log_f(expit(u), (y1, A + 1, B + 1))


def normal_approximation(powers: tuple[float, ...]) -> tuple[NDArray, NDArray]:
    """The mean and the standard deviation, on the logit scale."""
    y1, A, B = powers
    peak = mode((y1, A + 1, B + 1))
    curvature = y1 / (2 + peak) ** 2 + (A + 1) / peak**2 + (B + 1) / (1 - peak) ** 2
    return np.log(peak / (1 - peak)), 1 / (peak * (1 - peak) * np.sqrt(curvature))


def laplace(powers: tuple[float, ...]) -> NDArray:
    """An approximation to log Z."""
    centre, s = normal_approximation(powers)
    return log_g(centre, powers) + np.log(s * np.sqrt(2 * np.pi))


centre, s = normal_approximation(powers)
laplace_mean = np.exp(laplace((y1, y4 + 1, y2 + y3)) - laplace(powers))
laplace_evidence = log_C + laplace(powers)
print(f"The logit of θ is roughly normal, with mean {centre:z.3f} and sd {s:.3g}")
print(f"Laplace: mean of θ {laplace_mean:.5g}, log evidence {laplace_evidence:.4f}")

# %% [markdown]
# ### Importance sampling
#
# These approximations do not tell us their own error. Importance sampling does, and more draws make it smaller. Draw
# $u_1, \dots, u_J$ from a proposal $q$ that is positive wherever $g$ is. Give each draw the **importance weight**
# $w_j = g(u_j)/q(u_j)$. For any function $h$, the mean of $wh$ under $q$ is
#
# $$
# \int \frac{g(u)}{q(u)}\, h(u)\, q(u)\,du = \int g(u)\, h(u)\,du = Z\; \mathrm{E}[h \mid y].
# $$
#
# Take $h = 1$: the average weight is an unbiased estimate of $Z$. Dividing by that average gives the *self-normalised*
# estimate $\hat h$ of the posterior mean of $h$. Its error is about the average of the independent terms
# $w_j (h(u_j) - \mathrm{E}[h \mid y])/Z$, which have mean 0. Their squares give its standard error (SE):
#
# $$
# \begin{aligned}
# \hat h &= \sum_j W_j\, h(u_j), \qquad W_j = \frac{w_j}{\sum_k w_k}, \\
# \text{SE}^2 &= \sum_j W_j^2\, \big(h(u_j) - \hat h\big)^2.
# \end{aligned}
# $$
#
# If we replace each squared difference by the posterior variance of $h$, then $\text{SE}^2$ is that variance times
# $\sum W_j^2$. So the weighted draws are worth about $1/\sum W_j^2$ draws from the posterior itself. This is their
# **effective sample size** (ESS). It is $J$ if the weights are equal, and 1 if one draw has all the weight.
#
# SciPy's `softmax` turns the logs of the $w_j$ into the $W_j$ without overflow.


# %% tags=["lesson"]
def weighted_mean(h: NDArray, log_w: NDArray) -> tuple[float, float]:
    """The estimate of the posterior mean of h, and its standard error."""
    W = softmax(log_w)
    estimate = W @ h
    return estimate, np.sqrt(W**2 @ (h - estimate) ** 2)


def effective_size(log_w: NDArray) -> float:
    return 1 / np.sum(softmax(log_w) ** 2)


# %% [markdown]
# ### Resampling
#
# For a histogram or a quantile, draws without weights are easier to use. Draw from the weighted values with
# replacement, choosing the value $j$ with probability $W_j$. The probability of choosing a value in a set $S$ is the
# sum of the $W_j$ in $S$. That is the importance sampling estimate of $P(S \mid y)$, so it converges to the right
# probability as $J$ grows. This is **sampling importance resampling** (SIR; Smith and Gelfand, 1992). Take far fewer
# than $J$ values, so that few are repeated.


# %% tags=["lesson"]
def resample(rng: Generator, values: NDArray, log_w: NDArray, size: int) -> NDArray:
    return rng.choice(values, size, p=softmax(log_w))


# %% [markdown]
# ## The algorithm
#
# A weight is large where $q$ is small compared with $g$. So the proposal's tails should be at least as heavy as the
# posterior's. Here the tails of $g$ fall exponentially in $u$. A normal density falls faster than that, but a $t$
# density falls more slowly. So we use a $t$ distribution with 4 degrees of freedom, centre $\tilde u$ and scale $s$.
# Its weights are bounded (Geweke, 1989).


# %% tags=["lesson"]
def importance_sample(
    rng: Generator, proposal: Any, powers: tuple[float, ...], size: int
) -> tuple[NDArray, NDArray]:
    """Draws of θ, and their log weights. `proposal` is a SciPy distribution of u."""
    u = proposal.rvs(size, random_state=rng)
    return expit(u), log_g(u, powers) - proposal.logpdf(u)


rng = np.random.default_rng(seed)
candidates, accepted = rejection_sample(rng, powers, draws)
theta, log_w = importance_sample(rng, stats.t(4, centre, s), powers, draws)
resampled = resample(rng, theta, log_w, max(draws // 10, 10))
ess = effective_size(log_w)
print(f"Rejection: {accepted.sum():,} of {draws:,} accepted, or {accepted.mean():.0%}")
print(f"Importance sampling: the ESS is {ess:,.0f}, or {ess / draws:.0%} of the draws")

# %% [markdown]
# On the left, the acceptance rate is the area under the curve, divided by that under the envelope. More data make the
# curve narrower. On the right, the proposal has too many draws in the tails, and resampling seldom chooses them.

# %% tags=["lesson", "display"] alt="Left: the posterior under a flat envelope, with accepted and rejected candidates. Right: histograms of the t proposal's draws and of the resampled draws, with the normal approximation."
fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
points = np.sort(np.append(np.linspace(0, 1, 500), mode(powers)))
left.plot(points, np.exp(log_f(points, powers) - log_f(mode(powers), powers)), "k")
left.axhline(1, color="k", linestyle="--")
first, kept = candidates[:200], accepted[:200]
left.plot(first[kept], np.full(kept.sum(), -0.05), "|", ms=8, label="accepted")
left.plot(first[~kept], np.full((~kept).sum(), -0.13), "|", ms=8, label="rejected")
left.set(xlabel="θ", ylabel="f / M", title="Rejection under a flat envelope")
left.legend(loc="center left")

u = centre + s * np.linspace(-5, 5, 200)
bins = np.linspace(expit(u[0]), expit(u[-1]), 50)
right.hist(resampled, bins, density=True, alpha=0.5, label="resampled")
right.hist(theta, bins, density=True, histtype="step", lw=1.5, label="t proposal")
normal = stats.norm.pdf(u, centre, s) / (expit(u) * expit(-u))  # as a density of θ
right.plot(expit(u), normal, "k:", label="normal\napproximation")
right.set(xlabel="θ", ylabel="density", title="Importance sampling and resampling")
right.legend()
plt.show()

# %% [markdown]
# ## The answer
#
# The mean and the variance of $\theta$ are weighted means, and the average weight estimates $Z$. The interval comes
# from the resampled draws. With $Z$ we can also compute the acceptance rate $Z/M$ of rejection sampling, even when it
# is too small to find by counting.

# %% tags=["lesson"]
mean, mean_se = weighted_mean(theta, log_w)
variance, variance_se = weighted_mean((theta - mean) ** 2, log_w)
log_Z = logsumexp(log_w) - np.log(draws)
log_evidence = log_C + log_Z
acceptance = np.exp(log_Z - log_f(mode(powers), powers))
low, high = np.quantile(resampled, [0.025, 0.975])
print(f"θ has mean {mean:.4g} (SE {mean_se:.2g}) and sd {np.sqrt(variance):.3g}")
print(f"Its 95% credible interval is ({low:#.3g}, {high:#.3g})")
print(f"The log evidence is {log_evidence:.3f}, and Z / M is {acceptance:.3g}")

# %%
page.record_moments(mean, mean_se, variance, variance_se, ess)  # in the results file
page.record_integrals(log_evidence, acceptance)
page.record_quantiles(resampled)

# %% [markdown]
# ## Check
#
# With only one parameter, we can also integrate on a fine grid, with no simulation. The mean under the normal
# approximation comes from the same grid.

# %% tags=["lesson"]
grid, spacing = np.linspace(centre - 40 * s, centre + 40 * s, 4001, retstep=True)
exact_mean = softmax(log_g(grid, powers)) @ expit(grid)
exact_evidence = log_C + logsumexp(log_g(grid, powers)) + np.log(spacing)
normal_mean = softmax(stats.norm.logpdf(grid, centre, s)) @ expit(grid)
print("                            mean  log evidence")
print(f"exact               {exact_mean:12.5g} {exact_evidence:13.4f}")
print(f"importance sampling {mean:12.5g} {log_evidence:13.4f}")
print(f"Laplace             {laplace_mean:12.5g} {laplace_evidence:13.4f}")
print(f"normal              {normal_mean:12.5g}")

# %%
page.check_against_exact(exact_mean, exact_evidence)  # by an integral that avoids g
page.check_rejection(candidates, accepted)
page.check_resampling(resampled)

# %% [markdown]
# ### When importance sampling fails
#
# The standard error assumes that the weights have a finite variance. Their mean square is $\int g^2/q\,du$, which is
# infinite if the tails of $q$ are too light. Then a few very rare draws have very large weights. Most runs contain none
# of these draws, so they miss a part of the posterior, and their weights look harmless.
#
# To see this, we estimate the posterior variance from 1,000 draws, and divide by its exact value. The result should be
# near 1. We do this 500 times with each of three proposals. The *coverage* is the proportion of runs in which the
# interval, estimate ± 1.96 SE, contains 1. It should be 0.95.

# %% tags=["lesson"]
exact_variance = softmax(log_g(grid, powers)) @ (expit(grid) - exact_mean) ** 2
proposals = {
    "t, scale s": stats.t(4, centre, s),
    "normal, sd s": stats.norm(centre, s),
    "normal, sd s / 2": stats.norm(centre, s / 2),
}
print("proposal          median estimate  median SE  median ESS  coverage")
for name, proposal in proposals.items():
    runs = []
    for _ in range(500):
        values, log_weights = importance_sample(rng, proposal, powers, 1000)
        squares = (values - exact_mean) ** 2 / exact_variance
        runs.append([*weighted_mean(squares, log_weights), effective_size(log_weights)])
    ratio, se, _ = np.transpose(runs)
    row = *np.median(runs, axis=0), np.mean(np.abs(ratio - 1) < 1.96 * se)
    print(f"{name:17}", "{:15.2f} {:10.3f} {:11.0f} {:9.2f}".format(*row))

# %% [markdown] tags=["homework"]
# The narrow normal proposal fails. A typical run finds only three quarters of the variance, and the interval covers
# the truth in about half of the runs or fewer. Yet an ESS near 200 does not look alarming. The ESS and the SE are
# computed from the draws that we have, so neither can show what is missing.
#
# The normal proposal with sd $s$ also has weights of infinite variance. With these counts the large weights lie so far
# out that they do no harm. With fewer data they begin to appear, as exercise 1 shows.

# %% [markdown]
# ## Things to try
#
# The answers are for the default parameters. Another seed changes the simulated numbers.
#
# **1.** The counts 14, 0, 1 and 5 give a skewed posterior. Compare the $t$ proposal with the normal one, by the largest
# weight in a run divided by the average weight. What happens as the run grows?
#
# <details><summary>Answer</summary>
#
# The $t$ proposal's weights are bounded. The normal proposal's largest weight keeps growing, which is a sign of tails
# that are too light. It varies greatly between runs, so we take the median of 21.
#
# ```python
# rng, few = np.random.default_rng(seed), (14, 5, 1)  # the powers y1, A and B
# fit = normal_approximation(few)
# for name, proposal in {"t": stats.t(4, *fit), "normal": stats.norm(*fit)}.items():
#     for J in (1000, 100_000):
#         runs = [importance_sample(rng, proposal, few, J)[1] for _ in range(21)]
#         largest = np.median([J * softmax(run).max() for run in runs])
#         print(f"{name}, {J:,} draws: {largest:.1f}")
# ```
#
# ```text
# t, 1,000 draws: 1.4
# t, 100,000 draws: 1.4
# normal, 1,000 draws: 7.5
# normal, 100,000 draws: 93.0
# ```
#
# </details>
#
# **2.** Suppose that there are $k$ independent parameters, each with this posterior and this proposal. How do the
# acceptance rate and the ESS depend on $k$?
#
# <details><summary>Answer</summary>
#
# The acceptance rate is $(Z/M)^k$. In a long run, $\text{ESS}/J$ tends to $\mathrm{E}[w]^2/\mathrm{E}[w^2]$. The weight
# is a product of $k$ independent weights, so this ratio is also raised to the power $k$. Both fall exponentially, even
# with a good proposal. That is why we need [Markov chain Monte Carlo](mcmc_primer.ipynb).
#
# ```python
# print(f"for k = 100, they are {acceptance**100:.0e} and {(ess / draws) ** 100:.1g}")
# ```
#
# ```text
# for k = 100, they are 6e-90 and 0.004
# ```
#
# </details>
#
# ## References
#
# - Geweke, J. (1989). Bayesian inference in econometric models using Monte Carlo integration. *Econometrica* 57,
#   1317–1339.
# - Smith, A. F. M. and Gelfand, A. E. (1992). Bayesian statistics without tears: a sampling–resampling perspective.
#   *The American Statistician* 46, 84–88.
# - Tierney, L. and Kadane, J. B. (1986). Accurate approximations for posterior moments and marginal densities. *Journal
#   of the American Statistical Association* 81, 82–86.

# %%
page.finish()  # stores the results with the notebook
