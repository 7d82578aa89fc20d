# ---
# jupyter:
#   compstat:
#     exercises: []
#     order: 5
#     teaches: Albert and Chib's sampler for probit regression, against Metropolis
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
# # Shuttle O-rings: data augmentation for probit regression
#
# **The question.** Each response $y_i$ is 1 or 0, and has a covariate $x_i$. In **probit regression**,
#
# $$
# P(y_i = 1) = \Phi(\beta_0 + \beta_1 x_i),
# $$
#
# where $\Phi$ is the standard normal distribution function. Give $\beta_0$ and $\beta_1$ a flat prior. Sample their
# posterior by data augmentation, and compare that with random-walk Metropolis. Then estimate the *risk*, $P(y = 1)$, at
# a new value of $x$.

# %% [markdown] tags=["homework"]
# **The answer.** For the space shuttle, $y$ says whether an O-ring was damaged, and $x$ is the temperature at launch.
# The intercept has posterior mean 10 and standard deviation (sd) 4. The slope has mean −0.16 per °F and sd 0.06, so
# damage is more likely in the cold.
#
# At 31 °F the risk has posterior mean 0.99. But this is an extrapolation: the coldest launch in the data was at 53 °F.
# The two samplers are about equally efficient here. When ones or zeros are rare, data augmentation is much slower.

# %% [markdown]
# **The method.** Treat each response as the sign of a normal variable that we did not see. Given those variables, the
# model is a linear regression. Given the coefficients, the variables are truncated normals. Draw from the two in turn.
#
# **Source.** A standard exercise. The sampler is that of Albert and Chib (1993).
#
# ## Parameters

# %% tags=["parameters"]
new_x = 31.0  # the covariate's value at which to estimate the risk
step = 1.7  # size of a Metropolis proposal, in approximate posterior sds
chains = 4  # of each sampler, run one after another
draws = 8000  # kept from each chain
warmup = 300  # the burn-in: steps discarded from the start of each chain
seed = 1  # of the random numbers
data = ""  # path of your own table; empty means the bundled one
response = "damaged"  # column: 1 or 0, yes or no
covariate = "temperature"  # column: a number
event_value = ""  # the response's code for 1, if it has other codes
sheet = ""  # which table, if the file holds several
decimal = ""  # "." or ",", if the file leaves that in doubt
encoding = ""  # of a text file that is neither Unicode nor Windows-1252

# %% tags=["setup"]
import compstat as cs

page = cs.page("probit_augmentation", globals())  # checks parameters, reads the data
x, y = page.x, page.y

# %% [markdown]
# ## The data

# %% [markdown] tags=["bundled"]
# The bundled data, [o_rings.csv](../../data/o_rings.csv), are from 23 launches before the *Challenger* accident of 1986
# (Dalal, Fowlkes and Hoadley, 1989). O-rings seal the joints of the booster rockets. *Challenger* was launched on a
# very cold morning, and the usual question is the risk at 31 °F.

# %% [markdown]
# We standardise the covariate to $\tilde x = (x - \bar x)/\text{sd}(x)$, so that its units cannot cause rounding
# problems. Then $\beta_0 + \beta_1 x = \theta_0 + \theta_1 \tilde x$, and a flat prior on $\beta$ is a flat prior on
# $\theta$. The design matrix $X$ has the rows $(1, \tilde x_i)$. Write $\eta = X\theta$ for the *linear predictor*.

# %% tags=["lesson"]
import matplotlib.pyplot as plt
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray


def design(x: NDArray) -> NDArray:
    return np.column_stack([np.ones(len(x)), (x - x.mean()) / x.std()])


def to_beta(theta: NDArray, x: NDArray) -> NDArray:
    """Back to the units of x. The last axis holds the intercept and the slope."""
    slope = theta[..., 1] / x.std()
    return np.stack([theta[..., 0] - slope * x.mean(), slope], axis=-1)


X, n = design(x), len(x)
for value in (1, 0):
    low, high = x[y == value].min(), x[y == value].max()
    print(f"y is {value} in {np.sum(y == value)} of {n} rows; x is {low:g} to {high:g}")

# %% [markdown]
# ## Derivation
#
# ### The posterior
#
# Let $s_i = 2y_i - 1$, which is $+1$ or $-1$. Because $1 - \Phi(\eta) = \Phi(-\eta)$, each response has probability
# $\Phi(s_i\eta_i)$. With a flat prior, the posterior is
#
# $$
# \pi(\theta) \;\propto\; \prod_{i=1}^n \Phi(s_i \eta_i).
# $$
#
# A flat prior is improper, so we must check that this has a finite integral. Suppose that some value of $x$ has all the
# ones on one side and all the zeros on the other, apart from ties at that value. The data are then **separated**. A
# steeper curve always fits better, the integral is infinite, and there is no posterior. For all other data the
# integral is finite.

# %% tags=["lesson"]
from scipy.special import log_ndtr, ndtr, ndtri_exp  # log Φ, Φ, and inverse of log Φ


def log_posterior(theta: NDArray, X: NDArray, y: NDArray) -> float:
    return log_ndtr((2 * y - 1) * (X @ theta)).sum()


# %% [markdown]
# ### The latent variables
#
# Let $Z_i \sim \mathrm{N}(\eta_i, 1)$, and let $y_i = 1$ exactly when $Z_i > 0$. Then $P(y_i = 1) = \Phi(\eta_i)$, so
# this is the same model. With $\phi$ for the standard normal density, the joint posterior is
#
# $$
# p(\theta, z \mid y) \;\propto\; \prod_{i=1}^n \phi(z_i - \eta_i), \qquad \text{where every } s_i z_i > 0.
# $$
#
# As in [linkage_augmentation](linkage_augmentation.ipynb), we need its two conditional distributions.
#
# **The I-step** (imputation). Given $\theta$, each $Z_i$ is $\mathrm{N}(\eta_i, 1)$, truncated to the side of 0 that
# $y_i$ shows. Write $Z_i = \eta_i - s_i E_i$. Then $E_i$ is a standard normal truncated to $E_i < s_i\eta_i$, with
# distribution function $\Phi(e)/\Phi(s_i\eta_i)$. Set that equal to a uniform $U_i$, and solve for $e$:
#
# $$
# Z_i = \eta_i - s_i\, \Phi^{-1}\big(U_i\, \Phi(s_i\eta_i)\big).
# $$
#
# Far in the tail, $\Phi$ is rounded to 0. So the code works with its logarithm.
#
# **The P-step** (posterior). Given $z$, the density is proportional to $\exp(-\lVert z - X\theta \rVert^2/2)$. Let
# $V = (X^\top X)^{-1}$, and let $m = V X^\top z$ be the least squares estimate. Then
# $\lVert z - X\theta \rVert^2$ is $(\theta - m)^\top V^{-1} (\theta - m)$ plus a term without $\theta$. So
#
# $$
# \theta \mid z \sim \mathrm{N}(m, V).
# $$
#
# To draw this, multiply standard normals by the *Cholesky factor*, a matrix $R$ with $RR^\top = V$, and add $m$.


# %% tags=["lesson"]
def i_step(rng: Generator, theta: NDArray, X: NDArray, y: NDArray) -> NDArray:
    """Draw every Z given θ."""
    eta, s = X @ theta, 2 * y - 1
    log_u = np.log(rng.uniform(size=len(y)))
    return eta - s * ndtri_exp(log_u + log_ndtr(s * eta))


def p_step(rng: Generator, z: NDArray, X: NDArray) -> NDArray:
    """Draw θ given Z."""
    V = np.linalg.inv(X.T @ X)
    return V @ (X.T @ z) + np.linalg.cholesky(V) @ rng.normal(size=len(V))


# %% [markdown]
# ### How fast will it mix?
#
# The *information* is minus the second derivative of a log density. With the complete data $z$, it is
# $I_\text{com} = X^\top X = V^{-1}$. But we observe only the signs. Let $h_i = \phi(s_i\eta_i)/\Phi(s_i\eta_i)$, and
# let $X_i$ be row $i$. Then the gradient of $\log\pi$ is $\sum_i s_i h_i X_i$, and the observed information is
#
# $$
# I_\text{obs} = \sum_i w_i X_i X_i^\top, \qquad w_i = h_i (h_i + s_i\eta_i).
# $$
#
# The weight $w_i$ is between 0 and 1. It is near 0 if the response was almost certain, because its sign then tells us
# nothing new. The posterior has a covariance of about $C = I_\text{obs}^{-1}$, but a P-step has only $V$. So when the
# weights are small, the chain crosses a wide posterior in short steps. The largest eigenvalue $\kappa$ of $CV^{-1}$ is
# the ratio of the two variances in the slowest direction. There the lag-1 autocorrelation is about $r = 1 - 1/\kappa$,
# the **fraction of missing information**. We evaluate it at the posterior mode, which we find by Newton's method.


# %% tags=["lesson"]
def find_mode(X: NDArray, y: NDArray) -> tuple[NDArray, NDArray]:
    """The mode, and the inverse of the observed information there."""
    theta, s = np.zeros(X.shape[1]), 2 * y - 1
    for _ in range(200):
        t = s * (X @ theta)
        h = np.exp(-(t**2) / 2 - log_ndtr(t)) / np.sqrt(2 * np.pi)
        w = h * (h + t)
        gradient, C = X.T @ (s * h), np.linalg.inv(X.T @ (w[:, None] * X))
        theta = theta + C @ gradient
        if gradient @ C @ gradient < 1e-12:  # the step was 1e-6 sds or less
            break
    return theta, C


def missing_information(X: NDArray, C: NDArray) -> float:
    return 1 - 1 / np.linalg.eigvals(C @ X.T @ X).real.max()


mode, C = find_mode(X, y)
print("At the mode, β0 is {:z.4g} and β1 is {:z.4g}".format(*to_beta(mode, x)))
print(f"The fraction of missing information is {missing_information(X, C):.2f}")

# %% [markdown]
# ## The algorithm
#
# Albert and Chib's sampler repeats the two steps. It accepts every draw, and has nothing to tune.
#
# [Random-walk Metropolis](../5_mcmc/linkage_metropolis.ipynb) needs no latent variables, but it needs a proposal. We
# add a normal step with covariance $c^2 C$, which has about the shape of the posterior. The usual rule
# for $d$ parameters is $c = 2.4/\sqrt d$, so `step` is 1.7 by default.


# %% tags=["lesson"]
def albert_chib(
    rng: Generator, theta: NDArray, X: NDArray, y: NDArray, length: int
) -> NDArray:
    """One chain from the given θ, with a row for each step."""
    chain = []
    for _ in range(length):
        z = i_step(rng, theta, X, y)
        theta = p_step(rng, z, X)
        chain.append(theta)
    return np.array(chain)


def metropolis(
    rng: Generator, theta: NDArray, X: NDArray, y: NDArray, length: int, L: NDArray
) -> NDArray:
    """The same for a random walk. A proposed move is L times standard normals."""
    chain, current = [], log_posterior(theta, X, y)
    for _ in range(length):
        candidate = theta + L @ rng.normal(size=len(theta))
        proposed = log_posterior(candidate, X, y)
        if np.log(rng.uniform()) < proposed - current:
            theta, current = candidate, proposed
        chain.append(theta)
    return np.array(chain)


rng = np.random.default_rng(seed)
L, length = np.linalg.cholesky(C), warmup + draws
starts = mode + 2 * rng.normal(size=(chains, 2)) @ L.T  # wider than the posterior
augmented = np.array([albert_chib(rng, t, X, y, length)[warmup:] for t in starts])
walked = np.array([metropolis(rng, t, X, y, length, step * L)[warmup:] for t in starts])
samples = {"Albert–Chib": to_beta(augmented, x), "Metropolis": to_beta(walked, x)}

# %% [markdown]
# ## The answer
#
# Each draw of the coefficients gives a draw of the risk, $\Phi(\beta_0 + \beta_1 x)$. We summarise those draws. Putting
# the mean coefficients into $\Phi$ would ignore their uncertainty.

# %% tags=["lesson"]
beta0, beta1 = samples["Albert–Chib"].reshape(-1, 2).T
risk = ndtr(beta0 + beta1 * new_x)
for name, v in {"β0": beta0, "β1": beta1, f"risk at {new_x:g}": risk}.items():
    low, high = np.quantile(v, [0.025, 0.975])
    print(f"{name}: mean {v.mean():.3g}, sd {v.std():.2g},", end=" ")
    print(f"95% credible interval ({low:.3g}, {high:.3g})")
if not x.min() <= new_x <= x.max():
    print(f"That risk is an extrapolation: x runs from {x.min():g} to {x.max():g}.")

# %% tags=["lesson", "display"] alt="The responses, and the posterior mean of the risk with its 95% band, against the covariate."
reach = np.clip(new_x, x.min() - np.ptp(x), x.max() + np.ptp(x))
line = np.linspace(min(x.min(), reach), max(x.max(), reach), 60)
curves = ndtr(beta0[:50_000, None] + beta1[:50_000, None] * line)
plt.axvspan(x.min(), x.max(), color="0.93", label="range of the data")
band = np.quantile(curves, [0.025, 0.975], axis=0)
plt.fill_between(line, *band, alpha=0.3, label="95% credible interval")
plt.plot(line, curves.mean(axis=0), label="posterior mean")
plt.plot(x, y, "ko", alpha=0.4, label="responses")
plt.gca().set(xlabel="covariate x", ylabel="risk")
plt.legend()
plt.show()

# %% [markdown] tags=["homework"]
# At 31 °F the model is almost sure of damage. But no launch was colder than 53 °F. A curve that is flat below 53 °F has
# exactly the same likelihood as ours. So the interval at 31 °F comes from the assumed shape of the curve, and leaves
# out our doubt about that shape (Lavine, 1991).

# %% [markdown] tags=["page"]
# The tables add the Monte Carlo standard error (MCSE), the effective sample size (ESS) and R-hat. The samplers took the
# same number of steps, so the one with the larger ESS is the more efficient per step.

# %%
page.show_answer(samples, risk)

# %% [markdown]
# ## Check
#
# With only two parameters, we can integrate the posterior on a grid. A linear map takes a square, from −10 to 10, to a
# grid that reaches 10 sds each way under the approximation $\mathrm{N}(\text{mode}, C)$. A skewed posterior can be much
# wider than that. So we move and stretch the grid, until the posterior's covariance on the square is near the identity.

# %% tags=["lesson"]
from scipy.special import softmax

axis = np.linspace(-10, 10, 101)
square = np.array([(first, second) for first in axis for second in axis])
centre, stretch = mode, L
for _ in range(30):
    grid = centre + square @ stretch.T
    weights = softmax([log_posterior(point, X, y) for point in grid])
    covariance = np.cov(square.T, aweights=weights, ddof=0)
    if np.abs(covariance - np.eye(2)).max() < 0.1:
        break
    centre, stretch = weights @ grid, stretch @ np.linalg.cholesky(covariance)
exact_mean = weights @ to_beta(grid, x)
exact_sd = np.sqrt(weights @ (to_beta(grid, x) - exact_mean) ** 2)
for name, mean, sd in zip(["β0", "β1"], exact_mean, exact_sd, strict=True):
    print(f"{name}: exact mean {mean:.4g}, sd {sd:.3g}")

# %%
page.check_against_exact(exact_mean, exact_sd)

# %% [markdown]
# ### When the sampler fails
#
# Here is a made-up table of 2,000 rows, with only 4 ones. Almost every response is a zero that was almost certain, so
# the weights $w_i$ are tiny. With only 4 events, the posterior is wide. But each P-step is as short as if we had
# 2,000 measurements.

# %% tags=["lesson"]
X_rare, y_rare = design(np.arange(2000.0)), np.zeros(2000)
y_rare[300::500] = 1
mode_rare, C_rare = find_mode(X_rare, y_rare)
L_rare = 1.7 * np.linalg.cholesky(C_rare)
rare = {
    "Albert–Chib": albert_chib(rng, mode_rare, X_rare, y_rare, 2000)[:, 0],
    "Metropolis": metropolis(rng, mode_rare, X_rare, y_rare, 2000, L_rare)[:, 0],
}
print(f"Fraction of missing information: {missing_information(X_rare, C_rare):.2f}")
for name, chain in rare.items():
    lag_1 = np.corrcoef(chain[1:], chain[:-1])[0, 1]
    print(f"{name}: the intercept θ0 has lag-1 autocorrelation {lag_1:.2f}")

# %% tags=["lesson", "display"] alt="With rare events, Albert and Chib's chain drifts slowly, and Metropolis mixes well."
fig, axes = plt.subplots(1, 2, figsize=(9, 3), sharey=True, layout="constrained")
for ax, (name, chain) in zip(axes, rare.items(), strict=True):
    ax.plot(chain, linewidth=0.8)
    ax.set(xlabel="step", ylabel="θ0", title=name)
plt.show()

# %% [markdown]
# If the autocorrelation at lag $k$ is $r^k$, one independent draw costs $(1 + r)/(1 - r)$ steps. That is about 100
# steps for $r = 0.98$. More zeros would make it worse (Johndrow and others, 2019), and so would data that are almost
# separated. Metropolis still mixes well, because its steps are scaled to the posterior itself. So a sampler that
# accepts every draw need not be the better one.
#
# ## Things to try
#
# The answers are for the bundled data and the default parameters.
#
# **1.** Suppose that the three damaged launches at 70 °F or more had been undamaged. Run Albert and Chib's sampler on
# those data. Does it tell you that something is wrong?
#
# <details><summary>Answer</summary>
#
# Now every launch below 65 °F is damaged and no other is, so the data are separated. Both conditional distributions
# still exist, so the sampler runs with no error. But there is no posterior for it to converge to. The longer it runs,
# the further the slope tends to drift.
#
# ```python
# rng = np.random.default_rng(seed)
# chain = albert_chib(rng, mode, X, y * (x < 70), 20_000)
# slope = to_beta(chain, x)[:, 1]
# for steps in (200, 2000, 20_000):
#     print(f"mean slope in {steps:,} steps: {slope[:steps].mean():.1f}")
# ```
#
# ```text
# mean slope in 200 steps: -0.8
# mean slope in 2,000 steps: -1.9
# mean slope in 20,000 steps: -6.1
# ```
#
# So look for separation before you sample. A proper prior, such as a normal one, always gives a posterior.
#
# </details>
#
# **2.** A simpler I-step draws from $\mathrm{N}(\eta_i, 1)$ until the sign is right. Why do we not use it?
#
# <details><summary>Answer</summary>
#
# It needs $1/\Phi(s_i\eta_i)$ tries on average. One poor starting value, or one unusual row, can make that huge.
#
# ```python
# print(f"with y = 1 and η = -5, it needs {1 / ndtr(-5):,.0f} tries")
# ```
#
# ```text
# with y = 1 and η = -5, it needs 3,488,556 tries
# ```
#
# </details>

# %% [markdown]
# ## References
#
# - Albert, J. H. and Chib, S. (1993). Bayesian analysis of binary and polychotomous response data. *Journal of the
#   American Statistical Association* 88, 669–679.
# - Dalal, S. R., Fowlkes, E. B. and Hoadley, B. (1989). Risk analysis of the space shuttle: pre-Challenger prediction
#   of failure. *Journal of the American Statistical Association* 84, 945–957. The source of the bundled data.
# - Johndrow, J. E., Smith, A., Pillai, N. and Dunson, D. B. (2019). MCMC for imbalanced categorical data. *Journal of
#   the American Statistical Association* 114, 1394–1403.
# - Lavine, M. (1991). Problems in extrapolation illustrated with space shuttle O-ring data. *Journal of the American
#   Statistical Association* 86, 919–922.

# %%
page.finish()  # stores the results with the notebook
