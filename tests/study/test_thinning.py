"""Shifts that are planted in read counts leave them counts."""

from dataclasses import replace

import numpy as np
import pytest

from fncbridge import InputError
from fncbridge.contracts import Measurements, Selection
from fncbridge.data.objects import as_dataset
from fncbridge.study import Scenario, generate, simulate

N, P = 40, 400
SHIFTS = Scenario(design="own", n=N, p=P, s=60, effect=1, signs="mixed", plant="shifts")


def reads():
    rng = np.random.default_rng(0)
    return rng.poisson(np.exp(rng.normal(4, 2, P)) * rng.gamma(50, 1 / 50, (N, P))).astype(float)


def test_counts_stay_counts_and_change_by_the_stated_fold():
    own = as_dataset(reads(), None)
    data = generate(SHIFTS, own=own)
    assert not (data.x % 1).any()
    assert np.array_equal(data.x, data.x.clip(0, own.x))
    assert np.array_equal(np.flatnonzero((data.x != own.x).any(axis=0)), data.truth)
    cases, controls = (data.x[data.y == side][:, data.truth].mean(axis=0) for side in (1, 0))
    assert np.log2(cases / controls) == pytest.approx(data.coefficients[data.truth], abs=0.5)
    assert np.abs(np.log2(cases / controls)).mean() == pytest.approx(1, abs=0.05)
    assert own.x[:, data.truth].mean(axis=0).min() > 10


def test_other_values_move_by_standard_deviations():
    own = as_dataset(np.log1p(reads()), None)
    data = generate(SHIFTS, own=own)
    deviations = own.x.std(axis=0, ddof=1)[data.truth]
    assert np.abs(data.x - own.x).max(axis=0)[data.truth] == pytest.approx(deviations)


def test_signals_need_genes_with_reads():
    with pytest.raises(InputError, match="reads in 37 samples"):
        generate(replace(SHIFTS, s=P), own=as_dataset(reads(), None))


@pytest.mark.parametrize(("columns", "transform"), [(P, None), (50, "counts")])
def test_a_method_gets_them_as_it_would_a_users(columns, transform):
    class Spy:
        needs, takes_counts = (Measurements,), True

        def select(self, given, context):
            assert not (given.reads.counts % 1).any()
            return Selection(np.flatnonzero(given.reads.kept))

    options = {"plant": "shifts", "transform": transform, "replications": 2, "jobs": 1}
    study = simulate(reads()[:, :columns], s=5, effect=3, methods=[Spy()], **options)
    assert study.rows["fnp"].max() == 0
    assert "log2 fold changes" in " ".join(repr(study).split())
