import itertools
import re

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import softmax

import compstat as cs
from cells import assert_opening, printed, prose, tagged
from support import bundled, refusal, run, support_module, write_csv

NAME = "probit_augmentation"
nb, page = cs.definitions(NAME), support_module(NAME, "page")
RINGS = bundled("o_rings.csv")
x, y = RINGS.temperature.to_numpy(float), RINGS.damaged.to_numpy(float)
X = nb.design(x)


def loglik(intercept, slope):
    """In the units of the data, and by SciPy's distributions."""
    eta = np.multiply.outer(slope, x) + np.asarray(intercept)[..., None]
    return np.where(y == 1, stats.norm.logcdf(eta), stats.norm.logsf(eta)).sum(axis=-1)


# A fixed grid, in the linear predictor at 70 °F and the slope.
AT_70, SLOPE = (each.ravel() for each in np.meshgrid(np.linspace(-3.5, 1.5, 101), np.linspace(-0.7, 0.2, 151)))
BETA = np.column_stack([AT_70 - 70 * SLOPE, SLOPE])
WEIGHTS = softmax(loglik(*BETA.T))
MEAN = WEIGHTS @ BETA
SD = np.sqrt(WEIGHTS @ (BETA - MEAN) ** 2)
RISK = WEIGHTS @ stats.norm.cdf(BETA @ [1, 31])


def test_the_opening_answer():
    done = run(NAME)
    assert_opening(NAME, MEAN[0], SD[0], MEAN[1], SD[1], 31, done["risk"], x.min())
    assert 2 / 3 < done["ess"] / done["ess_metropolis"] < 3 / 2


def test_the_results_are_those_of_a_fixed_grid():
    done = run(NAME)
    np.testing.assert_allclose([done["mean_exact"], done["sd_exact"]], [MEAN, SD], rtol=1e-5)
    assert abs(done["risk"] - RISK) < 5 * done.record["mc_errors"]["risk"]


def test_the_mode_and_the_information_are_those_of_numerical_differentiation():
    mode, covariance = nb.find_mode(X, y)
    direct = optimize.minimize(lambda beta: -loglik(*beta), [0, 0], method="Nelder-Mead", tol=1e-10)
    np.testing.assert_allclose(nb.to_beta(mode, x), direct.x, rtol=1e-5)

    def gradient(theta):
        return optimize.approx_fprime(theta, lambda at: -loglik(*nb.to_beta(at, x)), 1e-5)

    np.testing.assert_allclose(np.linalg.inv(covariance), optimize.approx_fprime(mode, gradient, 1e-4), rtol=1e-2)


def test_the_fraction_of_missing_information_is_the_rate_of_em():
    def em_step(theta):
        eta, s = X @ theta, 2 * y - 1
        return np.linalg.lstsq(X, eta + s * cs.normal_hazard(-s * eta), rcond=None)[0]

    mode, covariance = nb.find_mode(X, y)
    rate = np.linalg.eigvals(optimize.approx_fprime(mode, em_step)).real.max()
    assert nb.missing_information(X, covariance) == pytest.approx(rate, rel=1e-4)


@pytest.mark.parametrize(("eta", "response"), [(0.5, 1), (0.5, 0), (-40, 1), (300, 0), (40, 1)])
def test_the_latent_variables_are_truncated_normals_even_far_in_a_tail(eta, response):
    ones = np.ones(2000)
    z = nb.i_step(np.random.default_rng(0), np.array([eta]), ones[:, None], response * ones)
    ends = (-eta, np.inf) if response else (-np.inf, -eta)
    assert stats.kstest(z, stats.truncnorm(*ends, loc=eta).cdf).pvalue > 1e-4


@pytest.mark.parametrize(("sampler", "more"), [(nb.albert_chib, []), (nb.metropolis, [0.5 * np.eye(2)])])
def test_a_step_leaves_the_exact_posterior_unchanged(sampler, more):
    rng = np.random.default_rng(0)
    starts = rng.choice(BETA, 1500, p=WEIGHTS) @ [[1, 0], [x.mean(), x.std()]]
    ends = nb.to_beta(np.array([sampler(rng, start, X, y, 6, *more)[-1] for start in starts]), x)
    heights = loglik(*ends.T)
    assert abs(heights.mean() - WEIGHTS @ loglik(*BETA.T)) < 4 * stats.sem(heights)
    assert np.all(np.abs(ends.mean(axis=0) - MEAN) < 4 * stats.sem(ends))


def test_rare_events_slow_the_augmentation_as_the_page_says():
    said = "".join(map(printed, tagged(NAME, "lesson")))
    augmented, walked = map(float, re.findall(r"autocorrelation ([\d.]+)", said))
    rate = float(re.search(r"information: ([\d.]+)", said)[1])
    assert walked < 0.85 < rate == pytest.approx(augmented, abs=0.015)
    assert f"about {round((1 + rate) / (1 - rate), -1):.0f} steps for $r = {rate}$" in " ".join(prose(NAME).split())


def test_the_rule_for_a_posterior_is_that_no_line_separates_the_responses():
    values = np.array([0.0, 1, 1, 2, 3])
    for responses in map(np.array, itertools.product([0.0, 1.0], repeat=5)):
        margins = [sign * (2 * responses - 1) * (values - cut) for cut in range(-1, 5) for sign in (1, -1)]
        if any(margin.min() >= 0 for margin in margins):
            with pytest.raises(cs.InputError, match="no posterior"):
                page.require_a_posterior(values, responses)
        else:
            page.require_a_posterior(values, responses)


@pytest.mark.parametrize(
    ("temperature", "damaged", "cause"),
    [
        ([1, 2, 3, 4], [1, 1, 0, 0], "response is 1 the covariate is at most 2"),
        ([1, 2, 2, 3], [0, 0, 1, 1], "are separated"),
        ([1, 2, 3], [1, 1, 1], "every response is 1"),
        ([0.1, 0.1, 0.1], [0, 1, 1], "constant"),
        ([1, 2, 3, 1e9], [0, 1, 0, 1], "almost separated"),
        ([1, 2, 3], ["bad", "good", "bad"], "event_value"),
        ([1, 2, 3], [0, 2, 5], "a row for each of its members"),
    ],
)
def test_data_with_no_posterior_are_refused(tmp_path, temperature, damaged, cause):
    assert cause in refusal(NAME, data=write_csv(tmp_path, temperature=temperature, damaged=damaged))


@pytest.mark.slow
def test_other_units_and_labels_and_a_missing_value_change_nothing(tmp_path):
    labels = np.where([*y, 1], "bad", "good")
    file = write_csv(tmp_path, temperature=[*(x + 1e9) * 1e-40, np.nan], damaged=labels)
    done = run(NAME, data=file, event_value="bad", new_x=(31 + 1e9) * 1e-40, draws=2500)
    assert done.warnings == {"rows_dropped"}
    assert done["mean_exact"][1] == pytest.approx(MEAN[1] * 1e40, rel=1e-4)
    assert done["risk"] == pytest.approx(RISK, abs=0.01)


@pytest.mark.slow
def test_almost_separated_data_are_flagged_and_the_grid_follows_their_posterior(tmp_path):
    file = write_csv(tmp_path, temperature=[-2, -1, 0, 0.001, 1, 2], damaged=[0, 0, 1, 0, 1, 1])
    done = run(NAME, data=file, draws=500)
    assert "poor_mixing" in done.warnings
    # Only the two middle rows limit the slope, and the integral of Φ(a) Φ(-a - b) over a is known.
    b = np.linspace(0, 10, 2001)
    density = stats.norm.pdf(b / 2**0.5) - b / 2**0.5 * stats.norm.sf(b / 2**0.5)
    assert done["mean_exact"][1] == pytest.approx(1000 * np.trapezoid(b * density) / np.trapezoid(density), rel=0.03)


@pytest.mark.slow
def test_short_chains_are_flagged():
    assert "poor_mixing" in run(NAME, chains=1, draws=50).warnings
