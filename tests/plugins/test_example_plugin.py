"""The example's three parts do what they say, and the manual shows them as they are."""

import numpy as np
import pytest

import fncbridge
from fncbridge.contracts import Context, NullModel, Ranked
from fncbridge_signs import Signs
from fncbridge_surplus import Surplus
from manual import examples
from support import ROOT


def test_the_manual_shows_each_module_as_it_is():
    shown = [example.code for example in examples(ROOT / "docs" / "plugins.md", "python")]
    modules = sorted((ROOT / "plugins" / "example").glob("*.py"))
    assert len(modules) == 3
    assert [path.name for path in modules if path.read_text() not in shown] == []


def test_signs_keep_each_samples_own_noise():
    y = np.repeat([0.5, 3.0], 100) * np.tile([-1, 1], 100)
    halves = NullModel(2, y, refit=lambda rows: rows[:, [0, -1]])
    [draws] = Signs().null_blocks(halves, 2000, Context())
    after_centring = np.array([0.5, 3.0]) ** 2 * (1 - 2 / 200) + np.mean(y**2) / 200
    np.testing.assert_allclose(draws.std(axis=0), np.sqrt(after_centring), rtol=0.02)


def test_signs_need_the_data():
    with pytest.raises(fncbridge.InputError, match="needs the data"):
        fncbridge.screen(np.linspace(-3, 3, 50), calibrator=Signs())


def test_surplus_takes_off_what_noise_would_give():
    observed, by_chance = Ranked(np.r_[np.full(30, -4.0), np.ones(70)]), np.arange(21.0)
    count = Surplus().estimate(observed, by_chance, None)
    assert (count.s_hat, count.s_lower) == (30 - 10, 30 - 19)
