import re

import numpy as np
import pytest
from scipy import stats

import compstat as cs
from cells import assert_opening, printed, tagged
from compstat.models.pumps import posterior
from compstat.models.pumps.gibbs import Model
from support import bundled, refusal, run, write_csv

NAME = "hamiltonian_monte_carlo"
nb = cs.definitions(NAME)
PUMPS = bundled("pumps.csv")
MODEL = Model(PUMPS.failures.to_numpy(float), PUMPS.time.to_numpy(), 1.802, 0.01, 1.0)
SMALL = Model(np.array([0.0, 3]), np.array([1, 2.5]), 1.5, 2.0, 0.7)


def exact_positions(rng, model, size):
    beta = posterior.exact_beta(model).quantile(rng.uniform(size=(size, 1)))
    return np.log(np.hstack([rng.gamma(model.alpha + model.d, 1 / (beta + model.t)), beta]))


def test_the_opening_answer():
    done = run(NAME)
    mean, accepted = done["mean"], 100 * done["acceptance"].round(1)
    table = re.findall(r"(?m)^ +(\d\.\d +\d\.\d\d +\d\.\d\d)$", "".join(map(printed, tagged(NAME, "lesson"))))
    step, share, divergent = np.loadtxt(table)[-1]
    assert_opening(NAME, mean[-1], done["sd"][-1], mean[:-1].min(), mean[:-1].max(), done["step"], accepted, step)
    assert share < 0.01 < 0.9 < divergent
    hmc, walk, gibbs = done["ess_per_1000"]
    assert 4 < hmc / walk < 9.5  # over 20 seeds the ratio has mean 6.7 and sd 1
    assert gibbs > hmc


def test_the_log_posterior_is_the_models_density_with_its_jacobian():
    (d, t, alpha, gamma, delta), differences = SMALL, []
    for x in np.random.default_rng(0).normal(size=(5, 3)):
        rates, beta = np.exp(x[:-1]), np.exp(x[-1])
        of_units = stats.poisson.logpmf(d, rates * t) + stats.gamma.logpdf(rates, alpha, scale=1 / beta)
        joint = of_units.sum() + stats.gamma.logpdf(beta, gamma, scale=1 / delta) + x.sum()
        differences.append(joint - nb.log_posterior(x, SMALL))
    assert np.ptp(differences) < 1e-10


def test_leapfrog_is_reversible_and_preserves_volume():
    def proposal(state):
        x, p = nb.leapfrog(state[:3], state[3:], SMALL, 0.5, 4)
        return np.append(x, -p)

    state = np.random.default_rng(0).normal(size=6)
    np.testing.assert_allclose(proposal(proposal(state)), state, atol=1e-10)
    jacobian = [(proposal(state + h) - proposal(state - h)) / 2e-6 for h in 1e-6 * np.eye(6)]
    assert abs(np.linalg.det(jacobian)) == pytest.approx(1, abs=1e-6)


def test_the_error_in_energy_is_of_second_order():
    x, p = np.random.default_rng(0).normal(size=(2, 3))
    coarse, fine = (nb.energy(*nb.leapfrog(x, p, SMALL, 1 / k, k), SMALL) - nb.energy(x, p, SMALL) for k in (50, 500))
    assert coarse / fine == pytest.approx(100, rel=0.01)


def test_an_iteration_leaves_the_exact_posterior_unchanged():
    """With a step so large that the Metropolis rule has much to correct."""
    rng = np.random.default_rng(0)
    moved, errors = zip(*(nb.hmc_step(rng, x, SMALL, 1.3, 2) for x in exact_positions(rng, SMALL, 3000)), strict=True)
    assert 0.3 < np.exp(-np.maximum(errors, 0)).mean() < 0.8
    assert stats.ks_2samp(moved, exact_positions(rng, SMALL, 30_000)).pvalue.min() > 1e-4


@pytest.mark.filterwarnings("error")
def test_a_path_that_overflows_is_rejected_in_silence():
    x, error = nb.hmc_step(np.random.default_rng(0), np.zeros(3), SMALL, 1e4, 5)
    assert (x.tolist(), error) == ([0, 0, 0], np.inf)


@pytest.mark.parametrize("unit", [1e-25, 1e25])
def test_the_unit_of_time_only_shifts_the_start(unit):
    other = MODEL._replace(t=unit * MODEL.t, delta=MODEL.delta / unit)
    shift = nb.start(np.random.default_rng(0), other) - nb.start(np.random.default_rng(0), MODEL)
    np.testing.assert_allclose(shift, np.log(unit) * np.append(-np.ones(10), 1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("failures", "time"),
    [([0, 0, 0], [1, 2, 3]), ([10**10, 3], [1e9, 1e-3]), (np.tile(MODEL.d, 5), np.tile(MODEL.t, 5))],
    ids=["no failures", "a huge count", "more units than are shown"],
)
def test_awkward_data_pass_the_exact_check(tmp_path, failures, time):
    done = run(NAME, data=write_csv(tmp_path, failures=failures, time=time), draws=1000)
    assert {check["status"] for check in done.record["checks"]} == {"passed"}
    assert "poor_mixing" not in done.warnings
    assert done["mean"].shape == done["sd"].shape == (len(time) + 1,)


@pytest.mark.slow
def test_short_chains_and_divergences_are_flagged(tmp_path):
    assert "poor_mixing" in run(NAME, chains=1, draws=10, warmup=0).warnings
    data = write_csv(tmp_path, failures=[0, 0, 0], time=[1, 2, 3])
    assert "paths diverged" in run(NAME, data=data, alpha=0.05, target_acceptance=0.5, draws=300).text


@pytest.mark.parametrize(
    ("failures", "time", "reason"),
    [([1, 2], [3, 0], "time of 0"), ([10**12], [1], "rounding"), ([1] * 2001, [1] * 2001, "pump_gibbs")],
    ids=["impossible", "too many failures", "too many units"],
)
def test_data_that_it_cannot_serve_are_refused(tmp_path, failures, time, reason):
    assert reason in refusal(NAME, data=write_csv(tmp_path, failures=failures, time=time))


def test_an_improper_prior_and_too_many_draws_are_refused():
    assert "delta must be" in refusal(NAME, delta=0)
    assert "stored values" in refusal(NAME, draws=10**7)
