# ---
# jupyter:
#   compstat:
#     exercises: []
#     order: 7
#     teaches: Hamiltonian Monte Carlo, its step size and divergences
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
# # Pump failures: Hamiltonian Monte Carlo
#
# **The question.** Unit $i$ of $n$ failed $d_i$ times in a time $t_i$, at the rate $\lambda_i$. The model is that of
# [pump_gibbs](pump_gibbs.ipynb), with Gamma distributions written (shape, rate):
#
# $$
# \begin{aligned}
# d_i \mid \lambda_i &\sim \text{Poisson}(\lambda_i t_i), \\
# \lambda_i \mid \beta &\sim \text{Gamma}(\alpha, \beta), \quad \beta \sim \text{Gamma}(\gamma, \delta).
# \end{aligned}
# $$
#
# Sample the posterior by Hamiltonian Monte Carlo (HMC), which needs no full conditionals. How does its step size
# matter? For the same work, how does it compare with the Gibbs sampler and with a random walk?

# %% [markdown] tags=["homework"]
# **The answer.** For the bundled pumps, $\beta$ has mean 2.5 and standard deviation 0.7. The means of the rates range
# from 0.07 to 1.8. A step size near 0.6 accepts 90% of the proposals. A step size of 2 accepts almost none, because the
# simulated paths diverge.
#
# For the same work, HMC gives six or seven times as many effective draws of $\beta$ as a random walk. The Gibbs
# sampler is better still, but most models have no full conditionals that are easy to draw from.

# %% [markdown]
# **The method.** Treat the parameters as the position of a particle, and give it a random momentum. Simulate its
# motion, using the gradient of the log posterior. Use the end of the path as a Metropolis proposal. It is far from the
# start, and yet it is usually accepted.
#
# **Source.** The method is that of Duane and others (1987). Read [linkage_metropolis](linkage_metropolis.ipynb) first.
#
# ## Parameters

# %% tags=["parameters"]
alpha = 1.802  # shape of the distribution of the rates
gamma = 0.01  # shape of the prior on β
delta = 1.0  # rate of the prior on β
time_scale = 1.0  # multiplies the times
target_acceptance = 0.9  # the warm-up tunes the step size to reach this rate
chains = 4  # run one after another
draws = 2500  # kept from each chain
warmup = 500  # the burn-in: iterations that tune each chain, and are discarded
seed = 1  # of the random numbers
data = ""  # path of your own table; empty means the bundled one
failures = "failures"  # column: the number of failures
time = "time"  # column: how long the unit was observed
sheet = ""  # which table, if the file holds several
decimal = ""  # "." or ",", if the file leaves that in doubt
encoding = ""  # of a text file that is neither Unicode nor Windows-1252

# %% tags=["setup"]
import compstat as cs

page = cs.page("hamiltonian_monte_carlo", globals())  # checks, and reads the data
d, t = page.units()  # the failures, and the times multiplied by time_scale

# %% [markdown]
# ## The data

# %% [markdown] tags=["bundled"]
# The bundled data, [pumps.csv](../../data/pumps.csv), are from ten pumps at a nuclear power plant (Gaver and
# O'Muircheartaigh, 1987). Times are in thousands of hours.

# %%
page.show_data()

# %% [markdown]
# ## Derivation
#
# ### The log posterior and its gradient
#
# The joint posterior density is proportional to
#
# $$
# \beta^{\gamma + n\alpha - 1} e^{-\delta\beta} \prod_{i=1}^n \lambda_i^{\alpha + d_i - 1} e^{-(\beta + t_i)\lambda_i}.
# $$
#
# The particle must be free to move in any direction, but these parameters are positive. So its position is
# $x = (\log\lambda_1, \dots, \log\lambda_n, \log\beta)$. The density of $x$ has an extra factor, the **Jacobian**
# $\lambda_1 \cdots \lambda_n \beta$, which raises each power by 1. Up to a constant, its log is
#
# $$
# \ell(x) = \sum_i \big[(\alpha + d_i) \log\lambda_i - (\beta + t_i)\lambda_i\big] + (\gamma + n\alpha) \log\beta
# - \delta\beta.
# $$
#
# The derivative of $\lambda_i$ with respect to $\log\lambda_i$ is $\lambda_i$, and the same holds for $\beta$. So
#
# $$
# \begin{aligned}
# \partial\ell/\partial\log\lambda_i &= \alpha + d_i - (\beta + t_i)\lambda_i, \\
# \partial\ell/\partial\log\beta &= \gamma + n\alpha - \Big(\delta + \sum_i \lambda_i\Big)\beta.
# \end{aligned}
# $$

# %% tags=["lesson"]
import matplotlib.pyplot as plt
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.optimize import brentq


def log_posterior(x: NDArray, model: tuple) -> float:
    d, t, alpha, gamma, delta = model
    rates, beta = np.exp(x[:-1]), np.exp(x[-1])
    of_units = (alpha + d) @ x[:-1] - (beta + t) @ rates
    return of_units + (gamma + len(d) * alpha) * x[-1] - delta * beta


def gradient(x: NDArray, model: tuple) -> NDArray:
    d, t, alpha, gamma, delta = model
    rates, beta = np.exp(x[:-1]), np.exp(x[-1])
    of_beta = gamma + len(d) * alpha - (delta + rates.sum()) * beta
    return np.append(alpha + d - (beta + t) * rates, of_beta)


# %% [markdown]
# ### Momentum and energy
#
# Give each coordinate $x_j$ a **momentum** $p_j \sim \mathrm{N}(0, m_j)$, independent of $x$. We call $m_j$ its *mass*.
# The joint density of $x$ and $p$ is proportional to $e^{-H}$, where $H$ is the **energy**, or Hamiltonian:
#
# $$
# H(x, p) = -\ell(x) + \sum_j \frac{p_j^2}{2 m_j}.
# $$
#
# If we sample $(x, p)$ and ignore $p$, we have a sample from the posterior. Now let the pair move, with $s$ for the
# time, according to Hamilton's equations:
#
# $$
# \frac{dx_j}{ds} = \frac{p_j}{m_j}, \qquad \frac{dp_j}{ds} = \frac{\partial\ell}{\partial x_j}.
# $$
#
# By the chain rule, $dH/ds = \sum_j (-\partial\ell/\partial x_j + \partial\ell/\partial x_j)\, p_j/m_j = 0$. So the
# particle can travel far while the joint density stays the same.
#
# Any positive masses are valid. A good $m_j$ is about 1 over the posterior variance of $x_j$, so that all the
# coordinates cross their ranges in about the same time. We use the curvature $-\partial^2\ell/\partial x_j^2$ at the
# mode. For a rate it is $(\beta + t_i)\lambda_i$. The gradient is zero at the mode, so this equals $\alpha + d_i$.
# In the same way, the mass for $\beta$ is $\gamma + n\alpha$.


# %% tags=["lesson"]
def masses(model: tuple) -> NDArray:
    d, _, alpha, gamma, _ = model
    return np.append(alpha + d, gamma + len(d) * alpha)


def energy(x: NDArray, p: NDArray, model: tuple) -> float:
    return p @ (p / masses(model)) / 2 - log_posterior(x, model)


# %% [markdown]
# ### The leapfrog method
#
# We cannot solve the equations exactly, so we take steps of size $\varepsilon$. One **leapfrog** step has three
# parts, and each uses the newest values:
#
# $$
# p \leftarrow p + \tfrac{\varepsilon}{2} \nabla\ell(x), \quad x \leftarrow x + \varepsilon\, p/m, \quad
# p \leftarrow p + \tfrac{\varepsilon}{2} \nabla\ell(x).
# $$


# %% tags=["lesson"]
def leapfrog(
    x: NDArray, p: NDArray, model: tuple, step: float, steps: int
) -> tuple[NDArray, NDArray]:
    m, slope = masses(model), gradient(x, model)
    for _ in range(steps):
        p = p + step / 2 * slope
        x = x + step * p / m
        slope = gradient(x, model)
        p = p + step / 2 * slope
    return x, p


# %% [markdown]
# ### Why HMC works
#
# The leapfrog method changes the energy a little. But two other properties hold exactly, for any step size:
#
# - It is **reversible**. Change the sign of $p$ at the end of a path, and the same steps lead back to the start.
# - It **preserves volume**. Each part adds to $p$ a function of $x$ alone, or to $x$ a function of $p$ alone. The
#   Jacobian determinant of such a change is 1.
#
# So take the end of the path, with the sign of its momentum changed, as a proposal $(x', p')$. From there we would
# propose $(x, p)$, and no Jacobian is needed. This is a symmetric proposal, so the Metropolis rule applies. Accept with
# probability
#
# $$
# \min\{1, e^{-\Delta H}\}, \qquad \Delta H = H(x', p') - H(x, p).
# $$
#
# Each iteration first draws a new $p$, which is a Gibbs step. The Metropolis step follows. Both leave the joint
# distribution unchanged. The code need not change the sign of $p$: $H$ uses only its square, and then $p$ is replaced.


# %% tags=["lesson"]
def hmc_step(
    rng: Generator, x: NDArray, model: tuple, step: float, steps: int
) -> tuple[NDArray, float]:
    """The next position, and the error in energy of the proposal."""
    p = rng.normal(0, np.sqrt(masses(model)))
    with np.errstate(all="ignore"):  # a path that overflows is rejected
        new_x, new_p = leapfrog(x, p, model, step, steps)
        error = energy(new_x, new_p, model) - energy(x, p, model)
    error = np.inf if np.isnan(error) else error
    return (new_x if np.log(rng.uniform()) < -error else x), error


# %% [markdown]
# ## The algorithm
#
# ### The start, and a check of the gradient
#
# Each chain starts at a random point near the mode, but not at it. For a given $\beta$, $\ell$ is largest
# at the rates $(\alpha + d_i)/(\beta + t_i)$. SciPy's `brentq` then solves $\partial\ell/\partial\log\beta = 0$.
#
# A wrong gradient does not bias HMC, because the Metropolis rule uses the true energy. It only makes the chain slow, so
# it is easy to miss. So at a start we compare it with $\{\ell(x + h) - \ell(x - h)\}/(2h)$, one coordinate at a time.


# %% tags=["lesson"]
def start(rng: Generator, model: tuple) -> NDArray:
    d, t, alpha, _, _ = model

    def best_given(log_beta: float) -> NDArray:
        return np.append(np.log((alpha + d) / (np.exp(log_beta) + t)), log_beta)

    mode = best_given(brentq(lambda v: gradient(best_given(v), model)[-1], -300, 300))
    return mode + rng.uniform(-2, 2, len(mode)) / np.sqrt(1 + masses(model))


model = (d, t, alpha, gamma, delta)
x, h = start(np.random.default_rng(seed), model), 0.01 / np.sqrt(1 + masses(model))
rises = [log_posterior(x + e, model) - log_posterior(x - e, model) for e in np.diag(h)]
by_formula, by_differences = gradient(x, model), np.array(rises) / (2 * h)
print(f"For β: {by_formula[-1]:.4g} by formula, {by_differences[-1]:.4g} by difference")

# %%
page.check_gradient(x, by_formula, by_differences)

# %% [markdown]
# ### Tuning and sampling
#
# The warm-up tunes $\varepsilon$. If its iteration $k$ has the acceptance probability $a$, we add
# $(a - \text{target})/\sqrt k$ to $\log\varepsilon$. So the step shrinks when too few proposals are accepted.
#
# It also sets the number of steps. The speed $p_j/m_j$ is about $1/\sqrt{m_j}$, so $x_j$ needs a time of about
# $\text{sd}(x_j)\sqrt{m_j}$ to move one standard deviation. The longest of these times is `slowest`, and `most` steps
# last 2.5 times as long. A path of one fixed length might always return to its start, so each iteration takes a random
# number of steps, from 1 to `most`. After the warm-up these settings stay fixed, as the proof requires.


# %% tags=["lesson"]
def warm_up(
    rng: Generator, model: tuple, target: float, length: int
) -> tuple[NDArray, float, int]:
    """A position, the step size, and the largest number of steps."""
    step, most, slowest, seen = 0.5, 5, 1.0, [start(rng, model)]
    for k in range(1, length + 1):
        x, error = hmc_step(rng, seen[-1], model, step, rng.integers(1, most + 1))
        seen.append(x)
        a = np.exp(-max(error, 0))
        step *= np.exp((a - target) / np.sqrt(k))
        if k in (length // 4, length // 2):
            slowest = max(1, *np.std(seen, axis=0) * np.sqrt(masses(model)))
        most = min(int(2.5 * slowest / step) + 1, 100)
    return seen[-1], step, most


def hmc(
    rng: Generator, x: NDArray, model: tuple, step: float, most: int, length: int
) -> tuple[NDArray, NDArray]:
    """A chain of positions, and the error in energy of each proposal."""
    chain, errors = np.empty((length, len(x))), np.empty(length)
    for k in range(length):
        x, errors[k] = hmc_step(rng, x, model, step, rng.integers(1, most + 1))
        chain[k] = x
    return chain, errors


rng = np.random.default_rng(seed)
tuned = [warm_up(rng, model, target_acceptance, warmup) for _ in range(chains)]
runs = [hmc(rng, x, model, step, most, draws) for x, step, most in tuned]
positions, errors = (np.array(part) for part in zip(*runs, strict=True))
print("Step sizes:", *(f"{step:.2f}" for _, step, _ in tuned[:10]))
print(f"Acceptance rate: {np.exp(-np.maximum(errors, 0)).mean():.2f}")

# %% [markdown]
# ### When HMC fails: divergences
#
# Over a path of a given length, the error in energy is proportional to $\varepsilon^2$, if $\varepsilon$ is small. But
# for a normal target with standard deviation $\sigma$, the method is stable only if $\varepsilon < 2\sigma\sqrt m$. Our
# masses make $\sigma\sqrt m$ about 1, and less in the narrowest direction. With a larger step, each step overshoots by
# more than the last. This is a **divergence**: the energy grows exponentially. We count one if $\Delta H > 1000$.
#
# On the left, one path crosses the posterior, whose draws are grey. The paths on the right have the same start and
# momentum. Their error rises and falls if the step is small, but keeps growing if it is too large.

# %% tags=["lesson", "display"] alt="Left: one leapfrog path crosses the cloud of posterior draws. Right: the error in energy stays small for two step sizes, and grows very fast for a third."
fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
x, unit = positions[0, -1], t.argmin()  # the unit with the shortest time
p = np.random.default_rng(seed).normal(0, np.sqrt(masses(model)))
path = np.array([leapfrog(x, p, model, 0.2, steps)[0] for steps in range(21)])
left.plot(positions[0, :1000, unit], positions[0, :1000, -1], ".", color="0.8", ms=3)
left.plot(path[:, unit], path[:, -1], "o-", ms=3)
left.set(xlabel=f"log λ{unit + 1}", ylabel="log β", title="20 steps of size 0.2")
for step in (0.2, 0.6, 2.0):
    steps = np.arange(1, int(12 / step) + 1)
    with np.errstate(all="ignore"):
        ends = [energy(*leapfrog(x, p, model, step, k), model) for k in steps]
    change = np.abs(np.array(ends) - energy(x, p, model))
    right.semilogy(step * steps, np.fmin(change, 1e9), ".-", label=f"ε = {step}")
right.set(xlabel="time", ylabel="|ΔH|", ylim=(1e-6, 1e4), title="The error in energy")
right.legend(loc="lower right", ncols=3)
plt.show()

# %% [markdown]
# The table tries a path of five steps from each of 500 posterior draws. Rejections come before divergences.

# %% tags=["lesson"]
print("step size  accepted  divergent")
for step in (0.2, 0.6, 1.0, 1.4, 2.0):
    starts = rng.choice(positions[0], 500)
    tried = np.array([hmc_step(rng, x, model, step, 5)[1] for x in starts])
    accepted = np.exp(-np.maximum(tried, 0)).mean()
    print(f"{step:9} {accepted:9.2f} {np.mean(tried > 1000):10.2f}")

# %% [markdown]
# A divergent path is rejected, so the chain is still valid in theory. The danger is that the limit on $\varepsilon$
# depends on the place. Here the curvature of $\ell$ in $\log\lambda_i$ is $(\beta + t_i)\lambda_i$, so it is greatest
# where a rate is large. A step that suits the centre may diverge in that tail. The chain then seldom enters the tail,
# and stays too long when it does. So take even a few divergences as a warning, and raise `target_acceptance`, which
# makes the steps smaller.
#
# ## The answer
#
# The exponentials of the positions are draws of the rates and $\beta$.

# %% tags=["lesson"]
sample = np.exp(positions)
mean, sd = sample.mean(axis=(0, 1)), sample.std(axis=(0, 1))
print(f"β has mean {mean[-1]:.2g} and standard deviation {sd[-1]:.2g}")
print(f"The means of the rates range from {min(mean[:-1]):.2g} to {max(mean[:-1]):.2g}")
print(f"Divergences after the warm-up: {np.sum(errors > 1000)}")

# %% [markdown] tags=["page"]
# [The MCMC primer](mcmc_primer.ipynb) explains the Monte Carlo standard error (MCSE), the effective sample size (ESS)
# and R-hat. The ESS can exceed the number of draws, if a path tends to end on the other side of the mode.

# %%
page.show_answer(sample, errors, tuned)

# %% [markdown]
# ### The same work by other samplers
#
# A random walk often turns back, so in $k$ steps it travels a distance proportional to $\sqrt k$. The momentum keeps
# HMC moving in one direction. With $n$ similar coordinates, one effective draw costs a number of steps that grows as
# $n^{1/4}$ for HMC, but as $n$ for the walk (Neal, 2011).

# %% [markdown] tags=["page"]
# The table counts one gradient, one value of $\ell$, or one Gibbs sweep as a unit of work. So an iteration of our HMC
# costs its number of steps plus 3. The random walk's steps are normal, with the usual sds $2.4/\sqrt{(n + 1) m_j}$.

# %%
page.compare_samplers(log_posterior, masses(model))

# %% [markdown] tags=["page"]
# ## Check
#
# As [pump_gibbs](pump_gibbs.ipynb) shows, the rates can be integrated out, and an integral over $\beta$ then gives the
# exact posterior. We compare the draws with that.

# %%
page.check_against_exact()

# %% [markdown]
# ## Things to try
#
# The answers are for the bundled data and the default parameters. Another seed changes the simulated numbers.
#
# **1.** Halve the step size, and double the number of steps. What happens to the error in energy?
#
# <details><summary>Answer</summary>
#
# It is proportional to $\varepsilon^2$, so it is divided by 4.
#
# ```python
# x, p = positions[0, -1], np.sqrt(masses(model))
# ends = [energy(*leapfrog(x, p, model, 2 / k, k), model) for k in (50, 100)]
# coarse, fine = np.array(ends) - energy(x, p, model)
# print(f"the error is divided by {coarse / fine:.1f}")
# ```
#
# ```text
# the error is divided by 4.0
# ```
#
# </details>
#
# **2.** Leave out the Jacobian. Do the acceptance rate or the divergences show the mistake?
#
# <details><summary>Answer</summary>
#
# No. Without the Jacobian each power is lower by 1, as if every $d_i$ and $\gamma$ were lower by 1. HMC samples that
# wrong posterior very well. Only a comparison with a known answer shows the mistake.
#
# ```python
# rng, wrong = np.random.default_rng(seed), (d - 1, t, alpha, gamma - 1, delta)
# chain, changes = hmc(rng, start(rng, wrong), wrong, 0.4, 10, 3000)
# rate = np.exp(-np.maximum(changes, 0)).mean()
# print(f"acceptance {rate:.2f}, divergences {np.sum(changes > 1000)}")
# print(f"the mean of λ7 is {np.exp(chain[:, 6]).mean():.1f}, and not {mean[6]:.1f}")
# ```
#
# ```text
# acceptance 0.96, divergences 0
# the mean of λ7 is 0.5, and not 0.8
# ```
#
# </details>
#
# ## Going further
#
# Stan, PyMC and NumPyro run a form of HMC called the **No-U-Turn Sampler** (NUTS; Hoffman and Gelman, 2014). It uses
# the same leapfrog steps. These programs automate what we did by hand:
#
# - They transform each constrained parameter, add the Jacobian, and find the gradient by automatic differentiation.
# - They estimate the masses from the variances of the warm-up draws. They tune the step size much as we did. Our
#   `target_acceptance` is Stan's `adapt_delta` and PyMC's `target_accept`.
# - NUTS chooses each path's length. It doubles the path, forwards or backwards in time at random, until the ends
#   begin to move towards each other. It then draws one point from the path, in a way that keeps detailed balance.
#
# NUTS can still diverge, and it cannot sample a discrete parameter, which has no gradient.
# [pump_gibbs](pump_gibbs.ipynb) has this model in NumPyro.
#
# ## References
#
# - Duane, S., Kennedy, A. D., Pendleton, B. J. and Roweth, D. (1987). Hybrid Monte Carlo. *Physics Letters B* 195,
#   216–222.
# - Gaver, D. P. and O'Muircheartaigh, I. G. (1987). Robust empirical Bayes analyses of event rates. *Technometrics*
#   29, 1–15.
# - Hoffman, M. D. and Gelman, A. (2014). The No-U-Turn Sampler: adaptively setting path lengths in Hamiltonian Monte
#   Carlo. *Journal of Machine Learning Research* 15, 1593–1623.
# - Neal, R. M. (2011). MCMC using Hamiltonian dynamics. Chapter 5 of *Handbook of Markov Chain Monte Carlo*.

# %%
page.finish()  # stores the results with the notebook
