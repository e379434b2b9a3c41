"""A refusal tells of everything that is wrong, and ends in a command that runs."""

import ast
import shlex
import traceback

import numpy as np
import pandas as pd
import pytest

from fncbridge import errors
from support import ROOT, sparse_problem

N = 60
_x, _y = sparse_problem(N, 24, [2.0])
CLEAN = pd.DataFrame(_x.round(3), columns=[f"m{j}" for j in range(24)]).assign(y=_y)
IDS = [f"s{row}" for row in range(N)]


def cycled(*cells):
    return np.resize(np.array(cells, object), N)


def gappy(frame, share=0.1):
    return frame.mask(
        (np.random.default_rng(0).random(frame.shape) < share) & (frame.columns != "y")
    )


MARKERS = (CLEAN.drop(columns="y") > 0).astype(int)
SHARES = (MARKERS + 1).div((MARKERS + 1).sum(axis=1), axis=0)
DRUGS = pd.concat(
    [gappy(CLEAN[["y", "m1", "m2"]].set_axis(["y", "ATV", "IDV"], axis=1), 0.5), MARKERS], axis=1
)
CASES = {
    "typos": (CLEAN.assign(dose=cycled(1, 2, 3, 4, 5, 6, "7o")), ""),
    "many typos": (CLEAN.assign(dose=[j if j % 5 else f"{j}x" for j in range(N)]), ""),
    "ids": (CLEAN.assign(patient=[f"p {row // 2 if row < 6 else row}" for row in range(N)]), ""),
    "dates": (CLEAN.assign(seen=cycled("2021-03-01", "2021-04-01", "2021-05-01")), ""),
    "a limit in thousands": (CLEAN.assign(ferritin=cycled(240, 436, 971, ">1,000")), ""),
    "thousands": (CLEAN.assign(ferritin=cycled(240, 436, 971, "1,030")), ""),
    "an open class": (CLEAN.assign(kids=cycled(0, 1, 2, ">2")), ""),
    "twins": (pd.concat([CLEAN, CLEAN[["m3"]]], axis=1), ""),
    "empty": (CLEAN.assign(blank=np.nan), ""),
    "a gap": (CLEAN.assign(m5=cycled(*range(59), None)), ""),
    "gaps": (gappy(CLEAN), ""),
    "gaps dropped": (gappy(CLEAN), "--missing drop"),
    "gaps kept": (gappy(CLEAN), "--missing keep"),
    "negative gaps": (gappy(CLEAN), "--missing half-min"),
    "gaps in counts": (gappy(CLEAN.abs()), "--method differential --transform clr"),
    "other responses": (DRUGS, ""),
    "negative": (CLEAN, "--transform log"),
    "logged counts": (CLEAN.abs(), "--transform counts"),
    "shares": (SHARES.assign(y=_y), "--transform counts"),
    "few reads": ((MARKERS + 1).assign(y=_y), "--transform counts"),
    "few genes": ((MARKERS + 1).assign(m0=range(50, 110), y=_y), "--transform counts"),
    "a bare sample": ((MARKERS + 1).assign(m0=range(0, 600, 10), y=_y), "--transform counts"),
    "only categories": (MARKERS.replace({0: "no", 1: "yes"}).assign(y=_y), "--transform log"),
    "a copy": (CLEAN.assign(twice=2 * _y), ""),
    "labels": (CLEAN.assign(y=cycled("sick", "well")), ""),
    "three labels": (CLEAN.assign(y=cycled("a", "b", "c")), ""),
    "few cases": (CLEAN.assign(y=cycled("a", "b", "c"))[:24], ""),
    "three groups": (
        CLEAN.assign(y=cycled("a", "b", "c")),
        "--method differential --family binomial",
    ),
    "a contrast and a case": (
        CLEAN.assign(y=cycled("a", "b", "c")),
        "--method differential --contrast b-a --case a",
    ),
    "few rows": (CLEAN.assign(y=cycled("a", "b"))[:6], ""),
    "a case": (CLEAN.assign(y=cycled(1, 2)), "--case 1"),
    "tamed cases": (CLEAN.assign(y=cycled(0, 1)), "--outliers tame"),
    "an event": (
        CLEAN.assign(y=np.exp(_y), dead=cycled(1, 1, 0)),
        "--event dead --family binomial",
    ),
    "no label": (CLEAN.assign(cage=cycled(None, *"abcdefghi")), "--related-by cage"),
    "in rows": (CLEAN.set_axis(IDS).T.rename_axis("gene").reset_index(), ""),
    "ids in columns": (
        CLEAN.drop(columns="y").set_axis(IDS).T.rename_axis("gene").reset_index(),
        "--response-file y.csv",
    ),
    "lone samples": (CLEAN.drop(columns="y").assign(sample=IDS)[2:], "--response-file y.csv"),
    "wrapped names": (
        pd.concat([CLEAN.iloc[:, :24].set_axis([f"{s} {q}" for s in IDS]) for q in ("Area", "LFQ")])
        .T.rename_axis("gene")
        .reset_index(),
        "--response-file y.csv",
    ),
    "a line break": (CLEAN.assign(**{"visit\ndate": cycled("2021-03-01", "2021-04-01")}), ""),
    "one ward": (CLEAN.assign(ward=cycled("A", "B")), "--where ward=A --adjust ward,m1"),
    "one site": (CLEAN.assign(site=cycled(1, 2)), "--where site=1 --categorical site"),
    "an excluded covariate": (CLEAN, "--exclude m1 --adjust m1"),
    "a file": (CLEAN.drop(columns="y").assign(sample=IDS), "--response y.csv"),
    "several responses": (gappy(CLEAN), "--response m1,m2"),
    "all at once": (
        gappy(DRUGS, 0.05).assign(patient=[*IDS[1:], "s1"], dose=cycled(1, 2, 3, "n.d.")),
        "--transform clr",
    ),
}


@pytest.fixture
def refuse(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"sample": IDS, "y": _y}).to_csv("y.csv", index=False)

    def run(name):
        frame, options = CASES[name]
        frame.to_csv("my table.csv", index=False)
        response = [] if "--response " in options else ["--response", "y"]
        return cli("select", "my table.csv", *response, *options.split(), "-o", "found.json")

    return run


@pytest.mark.parametrize("name", CASES)
def test_following_the_advice_runs(cli, refuse, name, tmp_path):
    (ran := refuse(name)).refused("This will run: fncbridge select")
    pasted = cli(*shlex.split(ran.err.partition("This will run: fncbridge ")[2]))
    assert pasted.status == 0, pasted.err
    assert (tmp_path / "found.json").exists()


def refuse_to_screen(cli):
    results = pd.DataFrame({"gene": IDS * 2, "model": ["a"] * N + ["b c"] * N, "z": [*_y, *-_y]})
    results.to_csv("my results.csv", index=False)
    return cli("screen", "my results.csv", "-o", "found.json")


def test_following_the_advice_of_screen_runs(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (ran := refuse_to_screen(cli)).refused("This will run: fncbridge screen")
    assert not (tmp_path / "found.json").exists()
    assert cli(*shlex.split(ran.err.partition("This will run: fncbridge ")[2])).status == 0
    assert (tmp_path / "found.json").exists()


def test_one_message_has_every_fault(refuse):
    refuse("all at once").refused("'patient'", "'n.d.'", "'ATV', 'IDV'", "is missing")
    assert refuse("other responses").err.endswith("--exclude ATV,IDV --output found.json\n")


def test_a_fault_with_no_cure_is_told_too_and_nothing_is_promised(cli, tmp_path):
    gappy(CLEAN).assign(m1=np.inf).to_csv(path := tmp_path / "inf.csv", index=False)
    cli("select", path, "--response", "y").refused(
        "is infinite", "Once that is mended, run: fncbridge"
    )


def test_every_piece_of_advice_in_the_source_is_tried_here(cli, refuse, monkeypatch):
    reached, start = set(), errors.InputError.__init__

    def noting(self, *arguments):
        reached.update((frame.filename, frame.lineno) for frame in traceback.extract_stack(limit=3))
        start(self, *arguments)

    monkeypatch.setattr(errors.InputError, "__init__", noting)
    for name in CASES:
        refuse(name)
    refuse_to_screen(cli)
    written = {
        (str(path), node.lineno)
        for path in (ROOT / "fncbridge").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "advised"
    }
    assert len(written) > 15
    assert written - reached == set()
