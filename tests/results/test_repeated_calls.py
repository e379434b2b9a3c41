"""The call in a report runs, and gives the same result."""

import numpy as np
import pandas as pd
import pytest

import fncbridge
import fncbridge.study
import fncbridge_compare
from fncbridge.fnc.backends.marginal import Marginal
from fncbridge.fnc.methods import FncReg
from support import sparse_problem

N = 60
_x, _y = sparse_problem(N, 10, [1.5, -1.0])
X = pd.DataFrame(_x, columns=list("abcdefghij"), index=[f"s{row}" for row in range(N)])
Y = pd.Series(_y, X.index)
EVENT = np.arange(N) % 4 > 0
TABLE = X.assign(
    y=Y, time=np.exp(Y / 2), status=np.where(EVENT, "A", "B"), cage=np.arange(N) // 3,
    sick=(Y > 0).astype(int), worse=(Y > 0.5).astype(int), grade=np.where(Y > 0, "high", "low"),
)  # fmt: skip
OTHERS = list(TABLE)[10:]
GIVEN = {
    "fncbridge": fncbridge,
    "fncbridge_compare": fncbridge_compare,
    "X": X,
    "y": Y,
    "Y": TABLE[["sick", "worse"]],
    "covariates": TABLE[["cage"]],
    "related_by": TABLE["cage"],
    "event": TABLE["status"],
    "kinship": np.kron(np.eye(N // 3), np.full((3, 3), 0.5)) + 0.5 * np.eye(N),
    "prior_weights": np.arange(1.0, 11),
    "sets": {"first": ["a", "b"]},
    "backend": Marginal(),
    "method": FncReg(draws=50, backend="marginal"),
}


def read(response, *kept, reader="read_data", **options):
    used = {*np.ravel(response), *kept}
    keywords = {"exclude": [name for name in OTHERS if name not in used], **options}
    return f"fncbridge.{reader}('study.csv', {response!r}, **{keywords!r})"


def numbers(found):
    return found.rows if isinstance(found, fncbridge.study.Study) else found.to_frame()


@pytest.mark.parametrize(
    ("call", "more"),
    [
        ("fncbridge.select(X, y, 0.3, seed=4, guard=False, alpha=0.2, draws=60)", {}),
        ("fncbridge.select(X, y, backend_options={'initial': 'scaled'}).at(0.4)", {}),
        ("fncbridge.select(X, y, adjust=covariates, transform='ranks', outliers='tame')", {}),
        ("fncbridge.select(X, y, related_by=related_by, sets=sets)", {}),
        ("fncbridge.select(X, y, kinship=kinship, method='bh', method_options={'fdr': 0.3})", {}),
        ("fncbridge.select(X, y, method='posterior', prior_weights=prior_weights)", {}),
        ("fncbridge.select(X, y, backend=backend)", {}),
        ("fncbridge.select(X, y, 0.2, method=method)", {}),
        ("fncbridge.select(X, y, family='binomial', case=0)", {"y": TABLE["sick"]}),
        ("fncbridge.select(X, y, event=event, case='A')", {"y": TABLE["time"]}),
        ("fncbridge.select(X, y)", {"y": np.rec.fromarrays([EVENT, TABLE["time"]])}),
        ("fncbridge.prepare(X, seed=2).select(y, event=event, case='B')", {"y": TABLE["time"]}),
        ("fncbridge.select_many(X, Y, family='binomial', case=0)", {}),
        ("fncbridge.select_many(X, Y, family='binomial')", {"Y": TABLE[["sick", "grade"]]}),
        (f"fncbridge.select({read('y', 'cage', related_by='cage', adjust=['j'])})", {}),
        (f"fncbridge.select({read('time', 'status', event='status')}, case='A')", {}),
        (f"fncbridge.select({read('y', 'cage', adjust=['cage:labels'])})", {}),
        (f"fncbridge.prepare({read('time')}, transform='ranks', seed=3).select(y, 0.2)", {}),
        (f"fncbridge.prepare({read(None)}, backend='marginal').select(y)", {}),
        ("fncbridge.select(fncbridge.read_data(X, 'a', exclude=['b']))", {}),
        (
            f"fncbridge.select_many({read(['sick', 'worse'], reader='read_responses')}, "
            "family='binomial', case=0)",
            {},
        ),
        ("fncbridge_compare.compare(X, y, 'fnc,lasso', truth=['a'], related_by=related_by)", {}),
        (f"fncbridge_compare.compare({read('grade')}, None, 'bh', family='binomial')", {}),
        ("fncbridge.study.simulate(X, s=2, effect=[0.5, 1], replications=2, jobs=1)", {}),
        ("fncbridge.study.simulate('block', n=30, p=20, s=2, replications=2, jobs=1)", {}),
    ],
)  # fmt: skip
def test_it_runs_and_gives_the_same(call, more, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("study.csv")
    first = eval(call, GIVEN | more)
    command = first.presentation().command
    pd.testing.assert_frame_equal(numbers(eval(command, GIVEN | more)), numbers(first))
    if isinstance(first, fncbridge.Result | fncbridge.Results):
        first.save("saved.json")
        assert fncbridge.load_result("saved.json").presentation().command == command
