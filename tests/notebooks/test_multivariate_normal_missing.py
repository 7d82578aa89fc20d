from itertools import islice

import numpy as np
import pytest
from scipy import stats

import compstat as cs
from cells import assert_in_prose
from support import bundled, refusal, run, write_csv

NAME = "multivariate_normal_missing"
nb = cs.definitions(NAME)
AIR = bundled("air_quality_four_variables.csv").to_numpy(float)


def simulated(rows, columns, lost, seed=0):
    rng = np.random.default_rng(seed)
    y = rng.normal(size=(rows, columns)) + rng.normal(size=(rows, 1))
    y[rng.random(y.shape) < lost] = np.nan
    return y[~np.isnan(y).all(axis=1)]


def names(y):
    return list("abcdefghijklmnopqrstuvwxyz"[: y.shape[1]])


def own_file(folder, y):
    return {"data": write_csv(folder, **dict(zip(names(y), y.T, strict=True))), "columns": names(y)}


class Fitted:
    def __init__(self, y, starts=1):
        self.plane = nb._require_enough_data(y, names(y))
        self.sample = nb.prepare(y)
        self.fit, self.has_rivals = nb.fit_normal(self.sample, names(y), starts)
        assert self.fit.converged
        self.mean, self.covariance = nb.in_own_units(self.fit.estimate, self.sample)
        self.loglik = nb._full_loglik(self.fit.loglik, self.sample)
        mu, root = nb._unpack(self.fit.estimate, y.shape[1])
        self.information = nb._information(mu, root, self.sample)
        self.local_cov = cs.covariance(len(y) * self.information)
        self.se = nb._se_of_means(root, self.local_cov, self.sample)

    def tables(self, count, sweeps):
        rng = np.random.default_rng(0)
        return np.array(
            [*islice(nb.imputed_tables(rng, self.sample, self.fit.estimate, self.local_cov, sweeps), count)]
        )


def no_complete_row():
    y = simulated(90, 3, 0)
    y[np.arange(90), np.arange(90) % 3] = np.nan
    return y


def test_the_air_quality_figures_and_those_that_the_answers_quote():
    fitted = Fitted(AIR)
    np.testing.assert_allclose(fitted.mean, [41.871173, 184.84681, 9.9575163, 77.882353], rtol=1e-6)
    np.testing.assert_allclose(fitted.se, [2.782498, 7.428373, 0.2838855, 0.7627169], rtol=1e-5)
    assert fitted.loglik == pytest.approx(-2326.69738, abs=1e-5)
    fraction = 1 - fitted.covariance[0, 0] / len(AIR) / fitted.se[0] ** 2
    assert_in_prose(NAME, f"should be {fitted.se[0]:.2f}", f"gave {fraction:.3f}")


@pytest.mark.parametrize("y", [simulated(40, 3, 0.3), no_complete_row()], ids=["scattered", "no complete row"])
def test_loglik_and_standard_errors_against_scipy_and_a_numerical_hessian(y):
    fitted, upper = Fitted(y), np.triu_indices(3)
    seen = ~np.isnan(y)
    wanted = sum(
        stats.multivariate_normal.logpdf(row[o], fitted.mean[o], fitted.covariance[o][:, o])
        for row, o in zip(y, seen, strict=True)
    )
    assert fitted.loglik == pytest.approx(wanted, rel=1e-12)

    def loglik(theta):
        sigma = np.zeros((3, 3))
        sigma[upper] = sigma.T[upper] = theta[3:]
        return nb.log_likelihood(theta[:3], sigma, y)

    curvature = cs.hessian(loglik, np.r_[fitted.mean, fitted.covariance[upper]])
    np.testing.assert_allclose(fitted.se, np.sqrt(np.diag(np.linalg.inv(-curvature)))[:3], rtol=1e-5)


def test_the_largest_fraction_of_missing_information_is_the_rate_of_the_plain_em():
    y = simulated(60, 2, 0.4)
    theta, path = (np.zeros(2), np.eye(2)), []
    for _ in range(40):
        theta = nb.m_step(*nb.e_step(*theta, y))
        path.append(theta[1][0, 1])
    rate = (path[-1] - path[-2]) / (path[-2] - path[-3])
    assert 1 - np.linalg.eigvalsh(Fitted(y).information)[0] == pytest.approx(rate, abs=1e-3)


@pytest.mark.parametrize("columns", [1, 3])
def test_with_no_gaps_it_is_the_sample_mean_and_students_interval(columns):
    y = simulated(12, columns, 0)
    fitted = Fitted(y)
    np.testing.assert_allclose(fitted.mean, y.mean(axis=0))
    np.testing.assert_allclose(fitted.covariance, np.atleast_2d(np.cov(y.T, ddof=0)))
    np.testing.assert_allclose(fitted.se, stats.sem(y, ddof=0))
    estimate, se, fraction, ci = nb._pool_means(fitted.tables(3, 1), 0.9)
    np.testing.assert_allclose([estimate, se, fraction], [y.mean(axis=0), stats.sem(y), 0 * se], atol=1e-12)
    np.testing.assert_allclose(ci.T, stats.t.interval(0.9, 11 * 12 / 14, estimate, se))


def test_the_pooled_interval_has_rubins_degrees_of_freedom_in_a_long_table():
    column = np.tile([-100.0, 100], 50_000)[:, None]
    estimate, se, _, ci = nb._pool_means([column + shift for shift in (0, 1, 2)], 0.95)
    within, between = 0.1, 4 / 3
    df = 2 * (1 + within / between) ** 2
    np.testing.assert_allclose([estimate[0], se[0] ** 2], [1, within + between], rtol=1e-5)
    np.testing.assert_allclose(ci[0], stats.t.interval(0.95, df, 1, se[0]), rtol=1e-3)


def test_order_units_and_offsets_do_not_matter():
    y = np.round(100 * simulated(80, 3, 0.25))
    units, offsets = np.array([1e-30, 1, 1e30]), np.array([0, 1e15, 0])
    plain, moved = Fitted(y), Fitted((y * units + offsets)[::-1, ::-1])
    np.testing.assert_allclose(moved.mean[::-1], plain.mean * units + offsets, rtol=1e-7)
    np.testing.assert_allclose(moved.covariance[::-1, ::-1], plain.covariance * np.outer(units, units), rtol=1e-7)
    np.testing.assert_allclose(moved.se[::-1], plain.se * units, rtol=1e-7)


def test_nearly_collinear_columns_keep_their_standard_errors():
    y = simulated(200, 3, 0)
    y[:, 2] = y[:, 0] + y[:, 1] + 3e-4 * y[:, 2]
    wanted = stats.sem(y, ddof=0)
    y[np.arange(60), np.arange(60) % 3] = np.nan  # each gap follows from the rest of its row
    np.testing.assert_allclose(Fitted(y).se, wanted, rtol=1e-3)


def test_splitting_the_rows_into_blocks_changes_nothing(monkeypatch):
    y = simulated(100, 4, 0.2)
    whole = Fitted(y)
    monkeypatch.setattr(nb, "BLOCK_VALUES", 16 * 7)
    split = Fitted(y)
    assert len(split.sample.blocks) > len(whole.sample.blocks)
    np.testing.assert_allclose(split.information, whole.information, atol=1e-8)


def test_further_starts_leave_a_saddle():
    y = bundled("saddle.csv").to_numpy(float)
    stuck, freed = Fitted(y), Fitted(y, starts=5)
    assert np.isnan(stuck.se).all()
    assert freed.has_rivals
    assert freed.loglik > stuck.loglik
    assert np.isfinite(freed.se).all()


def test_imputations_follow_the_exact_posterior_of_a_small_table():
    """With gaps in one column, the posterior is that of a regression, and a gap's law is Student's t."""
    y = simulated(12, 2, 0)
    y[np.argsort(y[:, 0])[-5:], 1] = np.nan
    seen, gap, ridge = ~np.isnan(y[:, 1]), y[:, 0].argmax(), np.nanvar(y, axis=0)
    x, response = np.c_[np.ones(7), y[seen, 0]], y[seen, 1]
    inverse = np.linalg.inv(x.T @ x + np.diag([0, ridge[0]]))
    beta, at = inverse @ x.T @ response, np.array([1, y[gap, 0]])
    variance = (ridge[1] + response @ (response - x @ beta)) / 7 * (1 + at @ inverse @ at)
    exact = stats.t(7, at @ beta, np.sqrt(variance))

    tables = Fitted(y).tables(300, 20)
    np.testing.assert_allclose(tables[:, seen], np.broadcast_to(y[seen], (300, 7, 2)))
    assert stats.kstest(tables[:, gap, 1], exact.cdf).pvalue > 1e-4


def test_one_sweep_from_the_normal_approximation_will_do_on_a_long_table():
    y = simulated(2000, 2, 0)
    y[y[:, 0] > -0.5, 1] = np.nan
    fitted = Fitted(y)
    estimate, se, fraction, _ = nb._pool_means(fitted.tables(500, 1), 0.95)
    assert fraction[1] > 0.8
    assert estimate[1] == pytest.approx(fitted.mean[1], abs=5 * se[1] / np.sqrt(500))
    assert se[1] == pytest.approx(fitted.se[1], rel=5 / np.sqrt(1000))


def spoilt(rows, column, values):
    y = simulated(40, 4, 0)
    y[20:, 0] = np.nan
    y[rows, column] = values(y) if callable(values) else values
    return y


EVERY = slice(None)


@pytest.mark.parametrize(
    ("y", "words"),
    [
        (spoilt(EVERY, 1, np.nan), "'b' is never seen"),
        (spoilt(slice(1, None), 1, np.nan), "'b' is seen only once"),
        (spoilt(slice(4, None), 1, np.nan), "'b' is seen in too few rows"),
        (spoilt(EVERY, 2, 0.1), "'c' is constant"),
        (spoilt(EVERY, 3, lambda y: y[:, 1] - 2 * y[:, 2] + 1e6), "'b', 'c' and 'd' are collinear"),
        (spoilt(slice(20), 2, np.nan), "'a' and 'c' are never seen together"),
        (spoilt(slice(18), 2, np.nan), "'a' and 'c' are seen together in too few rows"),
        (simulated(3, 4, 0), "too few rows"),
    ],
)
def test_a_table_that_cannot_settle_the_covariance_is_refused_by_name(y, words):
    with pytest.raises(cs.InputError, match=words):
        nb._require_enough_data(y, names(y))


def test_columns_that_agree_only_in_the_complete_rows_are_not_collinear():
    y = spoilt(slice(20), 3, lambda y: y[:20, 2])
    assert Fitted(y).plane is None


def test_pairs_that_no_covariance_can_reconcile_are_refused():
    y = no_complete_row()
    for pair, sign in [((1, 2), 1), ((0, 2), 1), ((0, 1), -1)]:
        rows = np.flatnonzero(~np.isnan(y[:, pair]).any(axis=1))
        y[rows, pair[1]] += 5 * sign * y[rows, pair[0]]
    with pytest.raises(cs.InputError, match="'a', 'b' and 'c' are collinear"):
        Fitted(y, starts=2)


def test_the_plain_rows_of_a_long_table_include_a_rare_column():
    y = simulated(5000, 3, 0)
    y[np.r_[:11, 17:5000], 1] = np.nan
    rows = nb._plain_rows(y, 100)
    assert len(rows) < 130
    assert (~np.isnan(y[rows, 1])).sum() > 3


def test_a_run_refuses_a_pair_never_seen_together(tmp_path):
    assert "'a' and 'c' are never seen together" in refusal(NAME, **own_file(tmp_path, spoilt(slice(20), 2, np.nan)))


@pytest.mark.slow
def test_a_run_on_twenty_columns_with_few_complete_rows_and_an_empty_one(tmp_path):
    y = simulated(400, 20, 0.2)
    y[5] = np.nan
    done = run(NAME, imputations=2, starts=1, **own_file(tmp_path, y))
    assert done.warnings == {"rows_dropped", "unbounded_likelihood"}
    assert {check["status"] for check in done.record["checks"]} == {"passed"}
    y = np.delete(y, 5, axis=0)
    mean, covariance = nb.m_step(*nb.e_step(done["mean"], done["covariance"], y))
    np.testing.assert_allclose(np.c_[mean, covariance], np.c_[done["mean"], done["covariance"]], atol=1e-8)
    assert done["loglik"] == pytest.approx(nb.log_likelihood(mean, covariance, y))
    assert 0 < done["fraction_missing_mean"].max() < done["fraction_missing"] < 1
