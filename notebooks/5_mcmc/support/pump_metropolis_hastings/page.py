"""The rules, the answer and its checks."""

import numpy as np

import compstat as cs
from compstat import Array
from compstat.models.pumps import RULES, doubts, posterior
from compstat.models.pumps.gibbs import TRACKED, Model

from . import efficiency, lesson, samplers, source, sticking, summaries


class Page(cs.Page):
    rules = RULES | {"beta_proposal": cs.Number(at_least=1e-30, at_most=1e30)}
    show_sticking = sticking.show_sticking
    say_if_variance_is_infinite = sticking.say_if_variance_is_infinite
    show_efficiencies = efficiency.show_efficiencies

    weight_pairs: Array  # a row holds the log weights of a posterior draw and of a proposal
    acceptance_at_low_guess: float
    rivals: dict[str, cs.Summary]

    def set_up(self) -> None:
        given, self.table = self.given, cs.definitions("pump_gibbs").read_units(self)
        d, t = self.columns("failures", "time")
        self.model = Model(d, t * given.time_scale, given.alpha, given.gamma, given.delta)
        cs.require_feasible("chains × draws", given.chains * (given.draws + given.warmup), len(d))
        self.exact_beta = posterior.exact_beta(self.model)
        mean = float(self.exact_beta.mean)
        self.guesses = [float(f"{0.4 * mean:.1g}"), mean, float(f"{4 * mean:.1g}")]
        self.independent = int(np.clip(given.chains * given.draws // 10, 200, 50_000))  # how many exact draws to make
        self.names = [f"λ{i + 1}" for i in range(min(len(d), TRACKED))] + ["β"]
        if len(d) > TRACKED:
            cs.say(f"Tables show the first {TRACKED} of the {len(d):,} units. The summaries recorded cover them all.")
        np.seterr(over="ignore")  # a far proposal from Student's t can overflow, and is then rightly rejected

    def units(self, most: int) -> tuple[Array, Array]:
        """d and t for the lesson."""
        self.lesson_rows = cs.shortened(self.table.rows, most, "units")
        return self.model.d[: self.lesson_rows], self.model.t[: self.lesson_rows]

    def show_answer(self) -> None:
        given, model = self.given, self.model
        self.rng, self.study_rng = np.random.default_rng(given.seed), np.random.default_rng([given.seed, 1])
        self.sample, self.accepted = samplers.run_joint(
            self.rng, model, given.beta_proposal, given.chains, given.draws, given.warmup
        )
        self.summary = summary = summaries.summarise_long_run(self.sample)
        self.exact = posterior.exact_summaries(model)
        self.review(summary)
        self.review(doubts.doubts_about_prior(model))
        self.review(doubts.doubts_about_alpha(model))
        found, betas = posterior.summaries_of_all_units(summary, model), self.sample[..., -1]
        errors, beta_hdi = summaries.errors_of_all_units(self.sample, summary, found, model), cs.hdi(betas, given.level)
        self._record_from_chains(
            **{key: (found[key], errors[key]) for key in found},
            acceptance=(self.accepted.mean(), np.hypot(summaries.error_of_mean(self.accepted), 1 / betas.size)),
            beta_hdi=(beta_hdi, cs.hdi_error(betas, given.level)),
            beta_mean=(summary.mean[-1], errors["mean"][-1]),
            beta_sd=(summary.sd[-1], errors["sd"][-1]),
        )
        self.record_diagnostics(beta_ess=cs.effective_size(betas), ess=summary.ess.min(), rhat=summary.rhat.max())
        summary.show(self.names)
        cs.say(
            f"After burn-in, **{self.accepted.mean():.1%}** of the proposals were accepted. "
            f"The shortest {100 * given.level:g}% credible interval (the HPD interval) for β is {cs.fmt(beta_hdi, 3)}."
        )

    def _record_from_chains(self, **results: tuple[Array, Array]) -> None:
        self.record_simulated(**results)
        # A few chains that have not mixed cannot tell how far another run would differ.
        if self.given.chains < 20 and self.summary.problems:
            self.record_errors(**dict.fromkeys(results, np.nan))

    def show_modes(self) -> None:
        betas = self.sample[..., -1].ravel()[cs.thin(self.accepted.size, min(self.independent, 4000))]
        # Given β, a fresh S is as good a draw as the chain's own, which is not stored for a long file.
        totals = samplers.draw_totals(self.rng, betas, self.model)
        self.modes, self.mode_errors = summaries.simulated_modes(betas, totals, self.model)
        self._record_from_chains(mode=(self.modes, self.mode_errors))
        cs.say(f"From the many chains, the modes of {', '.join(self.names)} are {cs.fmt(self.modes, 3)}.")

    def check_against_exact(self) -> None:
        beta, modes = self.exact_beta, summaries.exact_modes(self.exact_beta, self.model)
        self.record(beta_mean_exact=beta.mean, mode_exact=modes)
        self.check_sampler("Joint sampler", self.summary, *self.exact, names=self.names)
        for name, rival in self.rivals.items():
            self.check_sampler(f"{name}, β", rival, beta.mean, beta.sd, names="β")
        chances = np.exp(np.minimum(np.diff(self.weight_pairs), 0))
        rate = chances.mean()
        error = np.sqrt(chances.var() / len(chances) + rate * (1 - rate) / self.summary.ess_of(self.accepted))
        self.check_simulated("The acceptance rate is the long-run one", self.accepted.mean(), rate, error)
        # A fiftieth of a per cent of the sd allows for the grid.
        self.check_simulated("The modes are the exact ones", self.modes, modes, self.mode_errors + 2e-4 * self.exact[1])
        if self.lesson_rows == self.table.rows:
            with cs.plain_check(self):
                self._check_plain_samplers()

    def _check_plain_samplers(self) -> None:
        """At the low guess, since a good one makes the weight so flat that a wrong ratio would do little harm."""
        rng, model, guess, tries = self.study_rng, self.model, self.guesses[0], min(self.independent, 2000)
        starts = np.column_stack(samplers.exact_draws(rng, tries, self.exact_beta, model))
        betas = starts[:, -1]
        walks = {
            "joint": [lesson.independence_sampler(rng, start, guess, model, 3) for start in starts],
            "block": [lesson.block_sampler(rng, start, guess, model, 3) for start in starts],
            "heavy-tailed": [lesson.heavy_tailed_sampler(rng, beta, betas[:50], model, 3) for beta in betas],
        }
        for name, walk in walks.items():
            ends = np.array(walk)[:, -1, [*range(len(self.names) - 1), -1]]
            below = (ends[..., None] <= self.exact[2]).sum(axis=0)
            self.check_count(f"The plain {name} sampler keeps the exact quantiles", below, tries, cs.QUANTILES)
        moved = 1 - np.isclose([walk[0, -1] for walk in walks["joint"]], betas, rtol=1e-9, atol=0).mean()
        rate = self.acceptance_at_low_guess
        error = np.sqrt(rate * (1 - rate) * (1 / tries + 2 / self.independent)) + 1 / tries
        self.check_simulated("The plain joint sampler accepts at the long-run rate", moved, rate, error)

    def compare_with_source(self) -> None:
        right = np.column_stack([self.exact[0], self.exact[2]])
        for key, step in {
            "first_table": source.published_joint_step,
            "second_table": source.published_block_step,
        }.items():
            if self.applies(key):
                tables = source.published_tables(self.rng, step, self.model)
                self.compare(key, right, error=tables.std(axis=0, ddof=1), mistake=tables.mean(axis=0))
                program, mean = key.removesuffix("_table"), tables[:, -1, 0].mean()
                cs.say(f"In our runs of the {program} program, the mean of β is about {mean:.1f}.")
        self.show_published()
