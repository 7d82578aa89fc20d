"""The rules for censored files and slow EM, alone and in each notebook that applies them."""

from functools import partial

import numpy as np
import pytest
from scipy.special import ndtri

import compstat as cs
from compstat import censoring
from support import bundled, refusal, run, write_csv

# For each notebook: its bundled file, the column of values, the flag, and parameters that keep it quick.
CENSORED = {
    "normal_left_censored": ("detection_limit.csv", "X", "R", {}),
    "va_censored_mean": ("va.csv", "days", "died", {}),
    "motorette_em": ("motorette.csv", "hours", "failed", {}),
    "motorette_louis": ("motorette.csv", "hours", "failed", {"draws": 20_000}),
}
TIMES = list(CENSORED)[1:]
CENSORED["censored_exponential_augmentation"] = ("remission.csv", "weeks", "relapsed", {})
CENSORED["censored_regression"] = ("breast_cancer.csv", "days", "event", {})


def with_rows(folder, name, *rows):
    """The bundled file, with these (value, flag) pairs before its own rows."""
    file, value, flag, quick = CENSORED[name]
    frame = bundled(file)
    columns = {key: [frame[key][0]] * len(rows) + list(frame[key]) for key in frame}
    columns[value][: len(rows)], columns[flag][: len(rows)] = zip(*rows, strict=True)
    return quick | {"data": write_csv(folder, **columns)}


def message(done, code):
    return " ".join(warning["message"] for warning in done.record["warnings"] if warning["code"] == code)


@pytest.mark.parametrize("name", CENSORED)
def test_a_censored_row_with_no_limit_is_refused(tmp_path, name):
    said = refusal(name, **with_rows(tmp_path, name, (None, 0), (None, 1), (None, 0)))
    assert all(words in said for words in ("no limit", "2 of", "row 2, 4"))


@pytest.mark.slow
@pytest.mark.parametrize("name", TIMES)
def test_rows_that_say_nothing_are_left_out(tmp_path, name):
    done = run(name, **with_rows(tmp_path, name, (0, 0), (None, 1)))
    assert "censored at time 0, and so say nothing: row 2." in message(done, "rows_dropped")
    assert ": row 3." in message(done, "rows_dropped")
    np.testing.assert_allclose(done["se"], run(name, **CENSORED[name][3])["se"])


@pytest.mark.parametrize("name", TIMES)
def test_an_event_at_time_zero_is_refused_with_a_remedy(tmp_path, name):
    said = refusal(name, **with_rows(tmp_path, name, (0, 1), (0, 0), (0, 1)))
    assert all(words in said for words in ("2 of", "row 2, 4", "half the unit"))


@pytest.mark.parametrize(
    ("name", "column"), [("rayleigh_censored", "revolutions"), ("lognormal_exponential_mixture", "y")]
)
def test_a_value_of_zero_is_refused_with_a_remedy(tmp_path, name, column):
    said = refusal(name, data=write_csv(tmp_path, **{column: [0, *range(12)]}))
    assert all(words in said for words in ("2 of 13", "row 2, 3", "half the unit"))


def test_refusals_name_the_notebook_that_can_do_more(tmp_path):
    assert "censored_regression" in refusal("motorette_em", covariate="temperature,hours")
    assert "censored_regression" not in refusal("motorette_em", time="age")
    name = "normal_left_censored"
    assert "censored_regression" in refusal(name, **with_rows(tmp_path, name, ("<0.5", 0)))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["motorette_em", "motorette_louis"])
def test_the_transform_is_stated_and_a_reversed_flag_is_noticed(tmp_path, name):
    motors, quick = bundled("motorette.csv"), CENSORED[name][3]
    path = write_csv(tmp_path, hours=motors.hours, failed=1 - motors.failed, volts=motors.temperature)
    done = run(name, data=path, covariate="volts", **quick)
    assert "event_value" in message(done, "reversed_flag")
    assert all(words in message(done, "transformed") for words in ("1000 / (volts + 273.2)", "transform to 'none'"))
    assert not run(name, data=path, covariate="volts", event_value="0", transform="none", **quick).warnings
    assert "Arrhenius transform" in run(name, **quick).text


@pytest.mark.slow
def test_a_flag_named_for_censoring_is_doubted_until_its_code_is_given(tmp_path):
    trial = bundled("va.csv")
    path = write_csv(tmp_path, days=trial.days, Censored=1 - trial.died)
    assert "reversed_flag" in run("va_censored_mean", data=path, event="Censored").warnings
    assert not run("va_censored_mean", data=path, event="Censored", event_value="0").warnings


def life_test(rng, design, n, share, grid):
    """Lognormal lives, of which about `share` are censored, recorded to the next multiple of `grid`."""
    groups = rng.integers(4, size=n) * (design == "by group")
    lives, limit = np.exp(0.6 * rng.normal(size=n) + 0.5 * groups), np.exp(0.6 * ndtri(1 - share))
    factors = {
        "fixed": 1,
        "by group": np.exp(0.4 * groups),
        "three limits": rng.choice([0.7, 1, 1.4], n),
        "random": rng.exponential(1.4, n),
        "staggered": rng.uniform(0.5, 1.5, n),
    }
    limits = limit * factors[design]
    return np.ceil(np.minimum(lives, limits) / grid), lives <= limits, groups


@pytest.mark.parametrize("design", ["fixed", "by group", "three limits", "random", "staggered"])
def test_a_right_flag_seldom_looks_reversed(design):
    rng = np.random.default_rng(0)
    settings = [(n, share, grid) for n in (8, 30, 300) for share in (0.15, 0.85) for grid in (1e-9, 0.02, 0.25)]
    alarms = [censoring.looks_reversed(*life_test(rng, design, *each)) for each in settings for _ in range(40)]
    assert np.mean(alarms) <= 0.01


@pytest.mark.parametrize("design", ["fixed", "by group", "three limits"])
def test_shared_limits_give_a_reversed_flag_away(design):
    rng = np.random.default_rng(0)
    samples = [life_test(rng, design, 100, share, 0.01) for share in (0.2, 0.5, 0.8) for _ in range(30)]
    assert np.mean([censoring.looks_reversed(times, ~exact, groups) for times, exact, groups in samples]) >= 0.95


def few_failures(units):
    rng = np.random.default_rng(0)
    x = rng.integers(4, size=units)
    lives = 10 ** (4 - 0.1 * x + 0.6 * rng.normal(size=units))
    end = np.sort(lives)[6]
    return np.minimum(lives, end), lives < end, x


@pytest.mark.parametrize("units", [600, 6000])
def test_em_reaches_the_top_with_six_failures(units):
    nb = cs.definitions("motorette_em")
    test = nb.life_test(*few_failures(units), "none")
    fit, plain = nb.fit_line(test, loop=cs.em_to_the_top), nb.fit_line(test, max_iter=50)
    assert fit.converged
    np.testing.assert_array_equal(fit.path[:51], plain.path)
    np.testing.assert_allclose(fit.estimate, cs.maximise(partial(nb.loglik, test=test), plain.estimate), rtol=1e-7)


@pytest.mark.parametrize("max_iter", [2, 500, 501, 520])
def test_the_cap_counts_the_steps_of_every_method(max_iter):
    nb = cs.definitions("motorette_em")
    fit = nb.fit_line(nb.life_test(*few_failures(600), "none"), max_iter=max_iter, loop=cs.em_to_the_top)
    assert (fit.steps, fit.converged) == (max_iter, False)


@pytest.mark.slow
@pytest.mark.parametrize("name", TIMES)
def test_six_failures_in_thousands_are_fitted_at_the_defaults(tmp_path, name):
    times, failed, x = few_failures(3000)
    _, value, flag, quick = CENSORED[name]
    path = write_csv(tmp_path, **{value: times, flag: failed}, temperature=x)
    done = run(name, data=path, **dict.fromkeys(quick, 10))
    assert not done.warnings & {"not_converged", "reversed_flag"}
    assert np.isfinite(done["se"]).all()
