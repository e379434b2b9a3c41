"""The sampler, against the same model worked out by other means."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import log_ndtr, logsumexp

from fncbridge.contracts import Context, Problem
from fncbridge_posterior import chain, chains, positions
from fncbridge_posterior.credible_sets import credible_sets
from fncbridge_posterior.model import make_prior
from fncbridge_posterior.windows import Data, chances_for
from support import sparse_problem


def proper_prior(most):
    """Its major effects are modest, so that draws from it can stand for a posterior."""
    prior = make_prior(most, smallest=0.3)._replace(major_from=0.5, major_to=2.0)
    return prior._replace(noise_dof=12.0, noise_squares=6.0)


def drawn_from(prior, p, count, rng):
    """Coefficients and noise variances, straight from the text of model.py."""
    variances = prior.noise_squares / rng.chisquare(prior.noise_dof, count)
    weights = np.arange(1.0, prior.most + 1) ** -prior.decay
    signals = rng.choice(prior.most + 1, count, p=np.append(1, weights / weights.sum()) / 2)
    mixed = rng.random(count) < prior.chance_of_majors
    lowest = prior.smallest * np.sqrt(variances) * np.where(mixed, prior.minor_lift, 1)
    centres = rng.uniform(np.log(lowest), np.log(prior.largest))
    spreads = np.exp(rng.uniform(np.log(prior.narrowest), np.log(prior.widest), count))
    major = mixed[:, None] & (rng.random((count, p)) < prior.major_share)
    above = rng.uniform(prior.major_from, prior.major_to, (count, p))
    above = np.where(major, above, spreads[:, None] * rng.standard_normal((count, p)))
    sizes = np.exp(centres[:, None] + above)
    present = rng.random((count, p)).argsort(axis=1) < signals[:, None]
    return sizes * present * rng.choice([-1, 1], (count, p)), variances


def standardised(x):
    return (x - x.mean(axis=0)) / x.std(axis=0, ddof=1)


def data_of(x, y, least=0.0):
    ones = np.ones(x.shape[1])
    return Data.of(Problem(x, y, ones, ones), y, least * ones)


@pytest.fixture(scope="module")
def weighed():
    """A small problem, and a million prior draws with the log likelihood of each."""
    x, y = sparse_problem(16, 6, [0.7, 0, 0, -0.6], rho=0.8, seed=3)
    x, y, prior = standardised(x), 0.75 * (y - y.mean()), proper_prior(3)
    effects, variances = drawn_from(prior, 6, 1_000_000, np.random.default_rng(1))
    squares = y @ y - 2 * effects @ (y @ x) + ((effects @ (x.T @ x)) * effects).sum(axis=1)
    logs = -squares / (2 * variances) - 15 / 2 * np.log(variances)
    return x, y, prior, effects, variances, logs


@pytest.fixture(scope="module")
def integrated(weighed):
    """Its posterior, from weighting the draws by their likelihood."""
    x, y, prior, effects, variances, logs = weighed
    weights, large = np.exp(logs - logsumexp(logs)), np.abs(effects) > 0.4
    assert 1 / (weights @ weights) > 20_000
    share = large / np.maximum(large.sum(axis=1, keepdims=True), 1)
    tallies = np.array([weights @ (effects != 0), weights @ share, weights @ effects])
    counts = np.bincount((effects != 0).sum(axis=1), weights)
    return data_of(x, y, least=0.4), prior, tallies, counts, weights @ variances


# The likeliest column is in every window, or its Monte Carlo error would exceed the tolerance.
@pytest.mark.parametrize("chances", [np.ones(6), np.linspace(1, 0.2, 6)], ids=["whole", "windows"])
def test_it_finds_the_integrated_posterior(integrated, chances):
    data, prior, tallies, counts, variance = integrated
    data = data if chances.all() and chances.min() == 1 else replace(data, whole_gram=None)
    start = chain.start(data, prior, chances, 2, np.random.default_rng(2))
    found = chain.advance((data, prior), (start, legs := 3000))
    assert 0.15 < counts[0] < 0.6, "a posterior that is sure of itself would test little"
    np.testing.assert_allclose(found.sums / (legs * chain.TALLIES_PER_LEG), tallies, atol=0.015)
    shares = np.bincount(found.draws.counts) / len(found.draws.counts)
    np.testing.assert_allclose(shares, counts, atol=0.015)
    assert found.draws.variances.mean() == pytest.approx(variance, rel=0.015)
    np.testing.assert_allclose(
        data.survey(found.draws.thinned(6000), data.y).sums, tallies, atol=0.025
    )


@pytest.mark.parametrize("chances", [np.ones(6), np.linspace(0.2, 1, 6)], ids=["whole", "windows"])
def test_prior_weights_against_the_integrated_posterior(weighed, chances):
    x, y, prior, effects, _, logs = weighed
    given, ones = np.array([0.2, 3, 1, 0, 5, 1]), np.ones(6)
    present = effects != 0
    products, counts = np.where(present, given, 1).prod(axis=1), present.sum(axis=1)
    products /= (np.bincount(counts, products) / np.bincount(counts))[counts]
    weights = products * np.exp(logs)
    data = Data.of(Problem(x, y, ones, ones, weights=given), y, 0 * ones)
    data = data if chances.min() == 1 else replace(data, whole_gram=None)
    start = chain.start(data, prior, chances, 2, np.random.default_rng(2))
    found = chain.advance((data, prior), (start, 2000)).sums[0] / (2000 * chain.TALLIES_PER_LEG)
    np.testing.assert_allclose(found, weights @ present / weights.sum(), atol=0.015)
    assert found[3] == 0


@pytest.mark.long
def test_it_is_calibrated_on_data_drawn_from_the_prior():
    rng, runs = np.random.default_rng(5), 400
    prior = proper_prior(6)._replace(major_from=np.log(2.5), major_to=np.log(20))
    x = standardised(sparse_problem(40, 30, rho=0.85)[0])
    said, true, missed, expected, covered, sure = [], [], [], [], [], []
    for seed, (effects, variance) in enumerate(zip(*drawn_from(prior, 30, runs, rng), strict=True)):
        y = x @ effects + np.sqrt(variance) * rng.standard_normal(40)
        data = data_of(x, y - y.mean())
        found, signals = chains.sample(data, prior, 800, Context(seed)), effects != 0
        said.append(found.inclusion), true.append(signals)
        left_out = np.argsort(-found.share)[4:]
        missed.append(signals[left_out].sum() / max(signals.sum(), 1))
        expected.append(found.share[left_out].sum())
        kept = found.draws.thinned(100).signals(data.least)
        in_draws = [np.isin(draw, left_out).mean() if len(draw) else 0 for draw in kept]
        sure.append((missed[-1] <= 0.25, np.mean(np.array(in_draws) <= 0.25)))
        sets = credible_sets(data, found.draws, found.inclusion)
        covered += [(signals[each.members].any(), each.probability) for each in sets]

    def agree(outcomes, probabilities):
        gaps = np.asarray(outcomes, float) - probabilities
        return abs(gaps.mean()) < 3.5 * gaps.std() / np.sqrt(len(gaps))

    said, true = np.ravel(said), np.ravel(true)
    for low, high in [(0, 0.03), (0.03, 0.1), (0.1, 0.3), (0.3, 0.7), (0.7, 1.01)]:
        within = (low <= said) & (said < high)
        assert within.sum() > 100
        assert agree(true[within], said[within]), (low, high)
    assert agree(missed, expected)
    assert agree(*np.array(sure).T)
    assert len(covered) > 200
    assert agree(*np.array(covered).T)


@pytest.fixture(scope="module")
def integrated_probit():
    """Also the stream that made the draws, for the chains to go on with."""
    rng, count = np.random.default_rng(0), 1_000_000
    prior = make_prior(2, 0.3)._replace(known_noise=True)
    x, liabilities = sparse_problem(24, 6, [0.6, 0, 0, 0, 0, 0.6], rho=0.6, seed=2)
    x, y = standardised(x), (liabilities > 0.4).astype(float)
    ones = np.ones(5)
    problem = Problem(x[:, :5], y, ones, ones, family="binomial", covariates=x[:, 5:])
    data = Data.of(problem, 2 * y - 1, 0 * ones)

    # The flat coefficients are drawn from a wide normal, and weighted back.
    effects, _ = drawn_from(prior._replace(noise_dof=1e9, noise_squares=1e9), 5, count, rng)
    flat = rng.standard_normal((count, 2))
    means = effects @ data.rows + ([-0.3, 0.6] + 0.7 * flat) @ np.vstack([np.ones(24), x[:, 5]])
    logs = log_ndtr((2 * y - 1) * means).sum(axis=1) + (flat**2).sum(axis=1) / 2
    weights = np.exp(logs - logsumexp(logs))
    assert 1 / (weights @ weights) > 5000, 1 / (weights @ weights)
    return data, prior, [weights @ (effects != 0), weights @ effects], rng


@pytest.mark.parametrize("chances", [np.ones(5), np.linspace(0.3, 1, 5)], ids=["whole", "windows"])
def test_the_probit_chain_finds_the_integrated_posterior(integrated_probit, chances):
    data, prior, expected, rng = deepcopy(integrated_probit)
    data = data if chances.min() == 1 else replace(data, whole_gram=None)
    found = chain.advance((data, prior), (chain.start(data, prior, chances, 1, rng), legs := 1000))
    inclusion, _, effect = found.sums / (legs * chain.TALLIES_PER_LEG)
    assert ((inclusion > 0.1) & (inclusion < 0.9)).any()
    np.testing.assert_allclose([inclusion, effect], expected, atol=0.025)


def test_windows_on_many_columns_give_what_the_whole_gives():
    x, y = sparse_problem(80, 1000, [0.9, 0, 0, 0, 0, 0, 0, 0, 0, 0.6], rho=0.95, seed=4)
    data, prior = data_of(standardised(x), (y - y.mean()) / y.std()), make_prior(10, smallest=0.22)
    whole, windowed = (
        chains.sample(each, prior, None, Context(0))
        for each in (data, replace(data, whole_gram=None))
    )
    assert ((whole.inclusion > 0.1) & (whole.inclusion < 0.9)).any()
    assert max(whole.error, windowed.error) <= chains.TOLERANCE
    np.testing.assert_allclose(windowed.inclusion, whole.inclusion, atol=4 * chains.TOLERANCE)
    assert windowed.share.sum() == pytest.approx(whole.share.sum(), abs=4 * chains.TOLERANCE)


@given(st.integers(0, 10**6), st.integers(2, 200), st.floats(1e-3, 1e3))
def test_the_weights_are_hyperbolic_cosines(seed, p, slope):
    rng = np.random.default_rng(seed)
    products, prior = rng.standard_normal((2, p)).astype(np.float32)
    prior = np.abs(prior) * (np.arange(p) != np.abs(products).argmax())  # the strongest is taken
    total, peak = positions.weigh(products, prior, slope, weights := np.empty(p, np.float32))
    exponents = slope * products[prior > 0].astype(float)
    logs = np.log(prior[prior > 0]) + np.logaddexp(exponents, -exponents)
    assert np.log(total) + peak == pytest.approx(logsumexp(logs), rel=1e-6, abs=1e-4)
    np.testing.assert_allclose(
        weights[prior > 0] / total, np.exp(logs - logsumexp(logs)), atol=2e-4
    )
    share = rng.random()
    drawn, running = positions.draw(weights, share * total), weights.cumsum() / total
    assert running[drawn] - weights[drawn] / total - 1e-5 <= share <= running[drawn] + 1e-5
    assert prior[drawn] > 0


@given(st.integers(0, 10**6), st.floats(0, 12))
def test_every_column_has_a_chance_at_a_window_of_bounded_width(seed, unevenness):
    chances = chances_for(np.random.default_rng(seed).random(5000) ** np.exp(unevenness), 400)
    assert 0 < chances.min() <= chances.max() <= 1
    assert chances.sum() <= 401
