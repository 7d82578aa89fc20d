import re

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import softmax

import compstat as cs
from cells import answers, assert_opening, printed, tagged
from compstat.runner.arguments import defaults
from support import bundled, refusal, run, support_module, write_csv

NAME = "coal_change_point"
nb, page = cs.definitions(NAME), support_module(NAME, "page")
COAL = bundled("coal.csv")
Y = COAL.disasters.to_numpy(float)


def exact(y, prior=(1, 1)):
    pmf = nb.normalise(nb.log_marginal(y, prior))
    return pmf, *page.exact_moments(pmf, y, prior)


def integral(counts, prior, power=0):
    """Of rate ** power times the likelihood and the prior, by quadrature."""
    rates = np.linspace(0, 25, 5001)
    joint = stats.poisson.pmf(counts[:, None], rates).prod(axis=0) * stats.gamma.pdf(rates, prior[0], 0, 1 / prior[1])
    return integrate.simpson(rates**power * joint, x=rates)


def test_the_opening_answer():
    done, pmf = run(NAME), exact(Y)[0]
    ends = COAL.year[np.searchsorted(pmf.cumsum(), [0.025, 0.975])]
    mode = done["change_pmf"].argmax()
    assert_opening(NAME, *done["mean"][:2], *done["sd"][:2], mode + 1, COAL.year[mode], 95, *ends)
    assert pmf[mode] == pytest.approx(1 / 4, abs=0.01)


def test_the_lesson_prints_the_exact_means_and_the_interval():
    said, (_, mean, _) = "".join(map(printed, tagged(NAME, "lesson"))), exact(Y)
    assert f"{mean[0]:.4g} for λ1, and {mean[2]:.4g} for k" in said
    assert "from 1886 to 1896" in said


def test_the_exact_posterior_is_that_of_numerical_integration():
    y, prior, ks = np.array([4.0, 6, 2, 0, 1, 1]), (2, 0.5), np.arange(1, 6)
    first, second = (
        np.array([[integral(np.split(y, [k])[side], prior, power) for k in ks] for power in range(3)])
        for side in (0, 1)
    )
    weights = first[0] * second[0]
    raw = [[first[p] @ second[0], first[0] @ second[p], weights @ ks**p] / weights.sum() for p in (1, 2)]
    for got, wanted in zip(
        exact(y, prior), [weights / weights.sum(), raw[0], np.sqrt(raw[1] - raw[0] ** 2)], strict=True
    ):
        np.testing.assert_allclose(got, wanted, rtol=1e-6)


@pytest.mark.parametrize("size", [1, 1000])
def test_the_full_conditional_of_k_is_the_normalised_likelihood(size):
    y, rates = size * Y, size * np.array([3.0, 0.9])
    logs = [stats.poisson.logpmf(y, np.repeat(rates, [k, len(y) - k])).sum() for k in range(1, len(y))]
    np.testing.assert_allclose(nb.change_given_rates(rates, y), softmax(logs), atol=1e-9)


def test_a_rate_of_zero_allows_no_event_on_its_side():
    pmf = nb.change_given_rates(np.array([0.0, 2.0]), np.array([0.0, 0, 3, 1]))
    np.testing.assert_allclose(pmf, softmax([0, 2, -np.inf]))


def test_chains_on_the_series_with_two_changes_stay_where_they_start():
    rng, twice = np.random.default_rng(0), np.repeat([1, 8, 1], 20)
    for start, k, rates in [(10, 20, [1, 4.5]), (50, 40, [4.5, 1])]:
        chains = np.concatenate([nb.gibbs(rng, twice, [1, 1], start, 100)[5:] for _ in range(10)])
        assert np.abs(chains[:, 2] - k).max() < 10
        np.testing.assert_allclose(chains[:, :2].mean(axis=0), rates, atol=0.2)


def test_the_bayes_factor_is_that_of_numerical_integration():
    y = COAL.disasters[COAL.year.between(1900, 1929)].to_numpy()
    changed = np.mean([integral(y[:k], (1, 1)) * integral(y[k:], (1, 1)) for k in range(1, len(y))])
    stated = re.search(r"1929: .* is ([\d.]+)", answers(NAME)[1])[1]
    assert stated == f"{changed / integral(y, (1, 1)):.2g}"


@pytest.mark.parametrize(
    ("counts", "codes"),
    [(Y[:41], []), (Y[41:], []), (np.repeat([1.0, 9], 30), ["poor_fit"]), (np.full(30, 500.0), ["prior_conflict"])],
)
def test_counts_that_contradict_the_model_or_the_prior_are_flagged(counts, codes):
    assert [code for code, _ in page.doubts_about("λ1", counts, [1, 1]).problems] == codes


@pytest.mark.parametrize(
    ("counts", "parameters", "cause"),
    [
        ([3], {}, "at least two"),
        ([1, 2.5], {}, "not a count"),
        ([1e13, 1e13], {}, "rounding error"),
        ([0, 2], {"prior": [0, 0]}, "no posterior"),
        ([1, 2], {"year": "season"}, "no column 'season'"),
        ([1, 2], {"draws": 10**8}, "the limit"),
    ],
)
def test_input_with_no_answer_is_refused(tmp_path, counts, parameters, cause):
    assert cause in refusal(NAME, data=write_csv(tmp_path, disasters=counts), **parameters)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("columns", "warnings"),
    [
        ({"disasters": [3, 0]}, set()),
        ({"disasters": [0] * 12, "year": range(12, 0, -1)}, {"boundary", "reading_assumed"}),
        ({"disasters": np.repeat([1e9, np.nan, 2e9], [30, 1, 50])}, {"prior_conflict", "rows_dropped"}),
    ],
    ids=["two rows", "zeros, and years that fall", "a certain change, and a missing count"],
)
def test_awkward_data_pass_the_exact_check(tmp_path, columns, warnings):
    done = run(NAME, data=write_csv(tmp_path, **columns), draws=1000)
    assert {check["status"] for check in done.record["checks"]} == {"passed"}
    assert done.warnings == warnings


@pytest.mark.parametrize(
    ("labels", "order", "years", "warning"),
    [
        ([1851, 1852, 1853], [0, 1, 2], [1851, 1852, 1853], ""),
        ([1853, 1851, 1852], [1, 2, 0], [1851, 1852, 1853], "were sorted"),
        ([1851, 1852, 1854], [0, 1, 2], [1851, 1852, 1854], "skips some time before row 4"),
        ([1852, 1851, 1852], [0, 1, 2], [1, 2, 3], "repeats a value in row 2, 4"),
        ([1851, "1852*", 1853], [0, 1, 2], [1, 2, 3], "2001-03-31, in row 3."),
        ([1851, "", 1853], [0, 1, 2], [1, 2, 3], "2001-03-31, in row 3."),
        (["1853/54", "1852/53", "1851/52"], [0, 1, 2], [1, 2, 3], "oldest first"),
        (["2001-01-01", "2001-02-01", "2001-03-01"], [0, 1, 2], [1, 2, 3], ""),
        (["2001-01-01 02:00", "2001-01-01 01:00", "2001-01-01"], [2, 1, 0], [1, 2, 3], "were sorted"),
        (["2001-01", "2001-02", "2001-04"], [0, 1, 2], [1, 2, 3], "a count of 0"),
        (["2011-12", "2012-13", "2013-14"], [0, 1, 2], [1, 2, 3], "oldest first"),
    ],
)
def test_the_years_put_the_rows_in_order_and_show_what_is_missing(tmp_path, labels, order, years, warning):
    given = defaults(NAME) | {"data": str(write_csv(tmp_path, year=labels, disasters=[0, 1, 2]))}
    read = cs.page(NAME, given)
    assert (read.y.tolist(), read.years.tolist()) == (order, years)
    assert [warning in each["message"] for each in read.warnings] == [True] * bool(warning)


def test_a_row_with_no_count_does_not_hide_a_missing_year(tmp_path):
    file = write_csv(tmp_path, year=[1851, 1852, 1853, 1854, 1860], disasters=[4, np.nan, 1, 2, 3])
    dropped, skipped = cs.page(NAME, defaults(NAME) | {"data": str(file)}).warnings
    assert dropped["code"] == "rows_dropped"
    assert "skips some time before row 4, 6" in skipped["message"]


@pytest.mark.slow
def test_dates_with_the_newest_first_give_the_homeworks_answer(tmp_path):
    file = write_csv(tmp_path, day=[f"{year}-06-30" for year in COAL.year[::-1]], disasters=Y[::-1])
    done = run(NAME, data=file, year="day")
    np.testing.assert_array_equal(done["mean"], run(NAME)["mean"])
    assert "1891-06-30" in done.text.replace("\\", "")


@pytest.mark.slow
def test_a_missed_mode_is_flagged_though_r_hat_is_good(tmp_path):
    done = run(NAME, data=write_csv(tmp_path, disasters=np.repeat([1, 8, 1], 20)), draws=1000)
    assert done["rhat"] < 1.01
    assert "poor_mixing" in done.warnings
    assert done["mean_exact"][2] == pytest.approx(30)


@pytest.mark.slow
def test_short_chains_are_flagged():
    assert "poor_mixing" in run(NAME, chains=1, draws=50).warnings
