# ---
# jupyter:
#   compstat:
#     exercises:
#     - Givens and Hoeting, problem 7.6 (with other priors)
#     order: 3
#     teaches: Gibbs sampling with a discrete unknown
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
# # Coal-mining disasters: Gibbs sampling for a change point
#
# **The question.** Events are counted in each of $n$ years. Their rate changed once, after an unknown year $k$:
#
# $$
# y_i \sim \begin{cases}
# \text{Poisson}(\lambda_1) & \text{for } i = 1, \dots, k, \\
# \text{Poisson}(\lambda_2) & \text{for } i = k + 1, \dots, n.
# \end{cases}
# $$
#
# Each $\lambda$ has a $\text{Gamma}(a, b)$ prior, with shape $a$ and mean $a/b$. The **change point** $k$ has a uniform
# prior on $1, \dots, n - 1$. When did the rate change, and by how much? Find the posterior by Gibbs sampling.

# %% [markdown] tags=["homework"]
# **The answer.** In British coal mines, the rate fell from 3.1 disasters a year to 0.9. These are the posterior means,
# and the standard deviations (sd) are 0.3 and 0.1.
#
# The most probable change point is $k = 41$, so that 1891 is the last year at the old rate. But that year has a
# probability of only about a quarter. The 95% credible interval is from 1886 to 1896.

# %% [markdown]
# **The method.** Given $k$, each rate has a Gamma distribution. Given the rates, $k$ has only $n - 1$ possible values,
# so we can compute the probability of each. The Gibbs sampler draws from these distributions in turn. It was introduced
# in [pump_gibbs](pump_gibbs.ipynb); what is new here is that one unknown is discrete.
#
# **Source.** A standard exercise, after Carlin, Gelfand and Smith (1992).
#
# ## Parameters

# %% tags=["parameters"]
prior = [1, 1]  # a and b of the Gamma prior on each rate
chains = 4  # run one after another
draws = 5000  # kept from each chain
warmup = 200  # the burn-in: sweeps discarded from the start of each chain
seed = 1  # of the random numbers
data = ""  # path of your own table, one row a year; empty means the bundled one
count = "disasters"  # column: the number of events
year = "year"  # column: a number or a date; with none, the file must be in order
sheet = ""  # which table, if the file holds several
decimal = ""  # "." or ",", if the file leaves that in doubt
encoding = ""  # of a text file that is neither Unicode nor Windows-1252

# %% tags=["setup"]
import compstat as cs

page = cs.page("coal_change_point", globals())  # checks the parameters, reads the data
y, years = page.y, page.years

# %% [markdown]
# ## The data

# %% [markdown] tags=["bundled"]
# The bundled data, [coal.csv](../../data/coal.csv), count the explosions that killed ten or more people in British coal
# mines, in each year from 1851 to 1962 (Jarrett, 1979).

# %% [markdown]
# Write $S_k = y_1 + \dots + y_k$ for the cumulative count. The slope of $S_k$ is the rate. With no change, $S_k$ would
# stay near the straight line $k \bar y$. So the $k$ at which it is furthest from that line is a rough estimate of the
# change point. We will start the sampler there.

# %% tags=["lesson"]
import matplotlib.pyplot as plt
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

n = len(y)
line = y.mean() * np.arange(1, n + 1)
start = 1 + np.abs(y.cumsum() - line)[:-1].argmax()
print(f"{y.sum():,.0f} events in {n:,} years. The rough estimate of k is {start}.")

# %% tags=["lesson", "display"] alt="The count in each year, and the cumulative count, which bends where the rate changes."
fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
left.plot(years, y, ".")
left.set(xlabel="year", ylabel="count")
right.plot(years, y.cumsum(), label="observed")
right.plot(years, line, "--", label="with no change")
right.set(xlabel="year", ylabel="cumulative count")
right.legend()
plt.show()

# %% [markdown]
# ## Derivation
#
# The first $k$ years have $S_k$ events, and the other $n - k$ years have $S_n - S_k$. Multiply the Poisson
# probabilities by the priors. The factorials $y_i!$ and the prior of $k$ are constants, so the joint posterior is
#
# $$
# \begin{aligned}
# \pi(\lambda_1, \lambda_2, k) \propto {} & \lambda_1^{S_k} e^{-k\lambda_1}
# \times \lambda_2^{S_n - S_k} e^{-(n-k)\lambda_2} \\
# & \times \lambda_1^{a-1} e^{-b\lambda_1} \times \lambda_2^{a-1} e^{-b\lambda_2}.
# \end{aligned}
# $$
#
# ### The rates, given the change point
#
# To find a full conditional, keep only the factors that contain that unknown. For $\lambda_1$ they are
# $\lambda_1^{a + S_k - 1} e^{-(b + k)\lambda_1}$, which has the form of a Gamma density. The same holds for
# $\lambda_2$. So given $k$, the rates are independent, with
#
# $$
# \begin{aligned}
# \lambda_1 \mid k, y &\sim \text{Gamma}(a + S_k,\; b + k), \\
# \lambda_2 \mid k, y &\sim \text{Gamma}(a + S_n - S_k,\; b + n - k).
# \end{aligned}
# $$
#
# The prior acts like $a$ extra events in $b$ extra years, on each side of the change. Note that NumPy's `gamma` takes a
# *scale*, which is 1 divided by the rate.


# %% tags=["lesson"]
def rates_given_change(rng: Generator, k: int, y: NDArray, prior: list) -> NDArray:
    a, b = prior
    events = np.array([y[:k].sum(), y[k:].sum()])
    lengths = np.array([k, len(y) - k])
    return rng.gamma(a + events, 1 / (b + lengths))


# %% [markdown]
# ### The change point, given the rates
#
# The factors that contain $k$ are those of the likelihood. They do not have the form of a named distribution, but we do
# not need one. We compute their product $w_k$ for every $k$, and divide by the sum:
#
# $$
# \begin{aligned}
# \log w_k &= S_k \log\lambda_1 - k\lambda_1 + (S_n - S_k)\log\lambda_2 - (n-k)\lambda_2, \\
# P(k \mid \lambda_1, \lambda_2, y) &= \frac{w_k}{w_1 + \dots + w_{n-1}}.
# \end{aligned}
# $$
#
# Work on the log scale, because $w_k$ can be too large or too small for a computer to store. Subtract the largest
# $\log w_k$ from all of them before you take exponentials. This divides every weight by the same number, so the
# probabilities do not change. The largest weight is now 1, so nothing overflows and the sum is not 0. This is the
# **log-sum-exp trick**.

# %% tags=["lesson"]
from scipy.special import xlogy  # x log(y), which is 0 if x is 0


def normalise(log_w: NDArray) -> NDArray:
    w = np.exp(log_w - log_w.max())
    return w / w.sum()


def change_given_rates(rates: NDArray, y: NDArray) -> NDArray:
    """The probabilities of k = 1, ..., n - 1."""
    k, S = np.arange(1, len(y)), y.cumsum()[:-1]
    before = xlogy(S, rates[0]) - k * rates[0]
    after = xlogy(y.sum() - S, rates[1]) - (len(y) - k) * rates[1]
    return normalise(before + after)


# %% [markdown]
# ## The algorithm
#
# One *sweep* draws the two rates given $k$, and then $k$ given the rates. Each draw leaves the posterior unchanged,
# whether the unknown is continuous or discrete. So the posterior is the stationary distribution of the chain.


# %% tags=["lesson"]
def gibbs(rng: Generator, y: NDArray, prior: list, k: int, sweeps: int) -> NDArray:
    """One chain, which starts at the given k. A row holds λ1, λ2 and k."""
    chain = []
    for _ in range(sweeps):
        rates = rates_given_change(rng, k, y, prior)
        k = 1 + rng.choice(len(y) - 1, p=change_given_rates(rates, y))
        chain.append([*rates, k])
    return np.array(chain)


rng = np.random.default_rng(seed)
runs = np.array([gibbs(rng, y, prior, start, warmup + draws) for _ in range(chains)])
sample = runs[:, warmup:]  # the axes are chain, sweep and unknown
print("k in the first sweeps:", *runs[0, :10, 2].astype(int))

# %% [markdown]
# ## The answer
#
# We pool the chains. The posterior probability of each $k$ is estimated by the proportion of the draws that equal it.

# %% tags=["lesson"]
rate1, rate2, change = sample.reshape(-1, 3).T
change = change.astype(int)
for name, x in {"λ1": rate1, "λ2": rate2, "k": change}.items():
    print(f"{name:2} has mean {x.mean():.4g} and sd {x.std():.3g}")

change_pmf = np.bincount(change, minlength=n)[1:] / len(change)
mode = 1 + change_pmf.argmax()
low, high = np.quantile(change, [0.025, 0.975], method="inverted_cdf")
print(f"The most probable k is {mode}, with probability {change_pmf.max():.2f}.")
print(f"In that case the old rate ended with year {years[mode - 1]:.10g}.")
print(f"The 95% interval is from {years[low - 1]:.10g} to {years[high - 1]:.10g}.")

# %% [markdown] tags=["page"]
# The table adds the Monte Carlo standard error (MCSE), the effective sample size (ESS) and R-hat.
# [The MCMC primer](mcmc_primer.ipynb) explains them.

# %%
page.show_answer(sample, change_pmf)

# %% [markdown]
# ## Check
#
# The rates can be integrated out of the joint posterior, because
# $\int_0^\infty \lambda^{A-1} e^{-B\lambda}\,d\lambda = \Gamma(A)/B^A$. That leaves the exact posterior of $k$:
#
# $$
# P(k \mid y) \;\propto\; \frac{\Gamma(a + S_k)}{(b + k)^{a + S_k}}
# \cdot \frac{\Gamma(a + S_n - S_k)}{(b + n - k)^{a + S_n - S_k}}.
# $$
#
# The figure compares these probabilities with the draws. The posterior of a rate is a mixture of its Gamma full
# conditionals, with the same probabilities as the weights. For example,
#
# $$
# \mathrm{E}[\lambda_1 \mid y] = \sum_{k=1}^{n-1} P(k \mid y)\, \frac{a + S_k}{b + k}.
# $$

# %% tags=["lesson"]
from scipy.special import gammaln


def log_marginal(y: NDArray, prior: list) -> NDArray:
    """The log of the product above, for k = 1, ..., n - 1."""
    a, b = prior
    k, S = np.arange(1, len(y)), y.cumsum()[:-1]
    A = a + np.array([S, y.sum() - S])  # a row for each side of the change
    B = b + np.array([k, len(y) - k])
    return (gammaln(A) - A * np.log(B)).sum(axis=0)


exact_pmf = normalise(log_marginal(y, prior))
a, b = prior
exact_rate1 = exact_pmf @ ((a + y.cumsum()[:-1]) / (b + np.arange(1, n)))
exact_k = exact_pmf @ np.arange(1, n)
print(f"The exact means are {exact_rate1:.4g} for λ1, and {exact_k:.4g} for k")

# %% tags=["lesson", "display"] alt="The posterior of the change point: the proportions of the draws, and the exact probabilities."
shown = np.flatnonzero(np.maximum(exact_pmf, change_pmf) > exact_pmf.max() / 1000)
plt.vlines(years[shown], 0, change_pmf[shown], linewidth=5, alpha=0.5, label="Gibbs")
plt.plot(years[shown], exact_pmf[shown], "k.", label="exact")
plt.gca().set(xlabel="last year at the old rate", ylabel="posterior probability")
plt.locator_params(axis="x", integer=True)
plt.legend()
plt.show()

# %%
page.check_against_exact(exact_pmf, gibbs)

# %% [markdown]
# ### When the sampler fails
#
# Here is a made-up series that changes twice. It has 1 event a year for 20 years, then 8 a year for 20 years, and then
# 1 a year again. Our model must choose one of the two changes. The series is the same when it is read backwards, so the
# posterior has two equal modes, at $k = 20$ and $k = 40$. We run one chain from each side.

# %% tags=["lesson"]
twice = np.repeat([1, 8, 1], 20)
two_modes = normalise(log_marginal(twice, [1, 1]))
stuck = {k: gibbs(rng, twice, [1, 1], k, sweeps=2000)[:, 2] for k in (10, 50)}
print(f"P(k < 30) is exactly {two_modes[:29].sum():.2f}")
for k, chain in stuck.items():
    print(f"The chain that starts at k = {k} estimates {np.mean(chain < 30):.2f}")

# %% tags=["lesson", "display"] alt="Two chains for a series that changes twice. Each stays at one of the two modes."
fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
left.plot(np.arange(1, 60), two_modes, "k.-", linewidth=0.8)
left.set(xlabel="k", ylabel="probability", title="The exact posterior")
for k, chain in stuck.items():
    right.plot([k, *chain], linewidth=0.8, label=f"starts at {k}")
right.set(xlabel="sweep", ylabel="k", ylim=(1, 59), title="Two chains")
right.legend(loc="upper right", ncols=2)
plt.show()

# %% [markdown]
# Each chain finds one mode and stays there. At $k = 20$ the rates are near $\lambda_1 = 1$ and $\lambda_2 = 4.5$. At
# $k = 40$ they are the other way round. To move between the modes, $k$ and both rates must change together. But the
# Gibbs sampler changes $k$ only while the rates are fixed, and with those rates the other mode is almost impossible.
#
# The jump is possible, so in theory the chain converges. In practice we would wait far too long. Each trace looks
# healthy by itself. R-hat shows the problem only if the chains start near different modes. Our main chains all started
# at the same $k$, and only the exact posterior let us trust them. Without it, try very different starts as well.
#
# ## Things to try
#
# The answers are for the bundled data and the default parameters.
#
# **1.** Multiply every count by 100, and take the rates to be 300 and 90. Compute the probabilities of $k$ without the
# log-sum-exp trick. What goes wrong?
#
# <details><summary>Answer</summary>
#
# The largest number that a computer stores in the usual 64 bits is about $e^{709}$. Every weight here is larger, so it
# becomes infinity, and $\infty / \infty$ is "not a number".
#
# ```python
# k, S = np.arange(1, n), 100 * y.cumsum()[:-1]
# log_w = S * np.log(300) - 300 * k + (100 * y.sum() - S) * np.log(90) - 90 * (n - k)
# print(f"the smallest log weight is {log_w.min():,.0f}")
# with np.errstate(all="ignore"):
#     print(f"P(k = 41) without the trick: {np.exp(log_w[40]) / np.exp(log_w).sum():.2f}")
# print(f"P(k = 41) with the trick: {normalise(log_w)[40]:.2f}")
# ```
#
# ```text
# the smallest log weight is 75,432
# P(k = 41) without the trick: nan
# P(k = 41) with the trick: 1.00
# ```
#
# </details>
#
# **2.** The model assumes that there was a change, so it reports one for any data. Was there a change at all? Compare
# the model with one that has a single $\text{Gamma}(a, b)$ rate. Then do the same for the years from 1900 to 1929.
#
# <details><summary>Answer</summary>
#
# The **Bayes factor** is the ratio of the probabilities of the data under the two models, with the unknowns integrated
# out. For our model, average the product in the formula for $P(k \mid y)$ over $k$. For the other, the integral is
# $\Gamma(a + S_n)/(b + n)^{a + S_n}$. Each rate also brings its prior's constant $b^a/\Gamma(a)$, and our model has one
# rate more.
#
# ```python
# from scipy.special import logsumexp
#
# for name, x in {"all years": y, "1900 to 1929": y[49:79]}.items():
#     one_change = logsumexp(log_marginal(x, prior)) - np.log(len(x) - 1)
#     no_change = gammaln(a + x.sum()) - (a + x.sum()) * np.log(b + len(x))
#     factor = np.exp(one_change + a * np.log(b) - gammaln(a) - no_change)
#     print(f"{name}: the Bayes factor for a change is {factor:.2g}")
# ```
#
# ```text
# all years: the Bayes factor for a change is 3.7e+12
# 1900 to 1929: the Bayes factor for a change is 0.94
# ```
#
# The whole series leaves no doubt. A factor near 1, as in the shorter series, favours neither model.
#
# </details>
#
# **3.** Repair the sampler for the series that changes twice. Draw $k$ from $P(k \mid y)$, and then the rates given
# $k$. Why does that work?
#
# <details><summary>Answer</summary>
#
# The draw of $k$ no longer depends on the rates, so all three unknowns move together. A sampler in which some unknowns
# are integrated out is called **collapsed**. Here no draw depends on the one before, so they need no burn-in.
#
# ```python
# rng = np.random.default_rng(seed)
# ks = 1 + rng.choice(59, size=4000, p=two_modes)
# rates = np.array([rates_given_change(rng, k, twice, [1, 1]) for k in ks])
# print(f"P(k < 30) is about {np.mean(ks < 30):.1f}")
# print(f"P(λ1 < λ2) is about {np.mean(rates[:, 0] < rates[:, 1]):.1f}")
# ```
#
# ```text
# P(k < 30) is about 0.5
# P(λ1 < λ2) is about 0.5
# ```
#
# This repairs the sampler, but not the model. These data need a model with two change points. Green (1995) lets the
# number of change points be unknown too.
#
# </details>

# %% [markdown]
# ## References
#
# - Carlin, B. P., Gelfand, A. E. and Smith, A. F. M. (1992). Hierarchical Bayesian analysis of changepoint problems.
#   *Applied Statistics* 41, 389–405.
# - Green, P. J. (1995). Reversible jump Markov chain Monte Carlo computation and Bayesian model determination.
#   *Biometrika* 82, 711–732.
# - Jarrett, R. G. (1979). A note on the intervals between coal-mining disasters. *Biometrika* 66, 191–193. The source
#   of the bundled data.

# %%
page.finish()  # stores the results with the notebook
