"""No sentence contradicts the numbers beside it."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fncbridge
from fncbridge.contracts import Doubt
from fncbridge.fnc.fit import Fit
from fncbridge_posterior import wording
from support import sparse_problem

pytestmark = pytest.mark.filterwarnings("ignore::fncbridge.FncWarning")
SEEDS = st.integers(0, 2**16)
PVALUES = st.sampled_from([0.001, 0.01, 0.011, 0.05, 0.054, 0.5, 1.0])
DOUBTS = st.sampled_from([(), (), (Doubt("skew", "something was seen", "apply the cure"),)])
CLAIMS = ("is clear", "is moderate", "lower bound", "lowest likely", "aims to miss", "9 times in")


def quick(examples):
    return settings(max_examples=examples, deadline=None, derandomize=True, database=None)


def words(result):
    page = result.presentation(rows=1)
    blocks = [*page.warnings, page.summary, *page.finding, *page.explanation]
    return " ".join(block for block in blocks if isinstance(block, str))


def conditions(result):
    """For each phrase, whether the result's public numbers allow it."""
    holm = result.to_frame()["pvalue_holm"]
    hits, overall = int((holm <= 0.05).sum()), result.global_pvalue or 1.0
    association, faint = result.association_pvalue or 1.0, result.details.get("faint_pvalue", 1.0)
    stands_out, related = hits > 0 or overall <= 0.05, association <= 0.05 or faint <= 0.01
    listed, none = len(result.selected) > 0, result.details.get("no_signal_probability", 0.0)
    return {
        "is clear": min(overall, holm.min()) <= 0.01 or (hits and overall <= 0.05),
        "is clear: the global": overall <= 0.05,
        "is moderate": stands_out and not holm.min() <= 0.01,
        "is moderate: the global": overall <= 0.05,
        "is weak": not stands_out,
        "no variable stands out": not stands_out,
        "no single variable stands out": related and not stands_out,
        "which chance could give": not stands_out,
        "a lower bound": stands_out and hits <= (result.s_lower or 0) <= result.s_hat,
        "fewer than pass Holm": hits > (result.s_hat or 0),
        "no sign that": association > 0.05 and faint > 0.05,
        "only a hint": association > 0.05 and 0.01 < faint <= 0.05,
        "as a whole are related": related,
        "too faint to show": association > 0.05 and faint <= 0.01,
        "does not confirm it": stands_out and not related,
        "may be pure noise": listed and not stands_out and not related,
        "Check the response": not stands_out and not related,
        "none of them clearly stands out": listed and not stands_out,
        "None could be singled out": not listed and not hits,
        "The list is empty": not listed and stands_out,
        "aims to miss": listed and none < 0.5 and "cannot be judged" not in words(result),
    }


def check(result):
    said = words(result)
    for phrase, allowed in conditions(result).items():
        assert allowed or phrase not in said, (phrase, said)
    figures = {
        r"global p-value is ([\d.]+\d|\d)": result.global_pvalue,
        r"association p-value ([\d.]+\d|\d)": result.association_pvalue,
    }
    for pattern, value in figures.items():
        for printed in re.findall(pattern, said):
            assert float(printed) == pytest.approx(value, rel=0.05), said
    for printed in re.findall(r"no more than (\d+)%\.", said):
        assert int(printed) >= 100 * result.fnp_upper - 1e-6
    assert not ("is clear" in said and "confidence is 0." in said), said
    if result.doubts:
        assert not [claim for claim in CLAIMS if claim in said], said
        assert "not to be trusted: " in said
        assert "number of signals is" not in said.partition("at face value")[0]
    elif "probability that there is none" in said and conditions(result)["as a whole are related"]:
        remarked = "does not show that there is no signal" in said
        assert remarked == (result.details["no_signal_probability"] >= 0.5), said


@quick(120)
@given(
    SEEDS,
    st.sampled_from([5, 12, 150]),
    st.lists(st.floats(2, 9), max_size=5),
    st.sampled_from([0.3, 1, 1, 1, 1.2, 3]),
    st.sampled_from([{}, {"guard": False}, {"sided": "greater"}, {"s_estimator": "adaptive"}]),
)
def test_screen(seed, p, signals, spread, options):
    z = spread * np.random.default_rng(seed).standard_normal(p)
    z[: len(signals)] = signals
    check(fncbridge.screen(z, draws=200, jobs=1, **options))


@cache
def fitted(method, effects):
    return fncbridge.select(*sparse_problem(40, 20, effects), method=method, jobs=1)._record


@pytest.mark.parametrize("method", ["fnc", "posterior", "bh", "lasso", "knockoff"])
@quick(40)
@given(st.sampled_from([(), (0.55,), (3,), (1, 1, 1)]), PVALUES, PVALUES, PVALUES, DOUBTS)
def test_select_with_any_outcome_of_the_tests(method, effects, overall, association, faint, doubts):
    record = fitted(method, effects)
    check(fncbridge.Result(record, record.epsilon))
    found = replace(record.found, details={**record.found.details, "faint_pvalue": faint})
    if isinstance(found, Fit):
        calibration = replace(found.cutoff.calibration, global_pvalue=overall)
        cutoff = replace(found.cutoff, calibration=calibration)
        found = replace(found, cutoff=cutoff, association_pvalue=association)
    record = replace(record, found=found, association_pvalue=association, doubts=doubts)
    check(fncbridge.Result(record, record.epsilon))


@quick(50)
@given(st.lists(st.floats(0, 1), min_size=1, max_size=4))
def test_no_set_is_denied_beside_an_inclusion_that_would_make_one(inclusion):
    said = wording.about_sets([], np.array(inclusion), list("abcd"))
    assert ("There is no credible set" in said) == (round(max(inclusion), 2) < 0.95)


def test_t_is_shown_in_place_of_z():
    record = fitted("bh", (3,))
    columns = {**record.found.columns, "t": np.full(20, 123.456)}
    shown = str(
        fncbridge.Result(replace(record, found=replace(record.found, columns=columns)), None)
    )
    assert "123.46" in shown
    assert " z " not in shown
