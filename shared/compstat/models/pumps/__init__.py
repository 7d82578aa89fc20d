"""Poisson counts d in times t, with Gamma(α, β) rates and a Gamma(γ, δ) prior on β."""

from compstat.parameters import Number, Rule, Text

RULES: dict[str, Rule] = {
    "failures": Text(),
    "time": Text(),
    "alpha": Number(at_least=0.01, at_most=1e6),
    "gamma": Number(above=0, at_most=1e6),
    "delta": Number(at_least=1e-30, at_most=1e30),
    "time_scale": Number(at_least=1e-30, at_most=1e30),
}
