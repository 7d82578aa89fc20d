"""The rules, what is recorded, and the checks."""

from collections.abc import Callable

import numpy as np

import compstat as cs
from compstat import Array
from compstat.models.pumps import RULES, doubts, posterior
from compstat.models.pumps.gibbs import TRACKED, Model, run_gibbs

DIVERGENT = 1000  # an error in energy, as on the page
MOST_UNITS, MOST_VALUES = 2000, 25_000_000
MOST_MASS = 1e11  # the log posterior is a few times this, and its differences need two decimals


class Page(cs.Page):
    rules = RULES | {"target_acceptance": cs.Number(at_least=0.1, below=1)}

    def set_up(self) -> None:
        given, self.table = self.given, cs.definitions("pump_gibbs").read_units(self)
        d, t = self.columns("failures", "time")
        instead = "pump_gibbs fits the same model with no such limit"
        cs.require(len(d) <= MOST_UNITS, f"there are {len(d):,} units, and this page takes {MOST_UNITS:,}; {instead}")
        cs.require(
            d.sum() <= MOST_MASS,
            f"with over {MOST_MASS:.0e} failures, rounding would hide the error in energy; {instead}",
        )
        cs.require(
            given.chains * (given.draws + given.warmup) * (len(d) + 1) <= MOST_VALUES,
            f"chains × (draws + warmup) × {len(d) + 1:,} parameters is past the limit of {MOST_VALUES:,} stored values",
        )
        self.model = Model(d, t * given.time_scale, given.alpha, given.gamma, given.delta)
        self.names = [f"λ{i + 1}" for i in range(len(d))] + ["β"]
        self.review(doubts.doubts_about_prior(self.model))
        self.review(doubts.doubts_about_alpha(self.model))

    def units(self) -> tuple[Array, Array]:
        return self.model.d, self.model.t

    def show_answer(self, sample: Array, errors: Array, tuned: list[tuple[Array, float, int]]) -> None:
        """`sample` has axes (chain, draw, parameter), and `errors` are those in energy."""
        summary, divergences = cs.summarise(sample), int(np.sum(errors > DIVERGENT))
        self.review(summary)
        if divergences:
            self.warn(
                "poor_mixing",
                f"{divergences:,} of the {errors.size:,} paths diverged, so the chains may miss a part of the "
                "posterior. Raise target_acceptance, and warmup if it is short.",
            )
        self.record_summary(summary)
        starts, steps, most = zip(*tuned, strict=True)
        self.starts = np.array(starts)
        self.work = self.given.draws * np.sum((np.array(most) + 1) / 2 + 3)  # the steps, a gradient and two energies
        self.record_diagnostics(ess=summary.ess.min(), rhat=summary.rhat.max(), divergences=divergences)
        self.record_diagnostics(step=np.mean(steps), acceptance=np.exp(-np.maximum(errors, 0)).mean())
        shown = [*range(min(self.table.rows, TRACKED)), -1]
        self.shown, self.shown_names = summary, [self.names[j] for j in shown]
        if self.table.rows > TRACKED:
            self.shown = cs.summarise(sample[..., shown])
            cs.say(f"The table and the exact check take the first {TRACKED} units. The results cover them all.")
        self.shown.show(self.shown_names)

    def compare_samplers(self, log_posterior: Callable[[Array, Model], float], masses: Array) -> None:
        rng, scale = np.random.default_rng(self.given.seed), 2.4 / np.sqrt(len(masses) * masses)

        def target(x: Array) -> Array:
            return np.array([log_posterior(row, self.model) for row in x])

        def step(rng: np.random.Generator, now: cs.Walker) -> cs.Walker:
            return cs.metropolis_hastings(rng, now, now.position + scale * rng.normal(size=now.position.shape), target)

        start = cs.start_walker(np.resize(self.starts, (4, len(masses))), target)
        walk = np.exp(cs.run_chains(rng, step, start, draws=7500, keep=lambda now: now.position[:, -1]))
        gibbs = run_gibbs(rng, self.model, 4, 7500, 200)[..., -1]
        chains = {"HMC": self.shown.draws[..., -1], "random walk": walk, "Gibbs": gibbs}
        work, ess = np.array([self.work, walk.size, gibbs.size]), list(map(cs.effective_size, chains.values()))
        self.walk, efficiency = cs.summarise(walk), 1000 * np.array(ess) / work
        self.record_diagnostics(ess_per_1000=efficiency)
        self.record_labels(ess_per_1000=list(chains))
        columns = {"units of work": [f"{each:,.0f}" for each in work], "ESS of β": [cs.fmt(each, 3) for each in ess]}
        cs.show_table(
            {"": list(chains), **columns, "ESS per 1,000 units of work": [cs.fmt(each, 2) for each in efficiency]}
        )

    def check_gradient(self, x: Array, by_formula: Array, by_differences: Array) -> None:
        d, _, alpha, gamma, _ = self.model
        shapes = np.append(alpha + d, gamma + len(d) * alpha)
        rounding = 1e-10 * shapes @ (1 + np.abs(x))  # of the log posterior's large terms, in the differences
        claim, scale = "The gradient agrees with central differences", np.sqrt(1 + shapes) * (1 + rounding)
        self.check(claim, by_formula, by_differences, rtol=1e-3, scale=scale, names=self.names)

    def check_against_exact(self) -> None:
        mean, sd, quantiles = posterior.exact_summaries(self.model)
        self.check_sampler("HMC", self.shown, mean, sd, quantiles, names=self.shown_names)
        if self.walk.problems:
            cs.say("The random walk mixes too slowly here to be checked, and its ESS is only a rough estimate.")
        else:
            claim = "The random walk: the mean of β is the exact one"
            self.check_simulated(claim, self.walk.mean, mean[-1], self.walk.mcse, names="β")
