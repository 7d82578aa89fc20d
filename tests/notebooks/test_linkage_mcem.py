import math
import re
from functools import partial

import numpy as np
import pytest
from scipy import stats

import compstat as cs
from cells import assert_opening, printed
from support import refusal, run

nb = cs.definitions("linkage_mcem")
linkage = nb.linkage
POWERS = linkage.posterior_powers([125, 18, 20, 34])
MODE = linkage.closed_form_mode(POWERS)
SLOW = linkage.posterior_powers([200, 45, 45, 2])


@pytest.mark.parametrize("y1", [1, 125, 10**6])
@pytest.mark.parametrize("theta", [1e-6, 0.4, 0.999])
def test_reused_step_inverts_the_binomial(y1, theta):
    uniforms = np.random.default_rng(y1).random(200)
    z = stats.binom.ppf(uniforms, y1, theta / (2 + theta)).mean()
    assert nb.reused_step(theta, uniforms, linkage.Powers(y1, 3, 5)) == pytest.approx((3 + z) / (8 + z), rel=1e-12)


@pytest.mark.parametrize("powers", [POWERS, SLOW])
def test_both_predicted_errors_are_the_spread_over_seeds(powers):
    rng, mode, runs = np.random.default_rng(0), linkage.closed_form_mode(powers), 400
    paths = [nb.reused_run(rng, 0.4, powers, 100, 1000) for _ in range(runs)]
    assert all(path[-1] == path[-2] and (np.diff(path) * (path[1] - path[0]) >= 0).all() for path in paths)
    ends = [nb.fresh_runs(rng, 0.4, powers, 100, 100, runs), np.array([path[-1] for path in paths])]
    measured = [nb.root_mean_square(end - mode) for end in ends]
    np.testing.assert_allclose(measured, nb.predicted_errors(mode, powers, 100), rtol=5 / np.sqrt(2 * runs))


@pytest.mark.parametrize("counts", [[125, 18, 20, 34], [200, 45, 45, 2], [30, 5, 5, 0], [1, 1, 0, 1], [14, 0, 1, 5]])
@pytest.mark.parametrize("start", [1e-4, 0.4, 0.9999])
def test_the_self_stopping_run_keeps_its_promise(counts, start):
    rng, powers = np.random.default_rng(0), linkage.posterior_powers(counts)
    for accuracy in (0.05, 0.0005):
        runs = [nb.growing_run(rng, start, powers, accuracy) for _ in range(30)]
        assert all(done.converged for done in runs)
        assert max(abs(done.path[-1] - linkage.closed_form_mode(powers)) for done in runs) <= accuracy


def test_the_lessons_rule_stops_only_when_the_noise_is_small():
    """A run that stops too soon can still land near the maximum by luck."""
    done = run("linkage_mcem")
    said = printed({"outputs": done.outputs})
    draws = int(re.search(r"Stopped at step \d+, with ([\d,]+) draws", said)[1].replace(",", ""))
    assert 4 * nb.predicted_errors(MODE, POWERS, draws)[0] < done.record["parameters"]["accuracy"]


@pytest.mark.slow
def test_draws_sets_the_error_of_the_fixed_runs_and_leaves_theta_alone():
    few, many = run("linkage_mcem", draws=10), run("linkage_mcem", draws=10**7)
    assert few["rmse"] / many["rmse"] == pytest.approx(1000, rel=5 / np.sqrt(2000))
    assert few["theta"] == many["theta"]
    assert few["final_draws"] >= 20_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parameters", "code"),
    [
        ({"max_iter": 2}, "not_converged"),
        ({"accuracy": 1e-9, "max_iter": 100}, "not_converged"),
        ({"steps": 2}, "too_few_steps"),
        ({"counts": [4, 5, 5, 0]}, "boundary"),
    ],
)
def test_doubtful_runs_are_flagged(parameters, code):
    assert run("linkage_mcem", **parameters).warnings == {code}


@pytest.mark.slow
def test_an_empty_first_class_needs_no_simulation():
    done = run("linkage_mcem", counts=[0, 30, 30, 40])
    assert (done["theta"], done["rmse"]) == (pytest.approx(0.4), 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "parameters",
    [
        {"counts": [1, 0, 0, 0], "start": 1e-9},
        {"counts": [20, 5, 5, 0]},
        {"counts": [30, 5, 5, 0], "start": 1e-4},
        {"counts": [10**9, 10**9, 10**9, 10**9], "start": 0.9999, "accuracy": 0.01},
        {"counts": [10**9, 1, 0, 0], "start": 1e-300, "steps": 1},
        {"counts": [1, 10**9, 10**9, 1], "draws": 10**8, "steps": 100},
    ],
)
def test_the_lesson_survives_extreme_parameters(parameters):
    assert 0 <= run("linkage_mcem", replicates=10, **parameters)["theta"] <= 1


def test_a_start_outside_the_support_is_refused():
    assert "start" in refusal("linkage_mcem", start=0.0)


def test_the_predicted_errors_follow_from_the_rate_and_hold_for_an_average():
    observed = cs.definitions("linkage_louis").information_first(MODE, POWERS).observed
    needed = math.ceil(nb.predicted_errors(MODE, POWERS, 1)[0] ** 2 * observed * 100**2)
    rate = linkage.derived_rates(MODE, POWERS)[0]
    assert needed == math.ceil(100**2 * rate / (1 + rate))

    rng, step = np.random.default_rng(0), partial(nb.fresh_step, powers=POWERS, draws=10)
    paths = cs.run_chains(rng, step, np.full(4000, 0.4), draws=1020)
    averaged = nb.predicted_errors(MODE, POWERS, 10_000)[1]
    assert paths[:, 20:].mean(axis=1).std() == pytest.approx(averaged, rel=5 / np.sqrt(8000))


def test_the_opening_answer():
    done = run("linkage_mcem")
    given, (few, *_, many) = done.record["parameters"], nb.LADDER
    rmse = [done["rmse_predicted"] * np.sqrt(given["draws"] / draws) for draws in (few, many)]
    assert abs(done["theta_error"]) <= given["accuracy"]
    assert_opening("linkage_mcem", done["theta"] - done["theta_error"], rmse[0], few, rmse[1], many, given["accuracy"])
