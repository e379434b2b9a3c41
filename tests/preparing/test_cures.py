"""The cure that a doubt names runs, and the doubt `related` spares ordinary data."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_breast_cancer, load_digits

import fncbridge
from support import ROOT

EXAMPLES = ROOT / "examples"


def test_columns_that_a_few_traits_drive_are_no_repeated_samples():
    x, y = load_breast_cancer(return_X_y=True)
    assert "related" not in fncbridge.select(x, y, family="binomial", backend="marginal").doubts
    x, y = load_digits(return_X_y=True)
    assert "related" not in fncbridge.select(x[:500], y[:500], backend="marginal").doubts


def visits(constant):
    """Four of each subject, whose illness is mostly or wholly the subject's own."""
    rng, subjects = np.random.default_rng(0), np.repeat(np.arange(50), 4)
    x = rng.normal(size=(50, 30))[subjects] + rng.normal(0, 0.3, (200, 30))
    liability = rng.normal(size=50)[subjects] + (0 if constant else rng.normal(0, 0.5, 200))
    table = pd.DataFrame(x).add_prefix("x")
    return table.assign(subject=[f"s{each}" for each in subjects], ill=(liability > 0).astype(int))


@pytest.mark.parametrize("constant", [False, True])
def test_the_cure_for_related_cases_runs(cli, tmp_path, constant):
    visits(constant).to_csv(path := tmp_path / "visits.csv", index=False)
    command, family = ["select", path, "--response", "ill"], ["--family", "binomial"]
    rest = ["--backend", "marginal", "--format", "json"]
    doubt = cli(*command, *family, *rest, "--exclude", "subject").json["warnings"][0]
    assert "--related-by subject" in doubt
    assert ("leave out --family" in doubt) != constant
    cured = cli(*command, *(family if constant else []), *rest, "--related-by", "subject")
    assert "related" not in cured.json["doubts"]


@pytest.mark.parametrize(
    ("file", "response", "more", "kind"),
    [
        ("skewed.csv", "crp", [], "skew"),
        ("mistyped.csv", "weight", [], "outlier"),
        ("spectra.csv", "sugar", [], "collinear"),
        ("spectra.csv", "sugar", ["--method", "bh"], "collinear"),
        ("visits.csv", "y", ["--exclude", "subject"], "related"),
        ("patients.csv", "time", ["--exclude", "grade"], "censored"),
    ],
)
def test_every_option_that_a_cure_names_runs(cli, file, response, more, kind):
    command = ["select", EXAMPLES / file, "--response", response, "--format", "json"]
    found = cli(*command, *more).json
    [cure] = [each["cure"] for each in found["state"]["doubts"] if each["kind"] == kind]
    options = re.findall(r"--[\w-]+ \w+", cure)
    assert options
    for option in options:
        kept = [] if option.startswith("--method") else more
        assert cli(*command, *kept, *shlex.split(option)).status == 0
