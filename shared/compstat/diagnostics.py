"""What chains say and how far to trust it. R-hat, ESS, MCSE and HDI come from arviz-stats."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compstat.arrays import Array
from compstat.display import fmt, show_table
from compstat.simulation import quantile_error

QUANTILES = (0.025, 0.5, 0.975)
# The thresholds that Vehtari and others (2021) recommend.
MAX_RHAT = 1.01
MIN_ESS = 400


def _arviz(method: str, draws: Array, /, **options: Any) -> Array:
    from arviz_stats.base import array_stats

    with np.errstate(all="ignore"):
        return np.asarray(getattr(array_stats, method)(draws, chain_axis=0, draw_axis=1, **options))


def _frozen(draws: Array) -> Array:
    return (np.ptp(draws, axis=1) == 0).any(axis=0)


def effective_size(draws: Array, method: str = "bulk") -> Array:
    """The effective sample size of (chain, draw, ...) draws. It is NaN if any chain never moved."""
    return np.where(_frozen(draws), np.nan, _arviz("ess", draws, method=method))


def hdi(draws: Array, level: float = 0.95) -> Array:
    """The shortest interval that holds the share `level` of (chain, draw, ...) draws, its ends on the last axis."""
    from arviz_stats.base import array_stats

    return np.asarray(array_stats.hdi(draws.reshape(-1, *draws.shape[2:]), level, axis=0))


def hdi_error(draws: Array, level: float = 0.95, batches: int = 100) -> Array:
    """The Monte Carlo standard errors of the ends of `hdi`, from how they vary over random halves of the draws."""
    pooled = draws.reshape(-1, *draws.shape[2:])
    if len(pooled) < 10 * batches:
        return np.full((*pooled.shape[1:], 2), np.nan)
    # Neighbouring draws stay together, since they are alike. A half strays from the whole as the whole from the truth.
    runs = pooled[: len(pooled) // batches * batches].reshape(batches, -1, *pooled.shape[1:])
    rng = np.random.default_rng(0)
    return np.std([hdi(runs[rng.permutation(batches)[::2]], level) for _ in range(50)], axis=0, ddof=1)


@dataclass(frozen=True)
class Summary:
    """Posterior summaries with one entry for each parameter; `quantiles` has a row of 2.5, 50 and 97.5%."""

    draws: Array
    mean: Array
    sd: Array
    quantiles: Array
    ess: Array
    rhat: Array
    mcse: Array
    """The Monte Carlo standard error of the mean."""

    @property
    def problems(self) -> list[tuple[str, str]]:
        """Warning codes and messages, for `Report.review`."""
        causes, remedy = [], "Raise draws, or change the sampler's settings."
        if _frozen(self.draws).any():
            causes.append("At least one chain never moved, so there is no effective sample size.")
        else:
            if not np.all(self.rhat <= MAX_RHAT):
                causes.append(f"R-hat reaches {fmt(self.rhat.max())} (it should be at most {MAX_RHAT}).")
            if not (ess := self.ess.min(initial=np.inf)) >= MIN_ESS:
                causes.append(f"The effective sample size falls to {fmt(ess, 3)} (it should be at least {MIN_ESS}).")
                if ess > 0:  # twice what would just do, since a short chain's ESS is rough
                    times = np.ceil(2 * MIN_ESS / ess)
                    remedy = f"Try {times:.0f} times as many draws, or change the sampler's settings."
            if not causes and self._remembers_its_start():
                causes, remedy = ["The chains had not converged when the warm-up ended."], "Raise warmup."
        return [("poor_mixing", " ".join([*causes, "Do not trust these draws.", remedy]))] if causes else []

    def _remembers_its_start(self) -> bool:
        """R-hat looks at whole chains, and can miss a few early draws. Are the first ones too often or too far out?"""
        from scipy.special import bdtrc

        first = self.draws[:, 0]
        outside = ((first < self.quantiles[..., 0]) | (first > self.quantiles[..., 2])).sum(axis=0).max()
        too_many = bdtrc(outside - 1, len(first), 0.05) < 1e-6
        return bool(too_many or np.any(((first - self.mean) ** 2).mean(axis=0) > (5 * self.sd) ** 2))

    def mcse_sd(self) -> Array:
        """The Monte Carlo standard error of the standard deviation."""
        with np.errstate(all="ignore"):
            squares = ((self.draws - self.mean) / self.sd) ** 2
            return self.sd * squares.std(axis=(0, 1)) / (2 * np.sqrt(self.ess_of(squares)))

    def mcse_quantiles(self) -> Array:
        """The Monte Carlo standard errors of the quantiles."""
        pooled = self.draws.reshape(-1, *self.draws.shape[2:])
        sizes, errors = self.ess_of(self.draws[..., None] <= self.quantiles), np.empty(self.quantiles.shape)
        for column in np.ndindex(pooled.shape[1:]):
            errors[column] = quantile_error(pooled[:, *column], QUANTILES, sizes[column])
        return errors

    def ess_of(self, values: Array) -> Array:
        """The effective sample size for the mean of `values`, a function of the draws."""
        return _arviz("ess", values.astype(float), method="mean")

    def show(self, names: Sequence[str]) -> None:
        """Display a row for each parameter."""
        low, median, high = np.atleast_2d(self.quantiles).T
        summaries = {"": names, "mean": self.mean, "sd": self.sd, "2.5%": low, "50%": median, "97.5%": high}
        mcse = [fmt(error, 2) for error in np.atleast_1d(self.mcse)]
        rhat = [fmt(value, decimals=3) for value in np.atleast_1d(self.rhat)]
        ess = [fmt(value, 3) for value in np.atleast_1d(self.ess)]
        show_table(summaries | {"MCSE of mean": mcse, "ESS": ess, "R-hat": rhat})


def summarise(draws: Array) -> Summary:
    """Summarise draws with axes (chain, draw) or (chain, draw, parameter)."""
    draws = np.asarray(draws, dtype=float)
    pooled = draws.reshape(-1, *draws.shape[2:])
    mean, sd = pooled.mean(axis=0), pooled.std(axis=0, ddof=1)
    # R-hat compares chains, so a lone chain is compared with itself, half against half.
    half = draws.shape[1] // 2
    compared = draws if len(draws) > 1 else np.concatenate([draws[:, :half], draws[:, -half:]])
    rhat = np.where(_frozen(draws), np.nan, _arviz("rhat", compared))
    # arviz takes a range below 1e-15 for a constant, so the units are divided out first.
    mcse = sd / np.sqrt(effective_size((draws - mean) / np.where(sd > 0, sd, 1), "mean"))
    quantiles = np.quantile(pooled, QUANTILES, axis=0).T
    return Summary(draws, mean, sd, quantiles, effective_size(draws), rhat, mcse)
