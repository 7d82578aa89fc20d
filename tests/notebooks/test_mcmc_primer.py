import numpy as np
import pytest

import compstat as cs
from support import refusal, run

nb = cs.definitions("mcmc_primer")


def test_the_effective_size_predicts_the_spread_of_the_means():
    rng = np.random.default_rng(0)
    chains = [nb.weather(rng, [0.1, 0.3], 1050)[50:] for _ in range(200)]
    predicted = np.mean([chain.var() / nb.effective_size(chain) for chain in chains])
    # A variance from 200 means is good to a tenth.
    assert np.var([chain.mean() for chain in chains]) == pytest.approx(predicted, rel=0.3)


def test_r_hat_sees_a_chain_that_stands_apart():
    chains = np.random.default_rng(0).normal(size=(4, 1000))
    assert nb.r_hat(chains) < 1.01 < 1.3 < nb.r_hat(chains + np.array([[0], [0], [0], [2]]))


@pytest.mark.slow
@pytest.mark.parametrize("parameters", [{"rho": 0.99, "step": 10}, {"leave": [0.02, 0.02]}])
def test_a_slow_chain_is_flagged(parameters):
    assert "poor_mixing" in run("mcmc_primer", draws=2000, **parameters).warnings


@pytest.mark.slow
def test_independent_draws_pass_every_check():
    assert not run("mcmc_primer", leave=[0.5, 0.5], rho=0, draws=20_000).warnings


def test_a_chain_that_cannot_move_is_refused():
    assert "leave" in refusal("mcmc_primer", leave=[0, 0])
