"""The rules, the answer and its checks."""

import numpy as np

import compstat as cs
from compstat import Array
from compstat.models.pumps import RULES, doubts, posterior
from compstat.models.pumps.gibbs import TRACKED, Model, run_gibbs

from . import figures
from .units import read_units

K = 1000  # the question's change of unit


def error_of_a_published_table(rng: np.random.Generator, model: Model) -> Array:
    """The standard deviation of each mean and quantile over runs of the published length."""
    runs = run_gibbs(rng, model, chains=60, draws=5000, warmup=200)
    return cs.pack(runs.mean(axis=1), *np.quantile(runs, cs.QUANTILES, axis=1)).std(axis=0, ddof=1)


class Page(cs.Page):
    rules = RULES
    draw_rates = figures.draw_rates
    draw_shrinkage = figures.draw_shrinkage

    def set_up(self) -> None:
        given, self.table = self.given, read_units(self)
        d, t = self.columns("failures", "time")
        self.model = Model(d, t * given.time_scale, given.alpha, given.gamma, given.delta)
        self.shown = np.arange(min(len(d), TRACKED))
        self.names = [f"λ{i + 1}" for i in self.shown] + ["β"]
        if len(d) > TRACKED:
            cs.say(f"Tables and figures show the first {TRACKED} of the {len(d):,} units. The results cover them all.")

    def units(self, most: int) -> tuple[Array, Array]:
        """d and t for the lesson."""
        rows = cs.shortened(self.table.rows, most, "units")
        return self.model.d[:rows], self.model.t[:rows]

    def _sample(self, model: Model, about: str = "") -> cs.Summary:
        summary = cs.summarise(run_gibbs(self.rng, model, self.given.chains, self.given.draws, self.given.warmup))
        self.review(summary, about)
        return summary

    def show_answer(self, chain: Array) -> None:
        """Sample and record. The lesson's `chain` must have the same distribution, if it had every unit."""
        model, level, self.rng = self.model, self.given.level, np.random.default_rng(self.given.seed)
        self.summary = summary = self._sample(model)
        self.review(doubts.doubts_about_prior(model))
        self.review(doubts.doubts_about_alpha(model))
        found, betas = posterior.summaries_of_all_units(summary, model), summary.draws[..., -1]
        errors, beta_hdi = posterior.errors_of_all_units(summary, model, found), cs.hdi(betas, level)
        self.record_simulated(
            **{key: (found[key], errors[key]) for key in found},
            beta_hdi=(beta_hdi, cs.hdi_error(betas, level)),
            beta_mean=(summary.mean[-1], errors["mean"][-1]),
            beta_sd=(summary.sd[-1], errors["sd"][-1]),
        )
        self.record_diagnostics(ess=summary.ess.min(), rhat=summary.rhat.max())
        summary.show(self.names)
        cs.say(f"The shortest {100 * level:g}% credible interval (the HPD interval) for β is {cs.fmt(beta_hdi, 3)}.")
        is_far = not 0.01 < summary.mean[-1] < 100
        self.excuse = "it starts at β = 1, far from the posterior on this scale" if is_far else ""
        if chain.shape[1] == self.table.rows + 1:
            cs.check_plain_chain(self, chain[:, [*self.shown, -1]], summary, excuse=self.excuse, names=self.names)

    def check_against_exact(self, rates: Array, beta: float) -> None:
        """Check the chains in both units of time. `rates` and `beta` are the means from the lesson's grid."""
        model, finer = self.model, self.model._replace(t=K * self.model.t)
        others = {"t × 1000": finer, "t × 1000, δ / 1000": finer._replace(delta=model.delta / K)}
        reruns = {name: self._sample(other, name) for name, other in others.items()}
        unconverted, converted = reruns.values()
        exact, back = posterior.exact_summaries(model), np.append(np.full(len(self.shown), K), 1 / K)
        self.record(beta_mean_exact=exact[0][-1])
        if len(rates) == self.table.rows:
            with cs.plain_check(self, self.excuse):
                self.check(
                    "The plain grid gives the exact means",
                    [*rates[self.shown], beta],
                    exact[0],
                    rtol=1e-2,
                    names=self.names,
                )
        self.check_sampler("Gibbs", self.summary, *exact, names=self.names)
        self.check_sampler("Gibbs with t × 1000", unconverted, *posterior.exact_summaries(finer), names=self.names)
        self.check_simulated(
            "With δ / 1000, the rescaled means equal the original ones",
            back * converted.mean,
            exact[0],
            back * converted.mcse,
        )
        if len(rates) < self.table.rows:  # so the lesson's table is for a part of the data
            cs.say("With all the units, every time multiplied by 1,000, and δ unchanged:")
            unconverted.show(self.names)

    def compare_with_source(self) -> None:
        in_hours = self.model if self.given.time_scale == K else self.model._replace(t=K * self.model.t)
        for key, model in {"thousands": self.model, "hours": in_hours}.items():
            if self.applies(key):
                mean, _, quantiles = posterior.exact_summaries(model)
                self.compare(key, np.column_stack([mean, quantiles]), error=error_of_a_published_table(self.rng, model))
        self.show_published()
