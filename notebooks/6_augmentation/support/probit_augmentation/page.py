"""The rules, the data that have no posterior, and what is recorded."""

import numpy as np

import compstat as cs
from compstat import Array
from compstat.chains import require_within_limits

NAMES = ["β0", "β1"]
# In standard deviations of x. The information's condition number can be the inverse square of the overlap.
LEAST_OVERLAP = 1e-6


def require_a_posterior(x: Array, y: Array) -> None:
    """With a flat prior there is one exactly if the range of x among the ones overlaps that among the zeros."""
    none = "so with a flat prior there is no posterior"
    cs.require(np.ptp(y) > 0, f"every response is {y[0]:.0f}, {none}: it needs both ones and zeros")
    cs.require(np.ptp(x) > 0, f"the covariate is constant and says nothing about the slope, {none}")
    side = min(0, 1, key=lambda value: (x[y == value].min(), x[y == value].max()))
    lower, upper = x[y == side], x[y != side]
    overlap = min(lower.max() - upper.min(), upper.max() - lower.min())
    cs.require(
        overlap > 0,
        f"the responses are separated: wherever the response is {side} the covariate is at most {lower.max():.15g}, "
        f"and wherever it is {1 - side} the covariate is at least {upper.min():.15g}. A steeper curve always fits "
        f"better, {none}",
    )
    cs.require(
        overlap > LEAST_OVERLAP * x.std(),
        f"the responses are almost separated: their ranges of the covariate overlap by only {overlap:.3g}, and its "
        f"standard deviation is {x.std():.3g}. Rounding error would spoil the posterior. Look for an extreme value",
    )


class Page(cs.Page):
    rules = {
        "response": cs.Text(),
        "covariate": cs.Text(),
        "new_x": cs.Number(at_least=-1e60, at_most=1e60),
        "step": cs.Number(above=0, at_most=1000),
    }

    def set_up(self) -> None:
        self.table = self.read("o_rings.csv", covariate="number", response="event")
        self.x, self.y = self.table["covariate"], 1.0 * self.table["response"]
        require_a_posterior(self.x, self.y)
        steps = self.given.chains * (self.given.warmup + self.given.draws)
        require_within_limits(self.given.chains, 4 * steps, self.given.warmup)
        cs.require_feasible("chains × (warmup + draws)", steps, self.table.rows)

    def show_answer(self, samples: dict[str, Array], risk: Array) -> None:
        """Each sample has the axes (chain, step, coefficient). The results, and `risk`, are those of the first."""
        self.summaries = {name: cs.summarise(sample) for name, sample in samples.items()}
        for name, summary in self.summaries.items():
            cs.say(f"**{name}**")
            summary.show(NAMES)
            self.review(summary, name)
        first, second = self.summaries.values()
        risks = cs.summarise(risk.reshape(self.given.chains, -1))
        self.record_summary(first)
        self.record_simulated(risk=(risks.mean, risks.mcse))
        self.record_labels(mean=NAMES, sd=NAMES, quantiles=NAMES)
        self.record_diagnostics(ess=first.ess.min(), rhat=first.rhat.max(), ess_metropolis=second.ess.min())

    def check_against_exact(self, mean: Array, sd: Array) -> None:
        self.record(mean_exact=mean, sd_exact=sd)
        for name, summary in self.summaries.items():
            self.check_sampler(name, summary, mean, sd, names=NAMES)
        if self.warned("poor_mixing"):
            cs.say("The exact means and sds need no chain. They are the results `mean_exact` and `sd_exact`.")
