"""`min_effect` and `sensitivity`."""

import numpy as np
import pytest
from scipy.stats import norm

import fncbridge
from fncbridge.contracts import Statistics
from fncbridge.registry import registry
from fncbridge.study import simulate
from support import sparse_problem


class KnownNoise:
    """Least squares with unit noise, for which a planted z can be worked out by hand."""

    def prepare(self, x, context):
        self.inverse = np.linalg.pinv(x)
        return self

    def statistics(self, y):
        se = np.linalg.norm(self.inverse, axis=1)
        return Statistics(z=self.inverse @ y / se, se=se)


@pytest.fixture(scope="module")
def orthogonal():
    """400 x 200, centred and orthogonal, each column of deviation 3; y is noise."""
    x, y = sparse_problem(400, 200)
    return np.linalg.qr(x - x.mean(axis=0))[0] * np.sqrt(399) * 3, y


def select(data, **options):
    return fncbridge.select(*data, backend=KnownNoise(), calibrator="independent", **options)


def test_the_threshold_is_the_epsilon_quantile_of_planted_statistics(orthogonal):
    result = select(orthogonal, min_effect=0.2, spike_draws=999, guard=False)
    for epsilon in (0.1, 0.3):
        expected = 0.2 * np.sqrt(399) + norm.ppf(epsilon)
        assert result.at(epsilon).threshold == pytest.approx(expected, abs=0.25)
    assert set(result.selected) == set(np.flatnonzero(np.abs(result.z) >= result.threshold))


def test_raw_units_are_the_predictors_own(orthogonal):
    per_sd = select(orthogonal, min_effect=0.3)
    assert select(orthogonal, min_effect=0.1, effect_unit="raw").threshold == pytest.approx(
        per_sd.threshold
    )


def test_sensitivity_finds_the_size_that_is_caught(orthogonal):
    x, noise = orthogonal
    result = select((x, noise + x[:, 0] * 0.08), sensitivity=True, spike_draws=999)
    expected = (result.threshold + norm.ppf(0.9)) / np.sqrt(399)
    assert result.sensitivity.size == pytest.approx(expected, rel=0.1)
    sentence = (
        f"catches about 90% of effects of {result.sensitivity.size:.2g} per standard deviation"
    )
    assert sentence in " ".join(str(result).split())


def test_for_an_empty_list_sensitivity_says_what_would_have_stood_out(orthogonal):
    empty = {"s_estimator": "fixed", "s_estimator_options": {"s": 0}, "guard": False}
    result = select(orthogonal, sensitivity=True, spike_draws=999, **empty)
    expected = (norm.isf(0.025 / 200) + norm.ppf(0.9)) / np.sqrt(399)
    assert result.sensitivity.size == pytest.approx(expected, rel=0.1)
    assert "would have stood out about 90% of the time" in " ".join(str(result).split())


@pytest.mark.parametrize("epsilon", [0.05, 0.1, 0.3])
def test_the_fnp_shown_is_that_of_the_planted_effects(orthogonal, epsilon):
    result = select(orthogonal, epsilon=epsilon, min_effect=0.12, spike_draws=999, guard=False)
    ranked = result.to_frame().sort_values("rank")
    assert (ranked["fnp_hat"] <= epsilon).argmax() + 1 == len(result.selected) > 10
    expected = norm.cdf(ranked["z"].abs().to_numpy()[1:20] - 0.12 * np.sqrt(399))
    np.testing.assert_allclose(ranked["fnp_hat"][:19], expected, atol=0.06)
    np.testing.assert_array_equal(result.plot_fnp().lines[0].get_ydata()[:9], ranked["fnp_hat"][:9])
    assert "pure noise" not in str(result.warnings)


def test_it_keeps_the_promise_that_fnc_reg_breaks_on_weak_signals():
    study = simulate(
        "toeplitz", n=60, p=60, s=4, effect=0.35, rho=0.5, replications=80, jobs=1,
        methods=["fnc:initial=scaled", "spike-in:initial=scaled"],
    )  # fmt: skip
    alone, spiked = study.to_frame().itertuples()
    assert alone.fnp > 0.3
    assert spiked.fnp <= 0.1 + 2 * spiked.fnp_se
    assert spiked.selected < 50


def test_the_guard_applies_and_fnc_alone_is_reported(small):
    plain = fncbridge.select(*small)
    huge = fncbridge.select(*small, min_effect=50)
    assert set(huge.selected_names) == {"a", "b", "c"}
    assert len(fncbridge.select(*small, min_effect=50, guard=False).selected) == 0
    assert huge.fnc_selected.tolist() == plain.selected.tolist()
    assert f"alone would have taken {len(plain.selected)}" in " ".join(str(huge).split())


def test_weak_data_are_called_weak(small):
    assert "too weak to exclude much" in fncbridge.select(*small, min_effect=0.01).warnings[-1]


def test_weak_data_point_to_a_plan_only_if_that_is_installed(small, monkeypatch):
    assert "`fncbridge plan`" in fncbridge.select(*small, min_effect=0.01).warnings[-1]
    monkeypatch.delitem(registry().offers("command"), "plan")
    assert fncbridge.select(*small, min_effect=0.01).warnings[-1].endswith("shorten the list.")


def test_an_empty_list_is_evidence_against_effects_of_that_size(small):
    noise = np.random.default_rng(0).standard_normal(40)
    result = fncbridge.select(small[0], noise, min_effect=5, guard=False, spike_draws=19)
    assert result.selected_names == []
    assert "an effect of that size is unlikely" in " ".join(str(result).split())


def test_an_epsilon_too_small_for_the_draws_is_refused(small):
    with pytest.raises(fncbridge.InputError, match="at least 999"):
        fncbridge.select(*small, 0.001, min_effect=1)
    result = fncbridge.select(*small, 0.005, min_effect=1)
    with pytest.raises(fncbridge.InputError, match="too small for 199"):
        result.at(0.004)


def test_progress_is_reported_to_the_end(small):
    seen = []
    fncbridge.select(*small, min_effect=1, progress=lambda *step: seen.append(step))
    assert seen[-1] == ("Planting effects of 1", 25, 25)
