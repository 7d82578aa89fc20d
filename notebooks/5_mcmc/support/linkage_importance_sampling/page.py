"""The rules, what is recorded, and the checks."""

import numpy as np
from scipy.special import gammaln, xlogy

import compstat as cs
from compstat import Array
from compstat.diagnostics import MIN_ESS
from compstat.models.linkage import chances, doubts


class Page(cs.Page):
    rules = {
        "counts": cs.Whole(at_least=0, at_most=1e8, shape=(4,)),
        "draws": cs.Whole(at_least=10, at_most=10_000_000),  # they are all held in memory
    }

    def set_up(self) -> None:
        cs.require(sum(self.given.counts) > 0, "counts are all zero, so there are no data")
        self.review(doubts(self.given.counts, prior=[1, 1]))
        self.exact = exact = cs.ExactPosterior(self._log_likelihood, "unit")
        # Bayes' rule holds at any θ: the evidence is the likelihood divided by the posterior density.
        middle = exact.weights.argmax()
        self.log_evidence = self._log_likelihood(exact.grid[middle]) - np.log(exact.density[middle])
        self.acceptance = np.exp(self.log_evidence - cs.highest(self._log_likelihood, 0, 1)[1])

    def _log_likelihood(self, theta: Array) -> Array:
        counts = np.array(self.given.counts, dtype=float)
        return gammaln(counts.sum() + 1) - gammaln(counts + 1).sum() + xlogy(counts, chances(theta)).sum(axis=-1)

    def record_moments(self, mean: float, mean_se: float, variance: float, variance_se: float, ess: float) -> None:
        self.ess, sd = ess, np.sqrt(variance)
        if not ess >= MIN_ESS:
            size = f"The weights have an effective sample size of {cs.fmt(ess, 3)} (it should be at least {MIN_ESS})."
            self.warn("poor_mixing", f"{size} Do not trust these estimates or their errors: raise draws.")
        self.record_simulated(mean=(mean, mean_se), sd=(sd, variance_se / (2 * sd)))
        self.record_diagnostics(ess=ess)

    def record_integrals(self, log_evidence: float, acceptance: float) -> None:
        relative = np.sqrt(1 / self.ess - 1 / self.given.draws)  # the error of the average weight, over that average
        self.record_simulated(
            log_evidence=(log_evidence, relative), acceptance_uniform=(acceptance, acceptance * relative)
        )

    def record_quantiles(self, resampled: Array) -> None:
        self.resampled_size = 1 / (1 / len(resampled) + 1 / self.ess)  # resampling adds its error to the weights'
        errors = cs.quantile_error(resampled, cs.QUANTILES, self.resampled_size)
        self.record_simulated(quantiles=(np.quantile(resampled, cs.QUANTILES), errors))

    def check_against_exact(self, grid_mean: float, grid_evidence: float) -> None:
        exact = {"mean": self.exact.mean, "sd": self.exact.sd}
        exact |= {"log_evidence": self.log_evidence, "acceptance_uniform": self.acceptance}
        with cs.plain_check(self):
            self.check("The grid gives the exact mean", grid_mean, self.exact.mean)
            self.check("The grid gives the exact evidence", np.exp(grid_evidence - self.log_evidence), 1, rtol=1e-4)
        self.check_simulated(
            "Importance sampling: the mean, sd, log evidence and Z / M are the exact ones",
            [self.results[key] for key in exact],
            list(exact.values()),
            [self._errors[key] for key in exact],
            names=list(exact),
        )

    def check_rejection(self, candidates: Array, accepted: Array) -> None:
        self.check_count("Rejection: the acceptance rate is Z / M", accepted.sum(), len(accepted), self.acceptance)
        if (kept := int(accepted.sum())) < MIN_ESS:
            cs.say(f"Rejection kept {kept} draws, too few to describe the posterior. No recorded result uses them.")
        else:
            below = (candidates[accepted, None] <= self.exact.quantiles).sum(axis=0)
            claim = "Rejection: the quantiles of the accepted draws are the exact ones, within Monte Carlo error"
            self.check_count(claim, below, kept, cs.QUANTILES)

    def check_resampling(self, resampled: Array) -> None:
        # Repeated values make the draws worth fewer independent ones.
        size, shares = int(self.resampled_size), (resampled[:, None] <= self.exact.quantiles).mean(axis=0)
        claim = "Resampling: the quantiles are the exact ones, within Monte Carlo error"
        self.check_count(claim, shares * size, size, cs.QUANTILES)
