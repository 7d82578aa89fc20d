"""The rules, what is recorded, and the check against the exact posterior."""

from collections.abc import Callable

import numpy as np
from scipy.special import xlogy

import compstat as cs
from compstat import Array
from compstat.chains import require_within_limits

from .years import in_order_of_time

NAMES = ["λ1", "λ2", "k"]
# Beyond this, rounding changes the log weights by more than about 0.01.
MOST_EVENTS = 1e12
RESTARTS = 10_000


def exact_moments(pmf: Array, y: Array, prior: list[float]) -> tuple[Array, Array]:
    """The means and standard deviations of λ1, λ2 and k, by the law of total variance."""
    k, before = np.arange(1, len(y)), y.cumsum()[:-1]
    shape, rate = prior[0] + np.array([before, y.sum() - before]), prior[1] + np.array([k, len(y) - k])
    means, variances = np.vstack([shape / rate, k]), np.vstack([shape / rate**2, 0 * k])
    mean = means @ pmf
    return mean, np.sqrt((variances + (means - mean[:, None]) ** 2) @ pmf)


def doubts_about(name: str, counts: Array, prior: list[float]) -> cs.Doubts:
    """Do the counts on one side of the change contradict the prior, or else a constant Poisson rate?"""
    total, (values, seen) = counts.sum(), np.unique(counts, return_counts=True)
    remedy = "Choose a prior whose mean, a / b, suits the size of these counts. This one may also have moved k."
    conflict = cs.prior_conflict(name, lambda rate: xlogy(total, rate) - len(counts) * rate, "gamma", prior, remedy)
    return conflict or cs.count_misfit(values, seen, [1], [counts.mean()], "The rate may have changed more than once.")


class Page(cs.Page):
    rules = {"count": cs.Text(), "year": cs.Text(), "prior": cs.Number(at_least=0, at_most=1e12, shape=(2,))}

    def set_up(self) -> None:
        given = self.given
        cs.require(min(given.prior) > 0, "prior: a and b must be above 0. An improper prior may give no posterior")
        try:
            self.table = self.read("coal.csv", may_be_missing=("year",), year="label", count="count")
        except cs.InputError:
            if given.year not in ("", "year"):  # only a column that the user asked for has to be there
                raise
            self.table = self.read("coal.csv", count="count")
        n = self.table.rows
        cs.require(n >= 2, "there is one row, and a change point needs at least two: one before it and one after")
        self.table, self.years = in_order_of_time(self, self.table)
        self.y = self.table["count"]
        too_many = f"the counts add up to over {MOST_EVENTS:g}, so rounding error would spoil the probabilities of k"
        cs.require(self.y.sum() <= MOST_EVENTS, too_many)
        require_within_limits(given.chains, 3 * given.chains * (given.warmup + given.draws), given.warmup)
        cs.require_feasible("chains × (warmup + draws)", given.chains * (given.warmup + given.draws), n)

        if self.warned("rows_dropped"):
            cs.say("The change point $k$ counts only the rows that were kept.")
        if not self.y.any():
            self.warn("boundary", "Every count is 0, so the data show no change, and the posterior rests on the prior.")

    def show_answer(self, sample: Array, pmf: Array) -> None:
        """`sample` has the axes (chain, sweep, unknown), and `pmf` is its share of draws at each k."""
        self.summary = summary = cs.summarise(sample)
        # A chain that never moves k is right if the change is certain. The exact posterior will tell.
        moving = 2 if np.isnan(summary.ess[2]) else 3
        self.review(cs.summarise(sample[..., :moving]))
        ess = summary.ess[:moving].min()
        self.record_summary(summary)
        self.record_simulated(change_pmf=(pmf, cs.share_error(pmf, ess)))
        self.record_labels(mean=NAMES, sd=NAMES, quantiles=NAMES)
        self.record_diagnostics(ess=ess, rhat=summary.rhat[:moving].max())
        summary.show(NAMES)
        if "year" in self.table.columns and self.years[-1] == len(self.y):  # the page has numbered the rows
            cs.say(cs.escape(f"The most probable k is the row {self.table['year'][pmf.argmax()]!r:.60}."))
        if moving == 2:
            cs.say("A chain kept one value of $k$ throughout, so the diagnostics of $k$ are undefined.")

    def check_against_exact(self, pmf: Array, gibbs: Callable[..., Array]) -> None:
        """Hold the chains to the exact posterior. If they miss it, is the sampler wrong, or only stuck?"""
        mean, sd = exact_moments(pmf, self.y, self.given.prior)
        self.record(mean_exact=mean, sd_exact=sd, change_pmf_exact=pmf)
        for name, counts in zip(NAMES, np.split(self.y, [1 + pmf.argmax()]), strict=False):
            self.review(doubts_about(name, counts, self.given.prior), f"Given k = {1 + pmf.argmax()}, for {name}")
        try:
            self._check_chains(pmf, mean, sd)
        except cs.CheckFailed:
            self._check_one_sweep(pmf, mean, sd, gibbs)
            self.warn(
                "poor_mixing",
                "The chains have missed part of the posterior, which may have several modes. Do not trust these draws. "
                f"The exact means of λ1, λ2 and k are {cs.fmt(mean)}: see the results mean_exact, sd_exact and "
                "change_pmf_exact.",
            )
            self._check_chains(pmf, mean, sd)

    def _check_chains(self, pmf: Array, mean: Array, sd: Array) -> None:
        # A k that seldom moves has no usable error, and a twentieth of a year does not matter.
        errors = np.fmax([self.summary.mcse, self.summary.mcse_sd()], [0, 0, 0.01])
        claim = "Gibbs gives the exact mean and standard deviation of each unknown"
        self.check_simulated(claim, [self.summary.mean, self.summary.sd], [mean, sd], errors, names=NAMES)
        shares, errors = self.results["change_pmf"], cs.share_error(pmf, self.results["ess"])
        self.check_simulated("Gibbs gives the exact probability of each k", shares, pmf, errors)

    def _check_one_sweep(self, pmf: Array, mean: Array, sd: Array, gibbs: Callable[..., Array]) -> None:
        """A right sweep keeps the exact posterior, however slowly it mixes."""
        rng, claim = np.random.default_rng(self.given.seed), "One sweep from the exact posterior keeps"
        starts = 1 + rng.choice(len(pmf), RESTARTS, p=pmf)
        swept = np.concatenate([gibbs(rng, self.y, self.given.prior, k, 1) for k in starts])
        hits = np.bincount(swept[:, 2].astype(int), minlength=len(self.y))[1:]
        with self.quietly():
            self.check_count(f"{claim} the probabilities of k", hits, RESTARTS, pmf)
            error = sd[:2] / np.sqrt(RESTARTS)
            self.check_simulated(f"{claim} the rates' means", swept[:, :2].mean(axis=0), mean[:2], error)
