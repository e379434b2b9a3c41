"""The tutorial's analysis of susieR's genotypes, run as a reader would run it."""

import re
import shlex

import pytest

import fncbridge
from manual import examples, run
from support import ROOT

TUTORIAL = ROOT / "docs" / "tutorial-genotypes.md"


@pytest.mark.r("susieR")
def test_the_tutorial_finds_what_it_says_in_real_genotypes(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [steps] = (each for each in examples(TUTORIAL, "console") if "susieR" in each.code)
    run(shlex.split(steps.code.splitlines()[0].removeprefix("$ ")))
    selecting, showing = (cli(*command) for command in steps.commands("$ "))

    assert (selecting.status, showing.status) == (0, 0)
    assert "3 credible sets" in showing.out
    assert re.search(r" V653\n.* V773, V777\n", showing.out)
    chosen = fncbridge.load_result("N3.json").selected_names
    assert {"V403", "V653", "V773"} <= set(chosen)
    assert len(chosen) <= 80
