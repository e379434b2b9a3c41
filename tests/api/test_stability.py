"""Refits without some of the rows."""

from typing import ClassVar

import numpy as np
import pandas as pd
import pytest

import fncbridge
from fncbridge import InputError
from fncbridge.contracts import Account, Measurements, Selection
from support import sparse_problem

pytestmark = pytest.mark.filterwarnings("ignore::fncbridge.FncWarning")
X, Y = sparse_problem(40, 12, [2.0, 0.5, 0.4], seed=2)
QUICK = {"backend": "marginal", "draws": 50, "stability": True}


def words(result):
    return " ".join(repr(result).split())


class Witness:
    """Lists the rows that it was given: the table is such that column j marks row j."""

    needs, takes_subjects = (Measurements,), True
    families: ClassVar = ("gaussian", "binomial")

    def __init__(self, needed=None):
        self.calls, self.needed = [], needed

    def select(self, data, context):
        rows = data.x.argmax(axis=1)
        self.calls.append((set(rows.tolist()), context.seed))
        if self.needed is not None and self.needed not in rows:
            raise InputError("A row is lacking.")
        return Selection(rows)


def witnessed(y, method=None, **options):
    method, marks = method or Witness(), np.eye(len(y)) + 0.5
    result = fncbridge.select(marks, y, method=method, stability=True, jobs=1, **options)
    return result, [set(range(len(y))) - rows for rows, _ in method.calls[1:]]


def test_each_row_is_left_out_once_and_each_refit_has_its_own_seed():
    result, absent = witnessed(Y[:25], method := Witness())
    assert sorted(row for rows in absent for row in rows) == list(range(25))
    assert len({seed for _, seed in method.calls}) == 11
    assert list(result.stability) == [0.9] * 25
    assert "without 2 or 3 of the 25 samples. The length of the list was 22 to 23." in words(result)


def test_cases_are_left_out_in_proportion():
    cases = np.random.default_rng(0).permutation(40) < 10
    _, absent = witnessed(cases.astype(int))
    assert [(len(rows), cases[list(rows)].sum()) for rows in absent] == [(4, 1)] * 10


def test_related_rows_leave_together():
    family = np.arange(36) % 12
    result, absent = witnessed(Y[:36], related_by=family)
    assert len(absent) == 10
    assert all(rows == set(np.flatnonzero(np.isin(family, family[list(rows)]))) for rows in absent)
    assert "without 1 or 2 of the 12 values of" in words(result)


def test_tiny_groups_spare_one_sample_or_none():
    assert sorted(map(sorted, witnessed([0, 0, 0, 1, 1, 1])[1])) == [[row] for row in range(6)]
    result, absent = witnessed([0, 0, 1, 1, 1])
    assert sorted(map(sorted, absent)) == [[2], [3], [4]]
    assert "groups of fewer than 3 were kept whole" in words(result)
    with pytest.raises(InputError, match="no group has the 3 samples"):
        witnessed([0, 0, 1, 1])


def test_failed_refits_are_counted():
    result, _ = witnessed(Y[:20], Witness(needed=4))
    assert (len(result.stability_lengths), result.stability[4]) == (9, 1)
    assert "1 of the 10 refits for stability failed, so it rests on the other 9" in words(result)
    result = fncbridge.select(X[:10], Y[:10], **QUICK)
    assert result.stability is None
    assert "10 of the 10 refits for stability failed, so it is not known" in words(result)


def test_it_changes_no_other_number_and_does_not_depend_on_jobs():
    labels = set()
    one = fncbridge.select(X, Y, jobs=1, progress=lambda label, *_: labels.add(label), **QUICK)
    assert "Refitting for stability" in labels
    pd.testing.assert_frame_equal(
        one.to_frame(), fncbridge.select(X, Y, jobs=2, **QUICK).to_frame()
    )
    without = fncbridge.select(X, Y, **QUICK | {"stability": False})
    pd.testing.assert_frame_equal(one.to_frame().drop(columns="stability"), without.to_frame())
    assert one.stability[0] == 1
    assert one.stability.sum() == pytest.approx(np.mean(one.stability_lengths))
    assert "stability=True" in one.presentation().command


def test_it_is_shown_only_at_the_cut_that_it_was_measured_for(tmp_path):
    result = fncbridge.select(X, Y, top=4, **QUICK)
    assert result.stability_lengths == [4] * 10
    for other in result.at(top=5), result.at(0.1):
        assert "stability" not in other.to_frame()
        assert "Stability was measured for the top 4, and is left out here." in words(other)
    result.at(0.1).save(tmp_path / "other.json")
    assert words(fncbridge.load_result(tmp_path / "other.json").at(top=4)) == words(result)


def test_further_epsilons_do_not_deny_the_stability_that_is_shown():
    result = fncbridge.select(X, Y, **QUICK)
    shown = result.presentation(also=[0.3]).text()
    assert "For stability" in shown
    assert "left out here" not in shown
    assert "left out here" in result.at(0.3).presentation(also=[0.1]).text()


def test_each_of_many_responses_gets_what_its_own_run_would(tmp_path):
    both = pd.DataFrame({"a": Y, "b": Y + X[:, 5]})
    fncbridge.select_many(X, both, **QUICK).save(tmp_path / "many.json")
    results = fncbridge.load_result(tmp_path / "many.json")
    assert list(results["b"].stability) == list(fncbridge.select(X, both["b"], **QUICK).stability)
    assert list(results.to_frame())[-2:] == ["stability", "missed"]
    assert "in refits" in results.presentation().tables[0].columns


def test_several_lists_of_one_fit_are_each_followed():
    class Two:
        needs = (Measurements,)

        def select(self, data, context):
            account = Account(noun="contrast")
            return {f"c{j}": Selection(np.array([j]), account=account) for j in (1, 2)}

    results = fncbridge.select(X, Y, method=Two(), stability=True)
    assert [list(np.flatnonzero(each.stability)) for each in results.values()] == [[1], [2]]
